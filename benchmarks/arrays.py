"""The speed and memory of the paper's model, against interpolation in a table and in several variants."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numba
import numpy as np
from tables import AXES, Floats, Table, exact
from timing import Row, in_turn, peak_bytes, ratio

import yt_thermion as th

CELLS = 10**6
DEFAULT = th.Model()
Cells = tuple[Floats, ...]


def sample_cells(count: int) -> Cells:
    ds = th.load_sample()  # yt's containers hold only a weak reference to it
    gas = ds.all_data()
    n = gas["gas", "density"].d / (1.4 * 1.6737e-24)
    return tuple(
        np.resize(x, count) for x in (n, gas["gas", "temperature"].d, gas["gas", "magnetic_field_strength"].d)
    )


def random_cells(count: int) -> Cells:
    rng = np.random.default_rng(0)
    return tuple(10 ** rng.uniform(axis[0], axis[-1], count) for axis in AXES)


def solving(cells: Cells, model: th.Model = DEFAULT, threads: int = 1, **keywords: Any) -> Any:
    n, T, B = cells
    return partial(th.resistivities, (n, "cm**-3"), T, (B, "G"), model, threads=threads, **keywords)


@numba.njit(nogil=True)
def plain_loop(steps: int) -> float:
    total = 0.0
    for i in range(steps):
        total += np.sqrt(i + total)
    return total


def plain_loop_on_two_threads(steps: int) -> None:
    with ThreadPoolExecutor(1) as pool:
        pool.submit(plain_loop, steps // 2)
        plain_loop(steps // 2)


def against_tables(name: str, cells: Cells, table: Table) -> Iterator[Row]:
    np.testing.assert_allclose(table.with_numba(*cells), table.with_scipy(*cells), rtol=1e-9)
    ours, scipy, with_numba = in_turn(
        solving(cells), partial(table.with_scipy, *cells), partial(table.with_numba, *cells), rounds=9
    )
    yield f"Paper's model, {name}: ns a cell", float(np.median(ours)) / CELLS * 1e9, "", ""
    yield f"Paper's model / scipy's table, {name}", float(np.median(ours / scipy)), 0.7, 0.35
    yield f"Paper's model / numba's table, {name}", float(np.median(ours / with_numba)), "", 1
    error = 100 * np.abs(table.with_scipy(*cells) / exact(*cells) - 1).max(axis=1)
    yield (
        f"The table's error, {name}: median, 99th percentile",
        "{:.2g}%, {:.0f}%".format(*np.percentile(error, [50, 99])),
        "",
        "",
    )


def speed_up(cells: Cells, model: th.Model) -> float:
    """The speed-up on two threads, over that of a plain compiled loop."""
    loops = partial(plain_loop, 10**7), partial(plain_loop_on_two_threads, 10**7)
    one, two, loop_one, loop_two = in_turn(solving(cells, model), solving(cells, model, 2), *loops, rounds=21)
    return float(np.median(one / two) / np.median(loop_one / loop_two))


def bytes_a_cell(model: th.Model, **keywords: Any) -> float:
    return peak_bytes(solving(sample_cells(10 * CELLS), model, 2, **keywords)) / (10 * CELLS)


def one_cell_at_a_time(calls: int) -> None:
    for _ in range(calls):
        th.resistivities((1e10, "cm**-3"), 10.0, (1.0, "mG"), DEFAULT)


def variations(name: str, cells: Cells) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    per_cell = {
        "ionization_rate": 10 ** rng.uniform(-19, -15, CELLS),
        "dust_to_gas": 10 ** rng.uniform(-3, -1, CELLS),
    }
    saha, fine = th.Model(thermal="saha", evaporation=True), th.Model(grains=th.Grains.power_law(bins=260))
    yield f"{name}: Saha with evaporation / default", ratio(solving(cells, saha), solving(cells)), 1.5, 1.1
    yield (
        f"{name}: per-cell ζ and dust-to-gas / default",
        ratio(solving(cells, **per_cell), solving(cells)),
        1.5,
        1.1,
    )
    yield f"{name}: 260 bins / 26 bins", ratio(solving(cells, fine), solving(cells), rounds=7), 10, 5


def rows() -> Iterator[Row]:
    table, cells = Table(), sample_cells(CELLS)
    yield from against_tables("sample", cells, table)
    yield from against_tables("random", random_cells(CELLS), table)
    calls = 2000
    in_cells = ratio(partial(one_cell_at_a_time, calls), solving(cells)) * CELLS / calls
    yield "One call on one cell / a cell in bulk", in_cells, 800, 300
    yield "Paper's model: speed-up on two threads / a plain loop's", speed_up(cells, DEFAULT), 0.85, 0.95
    yield "Paper's model: peak bytes a cell at 1e7 cells", bytes_a_cell(DEFAULT), 120, 80


def details() -> Iterator[Row]:
    cells, many = random_cells(CELLS), random_cells(10 * CELLS)
    yield from variations("Sample", sample_cells(CELLS))
    yield from variations("Random", cells)

    def ten_times() -> None:
        for _ in range(10):
            solving(cells)()

    yield "Time a cell at 1e7 cells / at 1e6", ratio(solving(many), ten_times, rounds=7), 1.2, 1.0
