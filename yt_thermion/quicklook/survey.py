"""One pass over the cells, for each field's range and its means against density and against place."""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.quicklook.view import View, code_length, has_particles, is_cartesian

_BINS = 64


class Profile(NamedTuple):
    x: Any  # in cgs
    means: dict[FieldKey, Any]


class Survey(NamedTuple):
    ranges: dict[FieldKey, tuple[float, float]]
    by_density: Profile
    by_place: Profile
    place: str  # "r", or the one axis that the data has


class _Sums:
    """Of mass-weighted values in each bin. The first row is what they are binned by."""

    def __init__(self, edges: Any, rows: int) -> None:
        self._edges, self._sums = edges, np.zeros((rows + 2, len(edges) + 1))

    def add(self, x: Any, weight: Any, weighted: list[Any]) -> None:
        bins = np.searchsorted(self._edges, x)
        for total, values in zip(self._sums, [weight, weight * x, *weighted], strict=True):
            total += np.bincount(bins, values, len(total))

    def profile(self, fields: list[FieldKey]) -> Profile:
        weight, *sums = self._sums[:, self._sums[0] > 0]
        return Profile(
            sums[0] / weight, {field: total / weight for field, total in zip(fields, sums[1:], strict=True)}
        )


def _in_cgs(values: Any, centimetres: float) -> Any:
    return values.d if values.units.is_dimensionless else values.to_value("code_length") * centimetres


def _place(ds: Any, view: View) -> tuple[str, FieldKey, Any]:
    """Its name, its field, and the edges between its bins."""
    first = view.extended[0]
    if len(view.extended) == 1 or not (is_cartesian(ds) or "r" in view.extended):
        places = np.unique(_in_cgs(ds.all_data()["index", first], code_length(ds)))
        return first, ("index", first), (places[1:] + places[:-1]) / 2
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


def survey(ds: Any, fields: list[FieldKey], view: View) -> Survey:
    """The first field is the density. Cells that cannot be solved are left out."""
    home = sph_type(ds, "gas")
    own = [(home, name) for _, name in fields]
    masses = [(home, "particle_mass"), ("gas", "mass"), ("index", "volume")]
    mass = next(field for field in masses if field in ds.field_info)
    name, place, edges = _place(ds, view)
    by_place = _Sums(edges, len(fields))
    least, greatest = view.densities
    # Bins under 1% wide would draw the noise of a uniform density as structure.
    by_density = _Sums(np.geomspace(least, max(greatest, 2 * least), _BINS + 1)[1:-1], len(fields))
    lows, highs = np.full(len(fields), np.inf), np.full(len(fields), -np.inf)

    gas, centimetres = ds.all_data(), code_length(ds)
    gas.set_field_parameter("center", view.center)
    for chunk in gas.chunks(own, "io"):
        values = np.array([chunk[field].d for field in own])
        lows = np.fmin(lows, np.fmin.reduce(values, axis=1, initial=np.inf))
        highs = np.fmax(highs, np.fmax.reduce(values, axis=1, initial=-np.inf))
        is_valid = np.isfinite(values).all(axis=0)
        chosen = slice(None) if is_valid.all() else is_valid
        weight, values = np.abs(chunk[mass].d[chosen]), values[:, chosen]
        weighted = list(values * weight)
        by_density.add(values[0], weight, weighted)
        by_place.add(_in_cgs(chunk[place], centimetres)[chosen], weight, weighted)
    if np.any(lows > highs):
        raise ValueError(
            f"{fields[int(np.argmax(lows > highs))][1]} has no valid cell. Check the dataset's units."
        )
    ranges = {field: (low, high) for field, low, high in zip(fields, lows, highs, strict=True)}
    return Survey(ranges, by_density.profile(fields), by_place.profile(fields), name)
