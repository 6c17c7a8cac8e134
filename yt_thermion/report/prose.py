"""Numbers, units and lists as a paper prints them."""

import re
from collections.abc import Iterable
from typing import Any

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_LENGTHS = ((1.495978707e13, "au"), (100.0, "m"), (1.0, "cm"), (0.1, "mm"), (1e-4, "µm"))
_UNITS = {
    "g/cm**3": "g cm⁻³",
    "g/cm**2": "g cm⁻²",
    "dyn/cm**2": "dyn cm⁻²",
    "cm**2/s": "cm² s⁻¹",
    "cm**3/s": "cm³ s⁻¹",
    "erg/s": "erg s⁻¹",
    "erg/g": "erg g⁻¹",
    "1/s": "s⁻¹",
}


def power_of_ten(exponent: float) -> str:
    """
    >>> power_of_ten(-14)
    '10⁻¹⁴'
    """
    return "10" + str(round(exponent)).translate(_RAISED)


def _power(match: re.Match[str]) -> str:
    power = power_of_ten(int(match[2]))
    return power if match[1] == "1" else f"{match[1]} × {power}"


def typeset(text: str) -> str:
    """
    >>> typeset("2.5e-17 1/s and 1e+30 erg/s")
    '2.5 × 10⁻¹⁷ s⁻¹ and 10³⁰ erg s⁻¹'
    """
    for unit, printed in _UNITS.items():
        text = text.replace(f" {unit}", f" {printed}")
    return re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e([-+]\d+)\b", _power, text)


def number(value: Any, unit: str = "") -> str:
    """
    >>> number(0.00016), number(-3.5), number(0.03, "g/cm**2")
    ('1.6 × 10⁻⁴', '−3.5', '0.03 g cm⁻²')
    """
    value = float(value)
    text = re.sub(r"\.?0+e", "e", f"{value:.5e}") if 0 < abs(value) < 1e-3 else f"{value:z.6g}"
    return typeset(f"{text} {unit}".rstrip()).replace("-", "−")


def size(centimetres: Any) -> str:
    """
    >>> size(2.5e-5), size(0.1)
    ('250 nm', '1 mm')
    """
    scale, unit = next((pair for pair in _LENGTHS if centimetres >= 0.9999 * pair[0]), (1e-7, "nm"))
    return number(float(f"{float(centimetres) / scale:.4g}"), unit)


def listed(items: Iterable[str]) -> str:
    *most, last = items
    comma = "," if any(" and " in item or ", " in item for item in most) else ""
    return f"{', '.join(most)}{comma} and {last}" if most else last
