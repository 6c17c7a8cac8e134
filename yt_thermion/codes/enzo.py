"""Enzo (Bryan et al. 2014).

- It always writes `Mu`, which is 0.6 unless it was set, and uses it only without chemistry.
- Grid_ComputePressure.C: with MultiSpecies > 1, H₂ has 1/(γ - 1) = 5/2 + x² eˣ/(eˣ - 1)², x = 6100 K/T.
"""

import math
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import SPECIFIC_ENERGY, Code, Mu, fixed_mu, is_positive
from yt_thermion.codes.common.terms import Source, combined, source_of
from yt_thermion.constants import BOLTZMANN, HYDROGEN_MASS
from yt_thermion.quantities import MASS_DENSITY

_DEFAULT_MU = 0.6
# Particles per hydrogen mass. Enzo stores electrons as if each weighed as much as a proton.
_ATOMS = {"HI": 1, "HII": 1, "HM": 1, "Electron": 1, "HeI": 0.25, "HeII": 0.25, "HeIII": 0.25}
_MOLECULES = {"H2I": 0.5, "H2II": 0.5}


def _with_molecules(energy: Floats, atoms: Floats, molecules: Floats, gamma: float) -> Floats:
    """P/ρ, at the temperature that agrees with the heat capacity."""
    capacity = atoms / (gamma - 1) + 2.5 * molecules
    for _ in range(12):
        x = np.clip(6100 * BOLTZMANN * capacity / (HYDROGEN_MASS * energy), 1e-6, 100)
        capacity = atoms / (gamma - 1) + molecules * (2.5 + (0.5 * x / np.sinh(0.5 * x)) ** 2)
    return energy * (atoms + molecules) / capacity


class Enzo(Code):
    title = "Enzo"

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ in ("EnzoDataset", "EnzoDatasetInMemory")

    def _count(self, species: dict[str, float]) -> Source:
        """Particles of these species per hydrogen mass of gas."""
        found = {
            field: weight for name, weight in species.items() if (field := self.stored(f"{name}_Density"))
        }
        parts = [
            source_of(self.term(field, "species", MASS_DENSITY)) for field in [("gas", "density"), *found]
        ]
        return combined(lambda rho, *each: sum(map(np.multiply, each, found.values())) / rho, *parts)

    def mu(self) -> Mu | None:
        if self.stored("HI_Density"):
            mu = combined(
                np.reciprocal, self._count(_ATOMS | _MOLECULES), story=["that of the species (from the file)"]
            )
            return Mu(mu, knows_molecules=self.stored("H2I_Density") is not None)
        if not is_positive(written := self.ds.parameters.get("Mu")):
            return None
        if math.isclose(written, _DEFAULT_MU):
            self.warn("mu", "Mu is Enzo's default of 0.6, for ionized gas. Taking it. Pass mu= to settle it.")
        return fixed_mu(written, "the file")

    def pressure_per_density(self, density: Source) -> Source | None:
        if self.ds.parameters.get("EOSType", 0):
            self.warn(
                "gamma",
                "the run has an EOSType, and the temperature is found as for an ideal gas. "
                "Pass temperature=.",
            )
        energy = self.thermal_field(("specific_thermal_energy", SPECIFIC_ENERGY))
        if energy is None or not self.stored("H2I_Density"):
            return super().pressure_per_density(density)
        gamma, origin = self.gamma()
        return combined(
            lambda *parts: _with_molecules(*parts, gamma=gamma),  # type: ignore[misc]
            source_of(self.term(energy, "thermal energy", SPECIFIC_ENERGY)),
            self._count(_ATOMS),
            self._count(_MOLECULES),
            story=[
                "P/ρ = (γ - 1) u",
                f"γ = {gamma:.6g} for atoms, lowered by the stored H₂ (from {origin})",
                f"u = {energy}",
            ],
        )
