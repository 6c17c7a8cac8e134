"""Quokka (Wibking & Krumholz 2022), in AMReX plotfiles."""

from typing import Any

from yt_thermion.codes.common.base import Code


class Quokka(Code):
    @classmethod
    def reads(cls, ds: Any) -> bool:
        return type(ds).__name__ == "QuokkaDataset"
