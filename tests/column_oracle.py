"""Reference columns: for one cell or particle at a time, a direct sum over all the others."""

import numpy as np


class Cells:
    """A Cartesian mesh's leaf cells, in code lengths. The first axis of each array is x, y, z."""

    def __init__(self, data, density=None):
        self.centres, self.widths = data.fcoords.d.T, data.fwidth.d.T
        self.lefts, self.rights = self.centres - self.widths / 2, self.centres + self.widths / 2
        rho = data["gas", "density"].to_value("g/cm**3") if density is None else density
        self.per_length = rho * data.ds.quan(1, "code_length").to_value("cm")

    def along(self, cell, axis, sign):
        shared = np.minimum(self.rights, self.rights[:, [cell]]) - np.maximum(
            self.lefts, self.lefts[:, [cell]]
        )
        fractions = shared / self.widths[:, [cell]]
        # Single precision leaves slivers between neighbours.
        fractions[shared < 0.01 * np.minimum(self.widths, self.widths[:, [cell]])] = 0
        ends = np.sort(
            sign * (np.array([self.lefts[axis], self.rights[axis]]) - self.centres[axis, cell]), axis=0
        )
        return np.sum(
            self.per_length * np.delete(fractions, axis, 0).prod(axis=0) * np.diff(ends.clip(0), axis=0)
        )

    def to_star(self, cell, star):
        start = self.centres[:, [cell]]
        motion = np.reshape(star, (3, 1)) - start
        with np.errstate(divide="ignore"):
            times = np.sort([(self.lefts - start) / motion, (self.rights - start) / motion], axis=0)
        inside = times[1].min(axis=0).clip(0, 1) - times[0].max(axis=0).clip(0, 1)
        return np.linalg.norm(motion) * (self.per_length @ inside.clip(0))


def through_kernels(positions, supports, masses, start, direction, length=np.inf):
    """The column along one line, from 400 points in each cubic spline. `positions` is (N, 3)."""
    along = (positions - start) @ direction
    impact2 = np.sum((positions - start) ** 2, axis=1) - along**2
    is_met = impact2 < supports**2
    along, impact2, h, mass = along[is_met], impact2[is_met].clip(0), supports[is_met], masses[is_met]
    first, last = (np.clip(along + side * np.sqrt(h * h - impact2), 0, length) for side in (-1, 1))
    steps = first + np.outer((np.arange(400) + 0.5) / 400, last - first)
    q = np.minimum(np.sqrt(impact2 + (steps - along) ** 2) / h, 1)
    spline = 8 / (np.pi * h**3) * np.where(q < 0.5, 1 - 6 * q**2 + 6 * q**3, 2 * (1 - q) ** 3)
    return np.sum(mass * spline.mean(axis=0) * (last - first))
