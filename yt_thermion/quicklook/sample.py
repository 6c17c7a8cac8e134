"""The sample dataset that ships with the package."""

import numbers
from importlib import resources
from typing import Any

import numpy as np

from yt_thermion.datasets.yt_private import set_nested_levels

_SNAPSHOTS = 3
_UNITS = {"density": "g/cm**3", "temperature": "K", **{f"magnetic_field_{axis}": "G" for axis in "xyz"}}


def load_sample(snapshot: int = -1) -> Any:
    """Load a snapshot of the sample, a protostellar collapse, as a yt AMR dataset.

    The sample ships with the package. It is an ideal-MHD RAMSES run of 1.3 solar masses of gas that rotates
    about the magnetic field, along z. It was averaged onto nested grids and rounded to three digits. With 8
    to 10 cells per Jeans length it is an example, not a converged result.

    Parameters
    ----------
    snapshot : int, default -1
        0 is the birth of the first core, 1 the first core, and 2 the second core. A negative number counts
        back from the last, so the default is the second core.

    Returns
    -------
    yt.data_objects.static_output.Dataset
        A new dataset with one grid on each level, centred in a box from 0 to 1 in code units. Its ``gas``
        fields are ``density`` in g/cm³, ``temperature`` in K, and ``magnetic_field_x``, ``magnetic_field_y``
        and ``magnetic_field_z`` in G. It has no velocity.

    Raises
    ------
    ValueError
        If ``snapshot`` is not an integer from -3 to 2.

    See Also
    --------
    load : Load an output of your own.
    add_fields : Add the ionization and the resistivities to a dataset.

    References
    ----------
    Teyssier 2002, A&A 385, 337

    Fromang, Hennebelle & Teyssier 2006, A&A 457, 371

    Examples
    --------
    >>> ds = load_sample()
    >>> int(ds.index.max_level)
    17
    >>> print(f"{ds.r['gas', 'temperature'].max():.0f}")
    5768 K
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
