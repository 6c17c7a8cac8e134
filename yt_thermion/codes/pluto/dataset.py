"""PLUTO's .dbl and .flt outputs as yt datasets. Importing this module imports yt."""

from pathlib import Path
from typing import Any

from yt_thermion.codes.common.raw import ScaledRawDataset
from yt_thermion.codes.pluto.code import Pluto
from yt_thermion.codes.pluto.output import NAME, read_output
from yt_thermion.datasets.inspection import kept_with


class PlutoRawDataset(ScaledRawDataset):
    code_class, file_pattern = Pluto, NAME

    def __init__(
        self,
        filename: str,
        geometry: str | None = None,
        input_file: Path | None = None,
        definitions_header: str = "",
        **keywords: Any,
    ) -> None:
        path = Path(filename).absolute()
        kept_with(self, "loading")["input_file"] = input_file
        self._definitions_header = definitions_header  # under yt_idefix's name for it
        super().__init__(filename, f"pluto-{path.suffix[1:]}", read_output(path, geometry), **keywords)
        Pluto(self, "gas").after_opening()
