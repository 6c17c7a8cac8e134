"""The units of Gadget's format.

Lengths and masses are in the parameter file's units over h, whether or not the run is comoving. Density is
comoving, and InternalEnergy is physical, in the velocity unit squared.
"""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import PRESSURE, SPECIFIC_ENERGY, Correction
from yt_thermion.codes.common.thermal import is_positive
from yt_thermion.codes.common.units import base_units
from yt_thermion.datasets.yt_private import unit_base
from yt_thermion.errors import hint
from yt_thermion.provenance import FILE, USER, Origin, assumed
from yt_thermion.quantities import DIFFUSIVITY, LENGTH, MAGNETIC_FIELD, MASS_DENSITY, Kind

_RAW_NAMES = {"length": "UnitLength_in_cm", "mass": "UnitMass_in_g", "velocity": "UnitVelocity_in_cm_per_s"}
# The attributes with a field's factor to cgs and its powers of a and h, in Arepo and Gadget-4, EAGLE, SWIFT.
_SPELLINGS = (
    ("to_cgs", "a_scaling", "h_scaling"),
    ("CGSConversionFactor", "aexp-scale-exponent", "h-scale-exponent"),
    (
        "Conversion factor to CGS (not including cosmological corrections)",
        "a-scale exponent",
        "h-scale exponent",
    ),
)


def physical_unit(ds: Any, name: str, a: float, h: float) -> float | None:
    """The factor to physical cgs in the attributes of a field of the gas, if it has one."""
    found = attributes(ds, f"PartType0/{name}")
    for factor, a_power, h_power in _SPELLINGS:
        if found.get(factor):
            scale = 1.0 if found.get("Value stored as physical") else a ** found.get(a_power, 0)
            return float(found[factor] * scale * h ** found.get(h_power, 0))
    return None


def _default_units(names: list[str]) -> Origin:
    advice = hint(
        'Pass the run\'s to yt.load, as unit_base={"length": (1, "pc"), "mass": (1, "Msun"), '
        '"velocity": (1, "km/s")}.',
        "Pass --length-unit, --mass-unit, --velocity-unit.",
    )
    return assumed(f"no units were given for {', '.join(names)}, so yt takes kpc, 1e10 Msun and km/s", advice)


def _origin_of(given: float, recorded: float | None) -> Origin:
    """`load` passes the file's units to yt, so a given unit that equals the file's counts as the file's."""
    return FILE if recorded and math.isclose(given, recorded) else USER


class GadgetUnits(Code):
    @cached_property
    def header(self) -> dict[str, Any]:
        """The header, parameters and units, with their names in lower case."""
        found = {**self.ds.parameters, **attributes(self.ds, "Units")}
        return {name.lower(): value for name, value in found.items()}

    @cached_property
    def given(self) -> dict[str, Any]:
        """The user's `unit_base`. yt adds a default length where there was none, and Arepo's own units."""
        given = unit_base(self.ds)
        return {} if given in ({"length": (1.0, "kpc")}, {"length": (1.0, "kpccm/h")}) else given

    def positive(self, name: str) -> float | None:
        return float(self.header[name]) if is_positive(self.header.get(name)) else None

    @property
    def _h(self) -> float:
        return self.positive("hubbleparam") or 1.0

    def h_in(self, name: str) -> float:
        """The h by which this unit of the parameter file is divided."""
        return 1.0 if name == "velocity" else self._h

    @property
    def scale_factor(self) -> float:
        if self.header.get("comovingintegrationon", self.ds.cosmological_simulation):
            return 1 / (1 + float(self.header.get("redshift", 0)))
        # Without that switch, yt goes by Ω_Λ, and misses runs of matter alone.
        redshift, time = float(self.header.get("redshift", 0)), float(self.header.get("time", 0))
        time_is_a = math.isclose(time * (1 + redshift), 1, rel_tol=1e-4)
        return time if time_is_a and "comovingintegrationon" not in self.header else 1.0

    def _files_unit(self, name: str) -> float | None:
        raw = self.positive(_RAW_NAMES[name].lower())
        return raw / self.h_in(name) if raw else self.positive(f"unit{name}_in_cgs")

    def unit(self, name: str) -> tuple[float, Origin]:
        """A unit at a = 1, in cgs with its h, and where it came from."""
        h, recorded = self.h_in(name), self._files_unit(name)
        if name in self.given:
            spelled = next(part for part in self.given[name] if isinstance(part, str))
            number = next(part for part in self.given[name] if not isinstance(part, str))
            plain = re.sub(r"\*\s*sqrt\(a\)|(?<=[a-zA-Z])cm\b|/\s*h\b", "", spelled)
            size = float(self.ds.quan(number, plain).in_cgs()) / (h if re.search(r"/\s*h\b", spelled) else 1)
            return size, _origin_of(size, recorded)
        if _RAW_NAMES[name] in self.given:
            size = float(self.given[_RAW_NAMES[name]]) / h
            return size, _origin_of(size, recorded)
        if recorded is not None:
            return recorded, FILE
        default = {"length": (1, "kpc"), "mass": (1e10, "Msun"), "velocity": (1, "km/s")}[name]
        return float(self.ds.quan(*default).in_cgs()) / h, _default_units([name])

    def density_unit(self) -> float:
        return self.unit("mass")[0] / (self.unit("length")[0] * self.scale_factor) ** 3

    def _files_magnetic_unit(self) -> float | None:
        stated = physical_unit(self.ds, "MagneticField", self.scale_factor, self._h)
        return stated or self.positive("unitmagneticfield_in_gauss")

    def magnetic_unit(self) -> tuple[float, Origin] | None:
        recorded = self._files_magnetic_unit()
        if {"magnetic", "UnitMagneticField_in_gauss"} & set(self.given):
            return self.yts_unit("magnetic"), _origin_of(self.yts_unit("magnetic"), recorded)
        return (recorded, FILE) if recorded else None

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """The user's units stand for those of the parameter file, so h is then applied to them."""
        given, alternatives = dict(units), {"mass": "density", "velocity": "time"}
        for name, unit in zip(_RAW_NAMES, ("cm", "g", "cm/s"), strict=True):
            if (size := self._files_unit(name)) and not {name, alternatives.get(name)} & set(units):
                given[name] = (size * self.h_in(name), unit)
        velocity = given.get("velocity") if "length" not in given else None
        override = base_units({name: size for name, size in given.items() if size is not velocity})
        sizes = {key.removesuffix("_unit"): size for key, (size, _) in override.items()}
        base = {_RAW_NAMES[name]: sizes[name] for name in ("length", "mass") if name in sizes}
        if "length" in sizes and "time" in sizes:
            speed = sizes["length"] / sizes["time"]
            base |= {_RAW_NAMES["velocity"]: speed, "specific_energy": (speed**2, "erg/g")}
        elif velocity or "time" in sizes:
            raise ValueError("--velocity-unit and --time-unit need --length-unit as well.")
        if "magnetic" in sizes:
            base["UnitMagneticField_in_gauss"] = sizes["magnetic"]
        elif base and (gauss := self._files_magnetic_unit()):
            base["UnitMagneticField_in_gauss"] = gauss
        if self._h != 1 and not self.ds.cosmological_simulation:  # yt applies h only to a comoving run
            for name, unit in (("length", "cm"), ("mass", "g")):
                if _RAW_NAMES[name] in base:
                    base[name] = (base[_RAW_NAMES[name]] / self._h, unit)
        if base and "length" not in sizes:
            base["length"] = (1.0, "kpccm/h" if self.ds.cosmological_simulation else "kpc")
        return {"unit_base": base} if base else {}

    def whole_unit_base(self, **more: tuple[float, str]) -> str:
        """A complete `unit_base` for a message. yt fails on one without a length, and guesses the rest."""
        sizes = {raw: self.unit(name)[0] * self.h_in(name) for name, raw in _RAW_NAMES.items()}
        quantities = {"specific_energy": (self.unit("velocity")[0] ** 2, "erg/g"), **more}
        if "magnetic" in self.given or "UnitMagneticField_in_gauss" in self.given:
            quantities["magnetic"] = (self.yts_unit("magnetic"), "gauss")
        entries = [f'"{name}": {size:.8g}' for name, size in sizes.items()]
        entries += [f'"{name}": ({size:.8g}, "{unit}")' for name, (size, unit) in quantities.items()]
        return f"unit_base={{{', '.join(entries)}}}"

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit == LENGTH.unit:
            true = self.unit("length")[0] * self.scale_factor
            return Correction(true / self.yts_unit("length"), "it misses the run's unit or its h.")
        if kind.unit == MASS_DENSITY.unit:
            yts = self.yts_unit("mass") / self.yts_unit("length") ** 3
            reason = f"it misses the run's units, its h = {self._h:g} or its scale factor."
            return Correction(self.density_unit() / yts, reason)
        if kind.unit == DIFFUSIVITY.unit:
            yts = self.yts_unit("length") ** 2 / self.yts_unit("time")
            true = self.true_length() * self.unit("velocity")[0]
            return Correction(true / yts, "it misses the run's units or its h.")
        has_energy_unit = {"specific_energy", "UnitEnergy_in_cgs"} & set(self.given)
        if kind.unit == SPECIFIC_ENERGY.unit and not has_energy_unit:
            factor = self.unit("velocity")[0] ** 2 / self.yts_unit("specific_energy")
            advice = hint(f" To correct it, pass {self.whole_unit_base()} to yt.load.", "")
            return Correction(factor, f"it takes (km/s)² for every run.{advice}")
        if kind.unit == PRESSURE.unit:
            factor = self.correction_factor(MASS_DENSITY) * self.correction_factor(SPECIFIC_ENERGY)
            return Correction(factor, "its density or its energy is off.")
        if kind.unit == MAGNETIC_FIELD.unit and (known := self.magnetic_unit()):
            factor = known[0] / self.yts_unit("magnetic")
            return Correction(factor, "it misses the run's unit, its h or its scale factor.")
        return None

    def unrecorded_magnetic_unit(self) -> Origin:
        whole = self.whole_unit_base(magnetic=(1, "gauss"))
        advice = hint(f"Pass {whole} to yt.load, with the run's own units.", "Pass --magnetic-unit.")
        return assumed("the output does not record its magnetic unit, so yt takes gauss", advice)

    def _suspect_unit(self, name: str) -> Origin | None:
        """A warning for a unit that the user gave, if it differs from the file's or may lack its h."""
        size, recorded = self.unit(name)[0], self._files_unit(name)
        if recorded and not math.isclose(size, recorded, rel_tol=0.01):
            reason = f"the given {name} unit is {size / recorded:.4g} times the file's"
            return assumed(reason, "Leave it out.")
        is_unsure = name in self.given and "h" not in str(self.given[name]) and not recorded
        if name == "velocity" or self._h == 1 or not is_unsure or _RAW_NAMES[name] in self.given:
            return None
        reason = f"the header has h = {self._h:g}, and the {name} unit is taken to include it"
        remedy = hint(f"it in unit_base as {_RAW_NAMES[name]}", f"--{name}-unit")
        return assumed(reason, f"If it does not, pass {remedy}.")

    def assumed_units(self, used: set[str]) -> list[Origin]:
        needed = used | {"velocity"} if "specific_energy" in used else used
        names = [name for name in _RAW_NAMES if name in needed]
        if "specific_energy" in self.given and "velocity" in names:
            names.remove("velocity")
        unset = [name for name in names if self.unit(name)[1].kind == "default"]
        suspects = filter(None, map(self._suspect_unit, names))
        defaults = [_default_units(unset)] if unset else list(suspects)[:1]
        if "magnetic" in used and self.magnetic_unit() is None:
            defaults.append(self.unrecorded_magnetic_unit())
        return defaults

    def unit_origin(self, name: str) -> Origin:
        if name == "magnetic":
            return known[1] if (known := self.magnetic_unit()) else self.unrecorded_magnetic_unit()
        if name == "specific_energy" and name in self.given:
            speed = self._files_unit("velocity")
            return _origin_of(self.yts_unit(name), speed and speed**2)
        return self.unit(name if name in _RAW_NAMES else "velocity")[1]
