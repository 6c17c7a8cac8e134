"""The lines that are logged, once each, for gas that a model solves but does not describe well."""

import logging
import threading

from yt_thermion.arrays import Floats
from yt_thermion.errors import on_fake_data
from yt_thermion.solver import block

_WARM_KELVIN, _HOT_KELVIN, _DENSE_PER_CM3 = 700.0, 3e4, 1e6
_default_noted, _hot_noted = threading.Event(), threading.Event()


def _note(noted: threading.Event, message: str) -> None:
    if not on_fake_data():
        noted.set()
        logging.getLogger("yt_thermion").warning(message)


def note_limits_of_default(state: list[Floats]) -> None:
    if _default_noted.is_set():
        return
    if (state[block.TEMPERATURE] > _WARM_KELVIN).any() or (state[block.DENSITY] > _DENSE_PER_CM3).any():
        _note(
            _default_noted,
            "Some gas is above 1e6 cm^-3 or 700 K, where the default model (Marchand et al. 2022) can be "
            "decades from a chemical network. For numbers to publish, pass th.Model.full() or the "
            "flag --full.",
        )


def note_hot_gas(state: list[Floats]) -> None:
    if not _hot_noted.is_set() and (state[block.TEMPERATURE] > _HOT_KELVIN).any():
        _note(
            _hot_noted,
            "Some gas is above 3e4 K, where the full chemistry's Ohmic and Hall resistivities are too low: "
            "in fully ionized gas eta_ohm is 0.8 of Spitzer's at 1e5 K, and 0.4 at 1e6 K. "
            "Leave those cells out of what you publish.",
        )
