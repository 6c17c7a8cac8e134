"""Questions about a dataset's fields that are answered without reading any data."""

from typing import Any, TypeAlias

import unyt

from yt_thermion.datasets.yt_private import function_of, sph_types
from yt_thermion.errors import AssumptionWarning, probing, warn
from yt_thermion.quantities import Kind, scale_to

FieldKey: TypeAlias = tuple[str, str]

OURS = "_thermion_owner"  # an attribute that marks yt's record of each field that we added


def is_field_key(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and all(isinstance(part, str) for part in value)


def is_fake(data: Any) -> bool:
    """Whether `data` is the fake data with which yt finds out what a field reads."""
    return type(data).__name__ == "FieldDetector"


def fake_data(ds: Any) -> Any:
    from yt.fields.field_detector import FieldDetector

    return FieldDetector(nd=4, ds=ds)


def unit_of(ds: Any, field: FieldKey) -> unyt.Unit:
    spelled = ds.field_info[field].units
    if spelled is None:  # units="auto", and not yet read
        with probing():
            spelled = getattr(fake_data(ds)[field], "units", "")
    return unyt.Unit(spelled or "", registry=ds.unit_registry)


def measures(ds: Any, field: FieldKey, kind: Kind) -> bool:
    """Whether the dataset has `field`, in a unit of this kind."""
    return field in ds.field_info and scale_to(kind, unit_of(ds, field)) is not None


def stored_inputs(ds: Any, field: FieldKey) -> set[FieldKey]:
    """The fields in the file that `field` is made from."""
    data = fake_data(ds)
    data[field]
    return set(data.requested)


def is_users_own(ds: Any, field: FieldKey) -> bool:
    """Whether the function behind `field` comes from neither yt nor the dataset's front end."""
    function = function_of(ds, field)
    module = str(getattr(function, "__module__", ""))
    if module == "yt.fields.derived_field":  # which also does the user's arithmetic on ds.fields
        return getattr(function, "__name__", "") not in ("NullFunc", "_DeprecatedFieldFunc")
    return not module.startswith(("yt.", "yt_thermion.codes.")) and module != type(ds.field_info).__module__


def sph_type(ds: Any, ftype: str) -> str:
    """The particle type that "gas" means in SPH data. For any other data or type, `ftype` itself."""
    types = sph_types(ds)
    return types[0] if ftype == "gas" and types and types[0] in ds.particle_types else ftype


def unfiltered_type(ds: Any, ftype: str) -> str:
    """The type from which a particle filter, or a chain of them, selects; otherwise `ftype` itself."""
    while ds.known_filters.get(ftype):
        ftype = ds.known_filters[ftype].filtered_type
    return ftype


def kept_with(ds: Any, name: str) -> dict[Any, Any]:
    """A dict of ours that lives as long as the dataset."""
    return vars(ds).setdefault(f"_thermion_{name}", {})  # type: ignore[no-any-return]


def warned_topics(ds: Any) -> dict[str, object]:
    return kept_with(ds, "warned")


def is_new_topic(ds: Any, topic: str) -> bool:
    """True once for each topic and dataset, however many chunks and threads ask."""
    token = object()
    return warned_topics(ds).setdefault(topic, token) is token


def warn_once(ds: Any, topic: str, message: str, category: type[Warning] = AssumptionWarning) -> None:
    if is_new_topic(ds, topic):
        warn(f"{ds}: {message}", category)
