"""The quantities that may differ from cell to cell.

A row here is read by the array functions, `add_fields`, `describe`, `methods`, the command's flags and the
export. The public signatures are written out, and a test compares them with this table.
"""

from typing import Literal, NamedTuple, TypeAlias

from yt_thermion.limits import LARGEST_DUST_TO_GAS, LARGEST_IONIZATION_RATE, TRACE_LIMIT
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, NUMBER, RATE, TEMPERATURE, Kind

# What a quantity has one value for, in each cell. The thermal ions are the trace species and hydrogen.
Per: TypeAlias = Literal["cell", "trace species", "thermal ion", "bin", "donor"]

EVERY_CHEMISTRY = ("paper", "full")


class Flag(NamedTuple):
    """How the `yt-thermion` command takes an input."""

    metavar: str
    example: str
    help: str
    words: tuple[str, ...] = ()  # values that name a law, where any other word names a field


class Extra(NamedTuple):
    """A member of the exported struct of extras."""

    comment: str  # printed beside it in the C header
    checked: tuple[float, float]  # the range of values that `thermion_check` tries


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
        (1e-3, 1e12),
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
        flag=Flag("B", "1 mG", 'a quantity such as "1 mG", a field, or critical', ("critical",)),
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
        extra=Extra("per second and hydrogen nucleus, which is half the rate per H2", (1e-19, 1e-16)),
    ),
    CellInput(
        "dust_to_gas",
        NUMBER,
        (0.0, LARGEST_DUST_TO_GAS),
        "model",
        "dust/gas",
        "dust-to-gas mass ratio",
        extra=Extra("by mass", (0.05, 4e-4)),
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
        extra=Extra("g/cm^3", (0.005, 0.015)),  # checked as a ratio to the gas density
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
        extra=Extra("per second and atom", (1e-10, 1e-14)),
    ),
)

INPUTS = {one.name: one for one in _TABLE}
