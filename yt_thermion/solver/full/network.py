"""The constants that the full chemistry adds to a `Network`, and its scratch rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import aligned_rows, equation

TRANSITION_ROWS = 6  # the fields of a `Transition`
RESPONSE_ROWS = 13  # the fields of a `Response`, and two more
EMISSION_ROWS = 4  # the fields of an `EmissionOfSize`
UNKNOWNS = 6


class Solids(NamedTuple):
    """The part of each trace species that condenses on grains."""

    abundance: Floats
    binding_temperature: Floats  # E_s/k, for the binding energy E_s


class Donors(NamedTuple):
    """The electron donors: atoms that ultraviolet photons ionize."""

    abundance: Floats
    speed_ratio: Floats  # v_d/v_i
    recombination_rate: Floats  # at 300 K, before the factor exp(T_α/T)
    recombination_exponent: Floats
    recombination_temperature: Floats  # T_α
    association_rate: Floats  # of the ion with H₂, at 1 K
    mobility: Floats  # b/B at n_H = 1 cm⁻³


class Sizes(NamedTuple):
    """The representative radii, as a quadrature rule over the size distribution.

    The rule is either fixed, or found in each cell with two radii for each panel of neighbouring bins.
    """

    core_radius: Floats  # of the fixed rule, which is empty if panels are always used
    number: Floats  # grains in a gram of dust
    order: NDArray[np.int64]  # the bins' indices, from the smallest radius up
    panel_ends: NDArray[np.int64]  # indices into `order`
    bin_log_core: Floats  # ln of each bin's core radius
    smallest_radius: float  # of any bin, with the mantle
    mantle: float
    bulk_density: float
    slots: int  # the number of radii that the scratch rows must hold


class Surface(NamedTuple):
    """The constants of grain surfaces and of photoionization."""

    solids: Solids
    donors: Donors
    sizes: Sizes
    # Finer radii for cells whose dust is hotter than their gas. They have no slots if none can need them.
    hot_dust_sizes: Sizes
    emission_temperature: float  # the least of W/k and the E_s/k
    work_temperature: float  # W/k, for the work function W
    electron_speed: float  # s_e v_e at 1 K


class Scratch(NamedTuple):
    """Rows for one group of cells. Those for sizes may have a spare slot, for finding one bin's charges."""

    solid: Floats  # the density of a condensing species, or zero where all of it is frozen out
    desorption_time: Floats  # 1/ν_s
    ion_odds: Floats  # the odds that it desorbs as an ion, over R
    in_gas: Floats  # a species' atoms and ions in the gas
    photoionization: Floats  # Γ_d
    donor_recombination: Floats  # α_d
    association: Floats  # L_d
    donor_ions: Floats  # n_d
    radius: Floats
    per_mass: Floats  # 1/(the mass of one grain)
    number: Floats  # n_k
    emission: Floats  # the factors on each size's emission
    collision_kernel: Floats  # the collision kernel K_kl, and K_kl/τ_kl, for each pair of sizes
    partners: Floats  # P⁺, M⁺, P⁻ and M⁻ that are assumed for each size as a collision partner
    response: Floats  # how those respond to a Newton step, for each size and sign
    transitions: Floats  # the cached cross-sections of each size
    unknowns: Floats  # the last solution
    equations: Floats  # the linear system of a Newton step
    converged_unknowns: Floats  # this and the next hold the last converged point of a continuation
    converged_partners: Floats
    transitions_cached: NDArray[np.int64]
    slots_used: NDArray[np.int64]  # a single number


@equation
def most_radii(surface: Surface) -> int:
    return max(surface.sizes.slots, surface.hot_dust_sizes.slots)


@equation
def radii_count(scratch: Scratch) -> int:
    return int(scratch.slots_used[0])


def new_scratch(surface: Surface, cached_transitions: int = 64, spare_slots: int = 1) -> Scratch:
    """The number of cached transitions for each size affects the speed, and never the result."""
    species, slots = len(surface.solids.abundance), most_radii(surface) + spare_slots
    counts = [species] * 4 + [len(surface.donors.abundance)] * 4
    counts += [slots] * 3 + [EMISSION_ROWS * slots, 2 * slots**2, 4 * slots, 2 * RESPONSE_ROWS * slots]
    counts += [TRANSITION_ROWS * (cached_transitions + 1) * slots, 4, UNKNOWNS * (UNKNOWNS + 1), 4, 4 * slots]
    return Scratch._make([*aligned_rows(counts), np.zeros(slots, np.int64), np.zeros(1, np.int64)])
