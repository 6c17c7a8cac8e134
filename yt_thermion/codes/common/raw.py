"""What our readers of binary files without a header share."""

from pathlib import Path

from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.text import read_text
from yt_thermion.codes.common.units import base_units, in_cgs, kind_of, overrides


def read_needed(path: Path) -> str:
    if not path.is_file():
        raise FileNotFoundError(
            f"{path} is missing, and the output cannot be read without it. Copy it from the run."
        )
    return read_text(path)


def checked_units(code: Scaled) -> dict[str, float]:
    """The code's units, once we know that the user's are positive and do not contradict each other."""
    given = {name: (size, kind_of(name).unit) for name, size in overrides(code.ds).items()}
    in_cgs(given)
    if len(given) > 2 or not code.files_units():
        base_units(given)
    return code.units
