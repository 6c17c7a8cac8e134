"""Projections, profiles and a time series, which test_processes.py runs on one MPI rank and on two."""

import sys

import numpy as np
import yt
from helpers import GADGET_UNITS, box, gas_arrays, write_gadget
from nebula import diagnosed, on_a_mesh

import yt_thermion as th
from yt_thermion.engine.threads import thread_count

ETA, HEATING = ("gas", "eta_ad"), ("gas", "ambipolar_heating_full")


def main():
    from mpi4py import MPI  # imported here because pytest imports this file even without mpi4py

    world = MPI.COMM_WORLD
    yt.enable_parallelism()
    ds = box(gas_arrays((16, 16, 16)), nprocs=8)
    th.add_fields(ds)
    projection = ds.proj(ETA, "x", weight_field=("gas", "density")).to_frb(1, 16)[ETA].d
    th.add_fields(ds, th.Model.full(), suffix="_full")
    th.add_diagnostics(ds, suffix="_full", vectors=True)
    th.add_uncertainty(ds, th.Ensemble(size=4), suffix="_full")
    band, drift = (
        ds.proj(("gas", name), "x").to_frb(1, 16)["gas", name].d
        for name in ("eta_ad_high_full", "ion_drift_velocity_los_full")
    )
    heating = ds.proj(HEATING, "y").to_frb(1, 16)[HEATING].d
    profile = yt.create_profile(ds.all_data(), ("gas", "density"), ETA)[ETA].d

    disk = box(gas_arrays((16, 16, 16)), nprocs=8, length_unit=(0.1, "au"))
    th.add_fields(disk, th.Model.full(), irradiation=th.Irradiation.disk(star="max"))
    th.add_columns(disk, star="max")
    irradiated = [
        disk.proj(("gas", name), "z").to_frb(1, 16)["gas", name].d
        for name in ("eta_ad", "column_to_star", "column_x_minus")
    ]

    faces = [np.linspace(-8, 8, 17), np.linspace(-8, 8, 17), np.linspace(-1, 1, 17)]
    nebula = diagnosed(
        on_a_mesh("cartesian", faces, nprocs=8, rotation=-1), fields={"ionization_rate": 1e-12}
    )
    rings = world.gather([values.d for values in th.disk_profile(nebula).values()])

    paths = [f"{world.size}_ranks_{side}.hdf5" for side in (6, 8, 10)]
    if world.rank == 0:
        for path, side in zip(paths, (6, 8, 10), strict=True):
            write_gadget(path, side)
    world.Barrier()
    series = yt.DatasetSeries(
        paths,
        setup_function=lambda ds: th.add_fields(ds, mu=2.31, magnetic_field="critical"),
        unit_base=GADGET_UNITS,
    )
    results = {}
    for store, snapshot in series.piter(storage=results):
        store.result = float(snapshot.r[ETA].sum()), world.rank

    if world.rank == 0:
        sums, ranks = np.transpose([results[i] for i in range(3)])
        np.savez(
            sys.argv[1],
            projection=projection,
            heating=heating,
            band=band,
            drift=drift,
            irradiated=irradiated,
            profile=profile,
            rings=[rings[0], rings[-1]],
            series=sums,
            ranks=ranks,
            threads=thread_count(None),
        )


if __name__ == "__main__":
    main()
