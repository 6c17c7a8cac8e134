"""Keeping a solve's inputs for outputs that are read later, at no cost in memory."""

import numpy as np

from yt_thermion.engine.driver import Column, flat
from yt_thermion.solver.layout import Columns

# An array of up to this many values is copied. A larger one would add a tenth or more to a result's size.
_LARGEST_COPY = 2**16
# An odd count of odd weights has an odd sum, so that doubling every value changes the checksum too.
_WEIGHTS = np.random.default_rng(0).integers(2**64, size=2**13 - 1, dtype=np.uint64) | np.uint64(1)


def _checksum(column: Column) -> int:
    """A number that changes with any value, and with their order."""
    values, length, sums = flat(column.values, column.values.shape), len(_WEIGHTS), []
    for start in range(0, column.values.size, length):
        bits = np.asarray(values[start : start + length], np.float64).view(np.uint64)
        sums.append(int(bits @ _WEIGHTS[: len(bits)]))
    return hash(tuple(sums))


class KeptInputs:
    """Copies of the small arrays, and the user's own large ones with their checksums."""

    def __init__(self, inputs: Columns) -> None:
        self._inputs: dict[str, list[Column]] = {}
        self._checksums: dict[str, list[int]] = {}
        for name, columns in inputs.items():
            if sum(column.values.size for column in columns) > _LARGEST_COPY:
                self._inputs[name], self._checksums[name] = list(columns), list(map(_checksum, columns))
            else:
                self._inputs[name] = [Column(column.values.copy(), column.scale) for column in columns]

    def unchanged(self) -> Columns:
        for name, checksums in self._checksums.items():
            if list(map(_checksum, self._inputs[name])) != checksums:
                raise ValueError(
                    f"The array that was passed as {name} has since been changed in place, and this result "
                    "needs its old values. Read the result before you change the array, or pass a copy."
                )
        return self._inputs
