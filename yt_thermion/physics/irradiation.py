"""From each cell's columns to the rates at which an `Irradiation` ionizes it. All in cgs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.model import Irradiation, Model
from yt_thermion.model.donors import DONORS
from yt_thermion.model.model import DEFAULT_MODEL
from yt_thermion.physics.radiation import (
    INTERSTELLAR_EXTINCTION,
    XRAY_FITS,
    photoionization_behind,
    xrays_behind,
)
from yt_thermion.physics.shielding import cosmic_rays_behind, cosmic_rays_of

DRAINE_FLUX = 2.7e-3  # erg/cm²/s, from 6 to 13.6 eV
_WAVELENGTH = 1e-5  # cm, typical of the ultraviolet that ionizes C, S and Si


class Exposure(NamedTuple):
    """Each cell's columns in g/cm², and its distance from the star."""

    outward: Sequence[Floats]  # to the domain's edge, for each direction
    distance: Floats | None = None  # from a disk's star
    to_star: Floats | None = None  # None if the star's ultraviolet comes in through the disk's faces


def _opacity(model: Model) -> float:
    """The dust's ultraviolet opacity, Σ n π a² min(1, 2πa/λ) per gram of gas, up to a constant factor."""
    grains = model.grains
    radii = grains.radii.d + grains.mantle.d
    numbers = model.dust_to_gas * grains.mass_fractions / (grains.bulk_density.d * grains.radii.d**3)
    return float(np.sum(numbers * radii**2 * np.minimum(1, 2 * math.pi * radii / _WAVELENGTH)))


def extinction_of(sources: Irradiation, model: Model) -> float:
    """The visual extinction in magnitudes per g/cm² of gas."""
    if sources.dust_extinction is not None:
        return float(sources.dust_extinction)
    return INTERSTELLAR_EXTINCTION * _opacity(model) / _opacity(DEFAULT_MODEL)


def uv_depth_of(sources: Irradiation) -> float:
    return math.inf if sources.uv_depth is None else float(sources.uv_depth)


def has_stellar_uv(sources: Irradiation) -> bool:
    return sources.kind == "disk" and float(sources.uv_luminosity) > 0


def has_xrays(sources: Irradiation) -> bool:
    return sources.kind == "disk" and float(sources.xray_luminosity) > 0


def ionization_rate(sources: Irradiation, exposure: Exposure) -> Floats:
    """ζ from radioactivity, cosmic rays averaged over the directions, and X-rays summed over them."""
    rays, rate = cosmic_rays_of(sources.cosmic_rays), float(sources.radioactivity) + 0 * exposure.outward[0]
    for inside in exposure.outward:
        column = inside + float(sources.outer_column)
        rate += cosmic_rays_behind(column, rays) / len(exposure.outward)
        if exposure.distance is not None and has_xrays(sources):
            rate += xrays_behind(
                float(sources.xray_luminosity), exposure.distance, column, XRAY_FITS[int(sources.xray_energy)]
            )
    return rate


def photoionization_rates(sources: Irradiation, exposure: Exposure, extinction: float) -> dict[str, Floats]:
    """Each donor's Γ, from the external ultraviolet averaged over the directions, plus the star's."""
    outward = [inside + float(sources.outer_column) for inside in exposure.outward]
    beams: list[tuple[float | Floats, Floats]] = []
    if sources.uv_field:
        beams += [(sources.uv_field / len(outward), column) for column in outward]
    if exposure.distance is not None and has_stellar_uv(sources):
        field = float(sources.uv_luminosity) / (4 * math.pi * DRAINE_FLUX) / exposure.distance**2
        paths = outward if exposure.to_star is None else [exposure.to_star]
        beams += [(field / len(paths), column + float(sources.inner_column)) for column in paths]
    first, *rest = (
        photoionization_behind(field, column, extinction * column, uv_depth_of(sources))
        for field, column in beams
    )
    return {name: sum((other[d] for other in rest), first[d]) for d, name in enumerate(DONORS)}
