"""Parthenon's AthenaPK (Grete et al. 2023).

It writes Hydro/AdiabaticIndex, the μ of ionized gas, and its units. A unit that the run did not set is 1.
"""

import numpy as np

from yt_thermion.codes.athena.family import AthenaFamily
from yt_thermion.codes.athena.units import left_at_one
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.thermal import Mu, fixed_mu
from yt_thermion.codes.common.units import BASES
from yt_thermion.provenance import FILE, Origin, in_file


class Parthenon(AthenaFamily):
    title = "Parthenon"
    dataset_types = ("parthenon",)
    takes_input_file = False
    pressure_names = ("prim_pressure", "Pressure")
    total_energy_names = ("cons_total_energy_density", "TotalEnergyDensity")
    motion_names = ("cons_momentum_density_{}", "MomentumDensity{}")
    magnetic_names = ("prim_magnetic_field_{}", "cons_magnetic_field_{}", "MagneticField{}")

    def boundaries(self) -> list[str | None]:
        return list(np.ravel(attributes(self.ds, "Info").get("BoundaryConditions", [])).astype(str))

    def files_units(self) -> dict[str, float]:
        sizes = {name: self.ds.parameters.get(f"Hydro/code_{name}_cgs") for name in BASES}
        return {name: float(size) for name, size in sizes.items() if size}

    def default_units(self) -> dict[str, str]:
        return left_at_one(self.files_units(), "code_{}_cgs", "AthenaPK")

    def written_gamma(self) -> tuple[float, Origin] | None:
        gamma = self.ds.parameters.get("Hydro/AdiabaticIndex")
        return (float(gamma), FILE) if gamma else None

    def mu(self) -> Mu | None:
        names = self.ds.parameters.keys()
        if "mu" not in names and names & {"Hydro/mu", "Hydro/He_mass_fraction"}:
            return fixed_mu(self.ds.mu, in_file("for ionized gas"), knows_molecules=False)
        return super().mu()
