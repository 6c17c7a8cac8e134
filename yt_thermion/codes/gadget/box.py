"""Where a snapshot's particles are. yt wraps them into a periodic cube from 0 to BoxSize."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats

_AT_ONCE = 2**20  # particles


def extents(ds: Any, only: str | None = None) -> dict[str, Floats]:
    """Each kind of particle's least and greatest place along each axis, as stored."""
    import h5py

    found: dict[str, list[Floats]] = {}
    for number in range(ds.file_count):
        path = ds.filename_template % {"num": number} if ds.file_count > 1 else ds.parameter_filename
        if not h5py.is_hdf5(path):
            break
        with h5py.File(path) as file:
            for kind in (name for name in file if only in (None, name) and f"{name}/Coordinates" in file):
                places = file[f"{kind}/Coordinates"]
                for part in (places[start : start + _AT_ONCE] for start in range(0, len(places), _AT_ONCE)):
                    found.setdefault(kind, []).extend([part.min(axis=0), part.max(axis=0)])
    return {kind: np.transpose([np.min(ends, axis=0), np.max(ends, axis=0)]) for kind, ends in found.items()}


def extent_of_gas(ds: Any) -> Floats | None:
    """Read once for each dataset, however many models are added to it."""
    if "_thermion_extent" not in vars(ds):
        ds._thermion_extent = extents(ds, "PartType0").get("PartType0")
    return ds._thermion_extent  # type: ignore[no-any-return]


def box_around(each: list[Floats]) -> list[list[float]]:
    """A cube with room for the kernels, in numbers that are short enough to type."""
    low, high = np.min(each, axis=0)[:, 0].astype(float), np.max(each, axis=0)[:, 1].astype(float)
    half = 0.8 * (high - low).max() or 1.0
    digits = 2 - int(np.floor(np.log10(half)))
    return [[round(float(middle + side), digits) for side in (-half, half)] for middle in (low + high) / 2]
