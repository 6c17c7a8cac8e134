"""X-rays and ultraviolet light behind a column of gas."""

import math
from typing import Any, NamedTuple

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.constants import ASTRONOMICAL_UNIT, HYDROGEN_MASS
from yt_thermion.engine.lanes import equation
from yt_thermion.model.checks import plasma_kev
from yt_thermion.model.donors import DONORS
from yt_thermion.model.keywords import DEPTH, DISTANCE, LUMINOSITY, UV_FIELD
from yt_thermion.physics.arguments import registry_of
from yt_thermion.physics.bad_cells import common_shape, not_negative, positive, warn_of_nan
from yt_thermion.quantities import (
    COLUMN,
    NUMBER,
    SURFACE_DENSITY,
    Kind,
    is_of_kind,
    measure,
    scalar,
    with_unit,
)

_EXTINCTION = NUMBER._replace(description="a pure number of magnitudes", example="1")

_GRAMS_PER_HYDROGEN = 1.4 * HYDROGEN_MASS
INTERSTELLAR_EXTINCTION = 1 / (1.87e21 * _GRAMS_PER_HYDROGEN)  # A_V per g/cm²
_CARBON, _SULPHUR, _SILICON = DONORS.values()
_CARBON_SHIELDING = 1.4e-22  # the cross section of H₂'s lines, in cm² per hydrogen nucleus (Gong et al. 2017)


class _Attenuated(NamedTuple):
    """One term of the X-ray fit: rate × exp(-(N_H/column)^exponent), per H₂, at 1 au from 1e29 erg/s."""

    rate: float
    column: float
    exponent: float


# Direct and scattered photons, by the plasma's kT in keV: Bai & Goodman 2009's fit to Igea & Glassgold 1999,
# with the coefficients of Bai's code.
XRAY_FITS = {
    3: (_Attenuated(6e-12, 1.5e21, 0.4), _Attenuated(1e-15, 7e23, 0.65)),
    5: (_Attenuated(4e-12, 3e21, 0.5), _Attenuated(3e-15, 1e24, 0.7)),
}


@equation
def xrays_behind(
    luminosity: float | Floats, distance: Floats, surface_density: Floats, fits: tuple[_Attenuated, ...]
) -> Any:
    """The ionization rate per hydrogen nucleus by direct and scattered X-rays (Bai & Goodman 2009)."""
    hydrogen = surface_density / _GRAMS_PER_HYDROGEN
    direct, scattered = fits
    at_one_au = direct.rate * np.exp(-((hydrogen / direct.column) ** direct.exponent))
    at_one_au = at_one_au + scattered.rate * np.exp(-((hydrogen / scattered.column) ** scattered.exponent))
    return 0.5 * (luminosity / 1e29) * (distance / ASTRONOMICAL_UNIT) ** -2.2 * at_one_au


@equation
def photoionization_behind(
    uv_field: float | Floats, surface_density: Floats, extinction: Floats, depth: float
) -> tuple[Floats, Floats, Floats]:
    """The photoionization rates of C, S and Si (Heays, Bosman & van Dishoeck 2017)."""
    flux = uv_field * np.exp(-((surface_density / depth) ** 4))
    y = surface_density * (_CARBON_SHIELDING / _GRAMS_PER_HYDROGEN)
    return (
        flux * _CARBON.unshielded_rate * np.exp(-_CARBON.shielding * extinction) * np.exp(-y) / (1 + y),
        flux * _SULPHUR.unshielded_rate * np.exp(-_SULPHUR.shielding * extinction),
        flux * _SILICON.unshielded_rate * np.exp(-_SILICON.shielding * extinction),
    )


def _non_negative_input(value: Any, name: str, kind: Kind, registry: Any) -> Floats:
    found = measure(value, name, kind, registry=registry).converted()
    return not_negative(found, name, f"Pass the {name} itself, not its logarithm or a difference.")


def _surface_density(column: Any, registry: Any) -> Floats:
    if is_of_kind(column, "column", COLUMN, registry):
        raise ValueError(
            "column is a number per area, which could be N_H or N(H₂). Pass the surface density, "
            f"1.4 m_H N_H, as {SURFACE_DENSITY.example_for('column')}."
        )
    return _non_negative_input(column, "column", SURFACE_DENSITY, registry)


def xray_rate(luminosity: Any, distance: Any, column: Any, energy: Any = (3, "keV")) -> unyt.unyt_array:
    r"""Give the ionization rate by a star's X-rays through one face of a disk, per hydrogen nucleus.

    It is the fit of Bai & Goodman 2009 to Igea & Glassgold 1999, halved from their rate per H₂:

    .. math::

        \zeta_X = \frac12 \frac{L_X}{10^{29}\,\mathrm{erg/s}} \left(\frac{d}{\mathrm{au}}\right)^{-2.2}
        \left[\zeta_1 e^{-(N_H/N_1)^\alpha} + \zeta_2 e^{-(N_H/N_2)^\beta}\right]

    Here :math:`L_X` is the luminosity, :math:`d` the distance and :math:`N_H` the column of hydrogen nuclei.
    The fit's constants :math:`\zeta_1, N_1, \alpha` are for direct photons and :math:`\zeta_2, N_2, \beta`
    for scattered ones; the manual lists them. Add the rates through a disk's two faces. The gas between the
    star and the cell absorbs nothing here, so the rate is too high for an embedded star.

    Parameters
    ----------
    luminosity : quantity
        The star's X-ray luminosity.
    distance : quantity
        The distance from the star.
    column : quantity
        The surface density Σ between the cell and that face, with N_H = Σ/(1.4 m_H).
    energy : quantity, default 3 keV
        The kT of the star's plasma: 3 or 5 keV.

    Returns
    -------
    unyt_array
        ζ in 1/s, in the inputs' common shape.

    Raises
    ------
    ValueError
        If an input has the wrong unit or none, or is negative throughout. A number column is refused,
        since it could mean N_H or N(H₂).

    Warns
    -----
    InvalidCellWarning
        If some values are negative or not finite, or a distance is zero. They give NaN.

    References
    ----------
    Bai & Goodman 2009, ApJ 701, 737.

    Igea & Glassgold 1999, ApJ 518, 848.

    Examples
    --------
    >>> print(f"{xray_rate((1e30, 'erg/s'), (1, 'au'), (1, 'g/cm**2')):.2e}")
    4.48e-15 1/s
    """
    kev, registry = plasma_kev(energy, "energy"), registry_of(luminosity, distance, column)
    power = _non_negative_input(luminosity, "luminosity", LUMINOSITY, registry)
    radius = positive(_non_negative_input(distance, "distance", DISTANCE, registry))
    surface_density = _surface_density(column, registry)
    common_shape(luminosity=power, distance=radius, column=surface_density)
    with np.errstate(over="ignore", under="ignore"):
        rate = np.asarray(xrays_behind(power, radius, surface_density, XRAY_FITS[kev]))
    warn_of_nan(
        rate, "The distance must be positive, the luminosity and column not negative, and all finite."
    )
    return with_unit(rate, "1/s", registry)


def photoionization(
    uv_field: Any, column: Any, extinction: Any = None, depth: Any = (0.03, "g/cm**2")
) -> dict[str, unyt.unyt_array]:
    r"""Give the rates at which ultraviolet light ionizes an atom of C, S and Si.

    .. math:: \Gamma = \chi\, \Gamma_0\, e^{-\gamma A_V} e^{-(\Sigma/\mathrm{depth})^4}

    Here :math:`\chi` is the ultraviolet field, :math:`A_V` the visual extinction and :math:`\Sigma` the
    surface density. Each atom's unshielded rate :math:`\Gamma_0` and dust shielding factor :math:`\gamma` are
    those of Heays et al. 2017. H₂ also shields carbon, by :math:`e^{-y}/(1 + y)`, where
    :math:`y = 1.4 \times 10^{-22} N_H` and :math:`N_H` is the column of hydrogen nuclei in cm⁻².

    Parameters
    ----------
    uv_field : float or array
        χ, the unshielded ultraviolet field in units of Draine's, which is 1.7 times Habing's.
    column : quantity
        The surface density Σ towards the source, with N_H = Σ/(1.4 m_H).
    extinction : float or array, optional
        A_V in magnitudes. By default it is N_H/1.87e21, as for interstellar dust.
    depth : quantity or None, default 0.03 g/cm²
        The column at which the ultraviolet is cut off, even if there is too little dust to absorb it. This
        is a choice: disk simulations take 0.01 to 0.1 g/cm². None turns the cutoff off.

    Returns
    -------
    dict of unyt_array
        Γ in 1/s for "C", "S" and "Si". Pass it as the `photoionization` of `equilibrium` or `resistivities`.

    Raises
    ------
    ValueError
        If an input has the wrong unit or none, or is negative throughout. A number column is refused,
        since it could mean N_H or N(H₂).

    Warns
    -----
    InvalidCellWarning
        If some values are negative or not finite. They give NaN.

    References
    ----------
    Heays, Bosman & van Dishoeck 2017, A&A 602, A105.

    Gong, Ostriker & Wolfire 2017, ApJ 843, 38, for the shielding of carbon.

    Perez-Becker & Chiang 2011, ApJ 735, 8, for the cutoff.

    Examples
    --------
    >>> rates = photoionization(1, (1e-3, "g/cm**2"))
    >>> print(list(rates), f"{rates['C']:.2e}")
    ['C', 'S', 'Si'] 1.32e-10 1/s
    """
    registry = registry_of(column, uv_field, extinction, depth)
    cutoff = math.inf if depth is None else scalar(depth, "depth", DEPTH, above=0, registry=registry)
    field, surface_density = (
        _non_negative_input(uv_field, "uv_field", UV_FIELD, registry),
        _surface_density(column, registry),
    )
    if extinction is None:
        magnitudes = surface_density * INTERSTELLAR_EXTINCTION
    else:
        magnitudes = _non_negative_input(extinction, "extinction", _EXTINCTION, registry)
    common_shape(uv_field=field, column=surface_density, extinction=magnitudes)
    with np.errstate(over="ignore", under="ignore"):
        rates = dict(
            zip(DONORS, photoionization_behind(field, surface_density, magnitudes, cutoff), strict=True)
        )
    warn_of_nan(
        np.asarray(rates["C"]), "The uv_field, column and extinction must be finite and not negative."
    )
    return {name: with_unit(rate, "1/s", registry) for name, rate in rates.items()}
