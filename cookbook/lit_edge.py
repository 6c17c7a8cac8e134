"""A cloud's irradiated edge: the main ion at each depth, and how the ultraviolet changes η_AD."""

import matplotlib.pyplot as plt
import numpy as np
import yt

import yt_thermion as th

# A dense core in an envelope of 0.5 pc, on 2,000 shells.
r = np.linspace(0, 0.5, 4001)[1::2].reshape(-1, 1, 1)
n_H = 1e3 + 3e5 / (1 + (r / 0.02) ** 2) ** 1.25
box = np.array([[0, 0.5], [0, np.pi], [0, 2 * np.pi]])
ds = yt.load_uniform_grid({"density": (2.34e-24 * n_H, "g/cm**3")}, r.shape, "pc", box, geometry="spherical")

th.add_columns(ds)
# For each suffix of the fields: the ultraviolet field in Draine units, a label and a colour.
cases = {
    "_no_uv": (0, "no ultraviolet", "0.4"),
    "": (1, r"$\chi = 1$", "#0072B2"),
    "_strong_uv": (100, r"$\chi = 100$", "#D55E00"),
}
for suffix, (uv_field, _, _) in cases.items():
    sources = th.Irradiation.cloud(uv_field=uv_field, uv_depth=None)
    th.add_fields(
        ds, th.Model.full(), temperature=20, magnetic_field="critical", irradiation=sources, suffix=suffix
    )

gas = ds.all_data()
# The gas has 2.34e-24 g per hydrogen nucleus, and A_V = 1 takes 1.87e21 nuclei per cm².
extinction = gas["gas", "column_r_plus"].to_value("g/cm**2") / (2.34e-24 * 1.87e21)
figure, (ions, etas) = plt.subplots(1, 2, figsize=(9.5, 3.8), sharex=True, layout="constrained")
ions.loglog(extinction, gas["gas", "electron_fraction"], color="black", linewidth=2.6, label="e$^-$")
for name, color in {"C": "#E69F00", "S": "#009E73", "Si": "#CC79A7", "molecular": "#56B4E9"}.items():
    ions.loglog(
        extinction,
        gas["gas", f"{name}_ion_abundance"],
        color=color,
        label=f"{name}$^+$".replace("molecular$^+$", "molecular"),
    )
ions.set(ylim=(1e-10, 1e-3), xlim=(0.1, extinction.max()), ylabel=r"$n/n_\mathrm{H}$, for $\chi = 1$")
for suffix, (_, label, color) in cases.items():
    etas.loglog(extinction, gas["gas", f"eta_ad{suffix}"], color=color, label=label)
etas.set_ylabel(r"$\eta_\mathrm{AD}$ (cm$^2$ s$^{-1}$)")
for axes in (ions, etas):
    axes.set_xlabel("$A_V$ from the surface (mag)")
    axes.tick_params(direction="in", top=True, right=True, which="both")
    axes.legend(frameon=False, loc="upper right")
figure.savefig("lit_edge.png", dpi=150)
