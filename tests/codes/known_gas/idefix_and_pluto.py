"""Idefix and PLUTO, whose outputs hold primitive variables only. Both count μ in amu."""

import numpy as np
from binary_outputs import write_pluto
from written_outputs import AMU

from known_gas.gas import DENSITY_UNIT, FACES, LENGTH, MU, SPEED, Run, Scaled, components, shape_of, writes
from yt_thermion.codes.idefix import Idefix
from yt_thermion.codes.pluto.code import Pluto

GEOMETRIES = ("cartesian", "polar", "spherical", "cylindrical_2d")  # in the order of Idefix's numbers


def block(heading, values, kind=">f4"):
    return f"{heading}\n".encode() + np.asarray(values).astype(kind).tobytes() + b"\n"


def grid_of(geometry):
    """The kind of grid and its nodes. A curvilinear grid lists each node's Cartesian position."""
    faces = [along if len(along) > 2 else along[:1] for along in FACES[geometry]]
    dimensions = f"DIMENSIONS {' '.join(str(len(along)) for along in faces)}\n".encode()
    if geometry not in ("polar", "spherical"):
        axes = (block(f"{name}_COORDINATES {len(x)} float", x) for name, x in zip("XYZ", faces, strict=True))
        return "RECTILINEAR_GRID", dimensions + b"".join(axes)
    x1, x2, x3 = np.meshgrid(*faces, indexing="ij")
    radius, phi, z = (x1, x2, x3) if geometry == "polar" else (x1 * np.sin(x2), x3, x1 * np.cos(x2))
    points = np.transpose([radius * np.cos(phi), radius * np.sin(phi), z])
    return "STRUCTURED_GRID", dimensions + block(f"POINTS {x1.size} float", points)


def write_vtk(folder, title, geometry, stored, field_data=b""):
    (kind, nodes), cells = grid_of(geometry), np.prod(shape_of(geometry))
    parts = [f"# vtk DataFile Version 2.0\n{title} VTK Data\nBINARY\nDATASET {kind}\n".encode()]
    parts += [field_data, nodes, f"CELL_DATA {cells}\n\n".encode()]
    parts += [block(f"SCALARS {name} float\nLOOKUP_TABLE default", [x] * cells) for name, x in stored.items()]
    (folder / "data.0001.vtk").write_bytes(b"".join(parts))
    return folder / "data.0001.vtk"


@writes(Idefix, ("primitive",), GEOMETRIES)
@writes(Idefix, ("isothermal",), ("spherical",))
def idefix(folder, geometry, form):
    """vtk.cpp and units.cpp."""
    gas = Scaled(AMU)
    stored = {"RHO": gas.density, **components("VX{}", gas.velocity), **components("BX{}", gas.field)}
    stored |= {"PRS": gas.pressure} if form == "primitive" else {}
    ini = f"[Units]\nlength {LENGTH}\nvelocity {SPEED}\ndensity {DENSITY_UNIT}\n\n[Hydro]\nsolver hlld\n"
    (folder / "idefix.ini").write_text(ini + f"csiso constant {gas.sound_speed}\n" * (form == "isothermal"))
    field_data = b"FIELD FieldData 3\n" + block("GEOMETRY 1 1 int", GEOMETRIES.index(geometry), ">i4")
    field_data += block("PERIODICITY 1 3 int", [0, 0, 0], ">i4") + block("TIME 1 1 float", 0)
    return Run(write_vtk(folder, "Idefix 2.2.00", geometry, stored, field_data), mu=MU)


def pluto_definitions(folder, geometry):
    macros = {"PHYSICS": "MHD", "GEOMETRY": geometry.removesuffix("_2d").upper(), "EOS": "IDEAL"}
    macros |= {"UNIT_LENGTH": LENGTH, "UNIT_DENSITY": DENSITY_UNIT, "UNIT_VELOCITY": SPEED}
    (folder / "definitions.h").write_text("".join(f"#define  {name:30} {x}\n" for name, x in macros.items()))


def pluto_variables():
    gas = Scaled(AMU)
    vectors = components("vx{}", gas.velocity) | components("Bx{}", gas.field)
    return {"rho": gas.density, **vectors, "prs": gas.pressure}


@writes(Pluto, ("primitive",), GEOMETRIES)
def pluto_vtk(folder, geometry, form):
    """write_vtk.c."""
    pluto_definitions(folder, geometry)
    return Run(write_vtk(folder, "PLUTO 4.4-patch3", geometry, pluto_variables()), mu=MU)


@writes(Pluto, ("dbl",), GEOMETRIES)
@writes(Pluto, ("flt",))
def pluto_binary(folder, geometry, form):
    units = {"length": LENGTH, "density": DENSITY_UNIT, "velocity": SPEED}
    name, faces = geometry.removesuffix("_2d"), FACES[geometry]
    return Run(write_pluto(folder, faces, name, pluto_variables(), units, form, form == "dbl"), mu=MU)
