"""The grain size distribution."""

import math
import numbers
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from yt_thermion.errors import ArgumentValueError, hint
from yt_thermion.limits import MOST_BINS
from yt_thermion.model.conventions import Confirmed, check_convention
from yt_thermion.model.parameters import Parameters, frozen
from yt_thermion.quantities import LENGTH, MASS_DENSITY, NUMBER, measure, scalar

_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-8, 1e5  # cm: an atom, and a kilometre

_BULK_DENSITY = MASS_DENSITY._replace(example='(2.9, "g/cm**3")')
_SLOPE = NUMBER._replace(example="-3.5")


def _check_bin_count(count: Any, subject: str, name: str) -> None:
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or not 1 <= int(count) <= MOST_BINS:
        raise ArgumentValueError(
            f"{subject} must be a whole number from 1 to {MOST_BINS:,}; got {count!r}.", name
        )


def _list_the_bins() -> str:
    keys = "list radii and mass_fractions"
    return hint("use Grains(radii, mass_fractions)", f"{keys} in a --model file", keys)


@dataclass(frozen=True, eq=False, repr=False)
class Grains(Parameters):
    """A grain size distribution: spheres in bins, each of one radius.

    Parameters
    ----------
    radii : quantity
        Each bin's radius without its mantle, from 0.1 nm to 1 km. At most 10,000 bins.
    mass_fractions : sequence of float
        Each bin's share of the dust mass. They are scaled to sum to one.
    bulk_density : quantity
        The density of the grains' material.
    mantle : quantity
        The thickness of ice, which adds to every radius but not to the mass.

    Examples
    --------
    >>> Grains(radii=([0.1, 10], "um"), mass_fractions=[3, 1]).mass_fractions
    array([0.75, 0.25])
    """

    radii: Any
    mass_fractions: Any
    bulk_density: Any = (2.9, "g/cm**3")
    mantle: Any = (0, "nm")
    _law: ClassVar[dict[str, Any] | None] = None  # a power law's own arguments, which its instance holds

    def __post_init__(self) -> None:
        radii = np.atleast_1d(measure(self.radii, "radii", LENGTH).converted())
        _check_bin_count(radii.size, "The number of radii", "radii")
        # The margin lets a limit pass when it is given in another unit.
        inside = (radii > 0.999 * _SMALLEST_RADIUS) & (radii < 1.001 * _LARGEST_RADIUS)
        if radii.ndim != 1 or not inside.all():
            raise ArgumentValueError("radii must be a flat list of lengths from 0.1 nm to 1 km.", "radii")
        shares = np.atleast_1d(measure(self.mass_fractions, "mass_fractions", NUMBER).converted())
        if shares.shape != radii.shape:
            raise ArgumentValueError(
                f"mass_fractions must have one value for each of the {radii.size} radii; got shape "
                f"{shares.shape}.",
                "mass_fractions",
            )
        total = math.fsum(shares) if np.isfinite(shares).all() else math.nan
        if not (total > 0 and (shares >= 0).all()):
            raise ArgumentValueError(
                "mass_fractions must be finite, not negative, and not all zero.", "mass_fractions"
            )
        # Scaling only once keeps a copy equal to its original.
        if abs(total - 1) > 1e-14:
            shares /= total
        density = scalar(self.bulk_density, "bulk_density", _BULK_DENSITY, least=1e-9, most=1e3)
        self._settle(
            radii=frozen(radii, "cm"),
            mass_fractions=frozen(shares),
            bulk_density=frozen(density, "g/cm**3"),
            mantle=frozen(scalar(self.mantle, "mantle", LENGTH, least=0, most=_LARGEST_RADIUS), "cm"),
        )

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
        r"""The distribution :math:`dn/da \propto a^\mathrm{slope}`; by default that of Mathis et al. 1977.

        Bin edges are log-spaced from `a_min` to `a_max`. A bin's radius is the geometric mean
        of its edges, and its mass is the exact integral over it. A model's file holds these arguments,
        and not the arrays. The slope is minus the q of :math:`a^{-q}`, so a positive one warns.

        Examples
        --------
        >>> Grains.power_law((1, "um"), (1, "mm"), slope=-4, bins=3).mass_fractions.round(3)
        array([0.333, 0.333, 0.333])
        """
        _check_bin_count(bins, "bins", "bins")
        smallest = scalar(a_min, "a_min", LENGTH, least=0.999 * _SMALLEST_RADIUS)
        largest = scalar(a_max, "a_max", LENGTH, most=1.001 * _LARGEST_RADIUS)
        if largest <= smallest:
            raise ArgumentValueError(
                f"a_max ({largest:g} cm) must be above a_min ({smallest:g} cm). "
                f"For one size, {_list_the_bins()}.",
                "a_max",
                "a_min",
            )
        log_edges = np.linspace(math.log(smallest), math.log(largest), bins + 1)
        log_radii = (log_edges[:-1] + log_edges[1:]) / 2
        # All bins are equally wide in log a, so each integral is the same multiple of a^(slope + 4).
        slope = float(check_convention("slope", scalar(slope, "slope", _SLOPE), slope))
        log_masses = (slope + 4) * log_radii
        grains = cls((np.exp(log_radii), "cm"), np.exp(log_masses - log_masses.max()), bulk_density, mantle)
        law = {"a_min": (smallest, "cm"), "a_max": (largest, "cm"), "slope": slope, "bins": int(bins)}
        vars(grains).update(_law=law)
        return grains

    def __eq__(self, other: object) -> bool:
        """The last bit of a power law's arrays depends on the machine, so equal laws are equal."""
        if isinstance(other, Grains) and self._law and self._law == other._law:
            return all(self._arguments[name] == other._arguments[name] for name in ("bulk_density", "mantle"))
        return super().__eq__(other)

    def __hash__(self) -> int:
        radii = self._arguments["radii"][0]
        return hash(f"{len(radii)} {radii[0]:.6g} {radii[-1]:.6g}")  # blind to that last bit

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | ({"power_law": dict(self._law)} if self._law else {})

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        vars(self).update(_law=arguments.pop("power_law", None))
        super().__setstate__(arguments)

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
    """The a_min, a_max, slope and bins that `power_law` made them from, if it did."""
    return grains._law and grains._law | {"slope": Confirmed(grains._law["slope"])}
