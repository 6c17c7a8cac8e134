"""The donors, which light alone ionizes. A group of dark cells runs none of their equations."""

import math

from yt_thermion.arrays import Floats
from yt_thermion.engine.duals import Dual
from yt_thermion.engine.elementary import exp
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    anywhere,
    at_least,
    broadcast,
    equation,
    load,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.full.network import Donors, Scratch
from yt_thermion.solver.layout import ABSENT, Rows
from yt_thermion.tables.inputs import INPUTS

# Per second. A fainter rate makes no ion that counts, and its products would be slow subnormal numbers.
_FAINTEST = 1e-60
_, _BRIGHTEST = INPUTS["photoionization"].limits
_LOG_300 = math.log(300)
_COLDEST_RECOMBINATION = 10.0  # K; the fit's exponential is held below it
# C⁺ + H₂, after Gong, Ostriker & Wolfire 2017.
_ASSOCIATION_EXPONENT, _ASSOCIATION_KELVIN = -1.3, 23.0


@equation
def read_light(scratch: Scratch, block: Floats, inputs: Rows, column: int, valid: Mask) -> tuple[int, Mask]:
    """Keeps each Γ. Returns how many donors to solve for, which is all or none, and the valid cells."""
    if inputs.photoionization <= ABSENT:
        return 0, valid
    brightest = broadcast(0.0)
    for d in range(len(scratch.photoionization)):
        rate = load(block, inputs.photoionization + d, column)
        valid = valid & (rate >= 0.0) & (rate <= _BRIGHTEST)
        rate = where(valid & (rate > _FAINTEST), rate, 0.0)
        brightest = at_least(brightest, rate)
        store(scratch.photoionization, d, 0, rate)
        store(scratch.donor_ions, d, 0, 0.0)
    return len(scratch.photoionization) if anywhere(brightest > 0.0) else 0, valid


@subroutine
def prepare_donors(
    donors: Donors, scratch: Scratch, count: int, density: Lanes, temperature: Lanes, log_temperature: Lanes
) -> None:
    inverse = 1.0 / at_least(temperature, _COLDEST_RECOMBINATION)
    with_h2 = 0.5 * density * exp(_ASSOCIATION_EXPONENT * log_temperature - _ASSOCIATION_KELVIN / temperature)
    for d in range(count):
        power = donors.recombination_exponent[d] * (log_temperature - _LOG_300)
        recombination = donors.recombination_rate[d] * exp(
            power + donors.recombination_temperature[d] * inverse
        )
        store(scratch.donor_recombination, d, 0, recombination)
        store(scratch.association, d, 0, donors.association_rate[d] * with_h2)


@equation
def donor_ions(
    donors: Donors, scratch: Scratch, d: int, density: Lanes, electrons: Dual, captured: Dual
) -> Dual:
    """n_d. `captured` is v_d G."""
    rate = load(scratch.photoionization, d, 0)
    recombined = load(scratch.donor_recombination, d, 0) * electrons
    return (donors.abundance[d] * density * rate) / (
        (rate + load(scratch.association, d, 0)) + recombined + captured
    )
