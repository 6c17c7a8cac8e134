"""The model of Marchand et al. 2022."""

from collections.abc import Collection
from functools import partial
from typing import Any

from yt_thermion.chemistry.base import Chemistry, ExportedKernel, Sentences, Solver
from yt_thermion.chemistry.kept import KeptInputs
from yt_thermion.chemistry.network import network_of
from yt_thermion.chemistry.solved import Expected, SolvedCells
from yt_thermion.engine.driver import BadCells
from yt_thermion.model import Model
from yt_thermion.solver.layout import Columns, Solved
from yt_thermion.solver.paper import kernel
from yt_thermion.solver.paper import solve as solver
from yt_thermion.solver.paper.grains import bin_charge
from yt_thermion.tables.outputs import Output


class PaperCells(SolvedCells):
    """Every output follows from the solution in closed form, so none takes a second solve."""

    def __init__(
        self, model: Model, rows: Solved, bad_cells: BadCells, inputs: Columns, threads: int | None
    ) -> None:
        super().__init__(model, rows, bad_cells)
        self._threads = threads
        self._inputs = KeptInputs({name: inputs[name] for name in solver.READ_AGAIN if name in inputs})

    def _find(self, group: str) -> Solved:
        inputs = self._inputs.unchanged()
        layout = PAPER.layout(self.model, tuple(inputs), groups=(group,))
        return solver.derive(network_of(self.model), layout, inputs, self.rows, self.shape, self._threads)

    def grain_charge(self, k: int) -> Any:
        bins = network_of(self.model).bins
        return bin_charge(bins, k, self.values("grain_potential"), self.values("temperature"))

    def mean_grain_charge(self) -> Any:
        if "mean_grain_charge" in self.rows:
            return self.rows["mean_grain_charge"][0]
        number = network_of(self.model).bins.number
        return sum(share * self.grain_charge(k) for k, share in enumerate(number / number.sum()))


class PaperChemistry(Chemistry):
    name = "paper"
    full_title = "the model of Marchand et al. 2022"
    sentences = Sentences(
        "The ionization is in equilibrium, after {cite[Marchand et al. 2021]} and "
        "{cite[Marchand et al. 2022]}, with {ion}.",
        "Each grain size has one mean charge ({plain[Draine & Sutin 1987]}), and {sticking}.",
        (
            "The resistivities follow {cite[Marchand et al. 2016]}, with the momentum transfer of "
            "{cite[Pinto & Galli 2008]}.",
        ),
    )
    export_bound = 1e-8
    stack_bytes = 4000
    sorts_cells = False

    def writes(self, output: Output, given: Collection[str], groups: Collection[str]) -> bool:
        # With the model's own size distribution the mean charge follows from ψ, which saves its row.
        is_derived = output.name == "mean_grain_charge" and "dust_densities" not in given
        return super().writes(output, given, groups) and not is_derived

    def solver(self, model: Model, given: tuple[str, ...]) -> Solver:
        return partial(solver.solve, network_of(model), self.layout(model, given))

    def solve(
        self, model: Model, inputs: Columns, shape: tuple[int, ...], threads: int | None, expected: Expected
    ) -> PaperCells:
        rows, bad_cells = self.solver(model, tuple(inputs))(inputs, shape, threads)
        return PaperCells(model, rows, bad_cells, inputs, threads)

    def exported_kernel(self, model: Model, given: Collection[str]) -> ExportedKernel:
        return ExportedKernel(
            kernel.solve_block, {"steps": kernel.NEWTON_STEPS, "bisects": kernel.BISECTS}, {}
        )


PAPER = PaperChemistry()
