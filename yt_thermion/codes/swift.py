"""SWIFT (Schaller et al. 2024).

- hydro_io.h: InternalEnergies is written with the scale-factor exponent `-3.f * hydro_gamma_minus_one`.
- Each field carries its factor to cgs and its exponent of a. MagneticFluxDensities is then in g/(A s²).
"""

from collections.abc import Mapping
from typing import Any

from yt_thermion.codes.common.base import SPECIFIC_ENERGY, Code, Correction
from yt_thermion.codes.common.hdf5 import attributes, physical_unit
from yt_thermion.codes.common.terms import Source, Term, raw_term, source_of
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.quantities import MAGNETIC_FIELD, TEMPERATURE, Kind

_GAUSS_PER_CGS_AMPERE_UNIT = 10.0


class Swift(Code):
    title = "SWIFT"
    dataset_types = ("swift",)

    @property
    def _a(self) -> float:
        return 1 / (1 + float(self.ds.current_redshift))

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        if units:
            raise ValueError(
                "A SWIFT output states its units, and yt takes no others. Leave out the unit flags."
            )
        return {}

    def units_doubt(self, used: set[str]) -> str | None:
        return None

    def gamma(self) -> tuple[float, str]:
        if (gamma := self.users_gamma()) is not None:
            return gamma, "the user"
        written = attributes(self.ds, "HydroScheme").get("Adiabatic index")
        return self.guessed_gamma() if written is None else (float(written), "the file")

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit != SPECIFIC_ENERGY.unit:
            return None
        speed = self.magnitude_of("length") / self._a / self.magnitude_of("time")
        true = speed**2 * (self._a ** (-3 * (self.gamma()[0] - 1)) if self._a != 1 else 1)
        return Correction(
            true / self.magnitude_of("specific_energy"), "it applies the wrong power of the scale factor."
        )

    def stored_temperature(self) -> Source | None:
        field = self.stored("Temperatures", "Temperature")
        if field is None or (sph_type(self.ds, "gas"), field[1]) not in self.ds.field_list:
            return None
        kelvin = attributes(self.ds, "Units")["Unit temperature in cgs (U_T)"]
        return source_of(raw_term(field, float(kelvin), TEMPERATURE, "the file"))

    def magnetic_vector(self) -> Term | None:
        if not (field := self.stored("MagneticFluxDensities")):
            return None
        unit = physical_unit(self.ds, field[1], self._a, 1.0)
        current = attributes(self.ds, "Units").get("Unit current in cgs (U_I)")
        if unit is None and current and self._a == 1:
            unit = self.magnitude_of("mass") / (current * self.magnitude_of("time") ** 2)
        return (
            raw_term(field, unit * _GAUSS_PER_CGS_AMPERE_UNIT, MAGNETIC_FIELD, "the file") if unit else None
        )
