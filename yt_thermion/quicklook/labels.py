"""The style, labels, units and titles of the figures."""

from typing import Any, NamedTuple

from yt_thermion.codes import code_of
from yt_thermion.datasets.inspection import FieldKey, unit_of
from yt_thermion.quantities import plain_unit

STYLE: dict[Any, Any] = {
    "font.size": 10,
    "font.family": "DejaVu Sans",
    "mathtext.fontset": "dejavusans",
    "savefig.dpi": 150,
    "axes.unicode_minus": True,
}


class Unit(NamedTuple):
    plain: str = ""
    typeset: str = ""
    in_ecsv: str = ""


_UNITS = (
    Unit(),
    Unit("g/cm**3", "g cm$^{-3}$", "g / cm3"),
    Unit("cm**2/s", "cm$^2$ s$^{-1}$", "cm2 / s"),
    Unit("K", "K", "K"),
    Unit("1/s", "s$^{-1}$", "1 / s"),
    Unit("erg/(s*cm**3)", "erg cm$^{-3}$ s$^{-1}$", "erg / (s cm3)"),
    Unit("cm/s", "cm s$^{-1}$", "cm / s"),
)


class Label(NamedTuple):
    name: str
    symbol: str
    unit: Unit

    def __str__(self) -> str:
        return f"{self.symbol} ({self.unit.typeset})" if self.unit.typeset else self.symbol


def plain(number: float) -> str:
    return f"{number:.6g}".replace("-", "−")


def label_of(ds: Any, field: FieldKey) -> Label:
    own = unit_of(ds, field)
    unit = next(unit for unit in _UNITS if own.same_dimensions_as(plain_unit(unit.plain)))
    return Label(field[1].removesuffix("_used"), ds.field_info[field].display_name, unit)


def title_of(ds: Any) -> str:
    years = float(ds.current_time.to("yr").sum())
    if not ds.cosmological_simulation:
        years *= code_of(ds).length_correction()  # the time unit is a length over a speed
    if years < 1e-3:  # zero, or a time unit that was never set
        return str(ds)
    return f"{ds},  t = {years:,.0f} yr" if 100 <= years < 1e6 else f"{ds},  t = {years:.3g} yr"
