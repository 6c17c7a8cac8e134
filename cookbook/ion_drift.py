"""The ions' drift through the neutrals, seen from the side. Usage: python ion_drift.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import SymLogNorm

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
th.add_diagnostics(ds, vectors=True)
drift, density, width = ("gas", "ion_drift_velocity_los"), ("gas", "density"), 400  # the width is in au
_, center = ds.find_max(density)

# Weighting by density gives the shift of an optically thin line, from an ion of fixed abundance.
edge_on = ds.proj(drift, "x", weight_field=density, center=center).to_frb((width, "au"), 400)
midplane = ds.slice("z", center[2], center=center).to_frb((width, "au"), 400)
v_x, v_y = (midplane["gas", f"ion_drift_velocity_{axis}"].to_value("m/s") for axis in "xy")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.4), layout="constrained")
extent = np.array([-1, 1, -1, 1]) * width / 2
limit = np.nanpercentile(np.abs(v_x), 99.9)
norm = SymLogNorm(10 ** np.floor(np.log10(limit) - 2), vmin=-limit, vmax=limit)
for axes, velocity in ((left, edge_on[drift].to_value("m/s")), (right, v_x)):
    image = axes.imshow(velocity, origin="lower", extent=extent, cmap="RdBu_r", norm=norm)
    axes.locator_params(nbins=4)
label = r"$v_\mathrm{ion} - v_\mathrm{neutral}$ along $x$ (m s$^{-1}$)"
figure.colorbar(image, ax=[left, right], extend="both", shrink=0.9, label=label)
left.set(xlabel="$y$ (au)", ylabel="$z$ (au)", title="Seen along $x$, weighted by density")
right.set(xlabel="$x$ (au)", ylabel="$y$ (au)", title="The midplane, with the drift's direction")
pixels, arrows = np.linspace(-width / 2, width / 2, 400)[12::25], np.s_[12::25, 12::25]
speed = np.hypot(v_x, v_y)[arrows]
speed[speed == 0] = np.nan  # where there is no gas
right.quiver(pixels, pixels, v_x[arrows] / speed, v_y[arrows] / speed, pivot="middle", color="0.2", scale=28)
figure.savefig("ion_drift.png", dpi=150)
