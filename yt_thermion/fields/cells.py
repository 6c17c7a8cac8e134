"""Reading and solving the cells of one of yt's chunks."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.solved import FAILURES, Expected, SolvedCells, affordable_bins, bins_to_find
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term, check_fits
from yt_thermion.datasets.inspection import FieldKey, warn_once, warned_topics
from yt_thermion.engine.driver import BadCells, Column
from yt_thermion.errors import InvalidCellWarning, on_fake_data
from yt_thermion.inputs.irradiation import Irradiated
from yt_thermion.inputs.stored import unused_inputs
from yt_thermion.model import Model, model_or_default
from yt_thermion.physics.ionization import solve, solver_inputs
from yt_thermion.physics.notes import DEFAULT_TOPIC, Note, log, note_on_dust
from yt_thermion.physics.percentiles import EnsembleSolver, Spread
from yt_thermion.quantities import Measured
from yt_thermion.tables.inputs import INPUTS

Reading = dict[Term, Measured]


class Setup(NamedTuple):
    """All that one call of `add_fields` decided."""

    code: Code
    model: Model | None
    threads: int | None
    template: FieldKey  # any field of the right type, for the shape of the result
    sources: Mapping[str, Source]  # the inputs with one value in a cell, by keyword
    listed: Mapping[str, Mapping[Any, Source]] = {}  # the others, by keyword and species, bin or donor
    has_field: bool = False
    irradiated: Irradiated | None = None
    surface: Source | None = None  # a razor-thin disk's Σ, over one code length

    @property
    def disk(self) -> Irradiated | None:
        """The irradiation, if it is that of a disk."""
        return self.irradiated if self.irradiated and self.irradiated.sources.kind == "disk" else None

    def all_sources(self) -> list[Source]:
        return [*self.sources.values(), *(one for group in self.listed.values() for one in group.values())]

    def terms(self) -> list[Term]:
        return list(dict.fromkeys(term for source in self.all_sources() for term in source.terms))

    def read(self, data: Any) -> Reading:
        return {term: term.read(data) for term in self.terms()}


class WasRead(NamedTuple):
    """What has been read from a chunk, of the outputs that a solve finds only on demand."""

    bins: set[int]
    groups: set[str]


class Cells:
    """One chunk's inputs, and the results, which are solved when first read.

    The solve also finds what was read from the chunk `before`, so that reading it takes no second solve.
    """

    def __init__(
        self, ds: Any, setup: Setup, reading: Reading, shape: tuple[int, ...], before: WasRead
    ) -> None:
        self._ds, self._setup = ds, setup
        self._bins, self._groups = affordable_bins(before.bins, math.prod(shape)), set(before.groups)
        self.was_read = WasRead(set(), set())
        # Copies, since yt and users change arrays in place.
        self._reading = {term: found._replace(values=found.values.copy()) for term, found in reading.items()}
        self.shape = shape
        self._spread: tuple[EnsembleSolver, Spread] | None = None

    def has_inputs(self, reading: Reading) -> bool:
        return all(_same(found, self._reading[term]) for term, found in reading.items())

    def agrees_with(self, held: Mapping[FieldKey, Any], data: Any) -> bool:
        """Whether the inputs in a container, which a user may have edited, still equal those we solved."""
        return self.has_inputs({term: term.read(data) for term in self._reading if term.field in held})

    @cached_property
    def _in_cgs(self) -> dict[Term, Floats]:
        return {
            term: found.values if found.scale == 1 and found.values.dtype == np.float64 else found.converted()
            for term, found in self._reading.items()
        }

    def _value(self, source: Source, name: str) -> Floats:
        with np.errstate(all="ignore"):
            value = source.combine(*(self._in_cgs[term] for term in source.terms))
        check_fits(value, self.shape, name)
        return value

    def input(self, name: str) -> Floats:
        return np.broadcast_to(self._value(self._setup.sources[name], name), self.shape)

    def has_input(self, name: str) -> bool:
        return name in self._setup.sources

    def _argument(self, name: str, source: Source) -> Any:
        kind, value = INPUTS[name].kind, self._value(source, name)
        return value if kind.bare else (value, kind.unit)

    def _given(self) -> dict[str, Any]:
        setup = self._setup
        given = {name: self._argument(name, source) for name, source in setup.sources.items()}
        given["temperature"] = self.input("temperature")  # which gives the results the chunk's shape
        for name, sources in setup.listed.items():
            values = {member: self._argument(name, source) for member, source in sources.items()}
            given[name] = list(values.values()) if INPUTS[name].per == "bin" else values
        return given

    @cached_property
    def _solved(self) -> SolvedCells:
        setup, given = self._setup, self._given()
        expected = Expected(self._bins, tuple(sorted(self._groups)))
        solved = solve(setup.model, given, setup.threads, is_chunk=True, expected=expected)
        kelvin = given.get("dust_temperature")
        column = None if kelvin is None else Column(np.asarray(kelvin))
        self._warn(solved.bad_cells, [note_on_dust(solved, column, warned_topics(self._ds))])
        return solved

    def spread(self, solver: EnsembleSolver) -> Spread:
        """The percentiles over an ensemble. Those of the last one that was asked for are kept."""
        if self._spread is None or self._spread[0] is not solver:
            self._spread, setup = None, self._setup
            inputs, shape = solver_inputs(model_or_default(setup.model), self._given(), None, is_chunk=True)
            self._spread = solver, solver.solve(inputs, shape, setup.threads)
            found = dict(self._spread[1].notes)
            log(found.pop(DEFAULT_TOPIC, None))
            self._warn(self._spread[1].bad_cells, found.values())
        return self._spread[1]

    def _warn(self, bad_cells: BadCells, on_dust: Iterable[Note | None]) -> None:
        for failure in (FAILURES[status] for status in sorted(bad_cells)):
            warn_once(self._ds, failure, f"some cells {failure}", InvalidCellWarning)
        setup = self._setup
        for note in on_dust:
            if note and note.topic not in warned_topics(self._ds) and not on_fake_data():
                stored = unused_inputs(setup.code, model_or_default(setup.model), setup.sources)
                warn_once(self._ds, note.topic, " ".join([note.message, *(f"{one}." for one in stored)]))

    def output(self, name: str, member: Any = None) -> Floats:
        return self._solved.values(name, member)

    def expect_charge_of(self, k: int) -> None:
        """Call this before reading an output that needs this bin's charge, to avoid a second solve."""
        self.was_read.bins.add(k)
        if k not in self._bins:
            self._bins = tuple(bins_to_find(model_or_default(self._setup.model), k, math.prod(self.shape)))

    def expect(self, group: str) -> None:
        """The same for a group of outputs."""
        self.was_read.groups.add(group)
        self._groups.add(group)


def _same(new: Measured, old: Measured) -> bool:
    # The plain comparison is several times faster than the one that lets NaN equal NaN.
    return new.scale == old.scale and any(
        np.array_equal(new.values, old.values, equal_nan=nan) for nan in (False, True)
    )
