"""The command's diagnostics, which for a disk take the timescale 1/Ω, and the centre of a disk's slices."""

import argparse
from typing import Any

from yt_thermion.arrays import Floats
from yt_thermion.commands.flags import given
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.fields.add_diagnostics import Request, add_requested, lack_of_growth_rate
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


def add_asked_diagnostics(ds: Any, flags: argparse.Namespace) -> tuple[list[FieldKey], list[str]]:
    """Returns the fields that were added, and any advice. A disk needs no --diagnostics for its own."""
    setup = gas_solve(ds).setup
    if flags.diagnostics and not setup.has_field:
        raise ValueError("--diagnostics needs a magnetic field, and found none. Pass --magnetic-field.")
    request, advice = Request("free_fall", {}, currents=flags.diagnostics), []
    if setup.disk:
        lacking = [] if setup.has_field else ["--magnetic-field"]
        lacking += (
            []
            if flags.star_mass is not None or len(known_masses(setup.code)[0])
            else ['--star-mass "1 Msun"']
        )
        if not lacking:
            orbit = given(flags, "star_mass", "rotation")
            added = add_requested(ds, "gas", "", request._replace(timescale="orbit", orbit=orbit))
            is_said = flags.diagnostics or vector_behind(setup.code, setup.sources["magnetic_field"])
            return added, [] if is_said else [lack_of_growth_rate()]
        wanted = "Elsasser numbers with the timescale 1/Ω, and the figure of the disk's dead zone"
        advice = [f"For {wanted}, pass {' and '.join(lacking)}."]
    return add_requested(ds, "gas", "", request) if flags.diagnostics else [], advice
