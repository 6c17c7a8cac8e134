"""Which rows of the kernels' arrays hold which quantity. No other file works out a row's place."""

from collections import namedtuple
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.driver import Column
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.tables.outputs import OUTPUTS

# A kernel gets named tuples that hold each quantity's first row, or ABSENT.
Rows: TypeAlias = Any
InputRows: Any = namedtuple("InputRows", [*INPUTS, "status"])  # type: ignore[misc]
OutputRows: Any = namedtuple("OutputRows", [one.name for one in OUTPUTS.values() if one.written_by])  # type: ignore[misc]
ABSENT = -1

# These map a quantity's name to its rows: one, or one for each species, bin or donor.
Columns: TypeAlias = Mapping[str, Sequence[Column]]
Solved: TypeAlias = dict[str, Floats]


def _one_after_another(counts: Mapping[str, int]) -> dict[str, slice]:
    ends = accumulate(counts.values())
    return {name: slice(end - count, end) for (name, count), end in zip(counts.items(), ends, strict=True)}


def _first_rows(record: Any, places: Mapping[str, slice]) -> Rows:
    return record._make(places[name].start if name in places else ABSENT for name in record._fields)


class Layout:
    """Assigns the rows of a kernel's three arrays, given how many rows each quantity takes.

    `block` holds the inputs and each cell's status. Most outputs are in `state`. Those that are computed only
    on request are in `on_demand`, so that a user who keeps only η does not keep `state` in memory too.
    """

    def __init__(self, inputs: Mapping[str, int], outputs: Mapping[str, int]) -> None:
        counts = {
            "block": {**inputs, "status": 1},
            "state": {name: count for name, count in outputs.items() if not OUTPUTS[name].on_demand},
            "on_demand": {name: count for name, count in outputs.items() if OUTPUTS[name].on_demand},
        }
        self.heights = {array: sum(rows.values()) for array, rows in counts.items()}
        self.block, self._state, self._on_demand = map(_one_after_another, counts.values())
        self.inputs = _first_rows(InputRows, self.block)
        self.outputs = _first_rows(OutputRows, self._state | self._on_demand)

    def in_order(self, inputs: Columns) -> list[Column | None]:
        """A column for each row of the block, and None for the status."""
        return [column for name in self.block for column in inputs.get(name, (None,))]

    def state_in_order(self, solved: Solved) -> list[Column | None]:
        """A column for each row of `state`, for a kernel that starts from an earlier solve."""
        return [Column(np.asarray(row)) for name in self._state for row in solved[name]]

    def by_name(self, state: Floats, on_demand: Floats) -> Solved:
        solved = {name: state[rows] for name, rows in self._state.items()}
        return solved | {name: on_demand[rows] for name, rows in self._on_demand.items()}
