"""Checks on the inputs of the closed formulae, which turn a bad cell into NaN and warn."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from yt_thermion.arrays import Floats
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.engine.lanes import equation
from yt_thermion.errors import InvalidCellWarning, on_fake_data, warn
from yt_thermion.model import Model
from yt_thermion.quantities import MASS_DENSITY, NUMBER_DENSITY, measure


def warn_of_bad_cells(count: int, cells: int, failure: str) -> None:
    if count and not on_fake_data():
        warn(f"{count} of {cells} cells {failure}", InvalidCellWarning)


def warn_of_nan(values: Floats, needs: str) -> None:
    warn_of_bad_cells(int(np.isnan(values).sum()), values.size, f"cannot be solved and give NaN. {needs}")


@equation
def positive(values: Floats) -> Floats:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


@equation
def at_least_zero(values: Floats) -> Floats:
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def refuse_all_negative(values: NDArray[Any], name: str, hint: str) -> None:
    """One negative value is a bad cell. If all are negative, the user passed the wrong thing."""
    if values.size and np.all(values < 0) and not on_fake_data():
        raise ValueError(f"{name} must not be negative; got {values.flat[0]:g}. {hint}")


def not_negative(values: Floats, name: str, hint: str) -> Floats:
    refuse_all_negative(values, name, hint)
    return at_least_zero(values)


def mass_density(density: Any, model: Model, registry: Any) -> Floats:
    """The mass density in g/cm³, from a mass density or from n_H."""
    found = measure(density, "density", MASS_DENSITY, NUMBER_DENSITY, registry=registry)
    per_hydrogen = model.mass_per_hydrogen * HYDROGEN_MASS
    return positive(found.converted() * (1 if found.kind == MASS_DENSITY else per_hydrogen))


def common_shape(**arrays: Floats) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"The inputs' shapes do not broadcast together: {listed}.") from None
