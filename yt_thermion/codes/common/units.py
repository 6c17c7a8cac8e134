"""Code units: their size, whether anybody set them, and what the command's flags make of them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import unyt

from yt_thermion.datasets.inspection import FieldKey, unit_of
from yt_thermion.errors import cure
from yt_thermion.quantities import MAGNETIC_FIELD, Kind, scalar, scale_to

_CGS_PER_SI = {"length": 1e2, "mass": 1e3, "time": 1.0}
# How yt makes each code unit from the base ones, unless it is given its own.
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


def code_units_of(ds: Any, stored: Iterable[FieldKey]) -> set[str]:
    symbols = {str(symbol) for field in stored for symbol in unit_of(ds, field).expr.free_symbols}
    return {name for name in _DERIVATIONS if f"code_{name}" in symbols}


def code_unit(ds: Any, name: str) -> float:
    unit = unyt.Unit(f"code_{name}", registry=ds.unit_registry)
    if name == "magnetic":
        return scale_to(MAGNETIC_FIELD, unit) or math.nan
    return float(
        unit.base_value * math.prod(_CGS_PER_SI[base] ** power for base, power in _DERIVATIONS[name].items())
    )


def is_unset(ds: Any, name: str) -> bool:
    return math.isclose(code_unit(ds, name), 1) and f"{name}_unit" not in ds.units_override


def derived_unit(ds: Any, name: str) -> float:
    """What the units of length, mass and time make of `name`, in cgs and without any 4π."""
    return float(math.prod(code_unit(ds, base) ** power for base, power in _DERIVATIONS[name].items()))


def _unset_units(ds: Any, used: set[str]) -> set[str]:
    """The units behind `used` that stand at yt's stand-in of one cgs unit."""
    behind: set[str] = set()
    for name in used:
        if f"{name}_unit" in ds.units_override:
            continue
        derived = derived_unit(ds, name)
        conventions = (1, math.sqrt(4 * math.pi)) if name == "magnetic" else (1,)
        is_derived = any(math.isclose(code_unit(ds, name), derived * factor) for factor in conventions)
        behind |= set(_DERIVATIONS[name]) if is_derived else {name}
    return {name for name in behind if is_unset(ds, name)}


def units_cure(names: Iterable[str]) -> str:
    flags = ", ".join(f"--{name}-unit" for name in names)
    return cure(
        "Pass the run's to yt.load in units_override, even if they are cgs.",
        f"Pass {flags}, even if they are cgs.",
    )


def unset_units_doubt(ds: Any, used: set[str]) -> str | None:
    if not (unset := sorted(_unset_units(ds, used))):
        return None
    names = ", ".join(f"{name}_unit" for name in unset)
    return f"{names} never set, so yt takes code units for cgs. {units_cure(unset)}"


def in_cgs(units: Mapping[str, Any]) -> dict[str, float]:
    """The command's unit flags as numbers."""
    sizes = {}
    for name, (number, spelled) in units.items():
        powers = zip(("cm", "g", "s"), (_DERIVATIONS[name].get(base, 0) for base in _CGS_PER_SI), strict=True)
        kind = (
            MAGNETIC_FIELD
            if name == "magnetic"
            else Kind("*".join(f"{u}**({p})" for u, p in powers), f"a {name}", "")
        )
        try:
            sizes[name] = scalar((number, spelled), f"--{name}-unit", kind, above=0)
        except ValueError as error:
            raise ValueError(str(error).partition(" Pass it as")[0]) from None
    return sizes


def base_units(units: Mapping[str, Any]) -> dict[str, Any]:
    """As `units_override`. yt's front ends refuse or ignore all but length, mass, time and field."""
    sizes, bases = in_cgs(units), list(_CGS_PER_SI)
    override = {"magnetic_unit": (sizes.pop("magnetic"), "G")} if "magnetic" in sizes else {}
    powers = np.array([[_DERIVATIONS[name].get(base, 0) for base in bases] for name in sizes]).reshape(-1, 3)
    logs, inverse = np.log(list(sizes.values())), np.linalg.pinv(powers)
    if not np.allclose(powers @ inverse @ logs, logs, rtol=0, atol=0.01):
        flags = ", ".join(f"--{name}-unit" for name in sizes)
        raise ValueError(f"{flags} contradict each other. Three of them settle the rest.")
    is_settled = np.isclose(np.diag(inverse @ powers), 1)
    for base, unit, size, settled in zip(
        bases, ("cm", "g", "s"), np.exp(inverse @ logs), is_settled, strict=True
    ):
        if settled:
            override[f"{base}_unit"] = (sizes.get(base, float(size)), unit)
    if np.any(powers[:, ~is_settled]):
        raise ValueError("--velocity-unit and --density-unit need --length-unit as well.")
    return override
