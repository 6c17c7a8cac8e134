"""Arepo (Springel 2010; Weinberger, Springel & Pakmor 2020).

- io_fields.c gives B the unit h a⁻² √UnitPressure.
- update_primitive_variables.c: under ISOTHERM_EQS, P = ρ IsoSoundSpeed².
- Its mesh always fills a box, whose sides LONG_X and so on stretch.
"""

import math
from typing import Any

from yt_thermion.codes.common.terms import Source, constant
from yt_thermion.codes.gadget.gadget import Gadget
from yt_thermion.provenance import USER, Origin, in_file


class Arepo(Gadget):
    title = "Arepo"

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ == "ArepoHDF5Dataset"

    def is_periodic(self) -> bool:
        return True

    def magnetic_unit(self) -> tuple[float, Origin]:
        if "UnitMagneticField_in_gauss" in self.given:
            return float(self.given["UnitMagneticField_in_gauss"]), USER
        (mass, origin), length, speed = self.unit("mass"), self.unit("length")[0], self.unit("velocity")[0]
        return math.sqrt(mass / length**3) * speed / self.scale_factor**2, origin

    def isothermal(self) -> Source | None:
        if not (sound := self.positive("isosoundspeed")):
            return None
        squared = (sound * self.unit("velocity")[0]) ** 2
        return constant(squared, in_file("IsoSoundSpeed²"), "erg/g")
