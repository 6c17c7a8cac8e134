"""The keywords of `Model`, `Grains`, `Species` and `Irradiation`, each with its check and any flag.

The constructors, a model's file and the commands all loop over these tables. The defaults are in the
public signatures, which are written out, and a test compares those with the tables.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from yt_thermion.limits import (
    LARGEST_DUST_TO_GAS,
    LARGEST_IONIZATION_RATE,
    LARGEST_RADIUS,
    SMALLEST_RADIUS,
    TRACE_LIMIT,
)
from yt_thermion.model import checks
from yt_thermion.model.checks import Check, Choice, amount, optional, quantity
from yt_thermion.model.donors import DonorAbundances
from yt_thermion.model.mirrors import mirrored_edges
from yt_thermion.model.position import plain_position
from yt_thermion.model.processes import PROCESSES
from yt_thermion.quantities import LENGTH, MASS_DENSITY, NUMBER, RATE, SURFACE_DENSITY, TEMPERATURE, Kind


class Flag(NamedTuple):
    """The flag that sets a keyword. The keyword's check says whether it is a switch or has choices."""

    help: str
    metavar: str | None = None
    example: str = ""  # a flag that has an example takes a quantity
    words: tuple[str, ...] = ()  # what it takes besides a quantity; "none" stands for None
    name: str = ""  # the flag's name, if that is not the keyword's
    options: Mapping[str, Any] = {}  # any other arguments of argparse's add_argument


class Keyword(NamedTuple):
    check: Check | None  # None if the class checks the value, because that depends on other keywords
    flag: Flag | None = None
    is_verbatim: bool = False  # whether a string in a model's file is left as it is, instead of being parsed


def checked(keywords: Mapping[str, Keyword], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the value to store for each of the keywords that has a check."""
    return {name: one.check(given[name], name) for name, one in keywords.items() if one.check is not None}


LUMINOSITY = Kind("erg/s", "a luminosity", '(1e30, "erg/s")')
DISTANCE = LENGTH._replace(example='(1, "au")')
UV_FIELD = NUMBER._replace(description="a pure number, in units of Draine's field", example="1")
DEPTH = SURFACE_DENSITY._replace(example='(0.03, "g/cm**2")')
_ENERGY = Kind("eV", "an energy", '(4.34, "eV")')
_EXTINCTION = Kind("cm**2/g", "magnitudes per g/cm²", "228", bare=True)
_RATE_COEFFICIENT = Kind("cm**3/s", "a rate coefficient", '(1e-9, "cm**3/s")')
_THERMAL_COEFFICIENT = Kind(
    "cm**3/s/K**0.5", "a rate coefficient per root kelvin", '(1e-15, "cm**3/s/K**0.5")'
)

MODEL = {
    "species": Keyword(
        None,
        Flag(
            "the thermally ionized species, separated by commas: any of K, Na, H, K_ashton, Na_ashton and, "
            "with --full, metal; or none",
            "NAMES",
        ),
    ),
    "grains": Keyword(None),
    "ionization_rate": Keyword(checks.uniform_rate),  # each command has its own flag for this
    "dust_to_gas": Keyword(
        quantity(NUMBER, least=0, most=LARGEST_DUST_TO_GAS),
        Flag("the dust-to-gas mass ratio (default: 0.01)", "RATIO", "0.01"),
    ),
    "electron_sticking": Keyword(quantity(NUMBER, above=0, most=1)),
    "ion_mass": Keyword(checks.in_hydrogen_masses),
    "mass_per_hydrogen": Keyword(quantity(NUMBER, least=1, most=1e3)),
    "thermal": Keyword(Choice(("collisional", "saha")), Flag("how warm gas is ionized")),
    "evaporation": Keyword(checks.true_or_false, Flag("let grains evaporate above 750 K")),
    "chemistry": Keyword(Choice(tuple(PROCESSES))),
    "work_function": Keyword(quantity(_ENERGY._replace(example='(5, "eV")'), least=1, most=10)),
    "donor_abundances": Keyword(lambda given, _: DonorAbundances(given)),
}

# The margin lets a radius at the limit pass when it is given in another unit.
RADIUS_RANGE = 0.999 * SMALLEST_RADIUS, 1.001 * LARGEST_RADIUS

LISTED_SIZES = {"radii": Keyword(None), "mass_fractions": Keyword(None)}
POWER_LAW = {
    "a_min": Keyword(
        quantity(LENGTH, least=RADIUS_RANGE[0]),
        Flag('the radius of the smallest grains (default: "5 nm")', "RADIUS", "5 nm"),
    ),
    "a_max": Keyword(
        quantity(LENGTH, most=RADIUS_RANGE[1]),
        Flag('the radius of the largest grains (default: "250 nm")', "RADIUS", "1 mm"),
    ),
    "slope": Keyword(
        quantity(NUMBER._replace(example="-3.5")),
        Flag("the exponent of the size distribution, dn/da ∝ a^slope (default: -3.5)", example="-3.5"),
    ),
    "bins": Keyword(
        checks.bin_count,
        Flag("the number of grain sizes (default: 26)", options={"type": int}),
        is_verbatim=True,
    ),
}
GRAIN_MATERIAL = {
    "bulk_density": Keyword(
        quantity(MASS_DENSITY._replace(example='(2.9, "g/cm**3")'), least=1e-9, most=1e3)
    ),
    "mantle": Keyword(quantity(LENGTH, least=0, most=LARGEST_RADIUS)),
}

SPECIES = {
    "name": Keyword(checks.species_name, is_verbatim=True),
    "mass": Keyword(checks.in_hydrogen_masses),
    "abundance": Keyword(quantity(NUMBER, least=0, most=TRACE_LIMIT)),
    "ionization_energy": Keyword(quantity(_ENERGY, above=0)),
    "thermal_coefficient": Keyword(quantity(_THERMAL_COEFFICIENT, least=0, most=1)),
    "activation_temperature": Keyword(quantity(TEMPERATURE, above=0)),
    "charge_exchange_rate": Keyword(quantity(_RATE_COEFFICIENT, least=0, most=1)),
    "recombination_rate": Keyword(quantity(_RATE_COEFFICIENT, least=1e-20, most=1)),
    "recombination_exponent": Keyword(quantity(NUMBER, least=-3, most=3)),
    "weight_ratio": Keyword(quantity(NUMBER, above=0, most=1e3)),
    "solid_abundance": Keyword(quantity(NUMBER, least=0, most=TRACE_LIMIT)),
    "binding_energy": Keyword(optional(quantity(_ENERGY, least=0.01, most=20))),
}


def _luminosity(band: str) -> Keyword:
    text = f'the star\'s luminosity {band} (default: "1e30 erg/s")'
    return Keyword(amount(LUMINOSITY), Flag(text, "L", "1e30 erg/s", ("none",)))


DISK_OR_CLOUD = {
    "kind": Keyword(
        Choice(("disk", "cloud")),
        Flag(
            "a disk has a star, and cosmic rays through its two faces; a cloud has cosmic rays from "
            "every side",
            name="irradiation",
        ),
    ),
    "cosmic_rays": Keyword(
        optional(checks.spectrum_or_rate),
        Flag(
            "low (the default), high, none, or an unshielded rate", "RAYS", "1e-17", ("low", "high", "none")
        ),
    ),
    "radioactivity": Keyword(amount(RATE, LARGEST_IONIZATION_RATE)),
    "uv_field": Keyword(
        amount(UV_FIELD),
        Flag("the external ultraviolet field, in units of Draine's (default: 0)", "CHI", "1", ("none",)),
    ),
    "uv_depth": Keyword(optional(quantity(DEPTH, above=0))),
    "dust_extinction": Keyword(optional(amount(_EXTINCTION))),
    "outer_column": Keyword(amount(DEPTH)),
    "mirror": Keyword(
        optional(mirrored_edges),
        Flag(
            "planes of symmetry, such as z- or x-,y-,z-, or none (default: those in the run's files, and a "
            "disk's midplane)",
            "EDGES",
            options={"action": "append"},
        ),
    ),
}
DISK_ONLY = {
    "xray_luminosity": _luminosity("in X-rays"),
    "xray_energy": Keyword(lambda energy, name: checks.frozen(checks.plasma_kev(energy, name), "keV")),
    "uv_luminosity": _luminosity("in the ultraviolet, from 6 to 13.6 eV"),
    "inner_column": Keyword(amount(DEPTH)),
    "star": Keyword(
        optional(plain_position),
        Flag(
            "the star's position in yt's code units (default: the origin of curvilinear coordinates, or the "
            "star in the run's files)",
            "X",
            options={"type": float, "nargs": 3},
        ),
    ),
    "axis": Keyword(Choice(("x", "y", "z")), Flag("the disk's axis (default: z)", name="disk_axis")),
    "distance": Keyword(
        optional(quantity(DISTANCE, above=0)),
        Flag(
            'for a shearing box, in place of --star: its distance from the star, such as "5 au"', "D", "5 au"
        ),
    ),
}
IRRADIATION = DISK_OR_CLOUD | DISK_ONLY
