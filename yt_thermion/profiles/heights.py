"""The mass of each ring that lies above a given distance from the star's plane."""

import numpy as np

from yt_thermion.arrays import Floats, Indices
from yt_thermion.profiles.histogram import Histogram


class Heights:
    """Each cell's mass is spread evenly between its two heights.

    The mass above |z| is then a sum of ramps, Σ slope × max(0, height - |z|), with one from each end of each
    cell. A histogram of the slopes gives that exactly at the ends of its intervals.
    """

    def __init__(self, rings: int) -> None:
        self._slopes, self._top = Histogram(rings), np.zeros(rings)

    def add(self, rings: Indices, heights: Floats, masses: Floats) -> None:
        slopes = masses / (heights[1] - heights[0])
        for sign, ends in zip((-1, 1), heights, strict=True):
            self._slopes.add(rings, np.abs(ends), sign * np.sign(ends) * slopes)
        np.maximum.at(self._top, rings, np.abs(heights).max(axis=0))

    def _mass_above(self, ring: int) -> tuple[Floats, Floats]:
        """Heights from the top down to zero, and the mass above each."""
        starts, ends, slopes, moments = (x[::-1] for x in self._slopes.intervals(ring))
        heights = np.append(np.column_stack([ends, starts]).ravel(), 0)
        # An interval's ramps count at its start and below, and not at its end.
        slopes, moments = (np.append(0, np.cumsum(x).repeat(2)) for x in (slopes, moments))
        return heights.clip(max=self._top[ring]), np.maximum.accumulate(
            (moments - slopes * heights).clip(min=0)
        )

    def of_inner_share(self, share: float) -> Floats:
        """For each ring, the |z| within which this share of its mass lies, or one up to 1% higher."""
        found = np.zeros(len(self._top))
        for ring in np.flatnonzero(self._top).tolist():
            heights, above = self._mass_above(ring)
            k = np.searchsorted(above, (1 - share) * above[-1], "right").clip(1, len(above) - 1)
            exact = np.interp((1 - share) * above[-1], above[k - 1 : k + 1], heights[k - 1 : k + 1])
            found[ring] = heights[k - 1] if heights[k - 1] < 1.01 * exact else exact
        return found

    def with_mass_above(self, masses: Floats) -> Floats:
        """For each ring, the |z| above which this mass lies. For none, it is the top of the gas."""
        found = self._top.copy()
        for ring in np.flatnonzero(masses > 0).tolist():
            heights, above = self._mass_above(ring)
            found[ring] = np.interp(masses[ring], above, heights)
        return found
