"""The line that is logged, once, when the default model meets gas that it does not describe well."""

import logging
import threading

from yt_thermion.chemistry.solved import SolvedCells
from yt_thermion.errors import hint, on_fake_data

_WARM_KELVIN, _DENSE_PER_CM3 = 700.0, 1e6
_default_noted = threading.Event()


def note_limits_of_default(solved: SolvedCells) -> None:
    if _default_noted.is_set():
        return
    is_warm = (solved.values("temperature") > _WARM_KELVIN).any()
    if (is_warm or (solved.values("hydrogen_density") > _DENSE_PER_CM3).any()) and not on_fake_data():
        _default_noted.set()
        logging.getLogger("yt_thermion").warning(
            "Some gas is above 1e6 cm^-3 or 700 K, where the default model (Marchand et al. 2022) can be "
            "decades from a chemical network. For numbers to publish, pass %s.",
            hint("th.Model.full()", "--full"),
        )
