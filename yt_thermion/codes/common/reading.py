"""The kinds of quantity that an output stores, and the corrections to yt's reading of them."""

from typing import NamedTuple

from yt_thermion.provenance import Misreading, Provenance
from yt_thermion.quantities import LENGTH, MAGNETIC_FIELD, MASS_DENSITY, TIME, Kind

PRESSURE = Kind("dyn/cm**2", "a pressure", '(1, "dyn/cm**2")')
SPECIFIC_ENERGY = Kind("erg/g", "a specific energy", '(1, "erg/g")')
VELOCITY = Kind("cm/s", "a velocity", '(1, "km/s")')

KINDS = {"length": LENGTH, "density": MASS_DENSITY, "pressure": PRESSURE}
KINDS |= {"magnetic": MAGNETIC_FIELD, "specific_energy": SPECIFIC_ENERGY, "time": TIME}
UNIT_NAMES = {kind.unit: name for name, kind in KINDS.items()}
_ROUNDING = 2e-3  # codes and unyt round their constants differently


class Correction(NamedTuple):
    """The factor by which yt's reading of one kind of quantity must be multiplied."""

    factor: float
    reason: str
    is_yts_fault: bool = True  # false for a convention that the user chose

    @property
    def shows_a_misreading(self) -> bool:
        return self.is_yts_fault and abs(self.factor - 1) > _ROUNDING

    def provenance(self, kind: Kind) -> Provenance:
        misreading = Misreading(kind.description, self.factor, self.reason, self.shows_a_misreading)
        return Provenance("misreading", value=misreading)
