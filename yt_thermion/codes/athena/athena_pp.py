"""Athena++ (Stone et al. 2020). Its outputs hold no units, γ or μ, but its input file has the first two.

- outputs.cpp: `prim` and `cons` hold every variable. Any other list goes to a dataset named `hydro`.
- Etot and the momenta are in the same frame, with or without orbital advection.
- hydro_srcterms.cpp: `GM` in <problem> is a point mass at the origin of curvilinear coordinates.
- shearing_box.cpp: with `shboxcoord = 2`, x2 is vertical and x3 azimuthal, so the box rotates about -x2.
"""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.athena import units
from yt_thermion.codes.athena.athdf import Athdf, total_energy_setting
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.hooks import CentralStar
from yt_thermion.codes.common.settings import GAS, RELATIVISTIC, Setting, Unresolved
from yt_thermion.codes.common.terms import Source, Term
from yt_thermion.codes.common.thermal import Mu, fixed_mu
from yt_thermion.codes.common.total_energy import missing_term
from yt_thermion.constants import GRAVITY
from yt_thermion.provenance import in_file

_FIELD_VARIABLES = {"b", "b1", "b2", "b3", "bcc", "bcc1", "bcc2", "bcc3"}
_GENERAL_EOS = ("eos_file_name", "eos_rho_unit", "eos_egas_unit")

_COORDINATES_MEANINGS = {
    **dict.fromkeys(("cartesian", "cylindrical", "spherical_polar"), "Newtonian gas"),
    **dict.fromkeys(("minkowski", "schwarzschild", "kerr-schild"), RELATIVISTIC),
}
_DATA_FORMAT_MEANINGS = {
    "floats": "the values are the run's",
    "integers": Unresolved("the values were scaled between vmin and vmax"),
}
_EOS_MEANINGS = {
    "ideal": "P is (γ - 1) times the thermal energy",
    "isothermal": "P/ρ is iso_sound_speed squared",
    "general": Unresolved("the gas is not ideal, and is taken as if it were"),
}
_FRAME_MEANINGS = {
    "inertial": "the velocities are the gas's own",
    "rotating": "the velocities are those seen from a frame that turns at Omega0",
    "orbital_system": "the velocities leave out the orbital flow",
}


class AthenaPlusPlus(Athdf):
    title = "Athena++"
    pressure_names, total_energy_names = ("press",), ("Etot",)
    settings = (
        Setting("Coordinates", GAS, _COORDINATES_MEANINGS),
        *Athdf.settings,
        Setting("data_format", GAS, _DATA_FORMAT_MEANINGS),
        Setting("eos", ("pressure",), _EOS_MEANINGS),
        total_energy_setting("Etot"),
        Setting(
            "frame",
            ("place",),
            _FRAME_MEANINGS,
            "Check the star and the axis of any irradiation, which are compared with the velocities.",
        ),
    )

    @property
    def mass_unit(self) -> tuple[str, float]:  # type: ignore[override]
        return units.mass_per_mu(self.input) if self.input.blocks else Athdf.mass_unit

    def files_units(self) -> dict[str, float]:
        return units.athena_pp_units(self.input).sizes if self.input.blocks else {}

    def default_units(self) -> dict[str, str]:
        return units.athena_pp_units(self.input).defaults

    def mu(self) -> Mu | None:
        if (given := super().mu()) or not units.has_radiation_units(self.input):
            return given
        mu = units.radiation_value(self.input, "molecular_weight")
        return fixed_mu(mu, self.mu_origin("molecular_weight", mu, 0.6, in_file(self.input.name)))

    def _datasets(self) -> list[str]:
        return list(np.ravel(attributes(self.ds, "/")["DatasetNames"]).astype(str))

    def holds_every_variable(self) -> bool:
        return "hydro" not in self._datasets() and bool(self.stored("rho", "dens"))

    def _holds_integers(self) -> bool:
        import h5py

        with h5py.File(self.ds.parameter_filename) as file:
            return bool(file[self._datasets()[0]].dtype.kind != "f")

    def _output_blocks(self) -> list[str]:
        return [name for name in self.input.blocks if name.startswith("output")]

    def _frame(self) -> str:
        file = self.input
        # An output is named problem_id.id.number.athdf, and the id of <output2> is out2 unless it is set.
        own = [
            block
            for block in self._output_blocks()
            if f".{file.word(block, 'id') or block.replace('output', 'out')}." in self.ds.basename
        ]
        if file.number("orbital_advection", "OAorder") and any(
            file.is_on(one, "orbital_system") for one in own
        ):
            return "orbital_system"
        return "rotating" if file.number("orbital_advection", "Omega0") else "inertial"

    def _eos(self) -> str | None:
        if self.is_isothermal():
            return "isothermal"
        if any(self.input.get("hydro", name) for name in _GENERAL_EOS):
            return "general"
        return "ideal" if self.input.get("hydro", "gamma") and self.stored("press", "Etot") else None

    def _energy(self) -> str | None:
        if self.stored("press") or not self.stored("Etot"):
            return None
        return "whole" if self.holds_every_variable() or self.stored("Bcc1") else "listed without bcc"

    def setting_values(self) -> dict[str, Any]:
        return super().setting_values() | {
            "Coordinates": attributes(self.ds, "/").get("Coordinates"),
            "data_format": "integers" if self._holds_integers() else "floats",
            "eos": self._eos(),
            "energy": self._energy(),
            "frame": self._frame() if self.input.blocks else None,
        }

    def _shows_a_field(self) -> bool:
        """Whether anything other than this output's Bcc shows that the run had a magnetic field."""
        listed = ",".join(self.input.word(block, "variable") or "" for block in self._output_blocks())
        is_listed = not self.holds_every_variable() and bool(_FIELD_VARIABLES & set(listed.split(",")))
        return is_listed or bool(self.stored("B1", "B2", "B3"))

    def from_total_energy(self, total: Term) -> Source:
        has_field = any(self.magnetic_components())
        if not has_field and self._shows_a_field():
            raise missing_term(self, "magnetic", "the magnetic field (bcc)")
        found = super().from_total_energy(total)
        if has_field and ("gas", "specific_thermal_energy") in self.ds.field_info:
            self.notify(
                "energy",
                "yt's own thermal energy is the total less the kinetic, with the magnetic energy left in. "
                "Our fields take it out.",
            )
        return found

    def frame_rotation(self) -> Floats:
        rate = (self.input.number("orbital_advection", "Omega0") or 0) / self.size_of("time")
        is_edge_on = self.input.number("orbital_advection", "shboxcoord") == 2
        return np.array([0, -rate, 0] if is_edge_on and self.ds.geometry == "cartesian" else [0, 0, rate])

    def central_star(self) -> CentralStar | None:
        gm = self.input.number("problem", "GM")
        if not gm or gm < 0 or self.ds.geometry == "cartesian":
            return None
        # In default units the mass would be a guess.
        is_known = not self.assumed_units({"length", "velocity"})
        grams = gm * self.true_length() * self.size_of("specific_energy") / GRAVITY if is_known else None
        return CentralStar(np.zeros(3), grams, in_file(f"GM in {self.input.name}"))
