"""FLASH and GAMER."""

import numpy as np
from helpers import M_H
from written_outputs import AMU, flash_block, gamer_box

from known_gas.gas import (
    DENSITY,
    DENSITY_UNIT,
    FACES,
    FIELD,
    GAMMA,
    GAUSS,
    KELVIN,
    LENGTH,
    MASS,
    MU,
    SPEED,
    TIME,
    UNITS,
    VELOCITY,
    Run,
    Scaled,
    components,
    writes,
)
from yt_thermion.codes.flash import Flash
from yt_thermion.codes.gamer import Gamer


@writes(Flash, ("primitive", "primitive+temperature", "thermal_energy"))
@writes(Flash, ("total_energy",), ("cartesian", "cylindrical_2d", "polar", "spherical"))
def flash(folder, geometry, form):
    """In cgs, as its equation of state needs, and with a magnetic unit of √4π G.

    hy_uhd_energyFix.F90 leaves `ener` thermal and kinetic, per mass. A plotfile has the variables that the
    user chose.
    """
    gas = Scaled()
    stored = {"dens": DENSITY, **components("vel{}", VELOCITY, "xyz")}
    stored |= components("mag{}", FIELD / np.sqrt(4 * np.pi), "xyz")
    stored |= {"magp": FIELD @ FIELD / (8 * np.pi)}
    pressure = gas.pressure * DENSITY_UNIT * SPEED**2
    stored |= {
        "primitive": {"pres": pressure},
        "primitive+temperature": {"pres": pressure, "temp": KELVIN},
        "thermal_energy": {"eint": gas.thermal / gas.density * SPEED**2},
        "total_energy": {"ener": (gas.thermal + gas.kinetic) / gas.density * SPEED**2},
    }[form]
    words = {"unitsystem": "none", "geometry": geometry.removesuffix("_2d")}
    path = flash_block(folder, words, FACES[geometry], **stored)
    return Run(path, mu=None if "temperature" in form else MU)


def gamer_run(folder, form, settings, particle_mass, temperature):
    gas = Scaled(particle_mass)
    stored = {"Dens": gas.density, "Engy": gas.total, **components("Mom{}", gas.momentum, "XYZ")}
    stored |= components("CCMag{}", gas.field, "XYZ")
    stored |= {"Pres": gas.pressure} if "pressure" in form else {}
    stored |= {"Temp": temperature} if "temperature" in form else {}
    return gamer_box(folder, {"Gamma": GAMMA, "MolecularWeight": MU, **settings}, **stored)


@writes(Gamer, ("conserved", "conserved+pressure", "conserved+temperature"))
def gamer(folder, geometry, form):
    """Init_Unit.cpp: UNIT_B is √(4π UNIT_P). MU_NORM is the mass in which μ is counted."""
    units = {"Opt__Unit": 1, "Unit_L": LENGTH, "Unit_M": MASS, "Unit_T": TIME, "Unit_B": GAUSS}
    return Run(gamer_run(folder, form, units | {"MuNorm": AMU}, AMU, KELVIN))


@writes(Gamer, ("conserved", "conserved+temperature"))
def gamer_without_units(folder, geometry, form):
    """CPU_EoS_Gamma.cpp: Temp is then μ P/ρ, in code units."""
    path = gamer_run(folder, form, {}, M_H, MU * Scaled().sound_speed ** 2)
    return Run(path, {"units_override": UNITS})
