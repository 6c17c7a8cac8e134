"""What the user chooses: the gas, the grains, the thermally ionized species and the irradiation."""

from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.model import Model
from yt_thermion.model.species import Species

__all__ = ["Grains", "Irradiation", "Model", "Species"]
