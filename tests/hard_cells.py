"""Models and random cells that test the full chemistry's convergence."""

import numpy as np
from helpers import FULL, FULL_MODELS, random_cells, random_photoionization

import yt_thermion as th


def _mixture(nanometres, mass_fractions, **keywords):
    return th.Model.full(grains=th.Grains((nanometres, "nm"), mass_fractions), **keywords)


HARD_MODELS = FULL_MODELS | {
    "1 and 100 nm": _mixture([1, 100], [0.01, 0.99]),
    "0.5 and 100 nm": _mixture([0.5, 100], [0.01, 0.99]),
    "0.5 nm, 5 nm and 10 um": _mixture([0.5, 5, 1e4], [0.001, 0.1, 0.9]),
    "0.7 nm, 2 nm and 1 um, refractory": _mixture([0.7, 2, 1e3], [1e-4, 1e-3, 1], evaporation=False),
    "PAHs and MRN": _mixture([0.5, *FULL.grains.radii.to_value("nm")], [0.05, *FULL.grains.mass_fractions]),
    "a power law from 0.5 nm": th.Model.full(grains=th.Grains.power_law((0.5, "nm"))),
}


def hard_cells(count, seed, with_inputs):
    """n_H, T, B and more inputs by keyword. `with_inputs` adds a dust temperature and an atomic fraction.

    A third of the cells span the whole range, a third are where dust matters, and a third where it emits.
    """
    rng = np.random.default_rng(seed)

    def powers(low, high):
        return 10 ** rng.uniform(low, high, count)

    def any_of(*choices):
        return np.choose(rng.integers(len(choices), size=count), choices)

    ranges = [(), ((0, 22), (1, 4.3)), ((4, 26), (2.6, 3.3))]
    kinds = [np.array(random_cells(count, 3 * seed + k + 1000, *limits)) for k, limits in enumerate(ranges)]
    n, T, B = any_of(*kinds)
    is_lit = rng.random(count) < 0.3
    rates = {name: rate * is_lit for name, rate in random_photoionization(count, seed).items()}
    inputs = {"ionization_rate": powers(-24, -10), "photoionization": rates}
    if with_inputs:
        near_the_gas = np.clip(T * powers(-1, 0.5), 1, 1e9)
        inputs["dust_temperature"] = any_of(near_the_gas, powers(0, 3.5), powers(1, 3.3), powers(0, 9))
        inputs["atomic_fraction"] = any_of(0, 1, rng.random(count), powers(-8, 0), 1 - powers(-8, 0))
    return n, T, B, inputs
