"""The gas, given the electrons, the molecular ions and two averages over the grains."""

from typing import NamedTuple

from yt_thermion.engine.duals import Dual, derivatives_of, dual, value_of
from yt_thermion.engine.elementary import rough_log
from yt_thermion.engine.lanes import Lanes, anywhere, at_least, equation, load, magnitude, store, where
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.light import donor_ions
from yt_thermion.solver.full.network import Scratch, Surface
from yt_thermion.solver.network import Network, Workspace

# Per cm² of grain and per second: far below any flux that counts, and a value for F_K where there is none.
_LEAST_EMISSION = 1e-80


class Plasma(NamedTuple):
    """Derivatives are by the logs of n_e, n_i/N, <J> and R. Flows are per cm² of grain."""

    molecular_ions: Lanes  # n_i
    molecular_loss: Dual  # of ion i, per neutral; it balances ζ
    ions: Dual  # all of them
    ion_flux: Dual  # F_i
    emission: Dual  # F_K R
    # Ions that the gas makes and grains take, and the reverse. Closed loops are left out of both.
    to_grains: Dual
    from_grains: Dual


class _Trace(NamedTuple):
    """One species' part of `Plasma`."""

    ions: Dual
    atoms: Dual  # in the gas
    net_flux: Dual  # of the ions that the gas makes
    emission: Dual
    from_grains: Dual
    in_gas: Lanes


@equation
def _with_solid(
    free: _Trace,
    scratch: Scratch,
    s: int,
    area: Lanes,
    speed: Lanes,
    rates: tuple[Dual, Dual, Dual],
    grains: tuple[Dual, Dual],
) -> _Trace:
    """Adds the reservoir that condenses. `rates` are U_s, D_s and v_s G, and `grains` are <J> and R."""
    (up, down, captured), (capture, release) = rates, grains
    odds = load(scratch.ion_odds, s, 0) * release  # r_s
    as_atoms = 1.0 / (1.0 + odds)
    as_ions = odds * as_atoms  # p_s
    # Ions, atoms and hits on grains, up to a common factor.
    made, lost = up + as_ions * (speed * area), down + as_atoms * captured
    hits = speed * (lost + capture * made)
    condensed = hits * (area * load(scratch.desorption_time, s, 0))
    solid = load(scratch.solid, s, 0) / (made + lost + condensed)
    emitted = solid * as_ions
    return _Trace(
        free.ions + solid * made,
        free.atoms + solid * lost,
        free.net_flux + solid * as_atoms * (speed * up),
        emitted * hits,
        emitted * (speed * down),
        free.in_gas + value_of(solid) * value_of(made + lost),
    )


@equation
def plasma_at(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    cell: Cell,
    point: tuple[Lanes, ...],
) -> Plasma:
    """`point` is n_e, n_i/N, <J> and R. Leaves each ion and each species' gas density in its row."""
    electrons, ion_ratio = dual(point[0], (point[0], 0, 0, 0)), dual(point[1], (0, point[1], 0, 0))
    capture, release = dual(point[2], (0, 0, point[2], 0)), dual(point[3], (0, 0, 0, point[3]))
    table, area = network.ions, cell.area
    cross_section = area * capture  # G
    hydrogen = len(table.mobility) - 1

    speed = table.speed_ratio[hydrogen] * cell.molecular_speed
    loss = load(work.recombination, hydrogen, 0) * electrons + speed * cross_section
    proton_ratio = load(work.thermal, hydrogen, 0) / loss
    neutrals = cell.pool / (1.0 + ion_ratio + proton_ratio)
    molecular, protons = ion_ratio * neutrals, proton_ratio * neutrals
    store(work.ions, hydrogen, 0, value_of(protons))

    ions, flux = molecular + protons, cell.molecular_speed * molecular + speed * protons
    sink = cell.molecular_recombination * electrons + cell.molecular_speed * cross_section
    nothing = dual(0, (0, 0, 0, 0))
    emission, from_grains, net_flux = nothing + _LEAST_EMISSION, nothing, flux
    for s in range(hydrogen):
        reservoir = load(work.reservoir, s, 0)
        stays, condenses = anywhere(reservoir > 0.0), anywhere(load(scratch.solid, s, 0) > 0.0)
        trace = _Trace(nothing, nothing, nothing, nothing, nothing, reservoir)
        if stays or condenses:  # in cold gas, neither
            speed, gain = table.speed_ratio[s] * cell.molecular_speed, table.charge_gain_rate[s]
            up = cell.ionization_rate + load(work.thermal, s, 0) + gain * molecular  # U_s
            down = load(work.recombination, s, 0) * electrons  # D_s
            captured = speed * cross_section
            if stays:
                free = reservoir / (up + down + captured)
                ionized = free * up
                trace = _Trace(
                    ionized, free * (down + captured), speed * ionized, nothing, nothing, reservoir
                )
            if condenses:
                trace = _with_solid(trace, scratch, s, area, speed, (up, down, captured), (capture, release))
            ions, flux, sink = ions + trace.ions, flux + speed * trace.ions, sink + gain * trace.atoms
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
    return Plasma(
        value_of(molecular), ion_ratio * sink, ions, flux, emission, net_flux * capture, from_grains
    )


@equation
def log_change(x: Dual) -> Dual:
    """d ln x, as a dual of value zero."""
    return (x - value_of(x)) * (1.0 / value_of(x))


@equation
def chained(x: Dual, changes: tuple[Dual, ...]) -> Dual:
    """One of `Plasma`'s values, with derivatives by whatever the `log_change`s of its point depend on."""
    a, b, c, d = derivatives_of(x)
    return value_of(x) + a * changes[0] + b * changes[1] + c * changes[2] + d * changes[3]


@equation
def log_of(ratio: Dual) -> Dual:
    return rough_log(value_of(ratio)) + log_change(ratio)


@equation
def neutrality(ions: Dual, electrons: Dual, on_positive: Dual, on_negative: Dual) -> Dual:
    """ln(positive/negative charge).

    The grains' net charge is nearly linear in the unknowns, where the gas's is exponential. So its
    slope is taken over the logarithmic mean of the two sides, with which one step would be exact.
    """
    positive, negative = value_of(ions + on_positive), value_of(electrons + on_negative)
    residual = rough_log(positive / negative)
    mean = where(magnitude(residual) > 1e-4, (positive - negative) / residual, positive)
    net = on_positive - on_negative
    derivatives = (ions - value_of(ions)) / positive - (electrons - value_of(electrons)) / negative
    return residual + derivatives + (net - value_of(net)) / at_least(mean, 1e-250)
