"""A yt front end for a `RawOutput`. It overrides private names of yt, which its tests list.

The mesh is split into grids, so that a slice or a profile holds only a part of it in memory. Importing this
module imports yt.
"""

import itertools
import math
import weakref
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from yt.data_objects.index_subobjects.stretched_grid import StretchedGrid
from yt.data_objects.static_output import Dataset
from yt.fields.field_info_container import FieldInfoContainer
from yt.fields.magnetic_field import setup_magnetic_field_aliases
from yt.geometry.api import Geometry
from yt.geometry.grid_geometry_handler import GridIndex
from yt.utilities.io_handler import BaseIOHandler

from yt_thermion.arrays import Floats, Integers
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.datasets.negative_azimuth import HANDLERS
from yt_thermion.datasets.raw_arrays import Block, RawOutput
from yt_thermion.datasets.yt_private import prepare_grid

GRID_CELLS = 2**17

_ALIASES = {"RHO": ["density"], "PRS": ["pressure"]}
_ALIASES |= {f"VX{k}": [f"velocity_{axis}"] for k, axis in enumerate("xyz", 1)}
_ANGLES = {"polar": (1,), "cylindrical": (2,), "spherical": (1, 2)}
_UNITS = {"length": "cm", "mass": "g", "time": "s", "velocity": "cm/s", "density": "g/cm**3", "magnetic": "G"}


def _rounded(faces: Floats, is_angle: bool, is_colatitude: bool) -> Floats:
    """Round the faces so that yt's sums of widths are exact.

    Otherwise a slice along a face may find two layers of cells, or none.
    """
    if is_angle:  # the files give π to as few as seven digits
        right_angles = np.rint(faces / (np.pi / 2)) * (np.pi / 2)
        faces = np.where(
            np.abs(faces - right_angles) < min(1e-6, np.diff(faces).min() / 9), right_angles, faces
        )
    step = 2.0 ** (math.frexp(np.abs(faces).max())[1] - 50)
    steps = np.rint(faces / step)
    steps[0], steps[-1] = np.floor(faces[0] / step), np.ceil(faces[-1] / step)
    if is_colatitude and faces[-1] == np.pi / 2:  # so that a slice finds the midplane of half a disk
        steps[-1] += 1
    return np.asarray(steps * step)


def _blocks(shape: Sequence[int], order: Sequence[int]) -> list[Block]:
    """Split the mesh into blocks that span the file's fastest axis, and are about square in the others."""
    slow, middle, fast = order
    rows = max(1, GRID_CELLS // shape[fast])
    sides = {fast: shape[fast], slow: min(shape[slow], max(math.isqrt(rows), rows // shape[middle]))}
    sides[middle] = rows // sides[slow]

    def parts(axis: int) -> Iterator[range]:
        count = math.ceil(shape[axis] / sides[axis])
        return itertools.starmap(
            range, itertools.pairwise(k * shape[axis] // count for k in range(count + 1))
        )

    return list(itertools.product(*map(parts, range(3))))


class RawGrid(StretchedGrid):
    _id_offset = 0

    def __init__(self, number: int, block: Block, index: Any) -> None:
        widths = [
            np.diff(x[cells.start : cells.stop + 1]) for x, cells in zip(index.ds.faces, block, strict=True)
        ]
        super().__init__(number, widths, index=index)
        self.block, self.start_index = block, np.array([cells.start for cells in block], np.int64)
        self.Parent, self.Level = None, 0
        self.Children: list[Any] = []


class RawIO(BaseIOHandler):
    def io_iter(self, chunks: Iterable[Any], fields: Sequence[FieldKey]) -> Iterator[tuple[Any, ...]]:
        for chunk in chunks:
            for grid, field in itertools.product(chunk.objs, fields):
                yield field, grid, self.ds.output.fields[field[1]][1](grid.block)


class RawIndex(GridIndex):
    grid = RawGrid
    _grid_chunksize = 1

    def __init__(self, ds: Any, dataset_type: str) -> None:
        self.dataset_type, self.dataset = dataset_type, weakref.proxy(ds)
        self.index_filename, self.directory = ds.filename, ds.directory
        self.blocks = _blocks([len(x) - 1 for x in ds.faces], ds.output.order)
        super().__init__(ds, dataset_type)

    def _setup_data_io(self) -> None:
        self.io = RawIO(self.dataset)

    def _detect_output_fields(self) -> None:
        self.field_list = [(self.dataset_type, name) for name in self.ds.output.fields]

    def _count_grids(self) -> None:
        self.num_grids = len(self.blocks)

    def _parse_index(self) -> None:
        for axis, faces in enumerate(self.ds.faces):
            ends = np.array([(block[axis].start, block[axis].stop) for block in self.blocks]).T
            self.grid_left_edge.d[:, axis], self.grid_right_edge.d[:, axis] = faces[ends]
            self.grid_dimensions[:, axis] = ends[1] - ends[0]
        self.max_level = 0

    def _populate_grid_objects(self) -> None:
        self.grids = np.empty(self.num_grids, object)
        for number, block in enumerate(self.blocks):
            self.grids[number] = grid = RawGrid(number, block, self)
            prepare_grid(grid)

    # yt's own versions of the next three take all cells to be of one size.

    def _icoords_to_fcoords(
        self, icoords: Integers, ires: Integers, axes: Sequence[int] | None = None
    ) -> tuple[Floats, Floats]:
        pairs = list(zip(axes or range(3), icoords.T, strict=True))
        low, high = (np.column_stack([self.ds.faces[axis][i + up] for axis, i in pairs]) for up in (0, 1))
        return (low + high) / 2, high - low

    def _find_field_values_at_points(self, fields: Any, coords: Any) -> Any:
        from yt.funcs import iter_fields

        points = [self.ds.point(place) for place in self.ds.arr(coords, "code_length").to("code_length")]
        found = [
            self.ds.arr([next(iter(point[field].d), np.nan) for point in points], points[0][field].units)
            for field in iter_fields(fields)
        ]
        return found[0] if len(found) == 1 else found

    def get_smallest_dx(self) -> Any:
        return self.ds.quan(min(np.diff(x).min() for x in self.ds.faces), "code_length")


class RawFields(FieldInfoContainer):
    def __init__(self, ds: Any, field_list: Sequence[FieldKey], slice_info: Any = None) -> None:
        self.known_other_fields = tuple(
            (name, (unit, _ALIASES.get(name, []), None)) for name, (unit, _) in ds.output.fields.items()
        )
        super().__init__(ds, field_list, slice_info)

    def setup_fluid_fields(self) -> None:
        setup_magnetic_field_aliases(self, self.ds.dataset_type, ["BX1", "BX2", "BX3"])


class RawDataset(Dataset):
    _index_class = RawIndex
    _field_info_class = RawFields
    default_units = {f"{name}_unit": unit for name, unit in _UNITS.items()}  # noqa: RUF012 (as in yt)

    def __init__(self, filename: str, dataset_type: str, output: RawOutput, **keywords: Any) -> None:
        self.output = output
        self.fluid_types = (*Dataset.fluid_types, dataset_type)
        super().__init__(filename, dataset_type, **keywords)

    @classmethod
    def recognises(cls, filename: str) -> bool:
        return False

    @abstractmethod
    def true_units(self) -> Mapping[str, float]:
        """The run's units in cgs, as far as they are known."""

    @abstractmethod
    def wraps(self) -> Sequence[bool]:
        """For each axis, whether it is periodic."""

    @cached_property
    def faces(self) -> list[Floats]:
        geometry = self.output.geometry
        return [
            _rounded(x, axis in _ANGLES.get(geometry, ()), (geometry, axis) == ("spherical", 1))
            for axis, x in enumerate(self.output.faces)
        ]

    @classmethod
    def _is_valid(cls, filename: str, *arguments: Any, **keywords: Any) -> bool:
        return cls.recognises(filename)

    def _parse_parameter_file(self) -> None:
        self.parameters.update(self.output.parameters)
        self.geometry, self.current_time = Geometry(self.output.geometry), self.output.time
        self.domain_left_edge, self.domain_right_edge = (
            np.array([x[k] for x in self.faces]) for k in (0, -1)
        )
        self.domain_dimensions = np.array([len(x) - 1 for x in self.faces])
        # yt selects all cells in a slice across an axis beyond this count, so earlier one-cell axes count.
        self.dimensionality = int(max(np.flatnonzero(self.domain_dimensions > 1), default=0)) + 1
        self.refine_by, self._periodicity = 2, tuple(map(bool, self.wraps()))
        self.cosmological_simulation = 0
        self.current_redshift = self.omega_lambda = self.omega_matter = self.hubble_constant = 0.0

    def _setup_coordinate_handler(self, axis_order: Any) -> None:
        super()._setup_coordinate_handler(axis_order)
        geometry = self.output.geometry
        if geometry in HANDLERS and self.faces[_ANGLES[geometry][-1]][0] < 0:
            self.coordinates = HANDLERS[geometry](self)

    def _set_code_unit_attributes(self) -> None:
        sizes = dict.fromkeys(("length", "mass", "time"), 1.0) | dict(self.true_units())
        for name in _UNITS.keys() & sizes.keys():
            setattr(self, f"{name}_unit", self.quan(sizes[name], _UNITS[name]))
        self.velocity_unit = self.length_unit / self.time_unit
        if "magnetic" not in sizes:
            self.magnetic_unit = self.quan(1.0, "G")
