"""Warnings about values that are possible, but probably follow a different convention from ours."""

from collections.abc import Callable
from typing import Any, NamedTuple

from yt_thermion.errors import keyword, warn_of_argument


class AlreadyWarned(float):
    """A number that the user has been warned about, so that copies of its model do not warn again."""

    def __reduce__(self) -> tuple[Any, ...]:
        return float, (float(self),)


class _Convention(NamedTuple):
    is_suspect: Callable[[float], bool]
    ours: str  # what the value means here
    theirs: str  # what the user may have meant
    converted: Callable[[float], float]  # from their convention to ours


_CONVENTIONS = {
    "slope": _Convention(
        lambda slope: slope > 0,
        "makes large grains more numerous than small ones, since dn/da ∝ a^slope",
        "the q of a^-q",
        lambda q: -q,
    ),
    "recombination_exponent": _Convention(
        lambda exponent: exponent > 0,
        "makes recombination faster in warmer gas, since its rate is ∝ T^exponent",
        "the b of T^-b",
        lambda b: -b,
    ),
    # A ratio of 1 may be meant as 1%, but a settled layer of dust does reach a few.
    "dust_to_gas": _Convention(
        lambda ratio: ratio > 10,
        "gives every cell far more dust than gas",
        "the gas-to-dust ratio",
        lambda ratio: 1 / ratio,
    ),
    # The mean molecular weight, 2.3, does not warn, since that value reproduces Marchand et al. 2021.
    "mass_per_hydrogen": _Convention(
        lambda mass: 2.6 <= mass <= 3,
        "is taken for the gas's mass per hydrogen nucleus",
        "the mass per H₂",
        lambda mass: mass / 2,
    ),
}


def check_convention(name: str, number: float, given: Any) -> float:
    """Warn if `number`, read from the argument `given`, is suspect. Return the number to store."""
    convention = _CONVENTIONS.get(name)
    if convention is None or not convention.is_suspect(number):
        return number
    if not isinstance(given, AlreadyWarned):
        warn_of_argument(
            name,
            f"{keyword(name, number)} {convention.ours}. If that number is {convention.theirs}, "
            f"use {keyword(name, convention.converted(number))}.",
        )
    return AlreadyWarned(number)
