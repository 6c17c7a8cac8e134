"""The sums over a disk's rings, to which the chunks of a dataset are added one at a time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Indices
from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.fields.add_diagnostics import diagnosed_with
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.fields.registration import setup_of
from yt_thermion.inputs.chunks import chunks_in
from yt_thermion.profiles.edges import default_edges
from yt_thermion.profiles.geometry import DiskGeometry
from yt_thermion.profiles.heights import Heights
from yt_thermion.profiles.histogram import LEVELS, Histogram

THRESHOLD = 0.1  # the growth rate, over Ω, above which gas is active
COLUMNS = {
    "radius": "cm",
    "surface_density": "g/cm**2",
    "active_surface_density": "g/cm**2",
    "dead_height": "cm",
}

_MIDPLANE = 0.1  # the share of a ring's mass
_MOST_UNSOLVED = 0.01  # of the active mass


class RingProfile(NamedTuple):
    """In cgs, with NaN for a ring without gas. The fields' statistics are those of the midplane."""

    columns: dict[str, Floats]  # COLUMNS
    cells: Indices  # those that reach into the ring
    mass_fractions: Floats
    means: list[Floats]  # for each field
    percentiles: list[Floats]  # for each field, a row for each of LEVELS


class Disk:
    """A dataset on which `add_diagnostics` was called with the timescale "orbit"."""

    def __init__(self, ds: Any, ftype: str, suffix: str) -> None:
        self.setup, diagnosed = setup_of(ds, ftype, suffix, "disk_profile"), diagnosed_with(ds, ftype, suffix)
        if diagnosed is None or diagnosed.orbits is None:
            raise ValueError(
                'disk_profile needs the disk\'s orbits. Call th.add_diagnostics(ds, timescale="orbit") '
                f"first, with ftype={ftype!r} and suffix={suffix!r}."
            )
        self.geometry = DiskGeometry(diagnosed.orbits, self.setup.irradiated)
        self.has_growth_rate = diagnosed.has_growth_rate
        names = [GROWTH_RATE] if self.has_growth_rate else ["elsasser_ohm", "elsasser_ad"]
        self.deciding: list[FieldKey] = [(sph_type(ds, ftype), name + suffix) for name in names]


class RingSums:
    """Making one reads the density once or twice, for the rings and for the height of their midplanes.

    `bins` is a number of rings, their edges in code units, or None.
    """

    def __init__(self, disk: Disk, bins: Any, fields: int, threshold: float = THRESHOLD) -> None:
        self._geometry = geometry = disk.geometry
        self._deciding, self._least = disk.deciding, threshold if disk.has_growth_rate else 1
        if (distance := geometry.orbits.distance) is not None:
            self.edges = distance / geometry.code.true_length() * np.array([0.5, 1.5])
        else:
            self.edges = bins if np.ndim(bins) else default_edges(geometry, bins)
        self._covered, count = self.edges.clip(*geometry.radial_range), len(self.edges) - 1
        self.heights, self._all_mass = Heights(count), 0.0
        for chunk in chunks_in(geometry.code.ds):
            gas = geometry.gas_in(chunk)
            cells, rings, masses = gas.in_rings(self._covered)
            self.heights.add(rings[masses > 0], gas.heights[:, cells[masses > 0]], masses[masses > 0])
            self._all_mass += gas.masses.sum()
        self._midplanes = self.heights.of_inner_share(_MIDPLANE)
        self._cells = np.zeros(count, int)
        self._masses = np.zeros((3, count))  # dead, active and unsolved
        self._values = [Histogram(count) for _ in range(fields)]

    def add(self, chunk: Any, values: Sequence[Floats] | Floats) -> None:
        """`values` has a row for each field."""
        gas, count = self._geometry.gas_in(chunk), len(self._cells)
        cells, rings, masses = gas.in_rings(self._covered)
        deciding = np.min([chunk[field].d for field in self._deciding], axis=0)
        states = np.where(np.isnan(deciding), 2, deciding > self._least)[cells]
        self._masses += np.bincount(states * count + rings, masses, 3 * count).reshape(3, count)
        self._cells += np.bincount(rings[masses > 0], minlength=count)

        (low, high), top = gas.heights[:, cells], self._midplanes[rings]
        weights = masses * (high.clip(-top, top) - low.clip(-top, top)) / (high - low)
        cells, rings, weights = (x[weights > 0] for x in (cells, rings, weights))
        for histogram, row in zip(self._values, values, strict=True):
            histogram.add(rings, row[cells], weights)

    def profile(self) -> RingProfile:
        geometry, (dead, active, unsolved) = self._geometry, self._masses
        length, total = geometry.code.true_length(), self._masses.sum(axis=0)
        per_mass = np.where(
            total > 0, 2 / sum(geometry.sides) * length / geometry.areas(self._covered), np.nan
        )
        has_gas = np.isfinite(per_mass)
        is_known = has_gas & (unsolved <= _MOST_UNSOLVED * active)
        height = np.where(dead > 0, self.heights.with_mass_above(active), 0)
        columns = [
            (self.edges[1:] + self.edges[:-1]) / 2 * length,
            total * per_mass,
            np.where(is_known, active * per_mass, np.nan),
            np.where(is_known & (not geometry.is_razor_thin), height * length, np.nan),
        ]
        return RingProfile(
            dict(zip(COLUMNS, columns, strict=True)),
            self._cells,
            total / (self._all_mass or 1),
            [np.where(has_gas, one.means(), np.nan) for one in self._values],
            [np.where(has_gas, one.percentiles(list(LEVELS.values())), np.nan) for one in self._values],
        )
