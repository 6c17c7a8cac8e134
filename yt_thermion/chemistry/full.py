"""The full chemistry."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.base import Chemistry, ExportedKernel, Sentences, Solver, usual_groups
from yt_thermion.chemistry.network import network_of, surface_of
from yt_thermion.chemistry.solved import FAILURES, Expected, SolvedCells, bins_to_find, largest_bin
from yt_thermion.engine.driver import BadCells, Column
from yt_thermion.errors import InvalidCellWarning, warn
from yt_thermion.model import Model
from yt_thermion.solver.block import UNCONVERGED
from yt_thermion.solver.full import kernel
from yt_thermion.solver.full import solve as solver
from yt_thermion.solver.full.network import most_radii, new_scratch
from yt_thermion.solver.layout import Columns, Solved
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN
from yt_thermion.tables.outputs import BIN_CHARGES, CHARGES, Output

# How many steps of each size's charge distribution the C keeps: fewer than Python, to save stack.
_EXPORTED_CACHED_TRANSITIONS = 12


class FullCells(SolvedCells):
    """Reading an output that the first solve left out, such as a bin's charge, takes a second solve.

    The alternative, to store the intermediate values that give such outputs, would take much more memory.
    """

    def __init__(
        self,
        model: Model,
        rows: Solved,
        bad_cells: BadCells,
        inputs: Columns,
        threads: int | None,
        bins: Sequence[int],
    ) -> None:
        super().__init__(model, rows, bad_cells)
        self._threads = threads
        gas = {
            "density": [Column(rows["hydrogen_density"][0, ...])],
            "temperature": [Column(rows["temperature"][0, ...])],
        }
        # Copies, since the user may change the arrays before the second solve.
        self._inputs = gas | {
            name: [Column(column.values.copy(), column.scale) for column in columns]
            for name, columns in inputs.items()
            if name not in gas
        }
        self._charges: dict[int, dict[str, Floats]] = {}
        self._keep_charges(bins, rows)

    def _keep_charges(self, bins: Sequence[int], rows: Solved) -> None:
        self._charges |= {k: {name: rows[name][i, ...] for name in BIN_CHARGES} for i, k in enumerate(bins)}

    def _solve_again(self, wanted: Expected) -> Solved:
        solve = _solver(self.model, tuple(self._inputs), wanted)
        rows, bad_cells = solve(self._inputs, self.shape, self._threads)
        # The cells that failed the first solve now have a NaN density, so any that fail here are new.
        if count := bad_cells[UNCONVERGED]:
            warn(f"The grain charges of {count} cells {FAILURES[UNCONVERGED]}", InvalidCellWarning)
        return rows

    def _find(self, group: str) -> Solved:
        return self._solve_again(Expected(groups=(group,)))

    def _find_charges(self, bins: Sequence[int]) -> None:
        rows = self._solve_again(Expected(tuple(bins)))
        self.rows["mean_grain_charge"] = rows["mean_grain_charge"].copy()
        self._keep_charges(bins, rows)

    def _charges_of(self, k: int) -> dict[str, Floats]:
        if k not in self._charges:
            self._find_charges(bins_to_find(self.model, k, int(np.prod(self.shape))))
        return self._charges[k]

    def of_every_bin(self, name: str) -> Floats:
        if len(self._charges) < len(self.model.grains):
            self._find_charges(range(len(self.model.grains)))
        return super().of_every_bin(name)

    def grain_charge(self, k: int) -> Floats:
        return self._charges_of(k)["grain_charge"]

    def grain_charge_spread(self, k: int) -> Floats:
        return self._charges_of(k)["grain_charge_spread"]

    def grain_potential(self) -> Any:
        k = largest_bin(self.model)
        tau_per_kelvin = network_of(self.model).bins.radius[k] * TAU_PER_CM_KELVIN
        return self.grain_charge(k) / (tau_per_kelvin * self.values("temperature"))

    def mean_grain_charge(self) -> Floats:
        if not self._charges:
            self._charges_of(largest_bin(self.model))
        return self.rows["mean_grain_charge"][0, ...]


class FullChemistry(Chemistry):
    name = "full"
    full_title = "the full chemistry"
    sentences = Sentences(
        "The ionization is in equilibrium, in a chemistry that extends {cite[Marchand et al. 2022]}, "
        "with {ion}.",
        "Each grain size has a distribution of charges ({plain[Draine & Sutin 1987]}), {sticking}, and "
        "grains of opposite sign neutralise each other. Warm grains emit electrons, and any condensed "
        "species as atoms and ions, for a work function of {work_function} ({plain[Desch & Turner 2015]}).",
        (
            "The resistivities follow {cite[Marchand et al. 2016]}, with the momentum transfer of "
            "{cite[Pinto & Galli 2008]} for electrons, H⁺ and the molecular ion.",
            "Other ions feel Langevin drag, and any grains Epstein drag.",
            "The neutral fraction ({plain[Pandey & Wardle 2008]}) and electron–ion collisions are "
            "allowed for.",
        ),
        "Hydrogen atoms are also ionized by electron impact ({plain[Cen 1992]}), and at the same rate per "
        "nucleus as the molecules by cosmic rays and X-rays. That H⁺ can pass its charge to oxygen (after "
        "{plain[Gong et al. 2017]}), and the rate by neutral collisions is faded out below 10¹² cm⁻³.",
    )
    export_bound = 1e-4
    stack_bytes = 12_000
    sorts_cells = True

    def writes(self, output: Output, given: Collection[str], groups: Collection[str]) -> bool:
        # The mean charge needs the finer solve that finds the bins' charges.
        return super().writes(output, given, groups) and (CHARGES in groups or not output.from_charges)

    def solver(self, model: Model, given: tuple[str, ...]) -> Solver:
        return _solver(model, given, Expected(groups=usual_groups(given)))

    def solve(
        self, model: Model, inputs: Columns, shape: tuple[int, ...], threads: int | None, expected: Expected
    ) -> FullCells:
        wanted = expected._replace(groups=(*usual_groups(inputs), *expected.groups))
        rows, bad_cells = _solver(model, tuple(inputs), wanted)(inputs, shape, threads)
        return FullCells(model, rows, bad_cells, inputs, threads, expected.bins)

    def exported_kernel(self, model: Model, given: Collection[str]) -> ExportedKernel:
        # A call may leave out its own bins, so there must be room for either set of radii.
        surface, with_own_bins = (
            surface_of(model, own_bins, "dust_temperature" in given)
            for own_bins in (False, "dust_densities" in given)
        )
        slots = max(most_radii(surface), most_radii(with_own_bins))
        surface = surface._replace(sizes=surface.sizes._replace(slots=slots))
        known = {
            "surface": surface,
            "bins": np.empty(0),
            "steps": solver.NEWTON_STEPS,
            "starting_points": np.array(solver.STARTING_POINTS, float),
        }
        scratch = new_scratch(surface, _EXPORTED_CACHED_TRANSITIONS, spare_slots=0)
        return ExportedKernel(kernel.solve_block, known, {"scratch": scratch})


FULL = FullChemistry()


def _solver(model: Model, given: tuple[str, ...], wanted: Expected) -> Solver:
    surface = surface_of(model, "dust_densities" in given, "dust_temperature" in given)
    layout = FULL.layout(model, given, len(wanted.bins), wanted.groups)
    return partial(solver.solve, network_of(model), surface, layout, bins=wanted.bins)
