"""The gas, its code units, and the table of writers."""

import itertools
from typing import NamedTuple

import numpy as np
from helpers import K_B, M_H

# In cgs. The kinetic energy is 9 times the thermal one, and the magnetic energy 1.6 times. No component is
# small, and neither μ nor γ is any code's default.
DENSITY, KELVIN, MU, GAMMA = 2e-18, 20.0, 2.2, 1.4
VELOCITY = np.array([6e4, -9e4, 1.5e5])
FIELD = np.array([1.2e-4, 1.8e-4, -3.6e-4])
M_P = 1.67262192e-24

LENGTH, MASS, TIME = 3e16, 2e32, 7e11
SPEED, DENSITY_UNIT = LENGTH / TIME, MASS / LENGTH**3
GAUSS = np.sqrt(4 * np.pi * DENSITY_UNIT) * SPEED  # the magnetic unit for a magnetic energy of B²/2
UNITS = {"length_unit": (LENGTH, "cm"), "mass_unit": (MASS, "g"), "time_unit": (TIME, "s")}

# The faces along each axis, in the order of the code's x1, x2 and x3. A name with 2d has one cell along x3,
# and still three components of the velocity and the field.
_R, _THETA, _PHI, _Z = (np.linspace(*ends, 5) for ends in ((1, 3), (1, 2), (0, 2), (-1, 1)))
FACES = {
    "cartesian": (_Z, _Z, _Z),
    "polar": (_R, _PHI, _Z),
    "cylindrical": (_R, _Z, _PHI),
    "spherical": (_R, _THETA, _PHI),
}
FACES |= {f"{name}_2d": (*faces[:2], np.array([0.0, 1.0])) for name, faces in FACES.items()}


def shape_of(geometry):
    return tuple(len(along) - 1 for along in FACES[geometry])


class Scaled:
    """The gas in code units, for μ in units of `particle_mass` and a magnetic energy of B²/2."""

    def __init__(self, particle_mass=M_H):
        self.density, self.velocity, self.field = DENSITY / DENSITY_UNIT, VELOCITY / SPEED, FIELD / GAUSS
        self.momentum = self.density * self.velocity
        self.sound_speed = np.sqrt(K_B * KELVIN / (MU * particle_mass)) / SPEED  # the isothermal one
        self.pressure = self.density * self.sound_speed**2
        # Energies per volume.
        self.thermal = self.pressure / (GAMMA - 1)
        self.kinetic = self.momentum @ self.velocity / 2
        self.magnetic = self.field @ self.field / 2
        self.total = self.thermal + self.kinetic + self.magnetic


def components(name, vector, axes="123"):
    """Such as {"vel1": ..., "vel2": ..., "vel3": ...} for the name "vel{}"."""
    return {name.format(axis): value for axis, value in zip(axes, vector, strict=True)}


class Run(NamedTuple):
    """An output, and what its user must add because its files do not record it."""

    output: object  # a path, or a dataset that was made in memory
    loading: dict | None = None  # the loader's keywords
    mu: float | None = None
    gamma: float | None = None
    misleads_yt: bool = False  # whether yt's own fields are always wrong, so that we warn of them


WRITERS = {}  # by family, a list of (writer, geometry, form)


def writes(family, forms, geometries=("cartesian",)):
    """Register `writer(folder, geometry, form)`, which returns a `Run`, for each geometry and form.

    yt takes half a second to open a file. So where a code has many of both, list every form in one geometry,
    and every geometry in the form that needs the most conversion.
    """

    def register(writer):
        WRITERS.setdefault(family, []).extend(itertools.product([writer], geometries, forms))
        return writer

    return register
