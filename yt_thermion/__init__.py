"""Ionization of gas and dust, and non-ideal MHD resistivities, for yt and for arrays."""

from yt_thermion.codes.load import load
from yt_thermion.codes.phantom.load import load_phantom
from yt_thermion.errors import AssumptionWarning, InvalidCellWarning
from yt_thermion.exporting.files import export
from yt_thermion.fields.add import add_fields
from yt_thermion.fields.add_columns import add_columns
from yt_thermion.fields.add_diagnostics import add_diagnostics
from yt_thermion.fields.add_uncertainty import add_uncertainty
from yt_thermion.model import Ensemble, Grains, Irradiation, Model, Species
from yt_thermion.physics.collapse import barotropic_temperature, critical_magnetic_field
from yt_thermion.physics.growth import Growth
from yt_thermion.physics.ionization import equilibrium, resistivities
from yt_thermion.physics.radiation import photoionization, xray_rate
from yt_thermion.physics.results import Equilibrium, Resistivities
from yt_thermion.physics.shielding import cosmic_ray_rate, jeans_column
from yt_thermion.physics.uncertainty import Uncertainty, uncertainty
from yt_thermion.profiles.disk_profile import disk_profile
from yt_thermion.quicklook.sample import load_sample
from yt_thermion.report.describe import describe
from yt_thermion.report.methods import methods
from yt_thermion.version import __version__

__all__ = [
    "AssumptionWarning",
    "Ensemble",
    "Equilibrium",
    "Grains",
    "Growth",
    "InvalidCellWarning",
    "Irradiation",
    "Model",
    "Resistivities",
    "Species",
    "Uncertainty",
    "__version__",
    "add_columns",
    "add_diagnostics",
    "add_fields",
    "add_uncertainty",
    "barotropic_temperature",
    "cosmic_ray_rate",
    "critical_magnetic_field",
    "describe",
    "disk_profile",
    "equilibrium",
    "export",
    "jeans_column",
    "load",
    "load_phantom",
    "load_sample",
    "methods",
    "photoionization",
    "resistivities",
    "uncertainty",
    "xray_rate",
]
