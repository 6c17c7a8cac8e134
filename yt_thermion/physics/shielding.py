"""Cosmic rays behind a column of gas."""

import math
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, GRAVITY, HYDROGEN_MASS, MOLECULAR_MU
from yt_thermion.engine.elementary import polynomial
from yt_thermion.engine.lanes import equation
from yt_thermion.errors import keyword
from yt_thermion.limits import LARGEST_IONIZATION_RATE
from yt_thermion.model import Model
from yt_thermion.model.irradiation import POTASSIUM_40
from yt_thermion.model.model import DEFAULT_MODEL
from yt_thermion.physics.arguments import registry_of
from yt_thermion.physics.bad_cells import common_shape, mass_density, not_negative, positive, warn_of_nan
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
_LEAST_COLUMN, _MIDDLE_DECADE, _GREATEST_COLUMN = 1e19, 23, 1e27  # the fit's range
STOPPING_COLUMN = 96.0  # g/cm² (Umebayashi & Nakano 1981)
_GRAMS_PER_MOLECULE = 2.8 * HYDROGEN_MASS


def _recentred(terms: tuple[float, ...]) -> tuple[float, ...]:
    """The same polynomial in log₁₀ N − 23, highest power first. As printed, it loses seven digits."""
    exact = list(enumerate(map(Fraction, terms)))
    return tuple(
        float(sum(term * math.comb(n, power) * _MIDDLE_DECADE ** (n - power) for n, term in exact[power:]))
        for power in reversed(range(len(terms)))
    )


_FITS = {name: _recentred(terms) for name, terms in _SPECTRA.items()}


class CosmicRays(NamedTuple):
    """The fit for one spectrum or, if `fit` is empty, a rate that falls exponentially with the column."""

    fit: tuple[float, ...] = ()
    unshielded_rate: float = 0.0


def cosmic_rays_of(choice: Any) -> CosmicRays:
    """`choice` is the `cosmic_rays` of an `Irradiation`."""
    if isinstance(choice, str):
        return CosmicRays(_FITS[choice])
    return CosmicRays(unshielded_rate=0.0 if choice is None else float(choice))


_LOW_SPECTRUM = cosmic_rays_of("low")


@equation
def _fitted_rate(molecules: Floats, fit: tuple[float, ...]) -> Any:
    """The rate of Padovani et al. 2018 behind a column of H₂, per hydrogen nucleus."""
    decades = np.log10(np.minimum(np.maximum(molecules, _LEAST_COLUMN), _GREATEST_COLUMN))
    return 0.5 * 10.0 ** polynomial(decades - _MIDDLE_DECADE, fit)


@equation
def cosmic_rays_behind(surface_density: Floats, rays: CosmicRays) -> Any:
    if len(rays.fit):
        return _fitted_rate(surface_density / _GRAMS_PER_MOLECULE, rays.fit)
    return rays.unshielded_rate * np.exp(-surface_density / STOPPING_COLUMN)


@equation
def _jeans_column(density: Floats, kelvin: Floats, mu: Any) -> Any:
    """The surface density above collapsing gas (Nakano et al. 2002)."""
    return np.sqrt(BOLTZMANN / (math.pi * GRAVITY * HYDROGEN_MASS) * kelvin * density / mu)


def is_shielded(ionization_rate: Any) -> bool:
    if isinstance(ionization_rate, str) and ionization_rate != "shielded":
        raise ValueError(
            f'{keyword("ionization_rate", ionization_rate)} is not understood. The only law is "shielded".'
        )
    return isinstance(ionization_rate, str)


@equation
def rate_in_collapse(density: Floats, temperature: Floats) -> Any:
    surface_density = _jeans_column(positive(density), positive(temperature), MOLECULAR_MU)
    return cosmic_rays_behind(surface_density, _LOW_SPECTRUM) + POTASSIUM_40


def shielded_cells(density: Any, temperature: Any, model: Model, registry: Any) -> Floats:
    rho = mass_density(density, model, registry)
    kelvin = measure(temperature, "temperature", TEMPERATURE, registry=registry).converted()
    common_shape(density=rho, temperature=kelvin)
    return np.asarray(rate_in_collapse(rho, kelvin))


def cosmic_ray_rate(
    column: Any, spectrum: Literal["low", "high"] = "low", floor: Any = POTASSIUM_40
) -> unyt.unyt_array:
    """Give the cosmic-ray ionization rate behind a column of gas, per hydrogen nucleus.

    It is half of the rate per H₂ that Padovani et al. 2018 fit with a polynomial in log N(H₂), plus a floor.

    Parameters
    ----------
    column : quantity
        N(H₂), or the surface density Σ = 2.8 m_H N(H₂); its unit tells which. Outside the fit's range,
        1e19 to 1e27 cm⁻², the nearer end is taken.
    spectrum : {"low", "high"}, default "low"
        The spectrum of interstellar protons: that measured by Voyager, or that which diffuse clouds need.
    floor : float or quantity, default 5.5e-23/s
        A rate that is added for radioactivity. The default is that of ⁴⁰K; young ²⁶Al gives 3.7e-19/s.

    Returns
    -------
    unyt_array
        ζ in 1/s, in the shape of `column`.

    Raises
    ------
    ValueError
        If `column` has the wrong unit or none, or is negative throughout, or if `spectrum` is unknown.

    Warns
    -----
    InvalidCellWarning
        If some columns are negative or not finite. They give NaN.

    References
    ----------
    Padovani, Ivlev, Galli & Caselli 2018, A&A 614, A111.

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
    return with_unit(np.asarray(_fitted_rate(molecules, _FITS[spectrum]) + least), "1/s", registry_of(column))


def jeans_column(density: Any, temperature: Any, mu: Any = MOLECULAR_MU) -> unyt.unyt_array:
    r"""Estimate the surface density above a parcel of collapsing gas from its own Jeans length.

    .. math:: \Sigma = (kT\rho/\pi G \mu m_H)^{1/2}

    Here :math:`\rho` is the mass density, :math:`T` the temperature, :math:`\mu` the mean molecular weight,
    :math:`m_H` the hydrogen atom's mass, and :math:`k` and :math:`G` are Boltzmann's and Newton's constants.

    Parameters
    ----------
    density : quantity
        The mass density, or n_H, for which each hydrogen nucleus stands for 1.4 m_H of gas.
    temperature : quantity or array
        A bare number is in kelvin.
    mu : float or array, default 2.31
        The mean molecular weight.

    Returns
    -------
    unyt_array
        Σ in g/cm², in the inputs' common shape. It is a `column` for `cosmic_ray_rate`.

    Raises
    ------
    ValueError
        If an input has the wrong unit, or the shapes do not broadcast.

    Warns
    -----
    InvalidCellWarning
        If some values are not positive and finite. They give NaN.

    References
    ----------
    Nakano, Nishi & Umebayashi 2002, ApJ 573, 199.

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
    column = np.asarray(_jeans_column(rho, kelvin, weight))
    warn_of_nan(column, "Density, temperature and mu must be positive and finite.")
    return with_unit(column, "g/cm**2", registry)
