"""A code's switches that change what its files mean, and what each value means."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from yt_thermion.errors import keyword

# "pressure" is a temperature that is found from one, and "reach" the extent of a particle.
Topic = Literal["density", "temperature", "pressure", "mu", "magnetic_field", "place", "reach"]

GAS: tuple[Topic, ...] = ("density", "temperature", "magnetic_field")

_KEYWORDS = {topic: topic for topic in ("density", "temperature", "mu", "magnetic_field")}
_KEYWORDS["pressure"] = "temperature"


class Unresolved(str):
    """The meaning of a value that we know, but for which the file lacks what it takes."""


RELATIVISTIC = Unresolved("the gas is relativistic, and its field is the lab's")


class Setting(NamedTuple):
    name: str  # as the code spells it
    bears_on: tuple[Topic, ...]
    meanings: Mapping[Any, str]
    hint: str = ""  # where the keywords of `add_fields` do not settle it, or are not the best way
    names_keywords: bool = False  # after the hint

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


def choices(settings: tuple[Setting, ...], written: Mapping[str, Any]) -> Iterator[Choice]:
    """A list holds several values at once, as of compile-time options. None is a setting that is absent."""
    for setting in settings:
        value = written.get(setting.name)
        yield from (
            Choice(setting, one) for one in (value if isinstance(value, list) else [value]) if one is not None
        )


def switch(name: str, bears_on: tuple[Topic, ...], off: str, on: str) -> Setting:
    """A setting that is understood at 0 and unresolved above it. `sign_of` gives its value."""
    return Setting(name, bears_on, {"0": off, "above 0": Unresolved(on)})


def sign_of(value: Any) -> str | None:
    """For a setting of which it matters only whether it is on."""
    if value is None:
        return None
    if isinstance(value, int | float) and value >= 0:
        return "above 0" if value else "0"
    return str(value)
