"""The gas density, which in a razor-thin disk is computed from a surface density."""

import math
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, combined, source_of
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.datasets.inspection import fake_data, is_users_own
from yt_thermion.errors import hint, keyword
from yt_thermion.inputs.given import given_source, given_term
from yt_thermion.model import Model
from yt_thermion.provenance import USER, Provenance, formula
from yt_thermion.quantities import LENGTH, MASS_DENSITY, SURFACE_DENSITY


def is_razor_thin(ds: Any) -> bool:
    if ds.geometry not in ("polar", "cylindrical"):
        return False
    cells = dict(zip(ds.coordinates.axis_order, ds.domain_dimensions, strict=True))
    return bool(cells["z"] == 1 and cells["theta"] > 1)


def _may_be_a_surface_density(code: Code) -> bool:
    """Whether the run is a disk with no vertical axis: (R, φ), R alone, or (r, φ) at one colatitude."""
    ds = code.ds
    if ds.geometry not in ("polar", "cylindrical", "spherical") or code.is_slice():
        return False
    cells = dict(zip(ds.coordinates.axis_order, ds.domain_dimensions, strict=True))
    if ds.geometry == "spherical":
        return bool(cells["theta"] == 1 and cells["phi"] > 1)
    return bool(cells["z"] == 1 and cells["r"] * cells["theta"] > 1)


def labelled_density(code: Code, value: Any, name: str, is_surface: bool) -> Source:
    """The density in g/cm³ as yt labels it. For a surface density, that is Σ over one code length."""
    if is_surface:
        try:
            source = source_of(given_term(code, value, name, SURFACE_DENSITY).times(1 / code.true_length()))
            source.evaluate(fake_data(code.ds))
            return source
        except ValueError:
            pass  # it has the unit of a volume density, or an error that the next line reports
    return given_source(code, value, name, MASS_DENSITY)


def find_density(code: Code, given: Any, is_surface: bool) -> Source:
    field = (code.ftype, "density")
    if given is None and field not in code.ds.field_info:
        other = hint(", or the gas's field type as ftype=", "")
        raise ValueError(f"{code.ds} has no field {field}. Pass {keyword('density')}{other}.")
    if given is None and not is_surface and _may_be_a_surface_density(code):
        code.warn(
            "surface",
            "a run in R or (R, φ) usually stores a surface density, which yt labels a volume density. Pass "
            + hint("scale_height=", '--scale-height "0.05 R"')
            + f", or {keyword('density', field)} if it is one.",
        )
    if given is None and not is_users_own(code.ds, field):
        code.check("density")
    return labelled_density(code, field if given is None else given, "density", is_surface)


def at_midplane(code: Code, labelled: Source, height: Source) -> Source:
    thickness = code.true_length()
    surface = formula(f"{thickness:.6g} cm × {{}}", labelled.provenance)
    return combined(
        lambda rho, h: rho * thickness / (math.sqrt(2 * math.pi) * np.where(h > 0, h, np.nan)),
        labelled,
        height,
        provenance=formula("Σ/(√(2π) H)", surface.named("Σ"), height.provenance.named("H")),
    )


def scale_height_of(code: Code, given: Any) -> Source:
    height = given_source(code, given, "scale_height", LENGTH)
    value = height.evaluate(fake_data(code.ds))
    if value.ndim == 0 and not value > 0:
        raise ValueError(f"scale_height must be above 0, such as {keyword('scale_height', (0.05, 'au'))}.")
    return height


def law_of_density(law: Any, model: Model, gas: Source, name: str) -> Source:
    per_gram = 1 / (model.mass_per_hydrogen * HYDROGEN_MASS)
    provenance = Provenance("law", USER, name, citation="Marchand et al. 2022")
    return combined(lambda rho: law(np.where(rho > 0, rho, np.nan) * per_gram), gas, provenance=provenance)
