"""Count the random cells that the full chemistry fails to solve: python benchmarks/convergence.py [CELLS]

The default is two million cells for each model, with and without a dust temperature and an atomic fraction.
That takes about a quarter of an hour on two cores. The exit status is 1 if any cell fails.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import yt_thermion as th

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from hard_cells import HARD_MODELS, hard_cells

BATCH = 250_000


def failures(model: th.Model, cells: int, with_inputs: bool) -> int:
    """The cells without finite resistivities or grain charges. Each batch has its own seed."""
    failed = 0
    for seed, first in enumerate(range(0, cells, BATCH)):
        n, T, B, inputs = hard_cells(min(BATCH, cells - first), seed, with_inputs)
        eta = th.resistivities((n, "cm**-3"), T, (B, "G"), model, **inputs)
        results = [eta.ohm.d, eta.hall.d, eta.ad.d, *eta.equilibrium.grain_charge.d]
        failed += np.count_nonzero(~np.isfinite(results).all(axis=0))
    return int(failed)


def main() -> int:
    warnings.simplefilter("ignore", th.InvalidCellWarning)
    cells, total = int(float(sys.argv[1])) if sys.argv[1:] else 2_000_000, 0
    print(f"| Failures in {cells} cells | Without the two inputs | With them |\n|---|---|---|")
    for name, model in HARD_MODELS.items():
        counts = [failures(model, cells, with_inputs) for with_inputs in (False, True)]
        print(f"| {name} | {counts[0]} | {counts[1]} |", flush=True)
        total += sum(counts)
    return int(total > 0)


if __name__ == "__main__":
    sys.exit(main())
