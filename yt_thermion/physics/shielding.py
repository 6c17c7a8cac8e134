"""Cosmic rays behind a column of gas."""

import math
from typing import Any, Literal

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, GRAVITY, HYDROGEN_MASS
from yt_thermion.limits import LARGEST_IONIZATION_RATE
from yt_thermion.model import Model
from yt_thermion.model.irradiation import POTASSIUM_40
from yt_thermion.physics.plumbing.arguments import DEFAULT_MODEL, registry_of
from yt_thermion.physics.plumbing.validity import (
    common_shape,
    mass_density,
    not_negative,
    positive,
    warn_of_nan,
)
from yt_thermion.quantities import (
    COLUMN,
    NUMBER,
    RATE,
    SURFACE_DENSITY,
    TEMPERATURE,
    measure,
    scalar,
    with_unit,
)

# log₁₀ ζ per H₂ in powers of log₁₀ N: Padovani, Ivlev, Galli & Caselli 2018, A&A 614, A111.
# The terms cancel to seven digits, so they need doubles.
_SPECTRA = {
    "low": (
        *(-3.331056497233e6, 1.207744586503e6, -1.913914106234e5, 1.731822350618e4, -9.790557206178e2),
        *(3.543830893824e1, -8.034869454520e-1, 1.048808593086e-2, -6.188760100997e-5, 3.122820990797e-8),
    ),
    "high": (
        *(1.001098610761e7, -4.231294690194e6, 7.921914432011e5, -8.623677095423e4, 6.015889127529e3),
        *(-2.789238383353e2, 8.595814402406e0, -1.698029737474e-1, 1.951179287567e-3, -9.937499546711e-6),
    ),
}
_FITTED_COLUMNS = 1e19, 1e27
_GRAMS_PER_MOLECULE = 2.8 * HYDROGEN_MASS
_MU = 2.31


def _rate(column: Floats, spectrum: str, floor: float) -> Floats:
    log_column = np.log10(np.clip(column, *_FITTED_COLUMNS))
    return np.asarray(0.5 * 10 ** np.polynomial.polynomial.polyval(log_column, _SPECTRA[spectrum]) + floor)


def cosmic_rays_behind(surface_density: Floats, spectrum: str, floor: float = 0) -> Floats:
    return _rate(surface_density / _GRAMS_PER_MOLECULE, spectrum, floor)


def _jeans(density: Floats, kelvin: Floats, mu: Any) -> Floats:
    return np.asarray(np.sqrt(BOLTZMANN / (math.pi * GRAVITY * HYDROGEN_MASS) * kelvin * density / mu))


def is_shielded(ionization_rate: Any) -> bool:
    if isinstance(ionization_rate, str) and ionization_rate != "shielded":
        raise ValueError(
            f'ionization_rate={ionization_rate!r} is not understood. The only law is "shielded".'
        )
    return isinstance(ionization_rate, str)


def shielded_rate(density: Floats, kelvin: Floats) -> Floats:
    return cosmic_rays_behind(_jeans(positive(density), positive(kelvin), _MU), "low", POTASSIUM_40)


def shielded_cells(density: Any, temperature: Any, model: Model, registry: Any) -> Floats:
    rho = mass_density(density, model, registry)
    kelvin = measure(temperature, "temperature", TEMPERATURE, registry=registry).converted()
    common_shape(density=rho, temperature=kelvin)
    return shielded_rate(rho, kelvin)


def cosmic_ray_rate(
    column: Any, spectrum: Literal["low", "high"] = "low", floor: Any = POTASSIUM_40
) -> unyt.unyt_array:
    """The ionization rate behind a column of gas (Padovani et al. 2018), per hydrogen nucleus.

    That is half the rate per H₂ which the paper gives.

    Parameters
    ----------
    column : quantity
        N(H₂), or a surface density Σ = 2.8 m_H N(H₂); its unit tells which. Outside the fit's range,
        1e19 to 1e27 cm⁻², the nearer end is taken.
    spectrum : "low" or "high"
        The paper's spectra of interstellar protons: Voyager's, or that of diffuse clouds.
    floor : float or quantity
        Added for radioactivity. The default is that of ⁴⁰K; young ²⁶Al gives 3.7e-19/s.

    Examples
    --------
    >>> print(f"{cosmic_ray_rate((1e23, 'cm**-2')):.2e}")
    9.63e-18 1/s
    """
    if not isinstance(spectrum, str) or spectrum not in _SPECTRA:
        raise ValueError(f'spectrum must be "low" or "high"; got {spectrum!r}.')
    least = scalar(floor, "floor", RATE, least=0, most=LARGEST_IONIZATION_RATE)
    found = measure(column, "column", COLUMN, SURFACE_DENSITY, registry=registry_of(column))
    size = not_negative(
        found.converted(), "column", "Pass the column itself, not its logarithm or a difference."
    )
    warn_of_nan(size, "A column must be finite and not negative.")
    molecules = size if found.kind == COLUMN else size / _GRAMS_PER_MOLECULE
    return with_unit(_rate(molecules, spectrum, least), "1/s", registry_of(column))


def jeans_column(density: Any, temperature: Any, mu: Any = _MU) -> unyt.unyt_array:
    r"""The surface density over a parcel of collapsing gas, estimated locally (Nakano et al. 2002).

    .. math:: \Sigma = (kT\rho/\pi G \mu m_H)^{1/2}

    `density` is a mass density, or n_H at 1.4 m_H each. A bare `temperature` is in kelvin.

    Examples
    --------
    >>> print(f"{jeans_column((1e-13, 'g/cm**3'), 10):.1f}")
    13.1 g/cm**2
    """
    registry = registry_of(density, temperature)
    rho = mass_density(density, DEFAULT_MODEL, registry)
    kelvin = positive(measure(temperature, "temperature", TEMPERATURE, registry=registry).converted())
    weight = measure(mu, "mu", NUMBER).converted()
    weight = positive(weight) if weight.ndim else np.asarray(scalar(weight, "mu", NUMBER, above=0))
    common_shape(density=rho, temperature=kelvin, mu=weight)
    column = _jeans(rho, kelvin, weight)
    warn_of_nan(column, "Density, temperature and mu must be positive and finite.")
    return with_unit(column, "g/cm**2", registry)
