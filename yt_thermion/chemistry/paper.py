"""The model of Marchand et al. 2022."""

from collections.abc import Collection, Sequence
from typing import Any

from yt_thermion.chemistry.base import Chemistry, ExportedKernel, Sentences
from yt_thermion.chemistry.network import network_of
from yt_thermion.chemistry.solved import SolvedCells
from yt_thermion.model import Model
from yt_thermion.solver.layout import Columns
from yt_thermion.solver.paper import kernel
from yt_thermion.solver.paper import solve as solver
from yt_thermion.solver.paper.grains import bin_charge
from yt_thermion.tables.outputs import Output


class PaperCells(SolvedCells):
    """Each bin's charge follows from the potential ψ in closed form."""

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

    def writes(self, output: Output, given: Collection[str]) -> bool:
        # With the model's own size distribution the mean charge follows from ψ, which saves its row.
        is_derived = output.name == "mean_grain_charge" and "dust_densities" not in given
        return super().writes(output, given) and not is_derived

    def solve(
        self, model: Model, inputs: Columns, shape: tuple[int, ...], threads: int | None, bins: Sequence[int]
    ) -> PaperCells:
        layout = self.layout(model, tuple(inputs))
        return PaperCells(model, *solver.solve(network_of(model), layout, inputs, shape, threads))

    def exported_kernel(self, model: Model, given: Collection[str]) -> ExportedKernel:
        return ExportedKernel(
            kernel.solve_block, {"steps": kernel.NEWTON_STEPS, "bisects": kernel.BISECTS}, {}
        )


PAPER = PaperChemistry()
