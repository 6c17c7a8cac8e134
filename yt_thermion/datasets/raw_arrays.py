"""Arrays in binary files that have no header, read a block at a time. Every shape is along yt's axes."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats

Block = tuple[range, ...]  # the cells along each axis
Reader = Callable[[Block], Floats]


@dataclass(frozen=True)
class RawArray:
    path: Path
    offset: int  # in bytes
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    order: tuple[int, ...]  # the axes, from the slowest in the file to the fastest

    @property
    def size(self) -> int:
        """The size in bytes."""
        return math.prod(self.shape) * self.dtype.itemsize

    def __call__(self, block: Block) -> Floats:
        """Read a block. A memory map would keep every page that it touched in the resident memory."""
        planes, rows, columns = (block[axis] for axis in self.order)
        _, height, width = (self.shape[axis] for axis in self.order)
        values = np.empty((len(planes), len(rows), width), self.dtype)
        with self.path.open("rb") as file:
            for plane, k in zip(values, planes, strict=True):
                file.seek(self.offset + (k * height + rows.start) * width * self.dtype.itemsize)
                if file.readinto(plane.data) < plane.nbytes:
                    raise OSError(f"{self.path} has become shorter since it was loaded. Load it again.")
        wanted = values[..., columns.start : columns.stop]
        return wanted.transpose(np.argsort(self.order)).astype(np.float64, order="C")


def check_size(path: Path, expected: int, contents: str, source: str) -> None:
    """Raise unless the file has the expected size. `contents` is what the files in `source` say it holds."""
    if not path.is_file():
        raise FileNotFoundError(f"{path} is missing. Copy it from the run: it is part of this output.")
    if (size := path.stat().st_size) != expected:
        cause = "It was cut short, or is" if size < expected else "It is"
        raise ValueError(
            f"{path} has {size:,} bytes, but {contents} take {expected:,}. {cause} from another run than "
            f"{source}. Copy them from the run again."
        )


def check_faces(faces: Floats, path: Path) -> Floats:
    if len(faces) < 2 or not np.isfinite(faces).all() or not (np.diff(faces) > 0).all():
        raise ValueError(f"The faces in {path} do not increase. Copy it from the run again.")
    return faces


def centred(stored: RawArray, axis: int, faces: Floats, wraps: bool = False) -> Reader:
    """The mean of each cell's two faces along `axis`.

    If the file lacks the last face, a periodic axis (`wraps`) takes the first. Any other extrapolates it.
    """
    count = stored.shape[axis]

    def read(block: Block) -> Floats:
        def on_faces(start: int, stop: int) -> Floats:
            return np.moveaxis(stored((*block[:axis], range(start, stop), *block[axis + 1 :])), axis, 0)

        values = on_faces(block[axis].start, min(block[axis].stop + 1, count))
        if block[axis].stop == count:
            if wraps or count == 1:
                last = on_faces(0, 1)
            else:
                before, widths = on_faces(count - 2, count - 1), np.diff(faces[-3:])
                last = values[-1] + (values[-1] - before) * widths[1] / widths[0]
            values = np.concatenate([values, last])
        return np.moveaxis(0.5 * (values[1:] + values[:-1]), 0, axis)

    return read


class RawOutput(NamedTuple):
    """One output of a code that has a single mesh, which may be stretched along each axis."""

    geometry: str  # as yt names it
    faces: tuple[Floats, ...]
    order: tuple[int, ...]  # as in `RawArray`
    fields: Mapping[str, tuple[str, Reader]]  # by name: the unit, and the values at the cells' centres
    time: float
    parameters: Mapping[str, Any]
