"""The electric field in the gas's frame, and the drifts of the field lines and of the ions, as vectors.

With C = ∇×B and the unit vector b along B, c E = η_ohm C + η_hall C×b + η_ad C_⊥ in Gaussian cgs.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.constants import LIGHT_SPEED
from yt_thermion.fields.cells import Cells
from yt_thermion.fields.diagnostics_table import (
    EtaReader,
    FieldReader,
    Reader,
    axis_symbol,
    cross,
    norm,
    ratio,
)
from yt_thermion.fields.table import Field
from yt_thermion.tables.outputs import CONDUCTIVITIES


class _Electric(NamedTuple):
    """c E in two parts, since the one along B can be smaller than the other's rounding error."""

    parallel: Floats
    perpendicular: Floats
    direction: Floats  # b, which is zero where B is
    strength: Floats  # B


def _electric(curl: Floats, field: Any, ohm: Floats, hall: Floats, ambipolar: Floats) -> _Electric:
    strength = norm(field)
    b = ratio(np.array(field), strength)
    along, across = (curl * b).sum(axis=0) * b, cross(curl, b)
    perpendicular = ohm * (curl - along) + hall * across + ambipolar * cross(b, across)
    return _Electric(ohm * along, perpendicular, b, strength)


def _line_of_sight(data: Any, rows: list[int]) -> Floats:
    """The unit vector in the field parameter `axis`, as yt's own `_los` fields read it."""
    axis = data.get_field_parameter("axis")
    if isinstance(axis, str | int | np.integer) and axis in data.ds.coordinates.axis_id:
        return np.asarray(np.eye(3)[rows[data.ds.coordinates.axis_id[axis]]])
    # yt gives a cutting plane no axis, but its normal.
    vector = np.array(axis if np.ndim(axis) else data.get_field_parameter("cp_z_vec", np.nan), float)
    if vector.shape != (3,) or not 0 < norm(vector) < math.inf:
        raise ValueError(
            "ion_drift_velocity_los needs a line of sight. Read it on a slice or a projection, or call "
            'set_field_parameter("axis", ...) on the container with 0, 1, 2 or a vector.'
        )
    return np.asarray(vector @ np.eye(3)[rows] / norm(vector))


def _components(name: str, label: str, unit: str, vector: Reader, axes: dict[str, int]) -> Iterator[Field]:
    """`label` has %s where the axis goes."""

    def component(axis: str, row: int) -> Field:
        symbol = label % f",{axis_symbol(axis)}"
        return Field(
            f"{name}_{axis}", symbol, lambda *chunk: vector(*chunk)[row], unit, skipped_if_taken=True
        )

    yield from (component(axis, row) for axis, row in axes.items())
    yield Field(
        f"{name}_magnitude",
        f"|{label % ''}|",
        lambda *chunk: norm(vector(*chunk)),
        unit,
        skipped_if_taken=True,
    )


def vector_fields(
    eta: EtaReader, curl: Reader, field: FieldReader, axes: dict[str, int], with_ions: bool
) -> list[Field]:
    """`axes` gives the row of each of the dataset's axes in a vector."""

    def electric(cells: Cells, data: Any, ohm: Floats | None = None) -> _Electric:
        ohm = eta(cells, data, "eta_ohm") if ohm is None else ohm
        hall, ambipolar = eta(cells, data, "eta_hall"), eta(cells, data, "eta_ad")
        return _electric(curl(cells, data), field(cells, data), ohm, hall, ambipolar)

    def electric_field(cells: Cells, data: Any) -> Floats:
        found = electric(cells, data)
        return (found.parallel + found.perpendicular) / LIGHT_SPEED

    def field_drift(cells: Cells, data: Any) -> Floats:
        found = electric(cells, data)
        return ratio(cross(found.perpendicular, found.direction), found.strength)

    def ion_drift(cells: Cells, data: Any) -> Floats:
        cells.expect(CONDUCTIVITIES)
        # The Hall parameter counts only collisions with neutrals, so the Ohmic term must too.
        found = electric(cells, data, LIGHT_SPEED**2 / (4 * math.pi * cells.output("conductivity_ohm")))
        beta = cells.output("ion_hall_parameter")
        across = (found.perpendicular + beta * cross(found.perpendicular, found.direction)) / (
            1 + beta * beta
        )
        return cells.output("ion_mobility") * (found.parallel + across)

    def ion_drift_along_sight(cells: Cells, data: Any) -> Floats:
        x, y, z = _line_of_sight(data, list(axes.values()))
        drift = ion_drift(cells, data)
        return np.asarray(x * drift[0] + y * drift[1] + z * drift[2])

    fields = [
        *_components("nonideal_electric_field", r"E_{\mathrm{nonideal}%s}", "statV/cm", electric_field, axes),
        *_components("field_drift_velocity", r"v_{B%s}", "cm/s", field_drift, axes),
    ]
    if with_ions:
        fields += _components("ion_drift_velocity", r"v_{\mathrm{i}%s}", "cm/s", ion_drift, axes)
    if with_ions and "x" in axes:
        label = r"v_\mathrm{i,los}"
        fields.append(
            Field("ion_drift_velocity_los", label, ion_drift_along_sight, "cm/s", skipped_if_taken=True)
        )
    return fields
