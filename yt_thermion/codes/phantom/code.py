"""Phantom (Price et al. 2018), once `load_phantom` has made a dataset of a dump.

eos.f90 counts μ in atomic mass units since v2024.0.0, and in proton masses before.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.hooks import CentralStar
from yt_thermion.codes.common.settings import Setting, Unresolved
from yt_thermion.codes.common.terms import Source, Term, field_term, source_of
from yt_thermion.codes.common.thermal import Mu, fixed_mu
from yt_thermion.codes.phantom.kernels import KERNELS
from yt_thermion.codes.phantom.nicil import nicil_lines
from yt_thermion.codes.phantom.pressure import EQUATIONS
from yt_thermion.codes.stream import Stream
from yt_thermion.constants import ATOMIC_MASS, PROTON_MASS
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import hint
from yt_thermion.provenance import FILE, USER, Origin, Provenance, assumed, in_file, unit_from
from yt_thermion.quantities import CURL, NUMBER

_IEXTERNALFORCE_MEANINGS = {
    **dict.fromkeys(range(18), "the whole field is stored"),
    7: Unresolved("the dump lacks the external magnetic field"),
}
_KERNEL_MEANINGS = {name: f"its support is {kernel.radius:g} h" for name, kernel in KERNELS.items()}


def mass_unit_of(header: Mapping[str, Any]) -> tuple[str, float]:
    return ("amu", ATOMIC_MASS) if header.get("majorv", 0) >= 2024 else ("m_p", PROTON_MASS)


class Phantom(Stream):
    title = "Phantom"
    settings = (
        Setting("ieos", ("pressure",), {number: equation.meaning for number, equation in EQUATIONS.items()}),
        Setting("istrat", ("pressure",), {0: "the layers meet in a tanh", 1: "the layers meet in a cosine"}),
        Setting("iexternalforce", ("magnetic_field",), _IEXTERNALFORCE_MEANINGS),
        Setting("kernel", ("place",), _KERNEL_MEANINGS, "Pass the run's to load_phantom as kernel=."),
    )

    @classmethod
    def reads(cls, ds: Any) -> bool:
        return "phantom_mu_file" in ds.parameters and super().reads(ds)

    @property
    def mass_unit(self) -> tuple[str, float]:  # type: ignore[override]
        return mass_unit_of(self.ds.parameters)

    def check_domain(self) -> None:
        header = self.ds.parameters
        if not header["phantom_knows_kernel"]:
            self.warn(
                "kernel",
                f"the dump does not name its kernel, and hfact = {header['hfact']:g} does not settle it. "
                f"Taking the {header['kernel']}, on which images and diffusion_time rest. "
                + hint("Pass the run's to load_phantom as kernel=.", "Pass --load kernel=NAME."),
            )

    def assumed_units(self, used: set[str]) -> list[Origin]:
        """A run without units sets two of them to 1, and the third so that G is 1."""
        header = self.ds.parameters
        ones = [name for name in ("udist", "umass", "utime") if header[name] == 1]
        if header.get("phantom_has_users_units") or len(ones) < 2:
            return []
        advice = hint(
            "Pass the run's to load_phantom in units_override, even if they are cgs.",
            "Pass --length-unit, --mass-unit, --time-unit, even if they are cgs.",
        )
        reason = (
            f"the dump has {' = '.join(ones)} = 1, as when a run has no units, and they are taken for cgs"
        )
        return [assumed(reason, advice)]

    def converted_units(self) -> set[str]:
        return {"length", "mass", "time"}

    def unit_origin(self, name: str) -> Origin:
        is_users = self.ds.parameters.get("phantom_has_users_units")
        return next(iter(self.assumed_units({name})), USER if is_users else FILE)

    def converted_with(self) -> list[Provenance]:
        units, origin = {"udist": "cm", "umass": "g", "utime": "s", "umagfd": "G"}, self.unit_origin("length")
        return [
            unit_from(self.ds.parameters[name], unit, origin).named(name)
            for name, unit in units.items()
            if name in self.ds.parameters
        ]

    def stored_temperature(self) -> Source | None:
        return super().stored_temperature() if self.ds.parameters["phantom_stores_temperature"] else None

    def mu(self) -> Mu | None:
        if field := self.stored("mu"):
            return Mu(source_of(field_term(self.ds, field, "mu", NUMBER)))
        header = self.ds.parameters
        if not header["phantom_has_mu"]:
            return None
        return fixed_mu(header["mu"], in_file(name) if (name := header["phantom_mu_file"]) else USER)

    def stored_dust(self) -> list[FieldKey]:
        names = (name for ftype, name in self.ds.field_list if ftype == "io")
        return [("gas", name) for name in names if name.startswith("dust_density_")]

    def stored_grains(self) -> dict[FieldKey, tuple[float, float]]:
        """With dust growth each particle has its own size, and the header only the initial one."""
        header, grains = self.ds.parameters, {}
        for field in [] if header.get("phantom_dust_grows") else self.stored_dust():
            k = int(field[1].removeprefix("dust_density_"))
            radius, density = (
                header.get(f"{name}_{k + 1}" if k else name, 0) for name in ("grainsize", "graindens")
            )
            if radius > 0 and density > 0:
                grains[field] = radius * header["udist"], density * header["umass"] / header["udist"] ** 3
        return grains

    def stored_resistivities(self) -> list[FieldKey]:
        names = [f"phantom_eta_{term}" for term in ("ohm", "hall", "ad")]
        return [(self.ftype, name) for name in names] if all(map(self.stored, names)) else []

    def own_chemistry(self) -> list[str]:
        return nicil_lines(self.ds.parameters["phantom_nicil"], self.ds.parameters["phantom_in_file"])

    def sinks(self) -> Floats:
        """Includes the point masses of an external potential, whose mass is NaN if the files lack it."""
        return np.reshape(self.ds.parameters["phantom_sinks"], (-1, 4))

    def central_star(self) -> CentralStar | None:
        """A potential of unknown mass is taken to outweigh the sinks, which are then planets."""
        header, masses = self.ds.parameters, self.sinks()
        row, origin = header["phantom_isink_row"], in_file("the sink isink")
        if row < 0 and header["phantom_potentials"]:
            row, origin = np.nan_to_num(masses[:, 3], nan=np.inf).argmax(), in_file("the external potential")
            row = row if row < header["phantom_potentials"] else -1
        if row < 0:
            return None
        *position, grams = masses[row]
        return CentralStar(np.array(position), None if np.isnan(grams) else float(grams), origin)

    def curl(self) -> list[Term] | None:
        fields = [self.stored(f"phantom_curl_{axis}") for axis in "xyz"]
        return [field_term(self.ds, field, "curl", CURL) for field in fields if field] or None
