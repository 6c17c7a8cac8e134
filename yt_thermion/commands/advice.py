"""Messages name Python's keywords. The command's user needs the flags that stand for them."""

import re
import shlex

from yt_thermion.errors import flag_of as flag_of

_KEYWORDS = (
    "mu|density|temperature|temperature_floor|magnetic_field|scale_height|ionization_rate|dust_to_gas|"
    "a_min|a_max|slope|bins|thermal|evaporation|species|width|column|"
    "star_mass|cosmic_rays|xray_luminosity|uv_luminosity|uv_field"
)
_FIELD = r"\(['\"](?P<type>[^'\"]+)['\"], ['\"](?P<name>[^'\"]+)['\"]\)"
_ASSIGNMENT = re.compile(
    rf"(?<![\w-])(?:--)?(?P<keyword>{_KEYWORDS})=(?:"
    rf"(?P<wrapped>\()?{_FIELD}(?(wrapped), \"(?P<field_unit>[^\"]+)\"\))"
    r"|\((?P<number>[-+.\de]+), \"(?P<unit>[^\"]+)\"\)"
    r"|['\"](?P<word>[^'\"]+)['\"]"
    r"|(?P<bare>-?\d+(?:\.\d+)?(?:e[-+]?\d+)?))?"
)


def _flag(match: re.Match[str]) -> str:
    flag = flag_of(match["keyword"])
    if match["type"]:
        value = ",".join(filter(None, match.group("type", "name", "field_unit")))
    elif match["number"]:
        value = f"{match['number']} {match['unit']}"
    else:
        value = match["word"] or match["bare"]
    return f"{flag} {shlex.quote(value)}" if value else flag


def with_flags(message: str) -> str:
    """
    >>> with_flags('Pass mu=2.31, temperature=, or magnetic_field=(1, "mG").')
    "Pass --mu 2.31, --temperature, or --magnetic-field '1 mG'."
    """
    return _ASSIGNMENT.sub(_flag, message)
