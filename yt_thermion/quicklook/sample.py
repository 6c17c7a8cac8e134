"""The sample that ships with the package."""

import numbers
from importlib import resources
from typing import Any

import numpy as np

from yt_thermion.datasets.yt_private import set_nested_levels

_SNAPSHOTS = 3
_UNITS = {"density": "g/cm**3", "temperature": "K", **{f"magnetic_field_{axis}": "G" for axis in "xyz"}}


def load_sample(snapshot: int = -1) -> Any:
    """A snapshot of a protostellar collapse, as a yt AMR dataset.

    It is an ideal-MHD RAMSES run of 1.3 solar masses of gas that rotates about the field, along
    z, averaged onto nested grids. With 8 to 10 cells per Jeans length it is an example, not a
    converged result. It has density, temperature and magnetic field, but no velocity.

    Parameters
    ----------
    snapshot : int
        0 is the birth of the first core, 1 the first core, and 2 or -1 the second core.

    Examples
    --------
    >>> int(load_sample().index.max_level)
    17
    """
    import yt

    if not isinstance(snapshot, numbers.Integral) or not -_SNAPSHOTS <= snapshot < _SNAPSHOTS:
        raise ValueError(f"snapshot must be 0, 1 or 2, or counted back from -1; got {snapshot!r}.")
    name = f"collapse_{snapshot % _SNAPSHOTS}"
    with (resources.files(__package__) / "data" / f"{name}.npz").open("rb") as file, np.load(file) as archive:
        stored = dict(archive)

    levels, *cells = stored["density"].shape
    grids = [
        {
            "level": 0,
            "left_edge": np.full(3, 0.5 - 0.5 / 2**level),
            "right_edge": np.full(3, 0.5 + 0.5 / 2**level),
            "dimensions": cells,
            **{field: (stored[field][level].astype(np.float64), unit) for field, unit in _UNITS.items()},
        }
        for level in range(levels)
    ]
    ds = yt.load_amr_grids(
        grids,
        np.array(cells),
        length_unit=(float(stored["box_cm"]), "cm"),
        sim_time=float(stored["time_s"]),
        dataset_name=name,
    )
    # The levels are set afterwards: given 18, yt takes ten seconds to list every cell edge of each.
    set_nested_levels(ds)
    return ds
