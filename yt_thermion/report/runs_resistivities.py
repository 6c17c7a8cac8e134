"""The lines of `describe` on the resistivities and the chemistry that the run itself used."""

import re

from yt_thermion.codes.common.base import Code
from yt_thermion.datasets.inspection import FieldKey, sph_type

# Most codes leave these fields' names to the user. This matches one word of a name, as in eta_ad or EtaOhm.
_LIKE_A_RESISTIVITY = re.compile(r"eta(o|h|a|ad|ohm|hall|ambi?)?|ohm(ic)?|hall|ambi(polar)?|resistivity")


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def _named_like_resistivities(code: Code) -> list[FieldKey]:
    ds = code.ds
    gas = sph_type(ds, code.ftype)
    has_particles = gas in ds.particle_types
    stored = [
        key for key in ds.field_list if (key[0] == gas if has_particles else key[0] not in ds.particle_types)
    ]
    found = [key for key in stored if any(map(_LIKE_A_RESISTIVITY.fullmatch, _words(key[1])))]
    # The word "ad" may also mean adiabatic, so it counts only in a name like the others.
    alike = [[*_words(name)[:-1], "ad"] for _, name in found]
    return [key for key in stored if key in found or _words(key[1]) in alike]


def runs_resistivity_lines(code: Code, are_given: bool) -> list[str]:
    """`are_given` says that the diagnostics have the user's resistivities, and so need no advice."""
    if known := code.stored_resistivities():
        lines = [f"The run stored its own resistivities: {', '.join(name for _, name in known)}"]
        advice = f"to diagnose those and not ours, pass add_diagnostics resistivities={known}"
    elif found := _named_like_resistivities(code):
        lines = [f"These stored fields may be the run's own resistivities: {', '.join(map(str, found))}"]
        advice = "to diagnose them, pass them with their units to add_diagnostics, as resistivities="
    else:
        return code.own_chemistry()
    return [*lines, *([] if are_given else [f"    {advice}"]), *code.own_chemistry()]
