"""SWIFT (Schaller et al. 2024).

- hydro_io.h: InternalEnergies is written with the scale-factor exponent `-3.f * hydro_gamma_minus_one`.
- Each field carries its factor to cgs and its exponent of a. MagneticFluxDensities is then in g/(A s²).
- equation_of_state/: where the gas is not ideal, the energy goes on gaining heat that the pressure ignores,
  and Temperatures is made from that energy.
- cooling/: most models compute Temperatures with the μ of atomic gas.
- kernel_hydro.h: a kernel's support radius is `kernel_gamma` times the stored smoothing length.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import PRESSURE, SPECIFIC_ENERGY, Correction
from yt_thermion.codes.common.settings import Setting, Unresolved
from yt_thermion.codes.common.terms import Source, Term, combined, constant, raw_term, source_of
from yt_thermion.codes.common.thermal import UsedMu, unrecorded_gamma, users_gamma
from yt_thermion.codes.gadget.units import physical_unit
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.provenance import FILE, Origin, formula, number_from
from yt_thermion.quantities import MAGNETIC_FIELD, TEMPERATURE, Kind

_GAUSS_PER_CGS_AMPERE_UNIT = 10.0
_ISOTHERMAL, _BAROTROPIC, _CONTINUOUS = "Isothermal gas", "Barotropic gas", "Continuous barotropic gas"
_IGNORING_THE_ENERGY = (_ISOTHERMAL, _BAROTROPIC, _CONTINUOUS)
_SUPPORT = {"Cubic spline (M4)": 1.825742, "Quartic spline (M5)": 2.018932, "Quintic spline (M6)": 2.195775}
_SUPPORT |= {"Wendland C2": 1.936492, "Wendland C4": 2.207940, "Wendland C6": 2.449490}
_WITH_MOLECULES = ("CHIMES", "PS2020", "COLIBRE", "Grackle2", "Grackle3")
_FLOOR = Unresolved("dense gas's energy holds an artificial floor")

_EQUATION_OF_STATE_MEANINGS = {
    "Ideal gas": "P/ρ is (γ - 1) u",
    _ISOTHERMAL: "u is a constant of the run",
    _BAROTROPIC: "P/ρ is c² √(1 + (ρ/ρ_c)^γ)",
    _CONTINUOUS: "P/ρ is c² (1 + (ρ/ρ_c)^(γ - 1)), without the external pressure",
    "Planetary": Unresolved("the matter is not a gas"),
}
_ENTROPY_FLOOR_MEANINGS = {"None": "the energy is thermal", "EAGLE": _FLOOR, "Quick Lyman-alpha": _FLOOR}
_DIMENSION_MEANINGS = {
    3: "a mass per volume",
    **dict.fromkeys((1, 2), Unresolved("the density is not per volume")),
}
_KERNEL_FUNCTION_MEANINGS = {
    **{name: f"its support is {radius:.3g} h" for name, radius in _SUPPORT.items()},
    "not recorded": Unresolved("we take h for its support radius"),
}


class Swift(Code):
    title = "SWIFT"
    dataset_types = ("swift",)
    particle_fields = ("Temperature", "Temperatures", "Pressure", "Pressures")
    settings = (
        Setting("Equation of state", ("pressure",), _EQUATION_OF_STATE_MEANINGS),
        Setting("Entropy floor", ("temperature",), _ENTROPY_FLOOR_MEANINGS),
        Setting("Dimension", ("density",), _DIMENSION_MEANINGS),
        Setting(
            "Kernel function",
            ("kernel_support",),
            _KERNEL_FUNCTION_MEANINGS,
            "diffusion_time may be up to 6 times too short.",
        ),
    )

    @cached_property
    def _scheme(self) -> dict[str, Any]:
        groups = ("Parameters", "SubgridScheme", "HydroScheme")
        return {name: value for group in groups for name, value in attributes(self.ds, group).items()}

    def setting_values(self) -> dict[str, Any]:
        written = {setting.name: self._scheme.get(setting.name) for setting in self.settings}
        kernel = None if "Kernel gamma" in self._scheme else written["Kernel function"] or "not recorded"
        return written | {"Dimension": int(self.ds.dimensionality), "Kernel function": kernel}

    def kernel_support(self) -> float:
        kernel = self._scheme.get("Kernel function", "")
        return float(self._scheme.get("Kernel gamma") or _SUPPORT.get(kernel, 1))

    @property
    def _a(self) -> float:
        return 1 / (1 + float(self.ds.current_redshift))

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        if units:
            raise ValueError(
                "A SWIFT output states its units, and yt takes no others. Leave out the unit flags."
            )
        return {}

    def assumed_units(self, used: set[str]) -> list[Origin]:
        return []

    def gamma(self) -> tuple[float, Origin]:
        written = self._scheme.get("Adiabatic index") if users_gamma(self.ds) is None else None
        return unrecorded_gamma(self.ds) if written is None else (float(written), FILE)

    def _energy_unit(self) -> float:
        speed = self.yts_unit("length") / self._a / self.yts_unit("time")
        return speed**2 * (self._a ** (-3 * (self.gamma()[0] - 1)) if self._a != 1 else 1.0)

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit != SPECIFIC_ENERGY.unit:
            return None
        factor = self._energy_unit() / self.yts_unit("specific_energy")
        return Correction(factor, "it applies the wrong power of the scale factor.")

    def stored_temperature(self) -> Source | None:
        if self._scheme.get("Equation of state") in _IGNORING_THE_ENERGY:
            return None
        field = self.stored("Temperatures", "Temperature")
        if field is None or (sph_type(self.ds, "gas"), field[1]) not in self.ds.field_list:
            return None
        kelvin = attributes(self.ds, "Units")["Unit temperature in cgs (U_T)"]
        return source_of(raw_term(field, float(kelvin), TEMPERATURE, FILE))

    def mu_of_stored_temperature(self) -> UsedMu | None:
        if (model := self._scheme.get("Cooling Model")) is None:
            return None
        return UsedMu(formula("that of its cooling model", origin=FILE), model in _WITH_MOLECULES)

    def _by_formula(self, law: str, density: Source) -> Source | None:
        gamma, scheme, energy = self.gamma()[0], self._scheme, self._energy_unit()
        if law == _ISOTHERMAL:
            u = scheme.get("Thermal energy per unit mass", scheme.get("EoS:isothermal_internal_energy"))
            return self.from_energy(constant(float(u) * energy, FILE, "erg/g")) if u else None
        speed, core = (
            float(scheme.get(f"EoS:barotropic_{name}", 0)) for name in ("vacuum_sound_speed", "core_density")
        )
        squared, core = speed**2 * energy, core * self.yts_unit("density")

        def per_density(rho: Floats) -> Floats:
            x = rho / core
            factor = np.sqrt(1 + x**gamma) if law == _BAROTROPIC else 1 + x ** (gamma - 1)
            return np.asarray(squared * factor)

        constants = number_from(squared, FILE, "erg/g"), number_from(core, FILE, "g/cm**3")
        provenance = formula(f"that of a {law.lower()}, with c² = {{}} and ρ_c = {{}}", *constants)
        return combined(per_density, density, provenance=provenance) if squared and core else None

    def pressure_per_density(self, density: Source) -> Source | None:
        law = self._scheme.get("Equation of state")
        if law not in _IGNORING_THE_ENERGY:
            return self.from_stored_energy()  # The stored Pressures may include a floor.
        if found := self._by_formula(law, density):
            return found
        if not (field := self.stored("Pressures", "Pressure")):
            return None
        unit = self.yts_unit("density") * self._energy_unit()
        return self.from_pressure(raw_term(field, unit, PRESSURE, FILE), density)

    def magnetic_vector(self) -> Term | None:
        if not (field := self.stored("MagneticFluxDensities")):
            return None
        unit = physical_unit(self.ds, field[1], self._a, 1.0)
        current = attributes(self.ds, "Units").get("Unit current in cgs (U_I)")
        if unit is None and current and self._a == 1:
            unit = self.yts_unit("mass") / (current * self.yts_unit("time") ** 2)
        return raw_term(field, unit * _GAUSS_PER_CGS_AMPERE_UNIT, MAGNETIC_FIELD, FILE) if unit else None
