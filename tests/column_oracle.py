"""Columns the slow way: for one cell or particle at a time, a sum over all the others."""

import numpy as np


class Cells:
    """A Cartesian mesh's leaves, in code lengths, with the axes first."""

    def __init__(self, data, density=None):
        self.centres, self.widths = data.fcoords.d.T, data.fwidth.d.T
        self.lefts, self.rights = self.centres - self.widths / 2, self.centres + self.widths / 2
        rho = data["gas", "density"].to_value("g/cm**3") if density is None else density
        self.per_length = rho * data.ds.quan(1, "code_length").to_value("cm")

    def along(self, cell, axis, sign):
        shared = np.minimum(self.rights, self.rights[:, [cell]]) - np.maximum(
            self.lefts, self.lefts[:, [cell]]
        )
        shares = shared / self.widths[:, [cell]]
        # Single precision leaves slivers between neighbours.
        shares[shared < 0.01 * np.minimum(self.widths, self.widths[:, [cell]])] = 0
        ends = np.sort(
            sign * (np.array([self.lefts[axis], self.rights[axis]]) - self.centres[axis, cell]), axis=0
        )
        return np.sum(
            self.per_length * np.delete(shares, axis, 0).prod(axis=0) * np.diff(ends.clip(0), axis=0)
        )

    def to_star(self, cell, star):
        start = self.centres[:, [cell]]
        motion = np.reshape(star, (3, 1)) - start
        with np.errstate(divide="ignore"):
            times = np.sort([(self.lefts - start) / motion, (self.rights - start) / motion], axis=0)
        inside = times[1].min(axis=0).clip(0, 1) - times[0].max(axis=0).clip(0, 1)
        return np.linalg.norm(motion) * (self.per_length @ inside.clip(0))


def through_kernels(places, reaches, masses, start, direction, length=np.inf):
    """`places` has the axes last. Each cubic spline is summed at 400 points of the line inside it."""
    along = (places - start) @ direction
    miss = np.sum((places - start) ** 2, axis=1) - along**2
    is_met = miss < reaches**2
    along, miss, h, mass = along[is_met], miss[is_met].clip(0), reaches[is_met], masses[is_met]
    first, last = (np.clip(along + side * np.sqrt(h * h - miss), 0, length) for side in (-1, 1))
    steps = first + np.outer((np.arange(400) + 0.5) / 400, last - first)
    q = np.minimum(np.sqrt(miss + (steps - along) ** 2) / h, 1)
    spline = 8 / (np.pi * h**3) * np.where(q < 0.5, 1 - 6 * q**2 + 6 * q**3, 2 * (1 - q) ** 3)
    return np.sum(mass * spline.mean(axis=0) * (last - first))
