"""Units of cgs size in which yt's projections come out right, whatever the dataset's unit system.

yt multiplies a field by a path or a weight in the dataset's units, keeps the bare numbers, and labels
them as if unyt had cancelled nothing. But unyt turns cm⁻³ × code_length into cm⁻² and a factor, which is
then lost. It cancels symbols in pairs, so a unit that is one symbol of its own is safe.
"""

import math
import re
import sys
from typing import Any

import unyt
from unyt.unit_registry import default_unit_registry

from yt_thermion.quantities import plain_unit

_BASES = {"length": "cm", "mass": "g", "time": "s"}
_POWERS = {1: "", 2: "square_", 3: "cubic_"}


def _would_cancel(ds: Any, unit: unyt.Unit) -> bool:
    return any(
        getattr(unyt.dimensions, name) in unit.dimensions.free_symbols
        and not math.isclose(ds.unit_system[name].base_value, plain_unit(base).base_value)
        for name, base in _BASES.items()
    )


def _in_words(unit: unyt.Unit) -> str:
    """
    >>> _in_words(unyt.Unit("erg/(s*cm**3)"))
    'erg_per_s_per_cubic_cm'
    """
    factors = sorted(unit.expr.as_powers_dict().items(), key=lambda pair: (bool(pair[1] < 0), abs(pair[1])))
    return "_".join(f"{'per_' * bool(power < 0)}{_POWERS[abs(power)]}{symbol}" for symbol, power in factors)


def _define_in_astropy(symbol: str, size: str) -> None:
    astropy = sys.modules.get("astropy.units")
    if astropy and isinstance(astropy.Unit(symbol, parse_strict="silent"), astropy.UnrecognizedUnit):
        astropy.add_enabled_units(astropy.def_unit(symbol, astropy.Unit(size)))


def _define(ds: Any, symbol: str, size: unyt.Unit, latex: str) -> None:
    """Define the symbol globally too, so that `str(field.units)` and `to_astropy` work as they do in cgs."""
    for registry in (ds.unit_registry, default_unit_registry):
        # registry.add would renew the id by which yt finds the dataset's code units.
        registry.lut.setdefault(symbol, (size.base_value, size.dimensions, 0.0, latex, False))
    _define_in_astropy(symbol, str(size))


def projectable(ds: Any, spelled: str) -> str:
    """A cgs unit, spelled for this dataset. Its size and its label on a plot stay the same."""
    unit = plain_unit(spelled)
    if "statV" in spelled:  # which astropy lacks
        _define_in_astropy("statV", "erg/statC")
    if not _would_cancel(ds, unit):
        return spelled
    if not (lone := re.fullmatch(r"(1/)?(cm|g|s)", spelled)):
        _define(ds, _in_words(unit), unit, unit.latex_repr)
        return _in_words(unit)
    # A single symbol for a length always cancels, so use a ratio of two, which unyt prints as one.
    base = plain_unit(lone[2])
    for power, word in ((2, "squared"), (3, "cubed")):
        _define(ds, f"{base}_{word}", base**power, base.latex_repr)
    return f"{base}_cubed/{base}_squared**2" if lone[1] else f"{base}_squared**2/{base}_cubed"
