"""Reading a model's file, whether it was saved or typed."""

import difflib
import inspect
import os
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from yt_thermion.errors import ArgumentError, ArgumentValueError, AssumptionWarning, in_model_file, warn
from yt_thermion.model.document import Document, Place
from yt_thermion.model.donors import DONORS, DonorAbundances
from yt_thermion.model.grains import Grains
from yt_thermion.model.keywords import GRAIN_MATERIAL, IRRADIATION, LISTED_SIZES, MODEL, POWER_LAW, SPECIES
from yt_thermion.model.processes import PROCESSES
from yt_thermion.model.species import Species
from yt_thermion.model.spelling import parse_quantity, parse_unit
from yt_thermion.model.writing import FORMAT

T = TypeVar("T")

# The keys of each table. "" is the top level.
_KEYS: dict[str, Collection[str]] = {
    "": [*MODEL, "format", "irradiation"],
    "grains": POWER_LAW | GRAIN_MATERIAL | LISTED_SIZES,
    "irradiation": IRRADIATION,
    "species": SPECIES,
    "donor_abundances": DONORS,
}
_VERBATIM_KEYS = {key for key, one in (MODEL | POWER_LAW | SPECIES | IRRADIATION).items() if one.is_verbatim}
_BAD_INPUT = (ValueError, TypeError, OverflowError, RecursionError)


def _from_text(text: str, key: str) -> Any:
    """Return None, a number, `(number, "unit")`, or any other word as it is."""
    if text.strip().lower() == "none":
        return None
    try:
        quantity = parse_quantity(text)
    except ValueError:
        raise ArgumentValueError(
            f"{key} has {text!r:.60}, which is not one number and its unit. "
            "Write the number with a decimal point or an e, as in 1.5e-3, and powers with **.",
            key,
        ) from None
    return text if quantity is None else quantity


def _argument(written: Any, key: str) -> Any:
    """Convert a TOML value to the argument that a constructor takes."""
    if key in _VERBATIM_KEYS or not isinstance(written, str | list):
        return written
    if isinstance(written, str):
        return _from_text(written, key)
    if key == "mirror" or (key == "star" and written[:1] and str(written[0]).lower() in ("min", "max")):
        return written  # these lists name edges, or a field
    if len(written) == 2 and isinstance(written[1], str) and written[1].strip()[:1].isalpha():
        try:  # the unit comes last, as in Python: [[0.1, 10], "um"]
            return _argument(written[0], key), parse_unit(written[1])
        except ValueError:
            raise ArgumentValueError(f"{key} has {written[1]!r:.60}, which is not a unit.", key) from None
    return [_argument(item, key) for item in written]


def _keys_at_fault(error: Exception, keys: list[str], build: Callable[[list[str]], Any]) -> Iterator[str]:
    """Yield the keys that the error names or, if it names none, each key whose removal ends the error."""
    if isinstance(error, ArgumentError):
        yield from (key for key in error.keywords if key in keys)
        return
    for key in reversed(keys):
        with suppress(*_BAD_INPUT):
            with warnings.catch_warnings(action="ignore"):
                build([other for other in keys if other != key])
            yield key


class ModelFile:
    """A model's file, whose format and keys are checked when it is opened.

    `Model` and `Irradiation` import this module, so they are passed to the methods that build them.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._document = Document(Path(path))
        self._error = self._document.error
        self.table = dict(self._document.table)  # what the file sets of the model
        self._check_format(self.table.pop("format", FORMAT))
        self._check_keys(self.table, [])
        self._irradiation = self.table.pop("irradiation", "none")
        if self._irradiation != "none":
            self._check_keys(self._irradiation, ["irradiation"])
        for name in ("grains", "donor_abundances"):
            self._check_keys(self.table.get(name, {}), [name])
        for written, place in self._species_entries():
            if isinstance(written, dict):
                self._check_keys(written, place)

    def model(self, constructor: Callable[..., T]) -> T:
        """Build the model. A key that the file leaves out has the default of the file's chemistry."""
        if not self._document.table:
            path = self._document.path
            warn(f"{path} sets nothing, so it gives the default model. Check the file.", AssumptionWarning)
        readers = {"grains": self._grains, "species": self._species, "donor_abundances": self._donors}
        parts = {key: read() for key, read in readers.items() if key in self.table}
        if processes := PROCESSES.get(str(self.table.get("chemistry"))):
            constructor = partial(constructor, **processes.defaults)
        return self._build(constructor, self.table, [], **parts)

    def irradiation(self, constructor: Callable[..., T]) -> T | None:
        if self._irradiation == "none":
            return None
        if "kind" not in self._irradiation:
            raise self._error(["irradiation"], 'irradiation lacks its kind. Add kind = "disk" or "cloud".')
        return self._build(constructor, self._irradiation, ["irradiation"])

    def _check_format(self, version: Any) -> None:
        if type(version) is not int or version < 1:
            raise self._error(["format"], f"format is {version!r:.60}. Write format = {FORMAT}.")
        if version > FORMAT:
            raise self._error(
                ["format"], f"format {version} is newer than the {FORMAT} that we read. Upgrade yt-thermion."
            )

    def _check_keys(self, table: Any, place: Place) -> None:
        name = str(place[0]) if place else ""
        if not isinstance(table, dict):
            raise self._error(place, f"{name} must be a table. Write [{name}], with its keys below it.")
        for key in table:
            if key in _KEYS[name]:
                continue
            known = {one.lower(): one for one in _KEYS[name]}
            nearest = known[difflib.get_close_matches(key.lower()[:100], known, 1, cutoff=0)[0]]
            hint = f"The nearest known one is {nearest}."
            if owners := [owner for owner, keys in _KEYS.items() if key in keys and owner != "species"]:
                hint = f"Move it {f'under [{owners[0]}]' if owners[0] else 'above the first [table]'}."
            where = f" in [{name}]" if name else ""
            raise self._error([*place, key], f"Unknown key {key!r:.60}{where}. {hint}")

    def _require(self, table: dict[str, Any], place: Place, keys: Collection[str]) -> None:
        if missing := [key for key in keys if key not in table]:
            raise self._error([*place, *list(table)[:1]], f"{place[0]} lacks {', '.join(missing)}. Add that.")

    def _build(self, constructor: Callable[..., T], table: Any, place: Place, **parts: Any) -> T:
        """Call the constructor with a table's values, apart from the `parts` that are built already."""

        def build_from(keys: list[str]) -> T:
            with in_model_file(lambda key: self._document.where([*place, key])):
                return constructor(**{k: parts[k] if k in parts else _argument(table[k], k) for k in keys})

        try:
            return build_from(list(table))
        except _BAD_INPUT as error:
            key = next(_keys_at_fault(error, list(table), build_from), None)
            raise self._error([*place, key] if key else place, str(error)) from None

    def _grains(self) -> Grains:
        table = self.table["grains"]
        if not table.keys() & LISTED_SIZES:
            return self._build(Grains.power_law, table, ["grains"])
        for key in sorted(table.keys() & POWER_LAW):
            raise self._error(
                ["grains", key], f"{key} is for a power law, and these grains are a list. Keep one form."
            )
        self._require(table, ["grains"], LISTED_SIZES)
        return self._build(Grains, table, ["grains"])

    def _species_entries(self) -> list[tuple[Any, Place]]:
        written = self.table.get("species", "none")
        if isinstance(written, list):
            return [(one, ["species", k]) for k, one in enumerate(written)]
        return [] if written == "none" else [(written, ["species"])]

    def _one_species(self, written: Any, place: Place) -> Any:
        if not isinstance(written, dict):
            return written
        parameters = inspect.signature(Species).parameters.values()
        self._require(written, place, [one.name for one in parameters if one.default is one.empty])
        return self._build(Species, written, place)

    def _species(self) -> list[Any]:
        return [self._one_species(*entry) for entry in self._species_entries()]

    def _donors(self) -> DonorAbundances:
        name = "donor_abundances"
        return self._build(lambda **given: DonorAbundances(given), self.table[name], [name])
