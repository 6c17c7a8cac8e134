"""The grains' charge distributions at given fluxes, and the averages of them that the gas depends on.

Derivatives are with respect to the logs of six unknowns: F_i, n_e, F_K, n_i/N, and one factor each on the
positive and the negative collision partners. They assume that each process makes the same fraction of the
rate at every charge of one sign, which affects the speed of convergence and never the result.
"""

import math
from typing import NamedTuple

from yt_thermion.engine.duals import Dual, dual
from yt_thermion.engine.lanes import Lanes, Mask, at_least, at_most, broadcast, equation, load, magnitude
from yt_thermion.solver.conductivity import (
    EPSTEIN_MOBILITY,
    H2_MASS,
    LARGEST_GRAIN_MOBILITY,
    CarrierSums,
    no_carriers,
)
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.collisions import Response, collision_rates, deltas_of, store_response
from yt_thermion.solver.full.distribution import ChargeSums, Fluxes, scaled, sum_over_charges, times
from yt_thermion.solver.full.emission import emission_of_size
from yt_thermion.solver.full.network import Scratch, radii_count
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

_LEAST_FRACTION = 1e-60  # a floor on P and M
_LEAST_FLUX = 1e-150  # a floor that keeps products clear of slow subnormal numbers


class Unknowns(NamedTuple):
    ion_flux: Lanes  # F_i, of the ions that hit grains
    electrons: Lanes  # n_e
    alkali_flux: Lanes  # F_K, of the alkali and metal ions that grains emit
    ion_ratio: Lanes  # n_i/N


class ChargeDistribution(NamedTuple):
    """One size's normalised charge distribution, and the fluxes that charge each sign."""

    positive: ChargeSums
    negative: ChargeSums
    positive_fluxes: Fluxes
    negative_fluxes: Fluxes


class Averages(NamedTuple):
    """Sums over all grains. Cross-sections are means over their area, and rates are per cm² of it."""

    ion_capture: Dual  # <J(Z)>
    electron_capture: Dual  # <J(-Z)>
    ion_release: Dual  # R = <J(Z - 1) x(Z - 1)>
    emitted_electrons: Dual  # F_* <J(-Z - 1)/x(Z)>
    on_positive: Dual  # Σ n_k M⁺_k, the charge on positive grains
    on_negative: Dual
    positive_collisions: Dual  # the collision rate of the positive grains in these distributions
    negative_collisions: Dual
    collisions: Lanes  # the collision rate among the assumed partners
    mismatch: Lanes  # the absolute difference of those rates, summed over sizes
    positive_carriers: CarrierSums
    negative_carriers: CarrierSums
    numbers: tuple[Lanes, Lanes, Lanes]  # of negative, neutral and positive grains in a cm³


@equation
def charge_distribution(
    scratch: Scratch,
    k: int,
    cell: Cell,
    unknowns: Unknowns,
    active: Mask,
    hall: Lanes,
    with_conductivity: bool,
) -> ChargeDistribution:
    """The charge distribution of the grains in slot `k`."""
    tau = load(scratch.radius, k, 0) * cell.temperature * TAU_PER_CM_KELVIN
    rates = collision_rates(scratch, k)
    ions, electrons = unknowns.ion_flux, cell.electron_speed * unknowns.electrons
    emission = emission_of_size(scratch, k)
    ions_up = at_least(unknowns.alkali_flux * emission.ions_up, _LEAST_FLUX)
    ions_down = at_least(unknowns.alkali_flux * emission.ions_down, _LEAST_FLUX)
    plus_fluxes = Fluxes(ions, electrons, emission.electrons_up, ions_down, rates[2], rates[3])
    minus_fluxes = Fluxes(electrons, ions, ions_up, emission.electrons_down, rates[0], rates[1])
    cache, cached = scratch.transitions, scratch.transitions_cached
    positive = sum_over_charges(cache, cached, k, tau, plus_fluxes, active, hall, with_conductivity)
    negative = sum_over_charges(cache, cached, k, tau, minus_fluxes, active, hall, with_conductivity)
    # The two signs were summed on different scales. Their common value f(0) relates them.
    per_positive = 1.0 / (positive.neutral + positive.grains[0])
    per_negative = 1.0 / (negative.neutral + negative.grains[0])
    a = at_least(positive.neutral * per_positive, 1e-100)
    b = at_least(negative.neutral * per_negative, 1e-100)
    norm = 1.0 / (a + b - a * b)
    positive, negative = scaled(positive, per_positive * b * norm), scaled(negative, per_negative * a * norm)
    return ChargeDistribution(positive, negative, plus_fluxes, minus_fluxes)


@equation
def mean_absolute_charge(sums: ChargeSums) -> Lanes:
    """M = Σ |Z| f, over the charges of one sign."""
    return sums.grains[1] + sums.origin * sums.grains[0]


@equation
def _rate_fractions(sums: ChargeSums, fluxes: Fluxes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The fractions of the total rate that are due to each process, in the order of `Response`."""
    repelled = fluxes.repelled * sums.repelled[0]
    per_rate = 1.0 / (repelled + fluxes.emitted_up * sums.emitted_up[0] + 1e-290)
    collisions = fluxes.collision * sums.grains[0] + fluxes.collision_per_charge * mean_absolute_charge(sums)
    attracted, emitted = fluxes.attracted * sums.attracted[0], fluxes.emitted_down * sums.emitted_down[0]
    return repelled * per_rate, attracted * per_rate, emitted * per_rate, collisions * per_rate


@equation
def _mean(
    weight: Lanes,
    of_positive: tuple[Lanes, Lanes],
    of_negative: tuple[Lanes, Lanes],
    charges: ChargeDistribution,
    deltas: tuple[Dual, Dual],
) -> Dual:
    """`weight` times the mean of a quantity X, from its pairs of sums over positive and negative charges.

    Its derivative with respect to δ (see collisions.py) is the covariance of X with the charge.
    """
    value = of_positive[0] + of_negative[0]
    by_positive = weight * (of_positive[1] - value * charges.positive.grains[1])
    by_negative = weight * (of_negative[1] - value * charges.negative.grains[1])
    return weight * value + by_positive * deltas[0] + by_negative * deltas[1]


@equation
def _charge_pair(sums: ChargeSums) -> tuple[Lanes, Lanes]:
    """The pair of sums for X = |Z|."""
    return mean_absolute_charge(sums), sums.squares + sums.origin * sums.grains[1]


@equation
def _collision_pair(sums: ChargeSums, fluxes: Fluxes) -> tuple[Lanes, Lanes]:
    """The pair of sums in which X is a grain's rate of collisions."""
    abs_charge, charge_moment = _charge_pair(sums)
    return (
        fluxes.collision * sums.grains[0] + fluxes.collision_per_charge * abs_charge,
        fluxes.collision * sums.grains[1] + fluxes.collision_per_charge * charge_moment,
    )


@equation
def _assumed_collisions(scratch: Scratch, row: int, fluxes: Fluxes) -> Lanes:
    rows = scratch.partners
    return fluxes.collision * load(rows, row, 0) + fluxes.collision_per_charge * load(rows, row + 1, 0)


@equation
def _response(sums: ChargeSums, fluxes: Fluxes) -> Response:
    abs_charge, charge_moment = _charge_pair(sums)
    fraction, abs_charge = at_least(sums.grains[0], _LEAST_FRACTION), at_least(abs_charge, _LEAST_FRACTION)
    per_both = 1.0 / (fraction * abs_charge)
    repelled, attracted, emitted, collisions = _rate_fractions(sums, fluxes)
    mean = abs_charge * abs_charge * per_both
    return Response(
        repelled,
        attracted,
        emitted,
        collisions,
        fraction,
        abs_charge,
        sums.grains[1] * abs_charge * per_both,
        charge_moment * fraction * per_both,
        sums.grains[1],
        mean,
        fluxes.collision + fluxes.collision_per_charge * mean,
    )


@equation
def _with_carriers(
    carriers: CarrierSums, number: Lanes, sums: ChargeSums, mobility: Lanes, sign: float
) -> CarrierSums:
    """Add each charge of one sign as a carrier. `mobility` is |b|/B at unit charge."""
    unmagnetized, weight, first_moment, second_moment = sums.conduction
    squares = sums.squares + sums.origin * (sums.grains[1] + mean_absolute_charge(sums))
    conductivity = number * mobility
    return CarrierSums(
        carriers.ohm + conductivity * squares,
        carriers.pedersen + conductivity * weight,
        carriers.first_moment + sign * conductivity * mobility * first_moment,
        carriers.second_moment + conductivity * mobility * mobility * second_moment,
        carriers.unmagnetized_charge + sign * number * unmagnetized,
    )


@equation
def _mobility(scratch: Scratch, k: int, cell: Cell, per_neutral: Lanes) -> Lanes:
    """|b|/B at unit charge under Epstein drag: <σv> = max(1.3 × 4/3 π a² v_H₂, 1.8e-9 cm³/s)."""
    radius = load(scratch.radius, k, 0)
    epstein = EPSTEIN_MOBILITY / (radius * radius * cell.root_temperature)
    mass_factor = 1.0 + H2_MASS * load(scratch.per_mass, k, 0)
    return at_most(epstein, LARGEST_GRAIN_MOBILITY) * mass_factor * per_neutral


@equation
def no_grains() -> Averages:
    """The averages for gas in which grains are negligible."""
    zero, one, zero_dual = broadcast(0.0), dual(1, (0, 0, 0, 0, 0, 0)), dual(0, (0, 0, 0, 0, 0, 0))
    sums, numbers = no_carriers(), (zero, zero, zero)
    return Averages(
        one, one, one, zero_dual, zero_dual, zero_dual, zero_dual, zero_dual, zero, zero, sums, sums, numbers
    )


@equation
def average_grains(
    scratch: Scratch,
    cell: Cell,
    unknowns: Unknowns,
    active: Mask,
    per_neutral: Lanes,
    field: Lanes,
    with_conductivity: bool,
) -> Averages:
    """Sum over every size and charge. The carriers and numbers are zero unless `with_conductivity`."""
    _, _, _, _, zero_dual, _, _, _, collisions, mismatch, positive_carriers, negative_carriers, numbers = (
        no_grains()
    )
    ion_capture = electron_capture = ion_release = emitted_electrons = zero_dual
    on_positive = on_negative = positive_collisions = negative_collisions = zero_dual
    zeros, per_area = (collisions, collisions), math.pi / cell.area
    for k in range(radii_count(scratch)):
        mobility = _mobility(scratch, k, cell, per_neutral) if with_conductivity else per_neutral
        charges = charge_distribution(scratch, k, cell, unknowns, active, mobility * field, with_conductivity)
        plus, minus = charges.positive, charges.negative
        plus_fluxes, minus_fluxes = charges.positive_fluxes, charges.negative_fluxes
        responses = _response(plus, plus_fluxes), _response(minus, minus_fluxes)
        store_response(scratch, 2 * k, responses[0])
        store_response(scratch, 2 * k + 1, responses[1])
        deltas = deltas_of(responses[0], responses[1])

        number, radius = load(scratch.number, k, 0), load(scratch.radius, k, 0)
        area = number * radius * radius * per_area
        ion_capture = ion_capture + _mean(area, plus.repelled, minus.attracted, charges, deltas)
        electron_capture = electron_capture + _mean(area, plus.attracted, minus.repelled, charges, deltas)
        emission = emission_of_size(scratch, k)
        down, up = times(plus.emitted_down, emission.ions_down), times(minus.emitted_up, emission.ions_up)
        ion_release = ion_release + _mean(area, down, up, charges, deltas)
        up, down = (
            times(plus.emitted_up, emission.electrons_up),
            times(minus.emitted_down, emission.electrons_down),
        )
        emitted_electrons = emitted_electrons + _mean(area, up, down, charges, deltas)
        on_positive = on_positive + _mean(number, _charge_pair(plus), zeros, charges, deltas)
        on_negative = on_negative + _mean(number, zeros, _charge_pair(minus), charges, deltas)

        of_positive, of_negative = _collision_pair(plus, plus_fluxes), _collision_pair(minus, minus_fluxes)
        positive_collisions = positive_collisions + _mean(area, of_positive, zeros, charges, deltas)
        negative_collisions = negative_collisions + _mean(area, zeros, of_negative, charges, deltas)
        assumed = _assumed_collisions(scratch, 4 * k, plus_fluxes)
        assumed_negative = _assumed_collisions(scratch, 4 * k + 2, minus_fluxes)
        difference = magnitude(of_positive[0] - assumed) + magnitude(of_negative[0] - assumed_negative)
        collisions, mismatch = collisions + area * assumed, mismatch + area * difference
        if with_conductivity:
            positive_carriers = _with_carriers(positive_carriers, number, plus, mobility, 1.0)
            negative_carriers = _with_carriers(negative_carriers, number, minus, mobility, -1.0)
            numbers = (
                numbers[0] + number * minus.grains[0],
                numbers[1] + number * at_most(plus.neutral, minus.neutral),
                numbers[2] + number * plus.grains[0],
            )
    return Averages(
        ion_capture,
        electron_capture,
        ion_release,
        emitted_electrons,
        on_positive,
        on_negative,
        positive_collisions,
        negative_collisions,
        collisions,
        mismatch,
        positive_carriers,
        negative_carriers,
        numbers,
    )
