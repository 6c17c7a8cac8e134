"""Where currents heat the gas, and how fast the field drifts. Usage: python heating.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
from matplotlib.colors import LogNorm

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
th.add_diagnostics(ds)

_, center = ds.find_max(("gas", "density"))
pixels = ds.slice("x", center[0], center=center).to_frb((20, "au"), 500)
rows = [
    (
        {"ohmic_heating": "Ohmic", "ambipolar_heating": "Ambipolar"},
        "Heating (erg s$^{-1}$ cm$^{-3}$)",
        "inferno",
    ),
    (
        {"hall_drift_speed": "Hall", "ambipolar_drift_speed": "Ambipolar"},
        "Drift speed (cm s$^{-1}$)",
        "viridis",
    ),
]
figure, panels = plt.subplots(2, 2, figsize=(8.4, 7.2), sharex=True, sharey=True, layout="constrained")
for row, (titles, label, colormap), norm in zip(
    panels, rows, (LogNorm(1e-14, 1e-2), LogNorm(1e2, 1e8)), strict=True
):
    for axes, (name, title) in zip(row, titles.items(), strict=True):
        image = axes.imshow(
            pixels["gas", name].d, origin="lower", extent=(-10, 10, -10, 10), norm=norm, cmap=colormap
        )
        axes.set(title=title, xlabel="$y$ (au)", ylabel="$z$ (au)")
        axes.label_outer()
        axes.locator_params(nbins=4)
    figure.colorbar(image, ax=row, label=label, extend="both", pad=0.02)
figure.savefig("heating.png", dpi=150)
