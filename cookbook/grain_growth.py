"""Grains that grow as the gas collapses. Usage: python grain_growth.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import yt

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
model = th.Model.full()
growth = th.Growth(model, a_max=(1, "cm"), bins=40)


def dust_densities(data):
    """The dust in each bin. χ is only estimated: the gas spends one free-fall time in its present state."""
    rho = data["gas", "density"].to_value("g/cm**3")
    n_H, free_fall = rho / (model.mass_per_hydrogen * 1.674e-24), np.sqrt(3 * np.pi / (32 * 6.674e-8 * rho))
    chi = n_H**0.75 * data["gas", "thermion_temperature"].d ** -0.25 * free_fall
    return growth.dust_densities(data["gas", "density"], chi)


th.add_fields(ds, model)
th.add_fields(ds, growth.model, dust_densities=dust_densities, suffix="_grown")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.1), layout="constrained")
for power, color in zip((16, 17, 18, 19), plt.cm.viridis([0, 0.3, 0.6, 0.85]), strict=True):
    grains = growth.grains(10.0**power)
    left.loglog(grains.radii.to("um").d, grains.mass_fractions, color=color, label=f"$10^{{{power}}}$")
left.set(xlabel="Radius (µm)", ylabel="Share of the dust's mass in each bin", ylim=(1e-5, 10))
left.legend(title=r"$\chi$ (cgs)", ncols=4, loc="upper center", columnspacing=1)
for suffix, style in (("", "--"), ("_grown", "-")):
    colors = {("gas", f"eta_ohm{suffix}"): "#E69F00", ("gas", f"eta_ad{suffix}"): "#CC79A7"}
    profile = yt.create_profile(ds.all_data(), ("gas", "density"), list(colors))
    for field, color in colors.items():
        label = ds.field_info[field].display_name
        right.loglog(
            profile.x.to("g/cm**3").d[profile.used],
            profile[field].d[profile.used],
            style,
            color=color,
            label=label,
        )
right.set(xlabel=r"$\rho$ (g cm$^{-3}$)", ylabel=r"Mass-weighted $\eta$ (cm$^2$ s$^{-1}$)")
right.locator_params(axis="x", numticks=7)
right.legend(title=r"$\chi$ estimated from $t_\mathrm{ff}$")
figure.savefig("grain_growth.png", dpi=150)
