"""The speed and memory of the full chemistry, and of grain growth."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from arrays import CELLS, Cells, bytes_a_cell, sample_cells, solving, speed_up
from timing import Row, ratio

import yt_thermion as th

FULL = th.Model.full()


def warm_cells(count: int) -> Cells:
    rng = np.random.default_rng(0)
    n = 10 ** rng.uniform(8, 20, count)
    return n, rng.uniform(500, 1800, count), 1.43e-7 * np.sqrt(n) * 10 ** rng.uniform(-2, 0, count)


def against_the_paper() -> list[float]:
    return [
        ratio(solving(cells, FULL), solving(cells), rounds=7)
        for cells in (sample_cells(CELLS), warm_cells(CELLS // 2))
    ]


def without_avx512() -> list[float]:
    # Given only a CPU name, numba would still use the host's features.
    environment = {**os.environ, "NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
    done = subprocess.run(
        [sys.executable, __file__], env=environment, check=True, capture_output=True, text=True
    )
    return list(map(float, done.stdout.split()))


def random_photoionization(count: int) -> dict[str, np.ndarray]:
    """The worst case: each donor's Γ is unrelated to the gas, and to the next cell's."""
    rates = 10 ** np.random.default_rng(1).uniform(-20, -2, (3, count))
    return dict(zip(("C", "S", "Si"), rates, strict=True))


def photoionization_rows() -> Iterator[Row]:
    for label, cells in (("sample", sample_cells(CELLS // 2)), ("warm", warm_cells(CELLS // 4))):
        without, count = solving(cells, FULL), len(cells[0])
        with_rates = solving(cells, FULL, photoionization=random_photoionization(count))
        yield f"Full: with ultraviolet / without, {label}", ratio(with_rates, without, rounds=9), 1.5, ""
        with_zeros = solving(cells, FULL, photoionization={"C": np.zeros(count)})
        yield f"Full: Γ = 0 in each cell / no Γ given, {label}", ratio(with_zeros, without, rounds=9), "", 1


def own_dust_and_atoms(cells: Cells) -> dict[str, np.ndarray]:
    """Each cell's dust is from 0.3 to 1.2 times as hot as its gas, and its H is 1e-6 to all atomic."""
    rng, count = np.random.default_rng(2), len(cells[0])
    return {
        "dust_temperature": cells[1] * rng.uniform(0.3, 1.2, count),
        "atomic_fraction": 10 ** rng.uniform(-6, 0, count),
    }


def dust_and_atom_rows() -> Iterator[Row]:
    for label, cells in (("sample", sample_cells(CELLS // 2)), ("warm", warm_cells(CELLS // 4))):
        with_both = solving(cells, FULL, **own_dust_and_atoms(cells))
        yield f"Full: with T_d and f / without, {label}", ratio(with_both, solving(cells, FULL), 9), 1.3, ""
    inputs = own_dust_and_atoms(sample_cells(10 * CELLS))
    yield "Full: peak bytes a cell with T_d and f", bytes_a_cell(FULL, **inputs), 200, ""
    peak = bytes_a_cell(FULL, photoionization=random_photoionization(10 * CELLS), **inputs)
    yield "Full: the same, with ultraviolet too", peak, 200, ""


def growth_rows(cells: Cells) -> Iterator[Row]:
    start = time.perf_counter()
    growth = th.Growth(FULL)
    yield "`Growth`: seconds to solve", time.perf_counter() - start, "", ""
    grow = partial(growth.dust_densities, (cells[0], "cm**-3"), 4e13 * (cells[0] / cells[1]) ** 0.25)
    paper = solving(cells, th.Model(grains=growth.model.grains), dust_densities=grow())
    yield "`dust_densities` / the paper's model on them", ratio(grow, paper, rounds=7), "", 1
    few = tuple(x[::10] for x in cells)
    grown = solving(few, growth.model, dust_densities=grow()[:, ::10])
    yield (
        "Full: those 60 bins in each cell / the default sizes",
        ratio(grown, solving(few, FULL), rounds=5),
        "",
        "",
    )


def rows() -> Iterator[Row]:
    for cpu, (sample, warm) in (("", against_the_paper()), (", without AVX-512", without_avx512())):
        yield f"Full / paper's model, sample{cpu}", sample, 40, 10
        yield f"Full / paper's model, warm{cpu}", warm, 100, 25
    cells = sample_cells(CELLS // 2)
    fine = th.Model.full(grains=th.Grains.power_law(bins=260))
    wide = th.Model.full(grains=th.Grains.power_law((0.1, "um"), (1, "mm"), bins=60))
    yield "Full: 260 bins / 26 bins", ratio(solving(cells, fine), solving(cells, FULL), rounds=5), 12, 2
    yield (
        "Full: 60 bins from 0.1 µm to 1 mm / the default sizes",
        ratio(solving(cells, wide), solving(cells, FULL), rounds=5),
        6,
        2,
    )
    yield "Full: speed-up on two threads / a plain loop's", speed_up(cells, FULL), 0.85, 0.95
    yield "Full: peak bytes a cell at 1e7 cells", bytes_a_cell(FULL), 200, 120
    peak = bytes_a_cell(FULL, photoionization=random_photoionization(10 * CELLS))
    yield "Full: the same, with ultraviolet", peak, 200, ""
    yield from photoionization_rows()
    yield from dust_and_atom_rows()
    yield from growth_rows(sample_cells(CELLS))


if __name__ == "__main__":
    print(*against_the_paper())
