"""Finding the strength of the magnetic field, in gauss."""

import math
import re
from typing import Any

import numpy as np

from yt_thermion.fields.inspection import FieldKey, is_users_own, measures, sph_type, unit_of, warn_once
from yt_thermion.fields.sources import Source, Term, field_term, term_for
from yt_thermion.quantities import MAGNETIC_FIELD, Measured
from yt_thermion.solver.engine.lanes import Floats

# The front ends' names for cell-centred components. yt drops its aliases of these in mks.
_RAW_COMPONENT = re.compile(
    r"(?i)(Bcc|(?:Vc-)?BX|B|mag|CCMag|cell_centered_B_|bfield_|MagneticField|(?:prim_|cons_)?magnetic_field_)"
    r"[123xyz]|[xyz]-magnfield"
)
RAW_VECTORS = ("MagneticField", "MagneticFields", "MagneticFluxDensities", "particle_magnetic_field")
_CHOICES = (
    'Pass magnetic_field= a field tuple, a constant such as (1, "mG"), a function of yt\'s data, or '
    '"critical" '
    "for the law of Marchand et al. 2022."
)


def _stored(ds: Any, ftype: str) -> list[FieldKey]:
    """The file's own fields of this type that have a magnetic unit."""

    def is_ours(kind: str) -> bool:
        return kind == sph_type(ds, ftype) or (ftype == "gas" and kind not in ds.particle_types)

    return [field for field in ds.field_list if is_ours(field[0]) and measures(ds, field, MAGNETIC_FIELD)]


def _raw_components(ds: Any, ftype: str) -> list[FieldKey]:
    families: dict[tuple[str, str], list[FieldKey]] = {}
    for field in _stored(ds, ftype):
        if match := _RAW_COMPONENT.fullmatch(field[1]):
            families.setdefault((field[0], match[1]), []).append(field)
    return max(families.values(), key=len, default=[])


def _fields_with_units(ds: Any, ftype: str) -> list[FieldKey]:
    strength = (ftype, "magnetic_field_strength")
    has_strength = measures(ds, strength, MAGNETIC_FIELD)
    if has_strength and is_users_own(ds, strength):
        return [strength]
    if stored := [field for field in _stored(ds, ftype) if field[1] == strength[1]]:
        return stored[:1]
    named = [(ftype, f"magnetic_field_{axis}") for axis in ds.coordinates.axis_order]
    components = [field for field in named if measures(ds, field, MAGNETIC_FIELD)]
    # yt derives its strength as their norm, less any bulk field that a container carries.
    if has_strength and len(components) < 3:
        return [strength]
    components = components or _raw_components(ds, ftype)
    if 0 < len(components) < ds.dimensionality:
        warn_once(
            ds, "components", f"the magnetic field has only {components}. Taking the rest as zero. {_CHOICES}"
        )
    return components


def _norm(*components: Floats) -> Floats:
    return np.abs(components[0]) if len(components) == 1 else np.sqrt(sum(part * part for part in components))


def _in_gauss(ds: Any, term: Term) -> Term:
    """yt labels a field gauss even when it was loaded with Lorentz-Heaviside normalization."""
    factor = math.sqrt(4 * math.pi / getattr(ds, "_magnetic_factor", 4 * math.pi))
    if factor == 1 or term.field is None or is_users_own(ds, term.field):
        return term

    def read(data: Any) -> Measured:
        labelled = term.read(data)
        return labelled._replace(scale=labelled.scale * factor)

    return Term(read, term.field)


def given_magnetic_field(ds: Any, ftype: str, value: Any) -> Source:
    """The user's choice. Particles may hold it as one (N, 3) array."""
    term = _in_gauss(ds, term_for(ds, value, "magnetic_field", MAGNETIC_FIELD))
    if sph_type(ds, ftype) not in ds.particle_types:
        return Source((term,), _norm)
    return Source(
        (term,), lambda field: _norm(*field.T) if field.ndim == 2 and field.shape[1] == 3 else _norm(field)
    )


def find_magnetic_field(ds: Any, ftype: str) -> Source | None:
    """The field, when the user has named none; or None, with a warning."""
    if fields := _fields_with_units(ds, ftype):
        return Source(
            tuple(_in_gauss(ds, field_term(ds, field, "magnetic_field", MAGNETIC_FIELD)) for field in fields),
            _norm,
        )

    left_out = "so eta_hall, eta_ad and dominant_resistivity are left out."
    for field in ((sph_type(ds, ftype), name) for name in RAW_VECTORS):
        if measures(ds, field, MAGNETIC_FIELD):
            return given_magnetic_field(ds, ftype, field)
        if field in ds.field_info and unit_of(ds, field).is_dimensionless:
            told = {"magnetic", "UnitMagneticField_in_gauss", "magnetic_unit"} & {
                *(getattr(ds, "_unit_base", None) or ()),
                *ds.units_override,
            }
            if told:
                return given_magnetic_field(ds, ftype, (field, "code_magnetic"))
            warn_once(
                ds,
                "field",
                f'the unit of {field} is unknown, {left_out} Pass it, as in magnetic_field=({field}, "G").',
            )
            return None
    warn_once(ds, "field", f"no magnetic field was found, {left_out} {_CHOICES}")
    return None
