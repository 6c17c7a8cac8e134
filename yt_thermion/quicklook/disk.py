"""What a disk's figure and its rows of the table hold. They are filled during the one pass over all cells."""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.profiles.rings import Disk, RingProfile, RingSums
from yt_thermion.quicklook.edge_on import EdgeOn, edge_on_of
from yt_thermion.quicklook.view import DENSITY, View, length_unit
from yt_thermion.tables.outputs import RESISTIVITIES

_EDGE_ON = (DENSITY[1], *RESISTIVITIES, "elsasser_ohm", "elsasser_ad", GROWTH_RATE)


class DiskData(NamedTuple):
    rings: RingProfile
    fields: list[FieldKey]  # those of the rings' statistics
    edge_on: EdgeOn | None  # None for a razor-thin disk
    images: dict[str, Floats]
    unit: str  # a unit that suits the plot
    unit_size: float  # that unit, in cm


class DiskSums:
    def __init__(self, ds: Any, view: View, fields: list[FieldKey]) -> None:
        """`fields` are the rows of the values that `add` is given."""
        disk = Disk(ds, "gas", "")
        self._ds, self._fields = ds, fields
        self._rings = RingSums(disk, None, len(fields))
        self._drawn = [field for name in _EDGE_ON if (field := ("gas", name)) in fields]
        self._edge_on, self._pixels = None, None
        if not disk.geometry.is_razor_thin:
            self._edge_on, self._pixels = edge_on_of(disk.geometry, self._rings, view, self._drawn)

    def add(self, chunk: Any, values: Floats) -> None:
        self._rings.add(chunk, values)
        if self._pixels:
            self._pixels.add(chunk, values[[self._fields.index(field) for field in self._drawn]])

    def data(self) -> DiskData:
        rings = self._rings.profile()
        stack = self._pixels.images()[0] if self._pixels else ()
        images = {name: image for (_, name), image in zip(self._drawn, stack, strict=False)}
        unit = length_unit(self._ds, float(np.max(rings.columns["radius"])))
        return DiskData(rings, self._fields, self._edge_on, images, *unit)
