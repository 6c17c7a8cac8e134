"""Ultraviolet photoionization of the electron donors. It is skipped for a group in which every rate is 0."""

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
from yt_thermion.solver.rates import LOG_300
from yt_thermion.tables.inputs import INPUTS

# Per second. A lower rate is negligible, and its products would be slow subnormal numbers.
_LEAST_RATE = 1e-60
_, _LARGEST_RATE = INPUTS["photoionization"].limits
_COLDEST_RECOMBINATION = 10.0  # K; below this, the exponential in the fit is held constant
# The association of C⁺ with H₂, after Gong, Ostriker & Wolfire 2017.
_ASSOCIATION_EXPONENT, _ASSOCIATION_KELVIN = -1.3, 23.0


@equation
def read_photoionization(
    scratch: Scratch, block: Floats, inputs: Rows, column: int, valid: Mask
) -> tuple[int, Mask]:
    """Store each donor's rate Γ_d. Returns the number of donors to solve for (all or none), and `valid`."""
    if inputs.photoionization <= ABSENT:
        return 0, valid
    largest = broadcast(0.0)
    for d in range(len(scratch.photoionization)):
        rate = load(block, inputs.photoionization + d, column)
        valid = valid & (rate >= 0.0) & (rate <= _LARGEST_RATE)
        rate = where(valid & (rate > _LEAST_RATE), rate, 0.0)
        largest = at_least(largest, rate)
        store(scratch.photoionization, d, 0, rate)
        store(scratch.donor_ions, d, 0, 0.0)
    return len(scratch.photoionization) if anywhere(largest > 0.0) else 0, valid


@subroutine
def prepare_donors(
    donors: Donors, scratch: Scratch, count: int, density: Lanes, temperature: Lanes, log_temperature: Lanes
) -> None:
    """Store each donor's recombination coefficient α_d (UMIST 2022) and its rate of association L_d."""
    inverse = 1.0 / at_least(temperature, _COLDEST_RECOMBINATION)
    with_h2 = 0.5 * density * exp(_ASSOCIATION_EXPONENT * log_temperature - _ASSOCIATION_KELVIN / temperature)
    for d in range(count):
        power = donors.recombination_exponent[d] * (log_temperature - LOG_300)
        exponent = power + donors.recombination_temperature[d] * inverse
        store(scratch.donor_recombination, d, 0, donors.recombination_rate[d] * exp(exponent))
        store(scratch.association, d, 0, donors.association_rate[d] * with_h2)


@equation
def donor_ions(
    donors: Donors, scratch: Scratch, d: int, density: Lanes, electrons: Dual, captured: Dual
) -> Dual:
    """n_d = x_d n_H Γ_d/(Γ_d + L_d + α_d n_e + v_d G), for the abundance x_d. `captured` is v_d G."""
    rate = load(scratch.photoionization, d, 0)
    recombined = load(scratch.donor_recombination, d, 0) * electrons
    return (donors.abundance[d] * density * rate) / (
        (rate + load(scratch.association, d, 0)) + recombined + captured
    )
