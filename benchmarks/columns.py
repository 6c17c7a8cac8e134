"""Benchmarks of the columns, the irradiation and the curl, on one thread. Each round rebuilds its index."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import yt
from timing import Row, peak_bytes, ratio

import yt_thermion as th

STAR = (0, 0, 0)
THREE = [("gas", f"column_{name}") for name in ("z_plus", "z_minus", "to_star")]


def nebula(radius: Any, z: Any) -> Any:
    """Hayashi's density, in g/cm³, with lengths in au."""
    return 1.4e-9 * radius**-2.75 * np.exp(-0.5 * (z / (0.033 * radius**1.25)) ** 2) + 1e-20


def mesh(side: int, geometry: str = "cartesian") -> Any:
    """A disk out to 30 au, in 64 grids."""
    is_cartesian = geometry == "cartesian"
    box = np.array(
        [[-30, 30], [-30, 30], [-10, 10]] if is_cartesian else [[1, 30], [1.2, np.pi - 1.2], [0, 2 * np.pi]]
    )
    a, b, c = np.meshgrid(
        *(np.linspace(*ends, 2 * side + 1)[1::2] for ends in box), indexing="ij", sparse=True
    )
    radius, z = (np.hypot(a, b), c) if is_cartesian else (a * np.sin(b), a * np.cos(b))
    ones = np.ones((side,) * 3)
    arrays = {
        "density": (nebula(radius, z) * ones, "g/cm**3"),
        "temperature": (280 / np.sqrt(radius) * ones, "K"),
    }
    axes = "xyz" if is_cartesian else ("r", "theta", "phi")
    arrays |= {f"magnetic_field_{axis}": (0.1 * radius**-1.625 * ones, "G") for axis in axes}
    return yt.load_uniform_grid(arrays, ones.shape, "au", box, nprocs=64, geometry=geometry)


def particles(count: int) -> Any:
    """The same disk as SPH particles, with 58 neighbours each."""
    rng = np.random.default_rng(0)
    radius, angle = rng.uniform(1, 30**0.5, count) ** 2, rng.uniform(0, 2 * np.pi, count)
    z = rng.normal(size=count) * 0.033 * radius**1.25
    au, density = 1.496e13, nebula(radius, z)
    mass = np.full(count, 4 * np.pi * 1732 * au**2 * (30**0.5 - 1) / count)
    positions = {"x": radius * np.cos(angle), "y": radius * np.sin(angle), "z": z}
    fields = {f"particle_position_{axis}": (x, "au") for axis, x in positions.items()}
    fields |= {"particle_mass": (mass, "g"), "density": (density, "g/cm**3")}
    fields["smoothing_length"] = (2.4 * np.cbrt(mass / density) / au, "au")
    return yt.load_particles({("io", name): x for name, x in fields.items()}, "au", np.array([[-31, 31]] * 3))


def without_caches(ds: Any) -> Any:
    for name in ("indexes", "columns"):
        vars(ds).pop(f"_thermion_{name}", None)
    return ds.all_data()


def solved(ds: Any, name: str, model: th.Model, irradiation: th.Irradiation | None = None) -> None:
    gas = without_caches(ds)
    th.add_fields(ds, model, irradiation=irradiation)
    if name != "eta_ad":
        th.add_diagnostics(ds)
    gas.get_data(("gas", name))


def three_columns(ds: Any) -> None:
    gas = without_caches(ds)
    th.add_columns(ds, STAR)
    gas.get_data(THREE)


def time_per_element_ratio(large: Any, small: Any, times: float) -> float:
    return ratio(partial(three_columns, large), partial(three_columns, small), 3) / times


def rows() -> Iterator[Row]:
    with patch.dict(os.environ, OMP_NUM_THREADS="1"):
        for geometry in ("cartesian", "spherical"):
            ds, title = mesh(128, geometry), geometry.capitalize()
            unirradiated, paper = (
                partial(solved, ds, "eta_ad", th.Model.full()),
                partial(solved, ds, model=th.Model()),
            )
            irradiated = partial(unirradiated, th.Irradiation.disk(star=STAR))
            yield (
                f"{title} disk: full `eta_ad`, with `Irradiation.disk` / without",
                ratio(irradiated, unirradiated, 5),
                2.5,
                1.5,
            )
            heating = ratio(partial(paper, "ambipolar_heating"), partial(paper, "eta_ad"), 7)
            yield f"{title} disk: the paper's `ambipolar_heating` / `eta_ad`", heating, 5, 2
        ds = mesh(128)
        yield (
            "three columns: time a cell, 2e7 cells / 2e6",
            time_per_element_ratio(mesh(276), ds, (276 / 128) ** 3),
            2.5,
            1.2,
        )
        yield (
            "three columns: time a particle, 2e6 particles / 2e5",
            time_per_element_ratio(particles(2_000_000), particles(200_000), 10),
            2.5,
            1.2,
        )
        yield (
            "three columns: peak bytes a leaf cell",
            peak_bytes(partial(three_columns, ds)) / 128**3,
            120,
            60,
        )
