"""The speed of our fields against yt's own, on many small grids."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import yt
from arrays import sample_cells
from timing import Row, peak_bytes, ratio

import yt_thermion as th

FOUR = [("gas", name) for name in ("electron_fraction", "eta_ohm", "eta_hall", "eta_ad")]
ETA, DENSITY = FOUR[-1], ("gas", "density")


def sample_arrays(shape: tuple[int, ...]) -> dict[str, tuple[Any, str]]:
    """The sample's values, as yt's loaders take them."""
    n, T, B = (x.reshape(shape) for x in sample_cells(int(np.prod(shape))))
    arrays = {"density": (n * 1.4 * 1.6737e-24, "g/cm**3"), "temperature": (T, "K")}
    return arrays | {f"magnetic_field_{axis}": (B / np.sqrt(3), "G") for axis in "xyz"}


def dataset(grids_deep: int) -> Any:
    """10 × 10 × `grids_deep` grids of 16³ cells, filled with the sample's values."""
    shape = (160, 160, 16 * grids_deep)
    arrays = sample_arrays(shape)
    grids = [
        {
            "level": 0,
            "left_edge": np.array(corner) / shape,
            "right_edge": (np.array(corner) + 16) / shape,
            "dimensions": (16, 16, 16),
            **{
                name: (x[tuple(slice(i, i + 16) for i in corner)].copy(), unit)
                for name, (x, unit) in arrays.items()
            },
        }
        for corner in (16 * np.array(index) for index in np.ndindex(10, 10, grids_deep))
    ]
    return yt.load_amr_grids(grids, shape, length_unit=(100, "au"))


def unsolved_gas(ds: Any, threads: int | None = None) -> Any:
    """Adding the fields anew drops the last solve, which the next round would otherwise reuse."""
    th.add_fields(ds, th.Model(), threads=threads)
    return ds.all_data()


def profile(ds: Any, fields: Any, threads: int | None = None) -> None:
    yt.create_profile(unsolved_gas(ds, threads), DENSITY, fields)


def read(ds: Any, fields: Any) -> None:
    unsolved_gas(ds).get_data(fields)


def read_one_by_one(ds: Any, fields: Any) -> None:
    gas = unsolved_gas(ds)
    for field in fields:
        gas.get_data(field)


def profile_ratio(ds: Any, threads: int | None) -> float:
    return ratio(partial(profile, ds, ETA, threads), partial(profile, ds, ("gas", "magnetic_field_strength")))


def rows() -> Iterator[Row]:
    ds = dataset(10)
    yield "yt: profile of `eta_ad` / of the field strength", profile_ratio(ds, None), 2, 1.3
    yield "yt: four fields / one", ratio(partial(read, ds, FOUR), partial(read, ds, [ETA])), 1.3, 1.1


def details() -> Iterator[Row]:
    ds = dataset(10)
    yield (
        "yt: four fields one by one / one",
        ratio(partial(read_one_by_one, ds, FOUR), partial(read, ds, [ETA])),
        1.3,
        1.1,
    )
    yield "yt: the profile on one thread", profile_ratio(ds, 1), "", ""
    small = peak_bytes(partial(profile, ds, ETA))
    large = dataset(100)
    unsolved_gas(large)  # builds the index
    yield (
        "yt: a profile's peak memory, 10,000 grids / 1,000",
        peak_bytes(partial(profile, large, ETA)) / small,
        "",
        "",
    )
