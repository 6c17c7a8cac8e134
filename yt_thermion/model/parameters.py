"""The base class that makes a frozen dataclass of quantities compare, hash and pickle by value."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import unyt

from yt_thermion.model.conventions import AlreadyWarned


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(value)
    if isinstance(value, AlreadyWarned):
        return float(value)
    if not isinstance(value, np.ndarray):
        return value
    numbers = np.asarray(value).tolist()
    numbers = tuple(numbers) if value.ndim else numbers
    return (numbers, str(value.units)) if isinstance(value, unyt.unyt_array) else numbers


class Parameters:
    """An object that is compared, hashed and pickled as the plain Python arguments that would rebuild it.

    A stored pickle therefore depends only on the public constructor. Everything that affects a result must
    follow from those arguments, since equal objects share their entries in the solver's caches.
    """

    _arguments: dict[str, Any]
    _hash: int

    def _store(self, checked: Mapping[str, Any]) -> None:
        """Replace the user's arguments with their checked forms. Every `__post_init__` calls this."""
        vars(self).update(checked)
        names = [field.name for field in dataclasses.fields(self)]  # type: ignore[arg-type]
        arguments = {name: _plain(getattr(self, name)) for name in names}
        vars(self).update(_arguments=arguments, _hash=hash(tuple(arguments.values())))

    def _file_arguments(self) -> dict[str, Any]:
        """Return the arguments that a model's file holds."""
        return self.__getstate__()

    def __getattribute__(self, name: str) -> Any:
        # convert_to_units changes an array's unit before it fails on read-only data, so return a view.
        value = object.__getattribute__(self, name)
        return value.view() if isinstance(value, unyt.unyt_array) else value

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._arguments == other._arguments

    def __hash__(self) -> int:
        return object.__getattribute__(self, "_hash")  # type: ignore[no-any-return]

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: dict(value) if isinstance(value, Mapping) else value
            for name, value in self._arguments.items()
        }

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        # The user was warned about any suspect number when the original was made.
        numbers = {name: AlreadyWarned(value) for name, value in arguments.items() if type(value) is float}
        type(self).__init__(self, **arguments | numbers)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._arguments.items())
        return f"{type(self).__name__}({arguments})"
