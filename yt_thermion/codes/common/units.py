"""Code units: their sizes, whether anybody set them, and how some of them determine the others."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey, unit_of
from yt_thermion.errors import hint
from yt_thermion.provenance import Origin, assumed
from yt_thermion.quantities import MAGNETIC_FIELD, Kind, scalar, scale_to

BASES = ("length", "mass", "time")
_CGS_PER_SI = {"length": 1e2, "mass": 1e3, "time": 1.0}
# The powers of the base units from which yt derives each code unit that is not given.
_DERIVATIONS: dict[str, dict[str, float]] = {
    "length": {"length": 1},
    "mass": {"mass": 1},
    "time": {"time": 1},
    "density": {"mass": 1, "length": -3},
    "velocity": {"length": 1, "time": -1},
    "specific_energy": {"length": 2, "time": -2},
    "pressure": {"mass": 1, "length": -1, "time": -2},
    "magnetic": {"mass": 0.5, "length": -0.5, "time": -1},
}
UNIT_KEYWORDS = {f"{name}_unit": name for name in _DERIVATIONS}


def code_units_in(unit: unyt.Unit) -> set[str]:
    symbols = set(map(str, unit.expr.free_symbols))
    return {name for name in _DERIVATIONS if f"code_{name}" in symbols}


def code_units_of(ds: Any, stored: Iterable[FieldKey]) -> set[str]:
    return {name for field in stored for name in code_units_in(unit_of(ds, field))}


def code_unit(ds: Any, name: str) -> float:
    unit = unyt.Unit(f"code_{name}", registry=ds.unit_registry)
    if name == "magnetic":
        return scale_to(MAGNETIC_FIELD, unit) or math.nan
    cgs_per_si = math.prod(_CGS_PER_SI[base] ** power for base, power in _DERIVATIONS[name].items())
    return float(unit.base_value * cgs_per_si)


def is_unset(ds: Any, name: str) -> bool:
    return math.isclose(code_unit(ds, name), 1) and f"{name}_unit" not in ds.units_override


def derived_unit(ds: Any, name: str) -> float:
    """The unit `name` as the units of length, mass and time give it, in cgs and without any 4π."""
    return float(math.prod(code_unit(ds, base) ** power for base, power in _DERIVATIONS[name].items()))


def bases_of(names: Iterable[str]) -> set[str]:
    return {base for name in names for base in _DERIVATIONS[name]}


def _unset_units(ds: Any, used: set[str]) -> set[str]:
    """The units behind `used` that still have yt's default of 1 in cgs."""
    behind: set[str] = set()
    for name in used:
        if f"{name}_unit" in ds.units_override:
            continue
        derived = derived_unit(ds, name)
        conventions = (1, math.sqrt(4 * math.pi)) if name == "magnetic" else (1,)
        is_derived = any(math.isclose(code_unit(ds, name), derived * factor) for factor in conventions)
        behind |= set(_DERIVATIONS[name]) if is_derived else {name}
    return {name for name in behind if is_unset(ds, name)}


def _unit_keyword(name: str) -> str:
    return hint(f"{name}_unit", f"--{name}-unit")


def units_hint(names: Iterable[str]) -> str:
    flags = ", ".join(f"--{name}-unit" for name in names)
    return hint(
        "Pass the run's to yt.load in units_override, even if they are cgs.",
        f"Pass {flags}, even if they are cgs.",
    )


def unset_units(ds: Any, used: set[str]) -> list[Origin]:
    if not (unset := sorted(_unset_units(ds, used))):
        return []
    names = ", ".join(f"{name}_unit" for name in unset)
    return [assumed(f"{names} never set, so yt takes code units for cgs", units_hint(unset))]


def kind_of(name: str) -> Kind:
    if name == "magnetic":
        return MAGNETIC_FIELD
    powers = zip(("cm", "g", "s"), _powers([name])[0], strict=True)
    return Kind("*".join(f"{unit}**({power:g})" for unit, power in powers), f"a {name}", "")


def with_cgs_units(sizes: Mapping[str, float]) -> dict[str, tuple[float, str]]:
    return {name: (size, kind_of(name).unit) for name, size in sizes.items()}


def in_cgs(units: Mapping[str, Any]) -> dict[str, float]:
    """The command's unit flags, or yt's `units_override`, as numbers."""
    return {name: scalar(given, _unit_keyword(name), kind_of(name), above=0) for name, given in units.items()}


def units_in_override(override: Mapping[str, Any]) -> dict[str, Any]:
    """The units keyed by "length" and so on, as for the flags. yt takes a bare number to be in cgs."""
    units = {UNIT_KEYWORDS[key]: size for key, size in override.items() if key in UNIT_KEYWORDS}
    return {
        name: (size, kind_of(name).unit) if isinstance(size, numbers.Real) else size
        for name, size in units.items()
    }


def overrides(ds: Any) -> dict[str, float]:
    """The units that the user gave to yt.load, in cgs."""
    given = {name: ds.units_override.get(f"{name}_unit") for name in _DERIVATIONS}
    return {
        name: float(size.in_cgs()) if name != "magnetic" else scalar(size, name, MAGNETIC_FIELD)
        for name, size in given.items()
        if size is not None
    }


def _powers(names: Iterable[str]) -> Floats:
    rows = [[_DERIVATIONS[name].get(base, 0) for base in BASES] for name in names]
    return np.array(rows, float).reshape(-1, 3)


def settled_by(sizes: Mapping[str, float]) -> dict[str, float]:
    """These units, and all that follow from them. The magnetic unit is √ρ v here."""
    powers, logs = _powers(sizes), np.log(list(sizes.values()))
    shares = _powers(_DERIVATIONS) @ np.linalg.pinv(powers)
    rows = zip(_DERIVATIONS, shares, _powers(_DERIVATIONS), strict=True)
    return {
        name: sizes.get(name, math.exp(share @ logs))
        for name, share, own in rows
        if np.allclose(share @ powers, own)
    }


def base_units(units: Mapping[str, Any]) -> dict[str, Any]:
    """The units as a `units_override`. yt's front ends take only length, mass, time and magnetic field."""
    sizes = in_cgs(units)
    override = {"magnetic_unit": (sizes.pop("magnetic"), "G")} if "magnetic" in sizes else {}
    for name, size in sizes.items():
        implied = settled_by({other: sizes[other] for other in sizes if other != name}).get(name, size)
        if not math.isclose(implied, size, rel_tol=0.04):
            names = ", ".join(map(_unit_keyword, sizes))
            raise ValueError(f"{names} contradict each other. Three of them settle the rest.")
    settled = settled_by(sizes)
    if bases_of(sizes) - settled.keys():
        velocity, density, length = map(_unit_keyword, ("velocity", "density", "length"))
        raise ValueError(f"{velocity} and {density} need {length} as well.")
    bases = zip(BASES, ("cm", "g", "s"), strict=True)
    return override | {f"{base}_unit": (settled[base], unit) for base, unit in bases if base in settled}
