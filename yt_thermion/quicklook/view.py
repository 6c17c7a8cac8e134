"""The view of the slices: their centre, axis and widths."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.codes import code_of
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.errors import AssumptionWarning, warn
from yt_thermion.fields.registration import register, solve_of
from yt_thermion.fields.sharing import SharedSolve
from yt_thermion.fields.table import Field
from yt_thermion.inputs.chunks import chunks_in
from yt_thermion.inputs.lengths import suggested_position, true_centimetres
from yt_thermion.quantities import LENGTH

DENSITY = ("gas", "density_used")

_CELLS_ACROSS = 48  # in the narrowest slice
_MOST_WIDTHS = 4
_LARGEST_ZOOM = 25
_LEAST_WIDTH = 1e-12  # as a fraction of the domain; below it, rounding merges the pixels
_AZIMUTHS = {"spherical": "phi", "cylindrical": "theta", "polar": "theta"}


class View(NamedTuple):
    center: Any  # in code units
    axis: str
    widths: list[float]  # in cm; empty to show the whole of a curvilinear grid
    resolution: float  # the size of the smallest cell or particle, in cm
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
    """The code's length unit in true centimetres, which differ from yt's where it drops a factor of h."""
    return float(ds.quan(1, "code_length").to("cm")) * code_of(ds).length_correction()


def _extended_axes(ds: Any) -> list[str]:
    axes = list(ds.coordinates.axis_order)
    if not has_particles(ds):
        axes = code_of(ds).resolved_axes() or axes[:1]
    return axes[: max(1, ds.dimensionality)]


def gas_solve(ds: Any) -> SharedSolve:
    return solve_of(ds, "gas", "", "The quick look")


def add_density_used(ds: Any) -> None:
    """Add the density that the solver uses. yt's own may be misread, or be a surface density."""
    setup = gas_solve(ds).setup
    alone = setup._replace(sources={"density": setup.sources["density"]}, listed={})
    field = Field(DENSITY[1], r"\rho", lambda cells, data: cells.input("density"), "g/cm**3")
    register(ds, "gas", "", [field], alone, family="quick look")


def _finest(ds: Any, chunk: Any, extended: list[str]) -> float:
    """The finest resolution in a chunk of the gas, in cm."""
    if has_particles(ds):
        sizes = chunk[sph_type(ds, "gas"), "smoothing_length"] / 4
    else:
        sizes = chunk["index", f"d{extended[0]}" if is_cartesian(ds) else f"path_element_{extended[0]}"]
    return float(sizes.min().to("code_length")) * code_length(ds) if sizes.size else math.inf


def _scan(ds: Any, extended: list[str]) -> tuple[Any, tuple[float, float], float]:
    """The position of the densest gas, the range of densities, and the finest resolution in cm."""
    ptype = sph_type(ds, "gas")
    coordinates = [("index", axis) for axis in ds.coordinates.axis_order]
    if has_particles(ds):
        coordinates = [(ptype, f"particle_position_{axis}") for axis in "xyz"]
    least, greatest, finest, center = math.inf, 0.0, math.inf, ds.domain_center
    for chunk in chunks_in(ds):
        density = np.nan_to_num(chunk[ptype, DENSITY[1]].d, posinf=0)
        if not np.any(density > 0):
            continue
        least, finest = min(least, density[density > 0].min()), min(finest, _finest(ds, chunk, extended))
        if density.max() > greatest:
            greatest, position = density.max(), [chunk[field][density.argmax()] for field in coordinates]
            numbers = [float(x if x.units.is_dimensionless else x.to("code_length")) for x in position]
            center = ds.arr(numbers, "code_length")
    if not greatest:
        raise ValueError("density has no valid cell. Check the dataset's units, or pass --density.")
    return center, (least, greatest), finest


def _rounded(ds: Any, centimetres: float) -> float:
    size = length_unit(ds, centimetres)[1]
    decade = 10.0 ** math.floor(math.log10(centimetres / size))
    widths = (step * decade * size for step in (1, 1.5, 2, 3, 5, 10))
    return min(widths, key=lambda width: abs(math.log(width / centimetres)))


def _zoom_sequence(ds: Any, resolution: float, extended: list[str]) -> list[float]:
    """Widths from the envelope down to the finest cells, in equal logarithmic steps."""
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
    if not is_cartesian(ds):
        return "curved", []
    extended = _extended_axes(ds)
    box = " ".join(f"{side:.3g}" for side in ds.domain_width.d * code_length(ds))
    finest = min(_finest(ds, chunk, extended) for chunk in chunks_in(ds))
    return box, _zoom_sequence(ds, finest, extended)


def _checked_width(ds: Any, given: Any, resolution: float) -> float:
    width = true_centimetres(code_of(ds), given, "--width", LENGTH._replace(example='"100 au"'), above=0)
    if width < resolution:
        unit, size = length_unit(ds, resolution)
        message = (
            f"a --width of {width / size:.3g} {unit} is below the finest resolution, {resolution / size:.3g} "
            f"{unit}, so its slices show a single colour. Choose a larger one."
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
    """`zoom` has the widths, in cm, to use if the user gave none."""
    axes, extended = ds.coordinates.axis_order, _extended_axes(ds)
    if len(extended) < 3:
        allowed = [name for name in axes if name not in extended]
    else:
        allowed = [name for name in (_AZIMUTHS.get(ds.geometry), *axes) if name not in (None, "r")]
        if is_cartesian(ds):  # prefer the view along a short side of a long box, and a disk edge-on
            sides = dict(zip(axes, ds.domain_width.d / ds.domain_width.d.min(), strict=True))
            allowed.sort(key=lambda name: round(math.log(sides[name])))
            allowed.sort(key=lambda name: name == disk_axis)
    if axis is not None and axis not in allowed:
        raise ValueError(
            f"--axis must be {' or '.join(dict.fromkeys(allowed))} for this dataset; got {axis}."
        )
    densest, densities, resolution = _scan(ds, extended)
    position = densest if center is None else ds.arr(np.array(center, float), "code_length")
    for name, coordinate in code_of(ds).cuts().items():
        position.d[ds.coordinates.axis_id[name]] = coordinate
    if not np.all((ds.domain_left_edge <= position) & (position <= ds.domain_right_edge)):
        advice = ""
        if meant := suggested_position(code_of(ds), position.d):
            numbers = " ".join(f"{x:.6g}" for x in meant.position)
            advice = f" {meant.reason} If it is in those units, pass --center {numbers}."
        raise ValueError(
            f"--center must lie between {ds.domain_left_edge.d} and {ds.domain_right_edge.d}, in code units."
            + advice
        )
    chosen = [_checked_width(ds, width, resolution) for width in widths or ()] or list(zoom)
    if not chosen and is_cartesian(ds):
        chosen = _zoom_sequence(ds, resolution, extended)
    return View(position, axis or allowed[0], list(dict.fromkeys(chosen)), resolution, extended, densities)
