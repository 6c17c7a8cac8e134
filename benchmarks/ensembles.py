"""The cost of the conductivities, and of an ensemble's percentiles, on one thread."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import yt
from arrays import CELLS, DEFAULT, Cells, sample_cells, solving
from full import FULL
from in_yt import dataset, sample_arrays
from timing import Row, peak_bytes, ratio

import yt_thermion as th

ETAS = [("gas", f"eta_{term}") for term in ("ohm", "hall", "ad")]


def read(ds: Any, with_conductivities: bool) -> None:
    """Read η and then any conductivities, chunk by chunk as a profile does."""
    th.add_fields(ds, FULL, threads=1)  # which drops the last solve
    added = th.add_diagnostics(ds, carriers=True) if with_conductivities else []
    for grid in ds.index.grids:
        grid.get_data([*ETAS, *(field for field in added if "conductivity" in field[1])])
        grid.clear_data()


def spread(cells: Cells, model: th.Model, size: int = 32) -> Any:
    n, T, B = cells
    return partial(th.uncertainty, (n, "cm**-3"), T, (B, "G"), model, th.Ensemble(size), threads=1)


def each_member(cells: Cells, model: th.Model) -> Any:
    rate = float(model.ionization_rate)
    jobs = [
        solving(cells, one, ionization_rate=factor * rate) for one, factor, _ in th.Ensemble().members(model)
    ]

    def solve_each() -> None:
        for job in jobs:
            job()

    return solve_each


def time_rows(title: str, model: th.Model, step: int) -> Iterator[Row]:
    alone = solving(tuple(x[::step].copy() for x in sample_cells(CELLS)), model)
    yield f"{title}: η and the conductivities / η", ratio(lambda: alone().conductivity, alone, 5), 2.5, 1.3
    cells = tuple(x[::step].copy() for x in sample_cells(CELLS // 2))
    yield (
        f"{title}: 32 members' percentiles / 32 solves",
        ratio(spread(cells, model), each_member(cells, model), 5),
        1.3,
        1,
    )


def yt_rows() -> Iterator[Row]:
    shape = (128, 64, 64)
    arrays = sample_arrays(shape)
    ds, other = (yt.load_uniform_grid(arrays, shape, (100, "au"), nprocs=16) for _ in range(2))
    both, alone = partial(read, ds, True), partial(read, other, False)
    yield "Full, in yt's 16 chunks: η and the conductivities / η", ratio(both, alone, 5), 2.5, 1.3


def memory_rows() -> Iterator[Row]:
    cells = sample_cells(10 * CELLS)
    for size in (8, 32):
        yield (
            f"{size} members: peak bytes a cell at 1e7 cells",
            peak_bytes(spread(cells, DEFAULT, size)) / len(cells[0]),
            400,
            250,
        )
    ds = dataset(25)
    th.add_fields(ds, DEFAULT, threads=1)
    fields = th.add_uncertainty(ds)
    peak = peak_bytes(lambda: ds.all_data().get_data(fields))
    yield (
        "32 members: the same for the 13 fields of `ds.all_data()`",
        peak / ds.domain_dimensions.prod(),
        400,
        250,
    )


def rows() -> Iterator[Row]:
    yield from time_rows("Paper's model", DEFAULT, 1)
    yield from time_rows("Full", FULL, 10)
    yield from yt_rows()
    yield from memory_rows()
