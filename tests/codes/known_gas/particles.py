"""The particle and moving-mesh codes. All store the thermal energy per mass, and never the total."""

import h5py
import numpy as np
from helpers import K_B
from written_outputs import AMU, GIZMO, MSUN, PC, VORONOI, swift_particles, uniform_particles

from known_gas.gas import (
    DENSITY,
    FIELD,
    GAMMA,
    GAUSS,
    KELVIN,
    LENGTH,
    M_P,
    MASS,
    MU,
    SPEED,
    TIME,
    VELOCITY,
    Run,
    Scaled,
    writes,
)
from yt_thermion.codes.gadget.arepo import Arepo
from yt_thermion.codes.gadget.gadget import Gadget
from yt_thermion.codes.gadget.gizmo import Gizmo
from yt_thermion.codes.phantom.code import Phantom
from yt_thermion.codes.swift import Swift

FORMS = ("primitive", "primitive+temperature")
H = 0.7  # The parameter file's units of length and mass are over h, even in a run that is not comoving.
PARAMETERS = {"UnitLength_in_cm": LENGTH * H, "UnitMass_in_g": MASS * H, "UnitVelocity_in_cm_per_s": SPEED}


def gadget_format(folder, form, header, groups, gauss):
    gas = Scaled(M_P)
    stored = {"Density": gas.density, "Velocities": gas.velocity, "MagneticField": FIELD / gauss}
    stored |= {"InternalEnergy": gas.thermal / gas.density}
    stored |= {"Temperature": KELVIN} if "temperature" in form else {}
    return uniform_particles(folder, {"HubbleParam": H, **header}, groups, **stored)


def mu_unless_stored(form):
    return None if "temperature" in form else MU


def gamma_unless_stored(form):
    return None if "temperature" in form else GAMMA


@writes(Gadget, FORMS)
def gadget(folder, geometry, form):
    """Gadget-3's header has no units, and its MHD versions write the field in gauss."""
    loading = {"unit_base": PARAMETERS | {"magnetic": (1, "gauss")}}
    path = gadget_format(folder, form, {}, {}, 1.0)
    return Run(path, loading, mu_unless_stored(form), gamma_unless_stored(form), misleads_yt=True)


@writes(Arepo, FORMS)
def arepo(folder, geometry, form):
    """io_fields.c: the field is Gaussian, in units of the square root of the pressure unit."""
    groups = {"Config": VORONOI | {"MHD": "", "GAMMA": GAMMA}, "Parameters": {"ComovingIntegrationOn": 0}}
    path = gadget_format(folder, form, PARAMETERS, groups, GAUSS / np.sqrt(4 * np.pi))
    return Run(path, mu=mu_unless_stored(form), misleads_yt=True)


@writes(Gizmo, FORMS)
def gizmo(folder, geometry, form):
    """io.c and begrun.c: the magnetic unit is only in the copy of the parameter file."""
    units = {"UnitLength_In_CGS": LENGTH, "UnitMass_In_CGS": MASS, "UnitVelocity_In_CGS": SPEED}
    path = gadget_format(folder, form, GIZMO | units | {"Internal_UnitB_In_Gauss": GAUSS}, {}, 1e4)
    used = PARAMETERS | {"UnitMagneticField_in_gauss": 1e4}
    (folder / "parameters-usedvalues").write_text("".join(f"{name:50}{x:g}\n" for name, x in used.items()))
    return Run(path, mu=mu_unless_stored(form), gamma=gamma_unless_stored(form))


@writes(Swift, FORMS)
def swift(folder, geometry, form):
    """hydro_io.h, in pc, M☉, km/s and 1e10 A. A tesla is a kg/(A s²)."""
    tesla = 1e-3 * MSUN / (1e10 * (PC / 1e5) ** 2)
    stored = {"Densities": DENSITY * PC**3 / MSUN, "Velocities": VELOCITY / 1e5}
    stored |= {"InternalEnergies": K_B * KELVIN / ((GAMMA - 1) * MU * M_P) / 1e10}
    stored |= {"MagneticFluxDensities": 1e-4 * FIELD / tesla}
    stored |= {"Temperatures": KELVIN} if "temperature" in form else {}
    return Run(swift_particles(folder, 1, GAMMA, **stored), mu=mu_unless_stored(form))


@writes(Phantom, (*FORMS, "isothermal"))
def phantom(folder, geometry, form):
    """utils_dumpfiles_hdf5.f90. The density is m (hfact/h)³, and RK2 is 3/2 of the sound speed squared."""
    gas, positions = Scaled(AMU), np.indices((3, 3, 3)).reshape(3, -1).T / 3
    header = {"fileident": np.bytes_("FT:Phantom"), "majorv": 2025, "time": 0.0, "hfact": 1.2}
    header |= {"udist": LENGTH, "umass": MASS, "utime": TIME, "umagfd": GAUSS}
    header |= {"massoftype": [gas.density / 27] + [0.0] * 7}
    stored = {"h": 1.2 / 3, "vxyz": gas.velocity, "Bxyz": gas.field}
    if form == "isothermal":
        header |= {"ieos": 1, "gamma": 1.0, "RK2": 1.5 * gas.sound_speed**2}
    else:
        header |= {"ieos": 2, "gamma": GAMMA, "RK2": 0.0}
        stored["u"] = gas.thermal / gas.density
    if "temperature" in form:
        stored["T_gas_cool"] = KELVIN
    else:
        (folder / "run.in").write_text(f"                  mu = {MU:11.3f}    ! mean molecular weight\n")
    path = folder / "run_00001.h5"
    with h5py.File(path, "w") as file:
        file.create_group("header").update(header)
        each = {name: np.full((27, *np.shape(value)), value) for name, value in stored.items()}
        file.create_group("particles").update(each | {"xyz": positions})
    return Run(path)
