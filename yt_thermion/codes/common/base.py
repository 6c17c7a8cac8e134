"""`Code`, from which each simulation code derives. It overrides `Hooks`, and only calls what is `@final`."""

import math
import re
from functools import cached_property
from pathlib import Path
from typing import final

import numpy as np

from yt_thermion.codes.common.hooks import Hooks
from yt_thermion.codes.common.reading import KINDS, PRESSURE, SPECIFIC_ENERGY
from yt_thermion.codes.common.settings import Choice, Topic, choices
from yt_thermion.codes.common.terms import Source, Term, combined, field_term, source_of
from yt_thermion.codes.common.thermal import gamma_hint, mu_hint
from yt_thermion.codes.common.units import code_unit
from yt_thermion.datasets.inspection import (
    FieldKey,
    is_users_own,
    kept_with,
    measures,
    sph_type,
    stored_inputs,
    unit_of,
    warn_once,
)
from yt_thermion.errors import keyword
from yt_thermion.provenance import FILE, YT, Origin, assumed, formula, number_from
from yt_thermion.quantities import LENGTH, MAGNETIC_FIELD, MASS_DENSITY, TEMPERATURE, Kind
from yt_thermion.tables.inputs import INPUTS

_LIKE_A_TEMPERATURE = re.compile(r"(?i)(hydro_|gas_?)?temp(eratures?)?|T|tmp|Tgas")


class Code(Hooks):
    # The defaults of the five hooks that read yt's fields

    def stored_temperature(self) -> Source | None:
        ds, field = self.ds, (self.ftype, "temperature")
        inputs = stored_inputs(ds, field) if measures(ds, field, TEMPERATURE) else ()
        if any(measures(ds, one, TEMPERATURE) for one in inputs):
            return source_of(self.term(field, "temperature", TEMPERATURE))
        self.warn_of_unused_temperatures()
        return None

    def pressure_per_density(self, density: Source) -> Source | None:
        pressure = self._pressure_field()
        # Where yt only multiplies the energy by its γ - 1, we do that ourselves, so as to say which γ.
        if pressure and (self.stores_pressure() or not self.energy_field() or not hasattr(self.ds, "gamma")):
            return self.from_pressure(self.term(pressure, "pressure", PRESSURE), density)
        return self.from_stored_energy()

    def specific_thermal_energy(self) -> Source | None:
        energy = self.energy_field()
        return energy and source_of(self.term(energy, "thermal energy", SPECIFIC_ENERGY))

    def magnetic_components(self) -> list[Term | None]:
        named = [(self.ftype, f"magnetic_field_{axis}") for axis in self.ds.coordinates.axis_order]
        fields = [one if measures(self.ds, one, MAGNETIC_FIELD) else None for one in named]
        if not any(fields):  # yt drops those aliases in mks
            vectors: dict[tuple[str, str], list[FieldKey | None]] = {}
            for field in self.stored_magnetic_fields():
                for name in self.magnetic_names:
                    if match := re.fullmatch(name.format("([123xyz])"), field[1], re.IGNORECASE):
                        vector = vectors.setdefault((field[0], field[1][: match.start(1)]), [None] * 3)
                        vector["123xyz".index(match[1].lower()) % 3] = field
            fields = min(vectors.values(), key=lambda vector: vector.count(None), default=fields)
        return [field and self.term(field, "magnetic_field", MAGNETIC_FIELD) for field in fields]

    def optional_inputs(self) -> dict[str, Source]:
        def found(name: str, kind: Kind) -> Source | None:
            field = (self.ftype, name)
            return source_of(self.term(field, name, kind)) if measures(self.ds, field, kind) else None

        inputs = {name: found(name, INPUTS[name].kind) for name in ("dust_temperature", "atomic_fraction")}
        atoms, molecules = (found(f"{species}_p0_density", MASS_DENSITY) for species in ("H", "H2"))
        if atoms and molecules and not inputs["atomic_fraction"]:
            share = formula("that of the run's H and H₂", origin=FILE)
            inputs["atomic_fraction"] = combined(
                lambda h, h2: h / (h + h2), atoms, molecules, provenance=share
            )
        return {name: source for name, source in inputs.items() if source}

    # Warnings and settings

    @final
    def warn(self, topic: str, message: str) -> None:
        """Warn once of something that a paper's author must check, which `th.methods` therefore repeats."""
        self.unresolved[topic] = message
        self.notify(topic, message)

    @final
    def notify(self, topic: str, message: str) -> None:
        """Warn once of something that `th.methods` need not repeat."""
        warn_once(self.ds, topic, message)

    @final
    def warn_of_unused_temperatures(self) -> None:
        ds = self.ds
        for field in ds.field_list:
            is_gas = field[0] not in ds.particle_types or field[0] == sph_type(ds, self.ftype)
            if is_gas and _LIKE_A_TEMPERATURE.fullmatch(field[1]) and unit_of(ds, field).is_dimensionless:
                advice = f"If it is the gas's, pass {keyword('temperature', (field, 'K'))}."
                self.warn("temperature", f"{field} is not used, as its unit is unknown. {advice}")

    @final
    @cached_property
    def chosen(self) -> list[Choice]:
        """The run's settings with their values."""
        return list(choices(self.settings, self.setting_values()))

    @final
    def check(self, topic: Topic, only_unknown: bool = False) -> None:
        """Warn of each unknown or unresolved setting that affects this topic."""
        for choice in self.chosen:
            is_due = choice.is_unknown if only_unknown else choice.is_unresolved
            if is_due and topic in choice.setting.bears_on:
                self.warn(str(choice), f"the run has {choice}. {choice.setting.advice()}")

    # The run's files and fields

    @final
    def given_input_file(self) -> Path | None:
        return kept_with(self.ds, "loading").get("input_file")

    @final
    def stored(self, *names: str) -> FieldKey | None:
        """The first of these fields that the file holds for the gas."""
        gas_type = sph_type(self.ds, self.ftype)
        if gas_type in self.ds.particle_types:
            return next(((gas_type, name) for name in names if (gas_type, name) in self.ds.field_info), None)
        fields = [field for field in self.ds.field_list if field[0] not in self.ds.particle_types]
        return next((field for name in names for field in fields if field[1] == name), None)

    @final
    def term(self, field: FieldKey, name: str, kind: Kind) -> Term:
        """A field as a term, corrected unless the user defined it. `name` is for messages."""
        term = field_term(self.ds, field, name, kind)
        return term if is_users_own(self.ds, field) else self.corrected(term, kind)

    @final
    def stored_without_unit(self, name: str, kind: Kind) -> Term | None:
        return self.term_without_unit(field, kind) if (field := self.stored(name)) else None

    @final
    def stored_magnetic_fields(self) -> list[FieldKey]:
        """The file's own fields of the gas that have a magnetic unit."""
        ds, gas_type, is_gas = self.ds, sph_type(self.ds, self.ftype), self.ftype == "gas"
        fields = (f for f in ds.field_list if f[0] == gas_type or (is_gas and f[0] not in ds.particle_types))
        return [field for field in fields if measures(ds, field, MAGNETIC_FIELD)]

    # Units and axes

    @final
    def yts_unit(self, name: str) -> float:
        """The size in cgs that yt gives a code unit, such as "length"."""
        return code_unit(self.ds, name)

    @final
    def correction_factor(self, kind: Kind) -> float:
        return found.factor if (found := self.correction(kind)) else 1.0

    @final
    def length_correction(self) -> float:
        """The ratio of a true length to yt's reading of it."""
        return self.correction_factor(LENGTH)

    @final
    def true_length(self) -> float:
        """The run's unit of length, in cm."""
        return self.yts_unit("length") * self.length_correction()

    @final
    def yts_origin(self, name: str, of: str) -> Origin:
        """The origin of a code unit as yt applies it to the quantity `of`, which may be wrongly."""
        found = self.correction(KINDS[of]) if of in KINDS else None
        return YT if found and found.shows_a_misreading else self.unit_origin(name)

    @final
    def resolved_axes(self) -> list[str]:
        """The axes along which the mesh has more than one cell."""
        cells, cuts = zip(self.ds.coordinates.axis_order, self.ds.domain_dimensions, strict=True), self.cuts()
        return [axis for axis, count in cells if count > 1 and axis not in cuts]

    @final
    def periodic_axes(self) -> list[str]:
        axes = zip(self.ds.coordinates.axis_order, self.periodicity(), strict=False)
        return [axis for axis, is_periodic in axes if is_periodic]

    # μ, and P/ρ from each form of pressure or thermal energy

    @final
    def mu_origin(self, name: str, value: float, default: float, origin: Origin = FILE) -> Origin:
        """A μ that still has the code's default value was not chosen for this gas, so it is an assumption."""
        reason = f"{name} is {self.title}'s default of {default:g}, which is taken for μ"
        return assumed(reason, mu_hint()) if math.isclose(value, default) else origin

    def _first_field(self, kind: Kind, *names: str) -> FieldKey | None:
        fields = ((ftype, name) for name in names for ftype in (self.ftype, sph_type(self.ds, self.ftype)))
        return next((field for field in fields if measures(self.ds, field, kind)), None)

    def _pressure_field(self) -> FieldKey | None:
        return self._first_field(PRESSURE, "pressure", "thermal_pressure")

    @final
    def energy_field(self) -> FieldKey | None:
        return self._first_field(SPECIFIC_ENERGY, "specific_thermal_energy")

    @final
    def stores_pressure(self) -> bool:
        inputs = stored_inputs(self.ds, field) if (field := self._pressure_field()) else set()
        return len(inputs) == 1 and all(measures(self.ds, one, PRESSURE) for one in inputs)

    @final
    def from_pressure(self, pressure: Term, density: Source) -> Source:
        return combined(np.divide, source_of(pressure), density, provenance=pressure.provenance.named("P"))

    @final
    def from_energy(self, energy: Source) -> Source:
        """P/ρ from the thermal energy per gram."""
        gamma, origin = self.gamma()
        if not gamma > 1:
            raise ValueError(
                f"The dataset's γ is {gamma:g}, so its thermal energy gives no temperature. "
                f"Pass {keyword('temperature')}. Or: {gamma_hint()}"
            )
        provenance = formula("(γ - 1) u", number_from(gamma, origin).named("γ"), energy.provenance.named("u"))
        return combined(lambda u: (gamma - 1) * u, energy, provenance=provenance)

    @final
    def from_energy_density(self, energy: Term, density: Source) -> Source:
        """P/ρ from the thermal energy per volume."""
        provenance = formula("{}, over ρ", energy.provenance)
        return self.from_energy(combined(np.divide, source_of(energy), density, provenance=provenance))

    @final
    def from_stored_energy(self) -> Source | None:
        energy = self.specific_thermal_energy()
        return energy and self.from_energy(energy)
