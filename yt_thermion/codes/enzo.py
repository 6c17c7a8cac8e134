"""Enzo (Bryan et al. 2014).

- It always writes `Mu`, which is 0.6 unless it was set, and uses it only without chemistry.
- Grid_ComputeTemperatureField.C: a stored Temperature is made from the pressure and that same μ.
- Grid_ComputePressure.C: with MultiSpecies > 1, H₂ has 1/(γ - 1) = 5/2 + x² eˣ/(eˣ - 1)², x = 6100 K/T.
- hydro_rk/EOS.h has the formulae of EOSType. EOSSoundSpeed is in cm/s under UsePhysicalUnit.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import VELOCITY
from yt_thermion.codes.common.settings import Setting, Unresolved, sign_of, switch
from yt_thermion.codes.common.terms import Source, combined, less_kinetic_energy, source_of
from yt_thermion.codes.common.thermal import Mu, UsedMu, fixed_mu, is_positive
from yt_thermion.constants import BOLTZMANN, HYDROGEN_MASS
from yt_thermion.errors import keyword
from yt_thermion.provenance import FILE, formula, number_from
from yt_thermion.quantities import MASS_DENSITY

# Particles per hydrogen mass. Enzo stores electrons as if each weighed as much as a proton.
_ATOMS = {"HI": 1, "HII": 1, "HM": 1, "Electron": 1, "HeI": 0.25, "HeII": 0.25, "HeIII": 0.25}
_MOLECULES = {"H2I": 0.5, "H2II": 0.5}
_DEFAULT_MU = 0.6
_FLOOR = "the finest cells' energy holds an artificial floor"

_HYDRO_METHOD_MEANINGS = {
    **dict.fromkeys((0, 1, 3, 5), "TotalEnergy is thermal and kinetic"),
    2: "TotalEnergy is thermal alone",
    **dict.fromkeys((4, 6), "TotalEnergy is thermal, kinetic and magnetic"),
}
_EOS_TYPE_MEANINGS = {
    0: "an ideal gas",
    1: "P/ρ is c² (1 + (ρ/ρ_c)^(EOSGamma - 1))",
    2: "P/ρ is a broken power of ρ",
    3: "P/ρ is EOSSoundSpeed squared",
    **dict.fromkeys((4, 5, 6, 7), Unresolved("a test problem sets the pressure, so we use the energy")),
}
_EQUATION_OF_STATE_MEANINGS = {0: "as EOSType says", 1: "P/ρ is IsothermalSoundSpeed squared"}
_MULTI_SPECIES_MEANINGS = {
    0: "μ is Mu",
    1: "μ is that of the atoms",
    **dict.fromkeys((2, 3), "μ and γ count H₂ too"),
}
_COORDINATE_MEANINGS = {
    0: "Cartesian",
    **dict.fromkeys((1, 2), Unresolved("the mesh is curvilinear, and yt takes it for Cartesian")),
}


def _with_molecules(energy: Floats, atoms: Floats, molecules: Floats, gamma: float) -> Floats:
    """P/ρ, found by iteration, since the heat capacity of H₂ depends on the temperature."""
    capacity = atoms / (gamma - 1) + 2.5 * molecules
    for _ in range(12):
        x = np.clip(6100 * BOLTZMANN * capacity / (HYDROGEN_MASS * energy), 1e-6, 100)
        capacity = atoms / (gamma - 1) + molecules * (2.5 + (0.5 * x / np.sinh(0.5 * x)) ** 2)
    return energy * (atoms + molecules) / capacity


class Enzo(Code):
    title = "Enzo"
    settings = (
        Setting("HydroMethod", ("pressure",), _HYDRO_METHOD_MEANINGS),
        Setting("EOSType", ("pressure",), _EOS_TYPE_MEANINGS),
        Setting("EquationOfState", ("pressure",), _EQUATION_OF_STATE_MEANINGS),
        Setting("MultiSpecies", ("mu",), _MULTI_SPECIES_MEANINGS),
        switch("UseMinimumPressureSupport", ("temperature",), "the energy is thermal", _FLOOR),
        Setting(
            "Coordinate",
            ("place",),
            _COORDINATE_MEANINGS,
            "Volumes, images and currents are wrong. Pass curl= to add_diagnostics.",
        ),
    )

    def setting_values(self) -> dict[str, Any]:
        written = super().setting_values()
        return written | {"UseMinimumPressureSupport": sign_of(written["UseMinimumPressureSupport"])}

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ in ("EnzoDataset", "EnzoDatasetInMemory")

    def periodicity(self) -> Sequence[Any]:
        """A shearing box's edges are periodic to yt, but slide past each other."""
        sheared = self.ds.parameters.get("ShearingBoundaryDirection")
        return [wraps and axis != sheared for axis, wraps in enumerate(self.ds.periodicity)]

    def reflecting_edges(self) -> list[tuple[int, int]]:
        """Enzo's number for a reflecting boundary is 0."""
        return [
            (axis, sign)
            for sign, side in ((-1, "Left"), (1, "Right"))
            for axis, kind in enumerate(np.ravel(self.ds.parameters.get(f"{side}FaceBoundaryCondition", [])))
            if kind == 0
        ]

    def _count(self, species: dict[str, float]) -> Source:
        """The number of particles of these species per hydrogen mass of gas."""
        found = {key: weight for name, weight in species.items() if (key := self.stored(f"{name}_Density"))}
        parts = [source_of(self.term(key, "species", MASS_DENSITY)) for key in [("gas", "density"), *found]]
        return combined(
            lambda rho, *each: sum(map(np.multiply, each, found.values())) / rho,
            *parts,
            provenance=formula("that of the species", origin=FILE),
        )

    def mu(self) -> Mu | None:
        if self.stored("HI_Density"):
            count = self._count(_ATOMS | _MOLECULES)
            mu = combined(np.reciprocal, count, provenance=count.provenance)
            return Mu(mu, knows_molecules=self.stored("H2I_Density") is not None)
        if not is_positive(written := self.ds.parameters.get("Mu")):
            return None
        return fixed_mu(written, self.mu_origin("Mu", written, _DEFAULT_MU))

    def mu_of_stored_temperature(self) -> UsedMu | None:
        run = self.ds.parameters
        if run.get("MultiSpecies") or run.get("use_grackle") or self.stored("HI_Density"):
            has_molecules = run.get("MultiSpecies", 0) > 1 or self.stored("H2I_Density") is not None
            return UsedMu(formula("that of its chemistry", origin=FILE), has_molecules)
        written = run["Mu"] if is_positive(run.get("Mu")) else _DEFAULT_MU
        return UsedMu(number_from(written, self.mu_origin("Mu", written, _DEFAULT_MU)))

    def _barotropic(self, density: Source) -> Source | None:
        run, unit = self.ds.parameters, self.yts_unit("velocity")
        if run.get("EquationOfState") == 1:
            name, law = "IsothermalSoundSpeed", 3
        elif (law := run.get("EOSType")) in (1, 2, 3):
            name, unit = "EOSSoundSpeed", 1 if run.get("UsePhysicalUnit") else unit
        else:
            return None
        needed = [name, "EOSCriticalDensity", "EOSGamma"][: 4 - law]
        if lacking := [key for key in needed if not is_positive(run.get(key))]:
            advice = f"Pass {keyword('temperature')}."
            self.warn("EOSType", f"the run's EOSType needs {lacking[0]}, so we take the energy. {advice}")
            return None
        squared = (run[name] * unit) ** 2

        def per_density(rho: Floats) -> Floats:
            x = rho / run.get("EOSCriticalDensity", 1) if law != 3 else np.ones_like(rho)
            factor = 1 + x ** (run["EOSGamma"] - 1) if law == 1 else x ** np.where(x > 1, 0.1, -0.25)
            return np.asarray(squared * factor)

        provenance = formula(f"the run's law, with {name}² = {{}}", number_from(squared, FILE, "erg/g"))
        return combined(per_density, density, provenance=provenance)

    def specific_thermal_energy(self) -> Source | None:
        """In 1-D and 2-D, yt does not subtract the velocities along the unused axes, which MHD runs have."""
        energy, run = super().specific_thermal_energy(), self.ds.parameters
        unused = [self.stored(f"{axis}-velocity") for axis in "xyz"[self.ds.dimensionality :]]
        if not energy or not any(unused) or run.get("HydroMethod") == 2 or run.get("DualEnergyFormalism"):
            return energy
        return less_kinetic_energy(energy, [self.term(one, "velocity", VELOCITY) for one in unused if one])

    def pressure_per_density(self, density: Source) -> Source | None:
        if found := self._barotropic(density):
            return found
        thermal = self.specific_thermal_energy()
        if thermal is None or not self.stored("H2I_Density"):
            return super().pressure_per_density(density)
        gamma, origin = self.gamma()
        index = formula("{} for atoms, lowered by the stored H₂", number_from(gamma, origin))
        return combined(
            lambda *parts: _with_molecules(*parts, gamma=gamma),  # type: ignore[misc]
            thermal,
            self._count(_ATOMS),
            self._count(_MOLECULES),
            provenance=formula("(γ - 1) u", index.named("γ"), thermal.provenance.named("u")),
        )
