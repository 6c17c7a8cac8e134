"""FARGO3D's outputs as yt datasets. Importing this module imports yt."""

from pathlib import Path
from typing import Any

from yt_thermion.codes.common.raw import ScaledRawDataset
from yt_thermion.codes.fargo3d.code import Fargo3d
from yt_thermion.codes.fargo3d.output import NAME, read_output
from yt_thermion.codes.fargo3d.run import Run


class Fargo3dRawDataset(ScaledRawDataset):
    code_class, file_pattern = Fargo3d, NAME

    def __init__(
        self, filename: str, geometry: str | None = None, eos: str | None = None, **keywords: Any
    ) -> None:
        path = Path(filename).absolute()
        self.run = Run(path.parent, int(path.stem.removeprefix("gasdens").partition("_")[0]))
        super().__init__(filename, "fargo3d", read_output(path, self.run, geometry, eos), **keywords)
