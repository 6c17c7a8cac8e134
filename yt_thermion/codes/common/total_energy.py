"""The thermal part of a stored total energy, where yt takes out the wrong magnetic part."""

import math
from collections.abc import Sequence

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import PRESSURE
from yt_thermion.codes.common.terms import Source, Term
from yt_thermion.provenance import (
    formula,
)
from yt_thermion.quantities import MASS_DENSITY


def thermal_energy(code: Code, total: Term, field: Sequence[Term | None]) -> Source:
    """Per gram."""
    names = ["kinetic_energy_density", "cosmic_ray_energy_density"]
    others = [
        code.term(("gas", name), name, PRESSURE) for name in names if ("gas", name) in code.ds.field_info
    ]
    density = code.term(("gas", "density"), "density", MASS_DENSITY)

    def combine(energy: Floats, rho: Floats, *rest: Floats) -> Floats:
        magnetic = sum(part * part for part in rest[len(others) :]) / (8 * math.pi)
        return (energy - sum(rest[: len(others)]) - magnetic) / rho

    provenance = formula("{} less the kinetic and magnetic energies, over ρ", total.provenance)
    return Source((total, density, *others, *filter(None, field)), combine, provenance)
