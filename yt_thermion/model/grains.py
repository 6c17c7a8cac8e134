"""The grain size distribution."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from yt_thermion.errors import ArgumentValueError, hint
from yt_thermion.model.checks import bin_count, frozen
from yt_thermion.model.conventions import AlreadyWarned
from yt_thermion.model.keywords import GRAIN_MATERIAL, POWER_LAW, RADIUS_RANGE, checked
from yt_thermion.model.parameters import Parameters
from yt_thermion.quantities import LENGTH, NUMBER, measure


@dataclass(frozen=True, eq=False, repr=False)
class Grains(Parameters):
    r"""A grain size distribution, as bins of spheres that each have one radius.

    The number density of grains in bin :math:`k` is

    .. math:: n_k = \frac{f_k \rho_d}{\frac{4}{3} \pi a_k^3 \rho_s},

    where :math:`f_k` is the bin's mass fraction, :math:`a_k` its radius without the mantle,
    :math:`\rho_d` the dust's mass density and :math:`\rho_s` the `bulk_density`.

    It is frozen, hashable and picklable, and its ``len`` is the number of bins. Two distributions are
    equal if their four arguments are, whether or not `power_law` made them.

    Parameters
    ----------
    radii : quantity
        Each bin's radius without its mantle, from 0.1 nm to 1 km. There may be up to 10,000 bins.
    mass_fractions : sequence of float
        Each bin's share of the dust mass. They are scaled to sum to one.
    bulk_density : quantity, default (2.9, "g/cm**3")
        The density of the grains' material. The default is from section 3.4 of Marchand et al. 2022.
    mantle : quantity, default (0, "nm")
        The thickness of ice, which adds to every radius but not to the mass.

    Raises
    ------
    ValueError
        If a value is out of range or has the wrong unit, or if the two lists differ in length.
    TypeError
        If an argument does not hold real numbers.

    See Also
    --------
    Grains.power_law, Growth, Model

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

    Examples
    --------
    >>> Grains(radii=([0.1, 10], "um"), mass_fractions=[3, 1]).mass_fractions
    array([0.75, 0.25])
    """

    radii: Any
    mass_fractions: Any
    bulk_density: Any = (2.9, "g/cm**3")
    mantle: Any = (0, "nm")
    # `power_law` records its arguments here, on the instance. They describe it, and affect no result.
    _law: ClassVar[dict[str, Any] | None] = None

    def __post_init__(self) -> None:
        radii = np.atleast_1d(measure(self.radii, "radii", LENGTH).converted())
        bin_count(radii.size, "radii", subject="The number of radii")
        inside = (radii > RADIUS_RANGE[0]) & (radii < RADIUS_RANGE[1])
        if radii.ndim != 1 or not inside.all():
            raise ArgumentValueError("radii must be a flat list of lengths from 0.1 nm to 1 km.", "radii")
        fractions = np.atleast_1d(measure(self.mass_fractions, "mass_fractions", NUMBER).converted())
        if fractions.shape != radii.shape:
            raise ArgumentValueError(
                f"mass_fractions must have one value for each of the {radii.size} radii; got shape "
                f"{fractions.shape}.",
                "mass_fractions",
            )
        total = math.fsum(fractions) if np.isfinite(fractions).all() else math.nan
        if not (total > 0 and (fractions >= 0).all()):
            raise ArgumentValueError(
                "mass_fractions must be finite, not negative, and not all zero.", "mass_fractions"
            )
        # Fractions that are scaled already are left alone, so that a copy equals its original.
        if abs(total - 1) > 1e-14:
            fractions /= total
        sizes = {"radii": frozen(radii, "cm"), "mass_fractions": frozen(fractions)}
        self._store(sizes | checked(GRAIN_MATERIAL, vars(self)))

    @classmethod
    def power_law(
        cls,
        a_min: Any = (5, "nm"),
        a_max: Any = (250, "nm"),
        slope: float = -3.5,
        bins: int = 26,
        bulk_density: Any = (2.9, "g/cm**3"),
        mantle: Any = (0, "nm"),
    ) -> "Grains":
        r"""Make the distribution :math:`dn/da \propto a^\mathrm{slope}`, where :math:`a` is the radius.

        The defaults are the distribution of Mathis et al. 1977, as in section 3.4 of Marchand et al. 2022.
        The bins' edges are evenly spaced in log radius. A bin's radius is the geometric mean of its
        edges, and its mass is the exact integral over it. A model's file stores these arguments instead
        of the bins.

        Parameters
        ----------
        a_min, a_max : quantity, default (5, "nm") and (250, "nm")
            The lower edge of the first bin and the upper edge of the last, from 0.1 nm to 1 km.
        slope : float, default -3.5
            The exponent, which is minus the :math:`q` of :math:`a^{-q}`.
        bins : int, default 26
            The number of bins, from 1 to 10,000.
        bulk_density, mantle : quantity, default (2.9, "g/cm**3") and (0, "nm")
            As in `Grains`.

        Returns
        -------
        Grains

        Raises
        ------
        ValueError
            If a value is out of range or has the wrong unit, or if `a_max` is not above `a_min`.

        Warns
        -----
        AssumptionWarning
            If `slope` is positive, since it is then probably :math:`q`.

        References
        ----------
        Mathis, Rumpl & Nordsieck 1977, ApJ 217, 425.

        Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

        Examples
        --------
        >>> Grains.power_law((1, "um"), (1, "mm"), slope=-4, bins=3).mass_fractions.round(3)
        array([0.333, 0.333, 0.333])
        """
        law = checked(POWER_LAW, {"a_min": a_min, "a_max": a_max, "slope": slope, "bins": bins})
        smallest, largest, slope = float(law["a_min"]), float(law["a_max"]), float(law["slope"])
        if largest <= smallest:
            listed = "list radii and mass_fractions"
            advice = hint("use Grains(radii, mass_fractions)", f"{listed} in a --model file", listed)
            raise ArgumentValueError(
                f"a_max ({largest:g} cm) must be above a_min ({smallest:g} cm). For one size, {advice}.",
                "a_max",
                "a_min",
            )
        log_edges = np.linspace(math.log(smallest), math.log(largest), bins + 1)
        log_radii = (log_edges[:-1] + log_edges[1:]) / 2
        # All bins are equally wide in log a, so each integral is the same multiple of a^(slope + 4).
        log_masses = (slope + 4) * log_radii
        grains = cls((np.exp(log_radii), "cm"), np.exp(log_masses - log_masses.max()), bulk_density, mantle)
        vars(grains).update(_law=law | {"a_min": (smallest, "cm"), "a_max": (largest, "cm"), "slope": slope})
        return grains

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | ({"power_law": dict(self._law)} if self._law else {})

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        vars(self).update(_law=arguments.pop("power_law", None))
        if law := law_of(self):
            # The last bit of the bins depends on the CPU. Compute them again, as a model's file does, so
            # that they equal those of the same power law made on this machine.
            here = Grains.power_law(**law)
            arguments |= {"radii": here.radii, "mass_fractions": here.mass_fractions}
        super().__setstate__(arguments)

    def _file_arguments(self) -> dict[str, Any]:
        if self._law:
            return self._law | {name: self._arguments[name] for name in GRAIN_MATERIAL}
        return super()._file_arguments()

    def __len__(self) -> int:
        """The number of bins."""
        return len(self.radii)

    def __repr__(self) -> str:
        microns = self.radii.d * 1e4
        sizes = (
            f"1 bin of {microns[0]:.3g}"
            if len(self) == 1
            else f"{len(self)} bins from {microns.min():.3g} to {microns.max():.3g}"
        )
        return f"<Grains: {sizes} µm, {self.bulk_density.d:g} g/cm³, mantle {self.mantle.d * 1e7:g} nm>"


def law_of(grains: Grains) -> dict[str, Any] | None:
    """Return the a_min, a_max, slope and bins that `power_law` was given, or None for other grains."""
    return grains._law and grains._law | {"slope": AlreadyWarned(grains._law["slope"])}
