"""The arguments of the array functions, checked and brought to the solver's terms."""

import sys
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yt_thermion.chemistry.network import donor_names, trace_species
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.engine.driver import Column
from yt_thermion.model import Model
from yt_thermion.model.donors import DONORS
from yt_thermion.physics.bad_cells import refuse_all_negative
from yt_thermion.quantities import (
    MAGNETIC_FIELD,
    MASS_DENSITY,
    NUMBER,
    NUMBER_DENSITY,
    RATE,
    TEMPERATURE,
    Kind,
    is_value_with_unit,
    measure,
)
from yt_thermion.solver.block import Inputs

DEFAULT_MODEL = Model()
PHOTOIONIZATION = RATE._replace(example='(3e-10, "1/s")')
_DARK = Column(np.asarray(0.0))


def model_or_default(model: Model | None) -> Model:
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a th.Model, such as th.Model(), or None; got {model!r:.60}.")
    return DEFAULT_MODEL if model is None else model


def registry_of(*quantities: Any) -> Any:
    """The first unit registry among the arguments, which knows their dataset's code units."""
    for quantity in quantities:
        registry = getattr(getattr(quantity, "units", None), "registry", None)
        if registry is not None and "code_length" in registry.lut:
            return registry
    return None


def hydrogen_density(density: Any, model: Model, registry: Any = None) -> Column:
    values, scale, kind = measure(density, "density", MASS_DENSITY, NUMBER_DENSITY, registry=registry)
    return Column(
        values, scale / (model.mass_per_hydrogen * HYDROGEN_MASS) if kind == MASS_DENSITY else scale
    )


def check_abundance_names(model: Model, abundances: Any) -> None:
    if not isinstance(abundances, Mapping):
        raise TypeError(f'abundances must be a dict such as {{"K": 2.2e-10}}; got {abundances!r:.60}.')
    names = [species.name for species in trace_species(model)]
    for name in abundances:
        if name not in names:
            expected = ", ".join(map(repr, names)) or "none"
            raise ValueError(
                f"abundances has {name!r}, which is not a trace species of the model. Expected: {expected}."
            )


def check_light_is_modelled(model: Model) -> None:
    if model.chemistry != "full":
        raise ValueError(
            "photoionization needs the full chemistry, since the paper's model has no atoms for light to "
            "ionize. Pass th.Model.full() as the model, or leave photoionization out."
        )


def check_donor_names(model: Model, rates: Any) -> None:
    if not isinstance(rates, Mapping):
        raise TypeError(
            f'photoionization must be a dict of rates such as {{"C": 3e-10}}, as th.photoionization returns; '
            f"got {rates!r:.60}."
        )
    donors = donor_names(model)
    for name in rates:
        if name in DONORS and name not in donors:
            raise ValueError(
                f"photoionization has {name!r}, but the model's own species of that name takes the donor's "
                "place, and light does not ionize it. Leave that rate out, or rename the species."
            )
        if name not in donors:
            raise ValueError(
                f"photoionization has {name!r}, which is not a donor. "
                f"Expected any of {', '.join(map(repr, DONORS))}."
            )


def rate_label(donor: str) -> str:
    return f'photoionization["{donor}"]'


def check_rate_sign(donor: str, values: NDArray[Any]) -> None:
    refuse_all_negative(values, rate_label(donor), "Pass the rate itself, not its logarithm; 0 is dark.")


def check_dust(model: Model, dust_to_gas: Any, bins_given: int) -> None:
    if dust_to_gas is not None:
        raise ValueError("Expected dust_densities or dust_to_gas, not both: each sets the amount of dust.")
    if bins_given != len(model.grains):
        raise ValueError(
            f"dust_densities has {bins_given} bins along its first axis. Expected {len(model.grains)}, "
            "one for each bin "
            "of model.grains; describe your own bins with th.Grains(radii, mass_fractions)."
        )


def _dust_bins(dust_densities: Any, registry: Any) -> list[Column]:
    if isinstance(dust_densities, list | tuple) and not is_value_with_unit(dust_densities):
        return [
            Column(*measure(one, "dust_densities", MASS_DENSITY, registry=registry)[:2])
            for one in dust_densities
        ]
    values, scale, _ = measure(dust_densities, "dust_densities", MASS_DENSITY, registry=registry)
    return [Column(np.asarray(row), scale) for row in np.atleast_1d(values)]


def _check_named_axes(given: dict[str, Any]) -> None:
    """xarray matches axes by name, and we by position from the last."""
    arrays = {name: value[0] if is_value_with_unit(value) else value for name, value in given.items()}
    named = {
        name: value.dims
        for name, value in arrays.items()
        if hasattr(value, "set_dims") or hasattr(value, "variable")
    }
    longest: tuple[str, ...] = max(named.values(), key=len, default=())
    if any(axes != longest[len(longest) - len(axes) :] for axes in named.values()):
        raise ValueError(
            f"The inputs' named axes do not line up: {named}. Pass them through xarray.broadcast first."
        )


@lru_cache(maxsize=64)
def _columns_of(model: Model) -> tuple[Column, Column, dict[str, Column]]:
    """Its ζ, dust-to-gas ratio and abundances."""
    traces = {one.name: Column(np.asarray(one.abundance)) for one in trace_species(model)}
    return Column(np.asarray(model.ionization_rate)), Column(np.asarray(model.dust_to_gas)), traces


def read_inputs(model: Model, given: dict[str, Any], registry: Any) -> tuple[Inputs, tuple[int, ...]]:
    """The solver's inputs and their common shape, from the array functions' arguments by name."""
    shapes: dict[str, tuple[int, ...]] = {}

    def column(name: str, value: Any, kind: Kind, default: Column | None = None) -> Column:
        if value is None and default is not None:
            return default
        values, scale, _ = measure(value, name, kind, registry=registry)
        shapes[name] = values.shape
        return Column(values, scale)

    rate, dust_to_gas, traces = _columns_of(model)
    if (abundances := given["abundances"]) is not None:
        check_abundance_names(model, abundances)
        traces = {
            name: column(f'abundances["{name}"]', abundances.get(name), NUMBER, default)
            for name, default in traces.items()
        }
    light = []
    if (rates := given["photoionization"]) is not None:
        check_light_is_modelled(model)
        check_donor_names(model, rates)
        light = [
            column(rate_label(name), rates.get(name), PHOTOIONIZATION, _DARK) for name in donor_names(model)
        ]
    if "xarray" in sys.modules:
        _check_named_axes({**given, **(abundances or {}), **(rates or {})})
    density = hydrogen_density(given["density"], model, registry)
    shapes["density"] = density.values.shape
    dust = []
    if given["dust_densities"] is not None:
        dust = _dust_bins(given["dust_densities"], registry)
        check_dust(model, given["dust_to_gas"], len(dust))
        for shape, k in {one.values.shape: k for k, one in enumerate(dust)}.items():
            shapes[f"dust_densities[{k}]"] = shape
    inputs = Inputs(
        density,
        column("temperature", given["temperature"], TEMPERATURE),
        column("magnetic_field", given["magnetic_field"], MAGNETIC_FIELD)
        if "magnetic_field" in given
        else None,
        column("ionization_rate", given["ionization_rate"], RATE, rate),
        column("dust_to_gas", given["dust_to_gas"], NUMBER, dust_to_gas),
        list(traces.values()),
        dust,
        light,
    )
    if len(distinct := set(shapes.values()) - {()}) < 2:
        return inputs, distinct.pop() if distinct else ()
    try:
        return inputs, np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"The inputs' shapes do not broadcast together: {listed}.") from None
