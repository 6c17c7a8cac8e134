"""The grains' charges in solved cells. A result holds only those that were asked for."""

from collections.abc import Collection, Sequence

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.network import network_of, surface_of
from yt_thermion.engine.driver import Column
from yt_thermion.model import Model
from yt_thermion.solver import block
from yt_thermion.solver.full import solve as full
from yt_thermion.solver.full.kernel import MEAN_CHARGE
from yt_thermion.solver.paper.grains import bin_charge
from yt_thermion.solver.paper.kernel import PSI
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

# Up to this many cells times bins, asking for one bin finds all, which costs little more.
_ALL_AT_ONCE = 2**23
_FEW_BINS = 4


class PaperCharges:
    """They follow from ψ in closed form."""

    def __init__(self, model: Model, rows: list[Floats]) -> None:
        self._model, self._rows = model, rows

    def of_bin(self, k: int) -> Floats:
        return bin_charge(network_of(self._model).bins, k, self._rows[PSI], self._rows[block.TEMPERATURE])

    def of_all_bins(self) -> Floats:
        charges = np.empty((len(self._model.grains), *self._rows[PSI].shape))
        for k in range(len(charges)):
            charges[k] = self.of_bin(k)
        return charges

    def potential(self) -> Floats:
        return self._rows[PSI]

    def mean(self) -> Floats:
        network = network_of(self._model)
        if from_own_bins := self._rows[block.THERMAL_IONS + len(network.ions.mobility) :]:
            return from_own_bins[0]
        shares = network.bins.number / network.bins.number.sum()
        return np.asarray(sum(share * self.of_bin(k) for k, share in enumerate(shares)))


def _kept(column: Column) -> Column:
    return Column(column.values.copy(), column.scale)


def worth_finding(model: Model, k: int, cells: int) -> range:
    """For a user who reads this bin, and may go on to others."""
    count = len(model.grains)
    return range(count) if count * cells <= _ALL_AT_ONCE else range(k, k + 1)


def worth_guessing(bins: Collection[int], cells: int) -> list[int]:
    """As many of them as take little memory if nobody reads them."""
    return sorted(bins)[: max(_FEW_BINS, _ALL_AT_ONCE // max(1, cells))]


def largest_bin(model: Model) -> int:
    return int(np.argmax(network_of(model).bins.radius))


class FullCharges:
    """Bins that the solve did not find take another: what they rest on would be most of a result's memory."""

    def __init__(self, model: Model, rows: list[Floats], inputs: block.Inputs, threads: int | None) -> None:
        self._model, self._threads = model, threads
        # Copies, since the user may change the arrays before reading the charges.
        self._inputs = block.Inputs(
            Column(rows[block.DENSITY]),
            Column(rows[block.TEMPERATURE]),
            None,
            _kept(inputs.ionization_rate),
            _kept(inputs.dust_to_gas),
            list(map(_kept, inputs.abundances)),
            list(map(_kept, inputs.dust_densities)),
            list(map(_kept, inputs.photoionization)),
        )
        self._largest = largest_bin(model)
        self._found: dict[int, tuple[Floats, Floats]] = {}
        self._mean = rows[MEAN_CHARGE]

    def keep(self, bins: Sequence[int], rows: list[Floats]) -> None:
        self._found |= {k: (rows[2 * i], rows[2 * i + 1]) for i, k in enumerate(bins)}

    def _find(self, bins: Sequence[int]) -> None:
        surface = surface_of(self._model, bool(self._inputs.dust_densities))
        state, out, _ = full.solve(
            network_of(self._model), surface, self._inputs, self._mean.shape, self._threads, bins
        )
        self._mean = state[MEAN_CHARGE].copy()
        self.keep(bins, out)

    def of_bin(self, k: int, spread: bool = False) -> Floats:
        if k not in self._found:
            self._find(worth_finding(self._model, k, self._mean.size))
        return self._found[k][spread]

    def of_all_bins(self, spread: bool = False) -> Floats:
        bins = range(len(self._model.grains))
        if len(self._found) < len(bins):
            self._find(bins)
        return np.stack([self._found[k][spread] for k in bins])

    def potential(self) -> Floats:
        tau_per_kelvin = network_of(self._model).bins.radius[self._largest] * TAU_PER_CM_KELVIN
        return np.asarray(self.of_bin(self._largest) / (tau_per_kelvin * self._inputs.temperature.values))

    def mean(self) -> Floats:
        if not self._found:
            self.of_bin(self._largest)
        return self._mean
