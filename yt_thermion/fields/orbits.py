"""The fields of a disk: its orbital frequency, and the growth rate of the MRI."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.terms import Source, Term, source_of
from yt_thermion.datasets.inspection import is_fake
from yt_thermion.fields.cells import Cells, Setup
from yt_thermion.fields.diagnostics_table import Readers
from yt_thermion.fields.table import Field
from yt_thermion.inputs.elements import Elements
from yt_thermion.inputs.orbits import Orbits, orbits_of
from yt_thermion.physics.mri import growth_rate
from yt_thermion.quantities import TIME, Measured
from yt_thermion.tables.outputs import RESISTIVITIES

GROWTH_RATE = "mri_growth_rate"


def orbits_for(setup: Setup, given: dict[str, Any]) -> Orbits:
    gas = Elements(setup.code, setup.surface or setup.sources["density"], setup.surface is not None)
    if disk := setup.disk:
        return orbits_of(gas, disk.sources, disk.star, given)
    return orbits_of(gas, None, None, given)


def orbital_time(setup: Setup, orbits: Orbits) -> Source:
    def read(data: Any) -> Measured:
        shape = data[setup.template].shape
        if is_fake(data):
            return Measured(np.ones(shape), 1.0, TIME)
        orbits.check(data)
        return Measured(1 / orbits.frequency(data).reshape(shape), 1.0, TIME)

    return source_of(Term(read, orbits.provenance, code_units=("length",)))


def orbit_fields(orbits: Orbits, read: Readers) -> list[Field]:
    def frequency(cells: Cells, data: Any) -> Floats:
        return 1 / read.time(cells, data)

    def growth(cells: Cells, data: Any) -> Floats:
        assert read.field
        omega = frequency(cells, data)
        field = [part.reshape(cells.shape) for part in orbits.along_the_disk(data, read.field(cells, data))]
        etas = [read.eta(cells, data, name) for name in RESISTIVITIES]
        return growth_rate(cells.input("density"), cells.input("temperature"), omega, field, etas)

    fields = [Field("orbital_frequency", r"\Omega", frequency, "1/s", skipped_if_taken=True)]
    if read.field:
        label = r"s_\mathrm{MRI}/\Omega"
        fields.append(Field(GROWTH_RATE, label, growth, take_log=False, skipped_if_taken=True))
    return fields
