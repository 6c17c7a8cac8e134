"""What the full kernel reads beyond the shared network, and its scratch rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import aligned_rows, equation

STEP_ROWS = 6
RESPONSE_ROWS = 13
UNKNOWNS = 6


class Solids(NamedTuple):
    """The trace species' reservoirs that condense on grains."""

    abundance: Floats
    binding_temperature: Floats  # E_s/k


class Donors(NamedTuple):
    """The atoms that light ionizes."""

    abundance: Floats
    speed_ratio: Floats  # v_d/v_i
    recombination_rate: Floats  # at 300 K, before the factor exp(T_α/T)
    recombination_exponent: Floats
    recombination_temperature: Floats  # T_α
    association_rate: Floats
    mobility: Floats  # b/B at n_H = 1 cm⁻³


class Sizes(NamedTuple):
    """The few radii that stand for all bins: a fixed rule, or two for each panel of bins."""

    core_radius: Floats  # empty if panels are always used
    number: Floats  # grains in a gram of dust
    order: NDArray[np.int64]  # the bins, from the smallest
    panel_ends: NDArray[np.int64]  # places in `order`
    bin_log_core: Floats  # ln of each bin's core radius
    smallest_radius: float  # of any bin, with the mantle
    mantle: float
    bulk_density: float
    slots: int  # the most radii that either way gives


class Surface(NamedTuple):
    solids: Solids
    donors: Donors
    sizes: Sizes
    work_temperature: float  # W/k
    electron_speed: float  # s_e v_e at 1 K


class Scratch(NamedTuple):
    """Rows of lanes. Those for sizes may have a spare slot, for a bin whose own charges are asked for."""

    solid: Floats  # a solid reservoir's density, or zero where all of it is frozen out
    desorption_time: Floats  # 1/ν_s
    ion_odds: Floats  # r_s/R
    in_gas: Floats  # a species' atoms and ions in the gas
    photoionization: Floats  # Γ_d
    donor_recombination: Floats  # α_d
    association: Floats  # L_d
    donor_ions: Floats  # n_d
    radius: Floats
    per_mass: Floats
    number: Floats  # n_k
    kernel: Floats  # K_kl and K_kl/τ_kl, for each pair
    charged: Floats  # P⁺, M⁺, P⁻ and M⁻ of each size, as other grains meet them
    response: Floats  # how those follow the unknowns, for each size and sign
    steps: Floats  # cross-sections on each size's ladder
    unknowns: Floats  # the last solution
    equations: Floats
    kept_unknowns: Floats  # these two are the fallback's
    kept_charged: Floats
    steps_cached: NDArray[np.int64]
    slots_used: NDArray[np.int64]  # one number


@equation
def radii_count(scratch: Scratch) -> int:
    return int(scratch.slots_used[0])


def new_scratch(surface: Surface, cached_steps: int = 64, spare_slots: int = 1) -> Scratch:
    """How many steps of each size's ladder are cached sets the speed, and never the result."""
    species, slots = len(surface.solids.abundance), surface.sizes.slots + spare_slots
    counts = [species] * 4 + [len(surface.donors.abundance)] * 4
    counts += [slots] * 3 + [2 * slots**2, 4 * slots, 2 * RESPONSE_ROWS * slots]
    counts += [STEP_ROWS * (cached_steps + 1) * slots, 4, UNKNOWNS * (UNKNOWNS + 1), 4, 4 * slots]
    return Scratch._make([*aligned_rows(counts), np.zeros(slots, np.int64), np.zeros(1, np.int64)])
