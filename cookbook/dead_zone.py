"""Where the field decouples from the gas: Elsasser numbers, with the free-fall time as the timescale.

Usage: python dead_zone.py [DATASET]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
th.add_diagnostics(ds)
titles = {"ohm": "Ohmic", "hall": "Hall", "ad": "Ambipolar"}

_, center = ds.find_max(("gas", "density"))
pixels = ds.slice("x", center[0], center=center).to_frb((4, "au"), 500)
placement = {"origin": "lower", "extent": (-2, 2, -2, 2)}
figure, panels = plt.subplots(1, 3, figsize=(11, 3.7), sharey=True, layout="constrained")
for axes, (name, title) in zip(panels, titles.items(), strict=True):
    elsasser = pixels["gas", f"elsasser_{name}"].d
    image = axes.imshow(elsasser, norm=LogNorm(1e-5, 1e5), cmap="PuOr", **placement)
    axes.contour(np.log10(elsasser), [0], colors="black", linewidths=1, **placement)
    axes.set(title=title, xlabel="$y$ (au)")
panels[0].set_ylabel("$z$ (au)")
figure.colorbar(
    image, ax=panels, label=r"$v_\mathrm{A}^2 t_\mathrm{ff}/|\eta|$, outlined at 1", extend="both", pad=0.02
)
figure.savefig("dead_zone.png", dpi=150)
