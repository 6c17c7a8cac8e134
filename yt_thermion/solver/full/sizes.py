"""The radii that stand for a cell's dust."""

import math

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import exp
from yt_thermion.engine.lanes import Lanes, at_least, broadcast, equation, load, sqrt, store, subroutine
from yt_thermion.solver.full.network import Scratch, Sizes

_FEWEST_GRAINS = 1e-60  # in a gram, so that an empty panel still has radii


@equation
def set_size(sizes: Sizes, scratch: Scratch, slot: int, core: Lanes, number: Lanes) -> None:
    store(scratch.radius, slot, 0, core + sizes.mantle)
    store(scratch.per_mass, slot, 0, (0.75 / (math.pi * sizes.bulk_density)) / (core * core * core))
    store(scratch.number, slot, 0, number)
    scratch.steps_cached[slot] = 0


@equation
def _panel_rule(
    sizes: Sizes, grain_number: Floats, first: int, end: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Two-point Gauss in ln a, from three moments: each core radius, and each number of grains."""
    origin = sizes.bin_log_core[sizes.order[first]]
    total = once = twice = thrice = broadcast(0.0)
    for place in range(first, end):
        k = sizes.order[place]
        x, grains = sizes.bin_log_core[k] - origin, load(grain_number, k, 0) + _FEWEST_GRAINS
        total, once = total + grains, once + grains * x
        twice, thrice = twice + grains * x**2, thrice + grains * x**3
    mean = once / total
    variance = at_least(twice / total - mean * mean, 1e-10)
    lean = (thrice / total - mean * (3.0 * variance + mean * mean)) / (2.0 * variance)
    reach = sqrt(lean * lean + variance)
    middle, share = origin + mean + lean, 0.5 * total / reach
    return exp(middle - reach), exp(middle + reach), share * (reach + lean), share * (reach - lean)


@subroutine
def set_sizes(
    sizes: Sizes, scratch: Scratch, grain_number: Floats, dust_density: Lanes, own_bins: bool
) -> None:
    if len(sizes.core_radius) > 0 and not own_bins:
        for k in range(len(sizes.core_radius)):
            set_size(sizes, scratch, k, broadcast(sizes.core_radius[k]), sizes.number[k] * dust_density)
        scratch.slots_used[0] = len(sizes.core_radius)
        return
    slot = 0
    for panel in range(len(sizes.panel_ends) - 1):
        first, end = sizes.panel_ends[panel], sizes.panel_ends[panel + 1]
        lower, upper, below, above = _panel_rule(sizes, grain_number, first, end)
        if end - first > 1:
            set_size(sizes, scratch, slot + 1, upper, above * dust_density)
        else:
            lower, below = broadcast(math.exp(sizes.bin_log_core[sizes.order[first]])), below + above
        set_size(sizes, scratch, slot, lower, below * dust_density)
        slot += min(end - first, 2)
    scratch.slots_used[0] = slot
