"""Reading a user's quantities: unyt's, astropy's, or yt's (value, "unit")."""

import ast
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import unyt
from numpy.typing import NDArray
from unyt.exceptions import UnitParseError

from yt_thermion.errors import ArgumentTypeError, ArgumentValueError, hint, keyword


class Kind(NamedTuple):
    """What an argument measures."""

    unit: str  # the unit that we work in
    description: str
    example: str  # a typical value for error messages, as a Python literal, or "" for none
    bare: bool = False  # whether a bare number is taken to be in `unit`
    remark: str = ""  # what follows the example in a message

    def example_for(self, name: str) -> str:
        """Return the keyword with the example value, as the user would type them."""
        return keyword(name, ast.literal_eval(self.example)) + self.remark


NUMBER = Kind("dimensionless", "a pure number", "0.01", bare=True)
TEMPERATURE = Kind("K", "a temperature", '(10, "K")', bare=True)
RATE = Kind("1/s", "a rate", '(5e-17, "1/s")', bare=True)
LENGTH = Kind("cm", "a length", '(0.1, "um")')
MASS_DENSITY = Kind("g/cm**3", "a mass density", '(1e-13, "g/cm**3")')
NUMBER_DENSITY = Kind("cm**-3", "a number density", '(1e10, "cm**-3")')
MAGNETIC_FIELD = Kind("G", "a magnetic field", '(0.1, "G")')
CURL = Kind("G/cm", "a magnetic field per length", '(1e-15, "G/cm")')
SURFACE_DENSITY = Kind("g/cm**2", "a surface density", '(100, "g/cm**2")')
COLUMN = Kind("cm**-2", "a column of H₂", '(1e22, "cm**-2")')
DIFFUSIVITY = Kind("cm**2/s", "a magnetic diffusivity", '(1e18, "cm**2/s")')
TIME = Kind("s", "a time", '(1000, "yr")')


class Measured(NamedTuple):
    """An argument's numbers, neither copied nor converted: `values × scale` is in `kind.unit`."""

    values: NDArray[Any]
    scale: float
    kind: Kind

    @classmethod
    def of(cls, number: float, kind: Kind) -> "Measured":
        return cls(np.asarray(float(number)), 1.0, kind)

    def converted(self) -> NDArray[np.float64]:
        """Return the values as a new float64 array in `kind.unit`."""
        with np.errstate(all="ignore"):
            return np.asarray(np.multiply(self.values, self.scale, dtype=np.float64))


def is_value_with_unit(value: object) -> bool:
    """Whether this is yt's `(value, "unit")`, and not a field tuple or a pair of numbers."""
    return (
        isinstance(value, tuple)
        and len(value) == 2
        and isinstance(value[1], (str, unyt.Unit))
        and not isinstance(value[0], str)
    )


@lru_cache(maxsize=256)
def plain_unit(spelled: str) -> unyt.Unit:
    """Parse a unit without a dataset. It is cached, since that takes longer than solving a cell."""
    return unyt.Unit(spelled)


def with_unit(values: Any, unit: str, registry: Any = None) -> unyt.unyt_array:
    """Attach a unit to the values, without copying them. The unit is new, as yt may change it in place."""
    known = plain_unit(unit) if registry is None else unyt.Unit(unit, registry=registry)
    own = unyt.Unit(known.expr, known.base_value, known.base_offset, registry=known.registry)
    own.dimensions = known.dimensions  # set afterwards, or unyt checks them again
    values = np.asarray(values)
    quantity = values.view(unyt.unyt_array if values.ndim else unyt.unyt_quantity)
    quantity.units = own
    return quantity


class _UnknownUnit(ValueError):
    """A unit that unyt cannot parse. `measure` adds a hint, since it knows what the argument measures."""


def _parse_unit(unit: str | unyt.Unit, name: str, registry: Any) -> unyt.Unit:
    if isinstance(unit, unyt.Unit):
        return unit
    try:
        return plain_unit(unit) if registry is None else unyt.Unit(unit, registry=registry)
    except UnitParseError:
        fault = f"{name} has the unknown unit {unit!r}."
        if "code_" in unit:
            physical = "Give it in a physical unit."
            advice = hint("Code units need the dataset: use ds.quan or ds.arr.", physical, physical)
            raise ValueError(f"{fault} {advice}") from None
        raise _UnknownUnit(fault) from None


def _from_astropy(value: Any, name: str) -> tuple[Any, unyt.Unit]:
    """Convert the unit through SI base units, since astropy and unyt spell the others differently."""
    unit = value.unit
    if unit.physical_type == "temperature" and not unit.is_equivalent("K"):
        raise ValueError(f"{name} is in {unit}. Convert it to kelvin.")
    try:
        base = unit.decompose()
        spelled = "*".join(f"{b}**({p})" for b, p in zip(base.bases, base.powers, strict=True))
    except AttributeError:
        raise ValueError(f"{name} is in {unit}. Convert it to a linear unit.") from None
    numbers = _split(value.value if hasattr(value, "value") else value.data, name, None)[0]
    if getattr(value, "mask", None) is not None:
        numbers = np.ma.masked_array(numbers, value.mask)
    return numbers, _parse_unit(f"{base.scale!r}*{spelled or 1}", name, None)


def _from_attrs(value: Any, name: str, registry: Any) -> tuple[Any, unyt.Unit | None]:
    """xarray, pandas and h5py name a unit in `attrs`, and the array inside xarray's may have a unit too."""
    numbers, own = _split(
        value.data if hasattr(value, "variable") or hasattr(value, "set_dims") else np.asarray(value),
        name,
        registry,
    )
    spelled = value.attrs.get("units", value.attrs.get("unit"))
    if spelled is None:
        return numbers, own
    spelled = spelled.decode() if isinstance(spelled, bytes) else str(spelled)
    # yt writes "1.0 g/cm**3".
    written = _parse_unit(
        spelled.removeprefix("1.0 ").removeprefix("1 "), name, own.registry if own else registry
    )
    if own is not None and own != written:
        raise ValueError(f"{name} holds {own}, but its attrs say {spelled}. Remove the one that is wrong.")
    return numbers, written


def _split(value: Any, name: str, registry: Any) -> tuple[Any, unyt.Unit | None]:
    """Return the numbers, with any mask, and the unit. `np.asarray` would silently drop mask and unit."""
    if type(value) in (float, int, np.ndarray):
        return value, None
    if is_value_with_unit(value):
        numbers, own = _split(value[0], name, registry)
        unit = _parse_unit(value[1], name, registry)
        if own is not None and not (hasattr(value[0], "attrs") and own == unit):
            raise ValueError(f"{name} has a unit twice. Pass the quantity alone.")
        return numbers, unit
    if isinstance(value, unyt.unyt_array):
        return value.view(np.ndarray), value.units
    if isinstance(getattr(value, "attrs", None), Mapping):
        return _from_attrs(value, name, registry)
    if hasattr(value, "__dask_graph__"):
        return _split(value.compute(), name, registry)
    if isinstance(value, np.ma.MaskedArray) and hasattr(value.data, "units"):
        return np.ma.masked_array(np.asarray(value.data), value.mask), value.data.units
    if isinstance(value, np.ma.MaskedArray) and hasattr(value.data, "unit"):
        numbers, unit = _split(value.data, name, registry)
        return np.ma.masked_array(numbers, value.mask), unit
    if hasattr(getattr(value, "unit", None), "physical_type"):
        return _from_astropy(value, name)
    if hasattr(value, "unmasked"):  # astropy's Masked
        numbers, own = _split(value.unmasked, name, registry)
        return np.ma.masked_array(numbers, value.mask), own
    if hasattr(value, "units") or getattr(value, "unit", None) is not None:
        raise TypeError(
            f'{name} must be a unyt or astropy quantity, or (value, "unit"); got a {type(value).__name__}.'
        )
    if isinstance(value, list | tuple) and not all(isinstance(item, int | float) for item in value):
        return _join([_split(item, name, registry) for item in value], name)
    return value, None


def _join(parts: list[tuple[Any, unyt.Unit | None]], name: str) -> tuple[Any, unyt.Unit | None]:
    """Stack a list of quantities in the first one's unit. numpy would silently drop their units."""
    unit = parts[0][1]
    rows = []
    for numbers, own in parts:
        if (own is None) != (unit is None) or (own and unit and not own.same_dimensions_as(unit)):
            raise ValueError(f"The items of {name} have different units. Give them all the same dimensions.")
        row = _real_array(numbers, name)
        rows.append(row if own == unit else unyt.unyt_array(row.astype(np.float64), own).to_value(unit))
    try:
        return np.stack(np.broadcast_arrays(*rows)), unit
    except ValueError:
        raise ValueError(
            f"The items of {name} have different shapes. Give them all the same shape."
        ) from None


def _real_array(numbers: Any, name: str) -> NDArray[Any]:
    if isinstance(numbers, np.ma.MaskedArray):
        numbers = np.ma.filled(numbers.astype(np.float64), np.nan)
    array = np.asarray(numbers)
    if array.dtype.kind == "O" and all(isinstance(item, int | float) for item in array.flat):
        return array.astype(np.float64)  # integers such as 10**20 overflow int64
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must hold real numbers; got {numbers!r:.60}.")
    return array


@lru_cache(maxsize=256)
def _base_value(kind: Kind, dimensions: Any) -> float | None:
    """Return `kind.unit` in unyt's base units, or None if it does not have these dimensions."""
    # yt's mks datasets hold Gaussian fields that unyt's own conversions refuse.
    targets = {kind.unit: 1.0} | ({kind.unit.replace("G", "T"): 1e4} if kind.unit.startswith("G") else {})
    for symbol, factor in targets.items():
        target = unyt.Unit(symbol)
        if dimensions / target.dimensions == 1:
            return float(target.base_value / factor)
    return None


def scale_to(kind: Kind, unit: unyt.Unit) -> float | None:
    """Return the factor from `unit` to `kind.unit`, or None if `unit` measures something else."""
    base = _base_value(kind, unit.dimensions)
    return None if base is None else float(unit.base_value) / base


def is_of_kind(value: Any, name: str, kind: Kind, registry: Any) -> bool:
    try:
        unit = _split(value, name, registry)[1]
    except _UnknownUnit:
        return False
    return unit is not None and scale_to(kind, unit) is not None


@lru_cache(maxsize=256)
def _plain_conversion(spelled: str, kinds: tuple[Kind, ...]) -> tuple[float, Kind] | None:
    """Return the factor to the first of `kinds` that this unit measures, if a factor is all it takes."""
    with suppress(UnitParseError, ValueError, TypeError):  # `measure` then explains the fault
        unit = plain_unit(spelled)
        scales = ((scale_to(kind, unit), kind) for kind in kinds if not unit.base_offset)
        return next(((scale, kind) for scale, kind in scales if scale is not None), None)
    return None


def measure(value: Any, name: str, *kinds: Kind, registry: Any = None) -> Measured:
    """Read `value` as one of `kinds`, or raise an error that shows how to pass `name`."""
    # Most of a call on one cell goes on reading its arguments, so plain numbers take a short cut.
    if type(value) is float and kinds[0].bare:
        return Measured(np.asarray(value), 1.0, kinds[0])
    is_plain = type(value) is tuple and len(value) == 2 and type(value[0]) is float and type(value[1]) is str
    if is_plain and registry is None and (known := _plain_conversion(value[1], kinds)):
        return Measured(np.asarray(value[0]), *known)
    try:
        numbers, unit = _split(value, name, registry)
        values = _real_array(numbers, name)
    except _UnknownUnit as error:
        is_pure = kinds[0].unit == "dimensionless"
        advice = "Leave it out." if is_pure else f'Spell it as unyt does, such as "{kinds[0].unit}".'
        raise ArgumentValueError(f"{error} {advice}", name) from None
    except ValueError as error:
        raise ArgumentValueError(str(error), name) from None
    except TypeError as error:
        raise ArgumentTypeError(str(error), name) from None
    if unit is None and kinds[0].bare:
        return Measured(values, 1.0, kinds[0])
    if unit is not None:
        for kind in kinds:
            scale = scale_to(kind, unit)
            if scale is not None and unit.base_offset:
                return Measured(
                    np.asarray(unyt.unyt_array(values.astype(np.float64), unit).to_value(kind.unit)),
                    1.0,
                    kind,
                )
            if scale is not None:
                return Measured(values, scale, kind)
    wanted = " or ".join(kind.description for kind in kinds)
    examples = " or ".join(kind.example_for(name) for kind in kinds if kind.example)
    advice = f" {hint('Pass', 'Pass', 'Write')} it as {examples}." if examples else ""
    fault = "has no unit" if unit is None or unit.is_dimensionless else f"is in {unit}"
    raise ArgumentValueError(f"{name} {fault}, but must be {wanted}.{advice}", name)


def within(
    array: NDArray[np.float64], name: str, unit: str, least: float, most: float, above: float | None = None
) -> float:
    """Return `array` as one finite number within the bounds, or raise an error that quotes `unit`."""
    if array.ndim:
        raise ArgumentValueError(f"{name} must be a single value; got an array of shape {array.shape}.", name)
    number = float(array) + 0.0  # turns -0.0 into 0.0
    if not (math.isfinite(number) and least <= number <= most and (above is None or number > above)):
        unit = "" if unit == "dimensionless" else f" {unit}"
        bounds = {"above": above, "at least": least, "at most": most}
        limits = [
            f"{word} {bound:g}{unit}"
            for word, bound in bounds.items()
            if bound is not None and math.isfinite(bound)
        ]
        raise ArgumentValueError(
            f"{name} must be {' and '.join(limits or ['finite'])}; got {number:g}{unit}.", name
        )
    return number


def scalar(
    value: Any,
    name: str,
    kind: Kind,
    *,
    above: float | None = None,
    least: float = -math.inf,
    most: float = math.inf,
    registry: Any = None,
) -> float:
    """Read `value` as one finite number in `kind.unit`, within the given bounds."""
    array = measure(value, name, kind, registry=registry).converted()
    return within(array, name, kind.unit, least, most, above)
