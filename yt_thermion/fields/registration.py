"""Adding our fields to a dataset, and removing those of an earlier call."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.datasets.inspection import (
    OURS,
    FieldKey,
    is_fake,
    sph_type,
    stored_inputs,
    unfiltered_type,
    warn_once,
    warned_topics,
)
from yt_thermion.datasets.yt_private import forget_resolved_fields, is_copied_by_filter, unlocked
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.projectable import projectable
from yt_thermion.fields.sharing import SharedSolve
from yt_thermion.fields.table import Field
from yt_thermion.inputs.columns import forget_users_columns
from yt_thermion.quantities import with_unit

DIAGNOSTICS = "diagnostics"  # the family of the fields of `add_diagnostics`


class _Owner(NamedTuple):
    """Marks yt's record of a field as ours. Its aliases carry the same."""

    base_type: str  # the field type that holds the function
    suffix: str
    shared: SharedSolve | None = None
    add_again: Callable[[], object] | None = None  # repeats a call that depends on `add_fields`
    family: str = ""  # "" for `add_fields`; a call of any other family replaces only that family's fields
    details: Any = None  # what the call decided, for `describe` and `methods`


def _with_originals(ds: Any, key: FieldKey) -> list[FieldKey]:
    """`key`, and each field that a particle filter copied it from."""
    if is_copied_by_filter(ds, key):
        return [key, *_with_originals(ds, (ds.known_filters[key[0]].filtered_type, key[1]))]
    return [key]


def _owner(ds: Any, key: FieldKey) -> _Owner | None:
    return getattr(ds.field_info.get(_with_originals(ds, key)[-1]), OURS, None)


def _is_replaced_by(ds: Any, key: FieldKey, new: _Owner) -> bool:
    """A filter's own fields also replace all that it inherited, so that no two models mix."""
    old = _owner(ds, key)
    if old is None or old.suffix != new.suffix:
        return False
    depends_on_it = old.add_again and not new.family
    if old.family != new.family and not depends_on_it:
        return False
    return new.base_type in (old.base_type, *(kind for kind, _ in _with_originals(ds, key)))


def _field_function(entry: Field, name: str, shared: SharedSolve) -> Callable[[Any, Any], Any]:
    def function(field: Any, data: Any) -> Any:
        if is_fake(data):
            shared.setup.read(data)
            values = np.ones(data[shared.setup.template].shape)
        else:
            with unlocked(data):
                values = np.array(entry.value(shared.cells_for(data, name), data), dtype=np.float64)
        return with_unit(values, entry.unit, data.ds.unit_registry)

    return function


def solve_of(ds: Any, ftype: str, suffix: str, caller: str) -> SharedSolve:
    owner = _owner(ds, (ftype, f"eta_ohm{suffix}")) if hasattr(ds, "field_info") else None
    if owner is None or owner.shared is None or owner.suffix != suffix:
        raise ValueError(
            f"{caller} follows add_fields. Call th.add_fields(ds) first, "
            f"with ftype={ftype!r} and suffix={suffix!r}."
        )
    return owner.shared


def setup_of(ds: Any, ftype: str, suffix: str, caller: str) -> Setup:
    """What the call of `add_fields` with this type and suffix decided."""
    return solve_of(ds, ftype, suffix, caller).setup


def details_of(ds: Any, ftype: str, name: str, suffix: str) -> Any:
    """The `details` of the call that added this field, or None if none of ours did."""
    owner = _owner(ds, (ftype, name + suffix))
    return owner.details if owner and owner.suffix == suffix else None


@contextmanager
def unchanged_on_failure(ds: Any) -> Iterator[None]:
    tables = [ds.field_info, ds.field_info.field_aliases, ds.field_dependencies, warned_topics(ds)]
    copies, derived = [dict(table.items()) for table in tables], list(ds.derived_field_list)
    try:
        yield
    except BaseException:
        for table, copy in zip(tables, copies, strict=True):
            for key in set(table.keys()) - copy.keys():
                del table[key]
            for key, value in copy.items():
                table[key] = value
        ds.derived_field_list = derived
        forget_resolved_fields(ds)
        raise


def _taken(ds: Any, ftype: str, name: str, suffix: str) -> FieldKey | None:
    """The dataset's field of this name, unless a call with this suffix would replace it."""
    for key in ((ftype, name), (sph_type(ds, ftype), name)):
        owner = _owner(ds, key)
        if key in ds.field_info and (owner is None or owner.suffix != suffix):
            return key
    return None


def free_fields(
    ds: Any, ftype: str, fields: list[Field], suffix: str, hint: str = "Keep both with a suffix"
) -> list[Field]:
    """The fields whose names are free. A name that is taken raises, or warns if it may be skipped."""
    free = []
    for field in fields:
        key = _taken(ds, ftype, field.name + suffix, suffix)
        advice = f'{hint}, such as suffix="_new".'
        if key is None:
            free.append(field)
        elif field.skipped_if_taken:
            warn_once(ds, f"has {key}", f"it already has a field {key}, so ours is left out. {advice}")
        else:
            raise ValueError(f"The dataset already has a field {key}. {advice}")
    return free


def _circular_input_error(key: object) -> ValueError:
    return ValueError(
        f"An input reads {key}, which this call would replace or has yet to make. Call add_fields first "
        'without that input, and give this call a suffix, such as suffix="_2".'
    )


def check_not_circular(
    ds: Any, ftype: str, suffix: str, inputs: Iterable[FieldKey], family: str = ""
) -> None:
    owner = _Owner(sph_type(ds, ftype), suffix, family=family)
    for key in inputs:
        if _is_replaced_by(ds, key, owner):
            raise _circular_input_error(key)


@contextmanager
def explaining_circular_inputs(names: list[str]) -> Iterator[None]:
    """Explain the error if an input reads one of these fields before it exists."""
    from yt.utilities.exceptions import YTFieldNotFound

    try:
        yield
    except YTFieldNotFound as error:
        if (error.field[-1] if isinstance(error.field, tuple) else error.field) in names:
            raise _circular_input_error(error.field) from None
        raise


def _remove(ds: Any, owner: _Owner) -> None:
    ours = {key for key in ds.field_info if _is_replaced_by(ds, key, owner)}
    if not ours:
        return
    for key in ours:
        del ds.field_info[key]
        ds.field_info.field_aliases.pop(key, None)
        ds.field_dependencies.pop(key, None)
    ds.derived_field_list = [key for key in ds.derived_field_list if key not in ours]
    forget_resolved_fields(ds)
    forget_users_columns(ds)

    # Any derived field may depend on ours. Stored ones stay, since a user may have edited them.
    stored = set(ds.field_list)
    stored |= {alias for alias, source in ds.field_info.field_aliases.items() if source in stored}
    for grid in getattr(ds.index, "grids", ()):
        for key in grid.field_data.keys() - stored:
            del grid.field_data[key]


def _share_with_filters(ds: Any, parent: str, names: list[str], skippable: Collection[str] = ()) -> None:
    """yt copies fields to a particle filter only when the filter is added."""
    for particle_filter in ds.known_filters.values():
        if particle_filter is None or particle_filter.filtered_type != parent:
            continue
        lacking = [name for name in names if (particle_filter.name, name) not in ds.field_info]
        if set(names).difference(lacking, skippable):
            continue  # it has a model of its own
        for name in lacking:
            source, copy = (parent, name), (particle_filter.name, name)
            ds.field_info[copy] = particle_filter.wrap_func(source, ds.field_info[source])
            ds.field_dependencies[copy] = ds.field_dependencies[source]
            ds.derived_field_list.append(copy)
        _share_with_filters(ds, particle_filter.name, lacking, skippable)


def alias_for_filters(ds: Any, ftype: str, names: Iterable[str]) -> None:
    """A filter on SPH "gas" lacks the fields that yt keeps on the particle type alone."""
    root = unfiltered_type(ds, ftype)
    base_type = sph_type(ds, root)
    if base_type == root or root == ftype:
        return
    lent = [
        name for name in names if (base_type, name) in ds.field_info and (root, name) not in ds.field_info
    ]
    for name in lent:
        ds.field_info.alias((root, name), (base_type, name))
        ds.field_dependencies.update(ds.field_info.check_derived_fields([(root, name)])[0])
    _share_with_filters(ds, root, lent)


def _label(field: Field, suffix: str) -> str:
    """The label includes the suffix, so that two models can share a plot."""
    tag = suffix.strip("_").replace("_", r"\_").replace("-", "{-}").replace("+", "{+}")
    return rf"${field.label}\ \mathrm{{[{tag}]}}$" if tag else f"${field.label}$"


def _add(ds: Any, ftype: str, field: Field, owner: _Owner, shared: SharedSolve) -> None:
    base_type, name = owner.base_type, field.name + owner.suffix
    field = field._replace(unit=projectable(ds, field.unit))
    ds.field_info.add_field(
        (base_type, name),
        _field_function(field, name, shared),
        "particle" if base_type in ds.particle_types else "cell",
        units=field.unit,
        display_name=_label(field, owner.suffix),
        force_override=True,
    )
    if base_type != ftype:
        ds.field_info.alias((ftype, name), (base_type, name), units=field.unit)
    for kind in (base_type, ftype):
        ds.field_info[kind, name].take_log = field.take_log
        setattr(ds.field_info[kind, name], OURS, owner)


def register_early(ds: Any, ftype: str, suffix: str, field: Field, setup: Setup) -> set[FieldKey]:
    """Add one field now, so that the call's other inputs can read it. `register` must follow."""
    shared, base_type = SharedSolve(ds, setup), sph_type(ds, ftype)
    keys = {(kind, field.name + suffix) for kind in (base_type, ftype)}
    for key in keys:
        ds.field_info.pop(key, None)
    _add(ds, ftype, field, _Owner(base_type, suffix, shared), shared)
    return keys


def register(
    ds: Any,
    ftype: str,
    suffix: str,
    fields: list[Field],
    setup: Setup,
    add_again: Callable[[], object] | None = None,
    own_setups: Mapping[str, Setup] | None = None,
    family: str = "",
    details: Any = None,
) -> list[FieldKey]:
    """Replace the fields of any earlier call. A field that other fields' inputs read is in `own_setups`."""
    if not fields:
        return []
    # yt smooths SPH data only for fields of the particle type, which "gas" then aliases.
    base_type = sph_type(ds, ftype)
    shared = solve_of(ds, ftype, suffix, "") if add_again else SharedSolve(ds, setup)
    own = {name: SharedSolve(ds, one) for name, one in (own_setups or {}).items()}
    owner = _Owner(base_type, suffix, shared, add_again, family, details)
    replaced = (
        _owner(ds, key) for key in ds.field_info if key[0] == ftype and _is_replaced_by(ds, key, owner)
    )
    dependent_calls = {
        old.family: old.add_again for old in replaced if old and old.add_again and old.base_type == base_type
    }
    types = list(dict.fromkeys((base_type, ftype)))
    names = [field.name + suffix for field in fields]

    _remove(ds, owner)
    for field in fields:
        _add(ds, ftype, field, owner, own.get(field.name, shared))

    # SharedSolve reads the inputs, since yt would read declared dependencies again for each field.
    # Particle fields declare one dependency, which tells covering grids to smooth them.
    keys = [(kind, name) for kind in types for name in names]
    dependencies = ds.field_info[keys[0]].get_dependencies(ds=ds)
    dependencies.requested = stored_inputs(ds, setup.template) if base_type in ds.particle_types else set()
    ds.field_dependencies.update(dict.fromkeys(keys, dependencies))
    ds.derived_field_list = sorted({*ds.derived_field_list, *keys})
    for kind in types:
        _share_with_filters(
            ds, kind, names, [field.name + suffix for field in fields if field.skipped_if_taken]
        )
    # The diagnostics go last, since their inputs may read the other fields.
    for name in () if add_again else sorted(dependent_calls, key=lambda name: name == DIAGNOSTICS):
        dependent_calls[name]()
    return [(ftype, name) for name in names]
