"""Weighted percentiles of values that come in chunks, with no need to know their range beforehand.

Values are counted in intervals of 0.4 to 0.8% of their size, which are the leading bits of a float. So the
result does not depend on how the values are split into chunks, and only the powers of two in use take memory.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Indices

_BITS = 7  # of the mantissa
_PAGE, _DROPPED = 2**_BITS, np.uint64(52 - _BITS)
_OCTAVES = 2**12  # the signs and exponents of a float

LEVELS = {"median": 0.5, "p16": 0.16, "p84": 0.84}


class Intervals(NamedTuple):
    """Those of one bin that hold any weight, in ascending order."""

    starts: Floats  # the end that is nearer to zero
    ends: Floats
    weights: Floats
    sums: Floats  # of the weights times the values


def _with_rows(table: Any, count: int) -> Any:
    if count <= len(table):
        return table
    grown = np.zeros((count + count // 4, *table.shape[1:]), table.dtype)
    grown[: len(table)] = table
    return grown


class Histogram:
    """One distribution for each of several bins. A page holds one power of two of one bin."""

    def __init__(self, bins: int) -> None:
        # In both tables, 0 stands for none yet.
        self._rows, self._pages = np.zeros(_OCTAVES, np.intp), np.zeros((1, bins), np.intp)
        self._weights, self._sums = np.zeros((1, _PAGE)), np.zeros((1, _PAGE))
        self._page_count = 1

    def _pages_of(self, bins: Indices, octaves: Indices) -> Indices:
        if not (rows := self._rows.take(octaves)).all():
            new = np.flatnonzero(np.bincount(octaves[rows == 0]))
            self._rows[new] = self._rows.max() + 1 + np.arange(len(new))
            self._pages, rows = _with_rows(self._pages, int(self._rows.max()) + 1), self._rows.take(octaves)
        entries = rows * self._pages.shape[1] + bins
        if not (pages := self._pages.take(entries)).all():
            new = np.flatnonzero(np.bincount(entries[pages == 0]))
            self._pages.put(new, self._page_count + np.arange(len(new)))
            self._page_count += len(new)
            self._weights, self._sums = (_with_rows(x, self._page_count) for x in (self._weights, self._sums))
            pages = self._pages.take(entries)
        return pages

    def add(self, bins: Indices, values: Floats, weights: Floats) -> None:
        """NaN and values without weight are left out."""
        if not (is_kept := ~np.isnan(values) & (weights != 0)).all():
            bins, values, weights = bins[is_kept], values[is_kept], weights[is_kept]
        # Adding zero turns -0 into 0.
        keys = (np.add(values, 0.0, dtype=np.float64).view(np.uint64) >> _DROPPED).view(np.int64)
        slots = self._pages_of(bins, keys >> _BITS) * _PAGE + (keys & (_PAGE - 1))
        np.add.at(self._weights.reshape(-1), slots, weights)
        np.add.at(self._sums.reshape(-1), slots, weights * values)

    def intervals(self, number: int) -> Intervals:
        pages = self._pages[self._rows, number]
        octaves = np.flatnonzero(pages)
        weights, sums = self._weights[pages[octaves]], self._sums[pages[octaves]]
        rows, columns = np.nonzero((weights != 0) | (sums != 0))
        keys = (octaves[rows] * _PAGE + columns).astype(np.uint64)
        starts, ends = ((key << _DROPPED).view(np.float64) for key in (keys, keys + np.uint64(1)))
        order = np.argsort(starts)
        return Intervals(
            starts[order], ends[order], weights[rows, columns][order], sums[rows, columns][order]
        )

    def percentiles(self, fractions: Sequence[float]) -> Floats:
        """A row for each fraction of the weight, with NaN for an empty bin.

        Each is the mean of the interval that holds it, which is exact if that has a single value.
        """
        found = np.full((len(fractions), self._pages.shape[1]), np.nan)
        for number in np.flatnonzero(self._pages.any(axis=0)).tolist():
            _, _, weights, sums = self.intervals(number)
            below = np.cumsum(weights)
            # The margin keeps rounding from choosing between two halves of equal weight.
            at = np.searchsorted(below, np.multiply(fractions, below[-1] * (1 - 1e-9)))
            found[:, number] = sums[at] / weights[at]
        return found

    def means(self) -> Floats:
        with np.errstate(invalid="ignore"):
            weights, sums = (x.sum(axis=1)[self._pages].sum(axis=0) for x in (self._weights, self._sums))
            return np.asarray(sums / weights)
