"""The directions from which a disk or a cloud is irradiated."""

from yt_thermion.codes.common.base import Code
from yt_thermion.errors import hint, keyword
from yt_thermion.inputs.mirrors import vertical_of
from yt_thermion.mesh.frame import Edge, Frame


def names_of(frame: Frame, edges: list[Edge]) -> list[str]:
    return ["-+"[edge.sign > 0] + frame[edge.axis].name for edge in edges]


def column_directions(frame: Frame) -> list[Edge]:
    return [
        Edge(k, sign)
        for k, axis in enumerate(frame)
        if axis.is_resolved and axis.name != frame.azimuth
        for sign in (1, -1)
    ]


def of_a_cloud(code: Code, frame: Frame) -> list[Edge]:
    edges = [
        edge
        for edge in column_directions(frame)
        if not frame[edge.axis].is_angle and (frame[edge.axis].name, edge.sign) != ("r", -1)
    ]
    if not edges:
        raise ValueError(
            f"{code.ds} has only one cell in each outward direction, so it has no column. Use the whole "
            f"output, or pass {keyword('ionization_rate')}."
        )
    if code.is_slice():
        code.warn(
            "cut columns",
            f"the file is a slice of the run, so no radiation enters along {' and '.join(code.cuts())}. "
            "Use the whole output.",
        )
    return edges


def check_disk_axis(frame: Frame, axis: str) -> None:
    if frame.is_curved and axis != "z":
        raise ValueError(
            f"In curved coordinates a disk's axis is z; got {axis}. Leave out {hint('axis=', '--disk-axis')}."
        )


def of_a_disk(code: Code, frame: Frame, axis: str) -> list[Edge]:
    k = vertical_of(frame, axis)
    if not frame[k].is_resolved:
        other = "" if frame.is_curved else f", name the disk's axis with {hint('axis=', '--disk-axis')}"
        raise ValueError(
            f"{code.ds} has one cell along {frame[k].name}, so the gas above a cell is unknown. Use the "
            f"whole output{other}, or, if the density is a surface density, pass {keyword('scale_height')}."
        )
    return [Edge(k, 1), Edge(k, -1)]
