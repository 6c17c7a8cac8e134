"""The peak memory of the command as a whole process, on an Athena++ file of 1e7 cells."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
from arrays import sample_cells
from timing import Row

SIDE = 216
FLAGS = ["--mu", "2.31", "--length-unit", "1 cm", "--mass-unit", "1 g", "--time-unit", "1 s", "--overwrite"]
# A child's peak memory starts from its parent's, so the command is started from a small process.
PEAK = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(bool(status))
"""


def write_output(path: Path, block: int) -> None:
    """Blocks of `block`³ cells, filled with the sample's values."""
    across, box = SIDE // block, 1e15
    corners = np.array(list(np.ndindex(across, across, across)))
    n, T, B = (x.reshape(len(corners), block, block, block) for x in sample_cells(SIDE**3))
    rho, part = n * 1.4 * 1.6737e-24, B / np.sqrt(12 * np.pi)
    stored = {"rho": rho, "press": rho * T * 8.25e7 / 2.31, "Bcc1": part, "Bcc2": part, "Bcc3": part}
    with h5py.File(path, "w") as file:
        file.attrs.update({f"RootGridX{i}": [0, box, 1.0] for i in (1, 2, 3)})
        file.attrs.update(RootGridSize=[SIDE] * 3, MeshBlockSize=[block] * 3, NumMeshBlocks=len(corners))
        file.attrs.update(
            MaxLevel=0, Time=0.0, Coordinates=np.bytes_("cartesian"), NumVariables=[len(stored)]
        )
        file.attrs.update(DatasetNames=np.array(["all"], "S"), VariableNames=np.array(list(stored), "S"))
        for k in range(3):
            file[f"x{k + 1}f"] = (corners[:, k, None] * block + np.arange(block + 1)) * box / SIDE
        file.update(Levels=np.zeros(len(corners), int), LogicalLocations=corners, all=list(stored.values()))


def peak_of(*arguments: str | os.PathLike[str]) -> int:
    command = [sys.executable, "-c", PEAK, sys.executable, "-m", "yt_thermion", *arguments]
    return int(subprocess.run(command, check=True, capture_output=True).stdout)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.out1.00000.athdf")
        for warm_up in (["--full", "--diagnostics"], []):  # any compiling is done here
            peak_of("-o", folder, *warm_up)
        for block, flags, limit, aim in (
            (24, "", 150, 60),
            (24, "--full --table", 150, 60),
            (24, "--full --diagnostics", 150, 60),
            (216, "--full", 150, 60),
        ):
            write_output(path, block)
            peak = peak_of(path, "-o", folder, *FLAGS, *flags.split())
            yield (
                f"`{f'yt-thermion {flags}'.strip()}`, grids of {block}³: peak bytes a cell",
                peak / SIDE**3,
                limit,
                aim,
            )
