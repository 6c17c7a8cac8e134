"""The inputs that an ensemble varies: their checks, their default ranges, and the models they apply to."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from yt_thermion.errors import ArgumentValueError, keyword
from yt_thermion.model.checks import frozen
from yt_thermion.model.conventions import AlreadyWarned, check_convention
from yt_thermion.model.grains import law_of
from yt_thermion.model.keywords import RADIUS_RANGE
from yt_thermion.model.model import Model
from yt_thermion.model.processes import PROCESSES
from yt_thermion.quantities import LENGTH, NUMBER, Kind, measure, within

Range: TypeAlias = tuple[float, float]  # in the unit of the unknown's `kind`

DEFAULT = "default"  # a range that is dropped where it does not apply
_SWEPT_UP = 1e-5  # cm: the default a_min goes up to this radius
_WORK_FUNCTIONS = 4.0, 6.0  # eV
_ROUNDING = 1 + 1e-9  # of a radius that was given in another unit


class Unknown(NamedTuple):
    kind: Kind
    noun: str  # in `methods`
    least: float
    most: float
    is_log: bool = True  # whether it is drawn uniformly in its log
    has_default: bool = False  # whether it takes DEFAULT


_FACTOR = NUMBER._replace(description="two pure numbers", example="(0.1, 10)")
_RADII = LENGTH._replace(description="two lengths", example='([5, 100], "nm")')

# Each has the column of the Sobol' sequence of its place here, so a new one must go last.
UNKNOWNS = {
    "ionization_factor": Unknown(_FACTOR, "a factor on each cell's ionization rate", 0, np.inf),
    "a_min": Unknown(_RADII, "the smallest grain radius", *RADIUS_RANGE, has_default=True),
    "electron_sticking": Unknown(
        _FACTOR._replace(example="(0.1, 1)"), "the electron sticking coefficient", 0, 1
    ),
    "work_function": Unknown(
        Kind("eV", "two energies", '([4, 6], "eV")'),
        "the work function",
        1,
        10,
        is_log=False,
        has_default=True,
    ),
    "dust_factor": Unknown(_FACTOR, "a factor on each cell's dust", 0, np.inf),
    "a_max": Unknown(
        _RADII._replace(example='([0.25, 10], "um")'), "the largest grain radius", *RADIUS_RANGE
    ),
    "slope": Unknown(
        _FACTOR._replace(example="(-3.5, -2.5)"),
        "the size distribution's slope",
        -np.inf,
        np.inf,
        is_log=False,
    ),
}
SIZES = ("a_min", "a_max", "slope")


def checked_range(given: Any, name: str) -> Any:
    """The value to store: None, DEFAULT, two floats, or an array of two with a unit."""
    one = UNKNOWNS[name]
    if given is None:
        return None
    if isinstance(given, str) and given == DEFAULT and one.has_default:
        return DEFAULT
    ends = np.empty(0) if isinstance(given, str) else measure(given, name, one.kind).converted()
    if ends.shape != (2,):
        raise ArgumentValueError(
            f"{name} must be a range such as {one.kind.example_for(name)}, or None to keep it fixed; "
            f"got {given!r:.60}.",
            name,
        )
    bounds = (-np.inf, one.most, 0) if one.least == 0 else (one.least, one.most)
    low, high = (within(end, name, one.kind.unit, *bounds) for end in map(np.asarray, ends))
    if low > high:
        raise ArgumentValueError(
            f"{name} is backwards: give the lower end first, as in {one.kind.example_for(name)}.", name
        )
    if not one.kind.bare:
        return frozen([low, high], one.kind.unit)
    return low, check_convention(name, high, given[1] if isinstance(given, tuple) else high)


class Ranges(NamedTuple):
    """An ensemble's ranges for one model."""

    drawn: dict[str, Range]
    dropped: dict[str, str]  # the reason for each default that does not apply


def _why_not(name: str, model: Model, has_own_bins: bool) -> str:
    if name == "work_function" and not PROCESSES[model.chemistry].condensation:
        return f"grains emit nothing in {PROCESSES[model.chemistry].title}"
    if name in SIZES and has_own_bins:
        return "dust_densities sets the amount of each size"
    if name in SIZES and not law_of(model.grains):
        return "the model's grains are listed, and not a power law"
    return ""


def _ends(model: Model, drawn: dict[str, Range], name: str) -> Range:
    """The range of a_min or a_max over the members."""
    radius = float((law_of(model.grains) or {})[name][0])
    return drawn.get(name, (radius, radius))


def _default_a_min(model: Model, drawn: dict[str, Range]) -> Range | None:
    smallest = _ends(model, {}, "a_min")[0]
    largest = min(_ends(model, {}, "a_max")[0], _ends(model, drawn, "a_max")[0])
    return (smallest, _SWEPT_UP) if smallest * _ROUNDING < _SWEPT_UP < largest / _ROUNDING else None


def _check_radii(model: Model, drawn: dict[str, Range]) -> None:
    a_min, a_max = _ends(model, drawn, "a_min")[1], _ends(model, drawn, "a_max")[0]
    if a_min * _ROUNDING >= a_max:
        raise ArgumentValueError(
            f"The ensemble's a_min reaches {a_min:g} cm, but must stay below its least a_max, {a_max:g} cm. "
            f"Narrow the range of {' or '.join(name for name in ('a_min', 'a_max') if name in drawn)}.",
            "a_min",
            "a_max",
        )


def ranges_for(given: dict[str, Any], model: Model, has_own_bins: bool) -> Ranges:
    """`given` holds what `checked_range` returned. A range of the user's that does not apply is an error."""
    drawn, dropped = {}, {}
    for name, value in given.items():
        reason = _why_not(name, model, has_own_bins)
        if isinstance(value, str):
            dropped[name] = reason
        elif value is not None and reason:
            raise ArgumentValueError(
                f"The ensemble's range of {name} does not apply, since {reason}. Make the Ensemble with "
                f"{keyword(name)}None.",
                name,
            )
        elif value is not None:
            drawn[name] = float(value[0]), float(value[1])
    for name in [name for name, reason in dropped.items() if not reason]:
        if default := _default_a_min(model, drawn) if name == "a_min" else _WORK_FUNCTIONS:
            drawn[name] = default
            del dropped[name]
        else:
            dropped[name] = "the grains' sizes do not straddle 0.1 µm"
    if drawn.keys() & {"a_min", "a_max"}:
        _check_radii(model, drawn)
    return Ranges({name: drawn[name] for name in UNKNOWNS if name in drawn}, dropped)


def value_at(name: str, ends: Range, fraction: float) -> float:
    """The value at this fraction of the way through a range."""
    low, high = ends
    value = low * (high / low) ** fraction if UNKNOWNS[name].is_log else low + (high - low) * fraction
    # The ensemble has warned of a suspect range, so its members need not.
    return AlreadyWarned(value) if name == "slope" else min(value, high)
