"""A .dbl or .flt output, with the grid.out and the dbl.out or flt.out that say what it holds.

write_data.c writes each variable in turn, with x1 fastest. A staggered one has a face more along its axis.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.text import read_needed
from yt_thermion.datasets.raw_arrays import RawArray, RawOutput, Reader, centred, check_faces, check_size
from yt_thermion.errors import keyword

NAME = re.compile(r"(.+)\.(\d+)\.(dbl|flt)")

_GEOMETRIES = ("cartesian", "cylindrical", "polar", "spherical")  # each has yt's order of axes
_ORDER = (2, 1, 0)
_LINE = re.compile(
    r"\s*(\d+)\s+([-+]?\d+\.?\d*(?:e[-+]?\d+)?)\s+\S+\s+\d+\s+(single_file|multiple_files)\s+(little|big)\s(.+)",
    re.IGNORECASE,
)
_STAGGERED = re.compile(r"[BE]X([123])S")
# PLUTO's own variables, by their unit. They get yt_idefix's names, in capitals.
_VARIABLES = {
    "code_density": "RHO(_D)?",
    "code_pressure": "PRS|ENR",
    "code_velocity": "VX[123](_D)?",
    "code_magnetic": "BX[123]S?",
    "": r"TR\d+|[AE]X[123]S?|FR[123]|P[SH]I_GLM|ENTROPY|CRG",
}


class _Line(NamedTuple):
    time: float
    is_single: bool
    endian: str
    variables: list[str]


def _line_of(log: Path, number: int) -> _Line:
    """The log's last line for this output, since a restart may have written it again."""
    found, following = None, 0
    for match in filter(None, map(_LINE.fullmatch, read_needed(log).splitlines())):
        # A restart overwrites old lines, which can clip the first digit off the next old line's number.
        is_clipped = str(following)[1:] == match[1]
        if int(match[1]) == number and not (is_clipped and found):
            found = _Line(
                float(match[2]), match[3].lower() == "single_file", match[4].lower(), match[5].split()
            )
        following = int(match[1]) + 1
    if not found or not found.variables:
        raise ValueError(
            f"{log} has no whole line for output {number}, so its variables are not known. Copy it from the "
            "run again."
        )
    return found


def _faces_in(path: Path, text: str) -> tuple[Floats, ...]:
    """grid.out lists each axis's number of cells, and then each cell's index and two faces."""
    words, axes = re.sub(r"#.*", "", text).split(), []
    try:
        if "e" in words[-2] and "e" not in words[-1]:  # The last number was cut short.
            words.pop()
        for _ in range(3):
            end = 1 + 3 * int(words[0])
            cells, words = np.array(words[1:end], float).reshape(int(words[0]), 3), words[end:]
            faces = np.append(cells[:, 1], cells[-1, 2])
            if not np.allclose(cells[:, 2], faces[1:], rtol=0, atol=1e-6 * np.abs(faces).max()):
                raise ValueError
            axes.append(faces)
    except (IndexError, ValueError):
        raise ValueError(
            f"{path} is cut short or damaged along x{len(axes) + 1}, or is older than PLUTO 4. "
            "Copy it from the run again."
        ) from None
    # An axis that the run does not use may have been given no width.
    return tuple(check_faces(x + np.arange(2) if len(x) == 2 and x[0] == x[1] else x, path) for x in axes)


def _geometry_in(path: Path, text: str, given: str | None) -> str:
    stated = re.search(r"(?i)GEOMETRY:\s*(\w+)", text)
    geometry = str(given or (stated and stated[1])).lower()
    if geometry not in _GEOMETRIES:
        raise ValueError(
            f"The geometry of {path} is not known. Pass {keyword('geometry')} one of "
            f"{', '.join(_GEOMETRIES)}."
        )
    return geometry


def _arrays(path: Path, line: _Line, cells: tuple[int, ...]) -> dict[str, RawArray]:
    stem, number, ending = path.name.rsplit(".", 2)
    if stem not in (["data"] if line.is_single else line.variables):
        example = "data" if line.is_single else line.variables[0]
        raise ValueError(f"{ending}.out does not list {path.name}. Load {example}.{number}.{ending}.")
    dtype = np.dtype(("<" if line.endian == "little" else ">") + ("f8" if ending == "dbl" else "f4"))
    mesh, sources = f"on {' × '.join(map(str, cells))} cells", f"grid.out and {ending}.out"
    arrays, offset = {}, 0
    for name in line.variables:
        staggered = _STAGGERED.fullmatch(name.upper())
        shape = tuple(n + bool(staggered and int(staggered[1]) == k) for k, n in enumerate(cells, 1))
        file = path if line.is_single else path.with_name(f"{name}.{number}.{ending}")
        arrays[name] = RawArray(file, offset, dtype, shape, _ORDER)
        if line.is_single:
            offset += arrays[name].size
        else:
            check_size(file, arrays[name].size, f"the values of {name} {mesh}", sources)
    if line.is_single:
        check_size(path, offset, f"{', '.join(arrays)} {mesh}", sources)
    return arrays


def read_output(path: Path, geometry: str | None) -> RawOutput:
    _, number, ending = path.name.rsplit(".", 2)
    grid = path.with_name("grid.out")
    text, line = read_needed(grid), _line_of(path.with_name(f"{ending}.out"), int(number))
    faces = _faces_in(grid, text)
    fields: dict[str, tuple[str, Reader]] = {}
    for name, array in _arrays(path, line, tuple(len(x) - 1 for x in faces)).items():
        unit = next((unit for unit, known in _VARIABLES.items() if re.fullmatch(known, name.upper())), None)
        read: Reader = array
        if staggered := _STAGGERED.fullmatch(name.upper()):
            read = centred(array, int(staggered[1]) - 1, faces[int(staggered[1]) - 1])
        fields[name if unit is None else name.upper()] = (unit or "", read)
    for name in ("BX1", "BX2", "BX3"):
        if f"{name}S" in fields:
            fields.setdefault(name, fields[f"{name}S"])
    return RawOutput(_geometry_in(grid, text, geometry), faces, _ORDER, fields, line.time, {})
