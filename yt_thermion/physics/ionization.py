"""The ionization equilibrium and the resistivities of arrays of cells."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.solved import SolvedCells
from yt_thermion.model import Model
from yt_thermion.physics.arguments import (
    check_signs_of_light,
    model_or_default,
    per_cell_arguments,
    read_inputs,
    registry_of,
)
from yt_thermion.physics.bad_cells import warn_of_bad_cells
from yt_thermion.physics.notes import note_limits_of_default
from yt_thermion.physics.results import Equilibrium, Resistivities
from yt_thermion.physics.shielding import is_shielded, shielded_cells

INVALID_CELLS = (
    "Density and temperature must be positive and finite, the magnetic field finite, and per-cell "
    "values finite, not negative, and within the documented limits (abundances sum to below 0.1)."
)


def solve(
    model: Model | None,
    given: dict[str, Any],
    threads: int | None,
    registry: Any = None,
    is_chunk: bool = False,
    bins: Sequence[int] = (),
) -> SolvedCells:
    """With the resistivities if a magnetic field is `given`, and the charges of `bins`.

    Where the cells are a chunk of a dataset, they may all be bad without that being a mistake.
    """
    chosen = model_or_default(model)
    if is_shielded(given.get("ionization_rate")):
        given["ionization_rate"] = shielded_cells(given["density"], given["temperature"], chosen, registry)
    inputs, shape = read_inputs(chosen, given, registry)
    if "photoionization" in inputs and not is_chunk:
        check_signs_of_light(chosen, inputs)
    solved = chemistry_of(chosen).solve(chosen, inputs, shape, threads, bins)
    if model is None:
        note_limits_of_default(solved)
    return solved


def _solve_arguments(arguments: Mapping[str, Any]) -> Equilibrium:
    given = per_cell_arguments(arguments)
    registry = registry_of(*given.values())
    solved = solve(arguments["model"], given, arguments["threads"], registry)
    warn_of_bad_cells(solved.bad_cells, math.prod(solved.shape), INVALID_CELLS)
    return Equilibrium(solved, registry)


def equilibrium(
    density: Any,
    temperature: Any,
    model: Model | None = None,
    *,
    ionization_rate: Any = None,
    dust_to_gas: Any = None,
    dust_densities: Any = None,
    abundances: Mapping[str, Any] | None = None,
    threads: int | None = None,
    photoionization: Mapping[str, Any] | None = None,
) -> Equilibrium:
    r"""Solve the ionization equilibrium of gas and dust in every cell.

    Each ion is made as fast as it is lost, grains collect as many electrons as ions, and
    :math:`n_i + \sum_s n_s + \sum_k n_k Z_k = n_e`. Inputs broadcast against each other.
    A quantity is a unyt or astropy quantity, or ``(value, "unit")``.

    Parameters
    ----------
    density : quantity
        A mass density, or the number density of hydrogen nuclei; its unit tells which.
    temperature : quantity or array
        A bare number is in kelvin.
    model : Model, optional
        By default the paper's; `Model.full` is for numbers that will be published.
    ionization_rate : quantity or array, optional
        Replaces the model's, cell by cell. A bare number is per second. It is per hydrogen
        nucleus, which is half the rate per H₂. "shielded" is the `cosmic_ray_rate` behind each
        cell's `jeans_column`.
    dust_to_gas : array, optional
        Replaces the model's, and is shared between bins as in ``model.grains``.
    dust_densities : quantity or list of quantities, optional
        A mass density for each bin of ``model.grains``, bins first. Excludes `dust_to_gas`.
    abundances : dict, optional
        Trace species' atoms per hydrogen nucleus, neutral and ionized, by name. In the full
        chemistry it sets the reservoir that never leaves the gas, which built-in species lack there,
        and leaves the solid one.
    threads : int, optional
        By default OMP_NUM_THREADS if it is set, else one under MPI, else every usable CPU.
        Results never depend on it.
    photoionization : dict, optional
        The rate at which light ionizes an atom of "C", "S" or "Si", as `photoionization` returns
        them. A bare number is per second, and a donor that is left out is dark. Full chemistry only.

    Warns
    -----
    InvalidCellWarning
        Once, with the number of cells whose values cannot be solved. Those give NaN.

    Examples
    --------
    >>> state = equilibrium((1e4, "cm**-3"), 10)
    >>> print(f"{state.electron_fraction.value:.3g}")
    6.59e-08
    """
    return _solve_arguments(locals())


def resistivities(
    density: Any,
    temperature: Any,
    magnetic_field: Any,
    model: Model | None = None,
    *,
    ionization_rate: Any = None,
    dust_to_gas: Any = None,
    dust_densities: Any = None,
    abundances: Mapping[str, Any] | None = None,
    threads: int | None = None,
    photoionization: Mapping[str, Any] | None = None,
) -> Resistivities:
    r"""The Ohmic, Hall and ambipolar resistivities in every cell (Marchand et al. 2016).

    .. math::

        \eta_O = \frac{c^2}{4\pi\sigma_O}, \quad
        \eta_H = \frac{c^2\sigma_H}{4\pi\sigma_\perp^2}, \quad
        \eta_A = \frac{c^2}{4\pi}\left(\frac{\sigma_P}{\sigma_\perp^2} - \frac{1}{\sigma_O}\right)

    `magnetic_field` is the field's strength, in gauss, tesla or any equivalent. Its sign is
    ignored, and where it is not finite only the Hall and ambipolar terms are NaN. The other
    arguments are those of `equilibrium`.

    Examples
    --------
    >>> eta = resistivities((1e4, "cm**-3"), 10, (14.3, "uG"))
    >>> print(f"{eta.ad.value:.3g} {eta.ad.units}")
    1.02e+20 cm**2/s
    """
    return Resistivities(_solve_arguments(locals()))
