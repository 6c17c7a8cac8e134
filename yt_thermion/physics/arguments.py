"""The arguments of the array functions, checked and converted to the solver's inputs."""

import sys
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.members import donor_names, members, trace_species
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.engine.driver import Column
from yt_thermion.errors import hint, keyword
from yt_thermion.model import Model
from yt_thermion.model.donors import DONORS
from yt_thermion.physics.bad_cells import refuse_all_negative
from yt_thermion.quantities import MASS_DENSITY, NUMBER_DENSITY, is_value_with_unit, measure
from yt_thermion.solver.layout import Columns
from yt_thermion.tables.inputs import INPUTS, CellInput

_ZERO = Column(np.asarray(0.0))


def per_cell_arguments(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the per-cell inputs from a public function's `locals()`, less optional ones that are None."""
    return {
        name: arguments[name]
        for name, one in INPUTS.items()
        if name in arguments and (arguments[name] is not None or one.default == "required")
    }


def registry_of(*quantities: Any) -> Any:
    """The first unit registry among the arguments, which knows their dataset's code units."""
    for quantity in quantities:
        registry = getattr(quantity.units, "registry", None) if hasattr(quantity, "units") else None
        if registry is not None and "code_length" in registry.lut:
            return registry
    return None


def hydrogen_density(density: Any, model: Model, registry: Any = None) -> Column:
    values, scale, kind = measure(density, "density", MASS_DENSITY, NUMBER_DENSITY, registry=registry)
    return Column(
        values, scale / (model.mass_per_hydrogen * HYDROGEN_MASS) if kind == MASS_DENSITY else scale
    )


def label_of(name: str, member: str) -> str:
    """How a message names one item of an argument that is a dict."""
    return f'{name}["{member}"]'


def check_is_modelled(model: Model, name: str, label: str = "") -> None:
    """Refuse an input that the model has no use for. The message calls it `label`, by default its keyword."""
    if chemistry_of(model).takes(model, name):
        return
    one, argument = INPUTS[name], label or keyword(name).removesuffix("=")
    if name not in chemistry_of(model).inputs:
        use_full = hint("Pass th.Model.full() as the model", "Pass --full")
        raise ValueError(
            f"{argument} needs the full chemistry, since {one.lacking}. {use_full}, or leave {argument} out."
        )
    raise ValueError(
        f'{argument} needs the species "{one.species}", which this model lacks. Add it to '
        f"{keyword('species').removesuffix('=')}, or leave {argument} out."
    )


def _check_species_names(model: Model, name: str, given: Any) -> None:
    if not isinstance(given, Mapping):
        raise TypeError(f'{name} must be a dict such as {{"K": 2.2e-10}}; got {given!r:.60}.')
    known = members(model, "trace species")
    for species in given:
        if species not in known:
            expected = ", ".join(map(repr, known)) or "none"
            raise ValueError(
                f"{name} has {species!r}, which is not a trace species of the model. Expected: {expected}."
            )


def _check_donor_names(model: Model, name: str, given: Any) -> None:
    if not isinstance(given, Mapping):
        raise TypeError(
            f'{name} must be a dict of rates such as {{"C": 3e-10}}, as th.photoionization returns; '
            f"got {given!r:.60}."
        )
    known = donor_names(model)
    for donor in given:
        if donor in DONORS and donor not in known:
            raise ValueError(
                f"{name} has {donor!r}, but the model's own species of that name takes the donor's "
                "place, and is not photoionized. Leave that rate out, or rename the species."
            )
        if donor not in known:
            raise ValueError(
                f"{name} has {donor!r}, which is not a donor. Expected any of {', '.join(map(repr, DONORS))}."
            )


def check_names(model: Model, name: str, given: Any) -> None:
    """Check the keys of an argument that is a dict by species or by donor."""
    (_check_donor_names if INPUTS[name].per == "donor" else _check_species_names)(model, name, given)


def check_photoionization_signs(model: Model, inputs: Columns) -> None:
    for donor, rate in zip(donor_names(model), inputs.get("photoionization", ()), strict=False):
        advice = "Pass the rate itself, not its logarithm; 0 is no ultraviolet."
        refuse_all_negative(rate.values, label_of("photoionization", donor), advice)


def check_dust(model: Model, dust_to_gas: Any, bins_given: int) -> None:
    if dust_to_gas is not None:
        raise ValueError("Expected dust_densities or dust_to_gas, not both: each sets the amount of dust.")
    if bins_given != len(model.grains):
        raise ValueError(
            f"dust_densities has {bins_given} bins along its first axis. Expected {len(model.grains)}, "
            "one for each bin of model.grains; describe your own bins with th.Grains(radii, mass_fractions)."
        )


def _check_named_axes(given: Mapping[str, Any]) -> None:
    """xarray matches axes by name, but we match them by position from the last, as numpy does."""
    named = {}
    for name, argument in given.items():
        for key, value in argument.items() if isinstance(argument, Mapping) else [(name, argument)]:
            array = value[0] if is_value_with_unit(value) else value
            if hasattr(array, "set_dims") or hasattr(array, "variable"):
                named[key] = array.dims
    longest: tuple[str, ...] = max(named.values(), key=len, default=())
    if any(axes != longest[len(longest) - len(axes) :] for axes in named.values()):
        raise ValueError(
            f"The inputs' named axes do not line up: {named}. Pass them through xarray.broadcast first."
        )


@lru_cache(maxsize=64)
def model_defaults(model: Model) -> Columns:
    """The values that the model gives the inputs which a call leaves out."""

    def values(one: CellInput) -> list[Any]:
        if one.per == "trace species":
            return [species.abundance for species in trace_species(model)]
        return [getattr(model, one.name)]

    return {
        name: [Column(np.asarray(value)) for value in values(one)]
        for name, one in INPUTS.items()
        if one.default == "model"
    }


class _Reader:
    """Turns each argument into columns, and keeps their shapes for the check that they broadcast."""

    def __init__(self, model: Model, given: Mapping[str, Any], registry: Any) -> None:
        self._model, self._given, self._registry = model, given, registry
        self._shapes: dict[str, tuple[int, ...]] = {}

    def _column(self, one: CellInput, label: str, value: Any) -> Column:
        if one.name == "density":
            column = hydrogen_density(value, self._model, self._registry)
        else:
            values, scale, _ = measure(value, label, one.kind, registry=self._registry)
            column = Column(values, scale)
        if column.values.ndim:
            self._shapes[label] = column.values.shape
        return column

    def _by_name(self, one: CellInput, given: Any) -> list[Column]:
        check_names(self._model, one.name, given)
        defaults = model_defaults(self._model).get(one.name)
        return [
            self._column(one, label_of(one.name, member), given[member])
            if given.get(member) is not None
            else (defaults[row] if defaults else _ZERO)
            for member, row in members(self._model, one.per).items()
        ]

    def _by_bin(self, one: CellInput, given: Any) -> list[Column]:
        if isinstance(given, list | tuple) and not is_value_with_unit(given):
            found = [measure(item, one.name, one.kind, registry=self._registry) for item in given]
            columns = [Column(values, scale) for values, scale, _ in found]
        else:
            values, scale, _ = measure(given, one.name, one.kind, registry=self._registry)
            columns = [Column(np.asarray(row), scale) for row in np.atleast_1d(values)]
        check_dust(self._model, self._given.get("dust_to_gas"), len(columns))
        for shape, k in {column.values.shape: k for k, column in enumerate(columns)}.items():
            self._shapes[f"{one.name}[{k}]"] = shape
        return columns

    def columns(self, one: CellInput) -> list[Column]:
        given = self._given[one.name]
        check_is_modelled(self._model, one.name)
        if one.per == "cell":
            return [self._column(one, one.name, given)]
        return self._by_bin(one, given) if one.per == "bin" else self._by_name(one, given)

    def common_shape(self) -> tuple[int, ...]:
        if not self._shapes:
            return ()
        if len(distinct := set(self._shapes.values()) - {()}) < 2:
            return distinct.pop() if distinct else ()
        try:
            return np.broadcast_shapes(*distinct)
        except ValueError:
            listed = ", ".join(f"{name} {shape}" for name, shape in self._shapes.items() if shape)
            raise ValueError(f"The inputs' shapes do not broadcast together: {listed}.") from None


def read_inputs(model: Model, given: Mapping[str, Any], registry: Any) -> tuple[Columns, tuple[int, ...]]:
    """The solver's inputs and their common shape, from `per_cell_arguments`."""
    if "xarray" in sys.modules:
        _check_named_axes(given)
    reader, inputs = _Reader(model, given, registry), dict(model_defaults(model))
    for name in given:
        inputs[name] = reader.columns(INPUTS[name])
    return inputs, reader.common_shape()
