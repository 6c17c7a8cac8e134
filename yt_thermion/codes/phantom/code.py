"""Phantom (Price et al. 2018), once `load_phantom` has made a dataset of a dump.

eos.f90: `tempi = temperature_coef*mui*ponrhoi`, with μ in proton masses.
"""

from typing import Any

from yt_thermion.codes.common.base import Mu, fixed_mu
from yt_thermion.codes.common.terms import Source, Term, field_term, source_of
from yt_thermion.codes.stream import Stream
from yt_thermion.constants import PROTON_MASS
from yt_thermion.errors import cure
from yt_thermion.quantities import CURL, NUMBER


class Phantom(Stream):
    title = "Phantom"
    mass_unit = "m_p", PROTON_MASS

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return "phantom_mu_origin" in ds.parameters and super().reads(ds)

    def units_doubt(self, used: set[str]) -> str | None:
        header = self.ds.parameters
        if "phantom_units_origin" in header or any(header[name] != 1 for name in ("udist", "umass", "utime")):
            return None
        return "the dump's units are all 1, as when a run has none. Taking them for cgs." + cure(
            "", " Pass --length-unit, --mass-unit, --time-unit."
        )

    def unit_origin(self, name: str) -> str:
        return str(self.ds.parameters.get("phantom_units_origin", "the file"))

    def loading_story(self) -> list[str]:
        units = {"udist": "cm", "umass": "g", "utime": "s", "umagfd": "G"}
        sizes = (
            f"{name} = {self.ds.parameters[name]:.6g} {unit}"
            for name, unit in units.items()
            if name in self.ds.parameters
        )
        return [f"    converted with {', '.join(sizes)} (from {self.unit_origin('length')})"]

    def stored_temperature(self) -> Source | None:
        return super().stored_temperature() if self.ds.parameters["phantom_stores_temperature"] else None

    def mu(self) -> Mu | None:
        if field := self.stored("mu"):
            return Mu(source_of(field_term(self.ds, field, "mu", NUMBER)))
        origin = self.ds.parameters["phantom_mu_origin"]
        return fixed_mu(self.ds.parameters["mu"], origin) if origin else None

    def curl(self) -> list[Term] | None:
        fields = [self.stored(f"phantom_curl_{axis}") for axis in "xyz"]
        return [field_term(self.ds, field, "curl", CURL) for field in fields if field] or None
