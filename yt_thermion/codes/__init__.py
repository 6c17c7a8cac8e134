"""What each family of codes means by its files. A front end with no module here gets a warning."""

from typing import Any

from yt_thermion.codes.athena import Athena, Parthenon
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.enzo import Enzo
from yt_thermion.codes.flash import Flash
from yt_thermion.codes.gadget import Arepo, Gadget, Gizmo
from yt_thermion.codes.gamer import Gamer
from yt_thermion.codes.idefix import Idefix, Pluto
from yt_thermion.codes.phantom.code import Phantom
from yt_thermion.codes.ramses import Ramses
from yt_thermion.codes.stream import Saved, Stream
from yt_thermion.codes.swift import Swift

_FAMILIES = (
    Phantom,
    Stream,
    Saved,
    Ramses,
    Arepo,
    Gizmo,
    Gadget,
    Swift,
    Athena,
    Parthenon,
    Enzo,
    Flash,
    Gamer,
    Idefix,
    Pluto,
)


def code_of(ds: Any, ftype: str = "gas") -> Code:
    return next((family for family in _FAMILIES if family.reads(ds)), Code)(ds, ftype)
