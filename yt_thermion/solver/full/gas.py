"""The densities in the gas, given n_e, n_i/N and two averages over the grains."""

from typing import NamedTuple

from yt_thermion.engine.duals import Dual, derivatives_of, dual, value_of
from yt_thermion.engine.elementary import rough_log
from yt_thermion.engine.lanes import Lanes, anywhere, at_least, equation, load, magnitude, store, where
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.hydrogen import protons_per_neutral
from yt_thermion.solver.full.network import Scratch, Surface
from yt_thermion.solver.full.photoionization import donor_ions
from yt_thermion.solver.network import Network, Workspace

# Per cm² of grain and per second. This negligible flux keeps F_K positive where no ion is emitted.
_LEAST_EMISSION = 1e-80


class GasPhase(NamedTuple):
    """The gas phase, with derivatives with respect to the logs of n_e, n_i/N, <J> and R.

    <J> and R are the grains' mean cross-sections for capturing and for emitting an ion, over π a².
    Fluxes are per cm² of grain.
    """

    molecular_ions: Lanes  # n_i
    molecular_loss: Dual  # the loss rate of ion i per neutral, which must equal f₂ ζ
    ions: Dual  # the density of all ions
    ion_flux: Dual  # F_i = Σ n_j v_j
    emission: Dual  # F_K R, the flux of ions that grains emit
    # The flux of ions that are made in the gas and end on grains, and the reverse. Ions that grains
    # both emit and capture are left out, since they would cancel.
    to_grains: Dual
    from_grains: Dual


class _Trace(NamedTuple):
    """One trace species' contribution to `GasPhase`."""

    ions: Dual
    atoms: Dual  # in the gas
    net_flux: Dual  # of the ions that are made in the gas
    emission: Dual
    from_grains: Dual
    in_gas: Lanes  # atoms and ions


@equation
def _with_condensed(
    free: _Trace,
    scratch: Scratch,
    s: int,
    cell: Cell,
    speed: Lanes,
    rates: tuple[Dual, Dual, Dual],
    grains: tuple[Dual, Dual],
) -> _Trace:
    """Add the part of a species that condenses on grains (Desch & Turner 2015) to the part that is `free`.

    It has n_s/n_s⁰ = (U_s + p_s v_s A)/(D_s + (1 - p_s) v_s G), where U_s and D_s are its rates of ionization
    and recombination in the gas, and the fraction p_s desorbs as ions. `rates` are U_s, D_s and v_s G, and
    `grains` are <J> and R.
    """
    (ionization, recombination, captured), (capture, release) = rates, grains
    odds = load(scratch.ion_odds, s, 0) * release  # p_s/(1 - p_s)
    as_atoms = 1.0 / (1.0 + odds)
    as_ions = odds * as_atoms  # p_s
    # The densities of ions, atoms and condensed atoms, up to the common factor `scale`.
    ions, atoms = ionization + as_ions * (speed * cell.area), recombination + as_atoms * captured
    hits = speed * (atoms + capture * ions)
    condensing = hits * cell.area + atoms * (speed * cell.large_solids_area)
    condensed = condensing * load(scratch.desorption_time, s, 0)
    scale = load(scratch.solid, s, 0) / (ions + atoms + condensed)
    emitted = scale * as_ions
    return _Trace(
        free.ions + scale * ions,
        free.atoms + scale * atoms,
        free.net_flux + scale * as_atoms * (speed * ionization),
        emitted * hits,
        emitted * (speed * recombination),
        free.in_gas + value_of(scale) * value_of(ions + atoms),
    )


@equation
def gas_phase_at(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    cell: Cell,
    point: tuple[Lanes, ...],
) -> GasPhase:
    """Solve each species' balance at `point`, which is n_e, n_i/N, <J> and R.

    An ion recombines with electrons, and on grains at the rate v G, where G = A <J>. Each ion's density is
    left in `work.ions` or `scratch.donor_ions`, and each species' gas density in `scratch.in_gas`.
    """
    electrons, ion_ratio = dual(point[0], (point[0], 0, 0, 0)), dual(point[1], (0, point[1], 0, 0))
    capture, release = dual(point[2], (0, 0, point[2], 0)), dual(point[3], (0, 0, 0, point[3]))
    species = network.ions
    cross_section = cell.area * capture  # G
    hydrogen = len(species.mobility) - 1

    speed = species.speed_ratio[hydrogen] * cell.molecular_speed
    proton_ratio = protons_per_neutral(cell.hydrogen, cell.ionization_rate, electrons, speed * cross_section)
    neutrals = cell.pool / (1.0 + ion_ratio + proton_ratio)
    molecular, protons = ion_ratio * neutrals, proton_ratio * neutrals
    store(work.ions, hydrogen, 0, value_of(protons))

    ions, flux = molecular + protons, cell.molecular_speed * molecular + speed * protons
    sink = cell.molecular_recombination * electrons + cell.molecular_speed * cross_section
    zero = dual(0, (0, 0, 0, 0))
    emission, from_grains, net_flux = zero + _LEAST_EMISSION, zero, flux
    for s in range(hydrogen):
        reservoir = load(work.reservoir, s, 0)
        has_free, condenses = anywhere(reservoir > 0.0), anywhere(load(scratch.solid, s, 0) > 0.0)
        trace = _Trace(zero, zero, zero, zero, zero, reservoir)
        if has_free or condenses:  # in cold gas the whole species may be frozen out
            speed, k_is = species.speed_ratio[s] * cell.molecular_speed, species.charge_gain_rate[s]
            ionization = cell.ionization_rate + load(work.thermal, s, 0) + k_is * molecular  # U_s
            recombination = load(work.recombination, s, 0) * electrons  # D_s
            captured = speed * cross_section
            if has_free:
                free = reservoir / (ionization + recombination + captured)
                ionized = free * ionization
                trace = _Trace(
                    ionized, free * (recombination + captured), speed * ionized, zero, zero, reservoir
                )
            if condenses:
                rates = ionization, recombination, captured
                trace = _with_condensed(trace, scratch, s, cell, speed, rates, (capture, release))
            ions, flux, sink = ions + trace.ions, flux + speed * trace.ions, sink + k_is * trace.atoms
            net_flux, emission = net_flux + trace.net_flux, emission + trace.emission
            from_grains = from_grains + trace.from_grains
        store(work.ions, s, 0, value_of(trace.ions))
        store(scratch.in_gas, s, 0, trace.in_gas)
    for d in range(cell.donors):
        speed = surface.donors.speed_ratio[d] * cell.molecular_speed
        ionized = donor_ions(
            surface.donors, scratch, d, cell.hydrogen_density, electrons, speed * cross_section
        )
        store(scratch.donor_ions, d, 0, value_of(ionized))
        ions, flux, net_flux = ions + ionized, flux + speed * ionized, net_flux + speed * ionized
    return GasPhase(
        value_of(molecular), ion_ratio * sink, ions, flux, emission, net_flux * capture, from_grains
    )


@equation
def d_log(x: Dual) -> Dual:
    """The derivatives of ln x, as a dual of value zero."""
    return (x - value_of(x)) * (1.0 / value_of(x))


@equation
def chain_rule(x: Dual, changes: tuple[Dual, ...]) -> Dual:
    """Change the variables of a `GasPhase` value. `changes` holds `d_log` of n_e, n_i/N, <J> and R."""
    a, b, c, d = derivatives_of(x)
    return value_of(x) + a * changes[0] + b * changes[1] + c * changes[2] + d * changes[3]


@equation
def log_of(ratio: Dual) -> Dual:
    return rough_log(value_of(ratio)) + d_log(ratio)


@equation
def neutrality(ions: Dual, electrons: Dual, on_positive: Dual, on_negative: Dual) -> Dual:
    """The residual of charge neutrality, ln(positive charge/negative charge).

    The grains' net charge is nearly linear in the logs of the unknowns, while the gas's is exponential. So
    its derivatives are divided by the logarithmic mean of the two charges, which would make one step exact.
    """
    positive, negative = value_of(ions + on_positive), value_of(electrons + on_negative)
    residual = rough_log(positive / negative)
    mean = where(magnitude(residual) > 1e-4, (positive - negative) / residual, positive)
    net = on_positive - on_negative
    derivatives = (ions - value_of(ions)) / positive - (electrons - value_of(electrons)) / negative
    return residual + derivatives + (net - value_of(net)) / at_least(mean, 1e-250)
