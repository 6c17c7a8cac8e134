"""One solve for all the fields of a chunk, which yt asks for one at a time."""

import weakref
from typing import Any, NamedTuple

from yt_thermion.codes.common.terms import tried
from yt_thermion.datasets.inspection import is_users_own
from yt_thermion.datasets.yt_private import unlocked
from yt_thermion.fields.cells import Cells, Reading, Setup, WasRead


class _Last(NamedTuple):
    cells: Cells
    store: Any  # a weak reference to the `field_data` of the container or chunk that asked
    served: set[str]  # the fields that it has been given


def _depends_only_on_the_file(ds: Any, setup: Setup) -> bool:
    """Whether no input can change without the data changing: no user's code, no field parameter."""
    probe = tried(ds, setup.terms())
    is_opaque = any(term.is_users_function for term in setup.terms())
    return not (is_opaque or probe.requested_parameters or any(is_users_own(ds, field) for field in probe))


class SharedSolve:
    """Remembers the last chunk, until the container that asked for it is gone.

    It is reused for the same input values. Reading those costs more than solving them, so a
    container that still holds one field of this solve gets the others without a new read.
    """

    def __init__(self, ds: Any, setup: Setup) -> None:
        self.setup = setup
        self._fields = list({setup.template, *(term.field for term in setup.terms() if term.field)})
        self._may_skip_reading = _depends_only_on_the_file(ds, setup)
        self._last: _Last | None = None
        self.was_read = WasRead(set(), set())  # from the previous chunk

    def _forget(self, _: Any) -> None:
        self._last = None

    def _is_held(self, last: _Last, data: Any) -> bool:
        held = data.field_data
        return (
            self._may_skip_reading
            and last.store() is held
            and any(key[1] in last.served for key in held)
            and last.cells.agrees_with(held, data)
        )

    def _read(self, data: Any) -> Reading:
        with unlocked(data):
            data.get_data(self._fields)
            return self.setup.read(data)

    def cells_for(self, data: Any, name: str) -> Cells:
        last = self._last
        if last is None or not self._is_held(last, data):
            reading = self._read(data)
            shape = data[self.setup.template].shape
            cells = (
                last.cells if last and last.cells.shape == shape and last.cells.has_inputs(reading) else None
            )
            self._last = last = None  # frees an old chunk before the new one is copied
            if cells is None:
                cells = Cells(data.ds, self.setup, reading, shape, self.was_read)
                self.was_read = cells.was_read
            self._last = last = _Last(cells, weakref.ref(data.field_data, self._forget), set())
        last.served.add(name)
        return last.cells
