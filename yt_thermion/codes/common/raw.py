"""The dataset of a code that writes binary files without a header. Importing this module imports yt."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.units import base_units, in_cgs, overrides, with_cgs_units
from yt_thermion.datasets.front_end import RawDataset


class ScaledRawDataset(RawDataset):
    code_class: type[Scaled]
    file_pattern: re.Pattern[str] | None = None

    @classmethod
    def recognises(cls, filename: str) -> bool:
        return bool(cls.file_pattern and cls.file_pattern.fullmatch(Path(filename).name))

    def true_units(self) -> Mapping[str, float]:
        code, given = self.code_class(self, "gas"), with_cgs_units(overrides(self))
        in_cgs(given)  # raises unless each is positive
        if len(given) > 2 or not code.files_units():
            base_units(given)  # raises if they contradict each other
        return code.units

    def wraps(self) -> Sequence[bool]:
        return self.code_class(self, "gas").periodicity()
