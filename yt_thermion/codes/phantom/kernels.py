"""Which kernel a run had (Price et al. 2018, section 2.1). A dump does not name it.

build/Makefile makes it the quintic with DUST=yes, Wendland's C2 with APR=yes, and otherwise the cubic.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.phantom.dump import GAS, Columns, Dump, positions

_PROBES = 9  # particles
_AGREEMENT = 2e-3  # Phantom's tolerance on h is 1e-4, and two kernels differ by a percent


class Kernel(NamedTuple):
    radius: float  # of its support, in units of h
    hfact: float  # Phantom's default for this kernel
    in_yt: str  # yt's name for it
    shape: Callable[[Floats], Any]  # a function of r/h, up to the radius

    def weights(self, distance: Floats, h: Any) -> Floats:
        return np.asarray(self.shape(np.minimum(distance / h, self.radius)) / (math.pi * h**3))


def _spline(norm: float, power: int, terms: dict[float, float]) -> Callable[[Floats], Any]:
    return lambda q: norm * sum(factor * np.maximum(end - q, 0) ** power for end, factor in terms.items())


def _wendland(norm: float, power: int, *polynomial: float) -> Callable[[Floats], Any]:
    return lambda q: norm * (1 - q / 2) ** power * np.polyval(polynomial, q)


KERNELS = {
    "cubic": Kernel(2, 1.2, "cubic", _spline(1 / 4, 3, {2: 1, 1: -4})),
    "quartic": Kernel(2.5, 1.1, "quartic", _spline(1 / 20, 4, {2.5: 1, 1.5: -5, 0.5: 10})),
    "quintic": Kernel(3, 1.0, "quintic", _spline(1 / 120, 5, {3: 1, 2: -6, 1: 15})),
    "WendlandC2": Kernel(2, 1.3, "wendland2", _wendland(21 / 16, 4, 2, 1)),
    "WendlandC4": Kernel(2, 1.5, "wendland4", _wendland(495 / 256, 6, 35 / 12, 3, 1)),
    "WendlandC6": Kernel(2, 1.6, "wendland6", _wendland(1365 / 512, 8, 4, 25 / 4, 4, 1)),
}


def _measured(dump: Dump, gas: Columns) -> str | None:
    """The kernel whose sum over the neighbours reproduces the particles' densities, if just one does."""
    xyz, masses = positions(gas), dump.masses(gas, GAS)
    errors = []
    for i in np.linspace(0, len(masses) - 1, _PROBES).astype(int):
        h, offsets = gas["h"][i], xyz - xyz[i]
        squares = np.einsum("ij,ij->i", offsets, offsets)
        near = squares < (3 * h) ** 2
        sums = [masses[near] @ kernel.weights(np.sqrt(squares[near]), h) for kernel in KERNELS.values()]
        errors.append(np.abs(np.array(sums) / (masses[i] * (dump.header["hfact"] / h) ** 3) - 1))
    typical = np.median(errors, axis=0)
    return list(KERNELS)[typical.argmin()] if np.sum(typical < _AGREEMENT) == 1 else None


def kernel_of(dump: Dump, gas: Columns) -> tuple[str, bool]:
    """The kernel's name, and whether the dump determines it."""
    if name := _measured(dump, gas):
        return name, True
    has_dust = dump.header.get("ndustsmall") or dump.header.get("ndustlarge")
    built = "WendlandC2" if "apr_level" in gas else "quintic" if has_dust else "cubic"
    hfact = dump.header["hfact"]
    usual = next(
        (name for name, kernel in KERNELS.items() if math.isclose(kernel.hfact, hfact, rel_tol=1e-4)), None
    )
    return usual or built, usual is not None and built in (usual, "cubic")
