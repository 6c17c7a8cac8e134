"""Choosing the few representative radii that stand for a model's size bins.

Every sum over bins is of a function that is smooth in ln a, so Gaussian quadrature over the size distribution
is accurate. Its weights are positive, so the rule is itself a size distribution with fewer bins.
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
_STEEPEST = 6.0  # the largest 1/2τ, in the smallest bin as it starts to emit, for which one rule is accurate
_PANEL_WIDTH = 0.46  # in ln a
_FEWEST_PANELS = 6  # the tail of high charges is steep in a, however narrow the size distribution
# Each rule is exact for polynomials in a^variable, weighted by n a^weight.
_VARIABLES, _WEIGHTS = (1e-3, -0.2, -0.4), (-1.0, 0.0, 1.0)


def _test_functions(
    core: Floats, mantle: float, transitions: Floats, emission_radius: float
) -> tuple[Floats, Floats]:
    """Test functions of radius, like those that the chemistry sums, and the scale of each one's error.

    `transitions` are radii at which a function may change its behaviour, such as where τ or b passes 1.
    """
    radius = core + mantle
    size = radius / transitions[0]
    relative = radius / transitions[:, None]
    powers = [size**power for power in (-6, -4, -2, -1, 0, 1, 2)]
    powers.append(size**2 * np.exp(emission_radius / radius))
    powers += [size**power * np.exp(-emission_radius / radius) for power in (-6, -2)]
    powers.append((core / transitions[0]) ** -1.5)  # a grain's speed
    # Within a narrow range of τ, grains gain a second charge and the first spreads over the sizes.
    charged = 1 + 1 / (1 + np.exp(np.minimum(4 / relative - 4, 50)))
    functions = [np.array(powers), charged, charged / size**2, charged * size]
    scales = list(functions)
    for charge_power in (0, 0.5, 1):
        hall = relative ** (charge_power - 2)
        unmagnetized = size ** max(charge_power, 0.5) / (1 + hall**2)
        functions += [unmagnetized * hall, unmagnetized]
        scales += [unmagnetized * hall, unmagnetized * (1 + hall)]
    return np.vstack(functions), np.vstack(scales)


def _gauss_rules(x: Floats, measure: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Yield the nodes and weights of the Gaussian rules of 1, 2, ... points, by the Lanczos method."""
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
    """The rule with the fewest radii that sums every test function within the tolerance.

    Failing that, it is the bins themselves, or empty if they are too many.
    """
    radius = core + mantle
    transitions = np.exp(np.arange(math.log(radius.min()), math.log(radius.max()) + 1, 0.2))
    sums, scales = (values @ number for values in _test_functions(core, mantle, transitions, emission_radius))

    def error(rule: tuple[Floats, Floats]) -> float:
        differences = np.abs(
            _test_functions(rule[0], mantle, transitions, emission_radius)[0] @ rule[1] - sums
        )
        return float(np.nan_to_num(np.max(differences / scales), nan=np.inf))

    families = [_rules(core, number, *choice) for choice in itertools.product(_VARIABLES, _WEIGHTS)]
    for count in range(1, min(3 * len(np.unique(core)) // 4, _MOST_RADII) + 1):
        rules = [next(family) for family in families]
        errors = list(map(error, rules))
        # Ask more of a short rule: no other terms dilute its error, and one more radius costs little.
        if min(errors) < _TOLERANCE * min(count / 10, 1) ** 7:
            return rules[np.argmin(errors)]
    return (core, number) if len(core) <= _MOST_RADII else (core[:0], number[:0])


def _panel_ends(coordinate: Floats) -> list[int]:
    ends, width = [0], min(_PANEL_WIDTH, np.ptp(coordinate) / _FEWEST_PANELS)
    while ends[-1] < len(coordinate):
        ends.append(int(np.searchsorted(coordinate, coordinate[ends[-1]] + width, side="right")))
    return ends


def sizes_for(
    core: Floats, number: Floats, mantle: float, bulk_density: float, emission_kelvin: float, per_cell: bool
) -> Sizes:
    """Choose the radii for bins with these core radii and numbers of grains.

    `emission_kelvin` is the lowest temperature at which emission from grains matters. With `per_cell`, each
    cell has its own size distribution, so no fixed rule is made.
    """
    # Emission goes as exp(1/2τ). Where that is steep the smallest bins dominate, so each gets its own panel.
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
