"""Quokka (Wibking & Krumholz 2022), in AMReX plotfiles, whose variables yt reads as bare numbers.

- QuokkaSimulation.hpp: gasEnergy is thermal, kinetic and magnetic, the last being B²/2. gasInternalEnergy is
  the thermal part, which the dual-energy scheme keeps right in cold, fast gas too. x-BField is the mean
  of two faces.
- Its metadata.yaml has the units, or NaN for a run without any. Older versions write none. It never
  has γ, μ or the boundaries.
- EOS.hpp: a problem's `temperature` is in unit_temperature.
"""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

from yt_thermion.codes.common.reading import PRESSURE, UNIT_NAMES
from yt_thermion.codes.common.scaled import SMALLEST_BOX, Scaled
from yt_thermion.codes.common.settings import Setting, Unresolved
from yt_thermion.codes.common.terms import Source, Term, add_velocity, field_term, raw_term, source_of
from yt_thermion.codes.common.text import Entries, read_text
from yt_thermion.codes.common.thermal import default_gamma
from yt_thermion.codes.common.total_energy import thermal_energy_in_code_units
from yt_thermion.codes.common.units import BASES, units_hint
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.provenance import CONVENTION, USER, Origin, assumed, in_file, unit_from
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, TEMPERATURE, Kind

_MOMENTA, _FIELD = ([f"{axis}-{name}" for axis in "xyz"] for name in ("GasMomentum", "BField"))
_UNIT_OF = {"gasDensity": "density", "gasEnergy": "pressure", "gasInternalEnergy": "pressure"}
_UNIT_OF |= dict.fromkeys(_FIELD, "magnetic")
_YTS_GAMMA = 1.6667  # yt puts this in the parameters of every plotfile.

_ENERGY_MEANINGS = {
    "gasInternalEnergy": "the thermal energy is stored",
    "gasEnergy": "each of its parts is known",
    "gasEnergy without BField": Unresolved("it may hold the energy of a field that the file lacks"),
}


class Quokka(Scaled):
    title = "Quokka"
    misreading = "it ignores the units in metadata.yaml."
    settings = (Setting("energy", ("pressure",), _ENERGY_MEANINGS),)

    @classmethod
    def reads(cls, ds: Any) -> bool:
        """Recognise it by its variables. yt looks for metadata.yaml, which the oldest plotfiles lack."""
        is_plotfile = ds.dataset_type == "boxlib_native"
        return is_plotfile and "gasDensity" in read_text(Path(ds.output_dir) / "Header").split()

    @cached_property
    def _metadata(self) -> Entries:
        return Entries.read(Path(self.ds.output_dir) / "metadata.yaml")

    @property
    def _is_unitless(self) -> bool:
        return self._metadata.word("", "unit_length") == ".nan"

    def files_units(self) -> dict[str, float]:
        sizes = {name: self._metadata.number("", f"unit_{name}") for name in BASES if not self._is_unitless}
        return {name: size for name, size in sizes.items() if size}

    def assumed_units(self, used: set[str]) -> list[Origin]:
        defaults = super().assumed_units(used)
        unset = self.files_units_behind(used)
        if unset and set(self.files_units().values()) == {1} and self.ds.domain_width.d.max() < SMALLEST_BOX:
            reason = "the run looks scale-free, and its units are taken for Quokka's default of cgs"
            defaults.append(assumed(reason, units_hint(unset)))
        return defaults

    def add_missing_fields(self) -> None:
        """Add the density and the velocities, in yt's code units like its lengths."""
        ds, density = self.ds, self.stored("gasDensity")

        def gas_density(field: Any, data: Any) -> Any:
            return data.ds.arr(data[density].d.copy(), "code_density")

        if ("gas", "density") not in ds.field_info:
            ds.add_field(("gas", "density"), gas_density, "cell", units=ds.unit_system["density"])
        for axis, momentum in zip("xyz", map(self.stored, _MOMENTA), strict=True):
            if momentum and density:
                add_velocity(ds, axis, momentum, density)

    def stored_dust(self) -> list[FieldKey]:
        groups = (self.stored(f"dustDensity-Group{number}") for number in range(len(self.ds.field_list)))
        return list(filter(None, groups))

    def term_without_unit(self, field: FieldKey, kind: Kind) -> Term | None:
        if field == ("gas", "density") and kind.unit == MASS_DENSITY.unit:
            term = field_term(self.ds, field, "density", kind)
            unit = unit_from(self.yts_unit("density"), kind.unit, self.yts_origin("density", "density"))
            term = term._replace(provenance=term.provenance.plus(unit), code_units=("density",))
            return self.corrected(term, kind)
        name = "density" if field in self.stored_dust() else _UNIT_OF.get(field[1])
        if name is None or name != UNIT_NAMES.get(kind.unit):
            return None
        return raw_term(field, self._size(name), kind, self.unit_origin(name), name)

    def _size(self, name: str) -> float:
        """A unit in cgs. yt's defaults for the magnetic and velocity units ignore the other units."""
        yts_units = {base: self.yts_unit(base) for base in BASES}
        return self.units.get(name) or self.derived_units(yts_units)[name]

    def magnetic_components(self) -> list[Term | None]:
        return [self.stored_without_unit(name, MAGNETIC_FIELD) for name in _FIELD]

    def setting_values(self) -> dict[str, Any]:
        energy = self.stored("gasInternalEnergy", "gasEnergy")
        lacks_field = energy and energy[1] == "gasEnergy" and not self.stored(*_FIELD)
        return {"energy": "gasEnergy without BField" if lacks_field else energy and energy[1]}

    def gamma(self) -> tuple[float, Origin]:
        given = getattr(self.ds, "gamma", self.ds.parameters.get("gamma", _YTS_GAMMA))
        return (float(given), USER) if hasattr(self.ds, "gamma") or given != _YTS_GAMMA else default_gamma()

    def _temperature_unit(self) -> tuple[float, Origin] | None:
        """The unit in K. None if it is unknown, as when the user has rescaled the run."""
        if "temperature_unit" in self.ds.units_override:
            return float(self.ds.temperature_unit.to("K")), USER
        recorded = self.files_units()
        speed = recorded.get("length", 1) / recorded.get("time", 1)
        if self._is_unitless or not math.isclose(self._size("velocity"), speed, rel_tol=1e-3):
            return None
        kelvin = self._metadata.number("", "unit_temperature")
        return (kelvin, in_file("metadata.yaml")) if kelvin else (1.0, CONVENTION)

    def stored_temperature(self) -> Source | None:
        field = self.stored("temperature", "gasTemperature")
        if field and (unit := self._temperature_unit()):
            return source_of(raw_term(field, unit[0], TEMPERATURE, unit[1]))
        return None

    def pressure_per_density(self, density: Source) -> Source | None:
        if thermal := self.stored_without_unit("gasInternalEnergy", PRESSURE):
            return self.from_energy_density(thermal, density)
        if not (total := self.stored("gasEnergy")) or not (rho := self.stored("gasDensity")):
            return None
        momenta, field = list(map(self.stored, _MOMENTA)), [[self.stored(name)] for name in _FIELD]
        per_gram = self._size("specific_energy")
        return self.from_energy(thermal_energy_in_code_units(self, per_gram, total, rho, momenta, field))
