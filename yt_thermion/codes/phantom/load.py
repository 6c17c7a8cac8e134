"""`load_phantom`: a dump's gas as a yt SPH dataset."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from yt_thermion.codes.common.units import base_units
from yt_thermion.codes.phantom.options import Options
from yt_thermion.codes.phantom.pressure import IDEAL, pressure_per_density
from yt_thermion.constants import BOLTZMANN, PROTON_MASS
from yt_thermion.quantities import NUMBER, scalar

_GAS = 1  # its `itype`
_RESISTIVITIES = {"eta_{OR}": "ohm", "eta_{HE}": "hall", "eta_{AD}": "ad"}


def is_phantom_dump(path: Path) -> bool:
    """By the number that follows the first record's length."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(12)
    return any(int.from_bytes(start[4:end], order) == 60769 for end in (8, 12) for order in ("little", "big"))


def _read(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The live gas particles' columns, and the header."""
    try:
        import sarracen
    except ImportError as error:
        raise ImportError(
            f"Phantom dumps need the extra `phantom` ({error}). Run: "
            "python3 -m pip install sarracen scikit-learn"
        ) from error
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}. Name a Phantom dump, such as disc_00100.")
    try:
        frames = sarracen.read_phantom(str(path))
    except Exception as error:  # it fails in many ways on other files
        raise ValueError(f"{path} is not a whole Phantom dump ({type(error).__name__}: {error}).") from error
    frame = frames[0] if isinstance(frames, list | tuple) else frames
    columns = {name: np.asarray(frame[name], dtype=np.float64) for name in frame.columns}
    is_gas = columns.get("itype", np.full(len(frame), _GAS)) == _GAS
    if not is_gas.any():
        raise ValueError(f"{path} has no gas particles.")
    header = {
        name: value.item() if isinstance(value, np.generic) else value for name, value in frame.params.items()
    }
    return {name: x[is_gas] for name, x in columns.items()}, {
        k: v for k, v in header.items() if not isinstance(v, type)
    }


def _box(columns: Mapping[str, Any], header: Mapping[str, Any]) -> tuple[Any, bool]:
    """The periodic box, if the particles fill it; else one that holds them."""
    extent = np.array([[columns[axis].min(), columns[axis].max()] for axis in "xyz"])
    walls = np.array([[header.get(f"{axis}{end}", np.nan) for end in ("min", "max")] for axis in "xyz"])
    is_inside = np.all((walls[:, 0] <= extent[:, 0]) & (extent[:, 1] <= walls[:, 1]))
    if is_inside and np.all(np.diff(extent) > 0.8 * np.diff(walls)):
        return walls, True
    reach = 0.55 * np.diff(extent).max() + 2 * float(np.median(columns["h"]))
    return extent.mean(axis=1, keepdims=True) + np.array([-reach, reach]), False


def _magnetic_fields(columns: Mapping[str, Any], header: Mapping[str, Any]) -> dict[str, Any]:
    length, fields = header["udist"], {}
    for axis in "xyz":
        if f"B{axis}" in columns:
            fields[f"magnetic_field_{axis}"] = (columns[f"B{axis}"] * header["umagfd"], "G")
        if f"curlB{axis}" in columns:
            fields[f"phantom_curl_{axis}"] = (columns[f"curlB{axis}"] * header["umagfd"] / length, "G/cm")
    if "Bx" in columns:
        fields["magnetic_field_strength"] = (
            np.sqrt(sum(fields[f"magnetic_field_{axis}"][0] ** 2 for axis in "xyz")),
            "G",
        )
    for stored, name in _RESISTIVITIES.items():
        if stored in columns:
            fields[f"phantom_eta_{name}"] = (columns[stored] * length**2 / header["utime"], "cm**2/s")
    return fields


def load_phantom(path: str | os.PathLike[str], mu: float | None = None) -> Any:
    """The gas of a Phantom dump as a yt SPH dataset, ready for `add_fields`. It needs the extra `phantom`.

    A dump's own resistivities and curl of B are ``phantom_eta_ohm``, ``phantom_eta_hall``,
    ``phantom_eta_ad`` and ``phantom_curl_x`` to ``_z``, in cgs. Dust that rides with the gas is
    ``dust_density_0`` and so on, and is left out of ``density``. ``smoothing_length`` is the kernel's
    reach, 2h, as yt expects.

    Parameters
    ----------
    path : path
        A full or small dump, such as ``disc_00100``.
    mu : float, optional
        The mean molecular weight, for the temperature from the pressure. By default a stored
        temperature is used, or else the ``mu`` of the run's ``.in`` file beside the dump.
    """
    return read_phantom(
        Path(path).expanduser(), None if mu is None else scalar(mu, "mu", NUMBER, above=0), {}
    )


def _rescale(header: dict[str, Any], units: Mapping[str, Any]) -> None:
    """Put the command's unit flags in place of the dump's units."""
    names = {"length_unit": "udist", "mass_unit": "umass", "time_unit": "utime", "magnetic_unit": "umagfd"}
    given = {names[name]: size for name, (size, _) in base_units(units).items()}
    header.update(given, phantom_units_origin="the user")
    if "umagfd" not in given:
        header["umagfd"] = math.sqrt(4 * math.pi * header["umass"] / header["udist"]) / header["utime"]


def read_phantom(dump: Path, given: float | None, units: Mapping[str, Any]) -> Any:
    """`given` is the user's μ."""
    import yt

    (columns, header), options = _read(dump), Options(dump)
    if units:
        _rescale(header, units)
    length, time = header["udist"], header["utime"]
    density_unit = header["umass"] / length**3
    mass = header["massoftype"] / 2 ** (columns.get("apr_level", np.ones(len(columns["h"]))) - 1)
    whole = mass * (header["hfact"] / columns["h"]) ** 3
    dust = (
        [x for name, x in columns.items() if re.match(r"dustfrac(?!sum)", name)]
        if header.get("ndustsmall")
        else []
    )
    gas_share = 1 - sum(dust[: header.get("ndustsmall", 0)])

    fields = {f"particle_position_{axis}": (columns[axis], "code_length") for axis in "xyz"}
    fields |= {
        f"particle_velocity_{x}": (columns[f"v{x}"] * length / time, "cm/s")
        for x in "xyz"
        if f"v{x}" in columns
    }
    fields |= {
        "particle_mass": (mass * gas_share * header["umass"], "g"),
        "density": (whole * gas_share * density_unit, "g/cm**3"),
        "smoothing_length": (2 * columns["h"], "code_length"),
        **{f"dust_density_{k}": (share * whole * density_unit, "g/cm**3") for k, share in enumerate(dust)},
        **_magnetic_fields(columns, header),
    }
    if "iorig" in columns:
        fields["particle_index"] = (columns["iorig"], "")
    if "mu" in columns and given is None:
        fields["mu"] = (columns["mu"], "")

    weight = given or options.number("mu")
    is_stored = given is None and "temperature" in columns and bool(np.any(columns["temperature"] > 0))
    if is_stored:
        fields["temperature"] = (columns["temperature"], "K")
    if "pressure" in columns and np.any(columns["pressure"] > 0):
        squared = columns["pressure"] / (whole * gas_share)
    else:
        squared = pressure_per_density(columns, header, whole, options)
    if squared is not None and header.get("ieos") in IDEAL:
        squared = squared * (length / time) ** 2
        fields["pressure"] = (squared * fields["density"][0], "dyn/cm**2")
        if weight and not is_stored:
            fields["temperature"] = (fields.get("mu", [weight])[0] * PROTON_MASS / BOLTZMANN * squared, "K")

    box, is_periodic = _box(columns, header)
    origin = "the user" if given else f"the file {options.path.name}" if weight else ""
    ds = yt.load_particles(
        {("io", name): field for name, field in fields.items()},
        length_unit=(length, "cm"),
        mass_unit=(header["umass"], "g"),
        time_unit=(time, "s"),
        velocity_unit=(length / time, "cm/s"),
        bbox=box,
        sim_time=header["time"],
        periodicity=(is_periodic,) * 3,
        dataset_name=dump.name,
    )
    ds.parameters.update(header, phantom_mu_origin=origin, phantom_stores_temperature=is_stored)
    ds.parameters.update({"mu": weight} if weight else {})
    ds.index  # noqa: B018 (makes the fields)
    for name in fields:
        if ("gas", name) not in ds.field_info and not name.startswith("particle_"):
            ds.field_info.alias(("gas", name), ("io", name), units=fields[name][1])
            ds.field_dependencies.update(ds.field_info.check_derived_fields([("gas", name)])[0])
    return ds
