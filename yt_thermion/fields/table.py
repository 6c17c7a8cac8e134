"""yt's fields, from the table of outputs."""

import numbers
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.members import members
from yt_thermion.chemistry.solved import largest_bin
from yt_thermion.fields.cells import Cells
from yt_thermion.model import Model
from yt_thermion.tables.outputs import Output


class Field(NamedTuple):
    name: str
    label: str  # LaTeX
    value: Callable[[Cells, Any], Any]  # takes the solved cells and yt's data
    unit: str = "dimensionless"
    take_log: bool = True  # for values of either sign, yt then draws a symmetric log
    skipped_if_taken: bool = False  # if the dataset has this name: true warns and skips ours, false raises


USED_TEMPERATURE = Field("thermion_temperature", "T", lambda cells, data: cells.input("temperature"), "K")


def _used_rate(of_model: float) -> Field:
    def value(cells: Cells, data: Any) -> Any:
        return (
            cells.input("ionization_rate")
            if cells.has_input("ionization_rate")
            else np.full(cells.shape, of_model)
        )

    return Field("thermion_ionization_rate", r"\zeta", value, "1/s", skipped_if_taken=True)


def _radius_label(radius: float) -> str:
    larger_units = ((1.0, "cm"), (0.1, "mm"), (1e-4, r"\mu m"))
    scale, unit = next((pair for pair in larger_units if radius >= pair[0]), (1e-7, "nm"))
    return rf"{float(f'{radius / scale:.3g}'):g}\,\mathrm{{{unit}}}"


def _chosen_bin(data: Any, bins: int) -> int:
    given = data.get_field_parameter("grain_bin", 0)
    k = np.asarray(0 if given is None else given).tolist()
    if not isinstance(k, numbers.Real) or k not in range(bins):
        raise ValueError(
            f"The field parameter grain_bin must be a whole number from 0 to {bins - 1}; got {given}."
        )
    return int(float(k))


def _field(model: Model, output: Output, name: str, label: str, member: Any = None) -> Field:
    """For an output with a value in each bin, a `member` of None is the bin in `grain_bin`."""

    def value(cells: Cells, data: Any) -> Any:
        chosen = _chosen_bin(data, len(model.grains)) if output.per == "bin" and member is None else member
        if output.per == "bin" or output.from_charges:
            cells.expect_charge_of(largest_bin(model) if output.from_charges else chosen)
        elif output.added_by and output.on_demand:
            cells.expect(output.on_demand)
        return cells.output(output.name, chosen)

    # Programs from before the metal was a default species may define its fields' names themselves.
    skipped_if_taken = output.skipped_if_taken or (member == "metal" and member in model.species)
    return Field(name, label, value, output.unit, output.take_log, skipped_if_taken)


def _fields_of_output(model: Model, output: Output) -> Iterator[Field]:
    radii = model.grains.radii.d + model.grains.mantle.d
    for member in members(model, output.per) if output.field is not None else ():
        name, label = output.field or output.name, output.label
        if member is not None:
            symbol = _radius_label(radii[member]) if output.per == "bin" else member.replace("_", r"\ ")
            name, label = name % member, label % symbol
        yield _field(model, output, name, label, member)
    if output.chosen_bin_label:
        yield _field(model, output, f"{output.name}_k", output.chosen_bin_label)


def fields_of_outputs(model: Model, is_wanted: Callable[[Output], bool]) -> list[Field]:
    outputs = filter(is_wanted, chemistry_of(model).outputs.values())
    return [field for output in outputs for field in _fields_of_output(model, output)]


def fields_of(model: Model, given: Collection[str]) -> list[Field]:
    """The fields of `add_fields` when these inputs are `given`."""
    fields = fields_of_outputs(model, lambda output: not output.added_by and output.needs in ("", *given))
    return [*fields, USED_TEMPERATURE, _used_rate(float(model.ionization_rate))]
