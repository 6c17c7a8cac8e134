"""One slice of the ambipolar resistivity. Usage: python first_slice.py [DATASET]"""

import sys

import yt

import yt_thermion as th

ds = yt.load(sys.argv[1]) if len(sys.argv) > 1 else th.load_sample()
th.add_fields(ds, th.Model.full())
plot = yt.SlicePlot(ds, "x", ("gas", "eta_ad"), center="max", width=(4, "au"))
plot.set_cmap(("gas", "eta_ad"), "magma").save("first_slice.png")
