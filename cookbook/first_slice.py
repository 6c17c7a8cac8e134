"""One slice of the Ohmic resistivity. Usage: python first_slice.py [DATASET]"""

import sys

import yt

import yt_thermion as th

ds = th.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
field = ("gas", "eta_ohm")
plot = yt.SlicePlot(ds, "x", field, center="max", width=(2, "au"))
plot.set_cmap(field, "magma").set_zlim(field, 1e16, 1e21).save("first_slice.png")
