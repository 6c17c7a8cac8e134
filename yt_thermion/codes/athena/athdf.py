"""The .athdf format, which Athena++ writes and to which AthenaK's outputs are converted.

athena_hdf5.cpp writes a slice or a sum as blocks one cell thick, under the whole run's RootGridSize.
"""

from typing import Any

import numpy as np

from yt_thermion.codes.athena.family import AthenaFamily
from yt_thermion.codes.common.hdf5 import attributes
from yt_thermion.codes.common.settings import GAS, Setting, Unresolved

_BLOCKS_MEANINGS = {
    "whole": "the run's cells",
    "sliced": "the cells of one plane or line",
    "summed": Unresolved("each cell holds a sum along one axis"),
}
_GHOST_ZONES_MEANINGS = {
    "false": "blocks tile the domain",
    "true": Unresolved("blocks overlap, so yt counts cells twice"),
}


def total_energy_setting(name: str) -> Setting:
    unlisted = Unresolved(f"{name} is taken to hold no magnetic energy, as in a run without MHD")
    meanings = {"whole": f"each part of {name} is known", "listed without bcc": unlisted}
    return Setting("energy", ("pressure",), meanings)


class Athdf(AthenaFamily):
    dataset_types = ("athena_pp",)
    motion_names, magnetic_names = ("mom{}", "vel{}"), ("Bcc{}",)
    settings: tuple[Setting, ...] = (
        Setting("blocks", GAS, _BLOCKS_MEANINGS),
        Setting(
            "ghost_zones",
            ("place",),
            _GHOST_ZONES_MEANINGS,
            "Sums and images are wrong. Write the output without them.",
        ),
    )

    def root_mesh(self, axis: int) -> dict[str, float]:
        ratio = float(attributes(self.ds, "/")[f"RootGridX{axis + 1}"][2])
        return super().root_mesh(axis) | {f"x{axis + 1}rat": ratio}

    def _cut_axes(self) -> list[int]:
        return list(np.flatnonzero((self.ds.index.grid_dimensions[0] == 1) & (self.ds.domain_dimensions > 1)))

    def _block_sizes(self) -> Any:
        return (self.ds.index.grid_right_edge - self.ds.index.grid_left_edge).d

    def _is_summed(self, axis: int) -> bool:
        """Whether a block is thicker than any cell of its level."""
        ratio = self.root_mesh(axis)[f"x{axis + 1}rat"]
        if ratio < 0:  # The user defined the spacing, so a cell may have any size.
            return False
        widths = ratio ** np.arange(self.ds.domain_dimensions[axis])
        thickness = self._block_sizes()[:, axis] * 2.0 ** self.ds.index.grid_levels.ravel()
        return bool(thickness.max() > 1.5 * self.ds.domain_width.d[axis] * widths.max() / widths.sum())

    def _has_ghosts(self) -> bool:
        index = self.ds.index
        overhang = self.ds.domain_left_edge.d[0] - index.grid_left_edge.d[:, 0].min()
        return bool(overhang > 0.5 * np.min(self._block_sizes()[:, 0] / index.grid_dimensions[:, 0]))

    def setting_values(self) -> dict[str, Any]:
        cut = self._cut_axes()
        return {
            "blocks": "summed" if any(map(self._is_summed, cut)) else "sliced" if cut else "whole",
            "ghost_zones": "true" if self._has_ghosts() else "false",
        }

    def cuts(self) -> dict[str, float]:
        """A slice lies where the cells of all refinement levels overlap."""
        left, right = self.ds.index.grid_left_edge.d, self.ds.index.grid_right_edge.d
        names = self.ds.coordinates.axis_order
        return {names[k]: float(left[:, k].max() + right[:, k].min()) / 2 for k in self._cut_axes()}

    def is_slice(self) -> bool:
        return bool(self._cut_axes())
