"""Gadget's thermodynamics and box. Arepo and GIZMO derive from it.

- Gadget-4 and Arepo list their compile-time options in the group Config.
- Gadget-4, simparticles.h: under ISOTHERM_EQS, InternalEnergy is the sound speed squared.
- Gadget-4 is open without PERIODIC, and dtypes.h divides a side of the box by 2 to the LONG_X_BITS.
"""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import PRESSURE
from yt_thermion.codes.common.settings import Setting, Unresolved, sign_of, switch
from yt_thermion.codes.common.terms import Source, Term, combined, field_term, raw_term, source_of
from yt_thermion.codes.common.thermal import Mu, UsedMu, unrecorded_gamma, users_gamma
from yt_thermion.codes.gadget.box import box_around, extent_of_gas, extents
from yt_thermion.codes.gadget.units import GadgetUnits
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.errors import hint, keyword
from yt_thermion.provenance import CONVENTION, FILE, Origin, formula, in_file, number_from
from yt_thermion.quantities import MAGNETIC_FIELD, NUMBER, TEMPERATURE

HYDROGEN_BY_MASS = 0.76
EFFECTIVE = Unresolved("star-forming gas has an effective energy, which is not heat")

# Private versions have hundreds of options. These patterns match the ones that affect our inputs.
_THERMAL = re.compile(
    r"EOS_.*|.*_EOS|.*GAMMA|.*ISOTHERM.*|(SG|PRIM)CHEM|.*BAROTROP.*|POLYTROP.*|USE_SFR|STARFORMATION|COSMIC_RAYS|ENFORCE_JEANS.*|.*PRESSURE_(FLOOR|LIMIT).*"
)
_OWN_GAMMA = re.compile(r"EOS_.*|VARIABLE_GAMMA|.*ISOTHERM.*|SGCHEM.*|BAROTROP.*")
_NON_THERMAL = re.compile(r"COSMIC_RAYS|ENFORCE_JEANS.*|.*PRESSURE_(FLOOR|LIMIT).*")
_CHEMISTRY = re.compile(r"(SG|PRIM)CHEM.*|GRACKLE.*")
_FLAT = re.compile(r"(ONE|TWO)DIMS.*|AXISYMMETRY")

_THERMAL_OPTION_MEANINGS = {
    "GAMMA": "γ is its value",
    "ISOTHERM_EQS": "P/ρ is the sound speed squared",
    **dict.fromkeys(("VARIABLE_GAMMA", "SGCHEM"), "γ varies, so a stored Pressure is used"),
    **dict.fromkeys(
        ("COSMIC_RAYS", "ENFORCE_JEANS_STABILITY_OF_CELLS"),
        "Pressure may have a non-thermal part, so InternalEnergy is used",
    ),
    **dict.fromkeys(("USE_SFR", "STARFORMATION"), EFFECTIVE),
}
_GEOMETRIC_OPTION_MEANINGS = {
    **dict.fromkeys(("ONEDIMS", "TWODIMS"), Unresolved("the density is not per volume")),
    "ONEDIMS_SPHERICAL": "shells, with a mass per volume",
}


def _number(value: Any) -> float | None:
    """The value of a compile-time option, which may be text such as (7./5.)."""
    parts = str(value).strip("() ").split("/")
    try:
        return float(parts[0]) / math.prod(map(float, parts[1:]))
    except (ValueError, ZeroDivisionError):
        return None


class Gadget(GadgetUnits):
    title = "Gadget"
    particle_fields: tuple[str, ...] = ("Temperature", "Pressure", "ElectronAbundance")
    settings: tuple[Setting, ...] = (
        Setting("the thermal option", ("pressure",), _THERMAL_OPTION_MEANINGS),
        switch("Flag_Sfr", ("pressure",), "the energy is thermal", EFFECTIVE),
        Setting("the geometric option", ("density",), _GEOMETRIC_OPTION_MEANINGS),
    )

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ in ("GadgetDataset", "GadgetHDF5Dataset", "OWLSDataset", "EagleDataset")

    @cached_property
    def config(self) -> dict[str, Any]:
        return attributes(self.ds, "Config")

    def _options(self, family: re.Pattern[str]) -> list[str]:
        return list(filter(family.fullmatch, self.config))

    def setting_values(self) -> dict[str, Any]:
        forms_stars = None if self.config else self.header.get("flag_sfr", self.header.get("flagsfr"))
        is_shells = "ONEDIMS_SPHERICAL" in self.config
        return {
            "the thermal option": self._options(_THERMAL),
            "Flag_Sfr": sign_of(None if forms_stars is None else int(forms_stars)),
            "the geometric option": ["ONEDIMS_SPHERICAL"] if is_shells else self._options(_FLAT),
        }

    def is_periodic(self) -> bool:
        """Whether the file shows that the run is periodic."""
        return "PERIODIC" in self.config or self.scale_factor != 1

    def _needed_box(self) -> list[list[float]] | None:
        """A `bounding_box` if yt's box does not hold the gas, or is not the run's. Otherwise None."""
        sides = [
            (_number(self.config.get(f"LONG_{axis}", 1)) or 1)
            / 2 ** (_number(self.config.get(f"LONG_{axis}_BITS", 0)) or 0)
            for axis in "XYZ"
        ]
        if self.is_periodic():
            is_cube = set(sides) == {1}
            return None if is_cube else [[0, float(self.header["boxsize"] * side)] for side in sides]
        if self.ds.domain_left_edge is None or (gas := extent_of_gas(self.ds)) is None:
            return None
        # A code's step may leave a particle just past a periodic edge.
        slack = 1e-3 * self.ds.domain_width.d
        low, high = gas.T
        left, right = self.ds.domain_left_edge.d - slack, self.ds.domain_right_edge.d + slack
        is_inside = np.all((low >= left) & (high <= right))
        return None if is_inside else box_around(list(extents(self.ds).values()))

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        box = self._needed_box()
        return super().load_keywords(units) | ({"bounding_box": box} if box else {})

    def check_domain(self) -> None:
        box, right = self._needed_box(), self.ds.domain_right_edge
        if box and (np.any(np.array(box)[:, 1] > 1.000001 * right.d) or not self.is_periodic()):
            self.warn(
                "box",
                "the gas reaches beyond yt's periodic box, so yt wraps it around, and positions and images "
                "are wrong. "
                + hint(f"Pass bounding_box={box} to yt.load.", "Leave out --load bounding_box."),
            )

    def stored_temperature(self) -> Source | None:
        field = self.stored("Temperature")
        if field and (sph_type(self.ds, "gas"), "Temperature") in self.ds.field_list:
            return source_of(raw_term(field, 1.0, TEMPERATURE, CONVENTION))
        self.warn_of_unused_temperatures()
        return None

    def fraction(self, name: str) -> Source | None:
        return source_of(field_term(self.ds, field, "mu", NUMBER)) if (field := self.stored(name)) else None

    def mu(self) -> Mu | None:
        if not (electrons := self.fraction("ElectronAbundance")):
            return super().mu()
        hydrogen = number_from(HYDROGEN_BY_MASS, CONVENTION)
        provenance = formula("that of atoms with X = {} and {}", hydrogen, electrons.provenance)
        mu = combined(lambda x: 4 / (1 + HYDROGEN_BY_MASS * (3 + 4 * x)), electrons, provenance=provenance)
        return Mu(mu, knows_molecules=False)

    def mu_of_stored_temperature(self) -> UsedMu | None:
        is_atomic = self.stored("ElectronAbundance") and not self._options(_CHEMISTRY)
        return found.as_used() if is_atomic and (found := self.mu()) else None

    def gamma(self) -> tuple[float, Origin]:
        if users_gamma(self.ds) is not None or self._options(_OWN_GAMMA) or not self.config:
            return unrecorded_gamma(self.ds)
        if "GAMMA" not in self.config:
            return 5 / 3, in_file("its options have no GAMMA")
        if (gamma := _number(self.config["GAMMA"])) is None:
            return unrecorded_gamma(self.ds)
        if not math.isclose(gamma, 5 / 3, rel_tol=1e-3):
            self.notify(
                "yt's gamma",
                f"yt's own pressure and temperature take γ = 5/3, and the run had {gamma:g}. "
                "Ours use the run's.",
            )
        return gamma, FILE

    def pressure_is_thermal(self) -> bool:
        has_cosmic_rays = any(name.startswith("CosmicRay") for _, name in self.ds.field_list)
        return not has_cosmic_rays and not self._options(_NON_THERMAL)

    def isothermal(self) -> Source | None:
        """P/ρ under ISOTHERM_EQS."""
        return self.specific_thermal_energy()

    def pressure_per_density(self, density: Source) -> Source | None:
        if "ISOTHERM_EQS" in self.config and (found := self.isothermal()):
            return found
        # A comoving pressure scales differently in each code.
        pressure = self.stored("Pressure") if self.scale_factor == 1 else None
        prefers_energy = users_gamma(self.ds) is not None or not self.pressure_is_thermal()
        if not pressure or (prefers_energy and self.energy_field()):
            return self.from_stored_energy()
        if not self.pressure_is_thermal():
            self.warn(
                "pressure",
                "the stored Pressure may include cosmic rays, radiation or a floor, and there is no "
                f"InternalEnergy. Taking it to be thermal. Pass {keyword('temperature')} to settle it.",
            )
        speed, origin = self.unit("velocity")
        term = raw_term(pressure, self.density_unit() * speed**2, PRESSURE, origin, "velocity")
        return self.from_pressure(term, density)

    def magnetic_vector(self) -> Term | None:
        field, known = self.stored("MagneticField"), self.magnetic_unit()
        return raw_term(field, known[0], MAGNETIC_FIELD, known[1]) if field and known else None
