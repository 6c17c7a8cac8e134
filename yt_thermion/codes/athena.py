"""Athena, Athena++ (Stone et al. 2008, 2020) and Parthenon's AthenaPK.

- Their field is in Lorentz-Heaviside units, with a magnetic energy of B²/2. yt converts it, unless it is
  asked for `magnetic_normalization="lorentz_heaviside"`, and labels it gauss either way.
- Athena's files hold no units, γ or μ. AthenaPK writes Hydro/AdiabaticIndex, and the μ of ionized gas.
- athena_hdf5.cpp writes a slice or a sum as blocks one cell thick, under the whole run's RootGridSize.
"""

import math
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import Mu, fixed_mu
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import PRESSURE, Correction
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import GAS, Doubt, Setting
from yt_thermion.codes.common.terms import Source
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.datasets.coordinates import widen_domain
from yt_thermion.datasets.yt_private import magnetic_factor
from yt_thermion.quantities import MAGNETIC_FIELD, Kind

RELATIVISTIC = Doubt("the gas is relativistic, and its field is the lab's")


class Athena(Scaled):
    title = "Athena"
    dataset_types = ("athena",)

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

    def gamma(self) -> tuple[float, str]:
        return self.guessed_gamma()

    def pressure_per_density(self, density: Source) -> Source | None:
        total = self.stored("Etot")
        if total and not self.stored("press") and any(field := self.magnetic_components()):
            self.warn(
                "energy",
                "yt's own thermal energy is the total less the kinetic, with the magnetic energy left in. "
                "Our fields take it out.",
            )
            return self.from_energy(thermal_energy(self, self.term(total, "energy", PRESSURE), field))
        return super().pressure_per_density(density)


class AthenaPlusPlus(Athena):
    title = "Athena++"
    dataset_types = ("athena_pp",)
    settings: tuple[Setting, ...] = (
        Setting(
            "Coordinates",
            GAS,
            {
                **dict.fromkeys(("cartesian", "cylindrical", "spherical_polar"), "Newtonian gas"),
                **dict.fromkeys(("minkowski", "schwarzschild", "kerr-schild"), RELATIVISTIC),
            },
        ),
        Setting(
            "blocks",
            GAS,
            {
                "whole": "the run's cells",
                "sliced": "the cells of one plane or line",
                "summed": Doubt("each cell holds a sum along one axis"),
            },
        ),
        Setting(
            "ghost_zones",
            ("place",),
            {"false": "blocks tile the domain", "true": Doubt("blocks overlap, so yt counts cells twice")},
            "Sums and images are wrong. Write the output without them.",
        ),
    )

    def _cut_axes(self) -> list[int]:
        return list(np.flatnonzero((self.ds.index.grid_dimensions[0] == 1) & (self.ds.domain_dimensions > 1)))

    def written(self) -> dict[str, Any]:
        ds, index, file = self.ds, self.ds.index, attributes(self.ds, "/")
        blocks = "sliced" if self._cut_axes() else "whole"
        thickness = (index.grid_right_edge - index.grid_left_edge).d * 2.0**index.grid_levels
        for axis in self._cut_axes():
            ratio = float(file[f"RootGridX{axis + 1}"][2])
            cells = np.abs(ratio) ** np.arange(ds.domain_dimensions[axis])
            # A negative ratio stands for a spacing of the user's own, which may be any.
            if (
                ratio > 0
                and thickness[:, axis].max() > 1.5 * ds.domain_width.d[axis] * cells.max() / cells.sum()
            ):
                blocks = "summed"
        overhang = (ds.domain_left_edge.d - index.grid_left_edge.d.min(axis=0))[0]
        has_ghosts = overhang > 0.5 * np.min(
            (index.grid_right_edge - index.grid_left_edge).d[:, 0] / index.grid_dimensions[:, 0]
        )
        return {
            "Coordinates": file.get("Coordinates"),
            "blocks": blocks,
            "ghost_zones": str(bool(has_ghosts)).lower(),
        }

    def cuts(self) -> dict[str, float]:
        """Where the cells of every level meet."""
        left, right = self.ds.index.grid_left_edge.d, self.ds.index.grid_right_edge.d
        names = self.ds.coordinates.axis_order
        return {names[k]: float(left[:, k].max() + right[:, k].min()) / 2 for k in self._cut_axes()}

    def is_cut_from_more(self) -> bool:
        return bool(self._cut_axes())

    def check_domain(self) -> None:
        """yt makes the cells 1 thick along an unused axis, which puts their centres outside a thin domain."""
        ds = self.ds
        is_uniform = all(attributes(ds, "/")[f"RootGridX{i}"][2] == 1 for i in "123")
        thin = [axis for axis in range(ds.dimensionality, 3) if is_uniform and ds.domain_width.d[axis] <= 0.5]
        if thin:
            self.warn(
                "thin",
                f"the run is thinner along {' and '.join(f'x{axis + 1}' for axis in thin)} than the 1 "
                "that yt gives "
                "its cells, so yt would select none. The domain is now as thick as they are.",
            )
            widen_domain(ds, thin)


class Parthenon(Athena):
    title = "Parthenon"
    dataset_types = ("parthenon",)

    def files_units(self) -> dict[str, float]:
        sizes = {
            name: self.ds.parameters.get(f"Hydro/code_{name}_cgs") for name in ("length", "mass", "time")
        }
        return {name: float(size) for name, size in sizes.items() if size}

    def gamma(self) -> tuple[float, str]:
        if "Hydro/AdiabaticIndex" in self.ds.parameters and "gamma" not in self.ds.parameters:
            return float(self.ds.gamma), "the file"
        return self.guessed_gamma()

    def mu(self) -> Mu | None:
        if "mu" not in self.ds.parameters and {"Hydro/mu", "Hydro/He_mass_fraction"} & set(
            self.ds.parameters
        ):
            return fixed_mu(self.ds.mu, "the file, for ionized gas", knows_molecules=False)
        return super().mu()
