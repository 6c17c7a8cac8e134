"""The resistivities against density and radius. Usage: python profiles.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import yt

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
colors = {("gas", "eta_ohm"): "#E69F00", ("gas", "eta_hall"): "#0072B2", ("gas", "eta_ad"): "#CC79A7"}
sphere = ds.sphere("max", ds.domain_width.min() / 2)
density = ("gas", "density")
# Start the radial profile at the resolution of the particles or of the mesh.
if ("gas", "smoothing_length") in ds.field_info:
    radius, inner = ("gas", "radius"), sphere["gas", "smoothing_length"].min() / 2
else:
    radius, inner = ("index", "radius"), 2 * ds.index.get_smallest_dx()
by_density = yt.create_profile(sphere, density, list(colors), units={density: "g/cm**3"})
by_radius = yt.create_profile(
    sphere, radius, list(colors), n_bins=40, units={radius: "au"}, extrema={radius: (inner, sphere.radius)}
)

figure, panels = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for axes, profile in zip(panels, (by_density, by_radius), strict=True):
    x = profile.x.d[profile.used]
    for field, color in colors.items():
        eta = profile[field].d[profile.used]
        # A log axis would drop the negative Hall term, so its magnitude is dashed.
        axes.loglog(x, np.abs(eta), "--", color=color)
        axes.loglog(x, np.where(eta > 0, eta, np.nan), color=color, label=ds.field_info[field].display_name)
panels[0].set(xlabel=r"$\rho$ (g cm$^{-3}$)", ylabel=r"Mass-weighted $|\eta|$ (cm$^2$ s$^{-1}$)")
panels[0].locator_params(axis="x", numticks=7)
panels[1].set(xlabel="$r$ (au)")
panels[1].tick_params(which="minor", labelbottom=False)
panels[1].legend(title="dashed: negative", loc="lower left")
figure.savefig("profiles.png", dpi=150)
