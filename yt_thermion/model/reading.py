"""From a file, saved or typed, to a model and its irradiation."""

import difflib
import inspect
import os
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from yt_thermion.errors import ArgumentError, ArgumentValueError, AssumptionWarning, in_model_file, warn
from yt_thermion.model.document import Document, Place
from yt_thermion.model.donors import DONORS, DonorAbundances
from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.model import Model
from yt_thermion.model.species import Species
from yt_thermion.model.spelling import unit_from, value_from
from yt_thermion.model.writing import FORMAT

T = TypeVar("T")


def _keys_of(*builders: Callable[..., Any]) -> list[str]:
    return [name for build in builders for name in inspect.signature(build).parameters]


_KEYS: dict[str, Collection[str]] = {
    "": [*_keys_of(Model), "format", "irradiation"],
    "grains": _keys_of(Grains.power_law, Grains),
    "irradiation": _keys_of(Irradiation),
    "species": _keys_of(Species),
    "donor_abundances": DONORS,
}
_LISTED = ("radii", "mass_fractions")
_BAD_INPUT = (ValueError, TypeError, OverflowError, RecursionError)


class Stored(NamedTuple):
    model: Model
    irradiation: Irradiation | None = None
    keys: Collection[str] = ()  # the model's that the file has


def _value(written: Any, key: str) -> Any:
    if key == "name":
        return written
    if isinstance(written, str):
        return value_from(written, key)
    if not isinstance(written, list):
        return written
    if key == "mirror" or (key == "star" and written[:1] and str(written[0]).lower() in ("min", "max")):
        return written  # the names of edges, or of a field
    if len(written) == 2 and isinstance(written[1], str) and written[1].strip()[:1].isalpha():
        try:  # as in Python: [[0.1, 10], "um"]
            return _value(written[0], key), unit_from(written[1])
        except ValueError:
            raise ArgumentValueError(f"{key} has {written[1]!r:.60}, which is not a unit.", key) from None
    return [_value(item, key) for item in written]


def _keys_at_fault(error: Exception, keys: list[str], build: Callable[[list[str]], Any]) -> Iterator[str]:
    """Those that the error carries. If it carries none, those without which the table can be built."""
    if isinstance(error, ArgumentError):
        yield from (key for key in error.keywords if key in keys)
        return
    for key in reversed(keys):
        with suppress(*_BAD_INPUT):
            with warnings.catch_warnings(action="ignore"):
                build([other for other in keys if other != key])
            yield key


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document, self._fault = document, document.fault

    def _check_keys(self, table: Any, place: Place) -> None:
        name = str(place[0]) if place else ""
        if not isinstance(table, dict):
            raise self._fault(place, f"{name} must be a table. Write [{name}], with its keys below it.")
        for key in table:
            if key in _KEYS[name]:
                continue
            known = {one.lower(): one for one in _KEYS[name]}
            nearest = known[difflib.get_close_matches(key.lower()[:100], known, 1, cutoff=0)[0]]
            hint = f"The nearest known one is {nearest}."
            if homes := [home for home, keys in _KEYS.items() if key in keys and home != "species"]:
                hint = f"Move it {f'under [{homes[0]}]' if homes[0] else 'above the first [table]'}."
            where = f" in [{name}]" if name else ""
            raise self._fault([*place, key], f"Unknown key {key!r:.60}{where}. {hint}")

    def _built(self, build: Callable[..., T], table: Any, place: Place, **ready: Any) -> T:
        self._check_keys(table, place)

        def build_from(keys: list[str]) -> T:
            with in_model_file(lambda key: self._document.where([*place, key])):
                return build(**{key: ready[key] if key in ready else _value(table[key], key) for key in keys})

        try:
            return build_from(list(table))
        except _BAD_INPUT as error:
            key = next(_keys_at_fault(error, list(table), build_from), None)
            raise self._fault([*place, key] if key else place, str(error)) from None

    def _needs(self, table: dict[str, Any], place: Place, keys: Collection[str]) -> None:
        if lacking := [key for key in keys if key not in table]:
            raise self._fault([*place, *list(table)[:1]], f"{place[0]} lacks {', '.join(lacking)}. Add that.")

    def _grains(self, table: Any) -> Grains:
        self._check_keys(table, ["grains"])
        if not table.keys() & _LISTED:
            return self._built(Grains.power_law, table, ["grains"])
        for key in sorted(table.keys() - _keys_of(Grains)):
            raise self._fault(
                ["grains", key], f"{key} is for a power law, and these grains are a list. Keep one form."
            )
        self._needs(table, ["grains"], _LISTED)
        return self._built(Grains, table, ["grains"])

    def _one_species(self, written: Any, place: Place) -> Any:
        if not isinstance(written, dict):
            return written
        self._check_keys(written, place)
        parameters = inspect.signature(Species).parameters.values()
        self._needs(written, place, [one.name for one in parameters if one.default is one.empty])
        return self._built(Species, written, place)

    def _species(self, written: Any) -> Any:
        if isinstance(written, list):
            return [self._one_species(one, ["species", k]) for k, one in enumerate(written)]
        return [] if written == "none" else [self._one_species(written, ["species"])]

    def _donors(self, table: Any) -> DonorAbundances:
        return self._built(lambda **given: DonorAbundances(given), table, ["donor_abundances"])

    def _irradiation(self, table: Any) -> Irradiation | None:
        if table == "none":
            return None
        self._check_keys(table, ["irradiation"])
        if "kind" not in table:
            raise self._fault(["irradiation"], 'irradiation lacks its kind. Add kind = "disk" or "cloud".')
        return self._built(Irradiation, table, ["irradiation"])

    def read(self) -> Stored:
        table = dict(self._document.table)
        version = table.pop("format", FORMAT)
        if type(version) is not int or version < 1:
            raise self._fault(["format"], f"format is {version!r:.60}. Write format = {FORMAT}.")
        if version > FORMAT:
            raise self._fault(
                ["format"], f"format {version} is newer than the {FORMAT} that we read. Upgrade yt-thermion."
            )
        self._check_keys(table, [])
        irradiation = self._irradiation(table.pop("irradiation", "none"))
        parts = {"grains": self._grains, "species": self._species, "donor_abundances": self._donors}
        ready = {key: read(table[key]) for key, read in parts.items() if key in table}
        build = Model.full if table.get("chemistry") == "full" else Model
        return Stored(self._built(build, table, [], **ready), irradiation, table.keys())


def read(path: str | os.PathLike[str]) -> Stored:
    document = Document(Path(path))
    if not document.table:
        warn(f"{path} sets nothing, so it gives the default model. Check the file.", AssumptionWarning)
    return _Reader(document).read()
