"""From each cell's columns to the rates at which an `Irradiation` ionizes it. All in cgs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.model import Irradiation, Model
from yt_thermion.model.donors import DONORS
from yt_thermion.physics.arguments import DEFAULT_MODEL
from yt_thermion.physics.radiation import INTERSTELLAR_EXTINCTION, XRAY_FITS, light_behind, xrays_behind
from yt_thermion.physics.shielding import cosmic_rays_behind, cosmic_rays_of

DRAINE_FLUX = 2.7e-3  # erg/cm²/s, from 6 to 13.6 eV
_WAVELENGTH = 1e-5


class Exposure(NamedTuple):
    outward: Sequence[Floats]  # to the domain's edge, for each direction
    distance: Floats | None = None  # from a disk's star
    to_star: Floats | None = None  # None where the star's light comes in through the faces


def _opacity(model: Model) -> float:
    """In proportion to Σ n π a² min(1, 2πa/λ) per gram of gas."""
    grains = model.grains
    radii = grains.radii.d + grains.mantle.d
    numbers = model.dust_to_gas * grains.mass_fractions / (grains.bulk_density.d * grains.radii.d**3)
    return float(np.sum(numbers * radii**2 * np.minimum(1, 2 * math.pi * radii / _WAVELENGTH)))


def extinction_of(sources: Irradiation, model: Model) -> float:
    """A_V per g/cm²."""
    if sources.dust_extinction is not None:
        return float(sources.dust_extinction)
    return INTERSTELLAR_EXTINCTION * _opacity(model) / _opacity(DEFAULT_MODEL)


def lit_depth(sources: Irradiation) -> float:
    return math.inf if sources.uv_depth is None else float(sources.uv_depth)


def has_starlight(sources: Irradiation) -> bool:
    return sources.kind == "disk" and float(sources.uv_luminosity) > 0


def has_xrays(sources: Irradiation) -> bool:
    return sources.kind == "disk" and float(sources.xray_luminosity) > 0


def ionization_rate(sources: Irradiation, seen: Exposure) -> Floats:
    """Cosmic rays are the mean over the directions, and X-rays the sum."""
    rays, rate = cosmic_rays_of(sources.cosmic_rays), float(sources.radioactivity) + 0 * seen.outward[0]
    for inside in seen.outward:
        column = inside + float(sources.outer_column)
        rate += cosmic_rays_behind(column, rays) / len(seen.outward)
        if seen.distance is not None and has_xrays(sources):
            rate += xrays_behind(
                float(sources.xray_luminosity), seen.distance, column, XRAY_FITS[int(sources.xray_energy)]
            )
    return rate


def light_rates(sources: Irradiation, seen: Exposure, extinction: float) -> dict[str, Floats]:
    """Each donor's Γ: the mean of the outside light over the directions, and the star's."""
    outward = [inside + float(sources.outer_column) for inside in seen.outward]
    beams: list[tuple[float | Floats, Floats]] = []
    if sources.uv_field:
        beams += [(sources.uv_field / len(outward), column) for column in outward]
    if seen.distance is not None and has_starlight(sources):
        field = float(sources.uv_luminosity) / (4 * math.pi * DRAINE_FLUX) / seen.distance**2
        paths = outward if seen.to_star is None else [seen.to_star]
        beams += [(field / len(paths), column + float(sources.inner_column)) for column in paths]
    first, *rest = (
        light_behind(field, column, extinction * column, lit_depth(sources)) for field, column in beams
    )
    return {name: sum((other[d] for other in rest), first[d]) for d, name in enumerate(DONORS)}
