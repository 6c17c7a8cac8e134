"""Reading and writing quantities as text, such as "5e-17 1/s", for the flags and for a model's file."""

import re
import unicodedata

from yt_thermion.quantities import LENGTH, plain_unit, scale_to

_DIGITS = r"\d+(?:_\d+)*"
_NUMBER = rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?{_DIGITS})?"
NUMBER_AND_UNIT = re.compile(rf"({_NUMBER})\s*(.*)")

_MINUS_SIGNS = str.maketrans("−–", "--")
_POWER = r"-?\d{1,2}(?:\.\d{1,3})?"
_NAME = r"[^\W\d_]+(?:_[^\W\d_]+)*"
_FACTOR = rf"(?:{_NAME}|%|sqrt\({_NAME}\))(?:\*\*(?:{_POWER}|\({_POWER}(?:/\d)?\)))?"
_GROUP = rf"(?:{_FACTOR}|\({_FACTOR}(?:[*/]{_FACTOR})*\))"
_PRODUCT_OF_POWERS = re.compile(rf"(?:1|{_GROUP})(?:[*/]{_GROUP}){{0,9}}")
# A unit that starts like a number is a mistyped number, as in "1,5 mm" and "1 500 um".
_EXPRESSION = re.compile(r"(?:[^\d\s,.]|1/).*")

# Each unit is preferred for lengths from this many centimetres upwards.
_LENGTH_UNITS = (("cm", 1.0), ("mm", 0.1), ("um", 1e-4), ("nm", 0.0))


def parse_unit(text: str, is_trusted: bool = False) -> str:
    """Return a unit in unyt's spelling, or raise ValueError.

    unyt evaluates a unit as Python, so text from a file must be a product of names with small powers.
    Trusted text, which the user typed as a flag, may also be any other expression, such as "au/2".

    >>> [parse_unit(text) for text in ("g cm^-3", "g / cm³", "/s", "µm")]
    ['g*cm**-3', 'g/cm**3', '1/s', 'um']
    """
    unit = unicodedata.normalize("NFKC", text).strip().translate(_MINUS_SIGNS)
    unit = re.sub(r"\bmicrons?\b", "um", unit.replace("μ", "u").replace("^", "**"))
    unit = re.sub(r"\s*([*/])\s*", r"\1", unit)
    unit = re.sub(r"(?<=[A-Za-z])(?=-?\d)", "**", unit)  # cm-3
    unit = re.sub(r"\s+", "*", "1" + unit if unit.startswith("/") else unit)
    if _PRODUCT_OF_POWERS.fullmatch(unit):
        return unit
    if is_trusted and _EXPRESSION.fullmatch(text):
        return text
    raise ValueError(f"{text!r:.60} is not a unit")


def parse_quantity(text: str, is_trusted: bool = False) -> float | tuple[float, str] | None:
    """Return a number or `(number, "unit")`, or None if the text does not start with a number.

    >>> parse_quantity("1e-17 s^-1"), parse_quantity("−3.5"), parse_quantity("low")
    ((1e-17, 's**-1'), -3.5, None)
    """
    if not (match := NUMBER_AND_UNIT.fullmatch(text.strip().translate(_MINUS_SIGNS))):
        return None
    return (float(match[1]), parse_unit(match[2], is_trusted)) if match[2] else float(match[1])


def number_text(number: float) -> str:
    """Return a short text that reads back as exactly this number.

    >>> number_text(1e15), number_text(25.0), number_text(0.1 + 0.2)
    ('1e+15', '25', '0.30000000000000004')
    """
    short = f"{number:g}"
    return short if float(short) == number else repr(number)


def _length_text(centimetres: float) -> str:
    """Write a length in a unit that suits its size, provided that it reads back as the same bits."""
    preferred = next(unit for unit, least in _LENGTH_UNITS if abs(centimetres) >= least)
    for unit in (preferred, "um", "nm", "mm", "m", "km"):
        scale = scale_to(LENGTH, plain_unit(unit)) or 1.0
        if float(short := f"{centimetres / scale:g}") * scale == centimetres:
            return f"{short} {unit}"
    return f"{number_text(centimetres)} cm"


def quantity_text(number: float, unit: str) -> str:
    if unit == "cm":
        return _length_text(number)
    return f"{number_text(number)} {unit.replace('sqrt(K)', 'K**0.5')}"
