"""Compiling an export, running it, and comparing it with Python."""

import atexit
import math
import shutil
import subprocess
import tempfile
import warnings
from functools import cache
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from helpers import DONORS, FULL, M_H, MODELS, ROOT, random_cells

import yt_thermion as th
from yt_thermion.exporting import sensitivity

DRIVERS = ROOT / "tests" / "exporting" / "drivers"
EXTRAS = ("ionization_rate", "dust_to_gas", "dust_densities", "photoionization", "chi")
STRICT = "-Wall -Wextra -pedantic -Werror"
C99, CPP17 = f"gcc -std=c99 {STRICT}", f"g++ -x c++ -std=c++17 {STRICT}"
FAST = f"gcc {STRICT} -O3 -march=native"
QUICK = f"{C99} -O0"  # quick to compile, where FAST is fast to run

PAPER = MODELS["default"]
both_chemistries = pytest.mark.parametrize("model", [PAPER, FULL], ids=["paper", "full"])

_scratch = tempfile.mkdtemp(prefix="yt_thermion_exports_")
atexit.register(shutil.rmtree, _scratch)


def compile_with(command, *arguments, cwd, succeeds=True):
    """Run a compiler and return its messages, or skip the test if it is not installed."""
    program, *flags = command.split()
    if not shutil.which(program):
        pytest.skip(f"needs the compiler {program}")
    done = subprocess.run([program, *flags, *map(str, arguments)], cwd=cwd, capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stderr
    return done.stderr


def output_of(program, *arguments, stdin=b""):
    done = subprocess.run(
        [program, *arguments], cwd=program.parent, input=stdin, capture_output=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


# Measuring a model's sensitivities is most of an export's time, so each model's are measured once.
_measured_once = cache(sensitivity.sensitivity_tables)


def exported_folder(model, **keywords):
    with patch.object(sensitivity, "sensitivity_tables", _measured_once):
        return th.export(model, tempfile.mkdtemp(dir=_scratch), **keywords)[0].parent


class Results(NamedTuple):
    bad: int  # the number of bad cells
    eta: np.ndarray  # rows: the three η, then the electron fraction
    rates: np.ndarray  # rows: the shielded, cosmic-ray and X-ray rates, then the three photoionization rates
    updated: np.ndarray  # as `eta`, from thermion_update with a tolerance of 0.02


class Host:
    """A stand-in for a simulation code: a driver program, linked with an export of `model`."""

    def __init__(self, model, command=FAST, **keywords):
        self.model, self.folder = model, exported_folder(model, **keywords)
        self.is_fortran = command.startswith("gfortran")
        if self.is_fortran:
            compile_with(FAST, "-c", "thermion.c", cwd=self.folder)
            sources = ["thermion_mod.f90", DRIVERS / "driver.f90", "thermion.o"]
        else:
            sources = [DRIVERS / "driver.c"] + ["thermion.c"] * ("ONE_CELL" not in command)
        compile_with(command, "-I.", *sources, "-o", "driver", "-lm", cwd=self.folder)

    def run(self, gas, stride=10**9, traps=False, **extras):
        """Solve `stride` cells in each call. With `traps`, the driver traps floating-point exceptions."""
        n = len(gas[0])
        rows = [np.reshape(extras.get(name, []), (-1, n)) for name in EXTRAS]
        packed = np.concatenate([[n, *map(len, rows)], np.vstack([gas, *rows]).ravel()]).tobytes()
        if self.is_fortran:
            (self.folder / "in.bin").write_bytes(packed)
        written = output_of(self.folder / "driver", str(stride), *["traps"] * traps, stdin=packed)
        found = np.frombuffer((self.folder / "out.bin").read_bytes() if self.is_fortran else written)
        assert found[1] == 0, "thermion_check failed"
        return Results(int(found[0]), *np.split(found[2:].reshape(14, n), [4, 10]))

    def assert_agrees(self, gas, stride=10**9, traps=False, **extras):
        """Run the driver, compare it with Python within the documented bounds, and return its results."""
        found, expected = self.run(gas, stride, traps, **extras), in_python(self.model, gas, **extras)
        assert_within_export_bounds(self.model, found.eta, expected, found.bad)
        assert_within_tolerance(found.updated, found.eta)
        return found


def assert_within_export_bounds(model, found, expected, bad_cells):
    """Compare the C's results with those of `in_python`, which must have `bad_cells` that are NaN."""
    bad = np.isnan(expected).any(axis=0)
    assert bad_cells == bad.sum() < len(bad) / 2
    assert np.isnan(found[:, bad]).all()
    is_full = getattr(model, "model", model).chemistry == "full"
    assert is_within(1e-4 if is_full else 1e-8, found, expected)[~bad].all()


def is_within(bound, found, expected):
    """For each cell. The error of η_hall, which changes sign, is relative to the sum of the three |η|."""
    scale = np.abs(expected)
    scale[1] += scale[0] + scale[2]
    return np.all(np.abs(found - expected) <= bound * scale, axis=0)


def assert_within_tolerance(updated, exact, tolerance=0.02):
    """The same cells are bad, and 999 in 1000 of the others are within the tolerance."""
    assert np.array_equal(np.isnan(updated), np.isnan(exact))
    is_beyond = ~is_within(tolerance, updated, exact) & ~np.isnan(exact[0])
    assert is_beyond.sum() <= math.ceil(len(is_beyond) / 1000)


# Tests that need the same build share it.
host = cache(Host)


def in_python(model, gas, chi=None, **extras):
    """The three η and the electron fraction from `th.resistivities`, for the inputs of `Host.run`."""
    density, keywords = (gas[0], "g/cm**3"), dict(extras)
    if "dust_densities" in extras:
        keywords["dust_densities"] = extras["dust_densities"], "g/cm**3"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", th.InvalidCellWarning)
        warnings.simplefilter("ignore", th.AssumptionWarning)  # a χ may grow the grains past the last bin
        if chi is not None:
            keywords["dust_densities"] = model.dust_densities(density, chi)
        model = getattr(model, "model", model)
        if "photoionization" in extras:
            species_names = [getattr(species, "name", species) for species in model.species]
            rates = zip(DONORS, extras["photoionization"], strict=True)
            keywords["photoionization"] = {name: rate for name, rate in rates if name not in species_names}
        eta = th.resistivities(density, gas[1], (gas[2], "G"), model, **keywords)
    return np.array([eta.ohm.d, eta.hall.d, eta.ad.d, eta.equilibrium.electron_fraction.d])


def gas_within(count, seed, *ranges):
    """Rows of ρ, T and B, for the arguments of `random_cells`."""
    return np.array(random_cells(count, seed, *ranges)) * [[1.4 * M_H], [1], [1]]


def random_gas(count, seed=0):
    """ρ, T and B: half the cells span the whole range, and half are where grains matter. Some have no B."""
    gas = np.hstack(
        [gas_within(count // 2, seed), gas_within(count - count // 2, seed + 1, (0, 22), (1, 3.4))]
    )
    gas[2, ::17] = 0
    return gas


def random_extras(names, gas, bins=0, seed=0):
    """Random values for the named members of `thermion_extras`. A tenth of them are zero."""
    rng, n = np.random.default_rng(seed), gas.shape[1]

    def log_uniform(low, high, *rows):
        return 10 ** rng.uniform(low, high, (*rows, n)) * (rng.random((*rows, n)) > 0.1)

    extras = [
        log_uniform(-24, -10),
        log_uniform(-8, 0),
        log_uniform(-8, -2, bins) * gas[0],
        log_uniform(-25, -2, 3),
        log_uniform(12, 21),
    ]
    return {name: values for name, values in zip(EXTRAS, extras, strict=True) if name in names}


def with_bad_values(values, seed=0, kinds=(np.nan, -1.0, np.inf, -np.inf)):
    """A copy in which each of `kinds` replaces two random values."""
    rng, copy = np.random.default_rng(seed), np.array(values)
    copy.flat[rng.choice(copy.size, 2 * len(kinds), replace=False)] = 2 * list(kinds)
    return copy
