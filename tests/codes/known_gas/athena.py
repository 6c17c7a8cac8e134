"""Athena, Athena++, AthenaK and AthenaPK. Their total energy is thermal, kinetic and magnetic."""

import h5py
import numpy as np
from written_outputs import AMU, athena_block

from known_gas.gas import (
    FACES,
    GAMMA,
    LENGTH,
    MASS,
    MU,
    TIME,
    UNITS,
    Run,
    Scaled,
    components,
    shape_of,
    writes,
)
from yt_thermion.codes.athena.athena_pp import AthenaPlusPlus
from yt_thermion.codes.athena.classic import Athena
from yt_thermion.codes.athena.parthenon import Parthenon
from yt_thermion.codes.athenak import AthenaK

FORMS = ("primitive", "conserved")
CGS_UNITS = (f"length_cgs = {LENGTH}", f"mass_cgs = {MASS}", f"time_cgs = {TIME}")


def without_constants(path, form, **loading):
    """A run of a code whose files hold no units, γ or μ."""
    return Run(path, {"units_override": UNITS, **loading}, MU, GAMMA if form == "conserved" else None)


@writes(Athena, ("primitive",))
@writes(Athena, ("conserved",), ("cartesian", "cartesian_2d", "polar"))
def athena(folder, geometry, form):
    """dump_vtk.c, which does not record the geometry."""
    gas, faces, shape = Scaled(), FACES[geometry], shape_of(geometry)
    stored = {
        "primitive": {"density": gas.density, "velocity": gas.velocity, "pressure": gas.pressure},
        "conserved": {"density": gas.density, "momentum": gas.momentum, "total_energy": gas.total},
    }[form] | {"cell_centered_B": gas.field}
    header = [
        "# vtk DataFile Version 2.0",
        f"{form.upper()} vars at time= 0.000000e+00, level= 0, domain= 0",
        "BINARY",
        "DATASET STRUCTURED_POINTS",
        "DIMENSIONS " + " ".join(str(cells + (cells > 1)) for cells in shape),
        "ORIGIN " + " ".join(f"{along[0]:e}" for along in faces),
        "SPACING " + " ".join(f"{along[1] - along[0]:e}" for along in faces),
        f"CELL_DATA {np.prod(shape)} \n",
    ]
    arrays = [
        (
            f"VECTORS {name} float\n" if np.ndim(value) else f"SCALARS {name} float\nLOOKUP_TABLE default\n"
        ).encode()
        + np.tile(value, np.prod(shape)).astype(">f4").tobytes()
        for name, value in stored.items()
    ]
    path = folder / "run.0001.vtk"
    path.write_bytes("\n".join(header).encode() + b"\n".join(arrays))
    return without_constants(path, form, parameters={"geometry": geometry.removesuffix("_2d")})


@writes(AthenaPlusPlus, FORMS, ("cartesian", "polar", "spherical"))
@writes(AthenaPlusPlus, ("conserved",), ("cartesian_2d", "spherical_2d"))
def athena_plus_plus(folder, geometry, form):
    """outputs.cpp. Its cylindrical grid is (R, φ, z)."""
    gas, names = Scaled(), {"polar": "cylindrical", "spherical": "spherical_polar", "cartesian": "cartesian"}
    stored = {
        "primitive": {"rho": gas.density, "press": gas.pressure, **components("vel{}", gas.velocity)},
        "conserved": {"dens": gas.density, "Etot": gas.total, **components("mom{}", gas.momentum)},
    }[form] | components("Bcc{}", gas.field)
    attributes = {"Coordinates": np.bytes_(names[geometry.removesuffix("_2d")])}
    run = without_constants(athena_block(folder, FACES[geometry], attributes, **stored), form)
    return run._replace(misleads_yt=form == "conserved")


@writes(AthenaPlusPlus, ("isothermal",), ("spherical",))
def athena_plus_plus_with_its_input_file(folder, geometry, form):
    """units.cpp. The output has no pressure."""
    gas = Scaled()
    stored = {"rho": gas.density, **components("vel{}", gas.velocity), **components("Bcc{}", gas.field)}
    path = athena_block(folder, FACES[geometry], {"Coordinates": np.bytes_("spherical_polar")}, **stored)
    lines = ["<hydro>", f"iso_sound_speed = {gas.sound_speed}", "<units>", "unit_system = custom"]
    (folder / "athinput.run").write_text("\n".join([*lines, *CGS_UNITS, ""]))
    return Run(path, {"input_file": folder / "athinput.run"}, MU)


@writes(AthenaK, (*FORMS, "primitive+temperature", "isothermal"))
@writes(AthenaK, ("conserved",), ("cartesian_2d",))
def athenak(folder, geometry, form):
    """basetype_output.cpp and units.cpp. Its `temperature` is in code units, and lacks γ - 1."""
    gas = Scaled(AMU)
    moving = {"dens": gas.density, **components("vel{}", gas.velocity, "xyz")}
    stored = {
        "primitive": moving | {"eint": gas.thermal},
        "primitive+temperature": moving | {"eint": gas.thermal, "temperature": gas.thermal / gas.density},
        "conserved": {"dens": gas.density, **components("mom{}", gas.momentum), "ener": gas.total},
        "isothermal": moving,
    }[form] | components("bcc{}", gas.field)
    header = ["<units>", *CGS_UNITS, f"mu = {MU}"]
    if form == "isothermal":
        header += ["<mhd>", "eos = isothermal", f"iso_sound_speed = {gas.sound_speed}"]
    else:
        header += ["<mhd>", "eos = ideal", f"gamma = {GAMMA}"]
    return Run(athena_block(folder, FACES[geometry], {"Header": header}, **stored))


@writes(Parthenon, FORMS, ("cartesian", "cylindrical", "spherical"))
def parthenon(folder, geometry, form):
    """parthenon_hdf5.cpp, with AthenaPK's names. The only μ that it records is that of ionized gas."""
    gas, faces, shape, kind = Scaled(), FACES[geometry], shape_of(geometry), form[:4]
    stored = {"density": gas.density} | {
        "primitive": components("velocity_{}", gas.velocity) | {"pressure": gas.pressure},
        "conserved": components("momentum_density_{}", gas.momentum) | {"total_energy_density": gas.total},
    }[form]
    stored |= components("magnetic_field_{}", gas.field) | {"magnetic_psi": 0.0}
    path = folder / f"parthenon.{kind}.00001.phdf"
    with h5py.File(path, "w") as file:
        file.create_group("Info").attrs.update(
            OutputFormatVersion=3,
            Time=0.0,
            Coordinates=f"Uniform{geometry.removesuffix('_2d').title()}",
            NumMeshBlocks=1,
            MaxLevel=0,
            MeshBlockSize=shape,
            RootGridSize=shape,
            RootGridDomain=np.ravel([(along[0], along[-1], 1.0) for along in faces]),
            BoundaryConditions=["outflow"] * 6,
            OutputDatasetNames=[kind],
            NumComponents=[len(stored)],
            ComponentNames=[f"{kind}_{name}" for name in stored],
        )
        units = components("Hydro/code_{}_cgs", (LENGTH, MASS, TIME), ("length", "mass", "time"))
        file.create_group("Params").attrs.update(units | {"Hydro/AdiabaticIndex": GAMMA})
        file.update(components("Locations/{}", [along[None] for along in faces], "xyz") | {"Levels": [0]})
        file[kind] = [[np.full(shape[::-1], value) for value in stored.values()]]
    return Run(path, mu=MU)
