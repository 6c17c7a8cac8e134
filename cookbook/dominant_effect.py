"""The largest resistivity, and the sign of the Hall term. Usage: python dominant_effect.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
_, center = ds.find_max(("gas", "density"))
plane = ds.slice("x", center[0], center=center)
effects = {"Ohmic": "#E69F00", "Hall": "#0072B2", "ambipolar": "#CC79A7"}
signs = {r"$\eta_\mathrm{Hall} < 0$": "#56B4E9", r"$\eta_\mathrm{Hall} > 0$": "#D55E00"}

figure, panels = plt.subplots(2, 3, figsize=(11, 6.4), layout="constrained")
for column, width in zip(panels.T, (10, 2, 0.3), strict=True):
    pixels = plane.to_frb((width, "au"), 400)
    pixels.antialias = False  # averaging over cells would mix the categories
    # On particles, yt would smooth the field dominant_resistivity too. Compare the η in each pixel instead.
    etas = np.array([pixels["gas", f"eta_{name}"].d for name in ("ohm", "hall", "ad")])
    maps = np.where(etas[0] > 0, [np.abs(etas).argmax(axis=0), etas[1] > 0], np.nan)
    for axes, values, colors in zip(column, maps, (effects, signs), strict=True):
        style = {"cmap": ListedColormap(list(colors.values())), "vmin": -0.5, "vmax": len(colors) - 0.5}
        axes.imshow(
            values,
            origin="lower",
            extent=np.array([-1, 1, -1, 1]) * width / 2,
            interpolation="nearest",
            **style,
        )
        axes.set(xlabel="$y$ (au)", ylabel="$z$ (au)")
        axes.locator_params(nbins=4)
for row, colors in zip(panels, (effects, signs), strict=True):
    bar = figure.colorbar(row[-1].images[0], ax=row, pad=0.02)
    bar.set_ticks(range(len(colors)), labels=list(colors))
figure.savefig("dominant_effect.png", dpi=150)
