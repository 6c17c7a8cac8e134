"""Cosmic rays, attenuated by the gas around each cell. Usage: python shielding.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import yt

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()


def with_aluminium(data):
    """The high spectrum, with a floor from the decay of ²⁶Al. You can use your own column density here."""
    column = th.jeans_column(data["gas", "density"], data["gas", "thermion_temperature_0"])
    return th.cosmic_ray_rate(column, spectrum="high", floor=3.7e-19)


cases = {
    r"$\zeta = 5\times10^{-17}$ s$^{-1}$": (None, ":"),
    "Shielded": ("shielded", "-"),
    "Shielded, high spectrum, $^{26}$Al": (with_aluminium, "--"),
}
figure, panels = plt.subplots(1, 2, figsize=(9.5, 3.9), layout="constrained")
for number, (label, (rate, style)) in enumerate(cases.items()):
    th.add_fields(ds, th.Model.full(), ionization_rate=rate, suffix=f"_{number}")
    fields = [("gas", f"electron_fraction_{number}"), ("gas", f"eta_ohm_{number}")]
    profile = yt.create_profile(ds.all_data(), ("gas", "density"), fields)
    for axes, field in zip(panels, fields, strict=True):
        axes.loglog(
            profile.x.to("g/cm**3").d[profile.used], profile[field].d[profile.used], style, label=label
        )
panels[0].set(xlabel=r"$\rho$ (g cm$^{-3}$)", ylabel=r"$n_\mathrm{e}/n_\mathrm{H}$")
panels[1].set(xlabel=r"$\rho$ (g cm$^{-3}$)", ylabel=r"$\eta_\mathrm{Ohm}$ (cm$^2$ s$^{-1}$)")
for axes in panels:
    axes.locator_params(axis="x", numticks=7)
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
figure.savefig("shielding.png", dpi=150)
