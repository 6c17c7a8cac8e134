"""The inputs that `thermion_update` rounds, and the range in which it rounds each."""

import math
import sys
from typing import NamedTuple

from yt_thermion.chemistry.network import network_of
from yt_thermion.exporting.extras import extras_of
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.quantities import TEMPERATURE
from yt_thermion.tables.inputs import INPUTS, Per

# The name of each argument of the C that every cell has, by the input's name.
REQUIRED = {"density": "density", "temperature": "temperature", "magnetic_field": "field"}
MEMORY = 6  # doubles for each cell: four results and two hashes
LEAST_TOLERANCE = 1e-4  # below it no input is rounded, since the lattice has 30 bits for an octave
_ANY = (0.0, sys.float_info.max)


class RoundedInput(NamedTuple):
    name: str
    array: str  # where the C finds it, within its struct of cells
    octaves: tuple[int, int]  # it is rounded from 2 to the first power up to 2 to the second
    per: Per
    rows: tuple[int, ...]  # of the host's array, as in `Member`
    is_temperature: bool  # it takes the floor, and its own value sets how finely it is rounded
    is_fraction: bool  # above a half, 1 - x is rounded in its place

    @property
    def is_extra(self) -> bool:
        return self.name not in REQUIRED


def _octaves(low: float, high: float) -> tuple[int, int]:
    """The whole octaves within an input's limits. Rounding keeps the octave, so it never crosses a limit."""
    return math.frexp(max(low, sys.float_info.min))[1], math.frexp(high)[1] - 1


def rounded_inputs(request: ExportRequest) -> list[RoundedInput]:
    grams = network_of(request.model).gas_mass_per_hydrogen
    # The table limits n_H in place of the density, and only the sum of the bins.
    limits = {name: one.limits for name, one in INPUTS.items()} | {"dust_densities": _ANY, "chi": _ANY}
    limits["density"] = grams * limits["density"][0], grams * limits["density"][1]

    def rounded(name: str, array: str, per: Per, rows: tuple[int, ...]) -> RoundedInput:
        row = INPUTS.get(name)  # χ has none
        is_temperature = bool(row and row.kind == TEMPERATURE)
        is_fraction = bool(row and row.extra and row.extra.is_fraction)
        return RoundedInput(name, array, _octaves(*limits[name]), per, rows, is_temperature, is_fraction)

    extras = (one for one in extras_of(request) if not (one.refusal or one.is_output))
    return [
        *(rounded(name, array, "cell", (0,)) for name, array in REQUIRED.items()),
        *(rounded(one.name, f"extras.{one.name}", one.per, one.rows) for one in extras),
    ]
