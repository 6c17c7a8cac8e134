"""The attributes of an HDF5 output, which yt does not always pass on."""

from typing import Any

import numpy as np


def _plain(value: Any) -> Any:
    value = np.ravel(value)[0] if np.size(value) == 1 else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def attributes(ds: Any, group: str) -> dict[str, Any]:
    """The attributes of one group. Empty if the file is not HDF5, or lacks the group."""
    import h5py

    if not h5py.is_hdf5(ds.parameter_filename):
        return {}
    with h5py.File(ds.parameter_filename) as file:
        return {name: _plain(value) for name, value in file[group].attrs.items()} if group in file else {}
