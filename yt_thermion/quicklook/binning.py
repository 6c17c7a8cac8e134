"""One pass over the cells, for each field's range and its means in bins of density and of position."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.engine.threads import progress
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.chunks import chunks_in
from yt_thermion.quicklook.view import View, code_length, has_particles, is_cartesian, length_unit

_BINS = 64


class Profile(NamedTuple):
    """The bins that hold gas. Means are mass-weighted, and in cgs."""

    cells: Integers
    mass_fractions: Floats
    positions: Floats
    means: dict[FieldKey, Floats]


class Statistics(NamedTuple):
    ranges: dict[FieldKey, tuple[float, float]]
    by_density: Profile
    by_position: Profile
    coordinate: str  # "r", or the one axis that the data has
    unit: str  # a unit that suits the plot
    unit_size: float  # that unit, in cgs


class _Sums:
    """Each bin's number of cells, and its mass and mass-weighted sum for the position and each field."""

    def __init__(self, edges: Floats, fields: int) -> None:
        self._edges, self._cells = edges, np.zeros(len(edges) + 1, int)
        self._masses, self._weighted = np.zeros((2, fields + 1, len(edges) + 1))

    def add(self, x: Floats, mass: Floats, rows: list[Floats]) -> None:
        bins, count = np.searchsorted(self._edges, x), len(self._cells)
        self._cells += np.bincount(bins, minlength=count)
        whole = np.bincount(bins, mass, count)
        for masses, weighted, values in zip(self._masses, self._weighted, rows, strict=True):
            if (is_finite := np.isfinite(values)).all():
                masses += whole
                weighted += np.bincount(bins, mass * values, count)
            else:
                masses += np.bincount(bins, mass * is_finite, count)
                weighted += np.bincount(bins, mass * np.where(is_finite, values, 0), count)

    def profile(self, fields: list[FieldKey]) -> Profile:
        used = self._masses[0] > 0
        with np.errstate(invalid="ignore"):
            positions, *means = self._weighted[:, used] / self._masses[:, used]
        fractions = self._masses[0, used] / self._masses[0].sum()
        return Profile(self._cells[used], fractions, positions, dict(zip(fields, means, strict=True)))


def _in_cgs(values: Any, centimetres: float) -> Any:
    return values.d if values.units.is_dimensionless else values.to_value("code_length") * centimetres


def _coordinate(ds: Any, view: View) -> tuple[str, FieldKey, Any]:
    """The coordinate for the profiles: its name, its field, and the edges between its bins."""
    first = view.extended[0]
    if len(view.extended) == 1 or not (is_cartesian(ds) or "r" in view.extended):
        positions = np.unique(_in_cgs(ds.all_data()["index", first], code_length(ds)))
        return first, ("index", first), (positions[1:] + positions[:-1]) / 2
    inner, outer = view.resolution, float(np.linalg.norm(ds.domain_width.d)) * code_length(ds)
    if not is_cartesian(ds):
        axis = ds.coordinates.axis_id["r"]
        inner, outer = (
            max(inner, edge.d[axis] * code_length(ds)) for edge in (ds.domain_left_edge, ds.domain_right_edge)
        )
    # A shell thinner than a cell holds only noise.
    edges = [inner]
    for edge in np.geomspace(inner, outer, _BINS + 1):
        if edge - edges[-1] >= 1.5 * view.resolution:
            edges.append(edge)
    if has_particles(ds):
        return "r", (sph_type(ds, "gas"), "particle_radius"), np.array(edges[1:])
    return "r", ("index", "radius" if is_cartesian(ds) else "r"), np.array(edges[1:])


def binned(
    ds: Any, fields: list[FieldKey], needed: int, view: View, on_chunk: Callable[[Any, Floats], None] | None
) -> Statistics:
    """The first field is the density. Cells in which one of the first `needed` is not finite are left out.

    `on_chunk` is called with each chunk of the gas and its values.
    """
    ptype = sph_type(ds, "gas")
    own = [(ptype, name) for _, name in fields]
    masses = [(ptype, "particle_mass"), ("gas", "mass"), ("index", "volume")]
    mass = next(field for field in masses if field in ds.field_info)
    name, coordinate_field, edges = _coordinate(ds, view)
    by_position = _Sums(edges, len(fields))
    least, greatest = view.densities
    # Bins under 1% wide would draw the noise of a uniform density as structure.
    by_density = _Sums(np.geomspace(least, max(greatest, 2 * least), _BINS + 1)[1:-1], len(fields))
    lows, highs = np.full(len(fields), np.inf), np.full(len(fields), -np.inf)

    centimetres = code_length(ds)
    with progress(None, f"yt-thermion: {ds}") as advance:
        for chunk in chunks_in(ds):
            chunk.set_field_parameter("center", view.center)
            values = np.array([chunk[field].d for field in own])
            lows = np.fmin(lows, np.fmin.reduce(values, axis=1, initial=np.inf))
            highs = np.fmax(highs, np.fmax.reduce(values, axis=1, initial=-np.inf))
            if on_chunk:
                on_chunk(chunk, values)
            is_valid = np.isfinite(values[:needed]).all(axis=0)
            chosen = slice(None) if is_valid.all() else is_valid
            rows = [_in_cgs(chunk[coordinate_field], centimetres)[chosen], *values[:, chosen]]
            weight = np.abs(chunk[mass].d[chosen], dtype=np.float64)
            by_density.add(rows[1], weight, rows)
            by_position.add(rows[0], weight, rows)
            advance(len(is_valid))
    if np.any(lows > highs):
        raise ValueError(
            f"{fields[int(np.argmax(lows > highs))][1]} has no valid cell. Check the dataset's units."
        )
    ranges = {field: (low, high) for field, low, high in zip(fields, lows, highs, strict=True)}
    profile = by_position.profile(fields)
    unit = ("rad", 1.0) if name in ANGLES else length_unit(ds, np.abs(profile.positions).max())
    return Statistics(ranges, by_density.profile(fields), profile, name, *unit)
