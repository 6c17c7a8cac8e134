"""The resistivities of the paper's model (its Sect. 3.4): each bin is one carrier, with its mean charge."""

import math

from yt_thermion.engine.lanes import Lanes, equation, load
from yt_thermion.solver.conductivity import add_carrier, electron_mobility, ion_carriers, resistivities_of
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.balance import Solution
from yt_thermion.solver.paper.cell import Cell
from yt_thermion.solver.paper.grains import charge_denominator, negative_charge


@equation
def resistivities(
    network: Network, work: Workspace, cell: Cell, solution: Solution, field: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """η_ohm, η_hall and η_ad. A grain's drag has the polarisation factor 1 + (π/2τ_k)^(1/2)."""
    bins, potential = network.bins, solution.potential
    per_hydrogen = 1.0 / cell.hydrogen_density
    log_temperature = cell.log_temperature
    positive = ion_carriers(
        network, work, solution.molecular_ions, per_hydrogen, log_temperature, field, False
    )
    sums = add_carrier(
        positive, -solution.electrons, electron_mobility(network, per_hydrogen, log_temperature), field
    )
    grain_scale = per_hydrogen * cell.inverse_root_temperature
    for k in range(len(bins.radius)):
        d = charge_denominator(bins.alpha[k], potential.y, cell.inverse_root_temperature)
        polarisation = 1.0 + bins.alpha[k] * (0.25 * math.pi * cell.inverse_root_temperature)
        inverse = 1.0 / (d * polarisation)
        charge = -negative_charge(potential, cell.temperature, bins.radius[k], inverse * polarisation)
        mobility = bins.mobility[k] * grain_scale * charge * (inverse * d)
        sums = add_carrier(sums, cell.dust_density * load(work.grain_number, k, 0) * charge, mobility, field)
    return resistivities_of(sums, positive, field)
