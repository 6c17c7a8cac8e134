"""The quantities that may differ from cell to cell.

A row here is read by the array functions, `add_fields`, `describe`, `methods`, the command's flags and the
export. The public signatures are written out, and a test compares them with this table.
"""

from typing import Literal, NamedTuple, TypeAlias

from yt_thermion.limits import LARGEST_DUST_TO_GAS, LARGEST_IONIZATION_RATE, TRACE_LIMIT
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, NUMBER, RATE, TEMPERATURE, Kind

# What a quantity has one value for, in each cell. The thermal ions are the trace species and hydrogen.
Per: TypeAlias = Literal["cell", "trace species", "thermal ion", "bin", "donor", "carrier", "sign"]

EVERY_CHEMISTRY = ("paper", "full")
AS_THE_GAS = "gas"  # says that the dust has the gas's temperature
STORED = "stored"  # asks `add_fields` for the run's own value of an optional input
_KELVIN_LIMITS = (1e-3, 1e12)


class Flag(NamedTuple):
    """How the `yt-thermion` command takes an input."""

    metavar: str
    example: str
    help: str
    words: tuple[str, ...] = ()  # values with a meaning of their own, where any other word names a field


class Extra(NamedTuple):
    """A member of the exported struct of extras."""

    comment: str  # printed beside it in the C header
    checked: tuple[float, float]  # the range of values that `thermion_check` tries
    sampled: tuple[float, float]  # the range over which an export measures how steeply η depends on it
    on_request: bool = False  # whether only an export that names it in `inputs` has this member
    is_fraction: bool = False  # whether 1 - x matters as much as x


class CellInput(NamedTuple):
    name: str  # the keyword
    kind: Kind
    limits: tuple[float, float]  # in cgs; a cell beyond them gives NaN
    default: Literal["required", "model", "none"]  # "model" takes the model's attribute of this name
    symbol: str  # in `describe`; %s is the species, bin or donor
    noun: str  # in `methods`
    per: Per = "cell"
    chemistries: tuple[str, ...] = EVERY_CHEMISTRY
    lacking: str = ""  # the reason why the paper's model refuses it, if it does
    species: str = ""  # the species without which a model refuses it
    otherwise: str = ""  # what is assumed if it is left out, for `describe` and `methods`
    flag: Flag | None = None
    extra: Extra | None = None


# The limits of n_H, T and B are wider than the range that is promised to solve, and narrow enough that
# nothing overflows. The exported struct lists its members in this order, which must not change.
_TABLE = (
    CellInput(
        "density",
        MASS_DENSITY,
        (1e-20, 1e32),  # these limit n_H, which the solver is given in place of ρ
        "required",
        "ρ",
        "gas density ρ",
        flag=Flag("RHO", "1e-13 g/cm**3", "a field, or a quantity"),
    ),
    CellInput(
        "temperature",
        TEMPERATURE,
        _KELVIN_LIMITS,
        "required",
        "T",
        "temperature",
        flag=Flag("T", "10 K", "kelvin, a field, or barotropic", ("barotropic",)),
    ),
    CellInput(
        "magnetic_field",
        MAGNETIC_FIELD,
        (0.0, 1e20),
        "required",
        "B",
        "magnetic field",
        flag=Flag("B", "1 mG", '"1 mG", components such as "0,0,1 mG", a field, or critical', ("critical",)),
    ),
    CellInput(
        "ionization_rate",
        RATE,
        (0.0, LARGEST_IONIZATION_RATE),
        "model",
        "ζ",
        "ionization rate per hydrogen nucleus",
        flag=Flag(
            "RATE", "1e-17 1/s", "per second and hydrogen nucleus, a field, or shielded", ("shielded",)
        ),
        extra=Extra(
            "per second and hydrogen nucleus, which is half the rate per H2", (1e-19, 1e-16), (1e-24, 1e-8)
        ),
    ),
    CellInput(
        "dust_to_gas",
        NUMBER,
        (0.0, LARGEST_DUST_TO_GAS),
        "model",
        "dust/gas",
        "dust-to-gas mass ratio",
        extra=Extra("by mass", (0.05, 4e-4), (1e-8, 1.0)),
    ),
    CellInput(
        "abundances",
        NUMBER,
        (0.0, TRACE_LIMIT),  # these limit their sum
        "model",
        "abundance of %s",
        "abundance",
        per="trace species",
    ),
    CellInput(
        "dust_densities",
        MASS_DENSITY,
        (0.0, LARGEST_DUST_TO_GAS),  # these limit their sum over the gas density
        "none",
        "dust in bin %s",
        "dust density of each size",
        per="bin",
        extra=Extra("g/cm^3", (0.005, 0.015), (1e-8, 1.0)),  # both as ratios to the gas density
    ),
    CellInput(
        "photoionization",
        RATE._replace(example='(3e-10, "1/s")'),
        (0.0, 1e10),
        "none",
        "Γ(%s)",
        "photoionization rate",
        per="donor",
        chemistries=("full",),
        lacking="the paper's model has no atoms for ultraviolet to ionize",
        extra=Extra("per second and atom", (1e-10, 1e-14), (1e-25, 1e-2)),
    ),
    CellInput(
        "dust_temperature",
        TEMPERATURE,
        _KELVIN_LIMITS,
        "none",
        "T_dust",
        "dust temperature",
        chemistries=("full",),
        lacking="the paper's model has one temperature for gas and dust",
        otherwise="that of the gas",
        flag=Flag(
            "T",
            "20 K",
            "kelvin, a field, stored, or gas (default: gas, with a warning if that is thin and hot)",
            (AS_THE_GAS, STORED),
        ),
        extra=Extra("K. NULL is the gas's temperature", (5.0, 2500.0), (5.0, 2e5), on_request=True),
    ),
    CellInput(
        "atomic_fraction",
        NUMBER._replace(example="0.5"),
        (0.0, 1.0),
        "none",
        "f(H)",
        "atomic fraction of the neutral hydrogen",
        chemistries=("full",),
        lacking="in the paper's model cosmic rays make only molecular ions",
        species="H",
        otherwise="that of thermal dissociation",
        flag=Flag(
            "F",
            "0.5",
            "the share of neutral hydrogen nuclei that are atoms: a number, a field or stored",
            (STORED,),
        ),
        extra=Extra(
            "the share of neutral hydrogen nuclei that are atoms. NULL is thermal dissociation",
            (1.0, 1e-4),
            (1e-8, 0.5),
            on_request=True,
            is_fraction=True,
        ),
    ),
)

INPUTS = {one.name: one for one in _TABLE}
ON_REQUEST = tuple(one.name for one in _TABLE if one.extra and one.extra.on_request)
