"""Each chemistry's time here, over its time in another checkout: python benchmarks/against.py FOLDER

`git worktree add FOLDER COMMIT` makes such a checkout. Each has a process of its own, and the two take turns.
"""

import os
import subprocess
import sys
from pathlib import Path

import yt
from arrays import CELLS, sample_cells, solving
from full import FULL, own_dust_and_atoms, warm_cells
from timing import ratio


def serve() -> None:
    """Run each job that is named on stdin, and answer when it is done."""
    yt.set_log_level("error")
    sample, warm = sample_cells(CELLS // 2), warm_cells(CELLS // 4)
    jobs = {
        "sample": solving(sample, FULL),
        "warm": solving(warm, FULL),
        "paper": solving(sample_cells(CELLS)),
        "both": solving(sample, FULL, **own_dust_and_atoms(sample)),
    }
    for line in sys.stdin:
        jobs[line.strip()]()
        print(flush=True)


class Checkout:
    def __init__(self, folder: Path) -> None:
        if not (folder / "yt_thermion").is_dir():
            sys.exit(f"{folder} has no yt_thermion/. Name the root of a checkout.")
        environment, pipe = os.environ | {"PYTHONPATH": str(folder)}, subprocess.PIPE
        self.process = subprocess.Popen(
            [sys.executable, __file__, "--serve"], stdin=pipe, stdout=pipe, text=True, env=environment
        )

    def run(self, job: str) -> None:
        assert self.process.stdin and self.process.stdout
        print(job, file=self.process.stdin, flush=True)
        if not self.process.stdout.readline():
            sys.exit("A checkout failed; its error is above.")


def main(folder: str) -> None:
    here, there = Checkout(Path(__file__).resolve().parents[1]), Checkout(Path(folder).resolve())
    for label, ours, theirs in (
        ("the paper's model, sample", "paper", "paper"),
        ("sample", "sample", "sample"),
        ("warm", "warm", "warm"),
        ("sample with a dust temperature and an atomic fraction, over the sample there", "both", "sample"),
    ):
        found = ratio(lambda job=ours: here.run(job), lambda job=theirs: there.run(job), rounds=11)
        print(f"| {label} | {found:.3g} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    serve() if sys.argv[1] == "--serve" else main(sys.argv[1])
