"""Every private name of yt that we use. Its tests say which one a new release broke."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def function_of(ds: Any, field: tuple[str, str]) -> Any:
    """The function behind a field, through any aliases."""
    function = ds.field_info[field]._function
    while hasattr(function, "alias_name"):
        function = ds.field_info[function.alias_name]._function
    return function


def sph_types(ds: Any) -> tuple[str, ...]:
    return tuple(getattr(ds, "_sph_ptypes", ()))


def is_copied_by_filter(ds: Any, field: tuple[str, str]) -> bool:
    return bool(getattr(ds.field_info.get(field), "_inherited_particle_filter", False))


def forget_resolved_fields(ds: Any) -> None:
    """yt remembers which names exist, and `ds.r` what it has read."""
    ds._determined_fields.clear()
    vars(ds.r).pop("all_data", None)


@contextmanager
def unlocked(data: Any) -> Iterator[None]:
    """Let a container read more fields. yt locks it while it computes derived fields."""
    locked, data._locked = getattr(data, "_locked", False), False
    try:
        yield
    finally:
        data._locked = locked


def magnetic_factor(ds: Any) -> float | None:
    """4π for Gaussian fields and 1 for Lorentz-Heaviside ones, in front ends that offer both."""
    return getattr(ds, "_magnetic_factor", None)


def unit_base(ds: Any) -> dict[str, Any]:
    """The `unit_base` that a Gadget-like dataset was loaded with, and what yt added to it."""
    return dict(getattr(ds, "_unit_base", None) or {})


def _named_or_beside(ds: Any, named: str, default: str) -> Path:
    """yt_idefix finds no file if the folder holds two with the same extension, so we try the usual name."""
    return Path(named) if named and Path(named).is_file() else Path(ds.directory) / default


def input_file(ds: Any, default: str) -> Path:
    return _named_or_beside(ds, getattr(ds, "_inifile", ""), default)


def definitions_header(ds: Any, default: str) -> Path:
    return _named_or_beside(ds, ds._definitions_header, default)


def was_given_fields(ds: Any) -> bool:
    """Whether the user named a RAMSES output's variables."""
    return ds._fields_in_file is not None


def read_whole_array(ds: Any, name: str) -> Any:
    """An array of an Idefix dump, whatever its shape."""
    with open(ds.filename, "rb") as file:  # noqa: PTH123
        return ds.index.io._read_single_field(file, ds.index._field_offsets[name])


def set_nested_levels(ds: Any) -> None:
    """Make each grid of a stream dataset the only child of the one before."""
    for level in range(len(ds.stream_handler.levels)):
        ds.stream_handler.levels[level, 0], ds.stream_handler.parent_ids[level] = level, level - 1


def parts_of(data: Any) -> Sequence[Any] | None:
    """The grids, or domains of octs, from which a container lists its cells. None if it does so otherwise."""
    from yt.data_objects.selection_objects.data_selection_objects import YTSelectionContainer

    if type(data).fcoords is not YTSelectionContainer.fcoords or data._spatial:
        return None
    data.get_data()
    return list(data._current_chunk.objs)


@contextmanager
def narrowed_to(data: Any, grids: Sequence[Any], cells: int) -> Iterator[None]:
    """Make a container read only these grids. yt's own chunks hold one grid, or up to a thousand."""
    from yt.geometry.geometry_handler import YTDataChunk

    with data._chunked_read(YTDataChunk(data, "io", grids, cells)):
        yield


def prepare_grid(grid: Any) -> None:
    """Give a new grid of a front end its edges and cell widths, from the index."""
    grid._prepare_grid()
    grid._setup_dx()
