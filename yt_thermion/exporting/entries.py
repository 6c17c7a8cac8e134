"""Equations that only the C calls. In Python, the array functions do this while they read their arguments."""

from typing import Any, NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import equation, store
from yt_thermion.model import Irradiation
from yt_thermion.physics.bad_cells import at_least_zero, positive
from yt_thermion.physics.growth import GrowthTable, place_in_table
from yt_thermion.physics.irradiation import uv_depth_of
from yt_thermion.physics.radiation import XRAY_FITS, photoionization_behind, xrays_behind
from yt_thermion.physics.shielding import CosmicRays, cosmic_rays_behind, cosmic_rays_of
from yt_thermion.solver.network import Network, Workspace


class Sources(NamedTuple):
    """The constants of the exported ionization rates."""

    rays: CosmicRays
    radioactivity: float  # per second and hydrogen nucleus
    xray_fits: Any
    uv_depth: float  # g/cm²


@equation
def set_defaults(defaults: Floats, network: Network, work: Workspace, block: Floats) -> None:
    """Give each cell the model's own values, which the extras may then replace."""
    for row in range(len(defaults)):
        store(block, row, 0, defaults[row])
    for k in range(len(network.bins.number)):
        store(work.grain_number, k, 0, network.bins.number[k])


@equation
def place_of_chi(growth: GrowthTable, chi: Floats) -> Any:
    return place_in_table(at_least_zero(chi), growth.first_chi, len(growth.shares))


@equation
def rate_by_cosmic_rays(sources: Sources, column: Floats) -> Any:
    return cosmic_rays_behind(at_least_zero(column), sources.rays) + sources.radioactivity


@equation
def rate_by_xrays(sources: Sources, luminosity: Floats, distance: Floats, column: Floats) -> Any:
    return xrays_behind(
        at_least_zero(luminosity), positive(distance), at_least_zero(column), sources.xray_fits
    )


@equation
def rates_by_ultraviolet(sources: Sources, uv_field: Floats, column: Floats, extinction: Floats) -> Any:
    return photoionization_behind(
        at_least_zero(uv_field), at_least_zero(column), at_least_zero(extinction), sources.uv_depth
    )


def sources_of(irradiation: Irradiation | None) -> Sources:
    chosen = irradiation or Irradiation.disk()
    kev = int(chosen.xray_energy or Irradiation.disk().xray_energy)
    rays = cosmic_rays_of(chosen.cosmic_rays)
    return Sources(rays, float(chosen.radioactivity), XRAY_FITS[kev], uv_depth_of(chosen))
