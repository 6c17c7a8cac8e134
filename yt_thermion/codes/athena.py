"""Athena, Athena++ (Stone et al. 2008, 2020) and Parthenon's AthenaPK.

- Their field is in Lorentz-Heaviside units, with a magnetic energy of B²/2. yt converts it, unless it is
  asked for `magnetic_normalization="lorentz_heaviside"`, and labels it gauss either way.
- Athena's files hold no units, γ or μ. AthenaPK writes Hydro/AdiabaticIndex, and the μ of ionized gas.
"""

import math

from yt_thermion.codes.common.base import PRESSURE, Code, Correction, Mu, fixed_mu
from yt_thermion.codes.common.terms import Source
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.datasets.yt_private import magnetic_factor
from yt_thermion.quantities import MAGNETIC_FIELD, Kind, measure


class Athena(Code):
    title = "Athena"
    dataset_types = ("athena",)

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit != MAGNETIC_FIELD.unit:
            return None
        if "magnetic_unit" in self.ds.units_override:
            given = measure(
                self.ds.units_override["magnetic_unit"], "magnetic_unit", MAGNETIC_FIELD
            ).converted()
            return Correction(
                float(given) / self.magnitude_of("magnetic"), "it ignores the magnetic unit that was given."
            )
        factor = math.sqrt(4 * math.pi / (magnetic_factor(self.ds) or 4 * math.pi))
        return Correction(factor, "it was loaded with Lorentz-Heaviside normalization.", is_yts_fault=False)

    def gamma(self) -> tuple[float, str]:
        return self.guessed_gamma()

    def pressure_per_density(self, density: Source) -> Source | None:
        total = self.stored("Etot")
        if total and not self.stored("press") and any(field := self.magnetic_components()):
            self.warn(
                "energy",
                "yt's own thermal energy is the total less the kinetic, with the magnetic energy left in. "
                "Our fields take it out.",
            )
            return self.from_energy(thermal_energy(self, self.term(total, "energy", PRESSURE), field))
        return super().pressure_per_density(density)


class Parthenon(Athena):
    title = "Parthenon"
    dataset_types = ("parthenon",)

    def gamma(self) -> tuple[float, str]:
        if "Hydro/AdiabaticIndex" in self.ds.parameters and "gamma" not in self.ds.parameters:
            return float(self.ds.gamma), "the file"
        return self.guessed_gamma()

    def mu(self) -> Mu | None:
        if "mu" not in self.ds.parameters and {"Hydro/mu", "Hydro/He_mass_fraction"} & set(
            self.ds.parameters
        ):
            return fixed_mu(self.ds.mu, "the file, for ionized gas", knows_molecules=False)
        return super().mu()
