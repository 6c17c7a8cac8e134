"""The dust density at each gas particle.

The first `ndustsmall` species are one-fluid dust, and `dustfrac` is their fraction of a particle's mass. The
other `ndustlarge` are two-fluid dust, with their own particles. For these dens.F90 stores the dust-to-gas
ratio in `dustfrac`, but leaves it at zero in a run with both kinds, and in a dump that has not taken a step.
"""

import re
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.phantom.dump import GAS, Columns, Dump, positions
from yt_thermion.codes.phantom.kernels import Kernel

_AT_ONCE = 2**14  # gas particles
# If the gas's kernels sum to less than this at a dust particle, it lies outside the gas and counts in part.
_LEAST_COVER = 0.1


def _stored(gas: Columns) -> list[Floats]:
    return [x for name, x in gas.items() if re.fullmatch(r"dustfrac_?\d*", name)]


def one_fluid_fractions(dump: Dump, gas: Columns) -> list[Floats]:
    return _stored(gas)[: dump.header.get("ndustsmall", 0)]


def _smoothed(dump: Dump, gas: Columns, itype: int, kernel: Kernel, period: Floats | None) -> Floats:
    """Smooth the dust particles onto the gas, normalised so that the gas receives exactly their mass."""
    from scipy.spatial import KDTree

    dust, gas_positions, h = dump.of_type(itype), positions(gas), gas["h"]
    density = np.zeros(len(h))
    if not len(dust["h"]):
        return density
    grains, volumes = positions(dust), (h / dump.header["hfact"]) ** 3
    tree = KDTree(grains if period is None else grains % period % period, boxsize=period)

    def pairs(start: int) -> tuple[Any, Any, Floats]:
        rows = np.arange(start, min(start + _AT_ONCE, len(h)))
        found = tree.query_ball_point(gas_positions[rows], kernel.radius * h[rows])
        i, j = np.repeat(rows, [len(row) for row in found]), np.concatenate(found).astype(int)
        offsets = gas_positions[i] - grains[j]
        if period is not None:
            offsets -= period * np.round(offsets / period)
        return i, j, kernel.weights(np.linalg.norm(offsets, axis=1), h[i])

    cover = np.zeros(len(grains))
    for i, j, weights in map(pairs, range(0, len(h), _AT_ONCE)):
        cover += np.bincount(j, weights * volumes[i], len(cover))
    masses = dump.masses(dust, itype) / np.maximum(cover, _LEAST_COVER)
    for i, j, weights in map(pairs, range(0, len(h), _AT_ONCE)):
        density += np.bincount(i, weights * masses[j], len(h))
    return density


def dust_densities(dump: Dump, gas: Columns, kernel: Kernel, period: Floats | None) -> list[Floats]:
    """The density of each dust species, in code units."""
    header, stored = dump.header, _stored(gas)
    total = dump.masses(gas, GAS) * (header["hfact"] / gas["h"]) ** 3
    densities = [fraction * total for fraction in one_fluid_fractions(dump, gas)]
    for k in range(header.get("ndustlarge", 0)):
        is_stored = not header.get("ndustsmall") and k < len(stored) and stored[k].any()
        itype = header.get("idust", 7) + k
        densities.append(stored[k] * total if is_stored else _smoothed(dump, gas, itype, kernel, period))
    return densities
