"""A dataset's column densities, for its leaf cells or particles. Each is computed once, at its first use."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.codes import code_of
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, check_fits
from yt_thermion.datasets.inspection import FieldKey, is_users_own, kept_with, unfiltered_type, warn_once
from yt_thermion.errors import InvalidCellWarning, keyword
from yt_thermion.inputs.density import find_density
from yt_thermion.inputs.dependencies import Dependencies
from yt_thermion.inputs.elements import check_has_positions
from yt_thermion.inputs.frame import frame_of, is_particles
from yt_thermion.mesh import columns, rays, sightlines
from yt_thermion.mesh.frame import Edge
from yt_thermion.mesh.leaves import Leaves, where_found
from yt_thermion.mesh.particles import SUPPORT, Particles, find_particles, index_particles
from yt_thermion.mesh.reading import read_leaves, sample

OfElements = Callable[[Integers], Floats]  # its last axis is the elements: leaf cells or particles

_BLOCK = 2**15
_USE_THE_ORIGINAL = "Use the original output, and save the fields that it gives."


class Columns(ABC):
    """The columns of one density field. Results are in cgs."""

    def __init__(self, code: Code, density: Source, fields: Sequence[FieldKey] = ()) -> None:
        self.code, self.frame, self.density = code, frame_of(code), density
        self.dependencies = Dependencies(code.ds, density.terms, fields)
        self._found: dict[Any, Floats] = {}

    @abstractmethod
    def _along(self, edge: Edge, threads: int | None, mirrors: Sequence[Edge]) -> Floats: ...

    @abstractmethod
    def _to_star(self, star: Floats, threads: int | None, mirrors: Sequence[Edge]) -> Floats: ...

    @abstractmethod
    def positions_and_widths(self, elements: Integers) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def sample(self, data: Any, ftype: str, of_elements: OfElements, shape: Sequence[int]) -> Floats: ...

    def along(self, edge: Edge, threads: int | None = None, mirrors: Sequence[Edge] = ()) -> Floats:
        """The columns towards an edge. Past each of the `mirrors`, a line runs through the gas's image."""
        if (key := (edge, *mirrors)) not in self._found:
            self._found[key] = self._along(edge, threads, mirrors)
        return self._found[key]

    def to_star(self, star: Floats, threads: int | None = None, mirrors: Sequence[Edge] = ()) -> Floats:
        if (key := (*star, *mirrors)) not in self._found:
            self._found[key] = self._to_star(star, threads, mirrors)
        return self._found[key]

    def distance(self, elements: Integers, star: Floats) -> Floats:
        """The distance to the star, but at least half of a cell, so that its own cell has a finite rate."""
        positions, widths = self.positions_and_widths(elements)
        return np.asarray(
            np.maximum(self.frame.distance(positions, star), widths / 2) * self.code.true_length()
        )

    def _valid_density(self, chunk: Any, shape: tuple[int, ...]) -> Floats:
        density = self.density.evaluate(chunk)
        check_fits(density, shape, "density")
        is_valid = np.isfinite(density) & (density >= 0)
        if not is_valid.all():
            self._warn(
                "density",
                "some cells have a negative or non-finite density, and every column through one is NaN. "
                f"Pass a {keyword('density')} without them.",
            )
        return np.broadcast_to(np.where(is_valid, density, np.nan), shape)

    def _warn(self, topic: str, message: str) -> None:
        warn_once(self.code.ds, f"columns' {topic}", message, InvalidCellWarning)


class MeshColumns(Columns):
    @cached_property
    def cells(self) -> tuple[Leaves, Floats]:
        """The leaves, and each one's density times the code's length unit."""
        length = self.code.true_length()
        return read_leaves(
            self.code.ds,
            self.frame,
            lambda chunk: self._valid_density(chunk, chunk["index", "ones"].shape) * length,
            prepare=self.dependencies.watch,
        )

    def _along(self, edge: Edge, threads: int | None, mirrors: Sequence[Edge]) -> Floats:
        if edge in mirrors:  # the column to the mirror, plus the whole column
            return 2 * self.along(edge) + self.along(edge.opposite)
        return self.along(edge) if mirrors else columns.along_axis(*self.cells, *edge)

    def _to_star(self, star: Floats, threads: int | None, mirrors: Sequence[Edge]) -> Floats:
        crossed = [edge for edge in mirrors if self.frame.is_beyond(edge, star)]
        return rays.to_star(*self.cells, star, threads, crossed)

    def positions_and_widths(self, elements: Integers) -> tuple[Floats, Floats]:
        centres, widths = self.cells[0].boxes(elements)
        return centres, self.frame.least_width(centres, widths)

    def sample(self, data: Any, ftype: str, of_elements: OfElements, shape: Sequence[int]) -> Floats:
        return sample(data, self.cells[0], of_elements, shape)


class ParticleColumns(Columns):
    def __init__(self, code: Code, density: Source) -> None:
        fields = {
            name: code.stored(f"particle_{name}", name) for name in ("smoothing_length", "mass", "density")
        }
        if lacking := [name for name, field in fields.items() if field is None]:
            advice = "Load the gas with them, or let ds.add_sph_fields() find them."
            raise ValueError(
                f"Columns need each particle's smoothing_length, mass and density, and {code.ftype!r} has no "
                f"{' or '.join(lacking)}. {_USE_THE_ORIGINAL if code.may_be_a_selection() else advice}"
            )
        super().__init__(code, density, [field for field in fields.values() if field])
        self._fields = fields
        self._images: dict[tuple[Edge, ...], tuple[Particles, Integers]] = {}
        code.check("kernel_support")

    def _positions(self, data: Any, ftype: str) -> Floats:
        field = code_of(self.code.ds, ftype).stored("particle_position", "position")
        return np.asarray(data[field].to_value("code_length"), np.float64).reshape(-1, 3)

    def _masses(self, chunk: Any) -> Floats:
        """Each particle's volume in code units, times the density in use, which may be that of dust."""
        mass, own = (chunk[self._fields[name]].astype(np.float64) for name in ("mass", "density"))
        with np.errstate(all="ignore"):
            volumes = mass.to_value("code_mass") / own.to_value("code_mass/code_length**3")
            masses = volumes * self._valid_density(chunk, mass.shape)
        return np.asarray(masses * self.code.true_length())

    def _rows(self, chunk: Any) -> Floats:
        smoothing = chunk[self._fields["smoothing_length"]].astype(np.float64).to_value("code_length")
        support = smoothing * self.code.kernel_support()
        positions, masses = self._positions(chunk, self.code.ftype), self._masses(chunk)
        has_kernel = np.isfinite(positions).all(axis=1) & np.isfinite(support) & (support > 0)
        has_mass = np.isfinite(masses) & (masses >= 0)
        if not has_kernel.all():
            self._warn(
                "kernels",
                "some particles have no valid position or smoothing_length. They add to no column, and "
                "their own columns are NaN.",
            )
        if not has_mass.all():
            self._warn(
                "density",
                "some particles have no valid mass or density, and every column through one is NaN.",
            )
        rows = np.column_stack([positions, support, np.where(has_mass, masses, np.nan)])
        return np.asarray(rows[has_kernel])

    @cached_property
    def tree(self) -> Particles:
        rows = map(self._rows, self.dependencies.watch(self.code.ds.all_data()).chunks([], "io"))
        return index_particles(np.concatenate([np.empty((0, 5)), *rows]))

    def _along(self, edge: Edge, threads: int | None, mirrors: Sequence[Edge]) -> Floats:
        tree, rows = self._with_images(mirrors)
        return sightlines.along_axis(tree, *edge, threads)[rows]

    def _to_star(self, star: Floats, threads: int | None, mirrors: Sequence[Edge]) -> Floats:
        tree, rows = self._with_images(mirrors)
        return sightlines.to_star(tree, star, threads)[rows]

    def _with_images(self, mirrors: Sequence[Edge]) -> tuple[Particles, Integers | slice]:
        """The kernels of the images extend across each plane, so they add to columns on this side too."""
        if not mirrors:
            return self.tree, slice(None)
        if (key := tuple(mirrors)) not in self._images:
            self._images[key] = sightlines.with_images(self.tree, self.frame, mirrors)
        return self._images[key]

    def positions_and_widths(self, elements: Integers) -> tuple[Floats, Floats]:
        rows = self.tree.table[elements]
        return rows[:, :3], rows[:, SUPPORT]

    def sample(self, data: Any, ftype: str, of_elements: OfElements, shape: Sequence[int]) -> Floats:
        rows = find_particles(self.tree, self._positions(data, ftype))
        blocks = np.array_split(rows, 1 + len(rows) // _BLOCK)
        return np.concatenate([where_found(of_elements, block) for block in blocks], axis=-1)


class ColumnsFor(Protocol):
    def __call__(self, data: Any = None) -> Columns:
        """The columns of the fields as they are defined now, with this container's field parameters."""


def _unfiltered(code: Code, density: Source, is_default: bool) -> tuple[Code, Source]:
    """A filter's particles are shielded by all the gas, so use the type that it was made from."""
    root = unfiltered_type(code.ds, code.ftype)
    if root == code.ftype:
        return code, density
    if is_default:
        whole = code_of(code.ds, root)
        return whole, find_density(whole, None, False)
    code.warn(
        f"columns of {code.ftype}",
        f"with {keyword('density')} given, the columns count only the particles of the filter "
        f"{code.ftype!r}. For all of them, pass ftype={root!r}: the filter then has the fields too.",
    )
    return code, density


def columns_of(code: Code, density: Source, is_default: bool, caller: str) -> ColumnsFor:
    """Calls that read the same field of the file share their columns. See `forget_users_columns`."""
    check_has_positions(code, caller)
    code, density = _unfiltered(code, density, is_default)
    field = density.terms[0].field
    is_from_file = len(density.terms) == 1 and field is not None and not is_users_own(code.ds, field)
    table = kept_with(code.ds, "columns" if is_from_file else "users_columns")
    key = (code.ftype, density.provenance if is_from_file else density)

    def current(data: Any = None) -> Columns:
        gas: Columns | None = table.get(key)
        if gas is None or (data is not None and not gas.dependencies.hold_for(data)):
            gas = table[key] = (ParticleColumns if is_particles(code) else MeshColumns)(code, density)
            if data is not None:
                gas.dependencies.hold_for(data)
        return gas

    current()  # raises any error now, and not when a field is read
    if code.may_be_a_selection():
        code.warn("saved columns", f"the columns count only the gas that was saved. {_USE_THE_ORIGINAL}")
    return current


def forget_users_columns(ds: Any) -> None:
    """A user's density may depend on our fields, so its columns are dropped when those are replaced."""
    kept_with(ds, "users_columns").clear()
