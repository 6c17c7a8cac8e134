"""Choosing the few radii that stand for a model's bins.

Every sum over bins is of a function that is smooth in ln a. So a Gauss rule for the size
distribution serves, and its weights are positive: it is itself a model with fewer bins.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.solver.full.network import Sizes
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

_TOLERANCE = 5e-4
_MOST_RADII = 100
_STEEPEST = 6.0  # 1/2τ of the smallest bin when it starts to emit, up to which one rule serves
_PANEL_WIDTH = 0.46  # in ln a
_FEWEST_PANELS = 6  # a highly charged grain's tail is steep in a, however narrow the distribution
# Each rule is exact for polynomials in a^variable, weighted by n a^weight.
_VARIABLES, _WEIGHTS = (1e-3, -0.2, -0.4), (-1.0, 0.0, 1.0)


def _shapes(core: Floats, mantle: float, turns: Floats, emission_radius: float) -> tuple[Floats, Floats]:
    """Functions of radius like those that the chemistry sums, and the scale of each one's error."""
    radius = core + mantle
    size = radius / turns[0]
    relative = radius / turns[:, None]
    powers = [size**power for power in (-6, -4, -2, -1, 0, 1, 2)]
    powers.append(size**2 * np.exp(emission_radius / radius))
    powers += [size**power * np.exp(-emission_radius / radius) for power in (-6, -2)]
    powers.append((core / turns[0]) ** -1.5)  # a grain's speed
    # A second charge is gained, and the first is shared out, within a narrow range of τ.
    charged = 1 + 1 / (1 + np.exp(np.minimum(4 / relative - 4, 50)))
    shapes = [np.array(powers), charged, charged / size**2, charged * size]
    scales = list(shapes)
    for charge_power in (0, 0.5, 1):
        hall = relative ** (charge_power - 2)
        untied = size ** max(charge_power, 0.5) / (1 + hall**2)
        shapes += [untied * hall, untied]
        scales += [untied * hall, untied * (1 + hall)]
    return np.vstack(shapes), np.vstack(scales)


def _gauss_rules(x: Floats, measure: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Nodes and weights of one point, then two, and so on, by Lanczos's method."""
    basis = np.sqrt(measure / measure.sum())[None]
    while True:
        nodes, vectors = np.linalg.eigh((basis * x) @ basis.T)
        yield np.clip(nodes, x.min(), x.max()), measure.sum() * vectors[0] ** 2
        direction = x * basis[-1]
        for _ in range(2):
            direction -= (basis @ direction) @ basis
        basis = np.vstack([basis, direction / np.linalg.norm(direction)])


def _rules(core: Floats, number: Floats, variable: float, weight: float) -> Iterator[tuple[Floats, Floats]]:
    size = core / core.min()
    for nodes, weights in _gauss_rules((size**variable - 1) / variable, number * size**weight):
        node_size = (1 + variable * nodes) ** (1 / variable)
        yield node_size * core.min(), weights / node_size**weight


def _fewest_radii(
    core: Floats, number: Floats, mantle: float, emission_radius: float
) -> tuple[Floats, Floats]:
    """The smallest rule that sums every shape well enough; else the bins; or, for too many, none."""
    radius = core + mantle
    turns = np.exp(np.arange(math.log(radius.min()), math.log(radius.max()) + 1, 0.2))
    sums, scales = (values @ number for values in _shapes(core, mantle, turns, emission_radius))

    def error(rule: tuple[Floats, Floats]) -> float:
        misses = np.abs(_shapes(rule[0], mantle, turns, emission_radius)[0] @ rule[1] - sums)
        return float(np.nan_to_num(np.max(misses / scales), nan=np.inf))

    families = [_rules(core, number, *choice) for choice in itertools.product(_VARIABLES, _WEIGHTS)]
    for count in range(1, min(3 * len(np.unique(core)) // 4, _MOST_RADII) + 1):
        rules = [next(family) for family in families]
        errors = list(map(error, rules))
        # A short rule has no other terms to dilute its error, and is cheap to lengthen.
        if min(errors) < _TOLERANCE * min(count / 10, 1) ** 7:
            return rules[np.argmin(errors)]
    return (core, number) if len(core) <= _MOST_RADII else (core[:0], number[:0])


def _panel_ends(place: Floats) -> list[int]:
    ends, width = [0], min(_PANEL_WIDTH, np.ptp(place) / _FEWEST_PANELS)
    while ends[-1] < len(place):
        ends.append(int(np.searchsorted(place, place[ends[-1]] + width, side="right")))
    return ends


def sizes_for(
    core: Floats, number: Floats, mantle: float, bulk_density: float, emission_kelvin: float, per_cell: bool
) -> Sizes:
    """`emission_kelvin` is the least temperature at which grains give off anything that counts."""
    # Emission goes as exp(1/2τ). Where that is steep, only the very smallest bins count, and each by itself.
    smallest = float(core.min() + mantle)
    steepness = 1 / (2 * TAU_PER_CM_KELVIN * emission_kelvin * smallest)
    order = np.argsort(core, kind="stable")
    drop = steepness * (1 - smallest / (core[order] + mantle))
    ends = _panel_ends(np.log(core[order]) + 10 * np.log1p(np.minimum(drop, 1e3) / 25))
    rule = core[:0], number[:0]
    if not per_cell and steepness < _STEEPEST:
        with np.errstate(all="ignore"):
            rule = _fewest_radii(core[number > 0], number[number > 0], mantle, steepness * smallest)
    elif not per_cell and len(core) <= _MOST_RADII:
        rule = core[number > 0], number[number > 0]
    return Sizes(
        core_radius=np.array(rule[0]),
        number=np.array(rule[1]),
        order=order.astype(np.int64),
        panel_ends=np.array(ends, dtype=np.int64),
        bin_log_core=np.log(core),
        smallest_radius=smallest,
        mantle=mantle,
        bulk_density=bulk_density,
        slots=len(rule[0]) or int(np.minimum(np.diff(ends), 2).sum()),
    )
