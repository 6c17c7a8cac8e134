"""A model's kernel and rates, translated to C with the model's numbers as constants."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.chemistry.network import network_of
from yt_thermion.engine.lanes import WIDTH
from yt_thermion.engine.translation.functions import call
from yt_thermion.engine.translation.program import Program, rows_of
from yt_thermion.engine.translation.values import (
    BOOL,
    DOUBLE,
    INT,
    Code,
    Items,
    Precedence,
    Static,
    Value,
    literal,
)
from yt_thermion.errors import hint
from yt_thermion.exporting import entries
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.physics.arguments import model_defaults
from yt_thermion.physics.growth import table_of
from yt_thermion.physics.shielding import rate_in_collapse
from yt_thermion.solver.block import SOLVED
from yt_thermion.solver.layout import ABSENT
from yt_thermion.solver.network import new_workspace

# The limit for the rows of one group of cells. Threads seldom have less than twice this much stack.
_MOST_BYTES = 2**20


class Translated(NamedTuple):
    """C text for the templates. Its private names still have the @ that stands for their prefix."""

    program: Program
    calls: dict[str, Code]
    constants: dict[str, str]
    inputs: dict[str, Code]  # the constant that holds each input's first row
    outputs: dict[str, Code]
    frames: dict[str, str]  # the C type of each struct of rows in a group of cells
    rows: dict[str, int]  # the height of each plain array in a group
    bytes_per_lane: int

    @property
    def widest(self) -> int:
        """The most cells that a group can hold within the limit on the stack."""
        return next((width for width in (8, 4, 2, 1) if width * self.bytes_per_lane <= _MOST_BYTES), 0)


def _default_rows(request: ExportRequest) -> Any:
    """The value of each row of the block where the host gives none."""
    values = np.zeros(request.layout.heights["block"])
    for name, columns in model_defaults(request.model).items():
        values[request.layout.block[name]] = [column.values for column in columns]
    return np.trim_zeros(values, "b")


def _known_arguments(request: ExportRequest) -> dict[str, Any]:
    return {
        "network": network_of(request.model),
        "inputs": request.layout.inputs,
        "outputs": request.layout.outputs,
        "defaults": _default_rows(request),
        "sources": entries.sources_of(request.irradiation),
        **({"growth": table_of(request.growth)} if request.growth else {}),
    }


def _first_rows(program: Program, rows: Any, side: str) -> dict[str, Code]:
    listed = rows._asdict().items()
    return {name: program.constant(row, f"{side}_{name}") for name, row in listed if row != ABSENT}


def _rows_of_a_call(program: Program, request: ExportRequest) -> Items:
    """The inputs' first rows, where a requested input is absent from a call that leaves its pointer NULL."""
    rows, absent = request.layout.inputs, program.constant(ABSENT, "absent", from_model=False)
    codes = dict.fromkeys(rows._fields, absent) | _first_rows(program, rows, "inputs")
    for name in request.inputs:
        choice = f"cells->extras.{name} ? {codes[name].text} : {absent.text}"
        codes[name] = Code(choice, INT, Precedence.CHOICE)
    return Items(tuple(codes.values()), type(rows))


def _called(program: Program, function: Any, given: Mapping[str, Value]) -> Code:
    """Translate a call. An argument that is not in `given` is a double of that name in the template."""
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    return call(program, function, [given.get(name, Code(name, DOUBLE)) for name in names], True)


def translated(request: ExportRequest) -> Translated:
    program, layout, network = Program(), request.layout, network_of(request.model)
    kernel = request.chemistry.exported_kernel(request.model, layout.block)
    given: dict[str, Value] = {
        name: program.constant(value, name) if isinstance(value, int) else Static(value, (name,))
        for name, value in {**_known_arguments(request), **kernel.known}.items()
    }
    given["own_bins"] = Code("own_bins", BOOL) if request.has_own_bins else literal(False)
    if request.inputs:
        given["inputs"] = _rows_of_a_call(program, request)
    given |= {"count": literal(WIDTH), "start": literal(0)}
    frames, rows = {"work": new_workspace(network), **kernel.scratch}, layout.heights
    types = {}
    for name, arrays in frames.items():
        pointer, types[name] = program.frame(name, arrays)
        given[name] = Code(f"&group->{name}", pointer)
    given |= {name: Code(f"group->{name}", rows_of(name, count)) for name, count in rows.items()}

    functions = {
        "set_defaults": entries.set_defaults,
        "solve": kernel.function,
        "shielded_rate": rate_in_collapse,
        "cosmic_ray_rate": entries.rate_by_cosmic_rays,
        "xray_rate": entries.rate_by_xrays,
        "photoionization": entries.rates_by_ultraviolet,
        **({"place_of_chi": entries.place_of_chi} if request.growth else {}),
    }
    numbers = {
        "solved": SOLVED,
        "hydrogen_per_gram": 1 / network.gas_mass_per_hydrogen,
        "model_dust_to_gas": request.model.dust_to_gas,
    }
    result = Translated(
        program,
        {name: _called(program, function, given) for name, function in functions.items()},
        {name.upper(): program.constant(value, name).text for name, value in numbers.items()},
        _first_rows(program, layout.inputs, "inputs"),
        _first_rows(program, layout.outputs, "outputs"),
        types,
        rows,
        8 * (sum(rows.values()) + sum(len(array) for arrays in frames.values() for array in arrays)),
    )
    if not result.widest:
        radii, megabytes = kernel.known["surface"].sizes.slots, result.bytes_per_lane / 2**20
        raise ValueError(
            f"This model cannot be exported: its grains take {radii} radii, whose collisions need "
            f"{megabytes:.1f} MB of a thread's stack. The limit is 1 MB. Choose a narrower range from "
            f"{hint('a_min to a_max', '--a-min to --a-max')}, or fewer bins."
        )
    return result
