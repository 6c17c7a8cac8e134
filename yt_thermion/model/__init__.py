"""What the user chooses: the gas, the grains, the species, the irradiation and an ensemble."""

from yt_thermion.model.ensemble import Ensemble
from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.model import Model, model_or_default
from yt_thermion.model.species import Species

__all__ = ["Ensemble", "Grains", "Irradiation", "Model", "Species", "model_or_default"]
