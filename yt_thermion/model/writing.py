"""A model and its irradiation as the text of their file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from yt_thermion.model.grains import Grains, law_of
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.model import Model
from yt_thermion.model.parameters import Parameters
from yt_thermion.model.spelling import number_text, quantity_text
from yt_thermion.quantities import is_value_with_unit
from yt_thermion.saving import write_file
from yt_thermion.text_files import in_ascii

FORMAT = 1

_HEADING = f"format = {FORMAT}\n# A model for yt-thermion. Ionization rates are per hydrogen nucleus.\n"


def _written(value: Any) -> Any:
    if isinstance(value, Parameters):
        return table_of(value)
    if is_value_with_unit(value):
        numbers, unit = value
        if isinstance(numbers, tuple):
            texts = [quantity_text(number, unit) for number in numbers]
            # A list in several units is converted twice, which may change its last bit.
            is_mixed = len({text.split()[1] for text in texts}) > 1
            return [f"{number_text(number)} {unit}" for number in numbers] if is_mixed else texts
        return quantity_text(numbers, unit)
    if isinstance(value, tuple | list):
        return [_written(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, str):
        return str(value)  # it may be numpy's
    return "none" if value is None else value


def table_of(parameters: Parameters) -> dict[str, Any]:
    """Every argument, in TOML's types."""
    arguments = parameters.__getstate__()
    if isinstance(parameters, Grains) and (law := law_of(parameters)):
        arguments = law | {name: arguments[name] for name in ("bulk_density", "mantle")}
    if isinstance(parameters, Model):  # its species as a list, since a pair could pass for a quantity
        arguments = {"chemistry": parameters.chemistry, **arguments, "species": list(parameters.species)}
    return {name: _written(value) for name, value in arguments.items()}


def text_of(model: Model, irradiation: Irradiation | None) -> str:
    """In ASCII, which survives every editor and a PNG's metadata."""
    table = table_of(model) | ({} if irradiation is None else {"irradiation": table_of(irradiation)})
    return _HEADING + in_ascii(tomli_w.dumps(table))


def save(model: Model, irradiation: Any, path: str | os.PathLike[str], overwrite: bool) -> None:
    if not isinstance(irradiation, Irradiation | None):
        raise TypeError(
            f"irradiation must be a th.Irradiation or None; got {irradiation!r:.60}. "
            "To replace a file, pass overwrite=True."
        )
    write_file(Path(path), text_of(model, irradiation), overwrite)
