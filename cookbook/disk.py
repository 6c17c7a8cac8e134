"""A disk's dead zone: Elsasser numbers on 1/Ω, in spherical coordinates. Usage: python disk.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import unyt
import yt
from matplotlib.colors import LogNorm

import yt_thermion as th

UNITS = {"length_unit": (10, "au"), "mass_unit": (3.35e30, "g"), "magnetic_unit": (3.34, "G")}  # your run's
STAR = 1 * unyt.Msun


def mock_disk():
    """Hayashi's (1981) nebula from 0.1 to 30 au, in a vertical field with β = 1e4 at the midplane."""
    edges = np.geomspace(0.1, 30, 301), np.linspace(1.25, np.pi - 1.25, 201), np.array([0, 2 * np.pi])
    r, theta, _ = np.meshgrid(*((x[1:] + x[:-1]) / 2 for x in edges), indexing="ij")
    radius, height = r * np.sin(theta), r * np.cos(theta)
    density = 1.4e-9 * radius**-2.75 * np.exp(-0.5 * (height / (0.033 * radius**1.25)) ** 2)
    field = 0.19 * radius**-1.625
    arrays = {
        "density": (np.maximum(density, 1e-20), "g/cm**3"),
        "magnetic_field_r": (field * np.cos(theta), "G"),
        "magnetic_field_theta": (-field * np.sin(theta), "G"),
        "magnetic_field_phi": (0 * field, "G"),
    }
    box, widths = np.array([x[[0, -1]] for x in edges]), [np.diff(x) for x in edges]
    return yt.load_uniform_grid(arrays, r.shape, "au", box, geometry="spherical", cell_widths=widths)


def radius_of(data):
    return data["index", "r"] * np.sin(data["index", "theta"])


ds = yt.load(sys.argv[1], units_override=UNITS) if len(sys.argv) > 1 else mock_disk()
# An isothermal run stores no temperature.
th.add_fields(ds, th.Model.full(), temperature=lambda data: 280 / np.sqrt(radius_of(data).to_value("au")))
th.add_diagnostics(ds, timescale=lambda data: np.sqrt(radius_of(data) ** 3 / (unyt.G * STAR)))

cut = ds.slice("phi", ds.domain_left_edge[2] + 1e-3 * ds.domain_width[2])
# The cells of a grid without refinement, as rows of θ and columns of r.
(r, column), (theta, row) = (np.unique(cut["index", axis].d, return_inverse=True) for axis in ("r", "theta"))
r, slope = ds.arr(r, "code_length").to_value("au"), 1 / np.tan(theta)
decades = max(5, 1.5 * np.median(np.abs(np.log10(cut["gas", "elsasser_ohm"].d))))
figure, panels = plt.subplots(1, 3, figsize=(11, 3.5), sharey=True, layout="constrained")
for axes, (name, title) in zip(
    panels, {"ohm": "Ohmic", "hall": "Hall", "ad": "Ambipolar"}.items(), strict=True
):
    number = np.empty((len(theta), len(r)))
    number[row, column] = cut["gas", f"elsasser_{name}"].d
    image = axes.pcolormesh(r, slope, number, norm=LogNorm(10**-decades, 10**decades), cmap="PuOr")
    axes.contour(r, slope, np.log10(number), [0], colors="black", linewidths=1)
    axes.set(title=title, xlabel="$r$ (au)", xscale="log" if r[-1] > 10 * r[0] else "linear")
panels[0].set_ylabel("$z/R$")
figure.colorbar(
    image, ax=panels, label=r"$v_\mathrm{A}^2/\Omega|\eta|$, outlined at 1", extend="both", pad=0.02
)
figure.savefig("disk.png", dpi=150)
