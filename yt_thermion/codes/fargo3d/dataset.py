"""FARGO3D's outputs as yt datasets. Importing this module imports yt."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from yt_thermion.codes.common.raw import checked_units
from yt_thermion.codes.fargo3d.code import Fargo3d
from yt_thermion.codes.fargo3d.output import NAME, read_output
from yt_thermion.codes.fargo3d.run import Run
from yt_thermion.datasets.front_end import RawDataset


class Fargo3dRawDataset(RawDataset):
    def __init__(
        self, filename: str, geometry: str | None = None, eos: str | None = None, **keywords: Any
    ) -> None:
        path = Path(filename).absolute()
        self.run = Run(path.parent, int(path.stem.removeprefix("gasdens").partition("_")[0]))
        super().__init__(filename, "fargo3d", read_output(path, self.run, geometry, eos), **keywords)

    @staticmethod
    def recognises(filename: str) -> bool:
        return bool(NAME.fullmatch(Path(filename).name))

    def true_units(self) -> Mapping[str, float]:
        return checked_units(Fargo3d(self, "gas"))

    def wraps(self) -> Sequence[bool]:
        return Fargo3d(self, "gas").periodicity()
