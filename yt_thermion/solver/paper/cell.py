"""Everything about a cell that does not depend on the unknowns."""

from typing import NamedTuple

from yt_thermion.engine.elementary import exp, log
from yt_thermion.engine.lanes import Lanes, at_least, equation, load, sqrt, store
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.grains import Moments
from yt_thermion.solver.rates import (
    MOLECULAR_RECOMBINATION,
    QUANTUM_DENSITY,
    SMALLEST_IONIZATION_RATE,
    dissociation,
    radiative_recombination,
    surviving_fraction,
)


class Cell(NamedTuple):
    hydrogen_density: Lanes  # n_H
    temperature: Lanes
    inverse_temperature: Lanes
    inverse_root_temperature: Lanes
    log_temperature: Lanes
    ionization_rate: Lanes  # ζ
    pool: Lanes  # N + n_i + n_H⁺: the neutrals, and the two ions that are made from them
    molecular_recombination: Lanes  # <σv>_ie
    dust_density: Lanes  # after evaporation
    dust_flux: Lanes  # v_i × dust_density
    moments: Moments


@equation
def prepare_cell(
    network: Network,
    work: Workspace,
    hydrogen_density: Lanes,
    temperature: Lanes,
    ionization_rate: Lanes,
    dust_density: Lanes,
    moments: Moments,
) -> Cell:
    """Find a cell's constants, and fill each species' rates in `work`, whose `reservoir` must be set.

    The thermal ionization rate is P_s = β n_H T^(1/2) exp(-T0/T) (Marchand et al. 2022, Eq. 23). With Saha's
    equation its row holds S_s = (2g₊/g₀) n_Q exp(-χ/kT) instead, times the atomic fraction for hydrogen.
    """
    ions = network.ions
    hydrogen = len(ions.mobility) - 1
    inverse, root, logarithm = 1.0 / temperature, sqrt(temperature), log(temperature)
    inverse_root = root * inverse

    pool = hydrogen_density
    for s in range(hydrogen + 1):
        if network.saha:
            scale = QUANTUM_DENSITY * ions.weight_ratio[s] * temperature
            threshold = ions.ionization_temperature[s]
        else:
            scale = ions.thermal_coefficient[s] * hydrogen_density
            threshold = ions.activation_temperature[s]
        if s < hydrogen:
            pool = pool - load(work.reservoir, s, 0)
        elif network.saha:
            scale = scale * dissociation(hydrogen_density, root, inverse)[0]
        store(work.thermal, s, 0, scale * root * exp(-threshold * inverse))
        store(work.recombination, s, 0, radiative_recombination(ions, s, logarithm))

    if network.evaporation:
        dust_density = dust_density * surviving_fraction(temperature)
    return Cell(
        hydrogen_density,
        temperature,
        inverse,
        inverse_root,
        logarithm,
        at_least(ionization_rate, SMALLEST_IONIZATION_RATE),
        pool,
        MOLECULAR_RECOMBINATION * inverse_root,
        dust_density,
        network.molecular_speed * root * dust_density,
        moments,
    )
