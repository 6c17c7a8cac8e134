"""A disk's ionization and dead zones, on any mesh or on particles. Usage: python disk.py [DATASET]"""

import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
import unyt
import yt
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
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


def edge_on(radii, *names):
    """Logarithms of these fields against R and z/R, from the gas in a plane through the star."""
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
    logs = np.log10([gas["gas", name].d[near] + 1e-30 for name in names])
    return *grid, *np.moveaxis(griddata(points, logs.T, pixels), -1, 0)


th.add_diagnostics(ds, timescale="orbit", star_mass=STAR_MASS)
print(th.describe(ds))
radii = th.disk_profile(ds, fields=[])["radius"].to_value("au")
names = ["thermion_ionization_rate", "electron_fraction", "elsasser_ohm", "elsasser_hall", "elsasser_ad"]
R, z_over_R, rate, electrons, *elsasser = edge_on(radii, *names)
# The largest resistivity has the smallest Elsasser number.
dominant = np.where(np.isnan(rate), np.nan, np.argmin(elsasser, axis=0))

effects = {"Ohmic": "#E69F00", "Hall": "#56B4E9", "ambipolar": "#CC79A7"}
images = {
    r"$\log_{10} \zeta$ (s$^{-1}$)": (rate, {"cmap": "plasma"}),
    r"$\log_{10} n_\mathrm{e}/n_\mathrm{H}$": (electrons, {"cmap": "cividis"}),
    "largest resistivity": (
        dominant,
        {"cmap": ListedColormap([*effects.values()]), "vmin": -0.5, "vmax": 2.5},
    ),
}
figure, panels = plt.subplots(1, 3, figsize=(11.5, 4.2), sharey=True, layout="constrained")
for axes, (label, (image, style)) in zip(panels, images.items(), strict=True):
    bar = figure.colorbar(axes.pcolormesh(R, z_over_R, image, **style), location="top", label=label)
    axes.set(xscale="log", xlabel="$R$ (au)", facecolor="0.85")
bar.set_ticks(range(3), labels=list(effects))
panels[0].set_ylabel("$z/R$")
lines = []
for values, label, dashes in ((elsasser[2], "Am = 1", "solid"), (elsasser[0], r"$\Lambda$ = 1", "dashed")):
    if np.nanmin(values) < 0 < np.nanmax(values):
        panels[2].contour(R, z_over_R, values, [0], colors="black", linestyles=dashes, linewidths=1.1)
        lines.append(Line2D([], [], color="black", linestyle=dashes, label=label))
if lines:
    panels[2].legend(handles=lines, loc="upper left", fontsize=9)
figure.savefig("disk.png", dpi=150)
