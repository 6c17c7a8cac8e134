"""What is exported, and under which name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.base import Chemistry
from yt_thermion.engine.translation.layout import KEYWORDS
from yt_thermion.errors import hint, keyword
from yt_thermion.model import Irradiation, Model
from yt_thermion.physics.arguments import check_is_modelled
from yt_thermion.physics.growth import Growth
from yt_thermion.solver.layout import Layout
from yt_thermion.tables.inputs import INPUTS, ON_REQUEST, CellInput

_LONGEST_NAME = 40  # Fortran allows 63 letters, and our suffixes take the rest
# With the folder on the include path, a header of ours would be found in place of these.
_SYSTEM_HEADERS = re.compile(
    "assert|complex|ctype|endian|errno|features|fenv|float|immintrin|inttypes|limits|locale|malloc|math|memory|"
    "mpi|omp|pthread|sched|setjmp|signal|std(arg|bool|def|int|io|lib)|strings?|time|unistd|wchar",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class ExportRequest:
    name: str
    model: Model  # for a Growth, the model on its bins
    growth: Growth | None
    dust_bins: bool
    irradiation: Irradiation | None
    inputs: tuple[str, ...]  # those of ON_REQUEST that were asked for

    def has_member(self, one: CellInput) -> bool:
        """Whether the struct of extras has this input."""
        return one.extra is not None and (not one.extra.on_request or one.name in self.inputs)

    @property
    def chemistry(self) -> Chemistry:
        return chemistry_of(self.model)

    @property
    def has_own_bins(self) -> bool:
        """Whether a cell may have a size distribution of its own."""
        return self.dust_bins or self.growth is not None

    @property
    def layout(self) -> Layout:
        """The layout with rows for each input that the model sets, or that the simulation may give."""
        inputs = [
            one for one in self.chemistry.inputs.values() if one.default != "none" or self.has_member(one)
        ]
        given = (one.name for one in inputs if one.per != "bin" or self.has_own_bins)
        return self.chemistry.layout(self.model, tuple(given))


def _check_name(name: Any) -> None:
    argument, example = hint("name", "--name"), keyword("name", "disk_model")
    if not isinstance(name, str):
        raise TypeError(f"name must be a word, as in {example}; got {name!r:.60}.")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or len(name) > _LONGEST_NAME:
        raise ValueError(
            f"{argument} must be an identifier in C and in Fortran: up to {_LONGEST_NAME} ASCII letters, "
            f"digits and underscores, the first a letter; got {name!r:.60}. "
            f"Pass such a word, as in {example}."
        )
    if name in KEYWORDS or _SYSTEM_HEADERS.fullmatch(name):
        meaning = "a keyword of C or C++" if name in KEYWORDS else "that of a system header"
        raise ValueError(f"The name {name!r} is {meaning}. Pass another identifier, as in {example}.")


def _requested(model: Model, inputs: Any) -> tuple[str, ...]:
    """In the table's order, so that the struct does not depend on the order in which they were named."""
    if not isinstance(inputs, Iterable):
        raise TypeError(f'inputs must be a list of names, such as ["dust_temperature"]; got {inputs!r:.60}.')
    names = [inputs] if isinstance(inputs, str) else list(inputs)
    for name in names:
        if name not in ON_REQUEST:
            always = ", ".join(one.name for one in INPUTS.values() if one.extra and not one.extra.on_request)
            raise ValueError(
                f"{hint('inputs', '--inputs')} has {name!r:.60}. Expected any of {', '.join(ON_REQUEST)}. "
                f"Every export's extras have {always} and chi, so those are not named."
            )
        check_is_modelled(model, name, name)
    return tuple(name for name in ON_REQUEST if name in names)


def request_of(model: Any, name: Any, dust_bins: Any, irradiation: Any, inputs: Any) -> ExportRequest:
    if not isinstance(model, Model | Growth):
        raise TypeError(
            f"model must be a th.Model or a th.Growth, such as th.Model.full(); got {model!r:.60}. "
            "For a model's file, pass th.Model.load(path)."
        )
    if not isinstance(dust_bins, bool | np.bool_):
        raise TypeError(
            f"dust_bins must be True or False, since the bins are the model's; got {dust_bins!r:.60}."
        )
    if not isinstance(irradiation, Irradiation | None):
        raise TypeError(f"irradiation must be a th.Irradiation or None; got {irradiation!r:.60}.")
    _check_name(name)
    chosen, growth = (model.model, model) if isinstance(model, Growth) else (model, None)
    return ExportRequest(name, chosen, growth, bool(dust_bins), irradiation, _requested(chosen, inputs))
