"""The six figures of Marchand et al. 2022, along its barotropic collapse."""

import matplotlib.pyplot as plt
import numpy as np

import yt_thermion as th

n = np.logspace(4, 25, 600)
density = (n, "cm**-3")
track = density, th.barotropic_temperature(density), th.critical_magnetic_field(density)
no_thermal = th.resistivities(*track, th.Model(species=()))
colors = {"ohm": ("Ohmic", "#E69F00"), "hall": ("Hall", "#0072B2"), "ad": ("Ambipolar", "#CC79A7")}

figure, panels = plt.subplots(3, 3, figsize=(12, 10), sharex=True, sharey="row", layout="constrained")
for (top, middle, bottom), species in zip(panels.T, ("K", "Na", "H"), strict=True):
    model = th.Model(species=[species])
    eta = th.resistivities(*track, model)
    state = eta.equilibrium
    top.set_title(f"Thermal ionization of {species}")
    top.loglog(n, state.ion_abundance["molecular"].d, "k-", label="Molecular ions")
    top.loglog(n, state.electron_fraction.d, "--", color="#0072B2", label="Electrons")
    top.loglog(n, state.ion_abundance[species].d, ":", color="#D55E00", linewidth=2, label=f"{species}$^+$")
    top.legend(loc="upper center")
    for k, color in zip((0, 8, 17, 25), plt.cm.viridis([0, 0.3, 0.6, 0.85]), strict=True):
        middle.loglog(n, -state.grain_charge[k].d, color=color, label=f"{model.grains.radii[k].to('nm'):.3g}")
    for name, (label, color) in colors.items():
        values = getattr(eta, name).d
        bottom.loglog(n, np.where(values > 0, values, np.nan), color=color, label=label)
        bottom.loglog(n, np.where(values < 0, -values, np.nan), "--", color=color)
        bottom.loglog(n, np.where(n > 1e16, np.abs(getattr(no_thermal, name).d), np.nan), ":", color=color)
    bottom.set_xlabel(r"$n_\mathrm{H}$ (cm$^{-3}$)")
panels[0, 0].set(ylabel=r"Abundance per hydrogen nucleus")
panels[1, 0].set(ylabel="Mean grain charge, $-Z$")
panels[2, 0].set(ylabel=r"$|\eta|$ (cm$^2$ s$^{-1}$)", ylim=(1e-2, 1e32))
panels[1, 0].legend()
panels[2, 0].legend(title="dashed: negative\ndotted: no thermal ionization", loc="lower left")
figure.savefig("paper_figures.png", dpi=150)
