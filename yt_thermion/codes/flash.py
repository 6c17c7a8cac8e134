"""FLASH (Fryxell et al. 2000). It works in cgs and stores the temperature.

Its `UnitSystem` parameter says whether the field carries a √4π, and yt follows it where it is written.
"""

from yt_thermion.codes.common.base import Code
from yt_thermion.errors import cure


class Flash(Code):
    title = "FLASH"
    dataset_types = ("flash",)

    def units_doubt(self, used: set[str]) -> str | None:
        if (
            "magnetic" not in used
            or "unitsystem" in self.ds.parameters
            or "magnetic_unit" in self.ds.units_override
        ):
            return None
        return (
            "the output has no UnitSystem, so the field's unit may be 1 G, as yt takes it, or √4π G. "
            + cure("Pass it to yt.load as magnetic_unit in units_override.", "Pass --magnetic-unit.")
        )
