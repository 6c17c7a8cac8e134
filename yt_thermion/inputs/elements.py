"""The positions, masses and velocities of a container's cells or particles, without an index of them all."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import VELOCITY
from yt_thermion.codes.common.terms import Source
from yt_thermion.datasets.inspection import FieldKey, measures
from yt_thermion.inputs.frame import check_geometry, frame_of, is_particles
from yt_thermion.mesh.leaves import Boxes
from yt_thermion.mesh.reading import boxes_of, has_boxes
from yt_thermion.quantities import TIME


def check_has_positions(code: Code, caller: str) -> None:
    check_geometry(code, caller)
    if not (code.ds.geometry == "cartesian" if is_particles(code) else has_boxes(code.ds)):
        raise ValueError(
            f"{caller} needs the whole gas as grids, an octree or Cartesian particles, which {code.ds} "
            "does not hold. Use the original output, or resample it with yt.load_uniform_grid."
        )


class Elements:
    """Arrays have a row for each cell or particle, and lengths are in code units.

    In a razor-thin disk, `density` is Σ over one code length.
    """

    def __init__(self, code: Code, density: Source, is_razor_thin: bool = False) -> None:
        self.code, self.frame, self.are_particles = code, frame_of(code), is_particles(code)
        self._density, self.is_razor_thin = density, is_razor_thin

    def _of_particles(self, data: Any, name: str, unit: str) -> Floats | None:
        field = self.code.stored(f"particle_{name}", name)
        return field and np.asarray(data[field].astype(np.float64).to_value(unit))

    def missing_fields(self) -> list[str]:
        needed = ("position", "mass") if self.are_particles else ()
        return [f"particle_{name}" for name in needed if not self.code.stored(f"particle_{name}", name)]

    def boxes(self, data: Any) -> Boxes:
        """Centres and widths along the frame's axes. A particle's width is its kernel's radius, or 0."""
        if self.are_particles:
            centres = np.reshape(np.asarray(self._of_particles(data, "position", "code_length")), (-1, 3))
            smoothing = self._of_particles(data, "smoothing_length", "code_length")
            support = 0.0 if smoothing is None else smoothing.reshape(-1, 1) * self.code.kernel_support()
            return centres, np.broadcast_to(support, centres.shape)
        blocks = [(np.empty((0, 3)),) * 2, *boxes_of(data, self.frame)]
        centres, widths = map(np.concatenate, zip(*blocks, strict=True))
        return self.frame.at_single_cells(centres), widths

    def masses(self, data: Any, boxes: Boxes) -> Floats:
        """In units of g/cm³ times a code volume. A cell or particle that is not valid has none."""
        density = np.ravel(self._density.evaluate(data))
        with np.errstate(all="ignore"):
            if not self.are_particles:
                masses = density * self.frame.volumes(*boxes, self.is_razor_thin)
            elif (own := self._of_particles(data, "density", "code_mass/code_length**3")) is not None:
                masses = density * np.asarray(self._of_particles(data, "mass", "code_mass")) / own
            else:
                masses = np.asarray(self._of_particles(data, "mass", "g")) / self.code.true_length() ** 3
        return np.where(np.isfinite(masses + boxes[0].sum(axis=1)) & (masses > 0), masses, 0)

    def _velocity_fields(self) -> dict[int, FieldKey]:
        """By the index of their axis. A run may lack a component, but needs those that show its rotation."""
        ds, frame, fields = self.code.ds, self.frame, {}
        for k, name in enumerate(f"velocity_{name}" for name in frame.names):
            for field in filter(None, (self.code.stored(name), (self.code.ftype, name))):
                if measures(ds, field, VELOCITY):
                    fields[k] = field
        shows_rotation = frame.azimuth_index in fields if frame.azimuth else len(fields) > 1
        return fields if shows_rotation else {}

    def velocities(self, data: Any, chosen: Any) -> Floats:
        """Of the `chosen` rows, along the frame's axes in cm/s. They are 0 if the output has none."""
        velocities = np.zeros((len(chosen), 3))
        if self.are_particles:
            stored = self._of_particles(data, "velocity", "cm/s")
            return velocities if stored is None else stored.reshape(-1, 3)[chosen]
        for k, field in self._velocity_fields().items():
            velocities[:, k] = data[field][chosen].to_value("cm/s")
        return np.asarray(velocities * self.code.length_correction() / self.code.correction_factor(TIME))
