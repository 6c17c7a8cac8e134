"""The ionization equilibrium of Marchand et al. 2022: three equations, and their Jacobian.

The paper solves its Eqs. 18, 21, 22 and 24 for four unknowns. Here Eq. 24 gives each n_s in closed form,
which leaves three unknowns for any number of species. Each equation sets two sums of positive terms
equal, so nothing cancels, and its residual is the log of their ratio.
"""

from typing import NamedTuple, TypeAlias

from yt_thermion.engine.lanes import Lanes, broadcast, equation, load, magnitude, sqrt, store, where
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.cell import Cell
from yt_thermion.solver.paper.grains import GrainTotals, Potential, grain_totals, potential_of, sum_bins

# The derivatives with respect to the logs of the three unknowns, in their order.
Gradient: TypeAlias = tuple[Lanes, Lanes, Lanes]


class Unknowns(NamedTuple):
    barrier: Lanes  # exp(-ψ) - 1. Unlike ln(-ψ), its log is nearly linear in ln y
    electrons: Lanes  # n_e
    ion_ratio: Lanes  # n_i/N, for N neutrals. It has no upper bound, and gives N without cancellation


class Solution(NamedTuple):
    """A solved cell. Its thermal ions are in the workspace."""

    potential: Potential
    charge_per_gram: Lanes  # -Σ n_k Z_k for a gram of dust
    electrons: Lanes
    molecular_ions: Lanes


class Condition(NamedTuple):
    """One equation, as a ratio that is 1 at the solution. It falls as the equation's own unknown rises."""

    ratio: Lanes
    d_log_ratio: Gradient


class Balance(NamedTuple):
    neutrality: Condition  # positive/negative charge (Eq. 21), which sets the barrier
    flux: Condition  # ion/electron flux on grains (Eq. 18), which sets n_e
    molecular: Condition  # creation/destruction of the molecular ion i (Eq. 22), which sets n_i/N
    molecular_ions: Lanes  # n_i


class _Hydrogen(NamedTuple):
    """The two ions that are made from the neutrals N, and the charge transfer between them."""

    molecular: Lanes  # n_i
    d_log_molecular: Gradient
    protons: Lanes  # n_H⁺
    d_protons: Gradient
    transfer_gain: Lanes  # the rate at which thermally made H⁺ makes ion i, per neutral
    d_transfer_gain: Gradient
    transfer_loss: Lanes  # the rate at which ion i passes its charge to H⁺ that then recombines, per ion
    d_transfer_loss: Gradient


@equation
def _times(factor: Lanes, gradient: Gradient) -> Gradient:
    return factor * gradient[0], factor * gradient[1], factor * gradient[2]


@equation
def _plus(total: Gradient, factor: Lanes, gradient: Gradient) -> Gradient:
    return total[0] + factor * gradient[0], total[1] + factor * gradient[1], total[2] + factor * gradient[2]


@equation
def _condition(left: Lanes, d_left: Gradient, right: Lanes, d_right: Gradient) -> Condition:
    """The equation left = right."""
    per_left, per_right = 1.0 / left, 1.0 / right
    return Condition(left * per_right, _plus(_times(per_left, d_left), -per_right, d_right))


@equation
def positive_root(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """The positive root x of a x² + b x = c, for a, c >= 0, in a form that avoids cancellation."""
    half_sum = 0.5 * (magnitude(b) + sqrt(b * b + 4.0 * a * c))
    return where(b > 0.0, c, half_sum) / where(b > 0.0, half_sum, a)


@equation
def _loss(
    network: Network, work: Workspace, s: int, electrons: Lanes, capture: Lanes, d_capture: Lanes
) -> tuple[Lanes, Gradient]:
    """L_s = <σv>_se n_e + v_s G: recombination in the gas and on grains. `capture` is v_i G."""
    in_gas = load(work.recombination, s, 0) * electrons
    speed = network.ions.speed_ratio[s]
    return in_gas + speed * capture, (speed * d_capture, in_gas, broadcast(0.0))


@equation
def _thermal(network: Network, work: Workspace, s: int, per_electron: Lanes) -> tuple[Lanes, Lanes]:
    """The thermal ionization rate P_s, and Saha's ratio of ions to neutrals. One of them is zero."""
    thermal = load(work.thermal, s, 0)
    if network.saha:
        return broadcast(0.0), thermal * per_electron
    return thermal, broadcast(0.0)


@equation
def _hydrogen_balance(
    network: Network, pool: Lanes, ratio: Lanes, thermal: Lanes, saha: Lanes, loss: Lanes, d_loss: Gradient
) -> _Hydrogen:
    """Solve (P_H + k_is n_i) N = n_H⁺ (L_H + k_si N), with N + n_i + n_H⁺ = `pool`: a quadratic in N.

    This is Eq. 24 of Marchand et al. 2022 for hydrogen, with one correction. Its Table 1 has n_s0 = n_H,
    which leaves no neutrals for ion i in Eq. 22. Here H⁺ and ion i are made from the same neutrals N.
    `ratio` is n_i/N, `thermal` is P_H and `loss` is L_H.
    """
    k_is, k_si = network.ions.charge_gain_rate[-1], network.hydrogen_charge_loss_rate
    per_n = 1.0 + ratio + saha  # (N + n_i + Saha's n_H⁺)/N
    neutrals = positive_root(per_n * k_si + k_is * ratio, per_n * loss + thermal - k_si * pool, pool * loss)
    molecular = ratio * neutrals
    lifetime = 1.0 / (loss + k_si * neutrals)
    returned, recombined = k_si * neutrals * lifetime, loss * lifetime  # the two fates of H⁺, as fractions
    exchanged = k_is * molecular * lifetime
    collisional = thermal * lifetime + exchanged

    # Differentiate n_H⁺/N at fixed N, and then ln N from N (1 + n_i/N + n_H⁺/N) = pool.
    damping = -collisional * lifetime
    d_explicit = (damping * d_loss[0], damping * d_loss[1] - saha, exchanged)
    response = saha + collisional * recombined + exchanged
    d_log_n = _times(-1.0 / (1.0 + ratio + response), (d_explicit[0], d_explicit[1], d_explicit[2] + ratio))

    # Most of the charge that ion i passes to H⁺ comes straight back. Counting only the rest keeps
    # two huge, equal terms out of ion i's equation.
    d_returned = _times(returned, _plus(_times(recombined, d_log_n), -lifetime, d_loss))
    transfer_loss = k_is * neutrals * recombined
    d_transfer_loss = _plus(
        _times(transfer_loss * recombined, d_log_n), k_is * neutrals * returned * lifetime, d_loss
    )
    return _Hydrogen(
        molecular,
        (d_log_n[0], d_log_n[1], d_log_n[2] + 1.0),
        neutrals * (saha + collisional),
        _times(neutrals, _plus(d_explicit, response, d_log_n)),
        thermal * returned,
        _times(thermal, d_returned),
        transfer_loss,
        d_transfer_loss,
    )


@equation
def charge_grains(
    network: Network, work: Workspace, cell: Cell, barrier: Lanes
) -> tuple[Potential, GrainTotals]:
    """The grains' potential, and their total charge and cross-section, at this barrier."""
    potential = potential_of(barrier)
    sums = sum_bins(network.bins, work.grain_number, potential.y, cell.inverse_root_temperature)
    totals = grain_totals(barrier, potential, cell.temperature, cell.inverse_temperature, cell.moments, sums)
    return potential, totals


@equation
def evaluate_balance(
    network: Network, work: Workspace, cell: Cell, unknowns: Unknowns, y: Lanes, grains: GrainTotals
) -> Balance:
    """Evaluate Eqs. 18, 21 and 22 of Marchand et al. 2022 at `unknowns`. Leaves each n_s in `work.ions`.

    Charge neutrality (21):  n_i + Σ n_s = n_e - Σ n_k Z_k
    Fluxes on grains (18):   y (n_i + Σ q_s n_s) = Θ n_e
    Molecular ions (22):     (ζ + k_si n_H⁺) N = n_i (<σv>_ie n_e + v_i G + Σ k_is n_s⁰)
    """
    species = network.ions
    hydrogen = len(species.mobility) - 1
    zero = broadcast(0.0)
    electrons, ratio = unknowns.electrons, unknowns.ion_ratio
    per_electron = 1.0 / electrons
    capture = cell.dust_flux * grains.cross_section
    d_capture = cell.dust_flux * grains.d_cross_section

    loss, d_loss = _loss(network, work, hydrogen, electrons, capture, d_capture)
    thermal_rate, saha = _thermal(network, work, hydrogen, per_electron)
    shared = _hydrogen_balance(network, cell.pool, ratio, thermal_rate, saha, loss, d_loss)
    store(work.ions, hydrogen, 0, shared.protons)

    # Three running sums: all ions, their flux on grains, and ion i's loss rate.
    d_molecular = _times(shared.molecular, shared.d_log_molecular)
    ions = shared.molecular + shared.protons
    d_ions = _plus(d_molecular, broadcast(1.0), shared.d_protons)
    # Misprint: Eq. 33 has ε = n_e/n_s. The definition in Eq. 12, ε = n_e/(n_i + q_is n_s), is used here.
    flux = shared.molecular + species.speed_ratio[hydrogen] * shared.protons
    d_flux = _plus(d_molecular, broadcast(species.speed_ratio[hydrogen]), shared.d_protons)
    in_gas = cell.molecular_recombination * electrons
    sink = in_gas + capture + shared.transfer_loss
    d_sink = _plus(shared.d_transfer_loss, broadcast(1.0), (d_capture, in_gas, zero))

    # Eq. 24 for each trace species: (ζ + P_s + k_is n_i) n_s⁰ = n_s L_s, with n_s⁰ = n_s0 - n_s neutrals.
    for s in range(hydrogen):
        loss, d_loss = _loss(network, work, s, electrons, capture, d_capture)
        thermal_rate, saha = _thermal(network, work, s, per_electron)
        speed, k_is = broadcast(species.speed_ratio[s]), broadcast(species.charge_gain_rate[s])
        creation = cell.ionization_rate + thermal_rate + k_is * shared.molecular
        timescale = 1.0 / (creation + loss * (1.0 + saha))
        reservoir = load(work.reservoir, s, 0)
        neutrals = reservoir * loss * timescale
        density = reservoir * (creation + loss * saha) * timescale
        store(work.ions, s, 0, density)

        d_by_loss = -reservoir * creation * timescale * timescale
        d_density = (d_by_loss * d_loss[0], d_by_loss * d_loss[1] - neutrals * loss * timescale * saha, zero)
        d_density = _plus(d_density, neutrals * timescale * k_is, d_molecular)
        ions, d_ions = ions + density, _plus(d_ions, broadcast(1.0), d_density)
        flux, d_flux = flux + speed * density, _plus(d_flux, speed, d_density)
        sink, d_sink = sink + k_is * neutrals, _plus(d_sink, -k_is, d_density)

    negative = electrons + cell.dust_density * grains.charge
    d_negative = (cell.dust_density * grains.d_charge, electrons, zero)
    d_log_flux = _times(1.0 / flux, d_flux)
    return Balance(
        _condition(ions, d_ions, negative, d_negative),
        Condition(
            y * flux * per_electron * (1 / network.theta),
            (d_log_flux[0] + grains.d_log_y, d_log_flux[1] - 1.0, d_log_flux[2]),
        ),
        _condition(
            cell.ionization_rate + shared.transfer_gain,
            shared.d_transfer_gain,
            ratio * sink,
            _times(ratio, (d_sink[0], d_sink[1], d_sink[2] + sink)),
        ),
        shared.molecular,
    )
