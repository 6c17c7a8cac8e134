"""PLUTO's .dbl and .flt outputs as yt datasets. Importing this module imports yt."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from yt_thermion.codes.common.raw import checked_units
from yt_thermion.codes.pluto.code import Pluto
from yt_thermion.codes.pluto.output import NAME, read_output
from yt_thermion.datasets.front_end import RawDataset
from yt_thermion.datasets.inspection import kept_with


class PlutoRawDataset(RawDataset):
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
        self._definitions_header = definitions_header  # as yt_idefix has it
        super().__init__(filename, f"pluto-{path.suffix[1:]}", read_output(path, geometry), **keywords)
        Pluto(self, "gas").label_fields()

    @staticmethod
    def recognises(filename: str) -> bool:
        return bool(NAME.fullmatch(Path(filename).name))

    def true_units(self) -> Mapping[str, float]:
        return checked_units(Pluto(self, "gas"))

    def wraps(self) -> Sequence[bool]:
        return Pluto(self, "gas").periodicity()
