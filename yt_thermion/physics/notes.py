"""Gas that a model does not describe well, and what the user is told of it.

The array functions log each note once in a process. `add_fields` turns those on the dust into warnings.
"""

import logging
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.network import network_of
from yt_thermion.chemistry.solved import SolvedCells
from yt_thermion.constants import BOLTZMANN, ELECTRON_VOLT
from yt_thermion.engine.driver import Column
from yt_thermion.errors import hint, keyword, on_fake_data
from yt_thermion.solver.full.emission import half_per_tau
from yt_thermion.solver.rates import EVAPORATION_STAGES

_WARM_KELVIN, _DENSE_PER_CM3 = 700.0, 1e6
_COUPLED_PER_CM3 = 1e10  # below this n_H, collisions do not keep the dust at the gas's temperature
# Grains give off alkalis above this temperature, and electrons where their barrier over kT is below this.
_DESORBING_KELVIN, _HIGHEST_BARRIER = 500.0, 70.0
_LARGEST_EXCESS = 5.0  # in the log of the rate of emission

DEFAULT_TOPIC = "default model"

logged: set[str] = set()  # the topics so far


class Note(NamedTuple):
    topic: str
    message: str


def log(note: Note | None) -> None:
    if note and note.topic not in logged and not on_fake_data():
        logged.add(note.topic)
        logging.getLogger("yt_thermion").warning("%s%s", note.message[0].upper(), note.message[1:])


def note_on_default(solved: SolvedCells, known: Container[str]) -> Note | None:
    """The note for a user who chose no model, if these cells call for it and its topic is not `known`."""
    if DEFAULT_TOPIC in known:
        return None
    is_warm = (solved.values("temperature") > _WARM_KELVIN).any()
    if is_warm or (solved.values("hydrogen_density") > _DENSE_PER_CM3).any():
        message = (
            "some gas is above 1e6 cm^-3 or 700 K, where the default model (Marchand et al. 2022) can be "
            "decades from a chemical network. For numbers to publish, pass "
            f"{hint('th.Model.full()', '--full')}."
        )
        return Note(DEFAULT_TOPIC, message)
    return None


def _has_thin_hot_gas(solved: SolvedCells) -> bool:
    is_thin = solved.values("hydrogen_density") < _COUPLED_PER_CM3
    return bool((is_thin & (solved.values("temperature") > _WARM_KELVIN)).any())


def _emits_too_readily(solved: SolvedCells, dust_temperature: Column) -> bool:
    """Whether the smallest grains' emission gains far more from exp(1/2τ) at T than it would at T_d."""
    model = solved.model
    radius = network_of(model).bins.radius.min()
    work = float(model.work_function) * ELECTRON_VOLT / BOLTZMANN
    hottest = EVAPORATION_STAGES[-1][1] if model.evaporation else np.inf
    # In pieces, so as to add nothing to the peak memory.
    arrays = [solved.values("temperature"), dust_temperature.values]
    with np.errstate(all="ignore"):
        for gas, stored in np.nditer(arrays, ["external_loop", "buffered", "zerosize_ok"], buffersize=2**16):
            if not ((dust := stored * dust_temperature.scale) > gas).any():
                continue
            energy = half_per_tau(radius, gas)
            emits = (dust > _DESORBING_KELVIN) | (work / dust - energy < _HIGHEST_BARRIER)
            if (emits & (dust < hottest) & (energy - half_per_tau(radius, dust) > _LARGEST_EXCESS)).any():
                return True
    return False


def note_on_dust(solved: SolvedCells, dust_temperature: Column | None, known: Container[str]) -> Note | None:
    """The note on the dust's temperature that these cells call for, unless its topic is `known`."""
    if "dust_temperature" not in chemistry_of(solved.model).inputs:
        return None
    if dust_temperature is None:
        if "cold dust" not in known and _has_thin_hot_gas(solved):
            return Note(
                "cold dust",
                "some gas is above 700 K and below 1e10 cm^-3, as in a shock or a wind. Its dust is taken to "
                "be as hot, but is probably far colder, which changes the electron fraction by 1 to 5 dex. "
                f"Pass {keyword('dust_temperature')} for that, or {keyword('dust_temperature', 'gas')} if "
                "the two are equal.",
            )
    elif "hot dust" not in known and _emits_too_readily(solved, dust_temperature):
        return Note(
            "hot dust",
            "some dust is so much hotter than its gas that the smallest grains emit far too readily, since "
            "the model weighs a grain's charge against the gas's temperature. Do not trust the ionization "
            f"of those cells. Check that {keyword('temperature')} and {keyword('dust_temperature')} are not "
            "swapped, and come from the same run.",
        )
    return None
