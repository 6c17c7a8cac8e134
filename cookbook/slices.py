"""Face-on and edge-on slices, from the envelope to the centre. Usage: python slices.py [DATASET]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
field = ("gas", "electron_fraction")
_, center = ds.find_max(("gas", "density"))

planes = {normal: ds.slice(normal, center["xyz".index(normal)], center=center) for normal in "zx"}

figure, panels = plt.subplots(2, 4, figsize=(12, 6.8), layout="constrained")
for (top, bottom), width in zip(panels.T, (1000, 40, 2, 0.15), strict=True):
    face_on, edge_on = (planes[normal].to_frb((width, "au"), 400) for normal in "zx")
    values = np.array([face_on[field].d, edge_on[field].d])
    low, high = np.percentile(values[values > 0], [0.1, 99.9])
    norm = LogNorm(low / 1.1, high * 1.1)  # the margin keeps a range even if all pixels are equal
    edge = width / 2
    for axes, pixels, (across, up) in ((top, face_on, "xy"), (bottom, edge_on, "yz")):
        image = axes.imshow(
            pixels[field].d, origin="lower", extent=(-edge, edge, -edge, edge), norm=norm, cmap="viridis"
        )
        axes.set(xlabel=f"${across}$ (au)", ylabel=f"${up}$ (au)", xlim=(-edge, edge), ylim=(-edge, edge))
        axes.locator_params(nbins=4)
    coordinates = np.linspace(-edge, edge, 400)
    in_plane = [edge_on["gas", f"magnetic_field_{axis}"].d for axis in "yz"]
    bottom.streamplot(
        coordinates, coordinates, *in_plane, color="white", linewidth=0.5, density=0.6, arrowsize=0.6
    )
    bar = figure.colorbar(
        image, ax=top, location="top", extend="both", label=ds.field_info[field].display_name
    )
    # matplotlib's own ticks overlap when the range is less than a decade.
    ticks = np.geomspace(norm.vmin, norm.vmax, 7)[1::2]
    bar.set_ticks(ticks, labels=[f"{tick:.1e}" for tick in ticks], fontsize=8)
    bar.minorticks_off()
figure.savefig("slices.png", dpi=150)
