"""An export takes a dust temperature and an atomic fraction if it is asked to."""

import re

import numpy as np
import pytest
from exported import (
    C99,
    CPP17,
    DRIVERS,
    FAST,
    assert_within_export_bounds,
    assert_within_tolerance,
    compile_with,
    in_python,
    output_of,
)
from hard_cells import hard_cells
from helpers import FULL, M_H, MODELS, ONE_SIZE, assert_close

import yt_thermion as th
from yt_thermion.exporting import command

BOTH = ("dust_temperature", "atomic_fraction")
RELEASED = ["ionization_rate", "dust_to_gas", "dust_densities", "photoionization", "chi", "electron_fraction"]


def members(folder):
    struct = re.search(r"typedef struct \{(.*?)\}", (folder / "thermion.h").read_text(), re.DOTALL)[1]
    return re.findall(r"double \*(\w+);", struct)


@pytest.mark.parametrize(
    ("inputs", "added"), [((), ()), ("atomic_fraction", BOTH[1:]), ([*BOTH[::-1], BOTH[0]], BOTH)]
)
def test_the_released_members_come_first_and_the_rest_only_on_request(inputs, added, tmp_path):
    th.export(th.Model.full(grains=ONE_SIZE), tmp_path, inputs=inputs)
    assert members(tmp_path) == [*RELEASED, *added]


@pytest.mark.parametrize(
    ("compiler", "count"), [(FAST, 6000), (f"{CPP17} -O0 -DONE_CELL", 200)], ids=["arrays", "one cell"]
)
def test_the_c_agrees_with_python_with_either_pointer_null(compiler, count, tmp_path):
    th.export(FULL, tmp_path, inputs=BOTH)
    sources = [DRIVERS / "requested.c", *["thermion.c"] * ("ONE_CELL" not in compiler)]
    compile_with(compiler, "-I.", *sources, "-o", "driver", "-lm", cwd=tmp_path)
    n, T, B, inputs = hard_cells(count, 0, True)
    inputs["dust_temperature"][0], inputs["atomic_fraction"][1] = np.nan, 1.5
    gas = np.array([1.4 * M_H * n, T, B])
    packed = np.vstack([gas, *(inputs[name] for name in BOTH)]).tobytes()
    found = np.frombuffer(output_of(tmp_path / "driver", str(count), stdin=packed)).reshape(2, 4, 4, count)
    for eta, updated, names in zip(*found, [(), BOTH[:1], BOTH[1:], BOTH], strict=True):
        expected = in_python(FULL, gas, **{name: inputs[name] for name in names})
        assert_within_export_bounds(FULL, eta, expected, len(names))
        assert_within_tolerance(updated, eta)


def test_fortran_takes_them_as_keywords(tmp_path):
    model = th.Model.full(grains=ONE_SIZE)
    flags = [
        str(tmp_path),
        "--model",
        str(tmp_path / "given.toml"),
        "--inputs",
        "dust-temperature,atomic_fraction",
    ]
    model.save(flags[2])
    assert command.main(flags) == 0
    compile_with(C99, "-c", "thermion.c", cwd=tmp_path)
    sources = ["thermion_mod.f90", DRIVERS / "requested.f90", "thermion.o"]
    compile_with("gfortran -Wall -Werror", *sources, "-o", "driver", cwd=tmp_path)
    state = th.equilibrium(
        (1e-19, "g/cm**3"), 1500, model, dust_temperature=[30, 1200], atomic_fraction=[0.5, 1]
    )
    found = list(map(float, output_of(tmp_path / "driver").split()))
    assert_close(found, state.electron_fraction.d[[0, 1, 0]], 1e-4)


@pytest.mark.parametrize(
    ("model", "inputs", "error", "message"),
    [
        (MODELS["default"], BOTH, ValueError, "dust_temperature needs the full chemistry"),
        (th.Model.full(species=["K"]), BOTH, ValueError, 'atomic_fraction needs the species "H"'),
        (FULL, ["ionization_rate"], ValueError, "Expected any of dust_temperature, atomic_fraction. Every"),
        (FULL, True, TypeError, "inputs must be a list of names"),
    ],
)
def test_an_input_that_cannot_be_exported_is_refused(model, inputs, error, message, tmp_path):
    with pytest.raises(error, match=message):
        th.export(model, tmp_path / "new", inputs=inputs)
    assert not (tmp_path / "new").exists()
