"""Everything about a cell that does not depend on the unknowns."""

import math
from typing import NamedTuple

from yt_thermion.engine.elementary import log, short_exp
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    at_least,
    at_most,
    broadcast,
    equation,
    load,
    sqrt,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.block import Gas
from yt_thermion.solver.full.light import prepare_donors
from yt_thermion.solver.full.network import Scratch, Surface, radii_count
from yt_thermion.solver.full.sizes import set_sizes
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import (
    MOLECULAR_RECOMBINATION,
    QUANTUM_DENSITY,
    SMALLEST_IONIZATION_RATE,
    TAU_PER_CM_KELVIN,
    atomic_fraction,
    radiative_recombination,
    surviving_fraction,
)

SMALLEST_DUST_TO_GAS = 1e-30

_ALKALI_IONIZATION = 9.9e-9 / 2  # c/(n_H T^½), Ashton & Hayhurst 1973
_HYDROGEN_IONIZATION = 2e-10  # c_H/(n_H T^½), Pneuman & Mitchell 1965
_ATTEMPT_FREQUENCY = 3.7e13  # Desch & Turner 2015
_FROZEN = 1e70  # condensed over free atoms, beyond which none is taken to be free


class Cell(NamedTuple):
    """Emitted fluxes are held times exp(`emission_shift`), and their cross-sections over it."""

    hydrogen_density: Lanes
    temperature: Lanes
    root_temperature: Lanes
    log_temperature: Lanes
    ionization_rate: Lanes  # ζ
    pool: Lanes  # N + n_i + n_H⁺
    molecular_recombination: Lanes  # <σv>_ie
    molecular_speed: Lanes  # v_i
    electron_speed: Lanes  # s_e v_e
    thermionic_flux: Lanes  # F_*
    emission_shift: Lanes  # 1/2τ of the smallest bin; without it, cold cells overflow
    area: Lanes  # A
    radius_sum: Lanes  # Σ n_k a_k
    grain_count: Lanes  # Σ n_k
    dusty: Mask  # where the gas can feel the grains
    donors: int  # how many are solved for: none where the whole group is dark


@equation
def bounded_exp(x: Lanes, least: float, most: float) -> Lanes:
    """The bounds are where the term has long ceased to count, and keep its products in range."""
    return short_exp(at_most(at_least(x, least), most))


@subroutine
def prepare_cell(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    gas: Gas,
    donors: int,
    own_bins: bool,
    every_grain: bool,
) -> Cell:
    """Also fills the species' rates and the sizes. With `every_grain`, no dust is too little to count."""
    ions, density, temperature = network.ions, gas.hydrogen_density, gas.temperature
    inverse, root, logarithm = 1.0 / temperature, sqrt(temperature), log(temperature)
    rate = at_least(gas.ionization_rate, SMALLEST_IONIZATION_RATE)
    speed, electron_speed = network.molecular_speed * root, surface.electron_speed * root
    quantum_density = QUANTUM_DENSITY * temperature * root
    shift = inverse * (0.5 / (TAU_PER_CM_KELVIN * surface.sizes.smallest_radius))

    dust = gas.dust_density * surviving_fraction(temperature) if network.evaporation else gas.dust_density
    least_dust = SMALLEST_DUST_TO_GAS * network.gas_mass_per_hydrogen * density
    set_sizes(surface.sizes, scratch, work.grain_number, at_least(dust, least_dust), own_bins)
    count = radius_sum = area = broadcast(0.0)
    for k in range(radii_count(scratch)):
        number, radius = load(scratch.number, k, 0), load(scratch.radius, k, 0)
        count, radius_sum = count + number, radius_sum + number * radius
        area = area + math.pi * number * radius * radius

    pool, dusty, hydrogen = (
        density,
        dust > (-1.0 if every_grain else 1.0) * least_dust,
        len(ions.mobility) - 1,
    )
    for s in range(hydrogen + 1):
        collisions = (_ALKALI_IONIZATION if s < hydrogen else _HYDROGEN_IONIZATION) * root * density
        threshold = ions.ionization_temperature[s]
        thermal = collisions * bounded_exp(-threshold * inverse, -300.0, 0.0)
        three_body = collisions / (quantum_density * (ions.weight_ratio[s] if s < hydrogen else 1.0))
        store(work.recombination, s, 0, radiative_recombination(ions, s, logarithm) + three_body)
        if s == hydrogen:
            # The weight is zero in a model without hydrogen.
            atoms = at_least(atomic_fraction(density, root, inverse), 1e-40)
            store(work.thermal, s, 0, thermal * atoms * ions.weight_ratio[s])
            break
        store(work.thermal, s, 0, thermal)
        pool = pool - load(work.reservoir, s, 0)
        stay = bounded_exp(surface.solids.binding_temperature[s] * inverse, 0.0, 300.0) * (
            1 / _ATTEMPT_FREQUENCY
        )
        store(scratch.desorption_time, s, 0, stay)
        odds = bounded_exp((surface.work_temperature - threshold) * inverse + shift, -115.0, 115.0)
        store(scratch.ion_odds, s, 0, 0.5 * ions.weight_ratio[s] * odds)
        hits = ions.speed_ratio[s] * speed * area
        store(scratch.solid, s, 0, where(hits * stay > _FROZEN, 0.0, surface.solids.abundance[s] * density))
        if surface.solids.abundance[s] > 0.0:
            # Even the least dust holds a solid in the cold. The margin allows for Coulomb focusing.
            dusty = dusty | (1e9 * hits * stay > 1.0) | (1e9 * hits > rate + thermal)

    if donors:
        prepare_donors(surface.donors, scratch, donors, density, temperature, logarithm)
    escape = bounded_exp(shift - surface.work_temperature * inverse, -300.0, 50.0)
    return Cell(
        density,
        temperature,
        root,
        logarithm,
        rate,
        pool,
        MOLECULAR_RECOMBINATION * root * inverse,
        speed,
        electron_speed,
        2.0 * electron_speed * quantum_density * escape,
        shift,
        area,
        radius_sum,
        count,
        dusty,
        donors,
    )
