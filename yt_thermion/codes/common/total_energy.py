"""The thermal part of a stored total energy.

We compute it ourselves, since yt's thermal energy may still hold the magnetic energy. Also, yt's
`kinetic_energy_density` is missing on curvilinear grids, and elsewhere depends on `bulk_velocity`.
"""

import math
from collections.abc import Sequence

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import PRESSURE, VELOCITY
from yt_thermion.codes.common.terms import Source, Term, field_term, raw_term
from yt_thermion.datasets.inspection import FieldKey, measures, stored_inputs
from yt_thermion.errors import keyword
from yt_thermion.provenance import formula, stored_field, unit_from
from yt_thermion.quantities import MASS_DENSITY, NUMBER, Kind

_MOMENTUM = Kind("g/(cm**2*s)", "a momentum density", "")
_COSMIC_RAYS = ("gas", "cosmic_ray_energy_density")


def missing_term(code: Code, energy: str, variables: str) -> ValueError:
    return ValueError(
        f"{code.ds} stores the total energy, but not all components of {variables}, so the {energy} energy "
        f"cannot be taken out. Write the output with them or with the pressure, or pass "
        f"{keyword('temperature')}."
    )


def _stored_density(code: Code) -> FieldKey:
    """The file's own density. The user may have redefined yt's, as for a stored surface density."""
    field = ("gas", "density")
    stored = [one for one in stored_inputs(code.ds, field) if measures(code.ds, one, MASS_DENSITY)]
    return stored[0] if len(stored) == 1 else field


def _motion(code: Code, stored: Sequence[FieldKey]) -> tuple[Sequence[FieldKey], Kind]:
    """Three components of the momentum or the velocity, which even a 1-D or 2-D run has."""
    axes = code.ds.coordinates.axis_order
    named = ([("gas", f"{name}_{axis}") for axis in axes] for name in ("momentum_density", "velocity"))
    for fields in (stored, *named):
        for kind in (_MOMENTUM, VELOCITY):
            if sum(measures(code.ds, field, kind) for field in fields) == 3:
                return fields, kind
    raise missing_term(code, "kinetic", "the momentum or the velocity")


def _subtraction_in_words(**is_taken_out: object) -> str:
    others = ["kinetic", *(name.replace("_", "-") for name, is_out in is_taken_out.items() if is_out)]
    return f"{{}} less the {' and '.join(others)} {'energies' if len(others) > 1 else 'energy'}, over ρ"


def thermal_energy(
    code: Code, total: Term, field: Sequence[Term | None], motion: Sequence[FieldKey] = ()
) -> Source:
    """The thermal energy per gram. `motion` names the stored momenta or velocities, in case yt lacks them."""
    ds = code.ds
    if not all(field) and (any(field) or getattr(ds, "mhd", False)):
        raise missing_term(code, "magnetic", "the magnetic field")
    fields, kind = _motion(code, motion)
    moving = [field_term(ds, one, "motion", kind) for one in fields]
    density = field_term(ds, _stored_density(code), "density", MASS_DENSITY)
    cosmic = [code.term(_COSMIC_RAYS, "cosmic rays", PRESSURE)] if _COSMIC_RAYS in ds.field_info else []
    # The kinetic energy is found in yt's units, and then corrected as any energy per volume is.
    to_true_energy, to_true_density = map(code.correction_factor, (PRESSURE, MASS_DENSITY))

    def combine(energy: Floats, rho: Floats, *rest: Floats) -> Floats:
        squared = sum(part * part for part in rest[:3])
        kinetic = to_true_energy * (squared / rho if kind is _MOMENTUM else squared * rho) / 2
        magnetic = sum(part * part for part in rest[3 + len(cosmic) :]) / (8 * math.pi)
        return (energy - kinetic - magnetic - sum(rest[3 : 3 + len(cosmic)])) / (to_true_density * rho)

    provenance = formula(_subtraction_in_words(cosmic_ray=cosmic, magnetic=any(field)), total.provenance)
    return Source((total, density, *moving, *cosmic, *filter(None, field)), combine, provenance)


def thermal_energy_in_code_units(
    code: Code,
    per_gram: float,
    total: FieldKey,
    density: FieldKey,
    momenta: Sequence[FieldKey | None],
    field: Sequence[Sequence[FieldKey | None]],
    non_thermal: Sequence[FieldKey] = (),
) -> Source:
    """The thermal energy per gram from variables without units, for a magnetic energy of B²/2.

    `per_gram` is the code's unit of specific energy in erg/g. `field` lists each component's values on faces.
    """
    faces = [face for component in field for face in component]
    if not all(momenta):
        raise missing_term(code, "kinetic", "the momentum")
    if any(faces) and not all(faces):
        raise missing_term(code, "magnetic", "the magnetic field")

    def combine(energy: Floats, rho: Floats, *rest: Floats) -> Floats:
        given = iter(rest)
        kinetic = sum(next(given) ** 2 for _ in momenta) / (2 * rho)
        means = [sum(next(given) for _ in component) / len(component) for component in field if any(faces)]
        return (energy - kinetic - sum(mean * mean for mean in means) / 2 - sum(given)) / rho * per_gram

    origin = code.unit_origin("specific_energy")
    variables = filter(None, [total, density, *momenta, *faces, *non_thermal])
    terms = tuple(raw_term(one, 1.0, NUMBER, origin, "specific_energy") for one in variables)
    words = _subtraction_in_words(magnetic=any(faces), non_thermal=non_thermal)
    return Source(terms, combine, formula(words, stored_field(total), unit_from(per_gram, "erg/g", origin)))
