"""The extent of a snapshot's particles. yt wraps them into a periodic cube from 0 to BoxSize."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import kept_with

_AT_ONCE = 2**20  # particles


def extents(ds: Any, only: str | None = None) -> dict[str, Floats]:
    """The minimum and maximum stored coordinate along each axis, for each type of particle."""
    import h5py

    found: dict[str, list[Floats]] = {}
    for number in range(ds.file_count):
        path = ds.filename_template % {"num": number} if ds.file_count > 1 else ds.parameter_filename
        if not h5py.is_hdf5(path):
            break
        with h5py.File(path) as file:
            for kind in (name for name in file if only in (None, name) and f"{name}/Coordinates" in file):
                stored = file[f"{kind}/Coordinates"]
                for part in (stored[start : start + _AT_ONCE] for start in range(0, len(stored), _AT_ONCE)):
                    found.setdefault(kind, []).extend([part.min(axis=0), part.max(axis=0)])
    return {kind: np.transpose([np.min(ends, axis=0), np.max(ends, axis=0)]) for kind, ends in found.items()}


def extent_of_gas(ds: Any) -> Floats | None:
    """The gas's extent, which is read once for each dataset, however many models are added to it."""
    if "gas" not in (kept := kept_with(ds, "extents")):
        kept["gas"] = extents(ds, "PartType0").get("PartType0")
    return kept.get("gas")


def box_around(each: list[Floats]) -> list[list[float]]:
    """A cube with room for the kernels, in numbers that are short enough to type."""
    low, high = np.min(each, axis=0)[:, 0].astype(float), np.max(each, axis=0)[:, 1].astype(float)
    half = 0.8 * (high - low).max() or 1.0
    digits = 2 - int(np.floor(np.log10(half)))
    return [[round(float(middle + side), digits) for side in (-half, half)] for middle in (low + high) / 2]
