"""Checks of one keyword's value. Each takes the value and the keyword, and returns the value to store."""

import math
import numbers
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import unyt

from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.errors import ArgumentTypeError, ArgumentValueError, hint, keyword
from yt_thermion.limits import LARGEST_IONIZATION_RATE, MOST_BINS
from yt_thermion.model.conventions import check_convention
from yt_thermion.quantities import NUMBER, RATE, Kind, measure, scalar, within

Check: TypeAlias = Callable[[Any, str], Any]

_MASS = Kind("g", "a mass", '(39.1, "amu")')
_HYDROGEN_MASSES = NUMBER._replace(description="a number of hydrogen masses", example="25")
_PLASMA_ENERGY = Kind("keV", "an energy", '(3, "keV")')


def frozen(values: Any, unit: str | None = None) -> Any:
    """Return a read-only copy, so that a model cannot change after it is hashed."""
    array = np.array(values, dtype=np.float64)
    array += 0.0  # turns -0.0 into 0.0
    if unit is not None:
        array = (unyt.unyt_array if array.ndim else unyt.unyt_quantity)(array, unit)
    array.flags.writeable = False
    return array


def quantity(kind: Kind, **bounds: float) -> Check:
    """Accept one finite quantity within the bounds of `scalar`. A pure number is stored as a float."""

    def check(value: Any, name: str) -> Any:
        number = scalar(value, name, kind, **bounds)
        if kind.unit == NUMBER.unit:
            return check_convention(name, number, value)
        return frozen(number, kind.unit)

    return check


def amount(kind: Kind, most: float = math.inf) -> Check:
    """Accept a quantity that is not negative. Zero needs no unit, and None means zero."""
    check_quantity = quantity(kind, least=0, most=most)

    def check(value: Any, name: str) -> Any:
        is_zero = value is None or (isinstance(value, numbers.Real) and value == 0)
        return check_quantity((0, kind.unit) if is_zero else value, name)

    return check


def optional(check: Check) -> Check:
    return lambda value, name: None if value is None else check(value, name)


@dataclass(frozen=True)
class Choice:
    """Accept one of a few words."""

    words: tuple[str, ...]

    def __call__(self, value: Any, name: str) -> str:
        if value not in self.words:
            *others, last = (f'"{word}"' for word in self.words)
            raise ArgumentValueError(f"{name} must be {', '.join(others)} or {last}; got {value!r}.", name)
        return self.words[self.words.index(value)]  # a plain str, even for numpy's or an enum's


def true_or_false(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        choices = hint("True or False", "True or False", "true or false, without quotes")
        raise ArgumentTypeError(f"{name} must be {choices}; got {value!r}.", name)
    return bool(value)


def whole_number(value: Any, name: str, least: int, most: int, subject: str = "") -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise ArgumentValueError(
            f"{subject or name} must be a whole number from {least} to {most:,}; got {value!r}.", name
        )
    return int(value)


def bin_count(count: Any, name: str, subject: str = "bins") -> int:
    return whole_number(count, name, 1, MOST_BINS, subject)


def in_hydrogen_masses(mass: Any, name: str) -> float:
    measured = measure(mass, name, _HYDROGEN_MASSES, _MASS)
    number = measured.converted() / (HYDROGEN_MASS if measured.kind == _MASS else 1)
    return within(number, name, "hydrogen masses", least=0.1, most=1e4)


def species_name(value: Any, name: str) -> str:
    if not isinstance(value, str) or not (match := re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", value)):
        raise ArgumentValueError(
            f'A species\' name must be letters, digits and underscores, such as "Mg"; got {value!r}.', name
        )
    if value in ("molecular", "total"):
        raise ArgumentValueError(f"The name {value!r} is taken by a result. Choose another name.", name)
    return match[0]


def uniform_rate(rate: Any, name: str) -> Any:
    if isinstance(rate, str):
        shielded = hint(
            '"shielded" to add_fields, equilibrium or resistivities', "--ionization-rate shielded"
        )
        raise ArgumentTypeError(
            f"A model has one {name} for all cells; got {rate!r}. Pass {shielded} instead.", name
        )
    return quantity(RATE, least=0, most=LARGEST_IONIZATION_RATE)(rate, name)


def spectrum_or_rate(value: Any, name: str) -> Any:
    if not isinstance(value, str):
        return amount(RATE, LARGEST_IONIZATION_RATE)(value, name)
    if value not in ("low", "high"):
        raise ArgumentValueError(
            f'{name} must be "low", "high", a rate such as 1e-17, or None; got {value!r}.', name
        )
    return "low" if value == "low" else "high"


def plasma_kev(energy: Any, name: str) -> int:
    given = scalar(energy, name, _PLASMA_ENERGY)
    for kev in (3, 5):
        if math.isclose(given, kev, rel_tol=1e-3):
            return kev
    hotter = hint('(5, "keV")', "'5 keV'", '"5 keV"')
    raise ArgumentValueError(
        f"The X-rays are fitted at two plasma temperatures only; got {given:g} keV. "
        f"{hint('Pass', 'Pass', 'Write')} {keyword(name, (3, 'keV'))} or {hotter}.",
        name,
    )
