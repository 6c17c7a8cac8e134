"""What a disk's figures add: an edge-on view centred on its star, and Elsasser numbers with t = 1/Ω."""

from functools import partial
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.codes.common.terms import Described
from yt_thermion.constants import GRAVITY
from yt_thermion.datasets.inspection import FieldKey, is_fake
from yt_thermion.fields.add_diagnostics import Diagnosed, add_diagnostics
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.diagnostics_table import elsasser_fields
from yt_thermion.fields.registration import DIAGNOSTICS, free_fields, register
from yt_thermion.inputs.columns import Columns
from yt_thermion.inputs.irradiation import Irradiated
from yt_thermion.inputs.star import Star
from yt_thermion.provenance import USER, Origin, formula, in_file
from yt_thermion.quantities import Kind, scalar
from yt_thermion.quicklook.view import gas_solve

_SUN = 1.98841586e33  # g
_MASS = Kind("g", "a mass", '(1, "Msun")')


def star_and_axis(ds: Any) -> tuple[Floats | None, str | None]:
    """A Cartesian disk's star and axis. The star is None if it lies outside the domain."""
    disk = gas_solve(ds).setup.irradiated
    if disk is None or disk.star is None or disk.frame.is_curved:
        return None, None
    left, right = disk.frame.bounds
    is_inside = np.all((left <= disk.star.place) & (disk.star.place <= right))
    return disk.star.place if is_inside else None, disk.sources.axis


def _stars(ds: Any, disk: Irradiated, star: Star, mass: Any) -> tuple[Floats, Origin]:
    """Rows of x, y, z and mass, as `Code.sinks` gives them, and the origin of those values."""
    if mass is None:
        sinks, central = disk.code.sinks(), disk.code.central_star()
        if central and central.mass is None:
            return sinks[:0], central.origin
        if central and central.mass and len(sinks) < 2:
            return np.array([[*central.place, central.mass]]), central.origin
        return sinks[np.isfinite(sinks[:, 3])], in_file("the sinks")
    grams = scalar(mass, "star_mass", _MASS, above=0, registry=ds.unit_registry)
    return np.array([[*disk.frame.cartesian(star.place), grams]]), USER


def _orbital_time(setup: Setup, disk: Irradiated, stars: Floats, origin: Origin) -> Described:
    code = setup.code
    across = [k for k, name in enumerate("xyz") if name != disk.sources.axis]

    def orbital_time(gas: Columns, elements: Integers) -> Floats:
        positions, widths = gas.positions_and_widths(elements)
        flat, squared = disk.frame.cartesian(positions)[:, across], np.zeros(len(elements))
        for star in stars:
            radius = np.maximum(np.linalg.norm(flat - star[across], axis=1), widths / 2)
            squared += GRAVITY * star[3] / (radius * code.true_length()) ** 3
        return np.asarray(squared**-0.5)

    def time(data: Any) -> tuple[Floats, str]:
        shape = data[setup.template].shape
        if is_fake(data):
            return np.ones(shape), "s"
        gas = disk.columns(data)
        return gas.sample(data, "gas", partial(orbital_time, gas), shape), "s"

    masses = " + ".join(f"{grams / _SUN:.3g}" for grams in stars[:, 3])
    if len(stars) >= 5:
        masses = f"{len(stars)} stars, in all {stars[:, 3].sum() / _SUN:.3g}"
    words = f"1/Ω, with Ω² = GM/R³{' summed' * (len(stars) > 1)} for {masses} Msun"
    return Described(time, formula(words, origin=origin))


def add_elsasser_numbers(
    ds: Any, star_mass: Any, with_diagnostics: bool
) -> tuple[list[FieldKey], list[FieldKey], list[str]]:
    """Returns the fields for a disk's main figures, those for the diagnostics figure, and any advice."""
    setup = gas_solve(ds).setup
    disk, time, advice = setup.irradiated, None, []
    if disk is not None and disk.star is not None:
        stars, origin = _stars(ds, disk, disk.star, star_mass)
        if setup.has_field and len(stars):
            time = _orbital_time(setup, disk, stars, origin)
        elif setup.has_field:
            advice = ['For Elsasser numbers with the timescale 1/Ω, pass --star-mass "1 Msun".']
    if with_diagnostics:
        if not setup.has_field:
            raise ValueError("--diagnostics needs a magnetic field, and found none. Pass --magnetic-field.")
        added = add_diagnostics(ds, time or "free_fall")
        return added if time else [], added, advice
    if time is None:
        return [], [], advice
    fields = free_fields(ds, "gas", elsasser_fields(lambda cells, data: time(data)[0]), "")
    details = Diagnosed(time.provenance, {})
    added = register(ds, "gas", "", fields, setup, lambda: None, family=DIAGNOSTICS, details=details)
    return added, [], advice
