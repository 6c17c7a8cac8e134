"""The ionization balance: three equations in three unknowns, and their Jacobian.

Given the unknowns, every other density is explicit. Each equation sets two sums of positive
terms equal, so nothing cancels, and its residual is the log of their ratio.
"""

from typing import NamedTuple, TypeAlias

from yt_thermion.engine.lanes import Lanes, broadcast, equation, load, magnitude, sqrt, store, where
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.cell import Cell
from yt_thermion.solver.paper.grains import GrainTotals, Potential, grain_totals, potential_of, sum_bins

# Derivatives by the logs of the three unknowns, in their order.
Slope: TypeAlias = tuple[Lanes, Lanes, Lanes]


class Unknowns(NamedTuple):
    barrier: Lanes  # exp(-ψ) - 1; ln y is nearly linear in its log, unlike in ln(-ψ)
    electrons: Lanes  # n_e
    ion_ratio: Lanes  # n_i/N; unlike n_i it has no upper bound, and gives N without cancelling


class Solution(NamedTuple):
    """A solved cell. Its thermal ions are in the workspace."""

    potential: Potential
    charge_per_gram: Lanes  # -Q for a gram of dust
    electrons: Lanes
    molecular_ions: Lanes


class Condition(NamedTuple):
    """One equation. Its ratio is one at the solution and falls as its own unknown rises."""

    ratio: Lanes
    log_slope: Slope


class Balance(NamedTuple):
    neutrality: Condition  # positive charge / negative charge; owns the barrier
    flux: Condition  # ion flux on grains / electron flux; owns the electrons
    molecular: Condition  # creation / destruction of ion i; owns the ion ratio
    molecular_ions: Lanes  # n_i


class _Pool(NamedTuple):
    """The neutrals N and the two ions made from them, with what H⁺ does to ion i."""

    molecular: Lanes
    log_molecular_slope: Slope
    protons: Lanes
    proton_slope: Slope
    donation: Lanes  # ion i made from thermal H⁺, per neutral
    donation_slope: Slope
    drain: Lanes  # ion i lost through H⁺ for good, per ion
    drain_slope: Slope


@equation
def _times(factor: Lanes, slope: Slope) -> Slope:
    return factor * slope[0], factor * slope[1], factor * slope[2]


@equation
def _plus(total: Slope, factor: Lanes, slope: Slope) -> Slope:
    return total[0] + factor * slope[0], total[1] + factor * slope[1], total[2] + factor * slope[2]


@equation
def _condition(above: Lanes, above_slope: Slope, below: Lanes, below_slope: Slope) -> Condition:
    per_above, per_below = 1.0 / above, 1.0 / below
    return Condition(above * per_below, _plus(_times(per_above, above_slope), -per_below, below_slope))


@equation
def positive_root(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """x in a x² + b x = c, for a, c >= 0, in the form that does not cancel."""
    half_sum = 0.5 * (magnitude(b) + sqrt(b * b + 4.0 * a * c))
    return where(b > 0.0, c, half_sum) / where(b > 0.0, half_sum, a)


@equation
def _loss(
    network: Network, work: Workspace, s: int, electrons: Lanes, capture: Lanes, capture_slope: Lanes
) -> tuple[Lanes, Slope]:
    """L_s: recombination in the gas and on grains."""
    in_gas = load(work.recombination, s, 0) * electrons
    speed = network.ions.speed_ratio[s]
    return in_gas + speed * capture, (speed * capture_slope, in_gas, broadcast(0.0))


@equation
def _thermal(network: Network, work: Workspace, s: int, per_electron: Lanes) -> tuple[Lanes, Lanes]:
    """The collisional rate P_s and Saha's ratio of ions to neutrals. One of them is zero."""
    thermal = load(work.thermal, s, 0)
    if network.saha:
        return broadcast(0.0), thermal * per_electron
    return thermal, broadcast(0.0)


@equation
def _share_pool(
    network: Network, pool: Lanes, ratio: Lanes, rate: Lanes, saha: Lanes, loss: Lanes, loss_slope: Slope
) -> _Pool:
    """Solve hydrogen's balance, a quadratic in N."""
    gain, give = network.ions.charge_gain_rate[-1], network.hydrogen_charge_loss_rate
    shares = 1.0 + ratio + saha
    neutrals = positive_root(shares * give + gain * ratio, shares * loss + rate - give * pool, pool * loss)
    molecular = ratio * neutrals
    lifetime = 1.0 / (loss + give * neutrals)
    returned, kept = give * neutrals * lifetime, loss * lifetime
    exchanged = gain * molecular * lifetime
    collisional = rate * lifetime + exchanged

    # The slope of n_H⁺/N at fixed N, then of ln N from N (1 + n_i/N + n_H⁺/N) = pool.
    damping = -collisional * lifetime
    direct = (damping * loss_slope[0], damping * loss_slope[1] - saha, exchanged)
    response = saha + collisional * kept + exchanged
    log_slope = _times(-1.0 / (1.0 + ratio + response), (direct[0], direct[1], direct[2] + ratio))

    # Charge that ion i hands to H⁺ mostly comes straight back. Counting only the rest keeps
    # a huge closed loop out of both sides of ion i's equation.
    returned_slope = _times(returned, _plus(_times(kept, log_slope), -lifetime, loss_slope))
    drain = gain * neutrals * kept
    drain_slope = _plus(_times(drain * kept, log_slope), gain * neutrals * returned * lifetime, loss_slope)
    return _Pool(
        molecular,
        (log_slope[0], log_slope[1], log_slope[2] + 1.0),
        neutrals * (saha + collisional),
        _times(neutrals, _plus(direct, response, log_slope)),
        rate * returned,
        _times(rate, returned_slope),
        drain,
        drain_slope,
    )


@equation
def charge_grains(
    network: Network, work: Workspace, cell: Cell, barrier: Lanes
) -> tuple[Potential, GrainTotals]:
    potential = potential_of(barrier)
    sums = sum_bins(network.bins, work.grain_number, potential.y, cell.inverse_root_temperature)
    totals = grain_totals(barrier, potential, cell.temperature, cell.inverse_temperature, cell.moments, sums)
    return potential, totals


@equation
def evaluate(
    network: Network, work: Workspace, cell: Cell, unknowns: Unknowns, y: Lanes, grains: GrainTotals
) -> Balance:
    """The three equations at `unknowns`. Leaves each n_s in `work.ions`."""
    table = network.ions
    hydrogen = len(table.mobility) - 1
    zero = broadcast(0.0)
    electrons, ratio = unknowns.electrons, unknowns.ion_ratio
    per_electron = 1.0 / electrons
    capture = cell.dust_flux * grains.cross_section
    capture_slope = cell.dust_flux * grains.cross_section_slope

    loss, loss_slope = _loss(network, work, hydrogen, electrons, capture, capture_slope)
    rate, saha = _thermal(network, work, hydrogen, per_electron)
    pool = _share_pool(network, cell.pool, ratio, rate, saha, loss, loss_slope)
    store(work.ions, hydrogen, 0, pool.protons)

    # Three running sums: all ions, their flux on grains, and ion i's loss rate.
    molecular_slope = _times(pool.molecular, pool.log_molecular_slope)
    ions = pool.molecular + pool.protons
    ion_slope = _plus(molecular_slope, broadcast(1.0), pool.proton_slope)
    flux = pool.molecular + table.speed_ratio[hydrogen] * pool.protons
    flux_slope = _plus(molecular_slope, broadcast(table.speed_ratio[hydrogen]), pool.proton_slope)
    in_gas = cell.molecular_recombination * electrons
    sink = in_gas + capture + pool.drain
    sink_slope = _plus(pool.drain_slope, broadcast(1.0), (capture_slope, in_gas, zero))

    for s in range(hydrogen):
        loss, loss_slope = _loss(network, work, s, electrons, capture, capture_slope)
        rate, saha = _thermal(network, work, s, per_electron)
        speed, gain = broadcast(table.speed_ratio[s]), broadcast(table.charge_gain_rate[s])
        creation = cell.ionization_rate + rate + gain * pool.molecular
        turnover = 1.0 / (creation + loss * (1.0 + saha))
        reservoir = load(work.reservoir, s, 0)
        neutrals = reservoir * loss * turnover
        density = reservoir * (creation + loss * saha) * turnover
        store(work.ions, s, 0, density)

        per_loss = -reservoir * creation * turnover * turnover
        slope = (per_loss * loss_slope[0], per_loss * loss_slope[1] - neutrals * loss * turnover * saha, zero)
        slope = _plus(slope, neutrals * turnover * gain, molecular_slope)
        ions, ion_slope = ions + density, _plus(ion_slope, broadcast(1.0), slope)
        flux, flux_slope = flux + speed * density, _plus(flux_slope, speed, slope)
        sink, sink_slope = sink + gain * neutrals, _plus(sink_slope, -gain, slope)

    negative = electrons + cell.dust_density * grains.charge
    negative_slope = (cell.dust_density * grains.charge_slope, electrons, zero)
    by_flux = _times(1.0 / flux, flux_slope)
    return Balance(
        _condition(ions, ion_slope, negative, negative_slope),
        Condition(
            y * flux * per_electron * (1 / network.theta),
            (by_flux[0] + grains.log_y_slope, by_flux[1] - 1.0, by_flux[2]),
        ),
        _condition(
            cell.ionization_rate + pool.donation,
            pool.donation_slope,
            ratio * sink,
            _times(ratio, (sink_slope[0], sink_slope[1], sink_slope[2] + sink)),
        ),
        pool.molecular,
    )
