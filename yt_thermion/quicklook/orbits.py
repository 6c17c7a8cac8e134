"""The command's diagnostics, which for a disk take the timescale 1/Ω, and the centre of a disk's slices."""

import argparse
from typing import Any

from yt_thermion.arrays import Floats
from yt_thermion.commands.flags import given
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import NotADiskError
from yt_thermion.fields.add_diagnostics import Request, add_requested, lack_of_growth_rate
from yt_thermion.fields.cells import Setup
from yt_thermion.inputs.magnetic import vector_behind
from yt_thermion.inputs.orbits import known_masses
from yt_thermion.quicklook.view import gas_solve


def star_and_axis(ds: Any) -> tuple[Floats | None, str | None]:
    """A Cartesian disk's star and axis. The star is None if it lies outside the domain, or there is none."""
    disk = gas_solve(ds).setup.disk
    if disk is None or disk.frame.is_curved:
        return None, None
    left, right = disk.frame.bounds
    is_inside = disk.star and ((left <= disk.star.place) & (disk.star.place <= right)).all()
    return disk.star.place if disk.star and is_inside else None, disk.sources.axis


def _add_orbits(ds: Any, flags: argparse.Namespace, setup: Setup) -> tuple[list[FieldKey], list[str]]:
    lacking = [] if setup.has_field else ["--magnetic-field"]
    if flags.star_mass is None and not len(known_masses(setup.code)[0]):
        lacking.append('--star-mass "1 Msun"')
    if lacking:
        wanted = "Elsasser numbers with the timescale 1/Ω, and the figure of the disk's dead zone"
        return [], [f"For {wanted}, pass {' and '.join(lacking)}."]
    try:
        request = Request("orbit", given(flags, "star_mass", "rotation"), currents=flags.diagnostics)
        added = add_requested(ds, "gas", "", request)
    except NotADiskError as error:
        return [], [f"The disk's orbits are left out. {error}"]
    is_said = flags.diagnostics or vector_behind(setup.code, setup.sources["magnetic_field"])
    return added, [] if is_said else [lack_of_growth_rate()]


def add_asked_diagnostics(ds: Any, flags: argparse.Namespace) -> tuple[list[FieldKey], list[str]]:
    """Returns the fields that were added, and any advice. A disk needs no --diagnostics for its own."""
    setup = gas_solve(ds).setup
    if flags.diagnostics and not setup.has_field:
        raise ValueError("--diagnostics needs a magnetic field, and found none. Pass --magnetic-field.")
    added, advice = _add_orbits(ds, flags, setup) if setup.disk else ([], [])
    if flags.diagnostics and not added:
        added = add_requested(ds, "gas", "", Request("free_fall", {}))
    return added, advice
