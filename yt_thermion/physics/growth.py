"""Turbulent coagulation, which depends on one number χ (Marchand et al. 2021)."""

import math
import numbers
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, GRAVITY, HYDROGEN_MASS
from yt_thermion.engine.lanes import equation
from yt_thermion.errors import AssumptionWarning, hint, on_fake_data, warn
from yt_thermion.model import Grains, Model, model_or_default
from yt_thermion.physics.arguments import registry_of
from yt_thermion.physics.bad_cells import common_shape, mass_density, not_negative, warn_of_nan
from yt_thermion.physics.coagulation import coagulate
from yt_thermion.quantities import LENGTH, Kind, measure, scalar, with_unit

_CHI = Kind("s*cm**(-9/4)*K**(-1/4)", "an integral of n_H^(3/4) T^(-1/4) dt", "1e17", bare=True)
_MOST_BINS = 500
_WIDEST_STEP = 0.045  # in ln a: wider bins would speed the growth up by their numerical diffusion
_FINE_RATIO = 1.5  # evenly spaced radii with a smaller ratio are taken to sample a smooth distribution
_TABLE_STEP = 0.005  # in ln χ
_MOST_IN_LAST_BIN = 0.01  # as a fraction of the mass; more than that warns
# A value in this range is log₁₀ χ or ln χ by mistake: as χ itself, it is under a minute of growth.
_LOGARITHMS = 5, 50
_CELLS_AT_ONCE = 2048


def turbulent_kernel(radii: Floats, bulk_density: float) -> Floats:
    """The collision kernel of Marchand et al. 2021, per unit of χ, for grains per hydrogen nucleus."""
    a, b = radii[:, None], radii[None, :]
    c_squared = (
        3
        / math.sqrt(8)
        * 2.97
        * math.sqrt(BOLTZMANN * GRAVITY)
        * 5
        / 3
        * bulk_density
        / (2.3 * HYDROGEN_MASS)
    )
    return np.asarray(
        math.sqrt(8 / (3 * math.pi)) * math.pi * (a + b) ** 2 * np.sqrt(np.maximum(a, b) * c_squared)
    )


def _half_width(grains: Grains) -> float:
    """Half of a bin's width in ln a if the bins sample a smooth distribution, and zero otherwise."""
    steps = np.diff(np.log(np.sort(grains.radii.d)))
    is_smooth = len(steps) > 1 and np.ptp(steps) < 0.01 * steps.mean() < 0.01 * math.log(_FINE_RATIO)
    return float(steps.mean() / 2) if is_smooth else 0.0


def _shares_between(edges: Floats, grains: Grains) -> Floats:
    """The mass fraction between `edges`, which are even in ln a. Each size covers one step or more."""
    half = max(_half_width(grains), (edges[1] - edges[0]) / 2)
    below = np.clip((edges[:, None] - np.log(grains.radii.d) + half) / (2 * half), 0, 1)
    below[0], below[-1] = 0, 1
    return np.asarray(np.diff(below, axis=0) @ grains.mass_fractions)


class GrowthTable(NamedTuple):
    """The arguments of a `Growth` and its solution, for the export."""

    start: Model
    a_max: float
    shares: Floats  # the mass fraction of each bin, with a row for each χ
    first_chi: float  # χ₁, the shortest wait for a first collision
    full_chi: float  # above it, over 1% of the mass is in the last bin


@equation
def place_in_table(chi: Floats, first_chi: float, rows: int) -> Any:
    """The fractional row of the table, whose rows are even in ln(1 + χ/χ₁)."""
    return np.minimum(np.log1p(chi / first_chi) / _TABLE_STEP, rows - 1)


class Growth:
    r"""The growth of a model's grains by turbulent coagulation, solved once for all cells.

    A parcel's size distribution depends on one integral along its path (Marchand et al. 2021):

    .. math:: \chi = \int n_H^{3/4}\, T^{-1/4}\, dt

    Here :math:`n_H` is the number density of hydrogen nuclei, :math:`T` the temperature and :math:`t` the
    time, all in cgs. Grains stick whenever they meet, and stay compact spheres. A mantle keeps its thickness
    and plays no part in the growth.

    Parameters
    ----------
    model : Model, optional
        Its ``grains`` are the initial distribution, and its dust mass per hydrogen nucleus sets the rate.
    a_max : quantity, default 1 mm
        The radius at the upper edge of the last bin.
    bins : int, default 60
        The number of bins, from 2 to 500, evenly spaced in ln a. The equation itself is solved on finer ones.

    Raises
    ------
    ValueError
        If the model has no dust, if `a_max` is under twice its largest radius, or if `bins` is out of range.

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2021, A&A 649, A50.

    Examples
    --------
    >>> grains = Growth(Model.full()).grains(1e18)
    >>> print(f"{(grains.radii * grains.mass_fractions).sum().to('um'):.1f}")
    1.8 μm
    """

    model: Model
    """The model on the new bins, to use with `dust_densities`. Its own grains are those at χ = 0."""

    def __init__(self, model: Model | None = None, a_max: Any = (1, "mm"), bins: int = 60) -> None:
        start = model_or_default(model)
        # The command's --a-max and --bins are those of the starting grains.
        a_max_name, bins_name = hint("a_max", "--grow-to"), hint("bins", "--growth-bins")
        largest = scalar(a_max, a_max_name, LENGTH._replace(example='(1, "mm")'), above=0, most=1e5)
        if isinstance(bins, bool) or not isinstance(bins, numbers.Integral) or not 2 <= bins <= _MOST_BINS:
            raise ValueError(f"{bins_name} must be a whole number from 2 to {_MOST_BINS}; got {bins!r}.")
        if not start.dust_to_gas > 0:
            ratio = hint("dust_to_gas", "--dust-to-gas")
            raise ValueError(f"There is no dust to grow. Give the model a {ratio} above 0.")
        if largest < (least := 2 * start.grains.radii.d.max()):
            raise ValueError(
                f"{a_max_name} ({largest:g} cm) leaves no room to grow. Make it at least {least:.3g} cm."
            )
        self._arguments: tuple[Model, tuple[float, str], int] = (start, (largest, "cm"), bins)

        first, last, half = math.log(start.grains.radii.d.min()), math.log(largest), _half_width(start.grains)
        # A single size is centred in the first bin. An odd number of fine bins centres it in one of those.
        lowest = first - (half or (last - first) / (2 * bins - 1))
        split = math.ceil((last - lowest) / bins / _WIDEST_STEP) // 2 * 2 + 1
        edges = np.linspace(lowest, last, bins * split + 1)
        self._solve(start, np.exp((edges[1:] + edges[:-1]) / 2), _shares_between(edges, start.grains), split)
        radii = np.exp((edges[split::split] + edges[:-1:split]) / 2)
        self.model = replace(
            start, grains=replace(start.grains, radii=(radii, "cm"), mass_fractions=self._table[0])
        )

    def _solve(self, start: Model, radii: Floats, shares: Floats, split: int) -> None:
        bulk_density = float(start.grains.bulk_density)
        masses = 4 / 3 * math.pi * radii**3 * bulk_density
        kernel = (
            turbulent_kernel(radii, bulk_density)
            * start.dust_to_gas
            * start.mass_per_hydrogen
            * HYDROGEN_MASS
        )
        # The table is even in ln(1 + χ/χ₁), where χ₁ is the shortest wait for a first collision.
        self._first_chi = 1 / float((kernel @ (shares / masses))[shares > 0].max())
        # Radii grow as χ². A thousand collision times of the largest grains is well past the last bin.
        span = math.log(1e3 * masses[-1] / kernel[-1, -1] / self._first_chi + 10)
        times = np.expm1(np.arange(0, span, _TABLE_STEP))
        fine = coagulate(
            masses, shares, kernel * self._first_chi, times, lambda now: now[:-split].sum() - 1e-11
        )
        self._table = np.ascontiguousarray(fine.reshape(-1, split, fine.shape[1]).sum(axis=1).T)  # χ first
        in_last_bin = np.maximum.accumulate(self._table[:, -1])
        self._full_chi = (
            float(np.interp(_MOST_IN_LAST_BIN, in_last_bin, times[: len(in_last_bin)])) * self._first_chi
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Growth, self._arguments

    def __repr__(self) -> str:
        return f"<Growth on {self.model.grains!r}, good to χ = {self._full_chi:.3g}>"

    def _read_chi(self, chi: Any) -> Floats:
        if getattr(getattr(chi, "units", None), "is_dimensionless", False):  # yt's bare number
            chi = chi.to_value("dimensionless")
        values = measure(chi, "chi", _CHI, registry=registry_of(chi)).converted()
        values = not_negative(
            values, "chi", "It is the integral of n_H^(3/4) T^(-1/4) dt, so pass 0 for no growth."
        )
        largest = np.fmax.reduce(values, axis=None, initial=0)
        if _LOGARITHMS[0] <= largest <= _LOGARITHMS[1] and not on_fake_data():
            warn(
                f"chi is at most {largest:g}, which grows nothing: grains need about 1e17 in cgs. "
                "If that is a logarithm, pass χ itself. For no growth, pass 0.",
                AssumptionWarning,
            )
        if largest > self._full_chi and not on_fake_data():
            warn(
                f"Above χ = {self._full_chi:.3g}, over {_MOST_IN_LAST_BIN:.0%} of the dust has reached the "
                f"last bin and stopped growing. Raise a_max from {self._arguments[1][0]:g} cm.",
                AssumptionWarning,
            )
        return values

    def _shares(self, chi: Floats, scale: Floats) -> Floats:
        """`scale` times each bin's mass fraction, bins first, for flat arrays. A NaN gives NaN."""
        from scipy.sparse import csr_array

        place = place_in_table(chi, self._first_chi, len(self._table))
        below = np.minimum(np.nan_to_num(place).astype(np.int32), len(self._table) - 2)
        rows = np.stack([below, below + 1], axis=1)
        weights = np.stack([below + 1 - place, place - below], axis=1) * scale[:, None]
        shares = np.empty((self._table.shape[1], len(chi)))
        for start in range(0, len(chi), _CELLS_AT_ONCE):  # few enough to be transposed in the cache
            cells = slice(start, start + _CELLS_AT_ONCE)
            count = len(rows[cells])
            between = (weights[cells].ravel(), rows[cells].ravel(), np.arange(0, 2 * count + 1, 2))
            shares[:, cells] = (csr_array(between, shape=(count, len(self._table))) @ self._table).T
        return shares

    def grains(self, chi: Any) -> Grains:
        """Give the size distribution at one χ.

        Parameters
        ----------
        chi : float or quantity
            A bare number is in cgs: s cm^(-9/4) K^(-1/4).

        Returns
        -------
        Grains
            The grains on the bins of `model`.

        Raises
        ------
        ValueError
            If `chi` is not one finite value of zero or more.

        Warns
        -----
        AssumptionWarning
            If over 1% of the mass has reached the last bin, or if `chi` looks like a logarithm.
        """
        value = self._read_chi(chi)
        if value.ndim or np.isnan(value):
            raise ValueError("chi must be one finite value here. For many cells, use dust_densities.")
        return replace(self.model.grains, mass_fractions=self._shares(value[None], np.ones(1))[:, 0])

    def dust_densities(self, density: Any, chi: Any) -> unyt.unyt_array:
        """Give the dust's mass density in each bin of `model`, in every cell.

        Parameters
        ----------
        density : quantity
            The gas's mass density, or n_H.
        chi : array or quantity
            As in `grains`. It broadcasts against `density`.

        Returns
        -------
        unyt_array
            In g/cm³, with bins along the first axis. Pass it as `dust_densities`, along with `model`.

        Warns
        -----
        AssumptionWarning
            As `grains` does.
        InvalidCellWarning
            If a density or a χ is negative or not finite. That cell gives NaN.
        """
        registry = registry_of(density, chi)
        rho, values = mass_density(density, self.model, registry), self._read_chi(chi)
        shape = common_shape(density=rho, chi=values)
        dust = self._shares(
            *(np.broadcast_to(x, shape).ravel() for x in (values, rho * self.model.dust_to_gas))
        )
        warn_of_nan(dust[0], "Density must be positive, and chi finite and not negative.")
        return with_unit(dust.reshape(len(dust), *shape), "g/cm**3", registry)


def table_of(growth: Growth) -> GrowthTable:
    start, (a_max, _), _ = growth._arguments
    return GrowthTable(start, a_max, growth._table, growth._first_chi, growth._full_chi)
