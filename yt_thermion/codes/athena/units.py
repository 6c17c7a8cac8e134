"""The units that an input file gives. Athena++'s are worked out with its own constants, from units.hpp."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from yt_thermion.codes.athena.input_file import InputFile
from yt_thermion.codes.common.units import BASES, units_hint
from yt_thermion.constants import BOLTZMANN

_HYDROGEN_MASS, _BOLTZMANN = 1.6733e-24, 1.380658e-16
_PARSEC, _MILLION_YEARS = 3.08567758e18, 3.15576e13
_GAS_CONSTANT = 8.314462618e7  # as in radiation.cpp, which therefore counts μ in atomic mass units

# The lengths and times of the named systems. The unit of density is 1.4 m_H/cm³ in both.
_SYSTEMS = {"ism": (_PARSEC, _PARSEC / 1e5), "galaxy": (1e3 * _PARSEC, _MILLION_YEARS)}
_RADIATION_DEFAULTS = {"length_unit": 1.0, "density_unit": 1.0, "T_unit": 1e7, "molecular_weight": 0.6}


class Units(NamedTuple):
    sizes: dict[str, float]  # in cgs
    defaults: dict[str, str]  # the units that are defaults, each with the text of its warning


def left_at_one(sizes: Mapping[str, float], spelling: str, title: str) -> dict[str, str]:
    """The units that equal 1, for a code that writes that default as if the run had set it."""
    names = [name for name, size in sizes.items() if size == 1]
    listed = ", ".join(map(spelling.format, names))
    return dict.fromkeys(names, f"the run left {listed} at {title}'s default of 1")


def has_radiation_units(file: InputFile) -> bool:
    return file.number("radiation", "unit") == 1 and not file.get("units", "unit_system")


def mass_per_mu(file: InputFile) -> tuple[str, float]:
    """The name and size of the mass that gives the run's own temperature with our Boltzmann constant."""
    if has_radiation_units(file):
        return "amu", BOLTZMANN / _GAS_CONSTANT
    return "m_H", _HYDROGEN_MASS * BOLTZMANN / _BOLTZMANN


def radiation_value(file: InputFile, name: str) -> float:
    return file.positive("radiation", name) or _RADIATION_DEFAULTS[name]


def _radiation_units(file: InputFile) -> Units:
    length, density, kelvin, mu = (radiation_value(file, name) for name in _RADIATION_DEFAULTS)
    sizes = {"length": length, "density": density, "velocity": math.sqrt(_GAS_CONSTANT * kelvin / mu)}
    defaults = {
        unit: f"<radiation> in {file.name} has no {name}, so it is Athena++'s default of {default:g}"
        for unit, (name, default) in zip((*sizes, "velocity"), _RADIATION_DEFAULTS.items(), strict=True)
        if not file.get("radiation", name)
    }
    return Units(sizes, defaults)


def _custom(file: InputFile, name: str) -> float:
    if size := file.positive("units", f"{name}_cgs"):
        return size
    raise ValueError(
        f"{file.name} has unit_system = custom, but no {name}_cgs in <units>. Add it. Or: {units_hint(BASES)}"
    )


def athena_pp_units(file: InputFile) -> Units:
    if has_radiation_units(file):
        return _radiation_units(file)
    entry, system = file.get("units", "unit_system"), file.word("units", "unit_system")
    if system == "custom":
        return Units({name: _custom(file, name) for name in BASES}, {})
    if entry and system not in _SYSTEMS:
        raise entry.fault(f"We know {', '.join(_SYSTEMS)} and custom. {units_hint(BASES)}")
    length, time = _SYSTEMS[system or "ism"]
    sizes = {"length": length, "mass": 1.4 * _HYDROGEN_MASS * length**3, "time": time}
    reason = f"{file.name} sets no unit_system, so the units are Athena++'s default: pc, km/s and 1.4 m_H/cm³"
    return Units(sizes, {} if entry else dict.fromkeys(BASES, reason))
