"""An export loaded into Python, for tests that make many calls of `thermion_update`."""

import ctypes
import re
from functools import cache

import numpy as np
from exported import DRIVERS, FAST, compile_with, exported_folder

MEMORY = 6


class _Controls(ctypes.Structure):
    _fields_ = (("tolerance", ctypes.c_double), ("floor", ctypes.c_double), ("cap", ctypes.c_void_p))


class Library:
    def __init__(self, model, command=FAST, **keywords):
        self.model, folder = model, exported_folder(model, **keywords)
        compile_with(
            command, "-I.", DRIVERS / "library.c", "-shared", "-fPIC", "-o", "c.so", "-lm", cwd=folder
        )
        self.c, header = ctypes.CDLL(str(folder / "c.so")), (folder / "thermion.h").read_text()
        self.members = re.findall(r"double \*(\w+);", header.partition("} thermion_extras")[0])
        assert f"#define THERMION_MEMORY {MEMORY} " in header

    @property
    def batches(self):
        """How many batches of cells have been solved so far."""
        return ctypes.c_int.in_dll(self.c, "batches").value

    def call(self, function, gas, *more, **extras):
        """The return value, and rows with the three η and the electron fraction."""
        gas = np.array(gas, float, order="C").reshape(3, -1)
        found = np.zeros((4, gas.shape[1]))
        arrays = {name: np.ascontiguousarray(values, float) for name, values in extras.items()}
        arrays["electron_fraction"] = found[3]
        pointers = [arrays.pop(name).ctypes if name in arrays else None for name in self.members]
        assert not arrays
        struct = (ctypes.c_void_p * len(pointers))(*(one and one.data for one in pointers))
        rows = (row.ctypes for row in (*gas, *found[:3]))
        return getattr(self.c, function)(ctypes.c_size_t(gas.shape[1]), *rows, struct, *more), found

    def eta(self, gas, **extras):
        return self.call("thermion_eta", gas, **extras)

    def update(
        self, gas, memory=None, tolerance=0.02, floor=0, cap=None, function="thermion_update", **extras
    ):
        caps = None if cap is None else np.ascontiguousarray(cap, float)
        controls = _Controls(tolerance, floor, None if caps is None else caps.ctypes.data)
        assert memory is None or (memory.flags.c_contiguous and memory.size == MEMORY * np.size(gas[0]))
        return self.call(
            function, gas, ctypes.byref(controls), None if memory is None else memory.ctypes, **extras
        )


# Tests that need the same build share it.
library = cache(Library)


def empty_memory(gas):
    return np.zeros((np.size(gas[0]), MEMORY))


def assert_same_bits(found, expected):
    """Compare two results of `Library.call`."""
    assert found[0] == expected[0]
    np.testing.assert_array_equal(found[1].view(np.uint64), expected[1].view(np.uint64))
