"""A PLUTO run's pluto.ini and definitions.h. Idefix names its boundaries in the same way."""

import re
from pathlib import Path

from yt_thermion.codes.common.macros import Macros
from yt_thermion.codes.common.text import Entries, read_text

# The constants of pluto.h in version 4.4, in cgs.
CONSTANTS = {"AH": 1.008, "AHe": 4.004, "AZ": 30.0, "NA": 6.0221367e23, "PI": 3.14159265358979}
CONSTANTS |= {"amu": 1.66053886e-24, "mH": 1.6733e-24, "Msun": 2e33, "Mearth": 5.9736e27}
CONSTANTS |= {"mp": 1.67262171e-24, "mn": 1.67492728e-24, "me": 9.1093826e-28}
CONSTANTS |= {"au": 1.49597892e13, "ly": 0.9461e18, "pc": 3.0856775807e18}
CONSTANTS |= {"Rearth": 6.378136e8, "Rsun": 6.96e10}
CONSTANTS |= {"c": 2.99792458e10, "e": 4.80320425e-10, "eV": 1.602176463158e-12, "G": 6.6726e-8}
CONSTANTS |= {"h": 6.62606876e-27, "kB": 1.3806505e-16, "Rgas": 8.3144598e7}
CONSTANTS |= {"sigma": 5.67051e-5, "sigmaT": 6.6524e-25}
DEFAULT_UNITS = {"length": CONSTANTS["au"], "density": CONSTANTS["mp"], "velocity": 1e5}
OUTPUTS = "Static Grid Output"


def read_ini(path: Path) -> Entries:
    """flt.h5 and dbl.h5 are renamed, so that they are not taken for second flt and dbl entries."""
    text = read_text(path) if path.is_file() else ""
    return Entries(re.sub(r"(?im)^(\s*\w+)\.h5\b", r"\1_h5", text), str(path))


def in_run(usual: Path) -> Path:
    """`usual` if it exists, or else the same name in a parent folder whose output_dir holds the output."""
    folder = usual.parent.resolve()
    for above in () if usual.is_file() else folder.parents[:2]:
        entry = read_ini(above / "pluto.ini").get(OUTPUTS, "output_dir")
        if entry and (above / "".join(entry.words[:1])).resolve() == folder:
            return above / usual.name
    return usual


def read_macros(header: Path, ini: Entries) -> Macros:
    known = {f"CONST_{name}": value for name, value in CONSTANTS.items()}
    known |= {f"UNIT_{name.upper()}": size for name, size in DEFAULT_UNITS.items()}

    def parameter(match: re.Match[str]) -> str:
        entry = ini.get("Parameters", match[1])
        return f"({float(entry.words[0])!r})" if entry else "missing()"

    return Macros(
        header,
        known | {"YES": 1, "NO": 0, "TRUE": 1, "FALSE": 0},
        lambda text: re.sub(r"g_inputParam\s*\[\s*(\w+)\s*\]", parameter, text),
    )


def periodic_in(ini: Entries) -> list[bool]:
    """Whether the .ini file of PLUTO or Idefix makes each axis periodic."""
    return [ini.word("Boundary", f"X{axis}-beg") == "periodic" for axis in "123"]


def reflecting_in(ini: Entries) -> list[tuple[int, int]]:
    """The edges that the input file of PLUTO or Idefix makes planes of symmetry, as axis and sign."""
    return [
        (axis, sign)
        for axis in range(3)
        for sign, end in ((-1, "beg"), (1, "end"))
        if ini.word("Boundary", f"X{axis + 1}-{end}") in ("reflective", "eqtsymmetric")
    ]
