"""Find the magnetic field, in gauss."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.codes import MAGNETIC_VECTORS
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term
from yt_thermion.datasets.inspection import fake_data, measures, sph_type, unit_of
from yt_thermion.errors import hint, keyword
from yt_thermion.inputs.density import law_of_density
from yt_thermion.inputs.given import given_term, is_three_inputs, users_field, zero_in
from yt_thermion.model import Model
from yt_thermion.physics.collapse import critical_gauss
from yt_thermion.provenance import Provenance
from yt_thermion.quantities import MAGNETIC_FIELD, is_value_with_unit


def _ways_to_pass() -> str:
    forms = hint(
        'a field tuple, a constant such as (1, "mG"), a function of yt\'s data, or "critical"',
        'with a field, a constant such as "1 mG", or critical',
    )
    return f"Pass {keyword('magnetic_field')} {forms} for the law of Marchand et al. 2022."


def _norm(*components: Floats) -> Floats:
    return np.abs(components[0]) if len(components) == 1 else np.sqrt(sum(part * part for part in components))


def _is_vector(field: Floats) -> bool:
    return field.ndim == 2 and field.shape[1] == 3


def _of_one_term(code: Code, term: Term) -> Source:
    """The term is the field's strength or, on particles, may be one (N, 3) array of its components."""
    if sph_type(code.ds, code.ftype) not in code.ds.particle_types:
        return Source((term,), _norm, term.provenance)
    return Source(
        (term,),
        lambda field: _norm(*field.T) if _is_vector(field) else _norm(field),
        term.provenance,
        lambda field: list(field.T) if _is_vector(field) else [],
    )


def _of_components(code: Code, components: Sequence[Term | None]) -> Source:
    terms = tuple(filter(None, components))
    if len(terms) < code.ds.dimensionality:
        code.warn(
            "components",
            f"the magnetic field has only {len(terms)} of its components. Taking the rest as zero. "
            f"{_ways_to_pass()}",
        )

    def vector(*arrays: Floats) -> list[Floats]:
        given = iter(arrays)
        return [next(given) if term else np.zeros_like(arrays[0]) for term in components]

    return Source(terms, _norm, Provenance("norm", parts=tuple(term.provenance for term in terms)), vector)


def given_magnetic_field(code: Code, value: Any) -> Source:
    return _of_one_term(code, given_term(code, value, "magnetic_field", MAGNETIC_FIELD))


def _users_components(code: Code) -> list[Term | None]:
    """The components that the user added, with the file's for the rest. It is empty if there are none."""
    own = [
        users_field(code, f"magnetic_field_{axis}", MAGNETIC_FIELD) for axis in code.ds.coordinates.axis_order
    ]
    pairs = zip(own, code.magnetic_components(), strict=True) if any(own) else ()
    return [
        given_term(code, field, "magnetic_field", MAGNETIC_FIELD) if field else stored
        for field, stored in pairs
    ]


def _in_the_file(code: Code) -> Source | None:
    ds, strength = code.ds, (code.ftype, "magnetic_field_strength")
    if code.lacks_field():
        return None
    if stored := [field for field in code.stored_magnetic_fields() if field[1] == strength[1]]:
        return given_magnetic_field(code, stored[0])
    # yt derives its strength as their norm, but subtracts any bulk field that a container carries.
    if any(components := code.magnetic_components()):
        return _of_components(code, components)
    return given_magnetic_field(code, strength) if measures(ds, strength, MAGNETIC_FIELD) else None


def find_magnetic_field(code: Code) -> Source | None:
    """Find the field when the user has named none. If there is none, warn and return None."""
    ds = code.ds
    if own := users_field(code, "magnetic_field_strength", MAGNETIC_FIELD):
        return given_magnetic_field(code, own)
    if components := _users_components(code):
        return _of_components(code, components)
    if found := _in_the_file(code):
        code.check("magnetic_field")
        return found

    left_out = "so eta_hall, eta_ad and dominant_resistivity are left out."
    for field in ((sph_type(ds, code.ftype), name) for name in MAGNETIC_VECTORS):
        if measures(ds, field, MAGNETIC_FIELD):
            return given_magnetic_field(code, field)
        if field in ds.field_info and unit_of(ds, field).is_dimensionless:
            if term := code.magnetic_vector():
                return _of_one_term(code, term)
            code.notify(
                "field",
                f"the unit of {field} is unknown, {left_out} Pass it, as in "
                f"{keyword('magnetic_field', (field, 'G'))} if it is gauss.",
            )
            return None
    code.notify("field", f"no magnetic field was found, {left_out} {_ways_to_pass()}")
    return None


def vector_behind(code: Code, strength: Source) -> Source | None:
    """The components of the field whose strength is solved for, where they are known."""
    if strength.provenance.kind == "norm":
        return strength
    field = strength.terms[0].field
    if field and field[1] in ("magnetic_field_strength", "magnetic_field_magnitude"):
        parts = _users_components(code) or code.magnetic_components()
        return _of_components(code, parts) if any(parts) else None
    with np.errstate(all="ignore"):
        is_vector = len(strength.components(fake_data(code.ds))) == 3
    # yt's field detector gives a 1-D array for a vector whose name it does not know.
    has_vector_name = strength.provenance.kind == "field" and strength.provenance.value[1] in MAGNETIC_VECTORS
    return strength if is_vector or (strength.vector and has_vector_name) else None


def magnetic_field_of(code: Code, model: Model, gas: Source, given: Any) -> Source | None:
    if given is None:
        return find_magnetic_field(code)
    if isinstance(given, str) and given == "critical":
        return law_of_density(critical_gauss, model, gas, given)
    if is_value_with_unit(given) and is_three_inputs(given[0]):
        given = [(number, given[1]) for number in given[0]]
    if is_three_inputs(given) or (isinstance(given, unyt.unyt_array) and given.shape == (3,)):
        parts = (zero_in(MAGNETIC_FIELD, one) for one in given)
        terms = [given_term(code, one, "magnetic_field", MAGNETIC_FIELD, signed=True) for one in parts]
        return _of_components(code, terms)
    return given_magnetic_field(code, given)
