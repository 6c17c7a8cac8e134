"""Everything about a cell that does not depend on the unknowns."""

import math
from typing import NamedTuple

from yt_thermion.engine.elementary import bounded_exp, log
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    at_least,
    broadcast,
    load,
    sqrt,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.block import Gas
from yt_thermion.solver.full.emission import Emission, set_emission, shift_for
from yt_thermion.solver.full.hydrogen import Hydrogen, prepare_hydrogen
from yt_thermion.solver.full.network import Scratch, Surface, radii_count
from yt_thermion.solver.full.photoionization import prepare_donors
from yt_thermion.solver.full.sizes import set_sizes
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import (
    MOLECULAR_RECOMBINATION,
    QUANTUM_DENSITY,
    SMALLEST_IONIZATION_RATE,
    radiative_recombination,
    surviving_fraction,
)

SMALLEST_DUST_TO_GAS = 1e-30

_ALKALI_IONIZATION = 9.9e-9 / 2  # collisional rate over n_H T^½ exp(-χ/kT) (Ashton & Hayhurst 1973)
# cm² per hydrogen nucleus: about 1% of the mass in 6 mm grains. Without it, the floor on the dust-to-gas
# ratio would set the temperature at which dust-free gas gains its alkalis.
LARGE_SOLIDS_AREA = 1e-26
_ATTEMPT_FREQUENCY = 3.7e13  # per second, for desorption (Desch & Turner 2015)
_FROZEN = 1e70  # the ratio of condensed to free atoms above which all count as condensed


class Cell(NamedTuple):
    """The constants of a group of cells."""

    hydrogen_density: Lanes
    temperature: Lanes
    root_temperature: Lanes
    log_temperature: Lanes
    ionization_rate: Lanes  # ζ
    pool: Lanes  # N + n_i + n_H⁺: the neutrals, and the two ions that are made from them
    hydrogen: Hydrogen
    molecular_recombination: Lanes  # <σv>_ie
    molecular_speed: Lanes  # v_i
    electron_speed: Lanes  # s_e v_e
    emission: Emission
    area: Lanes  # A = Σ n_k π a_k²
    large_solids_area: Lanes  # A_x, on which atoms condense although it holds no charge
    radius_sum: Lanes  # Σ n_k a_k
    grain_count: Lanes  # Σ n_k
    dusty: Mask  # where the grains affect the gas
    donors: int  # the number to solve for, which is zero if no cell of the group is photoionized


@subroutine
def prepare_cell(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    gas: Gas,
    atomic_fraction: Lanes,
    donors: int,
    own_bins: bool,
    hot_dust: Mask,
    always_dusty: bool,
) -> Cell:
    """Find a cell's constants, and fill the species' rates and the representative radii.

    Collisions ionize a species at the rate c exp(-χ/kT), with c ∝ n_H T^(1/2). Three-body recombination,
    c n_e/(g n_Q), is the reverse. A condensed atom desorbs at the rate ν_s = 3.7e13 exp(-E_s/kT_d) per
    second. With `always_dusty`, the grains are solved for however few they are.
    """
    ions, density, temperature = network.ions, gas.hydrogen_density, gas.temperature
    inverse, root, logarithm = 1.0 / temperature, sqrt(temperature), log(temperature)
    rate = at_least(gas.ionization_rate, SMALLEST_IONIZATION_RATE)
    speed, electron_speed = network.molecular_speed * root, surface.electron_speed * root
    quantum_density = QUANTUM_DENSITY * temperature * root
    per_dust_kelvin, relative_temperature = 1.0 / gas.dust_temperature, gas.dust_temperature * inverse
    emission = Emission(
        2.0 * electron_speed * quantum_density * relative_temperature * relative_temperature,
        surface.work_temperature * per_dust_kelvin,
        shift_for(broadcast(surface.sizes.smallest_radius), temperature),
    )

    surviving = surviving_fraction(gas.dust_temperature) if network.evaporation else broadcast(1.0)
    dust, large_solids_area = gas.dust_density * surviving, LARGE_SOLIDS_AREA * density * surviving
    least_dust = SMALLEST_DUST_TO_GAS * network.gas_mass_per_hydrogen * density
    set_sizes(surface, scratch, work.grain_number, at_least(dust, least_dust), own_bins, hot_dust)
    count = radius_sum = area = broadcast(0.0)
    for k in range(radii_count(scratch)):
        number, radius = load(scratch.number, k, 0), load(scratch.radius, k, 0)
        count, radius_sum = count + number, radius_sum + number * radius
        area = area + math.pi * number * radius * radius
        set_emission(scratch, k, emission, temperature)

    pool, collisions = density, _ALKALI_IONIZATION * root * density
    dusty = dust > (-1.0 if always_dusty else 1.0) * least_dust
    for s in range(len(ions.mobility) - 1):
        threshold = ions.ionization_temperature[s]
        thermal = collisions * bounded_exp(-threshold * inverse, -300.0, 0.0)
        three_body = collisions / (quantum_density * ions.weight_ratio[s])
        store(work.recombination, s, 0, radiative_recombination(ions, s, logarithm) + three_body)
        store(work.thermal, s, 0, thermal)
        pool = pool - load(work.reservoir, s, 0)
        binding = surface.solids.binding_temperature[s] * per_dust_kelvin
        desorption_time = bounded_exp(binding, 0.0, 300.0) * (1 / _ATTEMPT_FREQUENCY)
        store(scratch.desorption_time, s, 0, desorption_time)
        odds = bounded_exp(
            (surface.work_temperature - threshold) * per_dust_kelvin + emission.shift, -115.0, 315.0
        )
        store(scratch.ion_odds, s, 0, 0.5 * ions.weight_ratio[s] * odds)
        hit_rate = ions.speed_ratio[s] * speed * area
        frozen_out = (hit_rate + ions.speed_ratio[s] * speed * large_solids_area) * desorption_time > _FROZEN
        store(scratch.solid, s, 0, where(frozen_out, 0.0, surface.solids.abundance[s] * density))
        if surface.solids.abundance[s] > 0.0:
            # In cold gas even a trace of dust holds condensed atoms. 1e9 is a margin for Coulomb focusing.
            dusty = dusty | (1e9 * hit_rate * desorption_time > 1.0) | (1e9 * hit_rate > rate + thermal)

    if donors:
        prepare_donors(surface.donors, scratch, donors, density, temperature, logarithm)
    return Cell(
        density,
        temperature,
        root,
        logarithm,
        rate,
        pool,
        prepare_hydrogen(ions, atomic_fraction, density, temperature, logarithm),
        MOLECULAR_RECOMBINATION * root * inverse,
        speed,
        electron_speed,
        emission,
        area,
        large_solids_area,
        radius_sum,
        count,
        dusty,
        donors,
    )
