"""Quokka, from QuokkaSimulation.hpp and AMReX's WriteMultiLevelPlotfile."""

from written_outputs import quokka_plotfile

from known_gas.gas import GAMMA, KELVIN, LENGTH, MASS, MU, TIME, Run, Scaled, components, writes
from yt_thermion.codes.quokka import Quokka

UNIT_TEMPERATURE = 50.0


@writes(Quokka, ("conserved", "dual_energy", "dual_energy+temperature"))
def quokka(folder, geometry, form):
    """A run with UnitSystem::CUSTOM. Its MHD is three-dimensional only."""
    gas = Scaled()
    stored = {"gasDensity": gas.density, **components("{}-GasMomentum", gas.momentum, "xyz")}
    stored |= {"gasEnergy": gas.total} | ({} if form == "conserved" else {"gasInternalEnergy": gas.thermal})
    stored |= components("{}-BField", gas.field, "xyz")
    stored |= {"temperature": KELVIN / UNIT_TEMPERATURE} if "temperature" in form else {}
    path = quokka_plotfile(folder, stored, (LENGTH, MASS, TIME, UNIT_TEMPERATURE))
    return Run(path) if "temperature" in form else Run(path, mu=MU, gamma=GAMMA)
