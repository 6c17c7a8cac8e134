"""The ionization equilibrium and the resistivities of arrays of cells."""

import math
from collections.abc import Mapping
from typing import Any

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.solved import FAILURES, Expected, SolvedCells
from yt_thermion.engine.driver import BadCells
from yt_thermion.errors import keyword
from yt_thermion.model import Model, model_or_default
from yt_thermion.physics import notes
from yt_thermion.physics.arguments import (
    check_photoionization_signs,
    per_cell_arguments,
    read_inputs,
    registry_of,
)
from yt_thermion.physics.bad_cells import warn_of_bad_cells
from yt_thermion.physics.results import Equilibrium, Resistivities
from yt_thermion.physics.shielding import is_shielded, shielded_cells
from yt_thermion.solver.layout import Columns
from yt_thermion.tables.inputs import AS_THE_GAS

_NOTHING_MORE = Expected()


def solver_inputs(
    model: Model, given: dict[str, Any], registry: Any, is_chunk: bool
) -> tuple[Columns, tuple[int, ...]]:
    """As `read_inputs`, after any word such as "shielded" has been turned into values."""
    if is_shielded(given.get("ionization_rate")):
        given["ionization_rate"] = shielded_cells(given["density"], given["temperature"], model, registry)
    if isinstance(word := given.get("dust_temperature"), str):
        if word != AS_THE_GAS:
            raise ValueError(
                f'{keyword("dust_temperature", word)} is not understood. Pass kelvin, or "{AS_THE_GAS}".'
            )
        given["dust_temperature"] = given["temperature"]
    inputs, shape = read_inputs(model, given, registry)
    if "photoionization" in inputs and not is_chunk:
        check_photoionization_signs(model, inputs)
    return inputs, shape


def solve(
    model: Model | None,
    given: dict[str, Any],
    threads: int | None,
    registry: Any = None,
    is_chunk: bool = False,
    expected: Expected = _NOTHING_MORE,
) -> SolvedCells:
    """Solve the cells, with the resistivities if a magnetic field is `given`, and anything else `expected`.

    One chunk of a dataset may hold nothing but bad cells, so with `is_chunk` that is no error.
    """
    chosen = model_or_default(model)
    inputs, shape = solver_inputs(chosen, given, registry, is_chunk)
    solved = chemistry_of(chosen).solve(chosen, inputs, shape, threads, expected)
    if model is None:
        notes.log(notes.note_on_default(solved, notes.logged))
    if not is_chunk:
        notes.log(notes.note_on_dust(solved, inputs.get("dust_temperature", [None])[0], notes.logged))
    return solved


def warn_of_failures(bad_cells: BadCells, shape: tuple[int, ...]) -> None:
    for status, count in sorted(bad_cells.items()):
        warn_of_bad_cells(count, math.prod(shape), FAILURES[status])


def _solve_arguments(arguments: Mapping[str, Any]) -> Equilibrium:
    given = per_cell_arguments(arguments)
    registry = registry_of(*given.values())
    solved = solve(arguments["model"], given, arguments["threads"], registry)
    warn_of_failures(solved.bad_cells, solved.shape)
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
    dust_temperature: Any = None,
    atomic_fraction: Any = None,
) -> Equilibrium:
    r"""Solve the ionization equilibrium of gas and dust in every cell.

    Each ion is made as fast as it is lost, the grains' charges are steady, and the whole is neutral
    (Eq. 21 of Marchand et al. 2022):

    .. math:: n_i + \sum_s n_s + \sum_k n_k Z_k = n_e

    Here :math:`n_i` is the number density of the molecular ion, :math:`n_s` that of the ions of species
    :math:`s`, :math:`n_e` that of the electrons, and :math:`n_k` that of the grains in bin :math:`k`, whose
    mean charge is :math:`Z_k`.

    The inputs broadcast against each other. A quantity is a unyt or astropy quantity, or ``(value, "unit")``.

    Parameters
    ----------
    density : quantity
        The mass density, or the number density n_H of hydrogen nuclei; its unit tells which.
    temperature : quantity or array
        The gas temperature. A bare number is in kelvin.
    model : Model, optional
        By default the paper's; `Model.full` is for numbers that will be published.
    ionization_rate : quantity, array or "shielded", optional
        Replaces the model's ζ, cell by cell. A bare number is per second. It is per hydrogen nucleus, which
        is half the rate per H₂. "shielded" is the `cosmic_ray_rate` behind each cell's `jeans_column`.
    dust_to_gas : array, optional
        Replaces the model's mass ratio. The dust is shared between bins as in ``model.grains``.
    dust_densities : quantity or list of quantities, optional
        The mass density in each bin of ``model.grains``, with bins along the first axis. It cannot be given
        with `dust_to_gas`.
    abundances : dict, optional
        Each trace species' atoms and ions per hydrogen nucleus, by name. In the full chemistry this is the
        part that never condenses, which is zero for the built-in species; the solid part is unchanged.
    threads : int, optional
        By default OMP_NUM_THREADS if it is set, else one under MPI, else every usable CPU.
        Results never depend on it.
    photoionization : dict, optional
        The rate at which ultraviolet light ionizes an atom of "C", "S" or "Si", as `photoionization` returns
        them. A bare number is per second, and a missing rate is zero. It needs the full chemistry.
    dust_temperature : quantity, array or "gas", optional
        The grains' own temperature, which sets their evaporation and what they emit. A bare number is in
        kelvin. By default it is the gas's, and a line is logged if some gas is above 700 K and below 1e10
        cm⁻³, where dust is usually far colder. "gas" says that the two are equal. It needs the full
        chemistry.
    atomic_fraction : array, optional
        The share of the neutral hydrogen nuclei that are atoms and not in H₂, from 0 to 1. By default it is
        that of thermal dissociation, which misses the atoms that light makes in cool gas. It needs the full
        chemistry, with the species "H".

    Returns
    -------
    Equilibrium
        The electron fraction, the ions' abundances and the grains' charges, in the inputs' common shape.

    Raises
    ------
    ValueError
        If an input has the wrong unit or none, if the shapes do not broadcast, or if the model cannot take
        an input.
    TypeError
        If `model` is not a `Model`, or an input is not numeric.

    Warns
    -----
    InvalidCellWarning
        Once, with the number of cells that cannot be solved. Those give NaN.

    See Also
    --------
    resistivities, add_fields

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27, Eqs. 18, 21, 22 and 24.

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
    dust_temperature: Any = None,
    atomic_fraction: Any = None,
) -> Resistivities:
    r"""Compute the Ohmic, Hall and ambipolar resistivities in every cell.

    .. math::

        \eta_O = \frac{c^2}{4\pi\sigma_O}, \quad
        \eta_H = \frac{c^2\sigma_H}{4\pi\sigma_\perp^2}, \quad
        \eta_A = \frac{c^2}{4\pi}\left(\frac{\sigma_P}{\sigma_\perp^2} - \frac{1}{\sigma_O}\right)

    Here :math:`c` is the speed of light. :math:`\sigma_O`, :math:`\sigma_H` and :math:`\sigma_P` are the
    parallel, Hall and Pedersen conductivities of the electrons, ions and grains that `equilibrium` finds,
    and :math:`\sigma_\perp^2 = \sigma_H^2 + \sigma_P^2`. The full chemistry also allows for the neutral
    fraction and for collisions between electrons and ions.

    Parameters
    ----------
    density, temperature
        As in `equilibrium`.
    magnetic_field : quantity
        The field's strength, in gauss, tesla or any equivalent. Its sign is ignored. Where it is not finite,
        only the Hall and ambipolar resistivities are NaN.
    model, ionization_rate, dust_to_gas, dust_densities, abundances, threads, photoionization : optional
        As in `equilibrium`.
    dust_temperature, atomic_fraction : optional
        As in `equilibrium`.

    Returns
    -------
    Resistivities
        Its ``ohm``, ``hall`` and ``ad`` are in cm²/s, and its ``equilibrium`` is the ionization behind them.

    Raises
    ------
    ValueError, TypeError
        As `equilibrium` does.

    Warns
    -----
    InvalidCellWarning
        Once, with the number of cells that cannot be solved. Those give NaN.

    See Also
    --------
    equilibrium, add_fields

    References
    ----------
    Marchand, Masson, Chabrier et al. 2016, A&A 592, A18, for the conductivities.

    Pinto & Galli 2008, A&A 484, 17, for the rates of momentum transfer.

    Pandey & Wardle 2008, MNRAS 385, 2269, for the neutral fraction.

    Examples
    --------
    >>> eta = resistivities((1e4, "cm**-3"), 10, (14.3, "uG"))
    >>> print(f"{eta.ad.value:.3g} {eta.ad.units}")
    1.02e+20 cm**2/s
    """
    return Resistivities(_solve_arguments(locals()))
