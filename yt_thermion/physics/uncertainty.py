"""`uncertainty`: how far the resistivities of arrays of cells depend on the inputs that nobody knows."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import unyt

from yt_thermion.model import Ensemble, Model, model_or_default
from yt_thermion.model.ensemble import ensemble_or_default
from yt_thermion.physics import notes
from yt_thermion.physics.arguments import per_cell_arguments, registry_of
from yt_thermion.physics.ionization import solver_inputs, warn_of_failures
from yt_thermion.physics.percentiles import EnsembleSolver, Spread
from yt_thermion.physics.results import summary
from yt_thermion.quantities import with_unit
from yt_thermion.tables.outputs import OUTPUTS, UNCERTAIN


class Percentiles(NamedTuple):
    """The 16th, 50th and 84th percentiles over an ensemble's members."""

    low: unyt.unyt_array
    median: unyt.unyt_array
    high: unyt.unyt_array


class Uncertainty:
    """The spread of the results over an ensemble, as `uncertainty` returns it.

    The first four attributes each have ``low``, ``median`` and ``high``: the 16th, 50th and 84th percentiles
    over the members. Each array has the inputs' shape, and is NaN in a bad cell.

    Examples
    --------
    >>> from yt_thermion import uncertainty
    >>> result = uncertainty((1e4, "cm**-3"), 10, (14.3, "uG"))
    >>> bool(result.ad.low < result.ad.median < result.ad.high)
    True
    """

    ohm: Percentiles
    """The Ohmic resistivity, in cm²/s."""
    hall: Percentiles
    """The Hall resistivity, signed, in cm²/s."""
    ad: Percentiles
    """The ambipolar resistivity, in cm²/s."""
    electron_fraction: Percentiles
    """Free electrons per hydrogen nucleus."""
    dominant_confidence: unyt.unyt_array
    """The share of the members in which the largest resistivity is the same one as in the model itself."""

    def __init__(self, spread: Spread, registry: Any) -> None:
        self.ohm, self.hall, self.ad, self.electron_fraction = (
            Percentiles._make(
                with_unit(row, OUTPUTS[name].unit, registry) for row in spread.percentiles[name]
            )
            for name in UNCERTAIN
        )
        self.dominant_confidence = with_unit(spread.dominant_confidence, "dimensionless", registry)

    def __repr__(self) -> str:
        *spreads, confidence = vars(self).items()
        arrays = {f"{name}.{level}": x for name, spread in spreads for level, x in spread._asdict().items()}
        return summary("Uncertainty", arrays | dict([confidence]))


def uncertainty(
    density: Any,
    temperature: Any,
    magnetic_field: Any,
    model: Model | None = None,
    ensemble: Ensemble | None = None,
    *,
    ionization_rate: Any = None,
    dust_to_gas: Any = None,
    dust_densities: Any = None,
    abundances: Mapping[str, Any] | None = None,
    threads: int | None = None,
    photoionization: Mapping[str, Any] | None = None,
    dust_temperature: Any = None,
    atomic_fraction: Any = None,
) -> Uncertainty:
    """Find the range of the resistivities and the electron fraction over an ensemble of plausible inputs.

    Every cell is solved for each member, so this takes as long as that many calls of `resistivities`. Only
    the percentiles are kept. They measure how little the inputs are known, and not the errors of the model.

    Parameters
    ----------
    density, temperature, magnetic_field, model
        As in `resistivities`.
    ensemble : Ensemble, optional
        The inputs to vary and their ranges; by default ``Ensemble()``.
    ionization_rate, dust_to_gas, dust_densities, abundances, threads, photoionization : optional
        As in `equilibrium`. The ensemble's factors multiply the rate and the dust.
    dust_temperature, atomic_fraction : optional
        As in `equilibrium`.

    Returns
    -------
    Uncertainty
        The percentiles of each resistivity and of the electron fraction, and the confidence in the dominant
        effect.

    Raises
    ------
    ValueError, TypeError
        As `resistivities` does, and if a range that you gave the ensemble does not apply.

    Warns
    -----
    InvalidCellWarning
        Once, with the number of cells that cannot be solved for some member. Those give NaN.

    See Also
    --------
    add_uncertainty, resistivities

    Examples
    --------
    In dust-free gas, n_e goes as the square root of the ionization rate:

    >>> unknowns = Ensemble(size=256, ionization_factor=(0.01, 100))
    >>> result = uncertainty((1e4, "cm**-3"), 10, (10, "uG"), Model(species=(), dust_to_gas=0), unknowns)
    >>> print(f"{(result.electron_fraction.high / result.electron_fraction.low).value:.0f}")
    23
    """
    given = per_cell_arguments(locals())
    chosen, registry = model_or_default(model), registry_of(*given.values())
    solver = EnsembleSolver(ensemble_or_default(ensemble), model, dust_densities is not None)
    inputs, shape = solver_inputs(chosen, given, registry, is_chunk=False)
    spread = solver.solve(inputs, shape, threads)
    for note in sorted(spread.notes.values()):
        notes.log(note)
    warn_of_failures(spread.bad_cells, shape)
    return Uncertainty(spread, registry)
