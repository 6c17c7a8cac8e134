"""Find the position of a dataset's star."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.errors import hint, keyword
from yt_thermion.inputs.lengths import suggested_position, true_centimetres
from yt_thermion.mesh.frame import Frame
from yt_thermion.model.position import plain_position
from yt_thermion.provenance import CONVENTION, USER, Origin

THE_ORIGIN = "the origin"

_OFF_PLANE = 0.01  # as a fraction of the domain


class Star(NamedTuple):
    place: Floats  # in the frame's coordinates and code units
    origin: Origin
    name: str = ""  # what was taken as the star, unless the user gave a position

    @property
    def topic(self) -> str:
        """The key of its warnings, so that each position is warned of once."""
        return f"star at {self.place.tolist()}"


def position_in_words(frame: Frame, position: Floats) -> str:
    return ", ".join(f"{name} = {x:z.6g}" for name, x in zip(frame.names, position, strict=True))


def star_keyword(position: Iterable[float]) -> str:
    numbers = [f"{x:z.6g}" for x in position]
    return hint(f"star=({', '.join(numbers)})", f"--star {' '.join(numbers)}")


def _named(ds: Any, given: Any) -> list[float]:
    from yt.funcs import parse_center_array
    from yt.utilities.exceptions import YTFieldNotFound

    try:
        return list(parse_center_array(given, ds).d)
    except YTFieldNotFound:
        raise ValueError(
            f"{keyword('star', given)} names a field that the dataset lacks. Pass another, or three numbers."
        ) from None


def _given_star(code: Code, frame: Frame, given: Any) -> Star:
    ds, position = code.ds, plain_position(given, "star")
    is_bare = all(isinstance(value, float) for value in position)
    if isinstance(position[0], str):
        position = _named(ds, position)
    by_name = dict(zip(ds.coordinates.axis_order, position, strict=True))
    coordinates = []
    for axis in frame:
        value = by_name[axis.name]
        if isinstance(value, tuple):
            number, value = value[0], true_centimetres(code, value, "star") / code.true_length()
            if axis.is_angle and number and by_name["r"] not in (0, (0, "cm")):
                raise ValueError(
                    f"star has a length for its {axis.name}. Give each coordinate its own unit, with the "
                    f"angles bare, as in {keyword('star', ((1, 'au'), 1.57, 0))}."
                )
        coordinates.append(float(value))
    if frame.is_curved and coordinates[0] < 0:
        raise ValueError(
            f"star is in the dataset's coordinates ({', '.join(by_name)}), so its r cannot be negative."
        )
    star = Star(np.array(coordinates), USER)
    if is_bare and (meant := suggested_position(code, position)) is not None:
        code.warn(
            star.topic,
            f"the star, at {position_in_words(frame, star.place)}, lies outside the box. {meant.reason} "
            f"If it is in those units, pass {star_keyword(meant.position)}. If it is meant to lie outside, "
            "give it with a unit of length.",
        )
    return star


def _recorded_star(code: Code, frame: Frame) -> Star | None:
    if central := code.central_star():
        return Star(frame.from_cartesian(central.place), central.origin, "the run's central star")
    if len(sinks := code.sinks()):
        return Star(frame.from_cartesian(sinks[sinks[:, 3].argmax(), :3]), CONVENTION, "the heaviest sink")
    return Star(np.zeros(3), CONVENTION, THE_ORIGIN) if frame.is_curved else None


def find_star(code: Code, frame: Frame, given: Any) -> Star | None:
    star = _recorded_star(code, frame) if given is None else _given_star(code, frame, given)
    if star is None:
        return None
    # A 1-D or 2-D run has its star in its own plane, wherever yt puts the cells' centres on a missing axis.
    for k, axis in enumerate(frame):
        is_within = (given is None and axis.name == "z") or axis.left <= star.place[k] <= axis.right
        if not axis.is_resolved and axis.name in "xyz" and not axis.is_slice and is_within:
            star.place[k] = axis.single_cell
    return star


def warn_of_lines_off_a_slice(code: Code, frame: Frame, star: Star) -> None:
    """A file with one slice of a run lacks the gas on any line that leaves that slice."""
    size = max(axis.right - axis.left for axis in frame if not axis.is_angle)
    for k, axis in enumerate(frame):
        if not axis.is_slice or axis.single_cell is None:
            continue
        offset = abs(star.place[k] - axis.single_cell) * (star.place[0] if axis.is_angle else 1)
        if axis.name == "r" or (code.is_slice() and offset > _OFF_PLANE * size):
            taken = "counts none of it" if axis.name == "r" else "takes it to match the slice"
            code.warn(
                "star off the slice",
                f"the file is a slice at {axis.name} = {axis.single_cell:.6g}, and lacks the gas between "
                f"there and the star. The column to the star {taken}. Use the whole output.",
            )
