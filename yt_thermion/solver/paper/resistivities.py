"""The resistivities of the paper's model (its Sect. 3.4): each bin is one carrier, with its mean charge."""

import math

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import Lanes, equation, load
from yt_thermion.solver.conductivity import (
    CarrierSums,
    add_carrier,
    electron_mobility,
    ion_carriers,
    resistivities_of,
)
from yt_thermion.solver.network import Bins, Network, Workspace
from yt_thermion.solver.paper.balance import Solution
from yt_thermion.solver.paper.cell import Cell
from yt_thermion.solver.paper.grains import Potential, charge_denominator, negative_charge


@equation
def add_bins(
    sums: CarrierSums,
    bins: Bins,
    grain_number: Floats,
    dust_density: Lanes,
    potential: Potential,
    temperature: Lanes,
    inverse_root_temperature: Lanes,
    per_hydrogen: Lanes,
    field: Lanes,
) -> CarrierSums:
    """Add each bin to the sums. A grain's drag has the polarisation factor 1 + (π/2τ_k)^(1/2)."""
    grain_scale = per_hydrogen * inverse_root_temperature
    for k in range(len(bins.radius)):
        d = charge_denominator(bins.alpha[k], potential.y, inverse_root_temperature)
        polarisation = 1.0 + bins.alpha[k] * (0.25 * math.pi * inverse_root_temperature)
        inverse = 1.0 / (d * polarisation)
        charge = -negative_charge(potential, temperature, bins.radius[k], inverse * polarisation)
        mobility = bins.mobility[k] * grain_scale * charge * (inverse * d)
        sums = add_carrier(sums, dust_density * load(grain_number, k, 0) * charge, mobility, field)
    return sums


@equation
def resistivities(
    network: Network, work: Workspace, cell: Cell, solution: Solution, field: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """η_ohm, η_hall and η_ad."""
    per_hydrogen, log_temperature = 1.0 / cell.hydrogen_density, cell.log_temperature
    positive = ion_carriers(
        network, work, solution.molecular_ions, per_hydrogen, log_temperature, field, False
    )
    sums = add_carrier(
        positive, -solution.electrons, electron_mobility(network, per_hydrogen, log_temperature), field
    )
    sums = add_bins(
        sums,
        network.bins,
        work.grain_number,
        cell.dust_density,
        solution.potential,
        cell.temperature,
        cell.inverse_root_temperature,
        per_hydrogen,
        field,
    )
    return resistivities_of(sums, positive, field)
