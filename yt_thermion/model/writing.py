"""Writing a model and its irradiation as the text of a model's file."""

from collections.abc import Mapping
from typing import Any

import tomli_w

from yt_thermion.model.parameters import Parameters
from yt_thermion.model.spelling import number_text, quantity_text
from yt_thermion.quantities import is_value_with_unit
from yt_thermion.text_files import in_ascii

FORMAT = 1

_HEADING = f"format = {FORMAT}\n# A model for yt-thermion. Ionization rates are per hydrogen nucleus.\n"


def _toml_value(value: Any) -> Any:
    if isinstance(value, Parameters):
        return table_of(value)
    if is_value_with_unit(value):
        numbers, unit = value
        if isinstance(numbers, tuple):
            texts = [quantity_text(number, unit) for number in numbers]
            # A list in mixed units is converted twice when it is read, which may change the last bit.
            is_mixed = len({text.split()[1] for text in texts}) > 1
            return [f"{number_text(number)} {unit}" for number in numbers] if is_mixed else texts
        return quantity_text(numbers, unit)
    if isinstance(value, tuple | list):
        return [_toml_value(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    return "none" if value is None else value


def table_of(parameters: Parameters) -> dict[str, Any]:
    """Return every argument as one of TOML's types."""
    return {name: _toml_value(value) for name, value in parameters._file_arguments().items()}


def text_of(model: Parameters, irradiation: Parameters | None) -> str:
    """Return the file's text. It is ASCII, which survives every editor and a PNG's metadata."""
    table = table_of(model) | ({} if irradiation is None else {"irradiation": table_of(irradiation)})
    return _HEADING + in_ascii(tomli_w.dumps(table))
