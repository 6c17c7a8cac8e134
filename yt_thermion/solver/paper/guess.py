"""The first guess for Newton's method. It affects the number of steps, and never the result.

The paper starts from Eqs. 37 to 40 and raises n_H and T gradually. Here each cell starts from an estimate.
"""

from yt_thermion.engine.lanes import Lanes, at_least, at_most, broadcast, equation, load, sqrt
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.balance import Unknowns, positive_root
from yt_thermion.solver.paper.cell import Cell
from yt_thermion.solver.paper.grains import (
    ALPHA_SQUARED_CM_KELVIN,
    BinSums,
    charge_denominator,
    grain_totals,
    potential_of,
)


@equation
def _one_size_grains(cell: Cell, alpha: Lanes, barrier: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """y, -Q and v_i G, as if all grains had the same α."""
    potential = potential_of(barrier)
    inverse = 1.0 / charge_denominator(alpha, potential.y, cell.inverse_root_temperature)
    number, radius = cell.moments.number * inverse, cell.moments.radius * inverse
    sums = BinSums(number, radius, number * inverse, radius * inverse)
    grains = grain_totals(barrier, potential, cell.temperature, cell.inverse_temperature, cell.moments, sums)
    return potential.y, cell.dust_density * grains.charge, cell.dust_flux * grains.cross_section


@equation
def _rough_ions(
    network: Network, work: Workspace, cell: Cell, share: Lanes, capture: Lanes
) -> tuple[Lanes, Lanes]:
    """Estimate the density of all ions, and n_i/N, given n_e = share × ions.

    Each species is solved in turn, with only the ions of those before it.
    """
    species = network.ions
    hydrogen = len(species.mobility) - 1
    thermal = load(work.thermal, hydrogen, 0)
    if network.saha:
        protons = positive_root(share, thermal, thermal * cell.pool)
        source = cell.ionization_rate
    else:
        # H⁺ passes its charge to ion i, unless it is made faster than that charge transfer can go.
        transfer_rate = network.hydrogen_charge_loss_rate * cell.pool
        protons = cell.pool * at_least(1.0 - transfer_rate / at_least(thermal, 1e-200), 0.0)
        source = cell.ionization_rate + at_most(thermal, transfer_rate)

    sink = capture
    for s in range(hydrogen):
        sink = sink + species.charge_gain_rate[s] * load(work.reservoir, s, 0)
    in_gas = cell.molecular_recombination * share
    neutrals = at_least(cell.pool - protons, 1e-6 * cell.pool)
    molecular = positive_root(in_gas, in_gas * protons + sink + source, source * neutrals)

    ions = molecular + protons
    for s in range(hydrogen):
        reservoir, thermal = load(work.reservoir, s, 0), load(work.thermal, s, 0)
        creation = cell.ionization_rate + species.charge_gain_rate[s] * molecular
        by_saha = broadcast(0.0)
        if network.saha:
            by_saha = positive_root(share, share * ions + thermal, thermal * reservoir)
        else:
            creation = creation + thermal
        radiative = load(work.recombination, s, 0) * share
        total_rate = radiative * ions + capture * species.speed_ratio[s] + creation
        ions = ions + at_least(by_saha, positive_root(radiative, total_rate, creation * reservoir))
    return ions, source / (in_gas * ions + sink)


@equation
def first_guess(network: Network, work: Workspace, cell: Cell) -> Unknowns:
    """Start from the potential in dust-free gas, and twice lower it to a charge that the ions balance."""
    alpha = sqrt(ALPHA_SQUARED_CM_KELVIN * cell.moments.number / cell.moments.radius)
    barrier = ions = ratio = broadcast(network.gas_barrier)
    y, charge, capture = _one_size_grains(cell, alpha, barrier)
    for _ in range(2):
        ions, ratio = _rough_ions(network, work, cell, y * (1 / network.theta), capture)
        barrier = barrier * ions / (barrier * ions * (1 / network.gas_barrier) + charge)
        y, charge, capture = _one_size_grains(cell, alpha, barrier)
    return Unknowns(barrier, ions * y * (1 / network.theta), ratio)
