"""The full chemistry's resistivities, from weakly ionized gas to a plasma with no neutrals."""

import math

from yt_thermion.constants import BOLTZMANN, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED
from yt_thermion.engine.duals import value_of
from yt_thermion.engine.elementary import log
from yt_thermion.engine.lanes import Lanes, Mask, at_least, equation, load, sqrt, where
from yt_thermion.solver.conductivity import (
    CarrierSums,
    add_carrier,
    electron_mobility,
    ion_carriers,
    resistivities_of,
)
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.network import Scratch, Surface
from yt_thermion.solver.full.newton import Solution
from yt_thermion.solver.network import Network, Workspace

# The constants of Spitzer's resistivity (Spitzer 1962): η_S T^(3/2)/lnΛ, and Λ n^(1/2)/T^(3/2).
_SPITZER = (
    0.51
    * LIGHT_SPEED**2
    / math.pi
    * math.sqrt(2 * math.pi * ELECTRON_MASS)
    * ELEMENTARY_CHARGE**2
    / (3 * BOLTZMANN**1.5)
)
_COULOMB = 1.5 * BOLTZMANN**1.5 / (ELEMENTARY_CHARGE**3 * math.sqrt(math.pi))
_PLASMA_HALL = LIGHT_SPEED / (4 * math.pi * ELEMENTARY_CHARGE)  # η_hall n_e/B with no neutrals


@equation
def _with_grains(gas: CarrierSums, grains: CarrierSums, dusty: Mask) -> CarrierSums:
    return CarrierSums(
        gas[0] + where(dusty, grains[0], 0.0),
        gas[1] + where(dusty, grains[1], 0.0),
        gas[2] + where(dusty, grains[2], 0.0),
        gas[3] + where(dusty, grains[3], 0.0),
        gas[4] + where(dusty, grains[4], 0.0),
    )


@equation
def all_ions(work: Workspace, scratch: Scratch, cell: Cell, solution: Solution) -> Lanes:
    ions = solution.molecular_ions
    for s in range(len(work.ions)):
        ions = ions + load(work.ions, s, 0)
    for d in range(cell.donors):
        ions = ions + load(scratch.donor_ions, d, 0)
    return ions


@equation
def _spitzer(cell: Cell, ions: Lanes, electrons: Lanes) -> Lanes:
    """Spitzer's resistivity η_S, from electron-ion collisions, with a Coulomb logarithm of at least 2."""
    t_three_halves = cell.temperature * cell.root_temperature
    coulomb_logarithm = at_least(log(_COULOMB * t_three_halves / sqrt(ions)), 2.0)
    return _SPITZER * coulomb_logarithm / t_three_halves * ions / electrons


@equation
def resistivities(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    cell: Cell,
    solution: Solution,
    field: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """η_ohm, η_hall and η_ad, with each charge of each size of grain as a carrier.

    Only the fraction ξ = N/n_H of the gas is neutral (Pandey & Wardle 2008). So η_ad is multiplied by ξ², and
    η_hall becomes ξ η_hall + cB/(4π e n_H). Collisions of electrons with ions add w² η_S to η_ohm.
    """
    electrons, molecular, grains = solution.unknowns.electrons, solution.molecular_ions, solution.grains
    ions, per_neutral = all_ions(work, scratch, cell, solution), solution.unknowns.ion_ratio / molecular
    gas_ions = ion_carriers(network, work, molecular, per_neutral, cell.log_temperature, field, True)
    for d in range(cell.donors):
        mobility = surface.donors.mobility[d] * per_neutral
        gas_ions = add_carrier(gas_ions, load(scratch.donor_ions, d, 0), mobility, field)
    mobility = electron_mobility(network, per_neutral, cell.log_temperature)
    sums = _with_grains(add_carrier(gas_ions, -electrons, mobility, field), grains.carriers, cell.dusty)
    positive = _with_grains(gas_ions, grains.positive_carriers, cell.dusty)
    # The strong-field sums assume exact charge neutrality, and would magnify the residual of Newton's
    # method. So scale the positive carriers to remove it.
    deficit = (electrons + value_of(grains.on_negative)) / (ions + value_of(grains.on_positive)) - 1.0
    sums = CarrierSums(
        sums[0] + deficit * positive[0],
        sums[1] + deficit * positive[1],
        sums[2] + deficit * positive[2],
        sums[3] + deficit * positive[3],
        sums[4] + deficit * positive[4],
    )
    ohm, hall, ambipolar = resistivities_of(sums, positive, field)

    # w is the drift of electrons through ions, over the drift that would carry the whole current.
    drift_fraction = electrons * (gas_ions.ohm / ions - mobility) / sums.ohm
    neutral_fraction = 1.0 / (per_neutral * cell.hydrogen_density)  # ξ
    return (
        ohm + drift_fraction * drift_fraction * _spitzer(cell, ions * (1.0 + deficit), electrons),
        hall * neutral_fraction + _PLASMA_HALL * field / cell.hydrogen_density,
        ambipolar * neutral_fraction * neutral_fraction,
    )
