"""Quantities as text, such as "5e-17 1/s"."""

import re
import unicodedata
from typing import Any

from yt_thermion.errors import ArgumentValueError
from yt_thermion.quantities import LENGTH, plain_unit, scale_to

NUMBER_PATTERN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"

_QUANTITY = re.compile(rf"({NUMBER_PATTERN})\s*(.*)")
_POWER = r"-?\d{1,2}(?:\.\d{1,3})?"
_FACTOR = rf"[^\W\d_]+(?:_[^\W\d_]+)*(?:\*\*(?:{_POWER}|\({_POWER}(?:/\d)?\)))?"
_GROUP = rf"(?:{_FACTOR}|\({_FACTOR}(?:[*/]{_FACTOR})*\))"
# unyt evaluates a unit as Python, so it is shown nothing but names and small powers.
_UNIT = re.compile(rf"(?:1|{_GROUP})(?:[*/]{_GROUP}){{0,9}}")
_LENGTH_UNITS = (("cm", 1.0), ("mm", 0.1), ("um", 1e-4), ("nm", 0.0))  # each with the least that it is for


def unit_from(text: str) -> str:
    """
    >>> [unit_from(text) for text in ("g cm^-3", "g / cm³", "/s", "µm")]
    ['g*cm**-3', 'g/cm**3', '1/s', 'um']
    """
    unit = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace("μ", "u").replace("^", "**")
    unit = re.sub(r"\s*([*/])\s*", r"\1", re.sub(r"\bmicrons?\b", "um", unit))
    unit = re.sub(r"\s+", "*", re.sub(r"(?<=[A-Za-z])(?=-?\d)", "**", unit))
    unit = "1" + unit if unit.startswith("/") else unit
    if not _UNIT.fullmatch(unit):
        raise ValueError
    return unit


def value_from(text: str, name: str) -> Any:
    """None, a number, or `(number, "unit")`. A word stays as it is."""
    if text.strip().lower() == "none":
        return None
    if not (match := _QUANTITY.fullmatch(text.strip().replace("−", "-"))):
        return text
    try:
        return (float(match[1]), unit_from(match[2])) if match[2] else float(match[1])
    except ValueError:
        raise ArgumentValueError(
            f"{name} has {text!r:.60}, which is not one number and its unit. "
            "Write the number with a decimal point or an e, as in 1.5e-3, and powers with **.",
            name,
        ) from None


def number_text(number: float) -> str:
    """As short as it can be, and exact.

    >>> number_text(1e15), number_text(25.0), number_text(0.1 + 0.2)
    ('1e+15', '25', '0.30000000000000004')
    """
    short = f"{number:g}"
    return short if float(short) == number else repr(number)


def _length_text(centimetres: float) -> str:
    """In a unit that suits it, if that gives back the same bits."""
    suited = next(unit for unit, least in _LENGTH_UNITS if abs(centimetres) >= least)
    for unit in (suited, "um", "nm", "mm", "m", "km"):
        scale = scale_to(LENGTH, plain_unit(unit)) or 1.0
        if float(short := f"{centimetres / scale:g}") * scale == centimetres:
            return f"{short} {unit}"
    return f"{number_text(centimetres)} cm"


def quantity_text(number: float, unit: str) -> str:
    if unit == "cm":
        return _length_text(number)
    return f"{number_text(number)} {unit.replace('sqrt(K)', 'K**0.5')}"
