"""Which particles carry the current, against density. Usage: python carriers.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
th.add_diagnostics(ds, carriers=True)
colors = {"electrons": "0.3", "ions": "#E69F00", "negative_grains": "#0072B2", "positive_grains": "#CC79A7"}
abundances = [
    "electron_fraction",
    "total_ion_abundance",
    "negative_grain_abundance",
    "positive_grain_abundance",
]

gas = ds.all_data()
total = {part: gas["gas", f"conductivity_{part}"].d for part in ("ohm", "pedersen")}
log_n, mass = np.log10(gas["gas", "thermion_hydrogen_density"].d), gas["gas", "mass"].d
solved = np.isfinite(total["pedersen"])
bins = np.digitize(log_n[solved], np.linspace(np.nanmin(log_n), np.nanmax(log_n), 61)[1:-1])
bin_mass = np.bincount(bins, mass[solved])


def mean(values):
    """The mass-weighted mean in each bin of density that has gas."""
    return np.bincount(bins, (mass * values)[solved])[bin_mass > 0] / bin_mass[bin_mass > 0]


n_H = 10 ** mean(log_n)
figure, (top, *lower) = plt.subplots(
    3, 1, figsize=(6.4, 7.6), sharex=True, height_ratios=[3, 2, 2], layout="constrained"
)
for (carrier, color), name in zip(colors.items(), abundances, strict=True):
    # Where ions and electrons are equally abundant, the wider line shows beneath the other.
    style = {"linewidth": 3.5, "zorder": 1} if carrier == "ions" else {}
    top.loglog(n_H, mean(gas["gas", name].d), color=color, label=carrier.replace("_", " "), **style)
electrons, ions = (mean(gas["gas", name].d) for name in abundances[:2])
top.set(ylabel=r"Abundance, $n/n_\mathrm{H}$", ylim=(electrons.min() / 30, 10 * ions.max()))
figure.legend(loc="outside upper center", ncols=4, frameon=False)

for axes, part, title in zip(lower, total, ("parallel", "Pedersen"), strict=True):
    shares = [mean(gas["gas", f"conductivity_{part}_{carrier}"].d / total[part]) for carrier in colors]
    axes.stackplot(n_H, shares, colors=colors.values())
    axes.set(ylabel=f"Share of the {title}\nconductivity", ylim=(0, 1), xlim=(n_H[0], n_H[-1]))
lower[-1].set(xlabel=r"$n_\mathrm{H}$ (cm$^{-3}$)")
figure.savefig("carriers.png", dpi=150)
