"""The full chemistry's resistivities, from weakly ionized gas to a plasma with no neutrals."""

import math

from yt_thermion.constants import BOLTZMANN, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED
from yt_thermion.engine.duals import value_of
from yt_thermion.engine.elementary import log
from yt_thermion.engine.lanes import Lanes, Mask, at_least, equation, load, sqrt, where
from yt_thermion.solver.conductivity import (
    Sums,
    add_carrier,
    electron_mobility,
    ion_carriers,
    resistivities_of,
)
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.network import Scratch, Surface
from yt_thermion.solver.full.newton import Solution
from yt_thermion.solver.network import Network, Workspace

# η_S T^(3/2)/lnΛ (Spitzer 1962), and Λ n^(1/2)/T^(3/2).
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
def _joined(gas: Sums, grains: Sums, dusty: Mask) -> Sums:
    return Sums(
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
    heat = cell.temperature * cell.root_temperature
    return _SPITZER * at_least(log(_COULOMB * heat / sqrt(ions)), 2.0) / heat * ions / electrons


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
    electrons, molecular, grains = solution.unknowns.electrons, solution.molecular_ions, solution.grains
    ions, per_neutral = all_ions(work, scratch, cell, solution), solution.unknowns.ion_ratio / molecular
    gas_ions = ion_carriers(network, work, molecular, per_neutral, cell.log_temperature, field, True)
    for d in range(cell.donors):
        mobility = surface.donors.mobility[d] * per_neutral
        gas_ions = add_carrier(gas_ions, load(scratch.donor_ions, d, 0), mobility, field)
    mobility = electron_mobility(network, per_neutral, cell.log_temperature)
    sums = _joined(add_carrier(gas_ions, -electrons, mobility, field), grains.carriers, cell.dusty)
    positive = _joined(gas_ions, grains.positive_carriers, cell.dusty)
    # The strong-field sums take neutrality to be exact, and would magnify what Newton's method leaves of it.
    lack = (electrons + value_of(grains.on_negative)) / (ions + value_of(grains.on_positive)) - 1.0
    sums = Sums(
        sums[0] + lack * positive[0],
        sums[1] + lack * positive[1],
        sums[2] + lack * positive[2],
        sums[3] + lack * positive[3],
        sums[4] + lack * positive[4],
    )
    ohm, hall, ambipolar = resistivities_of(sums, positive, field)

    # w: the drift of electrons against ions, over what it would be if that drift were the whole current.
    drift_share = electrons * (gas_ions.ohm / ions - mobility) / sums.ohm
    neutral_share = 1.0 / (per_neutral * cell.hydrogen_density)  # ξ; Pandey & Wardle 2008
    return (
        ohm + drift_share * drift_share * _spitzer(cell, ions * (1.0 + lack), electrons),
        hall * neutral_share + _PLASMA_HALL * field / cell.hydrogen_density,
        ambipolar * neutral_share * neutral_share,
    )
