"""Gadget (Springel 2005), and Arepo and GIZMO, which share its format.

- Lengths and masses are in the parameter file's units over h, whether or not the run is comoving. Density
  is comoving, and InternalEnergy is physical, in the velocity unit squared.
- Arepo, io_fields.c: `init_units(IO_BFLD, -2., 1., ..., pow(All.UnitPressure_in_cgs, 0.5))`, so B is in
  h a⁻² √UnitPressure. update_primitive_variables.c: under ISOTHERM_EQS, P = ρ IsoSoundSpeed².
- GIZMO, io.c: B is written times `All.cf_a2inv * gizmo2gauss`, so it is physical and in
  UnitMagneticField_in_gauss. The header's Internal_UnitB_In_Gauss is another unit. Its UNIT_LENGTH_IN_CGS
  is `All.UnitLength_in_cm/All.HubbleParam`, so we take the header's `*_In_CGS` to include h.
"""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from yt_thermion.codes.common.base import PRESSURE, SPECIFIC_ENERGY, Code, Correction, Mu, is_positive
from yt_thermion.codes.common.hdf5 import attributes, physical_unit
from yt_thermion.codes.common.terms import Source, Term, combined, constant, field_term, raw_term, source_of
from yt_thermion.codes.common.units import base_units
from yt_thermion.datasets.inspection import is_users_own, sph_type
from yt_thermion.datasets.yt_private import unit_base
from yt_thermion.errors import cure
from yt_thermion.quantities import LENGTH, MAGNETIC_FIELD, MASS_DENSITY, NUMBER, TEMPERATURE, Kind

_RAW_NAMES = {"length": "UnitLength_in_cm", "mass": "UnitMass_in_g", "velocity": "UnitVelocity_in_cm_per_s"}
_OTHER_EQUATIONS = re.compile(r"EOS_.*|VARIABLE_GAMMA|.*ISOTHERM.*|SGCHEM.*|BAROTROP.*")
_HYDROGEN_BY_MASS = 0.76


def _number(value: Any) -> float | None:
    """A compile-time option, which may be text such as (7./5.)."""
    parts = str(value).strip("() ").split("/")
    try:
        return float(parts[0]) / math.prod(map(float, parts[1:]))
    except (ValueError, ZeroDivisionError):
        return None


class Gadget(Code):
    title = "Gadget"

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ in ("GadgetDataset", "GadgetHDF5Dataset", "OWLSDataset", "EagleDataset")

    @cached_property
    def _file(self) -> dict[str, Any]:
        """The header, parameters and units, by names in lower case."""
        found = {**self.ds.parameters, **attributes(self.ds, "Units")}
        return {name.lower(): value for name, value in found.items()}

    @cached_property
    def _config(self) -> dict[str, Any]:
        return attributes(self.ds, "Config")

    @cached_property
    def _given(self) -> dict[str, Any]:
        """The user's `unit_base`. yt puts in a length where there was none, and Arepo's own units."""
        given = unit_base(self.ds)
        return {} if given in ({"length": (1.0, "kpc")}, {"length": (1.0, "kpccm/h")}) else given

    def _positive(self, name: str) -> float | None:
        return float(self._file[name]) if is_positive(self._file.get(name)) else None

    @property
    def _h(self) -> float:
        return self._positive("hubbleparam") or 1.0

    @property
    def _a(self) -> float:
        if self._file.get("comovingintegrationon", self.ds.cosmological_simulation):
            return 1 / (1 + float(self._file.get("redshift", 0)))
        # Without that switch, yt goes by Ω_Λ, and misses runs of matter alone.
        redshift, time = float(self._file.get("redshift", 0)), float(self._file.get("time", 0))
        is_comoving = "comovingintegrationon" not in self._file and math.isclose(
            time * (1 + redshift), 1, rel_tol=1e-4
        )
        return time if is_comoving else 1.0

    def _files_unit(self, name: str) -> float | None:
        h = 1.0 if name == "velocity" else self._h
        raw = self._positive(_RAW_NAMES[name].lower())
        return raw / h if raw else self._positive(f"unit{name}_in_cgs")

    def _unit(self, name: str) -> tuple[float, str]:
        """A unit at a = 1, in cgs with its h, and where it came from."""
        h, in_file = 1.0 if name == "velocity" else self._h, self._files_unit(name)
        if name in self._given:
            spelled = next(part for part in self._given[name] if isinstance(part, str))
            number = next(part for part in self._given[name] if not isinstance(part, str))
            plain = re.sub(r"\*\s*sqrt\(a\)|(?<=[a-zA-Z])cm\b|/\s*h\b", "", spelled)
            return float(self.ds.quan(number, plain).in_cgs()) / (
                h if re.search(r"/\s*h\b", spelled) else 1
            ), "the user"
        if _RAW_NAMES[name] in self._given:
            size = float(self._given[_RAW_NAMES[name]]) / h
            return size, "the file" if size == in_file else "the user"
        if in_file is not None:
            return in_file, "the file"
        default = {"length": (1, "kpc"), "mass": (1e10, "Msun"), "velocity": (1, "km/s")}[name]
        return float(self.ds.quan(*default).in_cgs()) / h, "a guess"

    def _density_unit(self) -> float:
        return self._unit("mass")[0] / (self._unit("length")[0] * self._a) ** 3

    def _magnetic_unit(self) -> tuple[float, str] | None:
        if {"magnetic", "UnitMagneticField_in_gauss"} & set(self._given):
            return self.magnitude_of("magnetic"), "the user"
        in_file = physical_unit(self.ds, "MagneticField", self._a, self._h) or self._positive(
            "unitmagneticfield_in_gauss"
        )
        return (in_file, "the file") if in_file else None

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """The flags are the parameter file's units, to which h is then applied."""
        names = {"length", "mass", "velocity"}
        raw = {
            name: size * (1 if name == "velocity" else self._h)
            for name in names
            if (size := self._files_unit(name))
        }
        given = dict(units)
        for name, other, unit in (
            ("length", "", "cm"),
            ("mass", "density", "g"),
            ("velocity", "time", "cm/s"),
        ):
            if name in raw and not {name, other} & set(units):
                given[name] = (raw[name], unit)
        velocity = given.get("velocity") if "length" not in given else None
        sizes = {
            name: size
            for name, (size, _) in base_units({k: v for k, v in given.items() if v is not velocity}).items()
        }
        base = {
            _RAW_NAMES[name]: sizes[f"{name}_unit"] for name in ("length", "mass") if f"{name}_unit" in sizes
        }
        if "length_unit" in sizes and "time_unit" in sizes:
            speed = sizes["length_unit"] / sizes["time_unit"]
            base |= {_RAW_NAMES["velocity"]: speed, "specific_energy": (speed**2, "erg/g")}
        elif velocity or "time_unit" in sizes:
            raise ValueError("--velocity-unit and --time-unit need --length-unit as well.")
        if "magnetic_unit" in sizes:
            base["UnitMagneticField_in_gauss"] = sizes["magnetic_unit"]
        if base and "length_unit" not in sizes:
            base["length"] = (1.0, "kpccm/h" if self.ds.cosmological_simulation else "kpc")
        stretch = [_number(self._config.get(f"LONG_{axis}", 1)) or 1 for axis in "XYZ"]
        box = (
            {"bounding_box": [[0, self._file["boxsize"] * side] for side in stretch]}
            if set(stretch) != {1}
            else {}
        )
        return {**({"unit_base": base} if base else {}), **box}

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit == LENGTH.unit:
            return Correction(
                self._unit("length")[0] * self._a / self.magnitude_of("length"),
                "it misses the run's unit or its h.",
            )
        if kind.unit == MASS_DENSITY.unit:
            yts = self.magnitude_of("mass") / self.magnitude_of("length") ** 3
            reason = f"it misses the run's units, its h = {self._h:g} or its scale factor."
            return Correction(self._density_unit() / yts, reason)
        if kind.unit == SPECIFIC_ENERGY.unit and not {"specific_energy", "UnitEnergy_in_cgs"} & set(
            self._given
        ):
            squared = self._unit("velocity")[0] ** 2
            mend = cure(f' To mend it, add "specific_energy": ({squared:.6g}, "erg/g") to unit_base.', "")
            return Correction(
                squared / self.magnitude_of("specific_energy"), f"it takes (km/s)² for every run.{mend}"
            )
        if kind.unit == PRESSURE.unit:
            factors = [
                found.factor for part in (MASS_DENSITY, SPECIFIC_ENERGY) if (found := self.correction(part))
            ]
            return Correction(math.prod(factors), "its density or its energy is off.")
        if kind.unit == MAGNETIC_FIELD.unit and (known := self._magnetic_unit()):
            return Correction(
                known[0] / self.magnitude_of("magnetic"),
                "it misses the run's unit, its h or its scale factor.",
            )
        return None

    def units_doubt(self, used: set[str]) -> str | None:
        names = [
            name for name in _RAW_NAMES if name in used or (name == "velocity" and "specific_energy" in used)
        ]
        if "specific_energy" in self._given and "velocity" in names:
            names.remove("velocity")
        if guessed := [name for name in names if self._unit(name)[1] == "a guess"]:
            return (
                f"no units were given for {', '.join(guessed)}, so yt takes kpc, 1e10 Msun and km/s. "
                + cure(
                    'Pass the run\'s to yt.load, as unit_base={"length": (1, "pc"), "mass": (1, '
                    '"Msun"), "velocity": (1, "km/s")}.',
                    "Pass --length-unit, --mass-unit, --velocity-unit.",
                )
            )
        for name in names:
            size, in_file = self._unit(name)[0], self._files_unit(name)
            if in_file and not math.isclose(size, in_file, rel_tol=0.01):
                return f"the given {name} unit is {size / in_file:.4g} times the file's. Leave it out."
            is_unsure = (name in self._given and "h" not in str(self._given[name])) or (
                f"unit{name}_in_cgs" in self._file and not self._given
            )
            if name != "velocity" and self._h != 1 and is_unsure:
                return f"the header has h = {self._h:g}, and the {name} unit is taken to include it. " + cure(
                    f"If it does not, pass it in unit_base as {_RAW_NAMES[name]}.",
                    f"If it does not, pass --{name}-unit.",
                )
        return None

    def unit_origin(self, name: str) -> str:
        if name == "magnetic":
            return (self._magnetic_unit() or (1, "a guess"))[1]
        return self._unit(name if name in _RAW_NAMES else "velocity")[1]

    def stored_temperature(self) -> Source | None:
        field = self.stored("Temperature")
        home = sph_type(self.ds, "gas")
        if field and (home, "Temperature") in self.ds.field_list:
            return source_of(raw_term(field, 1.0, TEMPERATURE, "the code's convention"))
        self.note_unused_temperatures()
        return None

    def mu(self) -> Mu | None:
        if not (field := self.stored("ElectronAbundance")):
            return super().mu()
        electrons = source_of(field_term(self.ds, field, "mu", NUMBER))
        story = [f"that of atoms with X = {_HYDROGEN_BY_MASS} (a guess) and {field} (from the file)"]
        mu = combined(lambda x: 4 / (1 + _HYDROGEN_BY_MASS * (3 + 4 * x)), electrons, story=story)
        return Mu(mu, knows_molecules=False)

    def gamma(self) -> tuple[float, str]:
        if (gamma := self.users_gamma()) is not None:
            return gamma, "the user"
        if any(map(_OTHER_EQUATIONS.fullmatch, self._config)):
            return self.guessed_gamma()
        if "GAMMA" not in self._config:
            return 5 / 3, "the code's default"
        if (gamma := _number(self._config["GAMMA"])) is None:
            return self.guessed_gamma()
        if not math.isclose(gamma, 5 / 3, rel_tol=1e-3):
            self.warn(
                "yt's gamma",
                f"yt's own pressure and temperature take γ = 5/3, and the run had {gamma:g}. "
                "Ours use the run's.",
            )
        return gamma, "the file"

    def pressure_per_density(self, density: Source) -> Source | None:
        pressure = self.thermal_field(("pressure", PRESSURE))
        if pressure and is_users_own(self.ds, pressure):
            return self.from_pressure(self.term(pressure, "pressure", PRESSURE), density)
        speed, origin = self._unit("velocity")
        # A comoving pressure scales differently in each code.
        if (pressure := self.stored("Pressure")) and self._a == 1 and self.users_gamma() is None:
            return self.from_pressure(
                raw_term(pressure, self._density_unit() * speed**2, PRESSURE, origin), density
            )
        if "ISOTHERM_EQS" in self._config and (sound := self._positive("isosoundspeed")):
            squared = (sound * speed) ** 2
            return constant(squared, f"P/ρ = IsoSoundSpeed² = {squared:.6g} erg/g (from the file)")
        if energy := self.thermal_field(("specific_thermal_energy", SPECIFIC_ENERGY)):
            return self.from_energy(source_of(self.term(energy, "thermal energy", SPECIFIC_ENERGY)))
        return None

    def magnetic_vector(self) -> Term | None:
        field, known = self.stored("MagneticField"), self._magnetic_unit()
        return raw_term(field, known[0], MAGNETIC_FIELD, known[1]) if field and known else None


class Gizmo(Gadget):
    title = "GIZMO"

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ == "GizmoDataset"

    def gamma(self) -> tuple[float, str]:
        """It is a compile-time choice, and with molecules it differs between particles."""
        return self.guessed_gamma()

    def corrected(self, term: Term, kind: Kind) -> Term:
        if kind.unit == MAGNETIC_FIELD.unit and self._magnetic_unit() is None:
            self.warn(
                "field",
                "the output does not record its magnetic unit, so yt takes gauss; "
                "STARFORGE runs often use tesla. "
                + cure(
                    'Add "magnetic": (1, "gauss"), or the run\'s, to unit_base in yt.load.',
                    "Pass --magnetic-unit.",
                ),
            )
        return super().corrected(term, kind)


class Arepo(Gadget):
    title = "Arepo"

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ == "ArepoHDF5Dataset"

    def _magnetic_unit(self) -> tuple[float, str]:
        if "UnitMagneticField_in_gauss" in self._given:
            return float(self._given["UnitMagneticField_in_gauss"]), "the user"
        mass, origin = self._unit("mass")
        return math.sqrt(mass / self._unit("length")[0] ** 3) * self._unit("velocity")[0] / self._a**2, origin
