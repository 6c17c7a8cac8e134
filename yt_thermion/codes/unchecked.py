"""A dataset of an unknown code. yt is taken at its word, and the names of several codes are tried."""

from collections.abc import Mapping

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, source_of
from yt_thermion.codes.common.thermal import Mu, first_usable_mu
from yt_thermion.datasets.inspection import measures
from yt_thermion.quantities import TEMPERATURE


class Unchecked(Code):
    magnetic_names = (
        *("B{}", "Bcc{}", "BX{}", "Vc-BX{}", "mag{}", "CCMag{}", "cell_centered_B_{}", "bfield_{}"),
        *("MagneticField{}", "(?:prim_|cons_)?magnetic_field_{}", "{}-magnfield"),
    )

    def stored_temperature(self) -> Source | None:
        """yt computes Orion's temperature from the heat capacity in the file, so it is right too."""
        field = (self.ftype, "temperature")
        if "radiation.const_cv" in self.ds.parameters and measures(self.ds, field, TEMPERATURE):
            return source_of(self.term(field, "temperature", TEMPERATURE))
        return super().stored_temperature()

    def mu(self) -> Mu | None:
        """Data that came from Enzo or RAMSES may still have that code's parameters."""
        run = self.ds.parameters
        groups = (group for group in run.get("namelist", {}).values() if isinstance(group, Mapping))
        enzos = run.get("Mu") if run.get("MultiSpecies") == 0 else None
        return super().mu() or first_usable_mu([enzos, *(group.get("mu_gas") for group in groups)])
