"""A dump's arrays and header as Phantom wrote them, in its own format or in HDF5."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.text import Entries

GAS = 1  # the `itype` of gas particles
_HDF5_NAMES = {"fileident": "file_identifier", "T_gas_cool": "temp", "gr_density": "dens prim"}
_HDF5_NAMES |= {"mu_chem": "mu", "gamma_chem": "gamma"}
_HDF5_NAMES |= {f"eta_{x}": f"eta_{{{x}}}" for x in ("OR", "HE", "AD")}

Columns = dict[str, Floats]


class Dump(NamedTuple):
    header: dict[str, Any]
    particles: Columns  # of every type, without the accreted ones
    sinks: Columns
    options: Entries  # the run's .in file

    @property
    def isink(self) -> int:
        """The number, from 1, of the sink that a disk is centred on; or 0."""
        return int(self.header.get("isink") or self.options.number("", "isink", may_be_zero=True) or 0)

    def of_type(self, itype: int) -> Columns:
        chosen = self.particles["itype"] == itype
        return self.particles if chosen.all() else {name: x[chosen] for name, x in self.particles.items()}

    def masses(self, columns: Columns, itype: int) -> Floats:
        """The particles' masses in code units. Each level of adaptive refinement halves them."""
        mass = self.header["massoftype" if itype == GAS else f"massoftype_{itype}"]
        return np.asarray(mass / 2 ** (columns.get("apr_level", np.ones(len(columns["h"]))) - 1))


def positions(columns: Columns) -> Floats:
    return np.transpose([columns[axis] for axis in "xyz"])


def in_file_of(path: Path) -> Path:
    return path.with_name(re.sub(r"_\d+(\.\w+)?$", "", path.name) + ".in")


def _is_hdf5_dump(path: Path) -> bool:
    import h5py

    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path) as file:
        return "header/fileident" in file and "particles/xyz" in file


def is_phantom_dump(path: Path) -> bool:
    """Phantom's own format is recognised by the magic number after the first record's length."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(12)
    marks = (int.from_bytes(start[4:end], order) for end in (8, 12) for order in ("little", "big"))
    return 60769 in marks or _is_hdf5_dump(path)


def _numbered(name: str, values: Any) -> dict[str, Any]:
    """Name the repeats of a tag as sarracen does: name, name_2, name_3 and so on."""
    return {f"{name}_{k}" if k > 1 else name: value for k, value in enumerate(values, 1)}


def _read_hdf5(path: Path) -> tuple[dict[str, Any], Any, Any]:
    import h5py

    def columns(group: Any) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, stored in group.items():
            if name.endswith("xyz") and stored.ndim == 2:
                found |= {name[:-3] + axis: x for axis, x in zip("xyz", stored[()].T, strict=False)}
            elif stored.ndim <= 2:
                found |= _numbered(_HDF5_NAMES.get(name, name), np.atleast_2d(stored[()].T))
        return found

    with h5py.File(path) as file:
        header: dict[str, Any] = {}
        for name, stored in file["header"].items():
            values = [
                x.decode(errors="replace") if isinstance(x, bytes) else x
                for x in np.ravel(stored[()]).tolist()
            ]
            header |= _numbered(_HDF5_NAMES.get(name, name), values)
        return header, columns(file["particles"]), columns(file.get("sinks", {}))


def _read_native(path: Path) -> tuple[dict[str, Any], Any, Any]:
    try:
        import sarracen
    except ImportError as error:
        raise ImportError(
            f"Phantom dumps need the extra `phantom` ({error}). Run: "
            "python3 -m pip install sarracen scikit-learn"
        ) from error
    try:
        frames = sarracen.read_phantom(str(path))
    except Exception as error:  # it fails in many ways on other files
        raise ValueError(f"{path} is not a whole Phantom dump ({type(error).__name__}: {error}).") from error
    particles, sinks = frames if isinstance(frames, list | tuple) else (frames, {})
    header = {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in particles.params.items()
        if not isinstance(value, type)
    }
    return header, particles, sinks


def read_dump(path: Path) -> Dump:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}. Name a Phantom dump, such as disc_00100.")
    header, *tables = _read_hdf5(path) if _is_hdf5_dump(path) else _read_native(path)
    particles, sinks = (
        {name: np.asarray(table[name], dtype=np.float64) for name in table} for table in tables
    )
    if lacking := {"h", "massoftype", "hfact", "udist", "umass", "utime"} - {*header, *particles}:
        raise ValueError(f"{path} is not a whole Phantom dump. It lacks {', '.join(sorted(lacking))}.")
    # The sign of itype says whether a particle was due for a step.
    particles["itype"] = np.abs(particles.get("itype", np.full(len(particles["h"]), float(GAS))))
    if not (is_alive := particles["h"] > 0).all():
        particles = {name: x[is_alive] for name, x in particles.items()}
    if not np.any(particles["itype"] == GAS):
        raise ValueError(f"{path} has no gas particles.")
    return Dump(header, particles, sinks, Entries.read(in_file_of(path)))
