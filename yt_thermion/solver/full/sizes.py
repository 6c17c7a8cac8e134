"""Setting the representative radii, and their numbers of grains, for a group of cells."""

import math

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import exp
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    anywhere,
    at_least,
    broadcast,
    equation,
    load,
    sqrt,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.block import Gas
from yt_thermion.solver.full.emission import NEGLIGIBLE_EMISSION, half_per_tau
from yt_thermion.solver.full.network import Scratch, Sizes, Surface, radii_count

_FEWEST_GRAINS = 1e-60  # per gram of dust, so that an empty panel still has radii
HOTTER_DUST = 1.25  # the T_d/T up to which the usual radii keep results within their bounds


@equation
def set_size(sizes: Sizes, scratch: Scratch, slot: int, core: Lanes, number: Lanes) -> None:
    store(scratch.radius, slot, 0, core + sizes.mantle)
    store(scratch.per_mass, slot, 0, (0.75 / (math.pi * sizes.bulk_density)) / (core * core * core))
    store(scratch.number, slot, 0, number)
    scratch.transitions_cached[slot] = 0


@equation
def _panel_rule(
    sizes: Sizes, grain_number: Floats, first: int, end: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The two-point Gaussian rule in ln a for a panel of bins: two core radii, and their grain numbers."""
    origin = sizes.bin_log_core[sizes.order[first]]
    total = moment_1 = moment_2 = moment_3 = broadcast(0.0)
    for i in range(first, end):
        k = sizes.order[i]
        x, grains = sizes.bin_log_core[k] - origin, load(grain_number, k, 0) + _FEWEST_GRAINS
        total, moment_1 = total + grains, moment_1 + grains * x
        moment_2, moment_3 = moment_2 + grains * x**2, moment_3 + grains * x**3
    mean = moment_1 / total
    variance = at_least(moment_2 / total - mean * mean, 1e-10)
    # The rule has the panel's mean, variance and third moment.
    skew = (moment_3 / total - mean * (3.0 * variance + mean * mean)) / (2.0 * variance)
    half_width = sqrt(skew * skew + variance)
    middle, weight = origin + mean + skew, 0.5 * total / half_width
    lower, upper = exp(middle - half_width), exp(middle + half_width)
    return lower, upper, weight * (half_width + skew), weight * (half_width - skew)


@equation
def _set_where(chosen: Mask, sizes: Sizes, scratch: Scratch, slot: int, core: Lanes, number: Lanes) -> None:
    """Fill a slot in the `chosen` cells. The others keep what they have, or get no grains in a new slot."""
    radius, per_mass = load(scratch.radius, slot, 0), load(scratch.per_mass, slot, 0)
    kept = load(scratch.number, slot, 0) if slot < radii_count(scratch) else broadcast(0.0)
    set_size(sizes, scratch, slot, core, where(chosen, number, kept))
    if slot < radii_count(scratch):
        store(scratch.radius, slot, 0, where(chosen, load(scratch.radius, slot, 0), radius))
        store(scratch.per_mass, slot, 0, where(chosen, load(scratch.per_mass, slot, 0), per_mass))


@subroutine
def _set_rule(
    chosen: Mask, sizes: Sizes, scratch: Scratch, grain_number: Floats, dust_density: Lanes, own_bins: bool
) -> None:
    """Fill the slots from the fixed rule if it applies, and otherwise panel by panel."""
    slot = 0
    if len(sizes.core_radius) > 0 and not own_bins:
        for k in range(len(sizes.core_radius)):
            _set_where(
                chosen, sizes, scratch, k, broadcast(sizes.core_radius[k]), sizes.number[k] * dust_density
            )
        slot = len(sizes.core_radius)
    else:
        for panel in range(len(sizes.panel_ends) - 1):
            first, end = sizes.panel_ends[panel], sizes.panel_ends[panel + 1]
            lower, upper, lower_number, upper_number = _panel_rule(sizes, grain_number, first, end)
            if end - first > 1:
                _set_where(chosen, sizes, scratch, slot + 1, upper, upper_number * dust_density)
            else:
                lower = broadcast(math.exp(sizes.bin_log_core[sizes.order[first]]))
                lower_number = lower_number + upper_number
            _set_where(chosen, sizes, scratch, slot, lower, lower_number * dust_density)
            slot += min(end - first, 2)
    for unused in range(slot, radii_count(scratch)):
        store(scratch.number, unused, 0, where(chosen, 0.0, load(scratch.number, unused, 0)))
    scratch.slots_used[0] = max(slot, radii_count(scratch))


@equation
def has_hot_dust(surface: Surface, gas: Gas) -> Mask:
    """Whether the dust emits in gas so cool that its exp(1/2τ) is too steep for the usual radii."""
    steepness = half_per_tau(broadcast(surface.sizes.smallest_radius), gas.temperature)
    emits = surface.emission_temperature / gas.dust_temperature - steepness < NEGLIGIBLE_EMISSION
    return emits & (gas.dust_temperature > HOTTER_DUST * gas.temperature) & (steepness > 1.0)


@equation
def set_sizes(
    surface: Surface,
    scratch: Scratch,
    grain_number: Floats,
    dust_density: Lanes,
    own_bins: bool,
    hot_dust: Mask,
) -> None:
    """Give each cell its radii, which do not depend on the other cells of its group."""
    scratch.slots_used[0] = 0
    _set_rule(broadcast(0.0) < 1.0, surface.sizes, scratch, grain_number, dust_density, own_bins)
    if surface.hot_dust_sizes.slots > 0 and anywhere(hot_dust):
        _set_rule(hot_dust, surface.hot_dust_sizes, scratch, grain_number, dust_density, own_bins)
