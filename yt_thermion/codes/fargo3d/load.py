"""Recognising and loading FARGO3D's files."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yt_thermion.codes.fargo3d.output import NAME

_OTHER_VARIABLE = re.compile(r"(?:\w+(?:dens|energy|v[xyz])|b[xyz]|summary)(\d+(?:_\d+)?)\.dat")
_OTHER_FORMAT = re.compile(r"gas_\d+\.mpiio|gasdens\d+(_\d+)?\.vtk")


def is_fargo3d_file(path: Path) -> bool:
    """Also true for files that cannot be loaded, so that the error can name the right one."""
    if path.is_dir():
        return (path / "variables.par").is_file()
    is_other = _OTHER_VARIABLE.fullmatch(path.name) and path.with_name("variables.par").is_file()
    return bool(is_other or NAME.fullmatch(path.name) or _OTHER_FORMAT.fullmatch(path.name))


def load_fargo3d(
    path: Path,
    units_override: Mapping[str, Any] | None = None,
    unit_system: str = "cgs",
    geometry: str | None = None,
    eos: str | None = None,
) -> Any:
    from yt_thermion.codes.fargo3d.dataset import Fargo3dRawDataset

    if _OTHER_FORMAT.fullmatch(path.name):
        raise ValueError(
            f"{path} is in a format of FARGO3D that we do not read. Write .dat files, with a build that "
            "lacks MPIIO and with VTK off. fargo3d -B converts a VTK output."
        )
    if not NAME.fullmatch(path.name):
        other = _OTHER_VARIABLE.fullmatch(path.name)
        raise ValueError(
            f"{path} belongs to a run of FARGO3D, whose outputs are loaded by their density. Name a file "
            f"such as gasdens{other[1] if other else 0}.dat."
        )
    return Fargo3dRawDataset(str(path), geometry, eos, units_override=units_override, unit_system=unit_system)
