"""Arrays that the user loaded, and containers that yt saved."""

import math
from typing import Any

from yt_thermion.codes.common.terms import Source, Term, source_of
from yt_thermion.codes.common.thermal import unrecorded_gamma
from yt_thermion.codes.common.units import BASES, derived_unit, is_unset
from yt_thermion.codes.unchecked import Unchecked
from yt_thermion.constants import ATOMIC_MASS
from yt_thermion.datasets.inspection import measures
from yt_thermion.errors import keyword
from yt_thermion.provenance import USER, Origin
from yt_thermion.quantities import MAGNETIC_FIELD, TEMPERATURE, Kind


class Stream(Unchecked):
    """Arrays in memory, for which the user gave every unit."""

    title = "arrays in memory"
    dataset_types = ("stream",)

    def gamma(self) -> tuple[float, Origin]:
        return unrecorded_gamma(self.ds)

    def assumed_units(self, used: set[str]) -> list[Origin]:
        """The user may have chosen a length unit of 1 cm, which is then no default."""
        is_given = str(self.ds.stream_handler.code_units[0]) != "code_length"
        return super().assumed_units(used - {"length"} if is_given else used)

    def unit_origin(self, name: str) -> Origin:
        return next(iter(self.assumed_units({name})), USER)


class Saved(Unchecked):
    """save_as_dataset keeps yt's numbers and the run's parameters, but not how they were made."""

    title = "a container saved by yt"

    def __init__(self, ds: Any, ftype: str) -> None:
        super().__init__(ds, ftype)
        if str(ds.parameters.get("HydroMethod")) == "ramses":
            self.mass_unit = "amu", ATOMIC_MASS

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return bool(type(ds).__module__.startswith("yt.frontends.ytdata"))

    def may_be_a_selection(self) -> bool:
        return True

    def gamma(self) -> tuple[float, Origin]:
        return unrecorded_gamma(self.ds)

    def _was_in_memory(self) -> bool:
        return str(self.ds.parameters.get("HydroMethod")) == "-1"  # yt's mark for a stream dataset

    def _has_suspect_magnetic_unit(self) -> bool:
        size = self.yts_unit("magnetic")
        suspects = (derived_unit(self.ds, "magnetic"), math.sqrt(4 * math.pi))
        is_suspect = is_unset(self.ds, "magnetic") or any(math.isclose(size, one) for one in suspects)
        return is_suspect and not all(is_unset(self.ds, name) for name in BASES)

    def stored_temperature(self) -> Source | None:
        ours = (self.ftype, "thermion_temperature")
        if measures(self.ds, ours, TEMPERATURE) and any(name == ours[1] for _, name in self.ds.field_list):
            return source_of(self.term(ours, "temperature", TEMPERATURE))
        found = super().stored_temperature()
        if found and not self._was_in_memory():
            self.warn(
                "temperature",
                "the saved temperature may be yt's own, which is often T/μ or rests on a guessed μ. If it is "
                f"right, pass {keyword('temperature', (self.ftype, 'temperature'))}.",
            )
        return found

    def corrected(self, term: Term, kind: Kind) -> Term:
        """Nothing can be corrected any longer, so this only warns."""
        ds = self.ds
        if kind == TEMPERATURE:
            return term
        if "NumPart_Total" in ds.parameters or any(name == "smoothing_length" for _, name in ds.field_list):
            self.warn(
                "saved units",
                "this was saved from particles, whose h, scale factors, units and γ yt often misreads, "
                "and they can no longer be checked. Add our fields to the original output, and save those.",
            )
        elif kind == MAGNETIC_FIELD and not self._was_in_memory() and self._has_suspect_magnetic_unit():
            self.warn(
                "saved field",
                "the saved magnetic unit is not √(4πρ) v. Under Lorentz-Heaviside normalization the field is "
                f"√4π too weak. Once it is right, pass it as {keyword('magnetic_field', (term.field, 'G'))}.",
            )
        return term
