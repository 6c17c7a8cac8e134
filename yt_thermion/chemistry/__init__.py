"""Each chemistry as one object, which joins a model to its solver."""

from yt_thermion.chemistry.base import Chemistry
from yt_thermion.chemistry.full import FULL
from yt_thermion.chemistry.paper import PAPER
from yt_thermion.model import Model

_BY_NAME = {one.name: one for one in (PAPER, FULL)}


def chemistry_of(model: Model) -> Chemistry:
    return _BY_NAME[model.chemistry]
