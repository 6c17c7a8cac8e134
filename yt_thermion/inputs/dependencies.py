"""Track what a result that is cached with a dataset depends on, so that it is recomputed after a change."""

from collections import UserDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from yt_thermion.codes.common.terms import Term, tried
from yt_thermion.datasets.inspection import FieldKey, is_users_own


def _state(parameters: Mapping[str, Any], name: str) -> Any:
    """A snapshot of a field parameter, which can be compared and does not change if the parameter does."""
    if name not in parameters:
        return None
    value = parameters[name]
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes(), str(getattr(value, "units", ""))
    return (value,) if isinstance(value, Hashable) and not isinstance(value, tuple) else repr(value)


class _WatchedParameters(UserDict[str, Any]):
    """A container's field parameters, which call `note` with the name of each one that a field asks for."""

    def __init__(self, parameters: Any, note: Callable[[str], None]) -> None:
        self.data, self._note = parameters, note

    def __contains__(self, name: object) -> bool:
        self._note(str(name))
        return name in self.data

    def __getitem__(self, name: str) -> Any:
        self._note(name)
        return self.data[name]


class Dependencies:
    """The definitions of the fields that some terms read, and the field parameters that those have read.

    A user's function may read fields that yt's dependency detection misses. Where there is such a function, a
    new definition of any field counts as a change.
    """

    def __init__(self, ds: Any, terms: Iterable[Term], fields: Iterable[FieldKey] = ()) -> None:
        terms = list(terms)
        probe = tried(ds, terms)
        for field in fields:
            probe[field]
        is_opaque = any(term.is_users_function for term in terms) or any(
            is_users_own(ds, field) for field in probe
        )
        self._ds = ds
        self._definitions = {key: ds.field_info[key] for key in (ds.field_info if is_opaque else probe)}
        self._parameters: Mapping[str, Any] | None = None  # those of the container that asked last
        self._read: dict[str, Any] = {}

    def hold_for(self, data: Any) -> bool:
        """Whether the cached result is valid for this container. If so, later reads use its parameters."""
        fields, parameters = self._ds.field_info, data.field_parameters
        if any(fields.get(key) is not definition for key, definition in self._definitions.items()) or any(
            _state(parameters, name) != state for name, state in self._read.items()
        ):
            return False
        self._parameters = parameters
        return True

    def watch(self, cells: Any) -> Any:
        """Give a container the field parameters of the one that asked last, and record each that is read."""
        parameters = cells.field_parameters if self._parameters is None else self._parameters
        cells.field_parameters = _WatchedParameters(
            parameters, lambda name: self._read.update({name: _state(parameters, name)})
        )
        return cells
