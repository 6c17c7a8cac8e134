"""The usual method, for comparison: interpolating log η in a table over log n_H, log T and log B."""

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RegularGridInterpolator

import yt_thermion as th

Floats = NDArray[np.float64]

AXES = (np.linspace(4, 24, 200), np.linspace(1, 5, 150), np.linspace(-6, 4, 100))


def exact(n: Floats, T: Floats, B: Floats) -> Floats:
    eta = th.resistivities((n, "cm**-3"), T, (B, "G"), th.Model())
    return np.stack([eta.ohm.d, np.abs(eta.hall.d), eta.ad.d], axis=-1)


@numba.njit(fastmath=True, inline="always")
def _locate(value: float, axis: Floats) -> tuple[int, float]:
    position = (np.log10(value) - axis[0]) / (axis[1] - axis[0])
    index = min(max(int(position), 0), len(axis) - 2)
    return index, position - index


@numba.njit(fastmath=True)
def _trilinear(table: Floats, axes: tuple[Floats, Floats, Floats], n: Floats, T: Floats, B: Floats) -> Floats:
    eta = np.empty((len(n), 3))
    for cell in range(len(n)):
        (i, x), (j, y), (k, z) = (
            _locate(n[cell], axes[0]),
            _locate(T[cell], axes[1]),
            _locate(B[cell], axes[2]),
        )
        for kind in range(3):
            total = 0.0
            for a in range(2):
                for b in range(2):
                    along_z = (1 - z) * table[i + a, j + b, k, kind] + z * table[i + a, j + b, k + 1, kind]
                    total += (x if a else 1 - x) * (y if b else 1 - y) * along_z
            eta[cell, kind] = np.exp(np.log(10.0) * total)
    return eta


class Table:
    """It holds only the magnitude of η_hall. The lost sign is not counted as an error."""

    def __init__(self) -> None:
        self.logs = np.log10(exact(*(10**axis for axis in np.meshgrid(*AXES, indexing="ij"))))
        self.interpolator = RegularGridInterpolator(AXES, self.logs, bounds_error=False, fill_value=None)

    def with_scipy(self, n: Floats, T: Floats, B: Floats) -> Floats:
        return 10 ** self.interpolator(np.stack([np.log10(n), np.log10(T), np.log10(B)], axis=-1))

    def with_numba(self, n: Floats, T: Floats, B: Floats) -> Floats:
        return _trilinear(self.logs, AXES, n, T, B)
