"""Where the quick look points: its centre, axis and widths."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.codes import code_of
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.errors import AssumptionWarning, warn
from yt_thermion.fields.registration import register, setup_of
from yt_thermion.fields.table import Field
from yt_thermion.inputs.lengths import suggested_position, true_centimetres
from yt_thermion.quantities import LENGTH
from yt_thermion.quicklook.chunks import chunks_in

DENSITY = ("gas", "density_used")

_CELLS_ACROSS = 48  # in the narrowest slice
_MOST_WIDTHS = 4
_LARGEST_ZOOM = 25
_LEAST_WIDTH = 1e-12  # of the domain, below which pixels cannot be told apart
_AZIMUTHS = {"spherical": "phi", "cylindrical": "theta", "polar": "theta"}


class View(NamedTuple):
    center: Any  # in code units
    axis: str
    widths: list[float]  # cm; empty for all of a curvilinear grid
    resolution: float  # cm, of the smallest cell or particle
    extended: list[str]  # the axes along which there is more than one cell
    densities: tuple[float, float]  # the least and the greatest, in g/cm³


def is_cartesian(ds: Any) -> bool:
    return bool(ds.geometry == "cartesian")


def has_particles(ds: Any) -> bool:
    return sph_type(ds, "gas") != "gas"


def length_unit(ds: Any, centimetres: float) -> tuple[str, float]:
    """A unit in which this length reads well, and its size in cm."""
    for unit, least in (("Mpc", 1), ("kpc", 1), ("pc", 0.5), ("au", 1e-3), ("km", 1)):
        size = float(ds.quan(1, unit).to("cm"))
        if centimetres >= least * size:
            return unit, size
    return "cm", 1.0


def code_length(ds: Any) -> float:
    """In true centimetres, which yt's are not where it drops an h."""
    return float(ds.quan(1, "code_length").to("cm")) * code_of(ds).stretch()


def _extended_axes(ds: Any) -> list[str]:
    axes = list(ds.coordinates.axis_order)
    if not has_particles(ds):
        axes = code_of(ds).resolved_axes() or axes[:1]
    return axes[: max(1, ds.dimensionality)]


def add_density_used(ds: Any) -> None:
    """yt's own may be misread, or a surface density."""
    setup = setup_of(ds, "gas", "", "The quick look")
    alone = setup._replace(sources={"density": setup.sources["density"]}, listed={})
    register(
        ds,
        "gas",
        "",
        [Field(DENSITY[1], r"\rho", lambda cells, data: cells.input("density"), "g/cm**3")],
        alone,
        family="quick look",
    )


def _finest(ds: Any, chunk: Any, extended: list[str]) -> float:
    """The resolution of a piece of the gas, in cm."""
    if has_particles(ds):
        sizes = chunk[sph_type(ds, "gas"), "smoothing_length"] / 4
    else:
        sizes = chunk["index", f"d{extended[0]}" if is_cartesian(ds) else f"path_element_{extended[0]}"]
    return float(sizes.min().to("code_length")) * code_length(ds) if sizes.size else math.inf


def _scan(ds: Any, extended: list[str]) -> tuple[Any, tuple[float, float], float]:
    """The densest place, the range of densities, and the finest resolution in cm."""
    home = sph_type(ds, "gas")
    coordinates = [("index", axis) for axis in ds.coordinates.axis_order]
    if has_particles(ds):
        coordinates = [(home, f"particle_position_{axis}") for axis in "xyz"]
    least, greatest, finest, center = math.inf, 0.0, math.inf, ds.domain_center
    for chunk in chunks_in(ds):
        density = np.nan_to_num(chunk[home, DENSITY[1]].d, posinf=0)
        if not np.any(density > 0):
            continue
        least, finest = min(least, density[density > 0].min()), min(finest, _finest(ds, chunk, extended))
        if density.max() > greatest:
            greatest, place = density.max(), [chunk[field][density.argmax()] for field in coordinates]
            center = ds.arr(
                [float(x if x.units.is_dimensionless else x.to("code_length")) for x in place], "code_length"
            )
    if not greatest:
        raise ValueError("density has no valid cell. Check the dataset's units, or pass --density.")
    return center, (least, greatest), finest


def _rounded(ds: Any, centimetres: float) -> float:
    size = length_unit(ds, centimetres)[1]
    decade = 10.0 ** math.floor(math.log10(centimetres / size))
    return min(
        (step * decade * size for step in (1, 1.5, 2, 3, 5, 10)), key=lambda w: abs(math.log(w / centimetres))
    )


def _zoom_sequence(ds: Any, resolution: float, extended: list[str]) -> list[float]:
    """From the envelope down to the finest cells, in even steps."""
    box = code_length(ds) * max(ds.domain_width.d[ds.coordinates.axis_id[axis]] for axis in extended)
    narrowest = _CELLS_ACROSS * resolution
    if box < 4 * narrowest:
        return [box]
    # In a deep collapse, the outer box is only ambient gas.
    widest = box if box < 1000 * narrowest else _rounded(ds, box / 10)
    count = min(_MOST_WIDTHS, 1 + math.ceil(math.log(widest / narrowest, _LARGEST_ZOOM)))
    return [widest, *(_rounded(ds, width) for width in np.geomspace(widest, narrowest, count)[1:])]


def box_and_zoom(ds: Any) -> tuple[str, list[float]]:
    """The domain's size to three digits, and the widths that the output would get alone."""
    extended, box = (
        _extended_axes(ds),
        " ".join(f"{side:.3g}" for side in ds.domain_width.d * code_length(ds)),
    )
    if not is_cartesian(ds):
        return "curved", []
    finest = min(_finest(ds, chunk, extended) for chunk in chunks_in(ds))
    return box, _zoom_sequence(ds, finest, extended)


def _checked_width(ds: Any, given: Any, resolution: float) -> float:
    width = true_centimetres(code_of(ds), given, "--width", LENGTH._replace(example='"100 au"'), above=0)
    if width < resolution:
        unit, size = length_unit(ds, resolution)
        message = (
            f"a --width of {width / size:.3g} {unit} is below the finest resolution, {resolution / size:.3g} "
            f"{unit}, so its slices are of one colour. Choose a larger one."
        )
        if width < _LEAST_WIDTH * code_length(ds) * ds.domain_width.d.max():
            raise ValueError(message)
        warn(f"{ds}: {message}", AssumptionWarning)
    return width


def choose_view(
    ds: Any,
    center: Any,
    axis: str | None,
    widths: Sequence[Any] | None,
    disk_axis: str | None = None,
    zoom: Sequence[float] = (),
) -> View:
    """`zoom` has the widths, in cm, to take where the user gave none."""
    axes, extended = ds.coordinates.axis_order, _extended_axes(ds)
    if len(extended) < 3:
        allowed = [name for name in axes if name not in extended]
    else:
        allowed = [name for name in (_AZIMUTHS.get(ds.geometry), *axes) if name not in (None, "r")]
        if is_cartesian(ds):  # look along a short side of a long box
            allowed.sort(
                key=lambda name: round(
                    math.log(ds.domain_width.d[ds.coordinates.axis_id[name]] / ds.domain_width.d.min())
                )
            )
            allowed.sort(key=lambda name: name == disk_axis)
    if axis is not None and axis not in allowed:
        raise ValueError(
            f"--axis must be {' or '.join(dict.fromkeys(allowed))} for this dataset; got {axis}."
        )
    densest, densities, resolution = _scan(ds, extended)
    place = densest if center is None else ds.arr(np.array(center, float), "code_length")
    for name, coordinate in code_of(ds).cuts().items():
        place.d[ds.coordinates.axis_id[name]] = coordinate
    if not np.all((ds.domain_left_edge <= place) & (place <= ds.domain_right_edge)):
        advice = ""
        if meant := suggested_position(code_of(ds), place.d):
            numbers = " ".join(f"{x:.6g}" for x in meant.position)
            advice = f" {meant.reason} If it is in those, pass --center {numbers}."
        raise ValueError(
            f"--center must lie between {ds.domain_left_edge.d} and {ds.domain_right_edge.d}, in code units."
            + advice
        )
    chosen = [_checked_width(ds, width, resolution) for width in widths or ()] or list(zoom)
    if not chosen and is_cartesian(ds):
        chosen = _zoom_sequence(ds, resolution, extended)
    return View(place, axis or allowed[0], chosen, resolution, extended, densities)
