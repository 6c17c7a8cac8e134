"""What Athena and the codes that descend from it have in common.

Their magnetic field is in Lorentz-Heaviside units, with an energy of B²/2. yt converts it, unless it is asked
for `magnetic_normalization="lorentz_heaviside"`, and labels it gauss either way.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from yt_thermion.codes.athena.input_file import InputFile
from yt_thermion.codes.common.reading import PRESSURE, Correction
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.terms import Source, Term
from yt_thermion.codes.common.thermal import unrecorded_gamma, users_gamma
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.codes.common.units import BASES, units_hint
from yt_thermion.datasets.coordinates import widen_domain
from yt_thermion.datasets.inspection import kept_with
from yt_thermion.datasets.yt_private import magnetic_factor
from yt_thermion.errors import keyword
from yt_thermion.provenance import Origin, assumed, in_file
from yt_thermion.quantities import MAGNETIC_FIELD, Kind


class AthenaFamily(Scaled):
    """Its codes also override the names below, and the methods that describe their input file and energy."""

    takes_input_file = True
    # Each code's names in its outputs.
    pressure_names: tuple[str, ...] = ()
    total_energy_names: tuple[str, ...] = ()
    motion_names: tuple[str, ...] = ()  # of momenta or velocities, with {} for the component
    component_names = "123"
    # Each code's names in its input file.
    mesh_block, cells_name = "mesh", "nx{}"
    sound_speed_name = "iso_sound_speed"
    periodic_flag, reflecting_flags = "periodic", frozenset({"reflecting"})

    @property
    def gas_block(self) -> str:
        return "hydro"

    @property
    def given_input(self) -> InputFile:
        """The user's input file. It is read once, in case it is then edited for the next run."""
        kept, path = kept_with(self.ds, "loading"), self.given_input_file()
        if path and "athena" not in kept:
            kept["athena"] = InputFile.read(path)
        return kept.get("athena") or InputFile({}, "")

    @cached_property
    def input(self) -> InputFile:
        return self.given_input

    def after_opening(self) -> None:
        self.given_input  # noqa: B018 (reads it)

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """Pass the run's γ and boundaries too, so that yt's own fields use them."""
        parameters: dict[str, Any] = {}
        if gamma := self.input.positive(self.gas_block, "gamma"):
            parameters["gamma"] = gamma
        if wraps := self.periodicity():
            parameters["periodicity"] = tuple(wraps)
        needed = {"parameters": parameters} if parameters and self.input.blocks else {}
        return super().load_keywords(units) | needed

    def default_units(self) -> dict[str, str]:
        """The units in `files_units` that are the code's defaults, each with the text of its warning."""
        return {}

    def assumed_units(self, used: set[str]) -> list[Origin]:
        by_reason: dict[str, list[str]] = {}
        for name in self.files_units_behind(used, (*BASES, "density", "velocity")):
            if reason := self.default_units().get(name):
                by_reason.setdefault(reason, []).append(name)
        defaults = [assumed(reason, units_hint(names)) for reason, names in by_reason.items()]
        return super().assumed_units(used) + defaults

    def correction(self, kind: Kind) -> Correction | None:
        found = super().correction(kind)
        if kind.unit != MAGNETIC_FIELD.unit:
            return found
        factor = math.sqrt(4 * math.pi / (magnetic_factor(self.ds) or 4 * math.pi))
        if found is None or math.isclose(found.factor, factor):
            return Correction(
                factor, "it was loaded with Lorentz-Heaviside normalization.", is_yts_fault=False
            )
        if "magnetic_unit" in self.ds.units_override:
            return found._replace(reason="it ignores the magnetic unit that was given.")
        return found

    def boundaries(self) -> list[str | None]:
        """The boundary flags: the inner and outer one of x1, then of x2 and x3."""
        return [self.input.word("mesh", f"{side}x{axis}_bc") for axis in "123" for side in "io"]

    def periodicity(self) -> Sequence[Any]:
        """A shearing box is not periodic along x1, since its two sides slide past each other."""
        if "periodicity" in self.ds.specified_parameters:
            return tuple(self.ds.periodicity)
        flags = self.boundaries()[::2]
        return [flag == self.periodic_flag for flag in flags] if any(flags) else ()

    def reflecting_edges(self) -> list[tuple[int, int]]:
        flags = enumerate(self.boundaries())
        return [(k // 2, 1 if k % 2 else -1) for k, flag in flags if flag in self.reflecting_flags]

    def root_mesh(self, axis: int) -> dict[str, float]:
        """The output's root mesh along one axis, under the names that the input file uses."""
        ds = self.ds
        return {
            self.cells_name.format(axis + 1): ds.domain_dimensions[axis],
            f"x{axis + 1}min": ds.domain_left_edge.d[axis],
            f"x{axis + 1}max": ds.domain_right_edge.d[axis],
        }

    def _mismatches(self, axis: int) -> Iterator[str]:
        file, found = self.given_input, self.root_mesh(axis)
        cells, *rest = found
        # An axis that the input file describes is uniform unless it says otherwise.
        absent = {f"x{axis + 1}rat": 1.0} if file.get(self.mesh_block, cells) else {}
        # yt invents the edges of an unused axis, so they are not compared.
        for name in [cells, *rest] if axis < self.ds.dimensionality else [cells]:
            written = file.number(self.mesh_block, name)
            written = absent.get(name) if written is None else written
            rounding = 1e-6 * float(self.ds.domain_width.d[axis]) if name.endswith(("min", "max")) else 0
            if written is not None and not math.isclose(written, found[name], rel_tol=2e-6, abs_tol=rounding):
                yield f"{name} is {written:.7g} where the output has {found[name]:.7g}"

    def _check_input_fits(self) -> None:
        """A mismatch only warns, since a run's command line can change its mesh."""
        if mismatches := [one for axis in range(3) for one in self._mismatches(axis)]:
            self.warn(
                "input file",
                f"{self.given_input.name} does not fit this output: {'; '.join(mismatches)}. Its units, γ "
                f"and boundaries may be another run's. Give {keyword('input_file')} the run's own, with any "
                "values that its command line set.",
            )

    def check_domain(self) -> None:
        """yt makes the cells 1 thick along an unused axis, which puts their centres outside a thin domain."""
        ds = self.ds
        if self.given_input_file():
            self._check_input_fits()
        widths = ds.index.grids[0].dds.d
        thin = [axis for axis in range(ds.dimensionality, 3) if widths[axis] >= 2 * ds.domain_width.d[axis]]
        if thin:
            self.warn(
                "thin",
                f"the run is thinner along {' and '.join(f'x{axis + 1}' for axis in thin)} than the 1 "
                "that yt gives its cells, so yt would select none. The domain is now as thick as they are.",
            )
            widen_domain(ds, thin)

    def written_gamma(self) -> tuple[float, Origin] | None:
        gamma = self.input.positive(self.gas_block, "gamma")
        return (gamma, in_file(self.input.name)) if gamma else None

    def gamma(self) -> tuple[float, Origin]:
        written = self.written_gamma()
        if written and users_gamma(self.ds) in (None, written[0]):  # `load` passes the file's γ to yt.
            return written
        return unrecorded_gamma(self.ds)

    def holds_every_variable(self) -> bool:
        """Whether the output is one that would hold the pressure or energy, if the run had any."""
        return False

    def is_isothermal(self) -> bool:
        """This is a compile-time choice, and input files often have both γ and a sound speed."""
        if self.stored(*self.pressure_names, *self.total_energy_names):
            return False
        has_gamma, has_speed = (
            self.input.get(self.gas_block, name) for name in ("gamma", self.sound_speed_name)
        )
        return bool(has_speed) and (self.holds_every_variable() or not has_gamma)

    def total_energy(self) -> Term | None:
        field = self.stored(*self.total_energy_names)
        return field and self.term(field, "energy", PRESSURE)

    def from_total_energy(self, total: Term) -> Source:
        stored = (
            [self.stored(name.format(axis)) for axis in self.component_names] for name in self.motion_names
        )
        motion = next((list(filter(None, fields)) for fields in stored if all(fields)), [])
        return self.from_energy(thermal_energy(self, total, self.magnetic_components(), motion))

    def pressure_per_density(self, density: Source) -> Source | None:
        if self.is_isothermal():
            name = self.sound_speed_name
            speed = self.input.positive(self.gas_block, name)
            origin = in_file(self.input.name)
            return self.isothermal(speed**2, f"{name}²", origin) if speed else None
        if not self.stored(*self.pressure_names) and (total := self.total_energy()):
            return self.from_total_energy(total)
        return super().pressure_per_density(density)
