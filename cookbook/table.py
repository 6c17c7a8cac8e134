"""A table of resistivities for a simulation code, with its measured error.

Usage: python table.py [FILE.h5] [--model FILE.toml] [--zeta] [--nodes N] [--idefix FOLDER]
"""

import argparse
import dataclasses
import itertools
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import RegularGridInterpolator

import yt_thermion as th

RANGES = {"n_H": (1e4, 1e24), "T": (10, 1e5), "B": (1e-6, 1e4)}
# An axis for ζ at all temperatures would need 1e8 nodes, so that table ends before thermal ionization.
COLD_RANGES = {"n_H": (1e4, 1e18), "T": (10, 500), "B": (1e-6, 1e4), "zeta": (1e-22, 1e-10)}
UNITS = {"n_H": "cm**-3", "T": "K", "B": "G", "zeta": "1/s"}
ETAS = ("eta_ohm", "eta_hall", "eta_ad")
POINTS, SEED = 100_000, 1  # for measuring the error
RULE = (
    "Interpolate log10(eta_ohm), asinh(eta_hall / sqrt(eta_ohm * eta_ad)) and log10(eta_ad) multilinearly in "
    "the log10 of the axes, which are uneven. Recover eta_hall with the interpolated eta_ohm and eta_ad. "
    "Do not extrapolate."
)

parser = argparse.ArgumentParser(description="Tabulate the resistivities, and measure the error.")
parser.add_argument("file", nargs="?", type=Path, default="resistivities.h5", help="the HDF5 file to write")
parser.add_argument("--model", metavar="FILE.toml", help="a model's file (default: the full chemistry)")
parser.add_argument("--zeta", action="store_true", help="add an axis for the ionization rate; cold gas only")
parser.add_argument("--nodes", type=float, default=2e6, help="how many, at 24 bytes each (default: 2e6)")
parser.add_argument("--idefix", type=Path, metavar="FOLDER", help="also write .npy files for LookupTable")
args = parser.parse_args()

if not 1e3 <= args.nodes <= 1e9:
    sys.exit(f"--nodes counts all the table's nodes, and must be from 1e3 to 1e9; got {args.nodes:g}.")
for target in filter(None, (args.file, args.idefix)):
    if os.path.lexists(target):
        sys.exit(f"{target} exists. Remove it, or choose another name.")
    if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
        sys.exit(f"Cannot write {target}. Choose a folder that exists and is writable.")
if args.idefix and args.idefix.resolve() == args.file.resolve():
    sys.exit(f"The table and --idefix are both named {args.file}. Choose another name for one.")
try:
    model = th.Model.full() if args.model is None else th.Model.load(args.model)
except (OSError, ValueError) as problem:
    sys.exit(f"--model needs a model's file, such as Model.save writes. {problem}")
ranges = COLD_RANGES if args.zeta else RANGES
if not all(0 < first < last < np.inf for first, last in ranges.values()):
    sys.exit(f"The axes are logarithmic, so each range must be positive and increasing; got {ranges}.")
low, high = np.log10(list(ranges.values())).T


def solve(n_H: np.ndarray, T: np.ndarray, B: np.ndarray, zeta: np.ndarray | None = None) -> np.ndarray:
    """The three resistivities in cm²/s, along the first axis."""
    found = th.resistivities((n_H, "cm**-3"), T, (B, "G"), model, ionization_rate=zeta)
    eta = np.array([found.ohm.d, found.hall.d, found.ad.d])
    if not (np.isfinite(eta).all() and (eta[::2] > 0).all()):
        sys.exit(f"The model gives a resistivity that is zero or NaN within {ranges}. Narrow those ranges.")
    return eta


def to_smooth(eta: np.ndarray) -> np.ndarray:
    """The quantities to interpolate. asinh is a logarithm that passes smoothly through a change of sign."""
    ohm, hall, ad = eta
    # In a weak field both η_Hall and this scale go as B, so their ratio is constant.
    return np.array([np.log10(ohm), np.arcsinh(hall / np.sqrt(ohm * ad)), np.log10(ad)])


def from_smooth(smooth: np.ndarray) -> np.ndarray:
    ohm, ad = 10 ** smooth[::2]
    return np.array([ohm, np.sinh(smooth[1]) * np.sqrt(ohm * ad), ad])


def node_count_along(axis: int) -> tuple[np.ndarray, np.ndarray]:
    """Points along the log of an axis, and a number proportional to the nodes needed up to each."""
    # Solve along 128 random lines that are parallel to this axis.
    lines = list(np.random.default_rng(0).uniform(low, high, (128, len(ranges))).T[..., None])
    lines[axis] = x = np.linspace(low[axis], high[axis], 801 if axis == 1 else 301)  # η is steepest in T
    ohm, hall, ad = solve(*(10**line for line in lines))
    logs = np.array([np.log(ohm), np.arcsinh(hall / (ohm + ad)), np.log(ad)])  # η_Hall only where it matters
    curvature = np.abs(np.diff(logs, 2)).max(axis=0) / (x[1] - x[0]) ** 2
    # A step h errs by h² f″/8, so equal errors need √f″ nodes per decade. Here f″ is the rms over the lines.
    density = np.pad(np.mean(curvature**2, axis=0) ** 0.25, 1, mode="edge")
    density += 0.1 * density.mean()  # for features that the lines missed
    return x, cumulative_trapezoid(density, x, initial=0)


needs = [node_count_along(axis) for axis in range(len(ranges))]
scale = (args.nodes / np.prod([count[-1] for _, count in needs])) ** (1 / len(ranges))
axes = {}
for (name, ends), (x, count) in zip(ranges.items(), needs, strict=True):
    axes[name] = 10 ** np.interp(np.linspace(0, count[-1], max(2, int(scale * count[-1]))), count, x)
    axes[name][[0, -1]] = ends
log_axes = [np.log10(nodes) for nodes in axes.values()]
# One density at a time, to save memory.
others = np.meshgrid(*list(axes.values())[1:], indexing="ij", sparse=True)
table = np.stack([solve(n_H, *others) for n_H in axes["n_H"]], axis=1)
smooth = to_smooth(table)

points = np.random.default_rng(SEED).uniform(low, high, (POINTS, len(ranges)))
exact = solve(*10**points.T)
interpolated = from_smooth(RegularGridInterpolator(log_axes, np.moveaxis(smooth, 0, -1))(points).T)
errors = np.abs(interpolated - exact) / [exact[0], np.abs(exact).sum(axis=0), exact[2]]
summaries = np.percentile(errors, [50, 99, 100], axis=1).T
method = (
    f"Relative error against yt_thermion.resistivities at {POINTS} random points, uniform in the log of each "
    f"axis (seed {SEED}). That of eta_hall is relative to |eta_hall| + eta_ohm + eta_ad."
)
coverage = ", ".join(f"{name} from {ends[0]:g} to {ends[1]:g} {UNITS[name]}" for name, ends in ranges.items())
if args.zeta:
    coverage = f"Cold gas only: {coverage}. The axis zeta replaces the model's ionization_rate"


def write_hdf5(path: Path) -> None:
    arrays = {name: (nodes, UNITS[name]) for name, nodes in axes.items()}
    arrays |= {name: (values, "cm**2/s") for name, values in zip(ETAS, table, strict=True)}
    # Store every parameter of the model too, so that the table can be reproduced.
    parameters = {
        f"model/{field.name}": getattr(owner, field.name)
        for owner in (model, model.grains)
        for field in dataclasses.fields(owner)
    }
    parameters["model/species"] = [str(species) for species in model.species]
    del parameters["model/grains"]
    arrays |= {name: (value, str(getattr(value, "units", ""))) for name, value in parameters.items()}
    with h5py.File(path, "x") as file:
        file.attrs.update(axes=", ".join(axes), yt_thermion=th.__version__, coverage=coverage)
        file.attrs.update(interpolation=RULE, error_method=method)
        model.save(path.with_suffix(".toml"))
        file.attrs["model_toml"] = path.with_suffix(".toml").read_text(encoding="utf-8")
        for name, (values, unit) in arrays.items():
            file.create_dataset(name, data=values).attrs["units"] = unit
        for name, (median, percentile, worst) in zip(ETAS, summaries, strict=True):
            file[name].attrs.update(error_median=median, error_99th_percentile=percentile, error_worst=worst)


def write_idefix(folder: Path) -> None:
    """LookupTable interpolates linearly in whatever it reads, which must be doubles in C order."""
    folder.mkdir()
    names = [*(f"log_{name}" for name in axes), "log_eta_ohm", "asinh_hall", "log_eta_ad"]
    for name, values in zip(names, [*log_axes, *smooth], strict=True):
        np.save(folder / f"{name}.npy", np.ascontiguousarray(values, dtype=np.float64))


# Write in temporary folders and then rename, so that a failure leaves no partial file.
try:
    with (
        TemporaryDirectory(dir=args.file.parent) as for_hdf5,
        TemporaryDirectory(dir=(args.idefix or args.file).parent) as for_idefix,
    ):
        write_hdf5(Path(for_hdf5, "table.h5"))
        if args.idefix:
            write_idefix(Path(for_idefix, "arrays"))
        args.file.touch(exist_ok=False)  # another run may have taken the name by now
        Path(for_hdf5, "table.h5").replace(args.file)
        if args.idefix:
            Path(for_idefix, "arrays").rename(args.idefix)
except (OSError, RuntimeError) as problem:  # h5py raises either when the disk is full
    sys.exit(f"Cannot write the table: {problem}. Choose new names, in a folder that has room.")

shape = " x ".join(str(len(nodes)) for nodes in axes.values())
print(f"Wrote {args.file}: {shape} nodes, {args.file.stat().st_size / 1e6:.1f} MB.")
print(f"{coverage}.", RULE, method, f"{'':8}{'median':>10}{'99th pct.':>12}{'worst':>10}", sep="\n")
for name, (median, percentile, worst) in zip(ETAS, summaries, strict=True):
    print(f"{name:8}{median:10.2%}{percentile:12.2%}{worst:10.1%}")
if summaries[:, 1].max() > 0.05:
    print("Over 1% of the points are off by more than 5%. Raise --nodes, or narrow the ranges in the script.")

labels = {"n_H": r"$n_\mathrm{H}$ (cm$^{-3}$)", "T": "$T$ (K)", "B": "$B$ (G)", "zeta": r"$\zeta$ (s$^{-1}$)"}
figure = plt.figure(figsize=(10, 6.2), layout="constrained")
top, bottom = figure.subfigures(2, height_ratios=[2, 1])
left, right = top.subplots(1, 2, sharey=True)
ohm, title = table[0, :, :, 0], r"$\eta_\mathrm{Ohm}$ (cm$^2$ s$^{-1}$)"  # it does not depend on B
if args.zeta:
    nearest = np.abs(np.log(axes["zeta"] / 1e-17)).argmin()
    ohm = ohm[..., nearest]
    title += rf" at $\zeta$ = {axes['zeta'][nearest]:.1e} s$^{{-1}}$"
image = left.pcolormesh(axes["n_H"], axes["T"], ohm.T, norm=LogNorm(), shading="gouraud")
top.colorbar(image)
bins = [np.geomspace(*ranges[name], 61) for name in ("n_H", "T")]
largest = np.zeros((60, 60))
in_bin = ((points - low) / (high - low) * 60).astype(int)
np.maximum.at(largest, (in_bin[:, 1], in_bin[:, 0]), 100 * errors.max(axis=0))
image = right.pcolormesh(*bins, largest, norm=LogNorm(0.1, 30), cmap="magma_r")
top.colorbar(image, extend="both", format="%g")
for panel in (left, right):
    panel.set(xscale="log", yscale="log", xlabel=labels["n_H"], xlim=ranges["n_H"], ylim=ranges["T"])
left.set(ylabel=labels["T"], title=title)
right.set(title=r"Largest error of the three $\eta$ in each bin (%)")
for panel, (name, nodes) in zip(bottom.subplots(1, len(axes), sharey=True), axes.items(), strict=True):
    panel.loglog(nodes, 1 / np.gradient(np.log10(nodes)), ".-", markersize=3, linewidth=0.5)
    panel.set(xlabel=f"{labels[name]}, {len(nodes)} nodes", xlim=ranges[name])
bottom.axes[0].set_ylabel("Nodes per decade")
# An earlier table's figure is kept.
candidates = (Path("table.png" if k == 1 else f"table_{k}.png") for k in itertools.count(1))
picture = next(path for path in candidates if not os.path.lexists(path))
figure.savefig(picture, dpi=150)
print(f"Drew {picture}.")
