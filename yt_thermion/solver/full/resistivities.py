"""The full chemistry's resistivities, from weakly ionized gas to a plasma with no neutrals."""

import math

from yt_thermion.constants import BOLTZMANN, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED
from yt_thermion.engine.duals import value_of
from yt_thermion.engine.elementary import log
from yt_thermion.engine.lanes import Lanes, Mask, at_least, equation, load, sqrt, where
from yt_thermion.solver.conductivity import (
    Carriers,
    CarrierSums,
    add_carrier,
    electron_mobility,
    ion_carriers,
    no_carriers,
    plus,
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
def _where_dusty(dusty: Mask, grains: CarrierSums) -> CarrierSums:
    return CarrierSums(
        where(dusty, grains[0], 0.0),
        where(dusty, grains[1], 0.0),
        where(dusty, grains[2], 0.0),
        where(dusty, grains[3], 0.0),
        where(dusty, grains[4], 0.0),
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
def per_neutral_of(solution: Solution) -> Lanes:
    """1/N, where N is the density of neutral hydrogen nuclei."""
    return solution.unknowns.ion_ratio / solution.molecular_ions


@equation
def carriers_of(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    cell: Cell,
    solution: Solution,
    field: Lanes,
) -> tuple[Carriers, Lanes]:
    """The sums over carriers, of which each charge of each size of grain is one, and the ions' density."""
    n_e, grains, per_neutral = solution.unknowns.electrons, solution.grains, per_neutral_of(solution)
    log_temperature, n_ions = cell.log_temperature, all_ions(work, scratch, cell, solution)
    ions = ion_carriers(network, work, solution.molecular_ions, per_neutral, log_temperature, field, True)
    for d in range(cell.donors):
        ions = add_carrier(
            ions, load(scratch.donor_ions, d, 0), surface.donors.mobility[d] * per_neutral, field
        )
    electrons = add_carrier(
        no_carriers(), -n_e, electron_mobility(network, per_neutral, log_temperature), field
    )
    # The strong-field sums assume exact charge neutrality, and would magnify the residual of Newton's
    # method. So scale the positive carriers to remove it.
    scale = (n_e + value_of(grains.on_negative)) / (n_ions + value_of(grains.on_positive))
    ions = plus(no_carriers(), ions, scale)
    positive_grains = plus(no_carriers(), _where_dusty(cell.dusty, grains.positive_carriers), scale)
    negative_grains = _where_dusty(cell.dusty, grains.negative_carriers)
    positive = plus(ions, positive_grains, 1.0)
    total = plus(plus(positive, electrons, 1.0), negative_grains, 1.0)
    return Carriers(electrons, ions, negative_grains, positive_grains, positive, total), n_ions * scale


@equation
def resistivities(
    cell: Cell, solution: Solution, carriers: Carriers, n_ions: Lanes, field: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """η_ohm, η_hall and η_ad.

    Only the fraction ξ = N/n_H of the gas is neutral (Pandey & Wardle 2008). So η_ad is multiplied by ξ², and
    η_hall becomes ξ η_hall + cB/(4π e n_H). Collisions of electrons with ions add w² η_S to η_ohm.
    """
    ohm, hall, ambipolar = resistivities_of(carriers.total, carriers.positive, field)
    n_e = solution.unknowns.electrons
    # w is the drift of electrons through ions, over the drift that would carry the whole current.
    drift_fraction = (carriers.electrons.ohm + carriers.ions.ohm * n_e / n_ions) / carriers.total.ohm
    neutral_fraction = 1.0 / (per_neutral_of(solution) * cell.hydrogen_density)  # ξ
    return (
        ohm + drift_fraction * drift_fraction * _spitzer(cell, n_ions, n_e),
        hall * neutral_fraction + _PLASMA_HALL * field / cell.hydrogen_density,
        ambipolar * neutral_fraction * neutral_fraction,
    )
