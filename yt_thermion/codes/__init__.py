"""A module for each simulation code, which says what its outputs mean. See `common/hooks.py` to add one."""

from typing import Any

from yt_thermion.codes.athena.athena_pp import AthenaPlusPlus
from yt_thermion.codes.athena.classic import Athena
from yt_thermion.codes.athena.parthenon import Parthenon
from yt_thermion.codes.athenak import AthenaK
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.enzo import Enzo
from yt_thermion.codes.fargo3d.code import Fargo3d
from yt_thermion.codes.flash import Flash
from yt_thermion.codes.gadget.arepo import Arepo
from yt_thermion.codes.gadget.gadget import Gadget
from yt_thermion.codes.gadget.gizmo import Gizmo
from yt_thermion.codes.gamer import Gamer
from yt_thermion.codes.idefix import Idefix
from yt_thermion.codes.phantom.code import Phantom
from yt_thermion.codes.pluto.code import Pluto
from yt_thermion.codes.quokka import Quokka
from yt_thermion.codes.ramses import Ramses
from yt_thermion.codes.stream import Saved, Stream
from yt_thermion.codes.swift import Swift
from yt_thermion.codes.unchecked import Unchecked

FAMILIES = (
    Phantom,
    Stream,
    Saved,
    Ramses,
    Arepo,
    Gizmo,
    Gadget,
    Swift,
    AthenaK,
    AthenaPlusPlus,
    Athena,
    Parthenon,
    Enzo,
    Flash,
    Gamer,
    Idefix,
    Pluto,
    Fargo3d,
    Quokka,
)
# The names under which particle codes store B as an (N, 3) array.
MAGNETIC_VECTORS = ("MagneticField", "MagneticFields", "MagneticFluxDensities", "particle_magnetic_field")
# The fields that a filter on SPH gas may need from its particle type.
PARTICLE_FIELDS: tuple[str, ...] = ("specific_thermal_energy", *MAGNETIC_VECTORS)
PARTICLE_FIELDS += tuple(dict.fromkeys(name for family in FAMILIES for name in family.particle_fields))


def code_of(ds: Any, ftype: str = "gas") -> Code:
    return next((family for family in FAMILIES if family.reads(ds)), Unchecked)(ds, ftype)
