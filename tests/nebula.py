"""The minimum-mass solar nebula of Hayashi (1981) on each kind of mesh and on particles, in au."""

import numpy as np
import yt
from known_fields import ORDERS
from scipy.special import erf, ndtri
from scipy.stats import qmc

import yt_thermion as th

AU, GM = 1.4959787075076672e13, 6.67408e-8 * 1.98841586e33
SUN = (1, "Msun")


def surface_density(radius):
    return 1700 * radius**-1.5


def scale_height(radius):
    return 0.033 * radius**1.25


def temperature(radius):
    return 280 / np.sqrt(radius)


def frequency(radius):
    return np.sqrt(GM / (radius * AU) ** 3)


def mean_density(radius, low, high):
    """The mean between two heights, so that a column of coarse cells has the right Σ."""
    share = [erf(z / (2**0.5 * scale_height(radius))) / 2 for z in (low, high)]
    return surface_density(radius) * ((share[1] - share[0]) / (high - low) + 1e-12 / radius) / AU


def cartesian_gas(x, y, z, density, field, rotation, axis):
    """Fields whose vectors are Cartesian. `field` is B along R, φ and the angular momentum, in G at 1 au."""
    up = np.eye(3)["xyz".index(axis)]
    positions = np.stack([x, y, z], axis=-1)
    outward = positions - (positions @ up)[..., None] * up
    radius = np.linalg.norm(outward, axis=-1)
    outward, up = outward / radius[..., None], (rotation or 1) * up
    around = np.cross(up, outward)
    magnetic = (field[0] * outward + field[1] * around + field[2] * up) * radius[..., None] ** -1.625
    velocity = abs(rotation) * (frequency(radius) * radius * AU)[..., None] * around
    scalars = {"density": (density, "g/cm**3"), "temperature": (temperature(radius), "K")}
    return scalars, {"magnetic_field": (magnetic, "G"), "velocity": (velocity, "cm/s")}


def mesh_arrays(geometry, faces, field=(0, 0, 0.19), rotation=1, axis="z", star=(0, 0, 0)):
    """`faces` are in the order of ORDERS. A `rotation` of 0 gives gas at rest."""
    names = ORDERS[geometry].split()
    at, size = (
        dict(zip(names, np.meshgrid(*rows, indexing="ij"), strict=True))
        for rows in ([(x[1:] + x[:-1]) / 2 for x in faces], [np.diff(x) for x in faces])
    )
    if geometry == "cartesian":
        x, y, z = (at[name] for name in names)
        basis, thickness = dict(zip(names, np.eye(3), strict=True)), size[axis]
    else:
        azimuth, zero = at[names[2] if geometry == "spherical" else "theta"], 0 * at["r"]
        out = np.stack([np.cos(azimuth), np.sin(azimuth), zero], axis=-1)
        around, up = np.cross([0, 0, 1], out), np.array([0, 0, 1.0])
        if geometry == "spherical":
            sin, cos = np.sin(at["theta"])[..., None], np.cos(at["theta"])[..., None]
            basis = {"r": sin * out + cos * up, "theta": cos * out - sin * up, "phi": around}
            positions, thickness = at["r"][..., None] * basis["r"], at["r"] * size["theta"]
        else:
            basis = {"r": out, "theta": around, "z": up}
            positions, thickness = at["r"][..., None] * out + at["z"][..., None] * up, size["z"]
        x, y, z = np.moveaxis(positions, -1, 0)
    x, y, z = x - star[0], y - star[1], z - star[2]
    height = (x, y, z)["xyz".index(axis)]
    radius = np.sqrt(x * x + y * y + z * z - height**2)
    density = mean_density(radius, height - thickness / 2, height + thickness / 2)
    arrays, vectors = cartesian_gas(x, y, z, density, field, rotation, axis)
    for name, (vector, unit) in vectors.items():
        arrays |= {f"{name}_{one}": ((vector * basis[one]).sum(axis=-1), unit) for one in names}
    return arrays


def on_a_mesh(geometry, faces, change=lambda arrays: None, nprocs=1, **keywords):
    arrays, widths = mesh_arrays(geometry, faces, **keywords), [np.diff(x) for x in faces]
    change(arrays)
    is_even = all(np.allclose(x, x[0]) for x in widths)
    return yt.load_uniform_grid(
        arrays,
        tuple(map(len, widths)),
        length_unit=(AU, "cm"),
        bbox=np.array([x[[0, -1]] for x in faces]),
        geometry=geometry,
        periodicity=(False,) * 3,
        nprocs=nprocs,
        **({} if is_even else {"cell_widths": widths}),
    )


def on_nested_grids(geometry, boxes, shape, **keywords):
    """Each of `boxes` has half the cell size of the one before, and `shape` is that of the first."""
    grids, step = [], np.diff(boxes[0]).ravel() / shape
    for level, box in enumerate(map(np.array, boxes)):
        counts = np.round(np.diff(box).ravel() / step * 2**level).astype(int)
        faces = [np.linspace(*ends, count + 1) for ends, count in zip(box, counts, strict=True)]
        grid = {"left_edge": box[:, 0], "right_edge": box[:, 1], "level": level, "dimensions": counts}
        grids.append(grid | mesh_arrays(geometry, faces, **keywords))
    return yt.load_amr_grids(
        grids, shape, np.array(boxes[0]), length_unit=(AU, "cm"), geometry=geometry, periodicity=(False,) * 3
    )


def on_particles(count, draws="random", field=(0, 0, 0.19), rotation=1, axis="z", half=False):
    """Particles of equal mass from 1 to 50 au. `draws` is "random", "even" or "circles"."""
    uniform = np.random.default_rng(0).random((count, 3))
    if draws != "random":
        uniform = qmc.Halton(3, seed=0).random(count)
    if draws == "circles":
        uniform[:, 0] = (np.arange(count) * 100 // count + 0.5) / 100
    radius, azimuth = (1 + (50**0.5 - 1) * uniform[:, 0]) ** 2, 2 * np.pi * uniform[:, 1]
    height = scale_height(radius) * ndtri(uniform[:, 2])
    columns = [radius * np.cos(azimuth), radius * np.sin(azimuth), np.abs(height) if half else height]
    x, y, z = np.roll(columns, "zxy".index(axis), axis=0)
    mass = 4 * np.pi * 1700 * (50**0.5 - 1) * AU**2 / count / (1 + half)
    density = mean_density(radius, height - 1e-4, height + 1e-4)
    fields, vectors = cartesian_gas(x, y, z, density, field, rotation, axis)
    for k, name in enumerate("xyz"):
        fields[f"particle_position_{name}"] = ((x, y, z)[k], "code_length")
        fields[f"particle_velocity_{name}"] = (vectors["velocity"][0][:, k], "cm/s")
        fields[f"magnetic_field_{name}"] = (vectors["magnetic_field"][0][:, k], "G")
    fields["particle_mass"] = (np.full(count, mass), "g")
    fields["smoothing_length"] = (2.4 * np.cbrt(mass / density) / AU, "code_length")
    box = np.array([[-60, 60], [-60, 60], [0 if half else -60, 60.0]])
    fields = {("io", name): values for name, values in fields.items()}
    return yt.load_particles(fields, length_unit=(AU, "cm"), bbox=box, periodicity=(False,) * 3)


def turn(cells, start=0.0, length=2 * np.pi):
    return np.linspace(start, start + length, cells + 1)


def about_the_equator(cells, above=0.45, below=0.45):
    return np.linspace(np.pi / 2 - above, np.pi / 2 + below, cells + 1)


def diagnosed(ds, model=None, fields=None, **keywords):
    """Add the fields, and those of the orbits, with a star of one solar mass at the origin."""
    is_particles = "io" in ds.particle_types and not hasattr(ds.index, "grids")
    keywords = {"ftype": "io"} | keywords if is_particles else keywords
    th.add_fields(ds, model, ftype=keywords.get("ftype", "gas"), **fields or {})
    if ds.geometry == "cartesian" and "distance" not in keywords:
        keywords = {"star": (0, 0, 0)} | keywords
    if is_particles:
        keywords = {"curl": [(0, "G/cm")] * 3} | keywords
    th.add_diagnostics(ds, "orbit", **{"star_mass": SUN} | keywords)
    return ds
