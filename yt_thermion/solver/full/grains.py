"""The grains' charge distributions at given fluxes, and the averages that the gas feels.

Derivatives are by the logs of F_i, n_e, F_K, n_i/N, and of a factor on the positive and on the negative
grains that others collide with. They take the flux behind a step to have one share on all steps of a
side, which sets the speed of convergence and never the result.
"""

import math
from typing import NamedTuple

from yt_thermion.engine.duals import Dual, dual
from yt_thermion.engine.lanes import Lanes, Mask, at_least, at_most, broadcast, equation, load, magnitude
from yt_thermion.solver.conductivity import EPSTEIN_MOBILITY, H2_MASS, LARGEST_GRAIN_MOBILITY, Sums
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.collisions import Response, collision_rates, keep_response, tilts_of
from yt_thermion.solver.full.distribution import Drive, Side, scaled, sum_over_charges
from yt_thermion.solver.full.network import Scratch, radii_count
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

_LEAST_SHARE = 1e-60  # of a size's grains that have one sign


class Unknowns(NamedTuple):
    ion_flux: Lanes  # F_i
    electrons: Lanes  # n_e
    alkali_flux: Lanes  # F_K
    ion_ratio: Lanes  # n_i/N


class Charges(NamedTuple):
    """One size's normalised distribution, and what drives each side."""

    positive: Side
    negative: Side
    positive_drive: Drive
    negative_drive: Drive


class Averages(NamedTuple):
    """The first four are over the grains' area, and the collisions are per cm² of it."""

    ion_capture: Dual  # <J(Z)>
    electron_capture: Dual  # <J(-Z)>
    ion_release: Dual  # R
    electron_release: Dual  # <J(-Z - 1)/x(Z)>
    on_positive: Dual  # Σ n_k M⁺_k
    on_negative: Dual
    positive_collisions: Dual  # that these distributions' positive grains suffer
    negative_collisions: Dual
    collisions: Lanes  # between the grains that were assumed
    mismatch: Lanes  # the difference, summed over sizes without its sign
    positive_carriers: Sums
    carriers: Sums


@equation
def charges_of(
    scratch: Scratch, k: int, cell: Cell, unknowns: Unknowns, active: Mask, hall: Lanes, conducts: bool
) -> Charges:
    tau = load(scratch.radius, k, 0) * cell.temperature * TAU_PER_CM_KELVIN
    rates = collision_rates(scratch, k)
    ions, electrons = unknowns.ion_flux, cell.electron_speed * unknowns.electrons
    up = Drive(ions, electrons, cell.thermionic_flux, unknowns.alkali_flux, rates[2], rates[3])
    down = Drive(electrons, ions, unknowns.alkali_flux, cell.thermionic_flux, rates[0], rates[1])
    steps, cached, shift = scratch.steps, scratch.steps_cached, cell.emission_shift
    positive = sum_over_charges(steps, cached, k, tau, shift, up, active, hall, conducts)
    negative = sum_over_charges(steps, cached, k, tau, shift, down, active, hall, conducts)
    # Each side has its own scale, and f(0) joins them.
    positive_whole, negative_whole = (
        positive.neutral + positive.grains[0],
        negative.neutral + negative.grains[0],
    )
    per_positive, per_negative = 1.0 / positive_whole, 1.0 / negative_whole
    a, b = (
        at_least(positive.neutral * per_positive, 1e-100),
        at_least(negative.neutral * per_negative, 1e-100),
    )
    norm = 1.0 / (a + b - a * b)
    return Charges(
        scaled(positive, per_positive * b * norm), scaled(negative, per_negative * a * norm), up, down
    )


@equation
def mean_absolute_charge(side: Side) -> Lanes:
    """M: Σ |Z| f."""
    return side.grains[1] + side.origin * side.grains[0]


@equation
def _shares(side: Side, drive: Drive) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Of the side's traffic: repelled particles going up; attracted, emitted and collisions going down."""
    repelled = drive.repelled * side.repelled[0]
    per_flow = 1.0 / (repelled + drive.emitted_up * side.emitted_up[0] + 1e-290)
    collisions = drive.collision * side.grains[0] + drive.collision_per_charge * mean_absolute_charge(side)
    attracted, emitted = drive.attracted * side.attracted[0], drive.emitted_down * side.emitted_down[0]
    return repelled * per_flow, attracted * per_flow, emitted * per_flow, collisions * per_flow


@equation
def _mean(
    weight: Lanes,
    above: tuple[Lanes, Lanes],
    below: tuple[Lanes, Lanes],
    charges: Charges,
    tilts: tuple[Dual, Dual],
) -> Dual:
    """From each side's pair of sums. A tilt moves the mean by its covariance with the charge."""
    value = above[0] + below[0]
    by_positive = weight * (above[1] - value * charges.positive.grains[1])
    by_negative = weight * (below[1] - value * charges.negative.grains[1])
    return weight * value + by_positive * tilts[0] + by_negative * tilts[1]


@equation
def _charge_pair(side: Side) -> tuple[Lanes, Lanes]:
    return mean_absolute_charge(side), side.squares + side.origin * side.grains[1]


@equation
def _collision_pair(side: Side, drive: Drive) -> tuple[Lanes, Lanes]:
    size, size_moment = _charge_pair(side)
    return (
        drive.collision * side.grains[0] + drive.collision_per_charge * size,
        drive.collision * side.grains[1] + drive.collision_per_charge * size_moment,
    )


@equation
def _assumed_collisions(scratch: Scratch, row: int, drive: Drive) -> Lanes:
    charged = scratch.charged
    return drive.collision * load(charged, row, 0) + drive.collision_per_charge * load(charged, row + 1, 0)


@equation
def _response(side: Side, drive: Drive) -> Response:
    size, size_moment = _charge_pair(side)
    share, size = at_least(side.grains[0], _LEAST_SHARE), at_least(size, _LEAST_SHARE)
    per_both = 1.0 / (share * size)
    repelled, attracted, emitted, collisions = _shares(side, drive)
    mean = size * size * per_both
    return Response(
        repelled,
        attracted,
        emitted,
        collisions,
        share,
        size,
        side.grains[1] * size * per_both,
        size_moment * share * per_both,
        side.grains[1],
        mean,
        drive.collision + drive.collision_per_charge * mean,
    )


@equation
def _with_carriers(sums: Sums, number: Lanes, side: Side, mobility: Lanes, sign: float) -> Sums:
    """Each charge of the side as a carrier; `mobility` is |b|/B at unit charge."""
    free, weight, drift, drift_squared = side.carried
    squares = side.squares + side.origin * (side.grains[1] + mean_absolute_charge(side))
    once = number * mobility
    return Sums(
        sums.ohm + once * squares,
        sums.pedersen + once * weight,
        sums.drift + sign * once * mobility * drift,
        sums.drift_squared + once * mobility * mobility * drift_squared,
        sums.free_charge + sign * number * free,
    )


@equation
def _mobility(scratch: Scratch, k: int, cell: Cell, per_neutral: Lanes) -> Lanes:
    radius = load(scratch.radius, k, 0)
    epstein = EPSTEIN_MOBILITY / (radius * radius * cell.root_temperature)
    return (
        at_most(epstein, LARGEST_GRAIN_MOBILITY)
        * (1.0 + H2_MASS * load(scratch.per_mass, k, 0))
        * per_neutral
    )


@equation
def no_grains() -> Averages:
    zero, one, nothing = broadcast(0.0), dual(1, (0, 0, 0, 0, 0, 0)), dual(0, (0, 0, 0, 0, 0, 0))
    sums = Sums(zero, zero, zero, zero, zero)
    return Averages(one, one, one, one, nothing, nothing, nothing, nothing, zero, zero, sums, sums)


@equation
def average_grains(
    scratch: Scratch,
    cell: Cell,
    unknowns: Unknowns,
    active: Mask,
    per_neutral: Lanes,
    field: Lanes,
    conducts: bool,
) -> Averages:
    """The carriers are summed only if the grains `conducts`."""
    _, _, _, _, nothing, _, _, _, collisions, mismatch, positive_carriers, carriers = no_grains()
    ion_capture = electron_capture = ion_release = electron_release = nothing
    on_positive = on_negative = positive_collisions = negative_collisions = nothing
    none, per_area = (collisions, collisions), math.pi / cell.area
    for k in range(radii_count(scratch)):
        mobility = _mobility(scratch, k, cell, per_neutral) if conducts else per_neutral
        charges = charges_of(scratch, k, cell, unknowns, active, mobility * field, conducts)
        plus, minus, plus_drive, minus_drive = charges
        responses = _response(plus, plus_drive), _response(minus, minus_drive)
        keep_response(scratch, 2 * k, responses[0])
        keep_response(scratch, 2 * k + 1, responses[1])
        tilts = tilts_of(responses[0], responses[1])

        number, radius = load(scratch.number, k, 0), load(scratch.radius, k, 0)
        area = number * radius * radius * per_area
        ion_capture = ion_capture + _mean(area, plus.repelled, minus.attracted, charges, tilts)
        electron_capture = electron_capture + _mean(area, plus.attracted, minus.repelled, charges, tilts)
        ion_release = ion_release + _mean(area, plus.emitted_down, minus.emitted_up, charges, tilts)
        electron_release = electron_release + _mean(area, plus.emitted_up, minus.emitted_down, charges, tilts)
        on_positive = on_positive + _mean(number, _charge_pair(plus), none, charges, tilts)
        on_negative = on_negative + _mean(number, none, _charge_pair(minus), charges, tilts)

        above, below = _collision_pair(plus, plus_drive), _collision_pair(minus, minus_drive)
        positive_collisions = positive_collisions + _mean(area, above, none, charges, tilts)
        negative_collisions = negative_collisions + _mean(area, none, below, charges, tilts)
        assumed = _assumed_collisions(scratch, 4 * k, plus_drive)
        missed = magnitude(above[0] - assumed) + magnitude(
            below[0] - _assumed_collisions(scratch, 4 * k + 2, minus_drive)
        )
        collisions, mismatch = collisions + area * assumed, mismatch + area * missed
        if conducts:
            positive_carriers = _with_carriers(positive_carriers, number, plus, mobility, 1.0)
            carriers = _with_carriers(
                _with_carriers(carriers, number, plus, mobility, 1.0), number, minus, mobility, -1.0
            )
    return Averages(
        ion_capture,
        electron_capture,
        ion_release,
        electron_release,
        on_positive,
        on_negative,
        positive_collisions,
        negative_collisions,
        collisions,
        mismatch,
        positive_carriers,
        carriers,
    )
