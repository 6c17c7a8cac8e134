"""The peak memory of a process that plots one slice of a PLUTO or FARGO3D output of 1e7 cells."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from command import PEAK
from timing import Row

sys.path.append(str(Path(__file__).parents[1] / "tests" / "codes"))
from binary_outputs import write_fargo3d, write_pluto

CELLS = (256, 96, 408)  # r, θ and φ
IMPORTS = "import gc, sys, yt, yt_thermion as th"
SLICE = f"""{IMPORTS}
ds = th.load(sys.argv[1], units_override=dict(length_unit=1.5e13, density_unit=1e-10, velocity_unit=3e6))
th.add_fields(ds, mu=2.31)
gc.collect()  # whether Python has yet freed the fake cells of yt's field detection is a matter of chance
assert (ds.slice(sys.argv[2], 1.5)["gas", "eta_ad"] > 0).all()
"""
PLOT = SLICE + 'yt.SlicePlot(ds, sys.argv[2], ("gas", "eta_ad")).save(sys.argv[1] + ".png")'


def density(r, theta, phi):
    return r**-2.25 * np.exp(-50 * np.cos(theta) ** 2) * (1 + 0.1 * np.cos(phi))


def pressure(r, theta, phi):
    return 0.0025 * density(r, theta, phi) / r


def field(r, theta, phi):
    return 1e-3 * r**-1.6


def write(code: str, folder: Path, cells: tuple[int, ...]) -> Path:
    """Write a magnetised disk in double precision, and return the path to load."""
    faces = [np.geomspace(0.5, 20, cells[0] + 1), np.linspace(1.2, 1.94, cells[1] + 1)]
    faces.append(np.linspace(-np.pi, np.pi, cells[2] + 1))
    if code == "PLUTO":
        vectors = {f"{name}{k}": field for name in ("vx", "Bx") for k in "123"}
        return write_pluto(folder, faces, "spherical", {"rho": density, **vectors, "prs": pressure})
    vectors = {name + k: field for name in ("gasv", "b") for k in "xyz"}
    return write_fargo3d(folder, faces, "spherical", {"gasdens": density, "gasenergy": pressure, **vectors})


def peak_of(program: str, *arguments: str | Path) -> int:
    """The program's peak resident memory, which includes any mapped pages."""
    command = [sys.executable, "-c", PEAK, sys.executable, "-c", program, *arguments]
    return int(subprocess.run(command, check=True, capture_output=True).stdout)


def rows() -> Iterator[Row]:
    for code, files in (("PLUTO", "*.dbl"), ("FARGO3D", "[gb]*1.dat")):
        with tempfile.TemporaryDirectory() as folder:
            tiny, path = write(code, Path(folder, "tiny"), (4, 4, 4)), write(code, Path(folder), CELLS)
            peak_of(PLOT, tiny, "theta")  # any compiling is done here
            peak = max(peak_of(PLOT, path, axis) for axis in ("theta", "phi"))
            size = sum(file.stat().st_size for file in Path(folder).glob(files))
            yield (
                f"{code} slice: peak above Python's own / the output",
                (peak - peak_of(IMPORTS)) / size,
                1.5,
                0.5,
            )
            growth = (peak - peak_of(PLOT, tiny, "theta")) / (8 * math.prod(CELLS))
            yield f"{code} slice: peak above that for 64 cells / one variable", growth, 1.5, 0.5
