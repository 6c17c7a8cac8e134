"""A table of resistivities for a simulation code. Usage: python table.py [FILE.h5]"""

import dataclasses
import sys
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import yt_thermion as th

path = Path(sys.argv[1] if len(sys.argv) > 1 else "resistivities.h5")
if path.exists():
    sys.exit(f"{path} exists. Remove it, or name another file.")

model = th.Model.full()
n_H, T, B = np.logspace(4, 24, 101), np.logspace(1, 5, 121), np.logspace(-6, 4, 41)
eta = th.resistivities((n_H[:, None, None], "cm**-3"), T[:, None], (B, "G"), model)

with h5py.File(path, "x") as file:
    file.attrs.update(axes="n_H, T, B", yt_thermion=th.__version__)
    arrays = {"n_H": (n_H, "cm**-3"), "T": (T, "K"), "B": (B, "G")}
    arrays |= {f"eta_{name}": (getattr(eta, name).d, "cm**2/s") for name in ("ohm", "hall", "ad")}
    # Store every parameter of the model too, so that the table can be reproduced.
    parameters = {f"model/{field.name}": getattr(model, field.name) for field in dataclasses.fields(model)}
    parameters |= {
        f"model/{field.name}": getattr(model.grains, field.name) for field in dataclasses.fields(th.Grains)
    }
    parameters["model/species"] = [str(species) for species in model.species]
    del parameters["model/grains"]
    arrays |= {name: (value, str(getattr(value, "units", ""))) for name, value in parameters.items()}
    for name, (values, unit) in arrays.items():
        file.create_dataset(name, data=values).attrs["units"] = unit

figure, axes = plt.subplots(figsize=(6, 4.2), layout="constrained")
image = axes.pcolormesh(n_H, T, eta.ohm.d[:, :, 0].T, norm=LogNorm(), cmap="viridis")
axes.set(xscale="log", yscale="log", xlabel=r"$n_\mathrm{H}$ (cm$^{-3}$)", ylabel="$T$ (K)")
figure.colorbar(image, label=r"$\eta_\mathrm{Ohm}$ (cm$^2$ s$^{-1}$)")
figure.savefig("table.png", dpi=150)
