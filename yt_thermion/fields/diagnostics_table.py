"""The diagnostic fields, in Gaussian cgs with C = ∇×B."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.constants import LIGHT_SPEED
from yt_thermion.fields.cells import Cells
from yt_thermion.fields.table import Field
from yt_thermion.tables.outputs import RESISTIVITIES

Reader = Callable[[Cells, Any], Floats]
EtaReader = Callable[[Cells, Any, str], Floats]  # also takes the name of one of RESISTIVITIES
FieldReader = Callable[[Cells, Any], list[Floats]]

_CURRENT, _HEATING = "statA/cm**2", "erg/(s*cm**3)"


class Readers(NamedTuple):
    """Functions that read a chunk's other inputs. A vector's first axis is its right-handed components."""

    time: Reader
    eta: EtaReader
    width: Reader | None
    curl: Reader | None
    field: FieldReader | None


def axis_symbol(axis: str) -> str:
    """In LaTeX."""
    return f"\\{axis}" if len(axis) > 1 else axis


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The ratio, with 0/0 = 0, as where there is no magnetic field. A bad cell stays NaN."""
    with np.errstate(all="ignore"):
        return np.where((numerator == 0) & (denominator == 0), 0, numerator / denominator)


def norm(vector: Any) -> Floats:
    x, y, z = vector
    return np.asarray(np.sqrt(x * x + y * y + z * z))


def cross(a: Any, b: Any) -> Floats:
    return np.array([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def _elsasser_fields(time: Reader, eta: EtaReader) -> list[Field]:
    def elsasser(name: str, subscript: str) -> Field:
        def value(cells: Cells, data: Any) -> Floats:
            alfven_squared = ratio(cells.input("magnetic_field") ** 2, 4 * math.pi * cells.input("density"))
            return ratio(alfven_squared * time(cells, data), np.abs(eta(cells, data, f"eta_{name}")))

        return Field(f"elsasser_{name}", rf"\Lambda_\mathrm{{{subscript}}}", value)

    return [elsasser("ohm", "Ohm"), elsasser("hall", "Hall"), elsasser("ad", "AD")]


def _diffusion_time(width: Reader, eta: EtaReader) -> Field:
    def value(cells: Cells, data: Any) -> Floats:
        ohm, hall, ambipolar = (eta(cells, data, name) for name in RESISTIVITIES)
        return ratio(width(cells, data) ** 2, np.maximum(ohm + ambipolar, np.abs(hall)))

    return Field("diffusion_time", r"\Delta x^2/\eta", value, "s")


def _currents(curl: Reader, eta: EtaReader, axes: dict[str, int]) -> list[Field]:
    def component(axis: str, row: int) -> Field:
        return Field(
            f"current_density_{axis}",
            f"J_{axis_symbol(axis)}",
            lambda *chunk: LIGHT_SPEED / (4 * math.pi) * curl(*chunk)[row],
            _CURRENT,
        )

    def ohmic_heating(cells: Cells, data: Any) -> Floats:
        return eta(cells, data, "eta_ohm") * norm(curl(cells, data)) ** 2 / (4 * math.pi)

    def hall_drift(cells: Cells, data: Any) -> Floats:
        return ratio(
            np.abs(eta(cells, data, "eta_hall")) * norm(curl(cells, data)),
            np.abs(cells.input("magnetic_field")),
        )

    return [
        *(component(axis, row) for axis, row in axes.items()),
        Field(
            "current_density_magnitude",
            "|J|",
            lambda *chunk: LIGHT_SPEED / (4 * math.pi) * norm(curl(*chunk)),
            _CURRENT,
        ),
        Field("ohmic_heating", r"\Gamma_\mathrm{Ohm}", ohmic_heating, _HEATING),
        Field("hall_drift_speed", r"v_\mathrm{Hall}", hall_drift, "cm/s"),
    ]


def _ambipolar(curl: Reader, field: FieldReader, eta: EtaReader) -> list[Field]:
    def perpendicular_curl(cells: Cells, data: Any) -> Floats:
        """|C×B|/B."""
        b = field(cells, data)
        return ratio(norm(cross(curl(cells, data), b)), norm(b))

    def heating(cells: Cells, data: Any) -> Floats:
        return eta(cells, data, "eta_ad") * perpendicular_curl(cells, data) ** 2 / (4 * math.pi)

    def drift(cells: Cells, data: Any) -> Floats:
        return ratio(
            eta(cells, data, "eta_ad") * perpendicular_curl(cells, data),
            np.abs(cells.input("magnetic_field")),
        )

    return [
        Field("ambipolar_heating", r"\Gamma_\mathrm{AD}", heating, _HEATING),
        Field("ambipolar_drift_speed", r"v_\mathrm{AD}", drift, "cm/s"),
    ]


def diagnostic_fields(read: Readers, axes: dict[str, int]) -> list[Field]:
    """`axes` gives the row of each of the dataset's axes in a vector."""
    fields = _elsasser_fields(read.time, read.eta)
    if read.width:
        fields.append(_diffusion_time(read.width, read.eta))
    if read.curl:
        fields += _currents(read.curl, read.eta, axes)
    if read.curl and read.field:
        fields += _ambipolar(read.curl, read.field, read.eta)
    return fields
