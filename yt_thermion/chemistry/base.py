"""What the other layers may ask of a chemistry."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from yt_thermion.chemistry.members import row_count
from yt_thermion.chemistry.solved import SolvedCells
from yt_thermion.model import Model
from yt_thermion.model.processes import PROCESSES
from yt_thermion.solver.layout import Columns, Layout
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.tables.outputs import BIN_CHARGES, OUTPUTS, RESISTIVITIES, Output


class Sentences(NamedTuple):
    """Text for `methods`. {cite[Draine 1978]} prints "Draine (1978)", and {plain[…]} omits the brackets."""

    equilibrium: str  # with {ion}
    grain_charges: str  # with {sticking} and {work_function}
    resistivities: tuple[str, ...]
    hydrogen: str = ""  # for a model with the species H


class ExportedKernel(NamedTuple):
    """A kernel's function, and those of its arguments that are the chemistry's own, by name."""

    function: Callable[..., Any]
    known: Mapping[str, Any]  # the arguments whose values are fixed at export
    scratch: Mapping[str, Any]  # named tuples of rows, which C keeps on the stack


class Chemistry(ABC):
    """One chemistry's inputs, outputs, kernel and references."""

    name: ClassVar[str]  # as in `Model.chemistry`
    full_title: ClassVar[str]  # for a reader who has not met this package
    sentences: ClassVar[Sentences]
    export_bound: ClassVar[float]  # the largest relative difference between the exported C and Python
    stack_bytes: ClassVar[int]  # what the C's local variables take for each cell: measured, and rounded up
    sorts_cells: ClassVar[bool]  # whether the C groups similar cells, since some take much longer

    def __init__(self) -> None:
        self.processes = PROCESSES[self.name]
        self.inputs = {name: one for name, one in INPUTS.items() if self.name in one.chemistries}
        self.outputs = {name: one for name, one in OUTPUTS.items() if self.name in one.chemistries}
        self.layout = lru_cache(maxsize=64)(self._layout)

    def takes(self, model: Model, name: str) -> bool:
        """Whether this model has a use for the input."""
        return name in self.inputs and INPUTS[name].species in ("", *model.species)

    def writes(self, output: Output, given: Collection[str]) -> bool:
        """Whether the kernel can write this output when it is given these inputs."""
        return self.name in output.written_by and (not output.needs or output.needs in given)

    def _layout(self, model: Model, given: tuple[str, ...], bins: int = 0) -> Layout:
        """The rows for these inputs, with the resistivities if B is given, and the charges of `bins` bins."""
        asked = (*(RESISTIVITIES if "magnetic_field" in given else ()), *(BIN_CHARGES if bins else ()))
        outputs = {
            name: bins if one.per == "bin" else row_count(model, one.per)
            for name, one in self.outputs.items()
            if self.writes(one, given) and (name in asked or not one.on_demand)
        }
        return Layout({name: row_count(model, INPUTS[name].per) for name in given}, outputs)

    @abstractmethod
    def solve(
        self, model: Model, inputs: Columns, shape: tuple[int, ...], threads: int | None, bins: Sequence[int]
    ) -> SolvedCells:
        """Solve the cells. The charges of `bins` will be read, so find them now if that is cheaper."""

    @abstractmethod
    def exported_kernel(self, model: Model, given: Collection[str]) -> ExportedKernel:
        """The kernel to translate to C. A call may have any of the inputs in `given`."""
