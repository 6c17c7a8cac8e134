"""A dump's point masses: its sinks, and those that are an external potential in externalforces.f90."""

import math
from typing import Any

import numpy as np

from yt_thermion.codes.phantom.dump import Dump, positions

_AT_THE_ORIGIN = (1, 4, 9, 11, 12, 17)  # the values of iexternalforce whose mass1 is in the .in file
_TORUS = 5  # its point mass is 1
_BINARIES = (3, 16)  # the header has their positions and masses


def _potentials(dump: Dump) -> list[list[float]]:
    """The position and mass of each point-mass potential, in code units. An unknown mass is NaN."""
    header = dump.header
    force = header.get("iexternalforce", 0)
    if "dens prim" in dump.particles:  # in general relativity, only a black hole's metric has a mass1
        mass = dump.options.number("", "mass1", may_be_zero=True)
        return [[0, 0, 0, mass]] if mass else []
    if force in _AT_THE_ORIGIN:
        mass = dump.options.number("", "mass1", may_be_zero=True)
        return [[0, 0, 0, math.nan if mass is None else mass]]
    if force in _BINARIES:
        names = [[f"{name}{number}" for name in "xyzm"] for number in (1, 2)]
        return [[header[name] for name in row] for row in names if set(row) <= header.keys()]
    return [[0, 0, 0, 1]] if force == _TORUS else []


def point_masses(dump: Dump) -> dict[str, Any]:
    """The point masses as entries for `ds.parameters`, which yt can save only as numbers and flat lists.

    `phantom_sinks` has each one's position and mass in grams in turn, with the potentials first.
    `phantom_isink_row` is the row of the sink on which the disk's equation of state is centred, or -1.
    """
    potentials, masses = _potentials(dump), dump.sinks.get("m", ())
    sinks = np.column_stack([positions(dump.sinks), masses]) if len(masses) else np.empty((0, 4))
    rows = np.vstack([np.reshape(potentials, (-1, 4)), sinks]) * [1, 1, 1, dump.header["umass"]]
    kept = np.flatnonzero(~(rows[:, 3] <= 0)).tolist()  # a merged sink has a negative mass
    named = len(potentials) + dump.isink - 1
    return {
        "phantom_sinks": list(map(float, rows[kept].ravel())),
        "phantom_potentials": sum(row < len(potentials) for row in kept),
        "phantom_isink_row": kept.index(named) if dump.isink > 0 and named in kept else -1,
    }
