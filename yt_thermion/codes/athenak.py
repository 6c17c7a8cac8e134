"""AthenaK (Stone et al. 2024), in the .athdf files that its bin_convert.py makes.

- basetype_output.cpp: `eint` is the thermal energy per volume, `ener` the total, and `temperature` eint/dens.
- The attribute Header holds the run's input file. units.cpp counts its `mu` in atomic mass units.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from yt_thermion.codes.athena import AthenaPlusPlus
from yt_thermion.codes.common.base import Mu, fixed_mu
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import KINDS
from yt_thermion.codes.common.settings import GAS, RELATIVISTIC, Doubt, Setting
from yt_thermion.codes.common.terms import Source, Term, combined, raw_term, source_of
from yt_thermion.codes.common.text import Entries
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.constants import ATOMIC_MASS, HYDROGEN_MASS
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.provenance import (
    FILE,
    Origin,
    formula,
    in_file,
)
from yt_thermion.quantities import Kind

_OWN_NAMES = {"velx", "eint", "ener", "bcc1"}
_UNIT_OF = {"eint": "pressure", "ener": "pressure", **{f"bcc{i}": "magnetic" for i in "123"}}


class AthenaK(AthenaPlusPlus):
    title = "AthenaK"
    settings = (
        *AthenaPlusPlus.settings[1:],
        Setting(
            "eos",
            ("pressure",),
            {"ideal": "P is (γ - 1) eint", "isothermal": "P/ρ is iso_sound_speed squared"},
        ),
        *(
            Setting(name, GAS, {"false": "Newtonian gas", "true": RELATIVISTIC})
            for name in ("special_rel", "general_rel")
        ),
        Setting(
            "fluids",
            GAS,
            {"one": "dens is all the gas", "ion-neutral": Doubt("the file holds one of two fluids")},
        ),
        Setting(
            "energy",
            ("pressure",),
            {
                "whole": "each part of ener is known",
                "without bcc": Doubt("ener holds a field that the file lacks"),
            },
        ),
    )

    @classmethod
    def reads(cls, ds: Any) -> bool:
        if not super().reads(ds):
            return False
        file = attributes(ds, "/")
        return "Header" in file or bool(_OWN_NAMES & set(np.ravel(file["VariableNames"]).astype(str)))

    @cached_property
    def _input(self) -> Entries:
        lines = np.ravel(attributes(self.ds, "/").get("Header", []))
        text = "\n".join(
            line.decode(errors="replace") if isinstance(line, bytes) else str(line) for line in lines
        )
        return Entries(text, f"the Header of {self.ds}")

    @property
    def _block(self) -> str:
        return "mhd" if self._input.has("mhd") else "hydro"

    @property
    def mass_unit(self) -> tuple[str, float]:  # type: ignore[override]
        return ("amu", ATOMIC_MASS) if self._input.has("units") else ("m_H", HYDROGEN_MASS)

    def written(self) -> dict[str, Any]:
        switches = {name: self._input.word("coord", name) for name in ("special_rel", "general_rel")}
        lacks_field = self._block == "mhd" and not self.stored("bcc1")
        return super().written() | {
            **{name: {"0": "false", "1": "true"}.get(word or "", word) for name, word in switches.items()},
            "eos": self._input.word(self._block, "eos"),
            "fluids": "ion-neutral" if self._input.has("ion-neutral") else "one",
            "energy": None
            if self.stored("eint") or not self.stored("ener")
            else "without bcc"
            if lacks_field
            else "whole",
        }

    def periodicity(self) -> Sequence[Any]:
        return [self._input.word("mesh", f"ix{axis}_bc") == "periodic" for axis in "123"]

    def files_units(self) -> dict[str, float]:
        """The code writes its default of 1 for each that the run left out."""
        sizes = {
            name: self._input.number("units", f"{name}_cgs") or 1.0 for name in ("length", "mass", "time")
        }
        return {} if set(sizes.values()) == {1.0} else sizes

    @property
    def misreading(self) -> str:  # type: ignore[override]
        is_ignored = not self.ds.units_override
        return (
            "it ignores <units> in the file's Header, for lengths too."
            if is_ignored
            else AthenaPlusPlus.misreading
        )

    def gamma(self) -> tuple[float, Origin]:
        written = self.users_gamma() is None and self._input.number(self._block, "gamma")
        return (written, FILE) if written else super().gamma()

    def mu(self) -> Mu | None:
        written = self._input.number("units", "mu")
        if (given := super().mu()) or not written:
            return given
        return fixed_mu(written, self.mu_origin("mu", written, 1))

    def stored_temperature(self) -> Source | None:
        return None

    def term_without_unit(self, field: FieldKey, kind: Kind) -> Term | None:
        name = _UNIT_OF.get(field[1])
        if name is None or KINDS[name].unit != kind.unit:
            return None
        size = self.magnitude_of(name) * (found.factor if (found := self.correction(kind)) else 1)
        return raw_term(field, size, kind, self.unit_origin(name), name)

    def _named(self, name: str) -> Term | None:
        return self.term_without_unit(field, KINDS[_UNIT_OF[name]]) if (field := self.stored(name)) else None

    def pressure_per_density(self, density: Source) -> Source | None:
        if self.written()["eos"] == "isothermal":
            speed = self._input.number(self._block, "iso_sound_speed")
            return (
                self.fixed_pressure_per_density(speed**2, "iso_sound_speed²", in_file("Header"))
                if speed
                else None
            )
        if heat := self._named("eint"):
            return self.from_energy(
                combined(
                    np.divide, source_of(heat), density, provenance=formula("{}, over ρ", heat.provenance)
                )
            )
        if (total := self._named("ener")) and self.stored("mom1"):
            return self.from_energy(thermal_energy(self, total, self.magnetic_components()))
        return super().pressure_per_density(density)

    def magnetic_components(self) -> list[Term | None]:
        return [self._named(f"bcc{i}") for i in "123"]
