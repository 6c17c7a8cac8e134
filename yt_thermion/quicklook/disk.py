"""What a disk's sheets add: a view from the side of its star, and Elsasser numbers on 1/Ω."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.constants import GRAVITY
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.fields.cells import Cells
from yt_thermion.fields.diagnostics_table import elsasser_fields
from yt_thermion.fields.registration import free_fields, register, setup_of
from yt_thermion.quantities import Kind, scalar

_SUN = 1.98841586e33  # g
_MASS = Kind("g", "a mass", '(1, "Msun")')


def star_and_axis(ds: Any) -> tuple[Floats | None, str | None]:
    """Of a disk on Cartesian axes. The star is None if it lies outside the domain."""
    disk = setup_of(ds, "gas", "", "The quick look").irradiated
    if disk is None or disk.star is None or disk.frame.is_curved:
        return None, None
    left, right = disk.frame.bounds
    is_inside = np.all((left <= disk.star.place) & (disk.star.place <= right))
    return disk.star.place if is_inside else None, disk.sources.axis


def add_elsasser_numbers(ds: Any, star_mass: Any) -> tuple[list[FieldKey], list[str]]:
    """The fields, and what to say of them."""
    setup = setup_of(ds, "gas", "", "The quick look")
    code, disk = setup.code, setup.irradiated
    if disk is None or disk.star is None:
        return [], []
    stars, origin = code.sinks(), "the sinks"
    if star_mass is not None:
        grams = scalar(star_mass, "star_mass", _MASS, above=0, registry=ds.unit_registry)
        stars, origin = np.array([[*disk.frame.cartesian(disk.star.place), grams]]), "the user"
    if not setup.has_field:
        return [], []
    if not len(stars):
        return [], ['For the Elsasser numbers on 1/Ω, pass --star-mass "1 Msun".']
    across = [k for k, name in enumerate("xyz") if name != disk.sources.axis]

    def orbital_time(elements: Integers) -> Floats:
        places, widths = disk.columns().places_and_widths(elements)
        flat, squared = disk.frame.cartesian(places)[:, across], np.zeros(len(elements))
        for star in stars:
            radius = np.maximum(np.linalg.norm(flat - star[across], axis=1), widths / 2)
            squared += GRAVITY * star[3] / (radius * code.true_length()) ** 3
        return np.asarray(squared**-0.5)

    def time(cells: Cells, data: Any) -> Floats:
        return disk.columns().sample(data, "gas", orbital_time, cells.shape)

    fields = free_fields(ds, "gas", elsasser_fields(time), "")
    masses = (
        " + ".join(f"{grams / _SUN:.3g}" for grams in stars[:, 3])
        if len(stars) < 5
        else f"{len(stars)} stars, in all {stars[:, 3].sum() / _SUN:.3g}"
    )
    story = (
        f"Λ = v_A²/(Ω |η|), with Ω² = GM/R³{' summed' * (len(stars) > 1)} for {masses} Msun (from {origin})"
    )
    return register(ds, "gas", "", fields, setup, again=lambda: None), [story]
