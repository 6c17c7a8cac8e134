"""The words and numbers on the sheets."""

from typing import Any

from yt_thermion.codes import code_of
from yt_thermion.datasets.inspection import FieldKey, unit_of

STYLE: dict[Any, Any] = {
    "font.size": 10,
    "font.family": "DejaVu Sans",
    "mathtext.fontset": "dejavusans",
    "savefig.dpi": 150,
    "axes.unicode_minus": True,
}

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNITS = {"g/cm**3": "g cm$^{-3}$", "cm**2/s": "cm$^2$ s$^{-1}$", "K": "K", "1/s": "s$^{-1}$"}


def power_of_ten(exponent: float) -> str:
    """In plain characters: typesetting each tick as mathematics takes longer than the solve.

    >>> power_of_ten(-14)
    '10⁻¹⁴'
    """
    return "10" + str(round(exponent)).translate(_RAISED)


def plain(number: float) -> str:
    return f"{number:.6g}".replace("-", "−")


def unit_in_cgs(ds: Any, field: FieldKey) -> str:
    return str(unit_of(ds, field).get_cgs_equivalent()).replace("dimensionless", "")


def label_of(ds: Any, field: FieldKey) -> str:
    name, unit = ds.field_info[field].display_name, _UNITS.get(unit_in_cgs(ds, field))
    return f"{name} ({unit})" if unit else str(name)


def title_of(ds: Any) -> str:
    years = float(ds.current_time.to("yr").sum())
    if not ds.cosmological_simulation:
        years *= code_of(ds).stretch()  # its unit is a length over a speed
    if years < 1e-3:  # zero, or a time unit that was never set
        return str(ds)
    return f"{ds},  t = {years:,.0f} yr" if 100 <= years < 1e6 else f"{ds},  t = {years:.3g} yr"
