"""A disk's orbits and its MRI growth rate, for `describe` and `methods`."""

from collections.abc import Iterator

from yt_thermion.constants import ASTRONOMICAL_UNIT, MOLECULAR_MU
from yt_thermion.errors import keyword
from yt_thermion.fields.add_diagnostics import Diagnosed
from yt_thermion.inputs.orbits import Orbits
from yt_thermion.inputs.star import position_in_words
from yt_thermion.report.lines import origin_in_words
from yt_thermion.report.prose import number
from yt_thermion.report.references import Bibliography


def _direction(orbits: Orbits) -> str:
    return "-+"[orbits.rotation.sign > 0] + orbits.axis


def orbit_lines(diagnosed: Diagnosed) -> Iterator[str]:
    if (orbits := diagnosed.orbits) is None:
        return
    if orbits.distance is not None:
        yield f"R is {orbits.distance / ASTRONOMICAL_UNIT:.6g} au in every cell, and points along x"
    elif orbits.star:
        position = position_in_words(orbits.gas.frame, orbits.star.place)
        yield f"R is measured from the {orbits.axis} axis through {position}, in code units"
    if diagnosed.has_growth_rate:
        sign, origin, reason = orbits.rotation
        said = f"the disk rotates about {_direction(orbits)}, which is {keyword('rotation', sign)}"
        yield f"{said}{f': {reason}' if reason else ''} ({origin_in_words(origin)})"


def orbit_sentences(diagnosed: Diagnosed, works: Bibliography) -> Iterator[str]:
    if (orbits := diagnosed.orbits) is None:
        return
    if orbits.distance is not None:
        yield f"The shearing box is at R = {number(orbits.distance / ASTRONOMICAL_UNIT, 'au')}."
    if diagnosed.has_growth_rate:
        is_assumed = orbits.rotation.origin.kind == "convention"
        yield (
            "The MRI growth rate is that of the fastest local, axisymmetric mode of a Keplerian disk with a "
            f"vertical wave number of at least Ω/c_s, where c_s² = kT/({MOLECULAR_MU:g} m_H). It follows "
            f"{works.cite('Wardle & Salmeron 2012')}, with all three resistivities and each component of the "
            "magnetic field, and neglects stratification and oblique modes. The disk's angular momentum is "
            f"along {_direction(orbits)}{' (assumed)' * is_assumed}."
        )
