"""Athena, Athena++ and Parthenon's AthenaPK, which share a form of input file and a unit of the field."""

from yt_thermion.codes.athena.athena_pp import AthenaPlusPlus
from yt_thermion.codes.athena.classic import Athena
from yt_thermion.codes.athena.parthenon import Parthenon

__all__ = ["Athena", "AthenaPlusPlus", "Parthenon"]
