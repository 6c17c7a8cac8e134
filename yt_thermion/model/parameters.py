"""Value semantics for frozen dataclasses that hold quantities."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import unyt

from yt_thermion.model.conventions import Confirmed, check_convention
from yt_thermion.quantities import NUMBER, scalar


def frozen(values: Any, unit: str | None = None) -> Any:
    """A read-only copy, so that a model cannot change under its hash."""
    array = np.array(values, dtype=np.float64)
    if unit is not None:
        array = (unyt.unyt_array if array.ndim else unyt.unyt_quantity)(array, unit)
    array.flags.writeable = False
    return array


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(value)
    if isinstance(value, Confirmed):
        return float(value)
    if not isinstance(value, np.ndarray):
        return value
    numbers = np.asarray(value).tolist()
    numbers = tuple(numbers) if value.ndim else numbers
    return (numbers, str(value.units)) if isinstance(value, unyt.unyt_array) else numbers


class Parameters:
    """Compared, hashed and pickled as the plain Python arguments that would rebuild it.

    A stored pickle therefore depends on the public constructor alone.
    """

    _arguments: dict[str, Any]
    _hash: int

    def _settle(self, **checked: Any) -> None:
        """Replace the raw arguments with their checked forms. Ends `__post_init__`."""
        vars(self).update(checked)
        names = [field.name for field in dataclasses.fields(self)]  # type: ignore[arg-type]
        arguments = {name: _plain(getattr(self, name)) for name in names}
        vars(self).update(_arguments=arguments, _hash=hash(tuple(arguments.values())))

    def _conventional(self, name: str, least: float, most: float) -> float:
        """A pure number, with a warning if it seems to follow the opposite convention."""
        given = getattr(self, name)
        return check_convention(name, scalar(given, name, NUMBER, least=least, most=most), given)

    def __getattribute__(self, name: str) -> Any:
        # unyt relabels an array before it finds it read-only, so each reader gets its own label.
        value = super().__getattribute__(name)
        return value.view() if isinstance(value, unyt.unyt_array) else value

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._arguments == other._arguments

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: dict(value) if isinstance(value, Mapping) else value
            for name, value in self._arguments.items()
        }

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        # Any warning of a convention came when the original was made.
        numbers = {name: Confirmed(value) for name, value in arguments.items() if type(value) is float}
        type(self).__init__(self, **arguments | numbers)

    # A copy through the plain arguments would forget that a model's species were left to their default.
    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._arguments.items())
        return f"{type(self).__name__}({arguments})"
