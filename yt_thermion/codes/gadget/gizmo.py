"""GIZMO (Hopkins 2015).

- io.c: B is physical, in UnitMagneticField_in_gauss. The header's Internal_UnitB_In_Gauss is another unit.
  Its `*_In_CGS` include h.
- begrun.c copies the parameters that were set to parameters-usedvalues in the output folder, which is the
  only record of the magnetic unit.
- eos.c: Pressure includes that of cosmic rays, radiation and any floor, and the file does not say which.
  μ counts the molecules and the metals. MolecularMassFraction is a fraction of the neutral hydrogen.
- Runs with radiation, such as STARFORGE's, store Dust_Temperature in K.
"""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.settings import Setting, Unresolved
from yt_thermion.codes.common.terms import Source, combined, constant, raw_term, source_of
from yt_thermion.codes.common.text import Entries
from yt_thermion.codes.common.thermal import Mu, UsedMu, unrecorded_gamma
from yt_thermion.codes.gadget.gadget import EFFECTIVE, HYDROGEN_BY_MASS, Gadget
from yt_thermion.provenance import CONVENTION, FILE, Origin, formula
from yt_thermion.quantities import TEMPERATURE

_EQUATIONS = {"Effective_ISM_EOS": EFFECTIVE, "Tillotson_EOS": Unresolved("the matter is a solid")}
_USED_VALUES = "parameters-usedvalues"
_METALS = ("Metallicity", "Metallicity_00", "Metallicity_01", "Metallicity_09")
# Each parameter has two names.
_UNITS = {
    "length": ("UnitLength_in_cm", "UnitLength_in_centimeters"),
    "mass": ("UnitMass_in_g", "UnitMass_in_grams"),
    "velocity": ("UnitVelocity_in_cm_per_s", "UnitVelocity_in_centimeterspersecond"),
    "magnetic": ("UnitMagneticField_in_gauss", "UnitMagneticField_in_Gauss_for_ICSnapshotIO"),
}


def _mu(molecular: Floats, neutral: Floats, electrons: Floats, metals: Floats, helium: Floats) -> Floats:
    in_h2, metals, helium = molecular * neutral, np.minimum(metals, 0.25), np.minimum(helium, 0.35)
    hydrogen = (1 - helium - metals) * (1 - in_h2 / 2)
    return np.asarray(1 / (hydrogen + helium / 4 + electrons * HYDROGEN_BY_MASS + metals / (16 + 12 * in_h2)))


class Gizmo(Gadget):
    title = "GIZMO"
    particle_fields = (
        *Gadget.particle_fields,
        "MolecularMassFraction",
        "NeutralHydrogenAbundance",
        "Dust_Temperature",
        *_METALS,
    )
    settings = (Setting("the parameters of", ("pressure",), _EQUATIONS),)

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ == "GizmoDataset"

    @cached_property
    def _used_units(self) -> dict[str, float]:
        """The units in the copy of the parameter file. Empty if they show that it is another run's."""
        folder = Path(self.ds.directory)
        if folder.name.startswith("snapdir_") and not (folder / _USED_VALUES).is_file():
            folder = folder.parent
        used = Entries.read(folder / _USED_VALUES)
        sizes = {
            name: size for name, tags in _UNITS.items() for tag in tags if (size := used.number("", tag))
        }
        for name in ("length", "mass", "velocity"):
            recorded = super()._files_unit(name)
            # The copy has six digits.
            if recorded and not math.isclose(sizes.get(name, 1) / self.h_in(name), recorded, rel_tol=1e-4):
                return {}
        return sizes

    def _files_unit(self, name: str) -> float | None:
        """Headers from before 2020 have no units."""
        if recorded := super()._files_unit(name):
            return recorded
        return self._used_units[name] / self.h_in(name) if name in self._used_units else None

    def _files_magnetic_unit(self) -> float | None:
        return super()._files_magnetic_unit() or self._used_units.get("magnetic")

    def setting_values(self) -> dict[str, Any]:
        names = {name.partition("_EOS")[0] + "_EOS" for name in self.ds.parameters if "_EOS" in name}
        return {"the parameters of": sorted(names)}

    def gamma(self) -> tuple[float, Origin]:
        """γ is a compile-time choice, and with molecules it differs between particles."""
        return unrecorded_gamma(self.ds)

    def pressure_is_thermal(self) -> bool:
        return False

    def mu(self) -> Mu | None:
        if not (molecular := self.fraction("MolecularMassFraction")):
            return super().mu()
        has_helium = self.stored("Metallicity_09") is not None
        parts = (
            self.fraction("NeutralHydrogenAbundance") or constant(1, CONVENTION),
            self.fraction("ElectronAbundance") or constant(0, CONVENTION),
            self.fraction("Metallicity_00") or self.fraction("Metallicity") or constant(0, CONVENTION),
            (self.fraction("Metallicity_01") if has_helium else None)
            or constant(1 - HYDROGEN_BY_MASS, CONVENTION),
        )
        provenance = formula("that of the stored molecules, electrons and metals", origin=FILE)
        return Mu(combined(_mu, molecular, *parts, provenance=provenance))

    def optional_inputs(self) -> dict[str, Source]:
        inputs = super().optional_inputs()
        if field := self.stored("Dust_Temperature"):
            inputs.setdefault("dust_temperature", source_of(raw_term(field, 1.0, TEMPERATURE, CONVENTION)))
        if molecular := self.fraction("MolecularMassFraction"):
            rest = formula("1 - {}", molecular.provenance)
            inputs.setdefault(
                "atomic_fraction", combined(lambda share: 1 - share, molecular, provenance=rest)
            )
        return inputs

    def mu_of_stored_temperature(self) -> UsedMu | None:
        """GIZMO's own μ counts the molecules, whether or not it stores them, so it needs no warning."""
        return None

    def unrecorded_magnetic_unit(self) -> Origin:
        found = super().unrecorded_magnetic_unit()
        return found._replace(
            detail=f"{found.detail}; STARFORGE runs often use tesla",
            hint=f"Put the run's {_USED_VALUES} beside it. Or: {found.hint}",
        )
