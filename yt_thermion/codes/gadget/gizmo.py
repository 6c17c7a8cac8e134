"""GIZMO (Hopkins 2015).

- io.c: B is physical, in UnitMagneticField_in_gauss. The header's Internal_UnitB_In_Gauss is another unit.
  Its `*_In_CGS` include h.
- eos.c: Pressure includes that of cosmic rays, radiation and any floor, and the file does not say which.
  μ counts the molecules and the metals. MolecularMassFraction is a share of the neutral hydrogen.
"""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Mu, UsedMu
from yt_thermion.codes.common.settings import Doubt, Setting
from yt_thermion.codes.common.terms import combined, constant
from yt_thermion.codes.gadget.gadget import EFFECTIVE, HYDROGEN_BY_MASS, Gadget
from yt_thermion.provenance import (
    CONVENTION,
    FILE,
    Origin,
    formula,
)

_EQUATIONS = {"Effective_ISM_EOS": EFFECTIVE, "Tillotson_EOS": Doubt("the matter is a solid")}


def _mu(molecular: Floats, neutral: Floats, electrons: Floats, metals: Floats, helium: Floats) -> Floats:
    share, metals, helium = molecular * neutral, np.minimum(metals, 0.25), np.minimum(helium, 0.35)
    hydrogen = (1 - helium - metals) * (1 - share / 2)
    return np.asarray(1 / (hydrogen + helium / 4 + electrons * HYDROGEN_BY_MASS + metals / (16 + 12 * share)))


class Gizmo(Gadget):
    title = "GIZMO"
    settings = (Setting("the parameters of", ("pressure",), _EQUATIONS),)

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ == "GizmoDataset"

    def written(self) -> dict[str, Any]:
        names = {name.partition("_EOS")[0] + "_EOS" for name in self.ds.parameters if "_EOS" in name}
        return {"the parameters of": sorted(names)}

    def gamma(self) -> tuple[float, Origin]:
        """It is a compile-time choice, and with molecules it differs between particles."""
        return self.unrecorded_gamma()

    def pressure_is_heat(self) -> bool:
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

    def mu_of_stored_temperature(self) -> UsedMu | None:
        """Its own estimate counts the molecules, whether or not it stores them."""
        return None

    def unrecorded_magnetic_unit(self) -> Origin:
        found = super().unrecorded_magnetic_unit()
        return found._replace(detail=f"{found.detail}; STARFORGE runs often use tesla")
