"""Where the MRI grows, for each direction of a disk's field. Usage: python field_direction.py [DATASET]"""

import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
import unyt
import yt
from scipy.interpolate import griddata

import yt_thermion as th

# Edit these for your run. The units and the field are used only if the output has none.
UNITS = {"length_unit": (10, "au"), "mass_unit": (3.35e30, "g"), "magnetic_unit": (3.34, "G")}
STAR_MASS, VERTICAL_FIELD = 1 * unyt.Msun, 10 * unyt.mG
# Few small grains are left, because most of the dust has grown and settled.
MODEL = th.Model.full(grains=th.Grains(([0.1], "um"), [1]), dust_to_gas=1e-4)

warnings.simplefilter("once", th.AssumptionWarning)  # read these: each names a keyword to add below
plt.rcParams["axes.formatter.min_exponent"] = 4


def minimum_mass_nebula():
    """The disk of Hayashi (1981) from 0.3 to 100 au, in a vertical field with β = 1e4 at the midplane."""
    edges = np.geomspace(0.3, 110, 193), np.linspace(1.05, np.pi - 1.05, 321), np.array([0, 2 * np.pi])
    r, theta, _ = np.meshgrid(*((x[1:] + x[:-1]) / 2 for x in edges), indexing="ij")
    radius, height = r * np.sin(theta), r * np.cos(theta)
    gaussian = np.exp(-0.5 * (height / (0.033 * radius**1.25)) ** 2)
    field = 0.19 * radius**-1.625
    arrays = {
        "density": (1.4e-9 * radius**-2.75 * (gaussian + 1e-11), "g/cm**3"),
        "temperature": (280 / np.sqrt(radius), "K"),
        "magnetic_field_r": (field * np.cos(theta), "G"),
        "magnetic_field_theta": (-field * np.sin(theta), "G"),
        "magnetic_field_phi": (0 * field, "G"),
    }
    box, widths = np.array([x[[0, -1]] for x in edges]), [np.diff(x) for x in edges]
    return yt.load_uniform_grid(arrays, r.shape, "au", box, geometry="spherical", cell_widths=widths)


ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else minimum_mass_nebula()
if ds.domain_width.max() < 1 * unyt.Rsun:
    print(f"The output has no units, so it is given {UNITS}.")
    ds = th.load(sys.argv[1], units_override=UNITS)
geometry, star = str(ds.geometry), np.zeros(3)
if geometry == "cartesian" and ds.domain_left_edge[0] >= 0:
    star = ds.domain_center.d
sources = th.Irradiation.disk(star=star)
if ("gas", "eta_hall") not in th.add_fields(ds, MODEL, irradiation=sources):
    field = [VERTICAL_FIELD * (axis == "z") for axis in ds.coordinates.axis_order]
    if geometry == "spherical":
        field[0] = lambda data: VERTICAL_FIELD * np.cos(data["index", "theta"].d)
        field[1] = lambda data: -VERTICAL_FIELD * np.sin(data["index", "theta"].d)
    th.add_fields(ds, MODEL, irradiation=sources, magnetic_field=field)


def edge_on(radii, name):
    """An image of this field against R and z/R, from the cells or particles in a plane through the star."""
    normal = ds.coordinates.axis_id[{"spherical": "phi", "cartesian": "y"}.get(geometry, "theta")]
    at = star[normal] if geometry == "cartesian" else ds.domain_left_edge.d[normal]
    gas = ds.slice(normal, at + 1e-6 * ds.domain_width.d[normal])
    if geometry == "spherical":
        R, z = (gas["index", "r"].to_value("au") * f(gas["index", "theta"].d) for f in (np.sin, np.cos))
    elif geometry == "cartesian":
        x, y, z = (
            (gas["gas", a] - ds.quan(s, "code_length")).to_value("au")
            for a, s in zip("xyz", star, strict=True)
        )
        R = np.hypot(x, y)
    else:
        R, z = (gas["index", axis].to_value("au") for axis in "rz")
    near = np.abs(z) < R
    top = min(0.5, np.abs(z / R).max())
    grid = np.meshgrid(np.geomspace(radii[0], radii[-1], 400), np.linspace(-top, top, 300))
    points, pixels = (np.log(R[near]), (z / R)[near]), (np.log(grid[0]), grid[1])
    return *grid, griddata(points, gas["gas", name].d[near], pixels)


# Reversing the field changes the growth rate exactly as reversing the sign of the Hall resistivity does.
reversed_hall = [("gas", "eta_ohm"), lambda data: -data["gas", "eta_hall"], ("gas", "eta_ad")]
titles = ["Field as given", "Reversed"] if len(sys.argv) > 1 else ["Field along the rotation", "Against it"]
figure, (*maps, lines) = plt.subplots(1, 3, figsize=(12, 4), sharex=True, layout="constrained")
for axes, title, etas, color in zip(maps, titles, (None, reversed_hall), ("#D55E00", "#0072B2"), strict=True):
    th.add_diagnostics(ds, timescale="orbit", star_mass=STAR_MASS, resistivities=etas)
    rings = th.disk_profile(ds, fields=[])
    radii = rings["radius"].to_value("au")
    drawn = axes.pcolormesh(*edge_on(radii, "mri_growth_rate"), vmin=0, vmax=0.75)
    axes.set(title=title, xscale="log", xlabel="$R$ (au)", ylabel="$z/R$", facecolor="0.85")
    is_dead = not np.any(rings["active_surface_density"] > 0)
    lines.plot(radii, rings["active_surface_density"], color=color, label=title + ": none" * is_dead)
figure.colorbar(drawn, ax=maps, label=r"MRI growth rate / $\Omega$", pad=0.02)
lines.plot(radii, rings["surface_density"], color="black", linewidth=3, zorder=1, label="All gas")
lines.set(
    title=r"Gas that grows faster than $0.1\,\Omega$",
    yscale="log",
    xlabel="$R$ (au)",
    ylabel=r"$\Sigma$ (g cm$^{-2}$)",
)
lines.legend(frameon=False, fontsize=9)
figure.savefig("field_direction.png", dpi=150)
