"""AthenaK (Stone et al. 2024), in the .athdf files that its bin_convert.py makes.

- basetype_output.cpp: `eint` is the thermal energy per volume, `ener` the total, and `temperature` eint/dens.
- The attribute Header holds the run's input file. units.cpp counts its `mu` in atomic mass units,
  and adds a default of 1 for `mu` and for each unit that the run left out.
"""

from functools import cached_property
from typing import Any

import numpy as np

from yt_thermion.codes.athena.athdf import Athdf, total_energy_setting
from yt_thermion.codes.athena.input_file import InputFile
from yt_thermion.codes.athena.units import left_at_one
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import KINDS, PRESSURE
from yt_thermion.codes.common.settings import GAS, RELATIVISTIC, Setting, Unresolved
from yt_thermion.codes.common.terms import Source, Term, add_velocity, raw_term
from yt_thermion.codes.common.thermal import Mu, fixed_mu
from yt_thermion.codes.common.total_energy import missing_term
from yt_thermion.codes.common.units import BASES
from yt_thermion.constants import ATOMIC_MASS, HYDROGEN_MASS
from yt_thermion.datasets.inspection import FieldKey, kept_with
from yt_thermion.provenance import in_file
from yt_thermion.quantities import MAGNETIC_FIELD, Kind

_OWN_NAMES = {"velx", "eint", "ener", "bcc1"}
_UNIT_OF = {"eint": "pressure", "ener": "pressure", **{f"bcc{i}": "magnetic" for i in "123"}}

_EOS_MEANINGS = {"ideal": "P is (γ - 1) eint", "isothermal": "P/ρ is iso_sound_speed squared"}
_FLUIDS_MEANINGS = {
    "one": "dens is all the gas",
    "ion-neutral": Unresolved("the file holds one of two fluids"),
}


class AthenaK(Athdf):
    title = "AthenaK"
    pressure_names, total_energy_names = ("eint", "press"), ("ener",)
    reflecting_flags = frozenset({"reflect"})
    settings = (
        *Athdf.settings,
        Setting("eos", ("pressure",), _EOS_MEANINGS),
        *(
            Setting(name, GAS, {"false": "Newtonian gas", "true": RELATIVISTIC})
            for name in ("special_rel", "general_rel")
        ),
        Setting("fluids", GAS, _FLUIDS_MEANINGS),
        total_energy_setting("ener"),
    )

    @classmethod
    def reads(cls, ds: Any) -> bool:
        if not super().reads(ds):
            return False
        file = attributes(ds, "/")
        return "Header" in file or bool(_OWN_NAMES & set(np.ravel(file["VariableNames"]).astype(str)))

    @cached_property
    def input(self) -> InputFile:
        """The Header is what the run used, so the user's input file only fills its gaps."""
        lines = np.ravel(attributes(self.ds, "/").get("Header", []))
        text = "\n".join(
            line.decode(errors="replace") if isinstance(line, bytes) else str(line) for line in lines
        )
        return InputFile.parse(text, "the Header").filled_from(self.given_input)

    @property
    def gas_block(self) -> str:
        return "mhd" if "mhd" in self.input.blocks else "hydro"

    @property
    def _has_units(self) -> bool:
        return "units" in self.input.blocks

    @property
    def mass_unit(self) -> tuple[str, float]:  # type: ignore[override]
        return ("amu", ATOMIC_MASS) if self._has_units else ("m_H", HYDROGEN_MASS)

    def add_missing_fields(self) -> None:
        """Velocities, for the checks of the star. After yt.load, a user's program may add its own."""
        for axis in "xyz" if kept_with(self.ds, "loading") else ():
            if stored := self.stored(f"vel{axis}"):
                add_velocity(self.ds, axis, stored)

    def setting_values(self) -> dict[str, Any]:
        file = self.input
        is_total = self.stored("ener") and not self.stored("eint")
        is_whole = self.stored("bcc1") or (self.gas_block == "hydro" and "hydro" in file.blocks)
        return super().setting_values() | {
            **{name: str(file.is_on("coord", name)).lower() for name in ("special_rel", "general_rel")},
            "eos": file.word(self.gas_block, "eos"),
            "fluids": "ion-neutral" if "ion-neutral" in file.blocks else "one",
            "energy": ("whole" if is_whole else "listed without bcc") if is_total else None,
        }

    def files_units(self) -> dict[str, float]:
        sizes = {name: self.input.positive("units", f"{name}_cgs") or 1.0 for name in BASES}
        return {} if set(sizes.values()) == {1.0} else sizes

    def default_units(self) -> dict[str, str]:
        return left_at_one(self.files_units(), "{}_cgs", self.title)

    @property
    def misreading(self) -> str:  # type: ignore[override]
        is_ignored = not self.ds.units_override
        return "it ignores <units> in the file's Header, for lengths too." if is_ignored else Athdf.misreading

    def mu(self) -> Mu | None:
        if (given := super().mu()) or not self._has_units:
            return given
        mu = self.input.positive("units", "mu") or 1.0
        return fixed_mu(mu, self.mu_origin("mu", mu, 1, in_file(self.input.name)))

    def stored_temperature(self) -> Source | None:
        """AthenaK's `temperature` is eint/dens in code units, so it is not used."""
        return None

    def term_without_unit(self, field: FieldKey, kind: Kind) -> Term | None:
        name = _UNIT_OF.get(field[1])
        if name is None or KINDS[name].unit != kind.unit:
            return None
        size = self.yts_unit(name) * self.correction_factor(kind)
        return raw_term(field, size, kind, self.unit_origin(name), name)

    def is_isothermal(self) -> bool:
        return self.input.word(self.gas_block, "eos") == "isothermal"

    def total_energy(self) -> Term | None:
        # With two fluids, the file may be that of the neutral one.
        is_magnetised = self.gas_block == "mhd" and "ion-neutral" not in self.input.blocks
        if is_magnetised and self.stored("ener") and not self.stored("bcc1"):
            raise missing_term(self, "magnetic", "the magnetic field (mhd_u_bcc has them)")
        return self.stored_without_unit("ener", PRESSURE)

    def pressure_per_density(self, density: Source) -> Source | None:
        if not self.is_isothermal() and (thermal := self.stored_without_unit("eint", PRESSURE)):
            return self.from_energy_density(thermal, density)
        return super().pressure_per_density(density)

    def magnetic_components(self) -> list[Term | None]:
        return [self.stored_without_unit(f"bcc{i}", MAGNETIC_FIELD) for i in "123"]
