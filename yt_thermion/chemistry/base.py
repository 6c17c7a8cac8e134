"""What the other layers may ask of a chemistry."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, TypeAlias

from yt_thermion.chemistry.members import row_count
from yt_thermion.chemistry.solved import Expected, SolvedCells
from yt_thermion.engine.driver import BadCells
from yt_thermion.model import Model
from yt_thermion.model.processes import PROCESSES
from yt_thermion.solver.layout import Columns, Layout, Solved
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.tables.outputs import CHARGES, ETA, OUTPUTS, Output

# It takes the inputs, their shape and the number of threads.
Solver: TypeAlias = Callable[[Columns, tuple[int, ...], int | None], tuple[Solved, BadCells]]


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


def usual_groups(given: Collection[str]) -> tuple[str, ...]:
    return (ETA,) if "magnetic_field" in given else ()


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

    def writes(self, output: Output, given: Collection[str], groups: Collection[str]) -> bool:
        """Whether a solve writes this output when it is given these inputs, and asked for these groups."""
        is_possible = self.name in output.written_by and output.needs in ("", *given)
        return is_possible and output.on_demand in ("", *groups)

    def _layout(
        self, model: Model, given: tuple[str, ...], bins: int = 0, groups: tuple[str, ...] | None = None
    ) -> Layout:
        """The rows for these inputs, for the charges of `bins` bins, and for the outputs in `groups`."""
        asked = (*(usual_groups(given) if groups is None else groups), *[CHARGES] * bool(bins))
        outputs = {
            name: bins if one.per == "bin" else row_count(model, one.per)
            for name, one in self.outputs.items()
            if self.writes(one, given, asked)
        }
        return Layout({name: row_count(model, INPUTS[name].per) for name in given}, outputs)

    @abstractmethod
    def solver(self, model: Model, given: tuple[str, ...]) -> Solver:
        """A function that solves cells with these inputs. It keeps the model's constants between calls."""

    @abstractmethod
    def solve(
        self, model: Model, inputs: Columns, shape: tuple[int, ...], threads: int | None, expected: Expected
    ) -> SolvedCells:
        """Solve the cells, and find what is `expected` now if that is cheaper than when it is read."""

    @abstractmethod
    def exported_kernel(self, model: Model, given: Collection[str]) -> ExportedKernel:
        """The kernel to translate to C. A call may have any of the inputs in `given`."""
