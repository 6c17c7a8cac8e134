"""Both models compared with NICIL, on the cells of a RAMSES run and along the barotropic collapse.

It reads tables in tests/data, so run it from a clone of the repository.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import yt_thermion as th

TABLES = Path(__file__).resolve().parents[1] / "tests" / "data"
cells, track = (
    np.genfromtxt(TABLES / name, delimiter=",", names=True) for name in ("nicil_26_sizes.csv", "nicil.csv")
)
cases = [
    ("26 sizes, cells below 700 K", cells, th.Grains.power_law(), "."),
    ("0.1 µm, the collapse track", track[:77], th.Grains(([0.1], "um"), [1]), "-"),
]
labels = [
    r"$n_\mathrm{e}/n_\mathrm{H}$",
    *(rf"$|\eta_\mathrm{{{name}}}|$ (cm$^2$ s$^{{-1}}$)" for name in ("Ohm", "Hall", "AD")),
]

figure, panels = plt.subplots(4, 2, figsize=(9, 10.5), sharex="col", layout="constrained")
for column, (title, nicil, grains, style) in zip(panels.T, cases, strict=True):
    n = nicil["n_H"]
    theirs = nicil["n_e"] / n, nicil["eta_ohm"], nicil["eta_hall"], nicil["eta_ad"]
    for axes, values, label in zip(column, theirs, labels, strict=True):
        axes.loglog(
            n,
            np.abs(values),
            "o",
            color="0.45",
            fillstyle="none",
            markersize=5,
            markeredgewidth=0.6,
            label="NICIL",
        )
        axes.set_ylabel(label)
    for name, build, color in (
        ("The paper's model", th.Model, "#E69F00"),
        ("The full chemistry", th.Model.full, "#0072B2"),
    ):
        model = build(grains=grains, ionization_rate=2.8e-17)  # this equals NICIL's 5e-17 per H₂
        eta = th.resistivities((n, "cm**-3"), nicil["T"], (nicil["B"], "G"), model)
        for axes, values in zip(
            column, (eta.equilibrium.electron_fraction, eta.ohm, eta.hall, eta.ad), strict=True
        ):
            axes.loglog(n, np.abs(values.d), style, color=color, markersize=3, label=name)
    column[0].set_title(title)
    column[-1].set_xlabel(r"$n_\mathrm{H}$ (cm$^{-3}$)")
figure.legend(*panels[0, 1].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
figure.savefig("which_model.png", dpi=150)
