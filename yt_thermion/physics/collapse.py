"""The paper's prescriptions for a collapsing core."""

from typing import Any

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.model import Model
from yt_thermion.physics.arguments import hydrogen_density, model_or_default, registry_of
from yt_thermion.physics.bad_cells import positive, warn_of_nan
from yt_thermion.quantities import with_unit


def barotropic_kelvin(n: Floats) -> Any:
    # The paper prints the last exponent with the wrong sign.
    return 10 * np.sqrt(1 + (n / 1e11) ** 0.8) * (1 + n / 1e16) ** -0.3 * (1 + n / 1e21) ** (1.7 / 3)


def critical_gauss(n: Floats) -> Any:
    return 1.43e-7 * np.sqrt(n)


def _along_track(law: Any, unit: str, density: Any, model: Model | None) -> unyt.unyt_array:
    values, scale = hydrogen_density(density, model_or_default(model))
    with np.errstate(all="ignore"):
        n = positive(np.multiply(values, scale, dtype=np.float64))
    warn_of_nan(n, "Density must be positive and finite.")
    return with_unit(law(n), unit, registry_of(density))


def barotropic_temperature(density: Any, model: Model | None = None) -> unyt.unyt_array:
    r"""The temperature along a protostellar collapse (Marchand et al. 2016, 2022).

    .. math::

        T = 10\,\mathrm{K}\,\left[1 + (n_H/10^{11})^{0.8}\right]^{1/2}
            (1 + n_H/10^{16})^{-0.3} (1 + n_H/10^{21})^{1.7/3}

    `density` is n_H (in cm⁻³ above) or a mass density, which the model's
    ``mass_per_hydrogen`` turns into n_H.

    Examples
    --------
    >>> round(float(barotropic_temperature((1e20, "cm**-3"))), -1)
    2650.0
    """
    return _along_track(barotropic_kelvin, "K", density, model)


def critical_magnetic_field(density: Any, model: Model | None = None) -> unyt.unyt_array:
    r"""The critical field of a spherical cloud, :math:`1.43\times10^{-7}\,\mathrm{G}\,\sqrt{n_H}`.

    The paper takes it from Li, Krasnopolsky & Shang 2011. Above n_H = 1e12 cm⁻³ it is stronger
    than non-ideal simulations find. The arguments are those of `barotropic_temperature`.

    Examples
    --------
    >>> round(float(critical_magnetic_field((1e4, "cm**-3")).to("uG")), 1)
    14.3
    """
    return _along_track(critical_gauss, "G", density, model)
