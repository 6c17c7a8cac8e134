"""`thermion_update`: its tolerance, its floor and its cap. Every `Host` also runs it, with each compiler."""

import ctypes
from dataclasses import replace

import numpy as np
import pytest
from exported import (
    DRIVERS,
    FAST,
    PAPER,
    QUICK,
    assert_within_tolerance,
    both_chemistries,
    compile_with,
    gas_within,
    host,
    in_python,
    is_within,
    output_of,
    random_extras,
    random_gas,
)
from exported_library import Library, assert_same_bits, empty_memory, library
from helpers import M_H, ONE_SIZE, assert_close

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN

# The ranges of log n_H, log T and log B.
KINDS_OF_GAS = {
    "cloud": ((2, 4), (1, 1.5), (-6, -4)),
    "cold": ((0, 24), (0.5, 2.5), (-7, 5)),
    "disk": ((11, 14), (1.7, 2.3), (-3, 0)),
    "where thermal ionization begins": ((18, 25), (2.6, 2.8), (-2, 4)),
    "where grains evaporate": ((8, 22), (2.8, 3.3), (-4, 4)),
    "hot": ((0, 24), (3.3, 5), (-7, 5)),
}


@both_chemistries
@pytest.mark.parametrize("kind", KINDS_OF_GAS)
def test_the_tolerance_holds_in_each_kind_of_gas(model, kind):
    gas, built = gas_within(10_000, 7, *KINDS_OF_GAS[kind]), library(model)
    for extras in ({}, random_extras(["ionization_rate"], gas)):
        assert_within_tolerance(built.update(gas, **extras)[1], built.eta(gas, **extras)[1])


@both_chemistries
@pytest.mark.parametrize("tolerance", [1e-4, 3e-3, 0.1, 0.5])
def test_any_tolerance_holds_and_is_mostly_used(model, tolerance):
    gas, built = random_gas(10_000), library(model)
    found, exact = built.update(gas, None, tolerance)[1], built.eta(gas)[1]
    assert_within_tolerance(found, exact, tolerance)
    assert (
        is_within(tolerance / 4, found, exact).mean() < 0.9
    )  # or cells are solved more often than they need be


def test_an_export_measures_where_its_own_model_is_steep():
    """This species ionizes in cold gas, where η then varies with T far faster than in the built-in models."""
    species = replace(BUILT_IN["K"], name="X", activation_temperature=6000, abundance=1e-6)
    built, gas = Library(th.Model(species=[species])), gas_within(10_000, 7, (10, 20), (2, 2.6), (-2, 2))
    exact = built.eta(gas)[1]
    assert not is_within(0.2, built.eta(gas * [[1], [1.01], [1]])[1], exact).all()
    assert_within_tolerance(built.update(gas)[1], exact)


@both_chemistries
@pytest.mark.parametrize("tolerance", [0.0, -0.0, 1e-300, 9e-5])
def test_no_tolerance_gives_the_bits_of_eta(model, tolerance):
    gas, built = random_gas(300), library(model)
    memory, extras = empty_memory(gas), random_extras(["ionization_rate", "dust_to_gas"], gas)
    for _ in range(2):
        assert_same_bits(built.update(gas, memory, tolerance, **extras), built.eta(gas, **extras))
    assert_same_bits(built.call("thermion_update", gas, None, memory.ctypes), built.eta(gas))


@pytest.mark.parametrize(
    "controls",
    [
        *({"tolerance": value} for value in (-1e-300, np.nan, -np.nan, np.nextafter(0.5, 1), np.inf)),
        *({"floor": value} for value in (-2.7, np.nan, np.inf)),
    ],
    ids=str,
)
@pytest.mark.parametrize("function", ["thermion_update", "in_the_header"])
def test_bad_controls_are_refused_and_leave_the_memory_alone(controls, function):
    gas, memory = [1e-13, 20, 0.02], np.full(6, 7.0)
    bad, found = library(PAPER).update(gas, memory, function=function, **controls)
    assert bad == -1 and np.isnan(found).all() and (memory == 7).all()


@both_chemistries
def test_the_floor_raises_the_same_cells_as_add_fields(model):
    kelvin = np.array([2.0, 1e-9, 0.0, -0.0, -5.0, 2.7, 3.0, np.nan, -np.nan, np.inf, -np.inf])
    gas = np.array([np.full_like(kelvin, 1e-13), kelvin, np.full_like(kelvin, 0.02)])
    raised = np.array([gas[0], np.where(np.isfinite(kelvin), np.fmax(kelvin, 2.7), kelvin), gas[2]])
    built = library(model)
    assert_same_bits(built.update(gas, None, 0, 2.7), built.eta(raised))
    assert_same_bits(built.update(gas, None, 0.02, 2.7), built.update(raised))
    assert (built.update(gas, floor=2.7)[0], built.update(gas)[0]) == (4, 8)


def test_the_floor_also_holds_for_the_dust():
    built = Library(th.Model.full(grains=ONE_SIZE), QUICK, inputs=["dust_temperature"])
    found = built.update([1e-13, 20, 0.02], None, 0, 2.7, dust_temperature=[0.0])
    assert found[0] == 0
    assert_same_bits(found, built.eta([1e-13, 20, 0.02], dust_temperature=[2.7]))


@both_chemistries
def test_the_cap_limits_each_size_keeps_the_sign_and_is_not_remembered(model):
    gas, built = random_gas(500), library(model)
    memory, free = empty_memory(gas), built.update(gas)[1]
    cap = np.abs(free[1]) * np.resize([0.5, 2, 0, 1e-3, 1], 500)
    cap[:2] = np.inf, -0.0
    assert (free[1] < -cap).any() and (free[1] > cap).any()
    for _ in range(2):
        bad, found = built.update(gas, memory, cap=cap)
        assert bad == 0
        np.testing.assert_array_equal(found, [*np.clip(free[:3], -cap, cap), free[3]])
    assert_same_bits(built.update(gas, memory), (0, free))


def test_a_cell_with_a_bad_cap_is_bad():
    gas, cap = random_gas(9), np.full(9, 1e20)
    cap[[1, 4, 8]] = -1.0, np.nan, -np.inf
    memory = empty_memory(gas)
    for _ in range(2):
        bad, found = library(PAPER).update(gas, memory, cap=cap)
        assert bad == 3
        np.testing.assert_array_equal(np.isnan(found), [cap != 1e20] * 4)


@both_chemistries
def test_rounding_moves_no_cell_across_a_limit(model):
    limits = {
        0: (1e-20 * 1.4 * M_H, 1e32 * 1.4 * M_H),
        1: (1e-3, 1e12),
        2: (1e20,),
        3: (5e-324, 1.0),
        4: (1e6,),
    }
    rows = []
    for row, values in limits.items():
        for value in np.outer(values, [-1, 0.6, 0.999, 1, 1.001, 1.7]).ravel():
            rows.append([1e-13, 20, 0.02, 1e-17, 0.01])
            rows[-1][row] = value
    *gas, rate, ratio = np.transpose(rows)
    extras = {"ionization_rate": rate, "dust_to_gas": ratio}
    bad, exact = library(model).eta(gas, **extras)
    assert 10 < bad < len(rows) - 10
    np.testing.assert_array_equal(
        np.isnan(library(model).update(gas, None, 0.5, **extras)[1]), np.isnan(exact)
    )


def test_the_outputs_may_replace_the_inputs():
    gas, built = random_gas(3000), library(PAPER)
    memory, expected = empty_memory(gas), built.eta(gas)[1][:3]
    for _ in range(2):
        rows = gas.copy()
        built.c.thermion_update(
            ctypes.c_size_t(3000), *2 * [row.ctypes for row in rows], None, None, memory.ctypes
        )
        np.testing.assert_array_equal(rows, expected)
        memory[::3] = 0


def test_the_controls_in_fortran():
    folder = host(PAPER).folder
    compile_with(FAST, "-c", "thermion.c", "-o", "for_fortran.o", cwd=folder)
    sources = ["thermion_mod.f90", DRIVERS / "controls.f90", "for_fortran.o"]
    compile_with("gfortran -Wall -Werror", *sources, "-o", "controls", cwd=folder)
    free = in_python(PAPER, [1e-13, 20, 0.02])[:3]
    capped = np.clip(free, -1e15, 1e15)
    assert (capped != free).any()
    assert_close(list(map(float, output_of(folder / "controls").split())), [*free, *capped, *capped], 1e-8)
