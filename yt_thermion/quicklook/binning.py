"""One pass over the cells, for each field's range and its statistics in bins of density and of position."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.engine.threads import progress
from yt_thermion.inputs.chunks import chunks_in
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.profiles.histogram import LEVELS, Histogram
from yt_thermion.quicklook.carriers import has_no_grains, is_of_grains
from yt_thermion.quicklook.view import View, code_length, gas_solve, has_particles, is_cartesian, length_unit

_BINS = 64


class Profile(NamedTuple):
    """The bins that hold gas. Statistics are mass-weighted, and in cgs."""

    cells: Integers
    mass_fractions: Floats
    positions: dict[str, Floats]  # the mean of each coordinate
    means: dict[FieldKey, Floats]
    percentiles: dict[FieldKey, Floats]  # a row for each of LEVELS


class Statistics(NamedTuple):
    ranges: dict[FieldKey, tuple[float, float]]
    by_density: Profile
    by_position: dict[str, Profile]  # "r", or the one axis that the data has; then a shearing box's height
    unit: str  # a unit that suits the plot of the last of those
    unit_size: float  # that unit, in cgs


class _Sums:
    """Each bin's number of cells, its sums for the mean of each coordinate and field, and its histograms."""

    def __init__(self, edges: Floats, coordinates: list[str], fields: list[FieldKey]) -> None:
        self._edges, self._cells = edges, np.zeros(len(edges) + 1, int)
        self._coordinates, self._histograms = coordinates, {one: Histogram(len(edges) + 1) for one in fields}
        self._masses, self._weighted = np.zeros((2, len(coordinates) + len(fields), len(edges) + 1))

    def add(self, x: Floats, mass: Floats, rows: list[Floats], shown: Floats) -> None:
        """`rows` are the coordinates and the fields. `shown` are the fields as the figures have them."""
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
        for histogram, values in zip(self._histograms.values(), shown, strict=True):
            histogram.add(bins, values, mass)

    def profile(self) -> Profile:
        used, levels = self._masses[0] > 0, list(LEVELS.values())
        with np.errstate(invalid="ignore"):
            means = iter(self._weighted[:, used] / self._masses[:, used])
        return Profile(
            self._cells[used],
            self._masses[0, used] / self._masses[0].sum(),
            {name: next(means) for name in self._coordinates},
            {field: next(means) for field in self._histograms},
            {field: one.percentiles(levels)[:, used] for field, one in self._histograms.items()},
        )


def _in_cgs(values: Any, centimetres: float) -> Any:
    return values.d if values.units.is_dimensionless else values.to_value("code_length") * centimetres


def _along(ds: Any, axis: str) -> tuple[FieldKey, Floats]:
    """An axis's field, and the edges between its cells, or between 64 layers of particles."""
    if has_particles(ds):
        left, right = (
            float(edge["xyz".index(axis)]) * code_length(ds)
            for edge in (ds.domain_left_edge.d, ds.domain_right_edge.d)
        )
        return (sph_type(ds, "gas"), f"particle_position_{axis}"), np.linspace(left, right, _BINS + 1)[1:-1]
    found = [np.unique(_in_cgs(chunk["index", axis], code_length(ds))) for chunk in chunks_in(ds)]
    positions = np.unique(np.concatenate(found))
    return ("index", axis), (positions[1:] + positions[:-1]) / 2


def _coordinate(ds: Any, view: View) -> tuple[str, FieldKey, Any]:
    """The coordinate for the profiles: its name, its field, and the edges between its bins."""
    first = view.extended[0]
    if len(view.extended) == 1 or not (is_cartesian(ds) or "r" in view.extended):
        return first, *_along(ds, first)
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
    ds: Any,
    fields: list[FieldKey],
    needed: list[FieldKey],
    view: View,
    on_chunk: Callable[[Any, Floats], None],
) -> Statistics:
    """The first field is the density. Cells in which one of those `needed` is not finite are left out.

    `on_chunk` is called with each chunk of the gas and its values. There, and in the ranges and the
    percentiles, the values of grains are NaN where no grains are left.
    """
    ptype, setup = sph_type(ds, "gas"), gas_solve(ds).setup
    own = [(ptype, name) for _, name in fields]
    masses = [(ptype, "particle_mass"), ("gas", "mass"), ("index", "volume")]
    mass = next(field for field in masses if field in ds.field_info)
    name, *along = _coordinate(ds, view)
    coordinates: dict[str, Any] = {name: along}
    if setup.disk and setup.disk.sources.distance is not None and setup.disk.sources.axis in view.extended:
        coordinates[setup.disk.sources.axis] = _along(ds, setup.disk.sources.axis)
    by_position = [_Sums(edges, list(coordinates), fields) for _, edges in coordinates.values()]
    least, greatest = view.densities
    # Bins under 1% wide would draw the noise of a uniform density as structure.
    by_density = _Sums(
        np.geomspace(least, max(greatest, 2 * least), _BINS + 1)[1:-1], list(coordinates), fields
    )
    lows, highs = np.full(len(fields), np.inf), np.full(len(fields), -np.inf)
    is_needed = np.array([field in needed for field in fields])
    has_values, centimetres = np.zeros(len(fields), bool), code_length(ds)

    def add(chunk: Any) -> int:
        """A function of its own, so that one chunk's arrays are freed before the next is solved."""
        chunk.set_field_parameter("center", view.center)
        values = [chunk[field].d for field in own]
        shown, is_bare = np.array(values), has_no_grains(setup, chunk)
        has_values[~np.isnan(shown).all(axis=1)] = True
        is_valid = np.isfinite(shown)[is_needed].all(axis=0)
        for row, field in zip(shown, fields, strict=True):
            np.copyto(row, np.nan, where=is_bare & is_of_grains(field))
        np.fmin(lows, np.fmin.reduce(shown, axis=1, initial=np.inf), out=lows)
        np.fmax(highs, np.fmax.reduce(shown, axis=1, initial=-np.inf), out=highs)
        on_chunk(chunk, shown)
        chosen = slice(None) if is_valid.all() else is_valid
        positions = [_in_cgs(chunk[field], centimetres) for field, _ in coordinates.values()]
        rows = [row[chosen] for row in (*positions, *values)]
        weight = np.abs(chunk[mass].d[chosen], dtype=np.float64)
        # The rows start with the coordinates and then the density, which are what the bins are of.
        for sums, x in zip([*by_position, by_density], rows, strict=False):
            sums.add(x, weight, rows, shown[:, chosen])
        return len(is_valid)

    with progress(None, f"yt-thermion: {ds}") as advance:
        for chunk in chunks_in(ds):
            advance(add(chunk))
    if not has_values.all():
        raise ValueError(
            f"{fields[int(has_values.argmin())][1]} has no valid cell. Check the dataset's units."
        )
    ends = np.where(lows <= highs, [lows, highs], np.nan)
    ranges = {field: (low, high) for field, low, high in zip(fields, *ends, strict=True)}
    profiles = {name: sums.profile() for name, sums in zip(coordinates, by_position, strict=True)}
    name = [*profiles][-1]
    unit = ("rad", 1.0) if name in ANGLES else length_unit(ds, np.abs(profiles[name].positions[name]).max())
    return Statistics(ranges, by_density.profile(), profiles, *unit)
