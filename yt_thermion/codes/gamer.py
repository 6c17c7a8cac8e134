"""GAMER (Schive et al. 2018).

- Output_DumpData_Total_HDF5.cpp writes Gamma, MolecularWeight and IsoTemp, and the units under OPT__UNIT.
- Without that option, yt takes √4π G for the field's unit whatever the others are. It is √(4πρ) v.
"""

import math

from yt_thermion.codes.common.base import PRESSURE, Code, Correction, Mu, fixed_mu, is_positive
from yt_thermion.codes.common.terms import Source, constant
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.codes.common.units import derived_unit
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.quantities import MAGNETIC_FIELD, Kind

_IDEAL, _ISOTHERMAL = 1, 2
_DEFAULT_MU = 0.6


class Gamer(Code):
    title = "GAMER"
    dataset_types = ("gamer",)

    def _lacks_field_unit(self) -> bool:
        return not self.ds.opt_unit and "magnetic_unit" not in self.ds.units_override

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit != MAGNETIC_FIELD.unit or not self._lacks_field_unit():
            return None
        true = math.sqrt(4 * math.pi) * derived_unit(self.ds, "magnetic")
        return Correction(
            true / self.magnitude_of("magnetic"), "it does not derive the field's unit from the others."
        )

    def units_doubt(self, used: set[str]) -> str | None:
        if self.ds.opt_unit:
            return None
        return super().units_doubt(
            used - {"magnetic"} | ({"length", "mass", "time"} if "magnetic" in used else set())
        )

    def stored_temperature(self) -> Source | None:
        kelvin = self.ds.parameters.get("IsoTemp")
        if getattr(self.ds, "eos", _IDEAL) == _ISOTHERMAL and is_positive(kelvin):
            return constant(kelvin, f"IsoTemp = {kelvin:g} K (from the file)")
        return super().stored_temperature()

    def mu(self) -> Mu | None:
        if "MolecularWeight" not in self.ds.parameters:
            return None
        if math.isclose(self.ds.mu, _DEFAULT_MU):
            self.warn(
                "mu",
                "MolecularWeight is GAMER's default of 0.6, for ionized gas. Taking it. "
                "Pass mu= to settle it.",
            )
        return fixed_mu(
            self.ds.mu * self.ds.parameters.get("MuNorm", HYDROGEN_MASS) / HYDROGEN_MASS, "the file"
        )

    def pressure_per_density(self, density: Source) -> Source | None:
        if self.stored("Pres"):
            return super().pressure_per_density(density)
        if getattr(self.ds, "eos", _IDEAL) != _IDEAL and not self.ds.srhd:
            self.warn(
                "gamma",
                "the run's gas is not ideal, and the temperature is found as if it were. Pass temperature=.",
            )
        if self.ds.mhd and self._lacks_field_unit():
            total = self.term(("gamer", "Engy"), "energy", PRESSURE)
            return self.from_energy(thermal_energy(self, total, self.magnetic_components()))
        return super().pressure_per_density(density)
