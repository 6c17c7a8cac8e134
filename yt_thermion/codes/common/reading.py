"""How a dataset's stored numbers become true ones: its settings, its units, and yt's mistakes in them."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from yt_thermion.codes.common.settings import Choice, Setting, Topic, choices
from yt_thermion.codes.common.terms import Term, field_term
from yt_thermion.codes.common.units import (
    UNIT_KEYWORDS,
    base_units,
    code_unit,
    in_cgs,
    overrides,
    units_in_override,
    unset_units,
)
from yt_thermion.datasets.inspection import FieldKey, is_users_own, kept_with, sph_type, warn_once
from yt_thermion.provenance import FILE, USER, YT, Misreading, Origin, Provenance
from yt_thermion.quantities import LENGTH, MAGNETIC_FIELD, MASS_DENSITY, SURFACE_DENSITY, TIME, Kind

PRESSURE = Kind("dyn/cm**2", "a pressure", '(1, "dyn/cm**2")')
SPECIFIC_ENERGY = Kind("erg/g", "a specific energy", '(1, "erg/g")')
VELOCITY = Kind("cm/s", "a velocity", '(1, "km/s")')

KINDS = {"length": LENGTH, "density": MASS_DENSITY, "pressure": PRESSURE}
KINDS |= {"magnetic": MAGNETIC_FIELD, "specific_energy": SPECIFIC_ENERGY, "time": TIME}
UNIT_NAMES = {kind.unit: name for name, kind in KINDS.items()}
_ROUNDING = 2e-3  # codes and unyt round their constants differently


class Correction(NamedTuple):
    """By how much yt's reading of one kind of field must be multiplied."""

    factor: float
    reason: str
    is_yts_fault: bool = True  # rather than a convention that the user chose

    @property
    def shows_a_misreading(self) -> bool:
        return self.is_yts_fault and abs(self.factor - 1) > _ROUNDING

    def provenance(self, kind: Kind) -> Provenance:
        misreading = Misreading(kind.description, self.factor, self.reason, self.shows_a_misreading)
        return Provenance("misreading", value=misreading)


class Reading:
    title = ""
    dataset_types: tuple[str, ...] = ()  # how those of its front ends start
    settings: tuple[Setting, ...] = ()
    takes_input_file = False  # the keyword of `load`

    def __init__(self, ds: Any, ftype: str) -> None:
        self.ds, self.ftype = ds, ftype
        self.unresolved: dict[str, str] = {}  # by topic, whether or not an earlier call had warned of them

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return str(ds.dataset_type).startswith(cls.dataset_types)

    def warn(self, topic: str, message: str) -> None:
        """Of something that a paper's author must answer, so that `methods` repeats it."""
        self.unresolved[topic] = message
        self.notify(topic, message)

    def notify(self, topic: str, message: str) -> None:
        """Warn of something that `methods` says in its own words, or that has no bearing on it."""
        warn_once(self.ds, topic, message)

    @property
    def given_input_file(self) -> Path | None:
        return kept_with(self.ds, "loading").get("input_file")

    def users_units(self) -> dict[str, float]:
        """In cgs. `load` puts the file's units in yt's `units_override` too, defaults and all."""
        given = kept_with(self.ds, "loading").get("units")
        return overrides(self.ds) if given is None else in_cgs(given)

    def check_readable(self) -> None:
        """Refuse an output of which yt reads the header, but cannot read the cells."""

    def label_fields(self) -> None:
        """Give yt the true units of stored fields, before it has listed them."""

    def add_missing_fields(self) -> None:
        """Add those of yt's usual fields that the file holds under names that yt does not know."""

    def written(self) -> dict[str, Any]:
        """The run's value of each setting, by name."""
        return {setting.name: self.ds.parameters.get(setting.name) for setting in self.settings}

    @cached_property
    def chosen(self) -> list[Choice]:
        return list(choices(self.settings, self.written()))

    def check(self, topic: Topic, only_unknown: bool = False) -> None:
        """Warn of each setting that leaves this in doubt."""
        for choice in self.chosen:
            if topic in choice.setting.bears_on and (
                choice.is_unknown if only_unknown else choice.is_doubtful
            ):
                self.warn(str(choice), f"the run has {choice}. {choice.setting.advice()}")

    def stored(self, *names: str) -> FieldKey | None:
        """The first of these that the file holds for our gas."""
        home = sph_type(self.ds, self.ftype)
        if home in self.ds.particle_types:
            return next(((home, name) for name in names if (home, name) in self.ds.field_info), None)
        fields = [field for field in self.ds.field_list if field[0] not in self.ds.particle_types]
        return next((field for name in names for field in fields if field[1] == name), None)

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """What yt.load needs for the command's unit flags, and for any that it should have read itself."""
        return {"units_override": base_units(units)} if units else {}

    def override_keywords(self, override: Mapping[str, Any]) -> dict[str, Any]:
        """The same for the `units_override` of `load`."""
        keywords = self.load_keywords(units_in_override(override))
        if others := {key: size for key, size in override.items() if key not in UNIT_KEYWORDS}:
            keywords["units_override"] = keywords.get("units_override", {}) | others
        return keywords

    def correction(self, kind: Kind) -> Correction | None:
        return None

    def assumed_units(self, used: set[str]) -> list[Origin]:
        """The defaults among these code units. Empty where the user or the file settled them all."""
        return unset_units(self.ds, used)

    def converted_units(self) -> set[str]:
        """Those that were applied before yt saw the data."""
        return set()

    def settled_unit_origin(self, name: str) -> Origin:
        """That of a code unit which is no default."""
        return USER if self.ds.units_override else FILE

    def unit_origin(self, name: str) -> Origin:
        return next(iter(self.assumed_units({name})), None) or self.settled_unit_origin(name)

    def yts_origin(self, name: str, of: str) -> Origin:
        """That of a unit which yt applies to this kind of field, and which need not be the run's."""
        found = self.correction(KINDS[of]) if of in KINDS else None
        return YT if found and found.shows_a_misreading else self.unit_origin(name)

    def converted_with(self) -> list[Provenance]:
        """The units that were applied before yt saw the data, each under the code's name for it."""
        return []

    def magnitude_of(self, name: str) -> float:
        """A code unit, as yt has it, in cgs."""
        return code_unit(self.ds, name)

    def stretch(self) -> float:
        """A true length over yt's reading of it."""
        found = self.correction(LENGTH)
        return found.factor if found else 1.0

    def true_length(self) -> float:
        """The code's unit, in cm."""
        return self.magnitude_of("length") * self.stretch()

    def _of_a_surface_density(self) -> Correction | None:
        parts = [found for kind in (MASS_DENSITY, LENGTH) if (found := self.correction(kind))]
        return parts[0]._replace(factor=math.prod(part.factor for part in parts)) if parts else None

    def corrected(self, term: Term, kind: Kind) -> Term:
        """A term that holds yt's reading of `kind`, made right. yt's own field is left alone."""
        found = self._of_a_surface_density() if kind.unit == SURFACE_DENSITY.unit else self.correction(kind)
        if found is None or math.isclose(found.factor, 1, rel_tol=1e-9):
            return term
        return term.times(found.factor)._replace(provenance=term.provenance.plus(found.provenance(kind)))

    def term(self, field: FieldKey, name: str, kind: Kind) -> Term:
        term = field_term(self.ds, field, name, kind)
        return term if is_users_own(self.ds, field) else self.corrected(term, kind)

    def term_without_unit(self, field: FieldKey, kind: Kind) -> Term | None:
        """For a stored field that yt reads as pure numbers, if we know it to be of this kind."""
        return None

    def cuts(self) -> dict[str, float]:
        """Each axis of one cell that yt misplaces or takes for whole, with the cell's true coordinate."""
        return {}

    def resolved_axes(self) -> list[str]:
        """Those along which a mesh has more than one cell."""
        cells, cuts = zip(self.ds.coordinates.axis_order, self.ds.domain_dimensions, strict=True), self.cuts()
        return [axis for axis, count in cells if count > 1 and axis not in cuts]

    def periodicity(self) -> Sequence[Any]:
        """For each axis, whether the run's own files say that it wraps. yt often assumes so."""
        return ()

    def periodic_axes(self) -> list[str]:
        return [
            axis
            for axis, wraps in zip(self.ds.coordinates.axis_order, self.periodicity(), strict=False)
            if wraps
        ]

    def reflecting_edges(self) -> list[tuple[int, int]]:
        """Those that the run's own files name, as the index of the dataset's axis and a sign."""
        return []

    def own_length_per_yts(self) -> float:
        """A position in the code's own files, over the same in yt's code units."""
        return 1.0

    def is_cut_from_more(self) -> bool:
        """Whether the run had more dimensions than the file."""
        return False

    def may_be_a_selection(self) -> bool:
        """Whether the file may hold only some of the run's gas."""
        return False

    def check_domain(self) -> None:
        """Warn where yt's domain is not the run's, and mend one of which yt can select no cell."""

    def reach(self) -> float:
        """A kernel's reach, over yt's smoothing_length."""
        return 1.0
