"""The gas's density, which in a razor-thin disk must be made from a surface density."""

import math
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, combined, source_of
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.datasets.inspection import fake_data, is_users_own
from yt_thermion.errors import cure
from yt_thermion.inputs.given import given_source, given_term
from yt_thermion.model import Model
from yt_thermion.quantities import LENGTH, MASS_DENSITY, SURFACE_DENSITY


def is_razor_thin(ds: Any) -> bool:
    if ds.geometry not in ("polar", "cylindrical"):
        return False
    cells = dict(zip(ds.coordinates.axis_order, ds.domain_dimensions, strict=True))
    return bool(cells["z"] == 1 and cells["theta"] > 1)


def labelled_density(code: Code, value: Any, name: str, is_surface: bool) -> Source:
    """In g/cm³ as yt labels it. A surface density is so labelled when spread over one code length."""
    if is_surface:
        try:
            source = source_of(given_term(code, value, name, SURFACE_DENSITY).times(1 / code.true_length()))
            source.evaluate(fake_data(code.ds))
            return source
        except ValueError:
            pass  # it has the unit of a volume density, or a fault that is reported below
    return given_source(code, value, name, MASS_DENSITY)


def find_density(code: Code, given: Any, is_surface: bool) -> Source:
    field = (code.ftype, "density")
    if given is None and field not in code.ds.field_info:
        other = cure(", or the gas's field type as ftype=", "")
        raise ValueError(f"{code.ds} has no field {field}. Pass density={other}.")
    if given is None and not is_surface and is_razor_thin(code.ds):
        code.warn(
            "surface",
            "a 2-D (R, φ) run mostly stores a surface density, which yt labels a volume density. Pass "
            + cure("scale_height=", '--scale-height "0.05 R"')
            + f", or density={field} if it is one.",
        )
    if given is None and not is_users_own(code.ds, field):
        code.check("density")
    return labelled_density(code, field if given is None else given, "density", is_surface)


def at_midplane(code: Code, labelled: Source, height: Source) -> Source:
    thickness = code.true_length()
    story = ("Σ/(√(2π) H)", f"Σ = {thickness:.6g} cm × {labelled.story[0]}", f"H = {height.story[0]}")
    return combined(
        lambda rho, h: rho * thickness / (math.sqrt(2 * math.pi) * np.where(h > 0, h, np.nan)),
        labelled,
        height,
        story=story,
    )


def scale_height_of(code: Code, given: Any) -> Source:
    height = given_source(code, given, "scale_height", LENGTH)
    value = height.evaluate(fake_data(code.ds))
    if value.ndim == 0 and not value > 0:
        raise ValueError('scale_height must be above 0, such as scale_height=(0.05, "au").')
    return height


def law_of_density(law: Any, model: Model, gas: Source, name: str) -> Source:
    per_gram = 1 / (model.mass_per_hydrogen * HYDROGEN_MASS)
    story = [f"the {name} law of Marchand et al. 2022, of ρ (from the user)"]
    return combined(lambda rho: law(np.where(rho > 0, rho, np.nan) * per_gram), gas, story=story)
