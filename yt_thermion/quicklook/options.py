"""The command's flags, and the arguments that they stand for."""

import argparse
import ast
import re
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from yt_thermion.datasets.inspection import is_field_key
from yt_thermion.model import Grains, Irradiation, Model
from yt_thermion.physics.shielding import cosmic_ray_rate
from yt_thermion.version import __version__

_CODE_UNITS = ("length", "mass", "time", "velocity", "density", "magnetic")
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s,.].*|1/.*)?")


def _quantity(text: str, example: str = "10 au") -> Any:
    match = _NUMBER_AND_UNIT.fullmatch(text.strip())
    if match is None:
        raise argparse.ArgumentTypeError(f'{text!r} is not a number with a unit, such as "{example}"')
    return (float(match[1]), match[2]) if match[2] else float(match[1])


def _input(text: str) -> Any:
    """A quantity, a law's name, "type,name" for a field, or "type,name,unit"."""
    if _NUMBER_AND_UNIT.match(text.strip()):
        return _quantity(text)
    field = tuple(part.strip() for part in text.split(","))
    if len(field) == 1:
        return text if text in ("barotropic", "critical", "shielded") else ("gas", text)
    return (field[:2], field[2]) if len(field) == 3 else field


def _floor(text: str) -> Any:
    return None if text.lower() == "none" else _quantity(text)


def _cosmic_rays(text: str) -> Any:
    if text.lower() in ("low", "high", "none"):
        return text.lower()
    if not _NUMBER_AND_UNIT.fullmatch(text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not low, high, none, or a rate such as 1e-17")
    return _quantity(text)


def _gamma(text: str) -> float:
    try:
        gamma = float(Fraction(text))
    except (ValueError, ZeroDivisionError):
        gamma = 0
    if not gamma > 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 1, such as 1.4 or 5/3")
    return gamma


def _keyword(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    try:
        return name, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name, value


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        prog="yt-thermion",
        description="Plot the ionization and resistivities of a simulation output, as slices and profiles.",
        epilog='A quantity is written "10 au". A field is written gas,temperature, or with its unit as '
        "PartType0,MagneticField,G.",
        allow_abbrev=False,
    )
    flags.add_argument(
        "dataset",
        nargs="?",
        help="a Phantom dump, or any output that yt loads (default: the sample collapse)",
    )
    flags.add_argument(
        "-o", "--output", type=Path, default=Path(), metavar="DIR", help="where to write (default: here)"
    )
    flags.add_argument(
        "--overwrite", action="store_true", help="replace earlier sheets, instead of numbering the new ones"
    )
    flags.add_argument("--version", action="version", version=f"yt-thermion {__version__}")

    add = flags.add_argument_group("the gas").add_argument
    add("--density", type=_input, metavar="RHO", help="a field, or a quantity")
    add(
        "--scale-height",
        type=_input,
        metavar="H",
        help='says that the density is a surface density: "0.05 R", a length, or a field',
    )
    add("--gamma", type=_gamma, help="adiabatic index, for the temperature from the thermal energy")
    add("--mu", type=_input, help="mean molecular weight, for the temperature from the pressure")
    add("--temperature", type=_input, metavar="T", help="kelvin, a field, or barotropic")
    add("--temperature-floor", type=_floor, default=2.7, metavar="T", help="kelvin, or none (default: 2.7)")
    add("--magnetic-field", type=_input, metavar="B", help='a quantity such as "1 mG", a field, or critical')

    add = flags.add_argument_group("loading").add_argument
    for name in _CODE_UNITS:
        add(f"--{name}-unit", type=_quantity, metavar="QUANTITY", help=f"the run's {name} unit")
    add("--geometry", help="such as cartesian, where the file does not say")
    add(
        "--load",
        type=_keyword,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other keyword of yt.load",
    )

    add = flags.add_argument_group("the model (default: that of Marchand et al. 2022)").add_argument
    add("--full", action="store_true", help="the full chemistry, for numbers that will be published")
    add("--thermal", choices=("collisional", "saha"), help="how warm gas is ionized")
    add("--evaporation", action="store_true", default=None, help="let grains evaporate above 750 K")
    add(
        "--species",
        metavar="NAMES",
        help="of K, Na, H, K_ashton, Na_ashton and, with --full, metal; with commas, or none",
    )
    add(
        "--ionization-rate",
        type=_input,
        metavar="RATE",
        help="per second and hydrogen nucleus, a field, or shielded",
    )
    add(
        "--column",
        type=_input,
        metavar="N",
        help="a field of N(H₂) or Σ, for shielded; by default the Jeans column",
    )
    add("--dust-to-gas", type=float, metavar="RATIO", help="by mass")
    add("--a-min", type=_quantity, metavar="RADIUS", help='of the smallest grains, such as "5 nm"')
    add("--a-max", type=_quantity, metavar="RADIUS", help="of the largest grains")
    add("--slope", type=float, help="of the grain size distribution")
    add("--bins", type=int, help="of grain sizes")

    add = flags.add_argument_group("irradiation: each cell's rate from its columns").add_argument
    add(
        "--irradiation",
        choices=("disk", "cloud"),
        help="a star and cosmic rays through two faces, or cosmic rays from every side",
    )
    add(
        "--cosmic-rays",
        type=_cosmic_rays,
        metavar="RAYS",
        help="low (the default), high, none, or an unshielded rate",
    )
    add(
        "--uv-field",
        type=float,
        metavar="CHI",
        help="light from outside, in units of Draine's field (default: 0)",
    )
    add(
        "--star",
        type=float,
        nargs=3,
        metavar="X",
        help="in code units (default: the origin of curved coordinates, or the heaviest sink)",
    )
    add(
        "--star-mass",
        type=partial(_quantity, example="1 Msun"),
        metavar="MASS",
        help='such as "1 Msun", for the Elsasser numbers (default: the sinks\')',
    )
    add("--disk-axis", choices=("x", "y", "z"), help="(default: z)")
    for name, light in (("xray", "X-rays"), ("uv", "6 to 13.6 eV")):
        add(
            f"--{name}-luminosity",
            type=partial(_quantity, example="1e30 erg/s"),
            metavar="L",
            help=f'the star\'s, in {light} (default: "1e30 erg/s")',
        )

    add = flags.add_argument_group("the view").add_argument
    add(
        "--center",
        "--centre",
        type=float,
        nargs=3,
        metavar="X",
        help="in code units (default: a disk's star, or the densest cell)",
    )
    add("--width", type=_quantity, action="append", help='such as "100 au"; repeat it for more columns')
    add("--axis", help="the slices' normal (default: x, a short side, or the azimuth)")
    return flags


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def units_of(options: argparse.Namespace) -> dict[str, Any]:
    given = _given(options, *(f"{name}_unit" for name in _CODE_UNITS))
    units = {name.removesuffix("_unit"): value for name, value in given.items()}
    for name, value in units.items():
        if not isinstance(value, tuple):
            raise ValueError(f'--{name}-unit needs a unit after the number, as in "10 au".')
    return units


def load_keywords(options: argparse.Namespace) -> dict[str, Any]:
    return {**_given(options, "geometry"), **dict(options.load)}


def _is_constant(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, tuple) and isinstance(value[0], float))


def model_of(options: argparse.Namespace) -> Model | None:
    choices = _given(options, "thermal", "evaporation", "dust_to_gas")
    if _is_constant(options.ionization_rate):
        choices["ionization_rate"] = options.ionization_rate
    if options.species is not None:
        choices["species"] = (
            () if options.species == "none" else [name.strip() for name in options.species.split(",")]
        )
    if sizes := _given(options, "a_min", "a_max", "slope", "bins"):
        choices["grains"] = Grains.power_law(**sizes)
    if options.full:
        return Model.full(**choices)
    return Model(**choices) if choices else None


def irradiation_of(options: argparse.Namespace) -> Irradiation | None:
    of_a_disk = _given(options, "star", "star_mass", "disk_axis", "xray_luminosity", "uv_luminosity")
    choices = _given(options, "cosmic_rays", "uv_field") | of_a_disk
    if stray := {None: choices, "cloud": of_a_disk}.get(options.irradiation):
        name = next(iter(stray))
        kinds = "disk" if name in of_a_disk else "disk or --irradiation cloud"
        raise ValueError(
            f"--{name.replace('_', '-')} needs --irradiation {kinds}. Pass that, or leave it out."
        )
    if options.irradiation is None:
        return None
    for name in _given(options, "ionization_rate", "column"):
        raise ValueError(
            f"--irradiation and --{name.replace('_', '-')} both set the ionization rate. Leave one out; "
            "--cosmic-rays sets the irradiation's."
        )
    choices.pop("star_mass", None)
    if "disk_axis" in choices:
        choices["axis"] = choices.pop("disk_axis")
    if options.cosmic_rays == "none":
        choices["cosmic_rays"] = None
    return Irradiation(options.irradiation, **choices)


def _scale_height(given: Any, ds: Any) -> Any:
    """ "0.05 R" is an aspect ratio."""
    if not (_is_constant(given) and isinstance(given, tuple) and given[1] in ("R", "r")):
        return given
    if not given[0] > 0:
        raise ValueError('--scale-height must be above 0, such as "0.05 R".')
    radius = ("index", "cylindrical_radius" if ds.geometry == "cartesian" else "r")
    return lambda data: given[0] * data[radius]


def _ionization_rate(options: argparse.Namespace, ds: Any) -> Any:
    given = options.column
    if given is None:
        return None if _is_constant(options.ionization_rate) else options.ionization_rate
    if options.ionization_rate not in (None, "shielded"):
        raise ValueError(
            "--column shields the cosmic rays, which --ionization-rate sets otherwise. Leave one out."
        )
    if _is_constant(given):
        return cosmic_ray_rate(given)
    field, unit = given if is_field_key(given[0]) else (given, None)
    if field not in ds.field_info:
        raise ValueError(f"--column: the dataset has no field {field}.")
    return lambda data: cosmic_ray_rate(data[field] if unit is None else (data[field].d, unit))


def field_keywords(options: argparse.Namespace, ds: Any) -> dict[str, Any]:
    return {
        **_given(options, "mu", "density", "temperature", "magnetic_field"),
        "temperature_floor": options.temperature_floor,
        "ionization_rate": _ionization_rate(options, ds),
        "scale_height": _scale_height(options.scale_height, ds),
    }
