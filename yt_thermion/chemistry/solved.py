"""The outputs of a solve as plain arrays: the kernel's rows, and what follows from them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.members import members
from yt_thermion.chemistry.network import network_of
from yt_thermion.constants import BOLTZMANN, ELEMENTARY_CHARGE
from yt_thermion.engine.driver import BadCells
from yt_thermion.model import Model
from yt_thermion.solver.block import INVALID, UNCONVERGED
from yt_thermion.solver.layout import Solved
from yt_thermion.tables.outputs import CARRIERS, OUTPUTS, RESISTIVITIES

# Up to this many cells times bins, asking for one bin's charge finds all, which costs little more.
_ALL_AT_ONCE = 2**23
_FEW_BINS = 4

# What the user is told of cells with each status, after "some cells" or their number.
FAILURES = {
    INVALID: "cannot be solved and give NaN. Density and temperatures must be positive and finite, the "
    "magnetic field finite, and per-cell values finite, not negative, and within the documented limits "
    "(abundances sum to below 0.1, and an atomic fraction is at most 1).",
    UNCONVERGED: "did not converge and give NaN. Their inputs are valid, so this is a fault in the solver. "
    "Please report it, with the model and one such cell.",
}


class Expected(NamedTuple):
    """What will probably be read, of the outputs that a solve finds only on demand."""

    bins: tuple[int, ...] = ()  # whose charges
    groups: tuple[str, ...] = ()


def bins_to_find(model: Model, k: int, cells: int) -> range:
    """The bins to solve for when the user reads the charge of bin `k`, and may then read others."""
    count = len(model.grains)
    return range(count) if count * cells <= _ALL_AT_ONCE else range(k, k + 1)


def affordable_bins(bins: Collection[int], cells: int) -> tuple[int, ...]:
    """As many of `bins` as can be solved in advance without wasting much memory."""
    return tuple(sorted(bins)[: max(_FEW_BINS, _ALL_AT_ONCE // max(1, cells))])


def largest_bin(model: Model) -> int:
    return int(np.argmax(network_of(model).bins.radius))


def index_of_largest(arrays: Any) -> Floats:
    """Which of the arrays has the largest magnitude in each cell, or NaN if any is NaN."""
    sizes = np.abs(arrays)
    return np.where(np.isnan(sizes).any(axis=0), np.nan, sizes.argmax(axis=0))


class SolvedCells(ABC):
    """An output is computed by the method of its name if there is one, and else is a row of the kernel's."""

    def __init__(self, model: Model, rows: Solved, bad_cells: BadCells) -> None:
        self.model, self.rows, self.bad_cells = model, rows, bad_cells
        self.shape: tuple[int, ...] = rows["temperature"].shape[1:]

    @abstractmethod
    def _find(self, group: str) -> Solved:
        """Rows that include those of a group of outputs which the solve left out."""

    def values(self, name: str, member: Any = None) -> Floats:
        """An output, for the species, donor or bin `member`. It may share memory with other outputs."""
        if compute := getattr(self, name, None):
            return np.asarray(compute() if member is None else compute(member))
        if name not in self.rows and (group := OUTPUTS[name].on_demand):
            found = self._find(group)
            self.rows |= {key: rows for key, rows in found.items() if OUTPUTS[key].on_demand == group}
        return self.rows[name][0 if member is None else members(self.model, OUTPUTS[name].per)[member], ...]

    def of_every_bin(self, name: str) -> Floats:
        """An output for all bins, as a new array with bins along the first axis."""
        stack = np.empty((len(self.model.grains), *self.shape))
        for k in range(len(stack)):
            stack[k] = self.values(name, k)
        return stack

    def electron_number_density(self) -> Any:
        return self.values("electron_fraction") * self.values("hydrogen_density")

    def total_ion_abundance(self) -> Any:
        kinds = ("molecular_ion_abundance", "thermal_ion_abundance", "donor_ion_abundance")
        return sum(row for kind in kinds for row in self.rows.get(kind, ()))

    def debye_length(self) -> Any:
        """Eq. 26 of Marchand et al. 2022, with the density of all ions."""
        ions = self.total_ion_abundance() * self.values("hydrogen_density")
        return np.sqrt(BOLTZMANN / (4 * math.pi * ELEMENTARY_CHARGE**2) * self.values("temperature") / ions)

    def particles_per_debye_sphere(self) -> Any:
        """Eq. 25 of Marchand et al. 2022."""
        return 4 / 3 * math.pi * self.values("hydrogen_density") * self.debye_length() ** 3

    def dominant_resistivity(self) -> Any:
        return index_of_largest([self.values(name) for name in RESISTIVITIES])

    def dominant_carrier(self) -> Any:
        return index_of_largest([self.values("carrier_conductivity_pedersen", name) for name in CARRIERS])

    def eta_hall_magnitude(self) -> Any:
        return np.abs(self.values("eta_hall"))
