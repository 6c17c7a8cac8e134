"""Where a dataset's star is."""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.mesh.frame import Frame
from yt_thermion.model.position import plain_position
from yt_thermion.quantities import LENGTH, scalar


class Star(NamedTuple):
    place: Floats  # in the frame's coordinates and code units
    origin: str


def _named(ds: Any, given: Any) -> list[float]:
    from yt.funcs import parse_center_array
    from yt.utilities.exceptions import YTFieldNotFound

    try:
        return list(parse_center_array(given, ds).d)
    except YTFieldNotFound:
        raise ValueError(
            f"star={given!r} names a field that the dataset lacks. Pass another, or three numbers."
        ) from None


def _in_code_units(code: Code, frame: Frame, given: Any) -> Floats:
    ds, position = code.ds, plain_position(given, "star")
    if isinstance(position[0], str):
        position = _named(ds, position)
    by_name, unit = dict(zip(ds.coordinates.axis_order, position, strict=True)), code.magnitude_of("length")
    place = []
    for axis in frame:
        value = by_name[axis.name]
        if isinstance(value, tuple):
            number, value = value[0], scalar(value, "star", LENGTH, registry=ds.unit_registry) / unit
            if axis.is_angle and number and by_name["r"] not in (0, (0, "cm")):
                raise ValueError(
                    f"star has a length for its {axis.name}. Give each coordinate its own unit, with the "
                    'angles bare, as in star=((1, "au"), 1.57, 0).'
                )
        place.append(float(value))
    if frame.is_curved and place[0] < 0:
        raise ValueError(
            f"star is in the dataset's coordinates ({', '.join(by_name)}), so its r cannot be negative."
        )
    return np.array(place)


def find_star(code: Code, frame: Frame, given: Any) -> Star | None:
    if given is not None:
        star = Star(_in_code_units(code, frame, given), "from the user")
    elif len(sinks := code.sinks()):
        star = Star(sinks[sinks[:, 3].argmax(), :3].copy(), "the heaviest sink")
    elif frame.is_curved:
        star = Star(np.zeros(3), "the origin")
    else:
        return None
    # A run without some axis has its star in its own plane, wherever yt puts the cells' centres.
    for k, axis in enumerate(frame):
        is_within = given is None or axis.left <= star.place[k] <= axis.right
        if not axis.is_resolved and axis.name in "xyz" and axis.name not in code.cuts() and is_within:
            star.place[k] = axis.lone_cell
    return star
