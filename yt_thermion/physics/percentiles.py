"""Solving every member of an ensemble, a block of cells at a time, and keeping only the percentiles."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.base import Solver
from yt_thermion.chemistry.solved import Expected, index_of_largest
from yt_thermion.engine.driver import BadCells, Column, flat, padded
from yt_thermion.engine.threads import Stopwatch, progress, share_blocks, thread_count
from yt_thermion.model import Ensemble, Model, model_or_default
from yt_thermion.model.ensemble import Member, members_of, ranges_of
from yt_thermion.physics.notes import Note, note_on_default, note_on_dust
from yt_thermion.solver.block import INVALID, UNCONVERGED
from yt_thermion.solver.layout import Columns
from yt_thermion.tables.outputs import PERCENTILES, RESISTIVITIES, UNCERTAIN

# A block's cells times the members. So its memory, 16 MB, and its time do not grow with the members.
_BLOCK_SOLVES = 2**19
_FEWEST_CELLS, _MOST_CELLS = 256, 2**16  # with fewer, Python's overhead would exceed the solve
_FACTORS = {
    "ionization_rate": "ionization_factor",
    "dust_to_gas": "dust_factor",
    "dust_densities": "dust_factor",
}


class Spread(NamedTuple):
    percentiles: dict[str, Floats]  # for each of UNCERTAIN, with PERCENTILES along the first axis
    dominant_confidence: Floats
    bad_cells: BadCells
    notes: dict[str, Note]  # by topic


def _percentiles(values: Floats, out: Floats) -> None:
    """numpy's percentiles over the first axis. Sorting is several times faster than its own method."""
    ordered, last = np.ascontiguousarray(values.T), len(values) - 1
    ordered.sort()
    for row, percent in zip(out, PERCENTILES.values(), strict=True):
        index, fraction = divmod(percent / 100 * last, 1)
        below, above = ordered[:, int(index)], ordered[:, min(int(index) + 1, last)]
        row[:] = below + (above - below) * fraction
    out[:, np.isnan(ordered[:, last])] = np.nan  # NaN is sorted last


def _has_dominant(effect: list[Any], etas: Floats) -> Any:
    """Whether the largest |η| is that of `effect`, which has a mask for each. Ties go to the first."""
    ohm, hall, ambipolar = etas[0], np.abs(etas[1]), etas[2]
    is_ohm, is_hall = (ohm >= hall) & (ohm >= ambipolar), hall >= ambipolar
    return (is_ohm & effect[0]) | (~is_ohm & ((is_hall & effect[1]) | (~is_hall & effect[2])))


def _block_of(inputs: Columns, shape: tuple[int, ...], part: slice) -> Columns:
    def within(column: Column) -> Column:
        return column if column.values.size == 1 else Column(flat(column.values, shape)[part], column.scale)

    return {name: [within(column) for column in columns] for name, columns in inputs.items()}


def _times_factors(inputs: Columns, member: Member) -> Columns:
    factors = {name: getattr(member, factor) for name, factor in _FACTORS.items() if name in inputs}
    scaled = {
        name: [Column(column.values, column.scale * factor) for column in inputs[name]]
        for name, factor in factors.items()
    }
    return {**inputs, **scaled}


def _count_by_cause(bad: int, of_each_solve: list[BadCells]) -> BadCells:
    """A cell is bad if it is so in any solve. Those that fail to converge differ from solve to solve."""
    all_converged = not any(counts[UNCONVERGED] for counts in of_each_solve)
    invalid = bad if all_converged else max(counts[INVALID] for counts in of_each_solve)
    return +Counter({INVALID: invalid, UNCONVERGED: bad - invalid})


class EnsembleSolver:
    """An ensemble's members for one model. Their constants are slow to find, so it keeps them."""

    def __init__(self, ensemble: Ensemble, model: Model | None, has_own_bins: bool) -> None:
        self._model, self._is_default = model_or_default(model), model is None
        self.ensemble, self.ranges = ensemble, ranges_of(ensemble, self._model, has_own_bins)
        self._members = members_of(ensemble, self._model, self.ranges)
        self._solvers: dict[tuple[str, ...], list[Solver]] = {}
        self._stopwatch = Stopwatch()

    def _solvers_for(self, given: tuple[str, ...]) -> list[Solver]:
        if given not in self._solvers:
            solvers = []
            with progress(len(self._members), unit="members") as advance:
                for member in self._members:
                    solvers.append(chemistry_of(self._model).solver(member.model, given))
                    advance(1)
            self._solvers[given] = solvers
        return self._solvers[given]

    def _solve_block(self, inputs: Columns, part: slice, values: Floats, result: Spread) -> BadCells:
        """Fill `part` of the result. `values` has room for each quantity, member and cell."""
        shape = (part.stop - part.start,)
        own = chemistry_of(self._model).solve(self._model, inputs, shape, 1, Expected())
        dust_temperature = inputs.get("dust_temperature", [None])[0]
        on_default = note_on_default(own, result.notes) if self._is_default else None
        found = on_default, note_on_dust(own, dust_temperature, result.notes)
        result.notes.update({note.topic: note for note in found if note})

        dominant = index_of_largest([own.values(name) for name in RESISTIVITIES])
        effect = [dominant == k for k in range(len(RESISTIVITIES))]
        agreeing, bad_cells = np.zeros(shape, np.int16), [own.bad_cells]
        for k, (member, solver) in enumerate(
            zip(self._members, self._solvers_for(tuple(inputs)), strict=True)
        ):
            rows, bad = solver(_times_factors(inputs, member), shape, 1)
            for row, name in enumerate(UNCERTAIN):
                values[row, k] = rows[name][0]
            agreeing += _has_dominant(effect, values[:, k])
            bad_cells.append(bad)
        for name, of_members in zip(UNCERTAIN, values, strict=True):
            _percentiles(of_members, result.percentiles[name][:, part])
        is_bad = np.isnan(dominant) | np.isnan(result.percentiles["eta_ad"][0, part])
        result.dominant_confidence[part] = np.where(is_bad, np.nan, agreeing / len(self._members))
        return _count_by_cause(int(is_bad.sum()), bad_cells)

    def _block_cells(self, cells: int, threads: int | None) -> int:
        """Few enough to give each thread a block."""
        most = min(
            _BLOCK_SOLVES // len(self._members), _MOST_CELLS, padded(-(-cells // (2 * thread_count(threads))))
        )
        return max(most, _FEWEST_CELLS)

    def solve(self, inputs: Columns, shape: tuple[int, ...], threads: int | None) -> Spread:
        cells, counts = math.prod(shape), list[BadCells]()
        size = self._block_cells(cells, threads)
        result = Spread(
            {name: np.empty((len(PERCENTILES), cells)) for name in UNCERTAIN}, np.empty(cells), Counter(), {}
        )

        def solve_blocks(parts: Iterable[slice]) -> None:
            # Rows whose length is a power of two would evict each other from the cache when transposed.
            values = np.empty((len(UNCERTAIN), len(self._members), min(size, cells) + 8))
            for part in parts:
                block = _block_of(inputs, shape, part)
                counts.append(self._solve_block(block, part, values[..., : part.stop - part.start], result))

        with self._stopwatch.part() as waited:
            if cells > size:  # so that any compiling is done on this thread, where Ctrl-C can stop it
                self._solvers_for(tuple(inputs))[0](_block_of(inputs, shape, slice(1)), (1,), 1)
            share_blocks(
                cells, size, threads, solve_blocks, f"yt-thermion: {len(self._members)} members", waited
            )
        return Spread(
            {name: rows.reshape(len(rows), *shape) for name, rows in result.percentiles.items()},
            result.dominant_confidence.reshape(shape),
            sum(counts, Counter[float]()),
            result.notes,
        )
