"""The full chemistry, compared with chemical networks for a disk and a cloud, and with the Sun.

It reads tables in tests/data, so run it from a clone of the repository.
The Sun's panel is drawn if you name a CSV file of model FALC with the columns T, n_H and n_e, in cgs.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import unyt

import yt_thermion as th

TABLES = Path(__file__).resolve().parents[1] / "tests" / "data"
paths = [TABLES / "xu_bai.csv", TABLES / "gow17.csv", *sys.argv[1:2]]
disk, cloud, *sun = (np.genfromtxt(path, delimiter=",", names=True) for path in paths)
COLORS = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
ELECTRONS = r"$n_\mathrm{e}/n_\mathrm{H}$"
RESISTIVITIES = [rf"$|\eta_\mathrm{{{name}}}|$ (cm$^2$ s$^{{-1}}$)" for name in ("Hall", "AD")]


def compare(axes, x, theirs, ours, color, label=None):
    """Draw the published values as circles, and ours as a line."""
    axes.semilogy(x, theirs, "o", color=color, fillstyle="none", markersize=5, markeredgewidth=0.8)
    axes.semilogy(x, ours, color=color, label=label)


figure, panels = plt.subplots(3, 3, figsize=(11, 10), layout="constrained")

model = th.Model.full(grains=th.Grains(([0.1], "um"), [1], (3, "g/cm**3")), mass_per_hydrogen=1.425)
for dust, row in zip((0.01, 0.0001), panels, strict=False):
    for radius, color in zip((1, 5, 30, 100), COLORS, strict=True):
        rows = disk[(disk["r_au"] == radius) & (disk["dust_to_gas"] == dust)]
        gas = (rows["n_H"], "cm**-3"), rows["T"], (rows["B"], "G")
        eta = th.resistivities(*gas, model, ionization_rate=rows["zeta_per_H"], dust_to_gas=dust)
        ours = {"x_e": eta.equilibrium.electron_fraction, "eta_hall": eta.hall, "eta_ad": eta.ad}
        for axes, (name, values) in zip(row, ours.items(), strict=True):
            compare(axes, rows["z_over_H"], np.abs(rows[name]), np.abs(values.d), color, f"{radius} au")
    for axes, label in zip(row, (ELECTRONS, *RESISTIVITIES), strict=True):
        axes.set(xlabel="$z/H$", ylabel=label)
    row[1].set_title(f"A disk with dust-to-gas {dust} (Xu & Bai 2016)")
    row[0].legend(frameon=False)

model = th.Model.full(donor_abundances={"S": 0})
for uv_field, axes in zip((1, 100), panels[2], strict=False):
    for power, color in zip((2, 3, 4), COLORS, strict=False):
        rows = cloud[(cloud["n_H"] == 10**power) & (cloud["uv_field"] == uv_field)]
        column = 1.4 * unyt.mh * rows["N_H"] / unyt.cm**2
        rates = th.photoionization(uv_field, column, rows["A_V"], depth=None)
        gas = (rows["n_H"], "cm**-3"), rows["T"]
        state = th.equilibrium(*gas, model, ionization_rate=rows["zeta_per_H"], photoionization=rates)
        compare(axes, rows["A_V"], rows["x_e"], state.electron_fraction, color, f"$10^{power}$ cm$^{{-3}}$")
    axes.set(xlabel=r"$A_V$ (mag)", ylabel=ELECTRONS, ylim=(1e-7, 1e-3))
    axes.set_title(rf"A cloud, $\chi$ = {uv_field} (Gong et al. 2017)")
panels[2, 1].legend(frameon=False)

panels[2, 2].set_visible(bool(sun))
for rows in sun:
    state = th.equilibrium((rows["n_H"], "cm**-3"), rows["T"], th.Model.full())
    compare(panels[2, 2], rows["T"], rows["n_e"] / rows["n_H"], state.electron_fraction, COLORS[0])
    panels[2, 2].set(title="The Sun's photosphere (FALC)", xlabel="$T$ (K)", ylabel=ELECTRONS)

figure.suptitle("Circles: the published model.  Lines: the full chemistry.")
figure.savefig("other_models.png", dpi=150)
