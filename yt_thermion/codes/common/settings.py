"""A code's switches that change what its files mean, and what each value means."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from yt_thermion.errors import keyword

# What a setting can affect. "pressure" stands for a temperature that is computed from the pressure, "place"
# for positions, and "kernel_support" for the radius of an SPH kernel.
Topic = Literal["density", "temperature", "pressure", "mu", "magnetic_field", "place", "kernel_support"]

GAS: tuple[Topic, ...] = ("density", "temperature", "magnetic_field")

_KEYWORDS = {topic: topic for topic in ("density", "temperature", "mu", "magnetic_field")}
_KEYWORDS["pressure"] = "temperature"


class Unresolved(str):
    """The meaning of a value that we recognise, but cannot handle with what the file holds. It warns."""


RELATIVISTIC = Unresolved("the gas is relativistic, and its magnetic field is that in the lab frame")


class Setting(NamedTuple):
    name: str  # as the code spells it
    bears_on: tuple[Topic, ...]
    meanings: Mapping[Any, str]
    hint: str = ""  # the advice, where the keywords of `add_fields` are no remedy, or not the best one
    names_keywords: bool = False  # whether those keywords are named after the hint too

    def advice(self) -> str:
        keywords = dict.fromkeys(keyword(_KEYWORDS[topic]) for topic in self.bears_on if topic in _KEYWORDS)
        if self.names_keywords:
            return f"{self.hint} Or pass {', '.join(keywords)}."
        return self.hint or f"Pass {', '.join(keywords)} to settle it."


class Choice(NamedTuple):
    """The value that a run gave a setting."""

    setting: Setting
    value: Any

    @property
    def is_unknown(self) -> bool:
        return self.value not in self.setting.meanings

    @property
    def is_unresolved(self) -> bool:
        return self.is_unknown or isinstance(self.setting.meanings[self.value], Unresolved)

    def __str__(self) -> str:
        meaning = self.setting.meanings.get(self.value, "its meaning is not known to us")
        return f"{self.setting.name} {self.value}: {meaning}"


def choices(settings: tuple[Setting, ...], values: Mapping[str, Any]) -> Iterator[Choice]:
    """`values` may list several for one setting, as for compile-time options. None means absent."""
    for setting in settings:
        listed = value if isinstance(value := values.get(setting.name), list) else [value]
        yield from (Choice(setting, one) for one in listed if one is not None)


def switch(name: str, bears_on: tuple[Topic, ...], off: str, on: str) -> Setting:
    """A setting that is understood at 0 and unresolved above it. `sign_of` gives its value."""
    return Setting(name, bears_on, {"0": off, "above 0": Unresolved(on)})


def sign_of(value: Any) -> str | None:
    """The value of a `switch`, for which it matters only whether the number is above 0."""
    if value is None:
        return None
    if isinstance(value, int | float) and value >= 0:
        return "above 0" if value else "0"
    return str(value)
