"""A model's kernel and rates, translated with its numbers known."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.chemistry.network import donor_names, network_of, surface_of, trace_species
from yt_thermion.engine.lanes import WIDTH
from yt_thermion.engine.translation.functions import call
from yt_thermion.engine.translation.program import Program, rows_of
from yt_thermion.engine.translation.values import BOOL, DOUBLE, Code, Static, Value, literal
from yt_thermion.errors import hint
from yt_thermion.exporting import entries
from yt_thermion.exporting.subject import Subject
from yt_thermion.physics.growth import history_of
from yt_thermion.physics.shielding import rate_in_collapse
from yt_thermion.solver import block
from yt_thermion.solver.full import kernel as full_kernel
from yt_thermion.solver.full import solve as full
from yt_thermion.solver.full.network import Surface, new_scratch
from yt_thermion.solver.network import new_workspace
from yt_thermion.solver.paper import kernel as paper_kernel
from yt_thermion.solver.paper import solve as paper

# Fewer than Python keeps, since the C has them on the stack.
_CACHED_STEPS = 12
# For a group's rows. Threads seldom have less than twice this.
_MOST_BYTES = 2**20
_BLOCK_NAMES = (
    "DENSITY",
    "TEMPERATURE",
    "FIELD",
    "IONIZATION_RATE",
    "DUST_TO_GAS",
    "STATUS",
    "SOLVED",
    "ELECTRONS",
)


class Translated(NamedTuple):
    """Texts for the templates, with the program's marks still in them."""

    program: Program
    calls: dict[str, Code]
    constants: dict[str, str]
    frames: dict[str, str]  # the group's structs of rows: each one's type
    rows: dict[str, int]  # and its plain arrays
    bytes_per_lane: int

    @property
    def widest(self) -> int:
        """The most cells in a group."""
        return next((width for width in (8, 4, 2, 1) if width * self.bytes_per_lane <= _MOST_BYTES), 0)


def _surface(subject: Subject) -> Surface:
    """With own bins it holds both ways to the radii, since a call may leave the bins out."""
    plain = surface_of(subject.model, False)
    slots = max(plain.sizes.slots, surface_of(subject.model, subject.has_own_bins).sizes.slots)
    return plain._replace(sizes=plain.sizes._replace(slots=slots))


def _known_records(subject: Subject) -> dict[str, Any]:
    model = subject.model
    abundances = np.array([species.abundance for species in trace_species(model)], float)
    records: dict[str, Any] = {
        "network": network_of(model),
        "model": entries.Defaults(float(model.ionization_rate), float(model.dust_to_gas), abundances),
        "sources": entries.sources_of(subject.irradiation),
    }
    if subject.is_full:
        records |= {
            "surface": _surface(subject),
            "bins": np.empty(0),
            "starting_points": np.array(full.STARTING_POINTS, float),
        }
    return records | ({"growth": history_of(subject.growth)} if subject.growth else {})


def _called(program: Program, function: Any, given: Mapping[str, Value]) -> Code:
    """Each argument is found by its name. Any other is a double of that name in the template."""
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    return call(program, function, [given.get(name, Code(name, DOUBLE)) for name in names], True)


def translated(subject: Subject) -> Translated:
    program, records = Program(), _known_records(subject)
    network, first_bin = records["network"], block.ABUNDANCES + len(records["model"].abundances)
    given: dict[str, Value] = {name: Static(record, (name,)) for name, record in records.items()}
    given["own_bins"] = Code("own_bins", BOOL) if subject.has_own_bins else literal(False)
    frames: dict[str, Any] = {"work": new_workspace(network)}
    rows = {"block": first_bin + len(subject.model.grains) * subject.has_own_bins, "eta": 3}
    if subject.is_full:
        donors = len(donor_names(subject.model))
        frames["scratch"] = new_scratch(records["surface"], _CACHED_STEPS, spare_slots=0)
        rows |= {"light": donors, "state": full.state_rows(network, donors)}
        given["steps"] = program.constant(full.COLD_STEPS, "COLD_STEPS")
    else:
        rows["state"] = paper.state_rows(network, subject.has_own_bins)
        given |= {"count": literal(WIDTH), "start": literal(0), "bisects": literal(paper_kernel.BISECTS)}
        given["steps"] = program.constant(paper_kernel.NEWTON_STEPS, "NEWTON_STEPS")
    types = {}
    for name, arrays in frames.items():
        pointer, types[name] = program.frame(name, arrays)
        given[name] = Code(f"&group->{name}", pointer)
    given |= {name: Code(f"group->{name}", rows_of(name, count)) for name, count in rows.items()}
    given["out"] = given["eta"]

    functions = {
        "set_defaults": entries.set_defaults,
        "solve": (full_kernel if subject.is_full else paper_kernel).solve_block,
        "shielded_rate": rate_in_collapse,
        "cosmic_ray_rate": entries.rate_by_rays,
        "xray_rate": entries.rate_by_xrays,
        "photoionization": entries.rates_by_light,
        **({"place_of_chi": entries.place_of_chi} if subject.growth else {}),
    }
    numbers = {name: getattr(block, name) for name in _BLOCK_NAMES} | {
        "FIRST_BIN": first_bin,
        "HYDROGEN_PER_GRAM": 1 / network.gas_mass_per_hydrogen,
        "model_dust_to_gas": records["model"].dust_to_gas,
    }
    result = Translated(
        program,
        {name: _called(program, function, given) for name, function in functions.items()},
        {name.upper(): program.constant(value, name).text for name, value in numbers.items()},
        types,
        rows,
        8 * (sum(rows.values()) + sum(len(array) for arrays in frames.values() for array in arrays)),
    )
    if not result.widest:
        radii, megabytes = records["surface"].sizes.slots, result.bytes_per_lane / 2**20
        raise ValueError(
            f"This model cannot be exported: its grains take {radii} radii, whose collisions need "
            f"{megabytes:.1f} MB of a thread's stack. The limit is 1 MB. Choose a narrower range from "
            f"{hint('a_min to a_max', '--a-min to --a-max')}, or fewer bins."
        )
    return result
