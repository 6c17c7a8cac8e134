"""Athena, Athena++ (Stone et al. 2008, 2020) and Parthenon's AthenaPK.

- Their field is in Lorentz-Heaviside units, with a magnetic energy of B²/2. yt converts it, unless it is
  asked for `magnetic_normalization="lorentz_heaviside"`, and labels it gauss either way.
- Athena's files hold no units, γ or μ. AthenaPK writes Hydro/AdiabaticIndex, and the μ of ionized gas.
- athena_hdf5.cpp writes a slice or a sum as blocks one cell thick, under the whole run's RootGridSize.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import Mu, fixed_mu
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.reading import PRESSURE, Correction
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import GAS, RELATIVISTIC, Doubt, Setting
from yt_thermion.codes.common.terms import Source
from yt_thermion.codes.common.total_energy import thermal_energy
from yt_thermion.datasets.coordinates import widen_domain
from yt_thermion.datasets.yt_private import magnetic_factor
from yt_thermion.provenance import (
    FILE,
    Origin,
    in_file,
)
from yt_thermion.quantities import MAGNETIC_FIELD, Kind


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

    def check_domain(self) -> None:
        """yt makes the cells 1 thick along an unused axis, which puts their centres outside a thin domain."""
        ds = self.ds
        widths = ds.index.grids[0].dds.d
        thin = [axis for axis in range(ds.dimensionality, 3) if widths[axis] >= 2 * ds.domain_width.d[axis]]
        if thin:
            self.warn(
                "thin",
                f"the run is thinner along {' and '.join(f'x{axis + 1}' for axis in thin)} than the 1 "
                "that yt gives "
                "its cells, so yt would select none. The domain is now as thick as they are.",
            )
            widen_domain(ds, thin)

    def gamma(self) -> tuple[float, Origin]:
        return self.unrecorded_gamma()

    def pressure_per_density(self, density: Source) -> Source | None:
        total = self.stored("Etot")
        if total and not self.stored("press") and any(field := self.magnetic_components()):
            self.notify(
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

    def _block_sizes(self) -> Any:
        return (self.ds.index.grid_right_edge - self.ds.index.grid_left_edge).d

    def _is_summed(self, axis: int) -> bool:
        """Whether a block is thicker than any cell of its level."""
        ratio = float(attributes(self.ds, "/")[f"RootGridX{axis + 1}"][2])
        if ratio < 0:  # a spacing of the user's own, which may be any
            return False
        shares = ratio ** np.arange(self.ds.domain_dimensions[axis])
        thickness = self._block_sizes()[:, axis] * 2.0 ** self.ds.index.grid_levels.ravel()
        return bool(thickness.max() > 1.5 * self.ds.domain_width.d[axis] * shares.max() / shares.sum())

    def _has_ghosts(self) -> bool:
        index = self.ds.index
        overhang = self.ds.domain_left_edge.d[0] - index.grid_left_edge.d[:, 0].min()
        return bool(overhang > 0.5 * np.min(self._block_sizes()[:, 0] / index.grid_dimensions[:, 0]))

    def written(self) -> dict[str, Any]:
        cut = self._cut_axes()
        return {
            "Coordinates": attributes(self.ds, "/").get("Coordinates"),
            "blocks": "summed" if any(map(self._is_summed, cut)) else "sliced" if cut else "whole",
            "ghost_zones": "true" if self._has_ghosts() else "false",
        }

    def cuts(self) -> dict[str, float]:
        """Where the cells of every level meet."""
        left, right = self.ds.index.grid_left_edge.d, self.ds.index.grid_right_edge.d
        names = self.ds.coordinates.axis_order
        return {names[k]: float(left[:, k].max() + right[:, k].min()) / 2 for k in self._cut_axes()}

    def is_cut_from_more(self) -> bool:
        return bool(self._cut_axes())


class Parthenon(Athena):
    title = "Parthenon"
    dataset_types = ("parthenon",)

    def periodicity(self) -> Sequence[Any]:
        return tuple(self.ds.periodicity)

    def files_units(self) -> dict[str, float]:
        sizes = {
            name: self.ds.parameters.get(f"Hydro/code_{name}_cgs") for name in ("length", "mass", "time")
        }
        return {name: float(size) for name, size in sizes.items() if size}

    def gamma(self) -> tuple[float, Origin]:
        if "Hydro/AdiabaticIndex" in self.ds.parameters and "gamma" not in self.ds.parameters:
            return float(self.ds.gamma), FILE
        return self.unrecorded_gamma()

    def mu(self) -> Mu | None:
        if "mu" not in self.ds.parameters and {"Hydro/mu", "Hydro/He_mass_fraction"} & set(
            self.ds.parameters
        ):
            return fixed_mu(self.ds.mu, in_file("for ionized gas"), knows_molecules=False)
        return super().mu()
