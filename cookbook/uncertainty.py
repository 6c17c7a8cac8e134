"""How sure the resistivities are, and which unknown matters where. Usage: python uncertainty.py [DATASET]"""

import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
model, unknowns, width = th.Model.full(), th.Ensemble(), 40  # the width is in au
th.add_fields(ds, model)
th.add_uncertainty(ds, unknowns)

# Every cell would take minutes, so draw 100 from each bin of density, in proportion to their mass.
gas, rng = ds.all_data(), np.random.default_rng(0)
rho, mass = gas["gas", "density"].to("g/cm**3"), gas["gas", "mass"].d
bins = np.digitize(rho.d, np.geomspace(rho.d.min(), rho.d.max(), 49)[1:-1])
groups = [np.flatnonzero(bins == k) for k in np.unique(bins)]
chosen = np.array([rng.choice(cells, 100, p=mass[cells] / mass[cells].sum()) for cells in groups])
# With inputs of your own in add_fields, pass the same to th.uncertainty and th.resistivities.
cells = rho[chosen], gas["gas", "thermion_temperature"][chosen], gas["gas", "magnetic_field_strength"][chosen]
x = np.median(rho.d[chosen], axis=1)

eta, spread = th.resistivities(*cells, model), th.uncertainty(*cells, model, unknowns)
labels = {"ionization_factor": r"$\zeta$", "a_min": r"$a_\mathrm{min}$", "electron_sticking": "sticking"}
labels |= {"work_function": "work function"}
alone = {
    label: th.uncertainty(*cells, model, replace(unknowns, **dict.fromkeys(labels.keys() - {name})))
    for name, label in labels.items()
}


def dex(band):
    """The median width of the band in each bin, or NaN where it mostly includes both signs."""
    ratio = band.high.d / band.low.d
    widths = np.median(np.where(ratio > 0, np.abs(np.log10(np.abs(ratio))), np.inf), axis=1)
    return np.where(np.isfinite(widths), widths, np.nan)


figure = plt.figure(figsize=(12.5, 5), layout="constrained")
left, right = figure.subfigures(1, 2, width_ratios=[5, 2])
panels = left.subplots(2, 3, sharex=True, sharey="row", height_ratios=[3, 2])
effects = {"ohm": ("Ohmic", "#E69F00"), "hall": ("Hall", "#0072B2"), "ad": ("Ambipolar", "#CC79A7")}
for (top, bottom), (name, (title, color)) in zip(panels.T, effects.items(), strict=True):
    own, low, _, high = (np.median(one.d, axis=1) for one in (getattr(eta, name), *getattr(spread, name)))
    top.loglog(x, abs(own), "--", x, np.where(own > 0, own, np.nan), color=color)
    # Where the Hall term can have either sign, its magnitude reaches zero.
    least = np.where(low * high < 0, 0, np.minimum(abs(low), abs(high)))
    top.fill_between(x, least, np.maximum(abs(low), abs(high)), color=color, alpha=0.3, linewidth=0)
    top.set(title=title, xlim=(x[0], x[-1]))
    for (label, one), line in zip(alone.items(), ("#009E73", "#D55E00", "#56B4E9", "#882255"), strict=True):
        bottom.plot(x, dex(getattr(one, name)), color=line, label=label)
    bottom.plot(x, dex(getattr(spread, name)), "k:", label="all four")
    bottom.set(xlabel=r"$\rho$ (g cm$^{-3}$)")
    bottom.locator_params(axis="x", numticks=5)
panels[0, 0].set(ylabel=r"$|\eta|$ (cm$^2$ s$^{-1}$)", ylim=(np.median(eta.ohm.d, axis=1).min() / 10, None))
panels[1, 0].set(ylabel="Band's width (dex)", ylim=(0, None))
panels[1, 0].legend(frameon=False, loc="upper left", fontsize=8, labelspacing=0.2)
left.supxlabel(
    "Lines: the model, dashed if negative. Bands: 16 to 84% of the draws, down to zero if the sign is unsure."
    "\nEvery draw has fewer small grains than the model, which can therefore lie outside its band.",
    fontsize=9,
)

_, center = ds.find_max(("gas", "density"))
pixels = ds.slice("x", center[0], center=center).to_frb((width, "au"), 400)
axes, extent = right.subplots(), np.array([-1, 1, -1, 1]) * width / 2
image = axes.imshow(
    pixels["gas", "dominant_confidence"].d, origin="lower", extent=extent, vmin=0, vmax=1, cmap="cividis"
)
axes.set(xlabel="$y$ (au)", ylabel="$z$ (au)", title="Confidence in the dominant effect")
right.colorbar(
    image,
    axes.inset_axes([0, -0.25, 1, 0.05]),
    orientation="horizontal",
    label="Share of the draws that agree",
)
figure.savefig("uncertainty.png", dpi=150)
