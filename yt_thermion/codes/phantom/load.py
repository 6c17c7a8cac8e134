"""`load_phantom`: a dump's gas as a yt SPH dataset."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from yt_thermion.codes.common.units import base_units
from yt_thermion.codes.phantom.code import mass_unit_of
from yt_thermion.codes.phantom.dump import GAS, Columns, Dump, in_file_of, read_dump
from yt_thermion.codes.phantom.dust import dust_densities, one_fluid_fractions
from yt_thermion.codes.phantom.kernels import KERNELS, kernel_of
from yt_thermion.codes.phantom.nicil import nicil_settings
from yt_thermion.codes.phantom.pressure import pressure_per_density
from yt_thermion.codes.phantom.stars import point_masses
from yt_thermion.constants import BOLTZMANN
from yt_thermion.quantities import NUMBER, scalar

_RESISTIVITIES = {"eta_{OR}": "ohm", "eta_{HE}": "hall", "eta_{AD}": "ad"}
_UNIT_NAMES = ("length", "mass", "time", "velocity", "density", "magnetic")


def _box(columns: Columns, header: Mapping[str, Any], support: float) -> tuple[Any, bool]:
    """The run's periodic box, or else a box that holds the particles; and whether it is periodic."""
    extent = np.array([[columns[axis].min(), columns[axis].max()] for axis in "xyz"])
    walls = np.array([[header.get(f"{axis}{end}", np.nan) for end in ("min", "max")] for axis in "xyz"])
    # Old versions write walls for an open run too.
    is_inside = np.all((walls[:, 0] <= extent[:, 0]) & (extent[:, 1] <= walls[:, 1]))
    if is_inside and np.any(np.diff(extent) > 0.8 * np.diff(walls)):
        return walls, True
    half = 0.55 * np.diff(extent).max() + support * float(np.median(columns["h"]))
    return extent.mean(axis=1, keepdims=True) + np.array([-half, half]), False


def _magnetic_fields(columns: Mapping[str, Any], header: Mapping[str, Any]) -> dict[str, Any]:
    length, fields = header["udist"], {}
    for axis in "xyz":
        if f"B{axis}" in columns:
            fields[f"magnetic_field_{axis}"] = (columns[f"B{axis}"] * header["umagfd"], "G")
        if f"curlB{axis}" in columns:
            fields[f"phantom_curl_{axis}"] = (columns[f"curlB{axis}"] * header["umagfd"] / length, "G/cm")
    if "Bx" in columns:
        squared = sum(fields[f"magnetic_field_{axis}"][0] ** 2 for axis in "xyz")
        fields["magnetic_field_strength"] = (np.sqrt(squared), "G")
    for stored, name in _RESISTIVITIES.items():
        if stored in columns:
            fields[f"phantom_eta_{name}"] = (columns[stored] * length**2 / header["utime"], "cm**2/s")
    return fields


def _rescale(header: dict[str, Any], units: Mapping[str, Any]) -> None:
    """Put the user's units in place of the dump's."""
    if unknown := [key for key in units if key not in [f"{name}_unit" for name in _UNIT_NAMES]]:
        raise ValueError(f"units_override has {unknown[0]!r}. It takes {'_unit, '.join(_UNIT_NAMES)}_unit.")
    names = {"length_unit": "udist", "mass_unit": "umass", "time_unit": "utime", "magnetic_unit": "umagfd"}
    sizes = base_units({key.removesuffix("_unit"): size for key, size in units.items()})
    given = {names[name]: size for name, (size, _) in sizes.items()}
    header.update(given, phantom_has_users_units=True)
    if "umagfd" not in given:
        header["umagfd"] = math.sqrt(4 * math.pi * header["umass"] / header["udist"]) / header["utime"]


def _thermal_fields(
    dump: Dump, gas: Columns, density: Any, mu: float | None, is_users: bool
) -> dict[str, Any]:
    """The pressure, temperature and μ. `density` is in code units, and `is_users` if the user gave μ."""
    header = dump.header
    fields: dict[str, Any] = {}
    if "mu" in gas and not is_users:
        fields["mu"] = (gas["mu"], "")
    kelvin = gas.get("temperature", gas.get("temp"))  # KROME's has the second name
    header["phantom_stores_temperature"] = not is_users and kelvin is not None and bool(np.any(kelvin > 0))
    if header["phantom_stores_temperature"]:
        fields["temperature"] = (kelvin, "K")
    if (squared := pressure_per_density(dump, gas, density)) is not None:
        squared = squared * (header["udist"] / header["utime"]) ** 2
        fields["pressure"] = (squared * density * header["umass"] / header["udist"] ** 3, "dyn/cm**2")
        if mu and "temperature" not in fields:
            mass = fields.get("mu", [mu])[0] * mass_unit_of(header)[1]
            fields["temperature"] = (mass / BOLTZMANN * squared, "K")
    return fields


def load_phantom(
    path: str | os.PathLike[str],
    mu: float | None = None,
    units_override: Mapping[str, Any] | None = None,
    kernel: str | None = None,
) -> Any:
    """Open the gas of a Phantom dump as a yt SPH dataset.

    A particle of mass m and smoothing length h has the density ρ = m (hfact/h)³, where hfact is the run's
    ratio of h to the particle spacing, and m leaves out any dust. Unless the dump stores a temperature, it is
    T = μ m_u P/(k ρ), with the pressure P of the dump or of its equation of state. Here k is Boltzmann's
    constant, and m_u is the atomic mass unit, or the proton's mass before Phantom v2024.0.0.

    Parameters
    ----------
    path : str or path-like
        A full or small dump, such as ``disc_00100``, or one in HDF5.
    mu : float, optional
        The mean molecular weight μ. If it is given, any stored temperature is ignored. By default it is the
        dump's, or else the ``mu`` of the run's ``.in`` file beside the dump.
    units_override : dict, optional
        Replaces the dump's units, as in ``{"length_unit": (1, "au"), ...}``. It takes the units of length,
        mass, time, velocity, density and the magnetic field (``magnetic_unit``).
    kernel : str, optional
        "cubic", "quartic", "quintic", "WendlandC2", "WendlandC4" or "WendlandC6". By default it is the
        one that reproduces the particles' densities.

    Returns
    -------
    yt.data_objects.static_output.Dataset
        The gas particles, ready for `add_fields`. ``smoothing_length`` is the kernel's support radius, as yt
        expects: 2h for the cubic, 3h for the quintic. The dust species, one-fluid and then two-fluid, are
        ``dust_density_0`` and so on. Any stored resistivities and ∇×B are ``phantom_eta_ohm``,
        ``phantom_eta_hall``, ``phantom_eta_ad`` and ``phantom_curl_x`` to ``_z``, in cgs.

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    ImportError
        If the dump is in Phantom's own format, and the extra ``phantom`` is not installed.
    ValueError
        If the dump is truncated or has no gas, or an argument or a number in the ``.in`` file is invalid.

    See Also
    --------
    load : Opens these dumps too, and other codes' outputs.

    References
    ----------
    Price et al. 2018, PASA, 35, e031

    Examples
    --------
    >>> ds = load_phantom("tests/data/phantom_core/jet_00042")  # in the source repository
    >>> len(ds.all_data()["gas", "density"])
    2005
    """
    import yt

    if kernel is not None and kernel not in list(KERNELS):
        raise ValueError(f"kernel must be one of {', '.join(KERNELS)}; got {kernel!r}.")
    given = None if mu is None else scalar(mu, "mu", NUMBER, above=0)
    file = Path(path).expanduser()
    dump = read_dump(file)
    header, columns = dump.header, dump.of_type(GAS)
    if "ieos" not in header and (number := dump.options.number("", "ieos")):
        header["ieos"] = int(number)
    if units_override:
        _rescale(header, units_override)
    header["kernel"], header["phantom_knows_kernel"] = (kernel, True) if kernel else kernel_of(dump, columns)
    smoothing = KERNELS[header["kernel"]]
    box, is_periodic = _box(columns, header, smoothing.radius)

    length, time = header["udist"], header["utime"]
    density_unit = header["umass"] / length**3
    mass = dump.masses(columns, GAS) * (1 - sum(one_fluid_fractions(dump, columns)))
    # In general relativity, h gives the conserved density.
    density = columns.get("dens prim", mass * (header["hfact"] / columns["h"]) ** 3)
    dust = dust_densities(dump, columns, smoothing, np.diff(box).ravel() if is_periodic else None)
    weight = given or dump.options.number("", "mu")

    fields = {f"particle_position_{axis}": (columns[axis], "code_length") for axis in "xyz"}
    moving = [axis for axis in "xyz" if f"v{axis}" in columns]
    fields |= {f"particle_velocity_{x}": (columns[f"v{x}"] * length / time, "cm/s") for x in moving}
    fields |= {
        "particle_mass": (mass * header["umass"], "g"),
        "density": (density * density_unit, "g/cm**3"),
        "smoothing_length": (smoothing.radius * columns["h"], "code_length"),
        **{f"dust_density_{k}": (one * density_unit, "g/cm**3") for k, one in enumerate(dust)},
        **_magnetic_fields(columns, header),
        **_thermal_fields(dump, columns, density, weight, is_users=given is not None),
    }
    if "iorig" in columns:
        fields["particle_index"] = (columns["iorig"], "")

    ds = yt.load_particles(
        {("io", name): field for name, field in fields.items()},
        length_unit=(length, "cm"),
        mass_unit=(header["umass"], "g"),
        time_unit=(time, "s"),
        velocity_unit=(length / time, "cm/s"),
        bbox=box,
        sim_time=header["time"],
        periodicity=(is_periodic,) * 3,
        dataset_name=file.name,
    )
    ds.parameters.update(header, **point_masses(dump))
    ds.parameters.update(phantom_has_mu=bool(weight), phantom_mu_file="" if given else in_file_of(file).name)
    ds.parameters.update(phantom_nicil=nicil_settings(dump.options), phantom_in_file=in_file_of(file).name)
    ds.parameters["phantom_dust_grows"] = "grainsize" in dump.particles or "grainmass" in dump.particles
    ds.kernel_name = smoothing.in_yt
    ds.parameters.update({"mu": weight} if weight else {})
    ds.index  # noqa: B018 (makes the fields)
    for name in fields:
        if ("gas", name) not in ds.field_info and not name.startswith("particle_"):
            ds.field_info.alias(("gas", name), ("io", name), units=fields[name][1])
            ds.field_dependencies.update(ds.field_info.check_derived_fields([("gas", name)])[0])
    return ds
