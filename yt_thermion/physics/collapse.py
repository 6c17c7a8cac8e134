"""The paper's prescriptions for a collapsing core."""

from typing import Any

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.model import Model, model_or_default
from yt_thermion.physics.arguments import hydrogen_density, registry_of
from yt_thermion.physics.bad_cells import positive, warn_of_nan
from yt_thermion.quantities import with_unit


def barotropic_kelvin(n: Floats) -> Any:
    # Eq. 42 of Marchand et al. 2022, which misprints the last exponent as −1.7/3.
    return 10 * np.sqrt(1 + (n / 1e11) ** 0.8) * (1 + n / 1e16) ** -0.3 * (1 + n / 1e21) ** (1.7 / 3)


def critical_gauss(n: Floats) -> Any:
    return 1.43e-7 * np.sqrt(n)  # Eq. 43 of Marchand et al. 2022


def _of_density(law: Any, unit: str, density: Any, model: Model | None) -> unyt.unyt_array:
    values, scale = hydrogen_density(density, model_or_default(model))
    with np.errstate(all="ignore"):
        n = positive(np.multiply(values, scale, dtype=np.float64))
    warn_of_nan(n, "Density must be positive and finite.")
    return with_unit(law(n), unit, registry_of(density))


def barotropic_temperature(density: Any, model: Model | None = None) -> unyt.unyt_array:
    r"""Give the temperature at a density along a protostellar collapse.

    .. math::

        T = 10\,\mathrm{K}\,\left[1 + (n_H/10^{11})^{0.8}\right]^{1/2}
            (1 + n_H/10^{16})^{-0.3} (1 + n_H/10^{21})^{1.7/3}

    Here :math:`n_H` is the number density of hydrogen nuclei in cm⁻³. This is Eq. 42 of Marchand et al. 2022,
    which misprints the last exponent as −1.7/3: the temperatures that their Sect. 3.4 quotes need +1.7/3.

    Parameters
    ----------
    density : quantity
        n_H or the mass density; its unit tells which.
    model : Model, optional
        Its ``mass_per_hydrogen`` turns a mass density into n_H.

    Returns
    -------
    unyt_array
        The temperature in K.

    Raises
    ------
    ValueError
        If `density` has the wrong unit or none.

    Warns
    -----
    InvalidCellWarning
        If a density is not positive and finite. It gives NaN.

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27, Eq. 42.

    Marchand, Masson, Chabrier et al. 2016, A&A 592, A18.

    Examples
    --------
    >>> round(float(barotropic_temperature((1e20, "cm**-3"))), -1)
    2650.0
    """
    return _of_density(barotropic_kelvin, "K", density, model)


def critical_magnetic_field(density: Any, model: Model | None = None) -> unyt.unyt_array:
    r"""Give the critical magnetic field of a spherical cloud.

    .. math:: B = 1.43\times10^{-7}\,\mathrm{G}\,\sqrt{n_H}

    Here :math:`n_H` is the number density of hydrogen nuclei in cm⁻³. Above 1e12 cm⁻³ this field is stronger
    than non-ideal simulations find.

    Parameters
    ----------
    density, model
        As in `barotropic_temperature`.

    Returns
    -------
    unyt_array
        The field's strength in G.

    Raises
    ------
    ValueError
        If `density` has the wrong unit or none.

    Warns
    -----
    InvalidCellWarning
        If a density is not positive and finite. It gives NaN.

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27, Eq. 43, after Li, Krasnopolsky & Shang 2011.

    Examples
    --------
    >>> round(float(critical_magnetic_field((1e4, "cm**-3")).to("uG")), 1)
    14.3
    """
    return _of_density(critical_gauss, "G", density, model)
