"""Reading and solving the cells of one of yt's chunks."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term, check_fits
from yt_thermion.datasets.inspection import FieldKey, warn_once
from yt_thermion.errors import InvalidCellWarning
from yt_thermion.inputs.irradiation import Irradiated
from yt_thermion.model import Model
from yt_thermion.physics.arguments import model_or_default
from yt_thermion.physics.charges import worth_finding, worth_guessing
from yt_thermion.physics.ionization import INVALID_CELLS, solve
from yt_thermion.physics.results import Equilibrium
from yt_thermion.quantities import Measured

Reading = dict[Term, Measured]

_UNITS = {"density": "g/cm**3", "magnetic_field": "G"}


class Setup(NamedTuple):
    """All that one call of `add_fields` decided."""

    code: Code
    model: Model | None
    threads: int | None
    template: FieldKey  # any field of the right type, for the shape of the result
    sources: Mapping[str, Source]  # by the array functions' keywords
    abundances: Mapping[str, Source]
    dust_bins: Sequence[Source]
    has_field: bool
    light: Mapping[str, Source] | None = None  # Γ of each donor that is lit
    irradiated: Irradiated | None = None

    def all_sources(self) -> list[Source]:
        return [
            *self.sources.values(),
            *self.abundances.values(),
            *self.dust_bins,
            *(self.light or {}).values(),
        ]

    def terms(self) -> list[Term]:
        return list(dict.fromkeys(term for source in self.all_sources() for term in source.terms))

    def read(self, data: Any) -> Reading:
        return {term: term.read(data) for term in self.terms()}


class Cells:
    """One chunk's inputs, and the results, which are solved when first read.

    The solve also finds the charges of the `likely_bins`, so that reading those takes no other.
    """

    def __init__(
        self, ds: Any, setup: Setup, reading: Reading, shape: tuple[int, ...], likely_bins: Collection[int]
    ) -> None:
        self._ds, self._setup = ds, setup
        self._bins = worth_guessing(likely_bins, math.prod(shape))
        self.bins_read: set[int] = set()
        # Copies, since yt and users change arrays in place.
        self._reading = {term: found._replace(values=found.values.copy()) for term, found in reading.items()}
        self.shape = shape

    def holds(self, reading: Reading) -> bool:
        return all(_same(found, self._reading[term]) for term, found in reading.items())

    def agrees_with(self, held: Mapping[FieldKey, Any], data: Any) -> bool:
        """Whether the inputs that a container holds, and a user may have edited, are ours."""
        return self.holds({term: term.read(data) for term in self._reading if term.field in held})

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

    @cached_property
    def temperature(self) -> Floats:
        return self.input("temperature")

    @cached_property
    def _solved(self) -> tuple[Equilibrium, list[Floats]]:
        setup = self._setup
        given: dict[str, Any] = {
            "ionization_rate": None,
            "dust_to_gas": None,
            "photoionization": None,
            "temperature": self.temperature,
        }
        for name in setup.sources.keys() - {"temperature"}:
            value = self._value(setup.sources[name], name)
            given[name] = (value, _UNITS[name]) if name in _UNITS else value
        given["abundances"] = {
            name: self._value(source, "abundances") for name, source in setup.abundances.items()
        }
        given["dust_densities"] = [
            (self._value(source, "dust_densities"), _UNITS["density"]) for source in setup.dust_bins
        ] or None
        if setup.light is not None:
            given["photoionization"] = {
                name: self._value(source, "photoionization") for name, source in setup.light.items()
            }
        state, eta, bad_cells = solve(setup.model, setup.threads, is_chunk=True, bins=self._bins, **given)
        if bad_cells:
            warn_once(
                self._ds,
                "invalid",
                f"some cells cannot be solved and give NaN. {INVALID_CELLS}",
                InvalidCellWarning,
            )
        return state, eta

    @property
    def state(self) -> Equilibrium:
        return self._solved[0]

    def state_with_charge(self, k: int) -> Equilibrium:
        self.bins_read.add(k)
        if k not in self._bins:
            self._bins = [*worth_finding(model_or_default(self._setup.model), k, math.prod(self.shape))]
        return self.state

    @property
    def eta(self) -> list[Floats]:
        """Ohmic, Hall and ambipolar."""
        return self._solved[1]


def _same(new: Measured, old: Measured) -> bool:
    # The plain comparison is several times faster than the one that lets NaN equal NaN.
    return new.scale == old.scale and any(
        np.array_equal(new.values, old.values, equal_nan=nan) for nan in (False, True)
    )
