"""Finding the inputs of the diagnostics: the timescale, the cells' widths, the curl and any given η."""

import math
from typing import Any
from weakref import WeakKeyDictionary, ref

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term, check_fits, combined, field_term
from yt_thermion.constants import GRAVITY
from yt_thermion.datasets.inspection import fake_data, warn_once
from yt_thermion.errors import InvalidCellWarning, keyword
from yt_thermion.fields.cells import Cells, Setup
from yt_thermion.fields.diagnostics_table import EtaReader, Reader
from yt_thermion.inputs.curl import NeighbourReader, right_handed
from yt_thermion.inputs.frame import is_particles
from yt_thermion.inputs.given import given_source, given_term, is_three_inputs, zero_in
from yt_thermion.physics.bad_cells import at_least_zero, positive
from yt_thermion.provenance import formula
from yt_thermion.quantities import CURL, DIFFUSIVITY, LENGTH, TIME
from yt_thermion.tables.outputs import RESISTIVITIES


def _warning_of_nan(code: Code, values: Floats, name: str, needs: str) -> Floats:
    if np.isnan(values).any():
        warn_once(
            code.ds,
            f"invalid {name}",
            f"some cells have no valid {name} and give NaN. {needs}",
            InvalidCellWarning,
        )
    return values


def _finite_curl(code: Code, curl: Floats, needs: str) -> Floats:
    is_finite = np.isfinite(curl)
    return (
        curl if is_finite.all() else _warning_of_nan(code, np.where(is_finite, curl, np.nan), "curl", needs)
    )


def _in_chunk_shape(cells: Cells, values: Any, name: str) -> Floats:
    check_fits(values, cells.shape, name)
    return np.broadcast_to(values, cells.shape)


def timescale_source(setup: Setup, given: Any) -> Source:
    if isinstance(given, str) and given == "free_fall":
        provenance = formula("the local free-fall time")
        return combined(
            lambda rho: np.sqrt(3 * math.pi / (32 * GRAVITY * rho)),
            setup.sources["density"],
            provenance=provenance,
        )
    if isinstance(given, str):
        raise ValueError(
            f'{keyword("timescale", given)} is not understood. Pass "free_fall", "orbit", a constant, a '
            f'function, or a field as a tuple, such as ("gas", {given!r}).'
        )
    source = given_source(setup.code, given, "timescale", TIME)
    value = source.evaluate(fake_data(setup.code.ds))
    if value.ndim == 0 and not value > 0:
        raise ValueError('timescale must be above 0, such as timescale=(1000, "yr").')
    return source


def time_reader(code: Code, time: Source, is_users: bool) -> Reader:
    def read(cells: Cells, data: Any) -> Floats:
        seconds = positive(_in_chunk_shape(cells, time.evaluate(data), "timescale"))
        needs = "It must be positive and finite."
        return _warning_of_nan(code, seconds, "timescale", needs) if is_users else seconds

    return read


def eta_terms(code: Code, given: Any) -> dict[str, Term]:
    """The user's η by name, which is empty if none are given."""
    if given is None:
        return {}
    if not is_three_inputs(given):
        raise ValueError(
            "resistivities must list three inputs, for the Ohmic, Hall and ambipolar terms, such as "
            '[("gas", "my_ohm"), 0, ("gas", "my_ad")]. A term that the run lacks is 0.'
        )
    terms = {}
    for k, (name, value) in enumerate(zip(RESISTIVITIES, given, strict=True)):
        value = zero_in(DIFFUSIVITY, value)
        terms[name] = given_term(code, value, f"resistivities[{k}]", DIFFUSIVITY, signed=name == "eta_hall")
    return terms


def eta_reader(code: Code, terms: dict[str, Term]) -> EtaReader:
    def read(cells: Cells, data: Any, name: str) -> Floats:
        if not terms:
            return cells.output(name)
        eta = _in_chunk_shape(cells, terms[name].read(data).converted(), "resistivities")
        eta = np.where(np.isfinite(eta), eta, np.nan) if name == "eta_hall" else at_least_zero(eta)
        return _warning_of_nan(
            code, eta, "resistivity", "It must be finite, and only Hall's may be negative."
        )

    return read


def width_reader(code: Code) -> Reader | None:
    if not is_particles(code):
        mesh = NeighbourReader(code, None)
        return lambda cells, data: mesh.least_width(data, cells.shape)
    if not (field := code.stored("smoothing_length")):
        return None
    code.check("kernel_support")
    term = field_term(code.ds, field, "smoothing_length", LENGTH).times(
        code.length_correction() * code.kernel_support()
    )
    return lambda cells, data: term.read(data).converted()


def curl_terms(code: Code, given: Any) -> list[Term] | None:
    if given is None:
        return code.curl()
    if not is_three_inputs(given):
        raise ValueError(
            f"curl must list three inputs, for the axes {', '.join(code.ds.coordinates.axis_order)}, such as "
            '[("gas", "curl_x"), ("gas", "curl_y"), ("gas", "curl_z")].'
        )
    return [given_term(code, one, "curl", CURL, signed=True) for one in given]


def curl_reader(code: Code, terms: list[Term] | None, field: Source | None) -> Reader | None:
    needs = "The field must be finite in a cell and its neighbours."
    if terms:

        def stored(cells: Cells, data: Any) -> Floats:
            parts = [_in_chunk_shape(cells, term.read(data).converted(), "curl") for term in terms]
            return _finite_curl(code, np.array(right_handed(code.ds, parts)), "It must be finite.")

        return stored
    if field is None or is_particles(code):
        return None
    if code.is_slice():
        code.warn(
            "cut",
            "the file is a cut through the run, so the curl lacks the derivatives along "
            f"{' and '.join(code.cuts())}. Use the whole output, or pass curl=.",
        )
    mesh = NeighbourReader(code, field)
    known: WeakKeyDictionary[Cells, tuple[Any, Floats]] = WeakKeyDictionary()

    def computed(cells: Cells, data: Any) -> Floats:
        # Two chunks with the same values share one solve, but have different neighbours.
        if cells not in known or known[cells][0]() is not data.field_data:
            with np.errstate(all="ignore"):
                known[cells] = ref(data.field_data), _finite_curl(code, mesh.curl(data, cells.shape), needs)
        return known[cells][1]

    return computed
