"""A dataset's coordinates, as the simulation code defines them."""

from yt_thermion.codes.common.base import Code
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.mesh.frame import AXES, Axis, Frame


def is_particles(code: Code) -> bool:
    return sph_type(code.ds, code.ftype) in code.ds.particle_types


def check_geometry(code: Code, caller: str) -> None:
    if code.ds.geometry not in AXES:
        raise ValueError(f"{caller} supports {', '.join(AXES)} coordinates, and not {code.ds.geometry}.")


def frame_of(code: Code) -> Frame:
    ds, cuts, periodic = code.ds, code.cuts(), code.periodic_axes()
    resolved = ds.coordinates.axis_order if is_particles(code) else code.resolved_axes()

    def axis(name: str) -> Axis:
        k = ds.coordinates.axis_id[name]
        left, right = float(ds.domain_left_edge.d[k]), float(ds.domain_right_edge.d[k])
        single_cell = None if name in resolved else cuts.get(name, (left + right) / 2)
        return Axis(name, left, right, name in periodic, single_cell, name in cuts)

    return Frame(*map(axis, AXES[str(ds.geometry)]))
