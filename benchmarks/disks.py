"""The cost of the MRI's growth rate and of a disk's profile, on one thread."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from arrays import CELLS, sample_cells, solving
from columns import STAR, mesh
from full import FULL
from timing import Row, peak_bytes, ratio

import yt_thermion as th
from yt_thermion.physics.mri import growth_rate


def with_orbits(ds: Any) -> Any:
    """This also drops the last solve, and what was found of the disk's rotation."""
    th.add_fields(ds, FULL, threads=1)
    th.add_diagnostics(ds, "orbit", star=STAR, star_mass=(1, "Msun"))
    return ds


def read(ds: Any, name: str) -> None:
    with_orbits(ds).all_data().get_data(("gas", name))


def profile(ds: Any) -> None:
    th.disk_profile(with_orbits(ds))


def on_arrays() -> float:
    n, T, B = cells = sample_cells(CELLS)
    solve, random = solving(cells, FULL), np.random.default_rng(0)
    eta, directions = solve(), random.normal(size=(3, len(n)))
    field = B * directions / np.linalg.norm(directions, axis=0)
    omega, etas = 10 ** random.uniform(-11, -6, len(n)), [eta.ohm.d, eta.hall.d, eta.ad.d]
    return ratio(partial(growth_rate, 2.34e-24 * n, T, omega, field, etas), solve, 5)


def rows() -> Iterator[Row]:
    yield "The growth rate alone / a solve of the full chemistry, sample", on_arrays(), 10, 2
    for geometry in ("cartesian", "spherical"):
        ds, title = mesh(128, geometry), f"{geometry.capitalize()} disk"
        solve = partial(read, ds, "eta_ad")
        growth = ratio(partial(read, ds, "mri_growth_rate"), solve, 3)
        yield f"{title}: `mri_growth_rate`, with its solve / full `eta_ad`", growth, 10, 2
        yield f"{title}: `disk_profile` / full `eta_ad`", ratio(partial(profile, ds), solve, 3), "", ""
    sizes = [peak_bytes(partial(profile, mesh(side))) / 1e6 for side in (128, 256)]
    yield (
        "`disk_profile`: peak MB for 128³ and 256³ cells in 64 grids",
        f"{sizes[0]:.0f}, {sizes[1]:.0f}",
        "",
        "",
    )
