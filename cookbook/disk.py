"""A disk's ionization and dead zones, in spherical coordinates. Usage: python disk.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import unyt
import yt
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.lines import Line2D

import yt_thermion as th

# Edit these for your run, and the function `temperature` below.
UNITS = {"length_unit": (10, "au"), "mass_unit": (3.35e30, "g"), "magnetic_unit": (3.34, "G")}
STAR_MASS = 1 * unyt.Msun
# Few small grains are left, because most of the dust has grown and settled.
MODEL = th.Model.full(grains=th.Grains(([0.1], "um"), [1]), dust_to_gas=1e-4)


def minimum_mass_nebula():
    """The disk of Hayashi (1981) from 0.2 to 70 au, in a vertical field with β = 1e4 at the midplane."""
    edges = np.geomspace(0.2, 70, 501), np.linspace(1, np.pi - 1, 601), np.array([0, 2 * np.pi])
    r, theta, _ = np.meshgrid(*((x[1:] + x[:-1]) / 2 for x in edges), indexing="ij")
    radius, height = r * np.sin(theta), r * np.cos(theta)
    gaussian = np.exp(-0.5 * (height / (0.033 * radius**1.25)) ** 2)
    field = 0.19 * radius**-1.625
    arrays = {
        "density": (1.4e-9 * radius**-2.75 * (gaussian + 1e-11), "g/cm**3"),
        "magnetic_field_r": (field * np.cos(theta), "G"),
        "magnetic_field_theta": (-field * np.sin(theta), "G"),
        "magnetic_field_phi": (0 * field, "G"),
    }
    box, widths = np.array([x[[0, -1]] for x in edges]), [np.diff(x) for x in edges]
    return yt.load_uniform_grid(arrays, r.shape, "au", box, geometry="spherical", cell_widths=widths)


def cylindrical_radius(data):
    return data["index", "r"] * np.sin(data["index", "theta"])


def temperature(data):
    """The temperature in K, which an isothermal run does not store."""
    return 280 / np.sqrt(cylindrical_radius(data).to_value("au"))


ds = th.load(sys.argv[1], units_override=UNITS) if len(sys.argv) > 1 else minimum_mass_nebula()
th.add_fields(ds, MODEL, temperature=temperature, irradiation=th.Irradiation.disk())
# A disk's Elsasser numbers take 1/Ω as their timescale.
th.add_diagnostics(ds, timescale=lambda data: np.sqrt(cylindrical_radius(data) ** 3 / (unyt.G * STAR_MASS)))

meridian = ds.slice("phi", ds.domain_left_edge[2] + 1e-3 * ds.domain_width[2])
# Arrange the cells in rows of θ and columns of r. This needs a grid without refinement.
(r, column), (theta, row) = (
    np.unique(meridian["index", axis].d, return_inverse=True) for axis in ("r", "theta")
)
r = ds.arr(r, "code_length").to_value("au")
radius, height = np.outer(np.sin(theta), r), np.outer(np.cos(theta), r)


def image(name):
    values = np.empty(radius.shape)
    values[row, column] = meridian["gas", name].d
    return values


effects = {"Ohmic": "#E69F00", "Hall": "#56B4E9", "ambipolar": "#CC79A7"}
styles = {
    "thermion_ionization_rate": {"cmap": "plasma", "norm": LogNorm(1e-19, 1e-11)},
    "electron_fraction": {"cmap": "cividis", "norm": LogNorm(1e-15, 1e-4)},
    "dominant_resistivity": {"cmap": ListedColormap(list(effects.values())), "vmin": -0.5, "vmax": 2.5},
}
contours = {"elsasser_ad": ("Am = 1", "solid"), "elsasser_ohm": (r"$\Lambda$ = 1", "dashed")}
# A disk that spans a wide range of radii gets a second row, zoomed in ten times.
outer_radii = [0.85 * r[-1], 0.085 * r[-1]] if r[-1] > 30 * r[0] else [r[-1]]

size = (11.5, 1 + 2.6 * len(outer_radii))
figure, grid = plt.subplots(
    len(outer_radii), 3, figsize=size, sharey="row", layout="constrained", squeeze=False
)
for panels, (name, style) in zip(grid.T, styles.items(), strict=True):
    for axes, outer in zip(panels, outer_radii, strict=True):
        drawn = axes.pcolormesh(radius, height, image(name), shading="gouraud", rasterized=True, **style)
        axes.set(xlim=(0, outer), ylim=(-0.38 * outer, 0.38 * outer), xlabel="$R$ (au)", facecolor="0.85")
    if name == "dominant_resistivity":
        figure.colorbar(drawn, ax=panels, location="top", label="largest resistivity").set_ticks(
            range(3), labels=list(effects)
        )
    else:
        label = r"$\zeta$ (s$^{-1}$)" if name.endswith("rate") else r"$n_\mathrm{e}/n_\mathrm{H}$"
        figure.colorbar(drawn, ax=panels, location="top", label=label, extend="both")
for left, _, right in grid:
    left.set_ylabel("$z$ (au)")
    for name, (_, dashes) in contours.items():
        right.contour(
            radius, height, np.log10(image(name)), [0], colors="black", linestyles=dashes, linewidths=1.1
        )
lines = [Line2D([], [], color="black", linestyle=dashes, label=label) for label, dashes in contours.values()]
grid[0, 2].legend(handles=lines, loc="upper left", fontsize=9)
figure.savefig("disk.png", dpi=150)
