"""`disk_profile`: from the user's keywords to a disk's values in each ring."""

import numbers
from typing import Any

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey, is_field_key, sph_type, unit_of
from yt_thermion.engine.threads import progress
from yt_thermion.errors import keyword
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.inputs.chunks import chunks_in
from yt_thermion.inputs.lengths import unit_correction
from yt_thermion.physics.mri import FASTEST
from yt_thermion.profiles.rings import COLUMNS, THRESHOLD, Disk, RingSums
from yt_thermion.quantities import LENGTH, NUMBER, is_value_with_unit, measure, scalar
from yt_thermion.tables.outputs import RESISTIVITIES

_DEFAULTS = ["thermion_temperature", "thermion_ionization_rate", "electron_fraction", *RESISTIVITIES]
_DEFAULTS += ["elsasser_ohm", "elsasser_hall", "elsasser_ad"]
_EDGES = LENGTH._replace(example='([1, 3, 10], "au")', remark=", or a number of rings")
_MOST_RINGS = 10_000


def _is_one_field(ds: Any, given: Any) -> bool:
    if is_field_key(given):  # it may also be two names
        return given[0] in (*ds.fluid_types, *ds.particle_types)
    return isinstance(given, str) or hasattr(given, "sampling_type") or not np.iterable(given)


def _fields_by_name(disk: Disk, given: Any, suffix: str) -> dict[str, FieldKey]:
    ds, ftype = disk.setup.code.ds, disk.setup.code.ftype
    if given is None:
        ours = [*_DEFAULTS, *[GROWTH_RATE] * disk.has_growth_rate]
        given = [(ftype, "density"), *((ftype, name + suffix) for name in ours)]
    found: dict[str, FieldKey] = {}
    for one in [given] if _is_one_field(ds, given) else given:
        one = getattr(one, "name", one)
        if isinstance(one, str):
            name, field = one, (ftype, one + suffix if (ftype, one + suffix) in ds.field_info else one)
        elif is_field_key(one):
            name, field = one[1], one
        else:
            raise TypeError(f'fields must list names or field tuples, such as ["eta_ad"]; got {one!r:.60}.')
        if field not in ds.field_info and field != (ftype, "density"):
            hint = f"It needs the magnetic field's components: give add_fields {keyword('magnetic_field')}."
            other = "ds.derived_field_list has its fields."
            raise ValueError(
                f"fields: the dataset has no field {field}. {hint if name.startswith(GROWTH_RATE) else other}"
            )
        if name in COLUMNS or found.setdefault(name, field) != field:
            raise ValueError(
                f"fields: the result already has the key {name!r}. Add that field under another name."
            )
    return found


def _bins(disk: Disk, given: Any) -> int | Floats | None:
    code = disk.setup.code
    is_count = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    if given is None:
        return None
    if disk.geometry.orbits.distance is not None and not (is_count and given == 1):
        raise ValueError("A shearing box is one ring, at its distance from the star. Leave out bins.")
    if is_count:
        if not 1 <= given <= _MOST_RINGS:
            raise ValueError(f"bins must be from 1 to {_MOST_RINGS} rings, or their edges; got {given}.")
        return int(given)
    edges = measure(given, "bins", _EDGES, registry=code.ds.unit_registry).converted()
    if (
        edges.ndim != 1
        or len(edges) < 2
        or not (edges[0] >= 0 and np.all(np.diff(edges) > 0) and edges[-1] < np.inf)
    ):
        raise ValueError(
            f"bins must have two or more finite edges that rise from 0 or more, such as {_EDGES.example}."
        )
    unit = given[1] if is_value_with_unit(given) else getattr(given, "units", "cm")
    return np.asarray(edges * unit_correction(code, unit) / code.true_length())


def _threshold(disk: Disk, given: Any) -> float:
    threshold = scalar(given, "threshold", NUMBER, least=0, most=FASTEST)
    if threshold != THRESHOLD and not disk.has_growth_rate:
        raise ValueError(
            f"threshold is for {GROWTH_RATE}, which needs the magnetic field's components. Pass them to "
            f"add_fields as {keyword('magnetic_field')}, or leave threshold out."
        )
    return threshold


def disk_profile(
    ds: Any,
    fields: Any = None,
    bins: Any = None,
    ftype: str = "gas",
    suffix: str = "",
    *,
    threshold: float = THRESHOLD,
) -> dict[str, unyt.unyt_array]:
    """Find a disk's surface density, its dead zone and its midplane values, in rings about the star.

    Call `add_diagnostics` with ``timescale="orbit"`` first. The rings are of cylindrical radius, on any mesh
    or on particles. A wedge or half of a disk gives the values of the whole. The gas is read chunk by chunk,
    and each cell is solved once.

    Parameters
    ----------
    ds : yt dataset
        One on which `add_fields` and `add_diagnostics` have been called.
    fields : list of names or field tuples, optional
        The fields whose midplane values are wanted. A name takes the `suffix` if there is such a field, and
        "density" is the ρ that was used. By default they are "density", ``thermion_temperature``,
        ``thermion_ionization_rate``, ``electron_fraction``, the three resistivities, the three Elsasser
        numbers and any ``mri_growth_rate``.
    bins : int or quantity, optional
        A number of rings that are even in log R, or the rings' edges, such as ``([1, 3, 10], "au")``. By
        default there are up to 64, none of them narrower than its cells. A shearing box is one ring.
    ftype, suffix : str, optional
        Those of the call of `add_fields`.
    threshold : float, default 0.1
        Gas is active if its ``mri_growth_rate`` is above this. Without that field, gas is active if
        ``elsasser_ohm`` and ``elsasser_ad`` are both above 1.

    Returns
    -------
    dict of unyt_array
        A value for each ring, which is NaN if the ring has no gas.

        - "radius" is halfway between the ring's edges, in cm.
        - "surface_density" and "active_surface_density" count both sides of the disk, in g/cm².
        - "dead_height" is the distance from the star's plane within which the ring has as much mass as is
          not active, in cm. If no gas is active, it is the top of the gas.
        - Each field's name has its mass-weighted median, to 1%, over the tenth of the ring's mass that is
          nearest to the star's plane.

    Raises
    ------
    ValueError
        If `add_diagnostics` has not been called with "orbit", if the data has no vertical extent and
        `add_fields` had no `scale_height`, or if `fields`, `bins` or `threshold` cannot be used.
    TypeError
        If `fields` does not list fields.

    See Also
    --------
    add_diagnostics, Irradiation

    References
    ----------
    Wardle & Salmeron 2012, MNRAS 422, 2737, for the growth rate in a vertical field.

    Examples
    --------
    >>> from yt_thermion import add_diagnostics, add_fields, load_sample
    >>> ds = load_sample(1)
    >>> _ = add_fields(ds)
    >>> _ = add_diagnostics(ds, "orbit", star="max", star_mass=(0.02, "Msun"))
    >>> rings = disk_profile(ds, ["eta_ohm"], bins=([1, 3, 10], "au"))
    >>> rings["radius"].to_value("au").round(1).tolist()
    [2.0, 6.5]
    """
    disk = Disk(ds, ftype, suffix)
    named = _fields_by_name(disk, fields, suffix)
    bins, threshold = _bins(disk, bins), _threshold(disk, threshold)
    density, own_type = (ftype, "density"), sph_type(ds, ftype)

    def read(chunk: Any, field: FieldKey, shape: tuple[int, ...]) -> Floats:
        if field == density:
            return np.broadcast_to(disk.setup.sources["density"].evaluate(chunk), shape)
        values = chunk[field]
        if values.shape != shape:
            raise ValueError(
                f"fields: {field} does not have one value for each cell or particle of {own_type!r}."
            )
        return np.asarray(values.to_value(unit_of(ds, field)))

    sums = RingSums(disk, bins, len(named), threshold)
    with progress(None, f"yt-thermion: {ds}") as advance:
        for chunk in chunks_in(ds):
            shape = chunk[disk.deciding[0]].shape
            sums.add(chunk, [read(chunk, field, shape) for field in named.values()])
            advance(shape[0])
    profile = sums.profile()
    rings = {name: ds.arr(values, COLUMNS[name]) for name, values in profile.columns.items()}
    for (name, field), (medians, *_) in zip(named.items(), profile.percentiles, strict=True):
        rings[name] = ds.arr(medians, "g/cm**3" if field == density else unit_of(ds, field))
    return rings
