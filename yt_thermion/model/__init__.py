"""What the user chooses: the gas, the grains and the thermally ionized species."""

from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.model import Model
from yt_thermion.model.species import Species

__all__ = ["Grains", "Irradiation", "Model", "Species"]
