"""The densest cell of each output, against time. Under MPI, the ranks share out the outputs.

Usage: [mpiexec -n 2] python time_series.py [DATASET ...]
"""

import sys
from importlib.util import find_spec

import matplotlib.pyplot as plt
import numpy as np
import yt

import yt_thermion as th

if find_spec("mpi4py"):
    from mpi4py import MPI

    if MPI.COMM_WORLD.size > 1:
        yt.enable_parallelism()

outputs = sys.argv[1:] or [th.load_sample(i) for i in range(3)]
fields = [("gas", name) for name in ("thermion_temperature", "electron_fraction", "eta_ohm", "eta_ad")]
results = {}
for store, output in yt.parallel_objects(outputs, storage=results):
    ds = th.load(output) if sys.argv[1:] else output
    th.add_fields(ds, th.Model.full())
    _, *central = ds.all_data().quantities.sample_at_max_field_values(("gas", "density"), fields)
    store.result = [float(ds.current_time.to("kyr")), *map(float, central)]

if yt.is_root():
    table = np.array(sorted(results.values()))
    np.savetxt(sys.stdout, table, header="kyr " + " ".join(name for _, name in fields))
    time, temperature, electrons, ohm, ambipolar = table.T
    figure, panels = plt.subplots(3, figsize=(5.5, 6.5), sharex=True, layout="constrained")
    panels[0].semilogy(time, temperature, "ko:")
    panels[1].semilogy(time, electrons, "ko:")
    panels[2].semilogy(time, ohm, "o:", color="#E69F00", label="Ohmic")
    panels[2].semilogy(time, ambipolar, "s:", color="#0072B2", label="Ambipolar")
    panels[0].set(ylabel="$T$ (K)", title="The densest cell")
    panels[1].set(ylabel=r"$n_\mathrm{e}/n_\mathrm{H}$")
    panels[2].set(ylabel=r"$\eta$ (cm$^2$ s$^{-1}$)", xlabel="$t$ (kyr)")
    panels[2].legend()
    figure.savefig("time_series.png", dpi=150)
