"""P/ρ where a dump does not store it, from the equations of state of Price et al. 2018, section 2.2."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from yt_thermion.codes.phantom.options import Options

ISOTHERMAL, ADIABATIC, DISK, BAROTROPIC = 1, 2, 3, 8
# Those whose gas is ideal, so that μ turns a pressure into a temperature.
IDEAL = (1, 2, 3, 4, 5, 6, 7, 8, 13, 14, 17, 21, 22)


def _barotropic(density: Any, cold: float, warm: float, options: Options) -> Any:
    """Piecewise powers of the density in g/cm³, with a warm medium below `rhocrit0`."""
    names = [*(f"rhocrit{i}" for i in range(5)), *(f"gamma{i}" for i in range(1, 5)), "drhocrit"]
    numbers: list[Any] = [options.number(name) for name in names]
    if None in numbers:
        return None
    thinnest, *knees = numbers[:5]
    squared = np.full(len(density), cold)
    for start, end, gamma in zip(knees, [*knees[1:], np.inf], numbers[5:9], strict=True):
        squared *= (np.clip(density, start, end) / start) ** (gamma - 1)
    if warm > 0 and thinnest > 0:
        ramp = np.log([thinnest * np.clip(1 - numbers[9], 1e-30, 1 - 1e-12), thinnest])
        squared *= np.exp(np.interp(np.log(density), ramp, [np.log(warm / cold), 0]))
    return squared


def pressure_per_density(
    columns: Mapping[str, Any], header: Mapping[str, Any], density: Any, options: Options
) -> Any:
    """In code units, as `density` is; or None if the dump does not settle it."""
    kind, polytrope = header.get("ieos"), header.get("RK2", 0) / 1.5
    gamma = columns.get("gamma", header.get("gamma", 1))
    if kind in (ADIABATIC, 5, 17) and "u" in columns and np.all(gamma > 1):
        return (gamma - 1) * columns["u"]
    if not polytrope > 0:
        return None
    if kind == ISOTHERMAL:
        return np.full(len(density), polytrope)
    # A small dump leaves out u, which is not the same as a run without it.
    if kind == ADIABATIC and str(header["file_identifier"]).startswith("F"):
        return polytrope * density ** (gamma - 1)
    if kind == DISK:
        return polytrope * sum(columns[axis] ** 2 for axis in "xyz") ** -header["qfacdisc"]
    if kind == BAROTROPIC:
        return _barotropic(
            density * header["umass"] / header["udist"] ** 3, polytrope, header.get("polyk2", 0), options
        )
    return None
