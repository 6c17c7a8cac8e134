"""Reading one output of FARGO3D. It has a file for each variable, with x fastest and z slowest.

- On a curvilinear mesh x is the azimuth, y the radius, and z the height or the colatitude.
- Each component of a velocity or of the field lies on its cell's lower face, so the last face is not stored.
- `energy` is the sound speed if the run is isothermal, P/(γ - 1) if adiabatic, and P/ρ^γ if polytropic.
"""

import math
import re
from pathlib import Path

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.text import read_needed
from yt_thermion.codes.fargo3d.run import Run
from yt_thermion.datasets.raw_arrays import (
    Block,
    RawArray,
    RawOutput,
    Reader,
    centred,
    check_faces,
    check_size,
)
from yt_thermion.errors import AssumptionWarning, keyword, warn

NAME = re.compile(r"gasdens(\d+)(_\d+)?\.dat")
EQUATIONS = ("ISOTHERMAL", "ADIABATIC", "POLYTROPIC")

# yt's geometry, and the code's letter for each of yt's axes.
_GEOMETRIES = {"cartesian": ("cartesian", "xyz"), "cylindrical": ("polar", "yxz")}
_GEOMETRIES |= {"polar": ("polar", "yxz"), "spherical": ("spherical", "yzx")}


def _faces(run: Run, letter: str) -> Floats | None:
    """The faces along one axis, without those of the ghost cells. None for an axis that the build lacks."""
    path, name = run.folder / f"domain_{letter}.dat", letter.upper()
    cells, text = int(run.value(f"N{name}")), read_needed(path)
    try:
        faces = np.array(text.split(), float)
    except ValueError as error:
        raise ValueError(f"{path} is damaged: {error}. Copy it from the run again.") from None
    ghosts, is_odd = divmod(len(faces) - cells - 1, 2)
    if ghosts >= 0 and not is_odd:
        faces = faces[ghosts : len(faces) - ghosts]
        if cells == 1 and not faces.any():
            return None
        ends = [run.value(f"{name}MIN", faces[0]), run.value(f"{name}MAX", faces[-1])]
        is_free = run.word("SPACING").startswith("f")  # the user wrote the faces
        if is_free or np.allclose(faces[[0, -1]], ends, rtol=1e-5, atol=1e-5 * np.ptp(faces)):
            return check_faces(faces, path)
    raise ValueError(
        f"{path} does not fit N{name}, {name}MIN and {name}MAX in variables.par. It was cut short, or is "
        "from another run. Copy both from the run again."
    )


def _unused_axis(geometry: str, letter: str) -> Floats:
    """Faces for an axis that the run lacks: one code length apart, so that Σ gives each cell its mass."""
    if geometry != "cartesian" and letter == "x":
        return np.array([0, 2 * math.pi])
    if geometry == "spherical" and letter == "z":
        return np.array([math.pi / 2 - 0.5, math.pi / 2 + 0.5])
    return np.array([0.5, 1.5] if geometry != "cartesian" and letter == "y" else [-0.5, 0.5])


class _Files:
    """The files of one output, on its mesh."""

    def __init__(self, path: Path, run: Run, geometry: str | None) -> None:
        self.run, self._folder, self._ending = run, path.parent, path.name.removeprefix("gasdens")
        stated = (str(geometry).lower(), run.word("COORDINATES"), *map(str.lower, run.options))
        if not (known := next((name for name in stated if name in _GEOMETRIES), None)):
            raise ValueError(
                f"The geometry of {path} is not known. Pass {keyword('geometry', 'polar')}, or cartesian "
                "or spherical."
            )
        self.geometry, self.letters = _GEOMETRIES[known]
        found = {letter: _faces(run, letter) for letter in self.letters}
        self.faces = tuple(_unused_axis(self.geometry, k) if x is None else x for k, x in found.items())
        self.shape = tuple(len(x) - 1 for x in self.faces)
        self.order = tuple(map(self.letters.index, "zyx"))
        is_float = run.word("REALTYPE") == "float32" or "FLOAT" in run.options
        self._dtype = np.dtype("<f4" if is_float else "<f8")
        # x is always periodic. A shearing box is not periodic in y, since its two sides slide.
        self.wraps = [k == "x" or run.is_on(f"PERIODIC{k.upper()}") for k in self.letters]
        if "SHEARINGBC" in run.options:
            self.wraps[self.letters.index("y")] = False

    def path(self, name: str) -> Path:
        return self._folder / f"{name}{self._ending}"

    def array(self, name: str) -> RawArray:
        array = RawArray(self.path(name), 0, self._dtype, self.shape, self.order)
        cells = " × ".join(str(self.shape[axis]) for axis in self.order[::-1])
        check_size(array.path, array.size, f"{cells} cells of {self._dtype.name}", "variables.par")
        return array

    def vector(self, stem: str) -> dict[int, Reader]:
        """The components that are stored, by yt's axis."""
        return {
            axis: centred(self.array(stem + letter), axis, self.faces[axis], self.wraps[axis])
            for axis, letter in enumerate(self.letters)
            if self.path(stem + letter).exists()
        }

    def dust(self) -> list[str]:
        """The other fluids' names, with dust2 before dust10."""
        ending = f"dens{self._ending}"
        names = {path.name.removesuffix(ending) for path in self._folder.glob(f"?*{ending}")} - {"gas"}
        plain = (name for name in names if name.isidentifier())
        return sorted(plain, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))

    def centres(self, block: Block) -> list[Floats]:
        middles = (
            (x[1:] + x[:-1])[cells.start : cells.stop] / 2 for x, cells in zip(self.faces, block, strict=True)
        )
        return list(np.meshgrid(*middles, indexing="ij", sparse=True))


def _frame_rate(files: _Files) -> float:
    if files.geometry == "cartesian" or not files.path("gasvx").exists():
        return 0.0
    if (rate := files.run.frame_rate()) is None:
        rate = files.run.value("OMEGAFRAME", 0)
        warn(
            f"The frame of {files.path('gasdens')} follows a planet, so the azimuthal velocity rests on the "
            f"OMEGAFRAME of {rate:g} in variables.par. Put the run's summary or planet0.dat beside it.",
            AssumptionWarning,
        )
    return rate


def _fluid(files: _Files, name: str, prefix: str, rate: float) -> dict[str, tuple[str, Reader]]:
    """A fluid's density, and its velocity in the inertial frame."""
    velocity, azimuth = files.vector(f"{name}v"), files.letters.index("x")
    if rate and (rotating := velocity.get(azimuth)):

        def inertial(block: Block) -> Floats:
            r, theta, _ = files.centres(block)
            return rotating(block) + rate * (r * np.sin(theta) if files.geometry == "spherical" else r)

        velocity[azimuth] = inertial
    fields = {f"{prefix}VX{axis + 1}": ("code_velocity", read) for axis, read in velocity.items()}
    return {f"{prefix}RHO": ("code_density", files.array(f"{name}dens")), **fields}


def _likely_equation(files: _Files) -> tuple[str, bool]:
    """Guess the equation of state, and say whether it is certain, for a run without a summary.

    It is the one under which gasenergy comes nearer to the disk's sound speed in variables.par.
    """
    run = files.run
    if files.geometry == "cartesian" or not run.value("ASPECTRATIO", 0):
        return "ISOTHERMAL", False
    row = (range(files.shape[0]), *(range(n // 2, n // 2 + 1) for n in files.shape[1:]))
    rho, energy, r = files.array("gasdens")(row), files.array("gasenergy")(row), files.centres(row)[0]
    with np.errstate(all="ignore"):
        disk = run.value("ASPECTRATIO") ** 2 * r ** (2 * run.value("FLARINGINDEX", 0) - 1)
        isothermal, adiabatic = (
            np.median(np.abs(np.log(squared / disk)))
            for squared in (energy**2, (run.value("GAMMA", 5 / 3) - 1) * energy / rho)
        )
    return ("ADIABATIC", False) if adiabatic < isothermal else ("ISOTHERMAL", bool(isothermal < 1e-5))


def _equation(files: _Files, given: str | None) -> tuple[str, bool]:
    """The equation of state, and whether that is certain."""
    if given is not None:
        if str(given).upper() not in EQUATIONS:
            raise ValueError(f"eos is {given!r}. Choose from {', '.join(EQUATIONS).lower()}.")
        return given.upper(), True
    stated = next((name for name in EQUATIONS if name in files.run.options), None)
    return (stated, True) if stated else _likely_equation(files)


def _pressure(files: _Files, equation: str) -> Reader:
    rho, energy = files.array("gasdens"), files.array("gasenergy")
    if equation == "ISOTHERMAL":
        return lambda block: rho(block) * energy(block) ** 2
    gamma = files.run.value("GAMMA")
    if equation == "ADIABATIC":
        return lambda block: (gamma - 1) * energy(block)
    return lambda block: energy(block) * rho(block) ** gamma


def read_output(path: Path, run: Run, geometry: str | None, eos: str | None) -> RawOutput:
    rank = re.search(r"_(\d+)\.dat$", path.name)
    if rank and (int(rank[1]) or path.with_name(f"gasdens{run.number}_1.dat").exists()):
        raise ValueError(
            f"{path} holds one process's part of the mesh, and the files do not say which. Merge the parts: "
            f"run fargo3d on as many processes with -s {run.number} -m."
        )
    if rank and "WRITEGHOSTS" in run.options:
        raise ValueError(f"{path} holds ghost cells. Write it again with a build that lacks WRITEGHOSTS.")
    files = _Files(path, run, geometry)
    rate, dust = _frame_rate(files), files.dust()
    fields = _fluid(files, "gas", "", rate)
    for number, name in enumerate(dust):
        fields |= _fluid(files, name, f"Dust{number}_", rate)
    field = files.vector("b")
    for axis in {0, 1, 2} - field.keys() if field else ():
        files.array(f"b{files.letters[axis]}")  # an MHD run has all three, so this names the missing file
    fields |= {f"BX{axis + 1}": ("code_magnetic", read) for axis, read in field.items()}
    parameters = {"dust fluids": dust, "OMEGAFRAME": rate, "periodicity": files.wraps}
    parameters["axes"] = files.letters
    if files.path("gasenergy").exists():
        equation, is_certain = _equation(files, eos)
        fields["PRS"] = ("code_pressure", _pressure(files, equation))
        parameters["eos"] = equation if is_certain else f"probably {equation}"
    return RawOutput(files.geometry, files.faces, files.order, fields, run.time, parameters)
