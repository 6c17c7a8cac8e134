"""FARGO3D, which stores velocities and never a total energy or a temperature."""

from binary_outputs import write_fargo3d

from known_gas.gas import FACES, GAMMA, MU, UNITS, Run, Scaled, components, writes
from yt_thermion.codes.fargo3d.code import Fargo3d


@writes(Fargo3d, ("adiabatic",), ("cartesian", "polar", "spherical"))
@writes(Fargo3d, ("isothermal",), ("spherical",))
def fargo3d(folder, geometry, form):
    """A scale-free run. gasenergy is the thermal energy per volume, or else the sound speed."""
    gas = Scaled()
    stored = {"gasdens": gas.density, "gasenergy": gas.thermal if form == "adiabatic" else gas.sound_speed}
    stored |= components("gasv{}", gas.velocity, "xyz") | components("b{}", gas.field, "xyz")
    options = f"-DMHD -D{form.upper()}"
    path = write_fargo3d(folder, FACES[geometry], geometry, stored, options=options, GAMMA=GAMMA)
    return Run(path, {"units_override": UNITS}, MU)
