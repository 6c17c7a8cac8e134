"""A one-line name for a model, which lists how it differs from `Model()` or `Model.full()`."""

import hashlib
from typing import Any

from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.model import Model
from yt_thermion.model.processes import PROCESSES
from yt_thermion.model.spelling import number_text
from yt_thermion.model.writing import table_of

_LONGEST_LIST = 6


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(_changes(value, {})) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_text, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return number_text(value) if isinstance(value, float) else str(value)


def _changes(table: dict[str, Any], default: dict[str, Any]) -> list[str]:
    return [f"{key} = {_text(value)}" for key, value in table.items() if value != default.get(key)]


def _grain_changes(grains: Grains, table: dict[str, Any], default: dict[str, Any]) -> list[str]:
    if len(table.get("radii", ())) <= _LONGEST_LIST:
        if "mass_fractions" in table:
            table["mass_fractions"] = [float(f"{share:.6g}") for share in table["mass_fractions"]]
        return _changes(table, default)
    checksum = hashlib.sha256(repr([table.pop("radii"), table.pop("mass_fractions")]).encode()).hexdigest()
    microns = grains.radii.to_value("um")
    sizes = f"{len(grains)} listed sizes from {microns.min():.3g} to {microns.max():.3g} um"
    return [f"grains = {sizes} (checksum {checksum[:6]})", *_changes(table, default)]


def _with_changes(name: str, changes: list[str]) -> str:
    return f"{name} with {', '.join(changes)}" if changes else name


def name_of(model: Model) -> str:
    """Return the call that makes the nearest default model, followed by what differs from it.

    >>> name_of(Model.full(ionization_rate=1e-17, grains=Grains.power_law(a_max=(1, "mm"))))
    'Model.full() with ionization_rate = 1e-17 1/s, a_max = 1 mm'
    """
    processes = PROCESSES[model.chemistry]
    name, default_model = processes.constructor, Model(**processes.defaults)
    table, default = table_of(model), table_of(default_model)
    grains, donors = table.pop("grains"), table.pop("donor_abundances")
    changes = _changes(table, default)
    if model.grains != default_model.grains:
        changes += _grain_changes(model.grains, grains, default["grains"])
    changes += [f"donor {change}" for change in _changes(donors, default["donor_abundances"])]
    return _with_changes(name, changes)


def name_of_irradiation(irradiation: Irradiation) -> str:
    table = table_of(irradiation)
    if irradiation.distance is not None:
        table["distance"] = f"{irradiation.distance.to_value('au'):.6g} au"
    changes = _changes(table, table_of(Irradiation(irradiation.kind)))
    return _with_changes(f"Irradiation.{irradiation.kind}()", changes)
