"""GAMER (Schive et al. 2018).

- Output_DumpData_Total_HDF5.cpp writes Gamma, MolecularWeight and IsoTemp, and the units under OPT__UNIT.
- Without that option, yt takes √4π G for the magnetic unit, although it is √(4πρ) v.
- CPU_EoS_Gamma.cpp, CPU_EoS_Isothermal.cpp: without that option, Temp and IsoTemp are MolecularWeight P/ρ.
"""

from collections.abc import Sequence
from typing import Any

from yt_thermion.codes.common.reading import PRESSURE, SPECIFIC_ENERGY
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import GAS, Setting, Unresolved
from yt_thermion.codes.common.terms import Source, constant, raw_term, source_of
from yt_thermion.codes.common.thermal import Mu, UsedMu, fixed_mu, is_positive
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.constants import BOLTZMANN, HYDROGEN_MASS
from yt_thermion.provenance import FILE, Origin, in_file, number_from

_ISOTHERMAL, _COSMIC_RAYS = 2, 5
_REFLECTING = 3
_DEFAULT_MU = 0.6

_OPT_UNIT_MEANINGS = {0: "everything is in code units, even Temp and IsoTemp", 1: "the file has the units"}
_EOS_MEANINGS = {
    1: "an ideal gas",
    _ISOTHERMAL: "IsoTemp is the temperature",
    _COSMIC_RAYS: "Pres and Engy hold cosmic rays too, which are taken out",
    6: "an ideal gas, relativistic",
    **dict.fromkeys((3, 4, 7), Unresolved("the gas is not ideal, and is taken as if it were")),
}
_COMOVING_MEANINGS = {
    0: "physical units",
    1: Unresolved("the gas is in comoving units, which yt does not convert"),
}
_SRHYDRODYNAMICS_MEANINGS = {0: "Newtonian gas", 1: Unresolved("the gas is relativistic")}
_GRACKLE_ACTIVATE_MEANINGS = {
    0: "μ is MolecularWeight",
    1: Unresolved("μ follows Grackle's chemistry, and Temp does not"),
}


class Gamer(Scaled):
    title = "GAMER"
    dataset_types = ("gamer",)
    magnetic_names = ("CCMag{}",)
    settings = (
        Setting("Opt__Unit", GAS, _OPT_UNIT_MEANINGS),
        Setting("EoS", ("pressure",), _EOS_MEANINGS),
        Setting("Comoving", GAS, _COMOVING_MEANINGS),
        Setting("SRHydrodynamics", ("magnetic_field",), _SRHYDRODYNAMICS_MEANINGS),
        Setting("Grackle_Activate", ("mu",), _GRACKLE_ACTIVATE_MEANINGS),
    )

    def setting_values(self) -> dict[str, Any]:
        values = super().setting_values()
        return {name: None if value is None else int(value) for name, value in values.items()}

    def periodicity(self) -> Sequence[Any]:
        return tuple(self.ds.periodicity)

    def reflecting_edges(self) -> list[tuple[int, int]]:
        kinds = enumerate(self.ds.parameters["Opt__BC_Flu"])
        return [(face // 2, face % 2 * 2 - 1) for face, kind in kinds if kind == _REFLECTING]

    def files_units(self) -> dict[str, float]:
        names = {"length": "Unit_L", "mass": "Unit_M", "time": "Unit_T"} if self.ds.opt_unit else {}
        return {name: float(self.ds.parameters[key]) for name, key in names.items()}

    def assumed_units(self, used: set[str]) -> list[Origin]:
        """yt's default magnetic unit is not 1, so it would not be noticed as unset."""
        if "magnetic" in used - self.units.keys():
            used = used - {"magnetic"} | {"length", "mass", "time"}
        return super().assumed_units(used)

    def _iso_temp(self) -> float | None:
        written, eos = self.ds.parameters.get("IsoTemp"), self.setting_values()["EoS"]
        return float(written) if eos == _ISOTHERMAL and is_positive(written) else None

    def _runs_mu(self) -> float:
        """The run's μ, converted to units of our m_H."""
        norm = self.ds.parameters.get("MuNorm")
        return float(self.ds.mu) * (float(norm) / HYDROGEN_MASS if is_positive(norm) else 1)

    def stored_temperature(self) -> Source | None:
        if not self.ds.opt_unit:
            return super().stored_temperature() if "temperature_unit" in self.ds.units_override else None
        if kelvin := self._iso_temp():
            return constant(kelvin, in_file("IsoTemp"), "K")
        return super().stored_temperature()

    def mu(self) -> Mu | None:
        if "MolecularWeight" not in self.ds.parameters:
            return None
        return fixed_mu(self._runs_mu(), self._mu_origin())

    def _mu_origin(self) -> Origin:
        """yt takes the code's default where the file has none."""
        return self.mu_origin("MolecularWeight", self.ds.mu, _DEFAULT_MU)

    def mu_of_stored_temperature(self) -> UsedMu | None:
        return None if self._iso_temp() else UsedMu(number_from(self.ds.mu, self._mu_origin()))

    def pressure_per_density(self, density: Source) -> Source | None:
        squared_speed = self.size_of("specific_energy")
        per_degree = (
            BOLTZMANN / (self._runs_mu() * HYDROGEN_MASS) if self.ds.opt_unit else squared_speed / self.ds.mu
        )
        if degrees := self._iso_temp():
            return self.isothermal(degrees * per_degree / squared_speed, "IsoTemp/μ", FILE)
        if field := self.stored("Temp"):
            origin = self.unit_origin("specific_energy")
            return source_of(raw_term(field, per_degree, SPECIFIC_ENERGY, origin, "specific_energy"))
        if self.ds.srhd or (self.stored("Pres") and self.setting_values()["EoS"] != _COSMIC_RAYS):
            return super().pressure_per_density(density)
        if not (total := self.stored("Engy")):
            return None
        energy = thermal_energy(self, self.term(total, "energy", PRESSURE), self.magnetic_components())
        return self.from_energy(energy)
