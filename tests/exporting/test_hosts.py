"""The export inside a host code: languages, compiler flags, threads, trapped exceptions and bad cells."""

import platform
import re
import subprocess

import numpy as np
import pytest
from exported import (
    C99,
    CPP17,
    FAST,
    PAPER,
    QUICK,
    STRICT,
    Host,
    both_chemistries,
    compile_with,
    host,
    in_python,
    output_of,
    random_extras,
    random_gas,
    with_bad_values,
)
from helpers import FULL, ROOT, THREE_BINS, assert_close

import yt_thermion as th

linux_only = pytest.mark.skipif(
    platform.system() != "Linux", reason="this system lacks the GCC runtimes and binutils of Linux"
)
FORTRAN = "gfortran -std=f2008 -Wall -Wextra -pedantic -Werror -Wno-maybe-uninitialized -O2"
SMALL_GROWTH = th.Growth(th.Model.full(grains=th.Grains.power_law(bins=4)), (3, "um"), 8)


def gas_with_bad_cells(count=1000):
    """Random gas in which the density, the temperature and the field each have some bad values."""
    gas = random_gas(count)
    bad_values = (np.nan, -1.0, 0.0, np.inf, 1e300)
    return np.array(
        [
            with_bad_values(gas[0], 1, bad_values),
            with_bad_values(gas[1], 2, bad_values),
            with_bad_values(gas[2], 3),
        ]
    )


@both_chemistries
@pytest.mark.parametrize(
    "command",
    [
        f"{C99} -O2",
        f"{CPP17} -O3 -march=native",
        f"{C99} -O2 -DTHERMION_WIDTH=1",
        f"clang -std=c99 {STRICT} -O2 -march=native",
        f"clang++ -x c++ -std=c++17 {STRICT} -O0",
    ],
    ids=["C99", "C++17", "one lane", "Clang C99", "Clang C++17"],
)
def test_languages_and_compilers(model, command):
    Host(model, command).assert_agrees(gas_with_bad_cells(), traps=True)


def test_eight_lanes_on_any_cpu():
    Host(FULL, f"{QUICK} -DTHERMION_WIDTH=8 -Wno-psabi").assert_agrees(gas_with_bad_cells(300))


@both_chemistries
@pytest.mark.parametrize("command", [f"{C99} -O2", f"{CPP17} -O3 -march=native"], ids=["C99", "C++17"])
def test_the_header_for_one_cell(model, command):
    gas = gas_with_bad_cells()
    extras = random_extras(["ionization_rate", *["photoionization"] * (model is FULL)], gas)
    found = Host(model, f"{command} -DONE_CELL").assert_agrees(gas, 1, True, **extras)
    np.testing.assert_allclose(found.rates, host(model).run(gas).rates, 1e-10)


def test_the_header_takes_a_qualifier_and_a_growth():
    gas = random_gas(100)
    built = Host(SMALL_GROWTH, f"{CPP17} -DONE_CELL -DTHERMION_QUALIFIER=inline")
    built.assert_agrees(gas, 1, **random_extras(["chi"], gas))


def test_fortran():
    gas, built = gas_with_bad_cells(500), Host(SMALL_GROWTH, FORTRAN, dust_bins=True)
    clean = random_gas(500)
    for names in ([], ["dust_to_gas"], ["chi", "photoionization"], ["ionization_rate", "dust_densities"]):
        found = built.assert_agrees(gas, **random_extras(names, clean, 8))
    built.assert_agrees(
        gas, 1, **random_extras(["ionization_rate", "dust_densities", "photoionization"], clean, 8)
    )
    np.testing.assert_allclose(found.rates, host(PAPER).run(gas).rates, 1e-10)
    assert built.run(gas, **random_extras(["chi", "dust_to_gas"], clean)).bad == -1


@both_chemistries
def test_bad_cells_are_nan_are_counted_and_leave_the_others_alone(model):
    clean, gas = random_gas(1000), gas_with_bad_cells()
    found = host(model).assert_agrees(gas, traps=True)
    bad = ((gas[:2] != clean[:2]).any(axis=0)) | ~np.isfinite(gas[2])
    assert found.bad == bad.sum()
    assert np.isnan(found.eta[:, bad]).all()
    same = (gas == clean).all(axis=0)
    assert_close(found.eta[:, same], host(model).run(clean).eta[:, same], 0)
    names = ["ionization_rate", "dust_to_gas", *["photoionization"] * (model is FULL)]
    for name, values in random_extras(names, clean).items():
        assert host(model).assert_agrees(clean, traps=True, **{name: with_bad_values(values)}).bad == 8


@both_chemistries
def test_without_a_field_only_the_ohmic_term_is_left(model):
    gas = random_gas(200)
    with_field = host(model).run(gas).eta
    gas[2] = 0
    found = host(model).run(gas, traps=True)
    assert found.bad == 0 and not found.eta[1:3].any()
    assert_close(found.eta[0], with_field[0], 1e-12)


@pytest.mark.parametrize("name", ["dust_densities", "photoionization", "chi"])
def test_an_extra_that_the_model_cannot_take_is_refused(name):
    gas = random_gas(10)
    found = host(PAPER).run(gas, **random_extras([name], gas, 26))
    assert found.bad == -1 and np.isnan([found.eta, found.updated]).all()


@linux_only
@both_chemistries
def test_openmp_changes_no_bit(model):
    gas = gas_with_bad_cells(4000)
    threaded, serial = Host(model, f"{FAST} -fopenmp").run(gas, 50), host(model).run(gas)
    np.testing.assert_array_equal([threaded.eta, threaded.updated], [serial.eta, serial.updated])


@pytest.mark.parametrize(
    "model", [th.Growth(THREE_BINS, (100, "um"), 8), SMALL_GROWTH], ids=["paper", "full"]
)
@pytest.mark.parametrize(("flag", "stride"), [("", 1030), ("-DONE_CELL", 1)], ids=["arrays", "one cell"])
@linux_only
def test_under_the_sanitizers(model, flag, stride):
    sanitizers = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
    built, gas = (
        Host(model, f"{QUICK} {sanitizers} {flag}", dust_bins=True),
        gas_with_bad_cells(1100 if stride > 1 else 100),
    )
    clean = random_gas(gas.shape[1])
    photoionization = ["photoionization"] * (model is SMALL_GROWTH)
    for names in ([], ["chi", *photoionization], ["ionization_rate", "dust_densities"]):
        extras = {name: with_bad_values(values) for name, values in random_extras(names, clean, 8).items()}
        built.assert_agrees(gas, stride, **extras)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
@pytest.mark.parametrize("file", ["thermion.c", "thermion_cell.h"])
def test_fast_math_is_refused_with_a_hint(compiler, flag, file):
    message = compile_with(
        f"{compiler} {flag} -fsyntax-only -x c", file, cwd=host(PAPER).folder, succeeds=False
    )
    assert "Add -fno-fast-math" in message


@pytest.mark.parametrize("command", ["gcc -Ofast -fno-fast-math", "clang -O2 -ffast-math -fno-fast-math"])
def test_the_hint_for_fast_math_works(command):
    Host(PAPER, command).assert_agrees(gas_with_bad_cells())


@pytest.mark.skipif(
    platform.machine() != "x86_64", reason="this processor is not x86, which older Clang's pragma needs"
)
def test_clangs_unsafe_math_is_turned_off():
    Host(PAPER, "clang -O2 -funsafe-math-optimizations").assert_agrees(gas_with_bad_cells())


def run_main(folder, source, *files, command=f"{C99} -O1"):
    (folder / "main.c").write_text(source)
    compile_with(command, "main.c", *files, "-o", "main", "-lm", cwd=folder)
    return output_of(folder / "main").decode()


CHECK = '#include <stdio.h>\n#include "thermion.h"\nint main(void) { printf("%d", thermion_check()); }\n'


@pytest.mark.parametrize(
    "fault",
    [
        (r"(MOLECULAR_RECOMBINATION 3\.464)1", r"\g<1>2"),
        (r"(define ROUNDER) ", r"\1 0.5 * "),
        (r"3\.0 - (square_root\(square\))", r"3.2 - \1"),  # a wrong lattice
        (r"return hashed\(hash, all\)", "return hash"),  # a memory whose results are not checked
    ],
)
def test_the_check_finds_a_wrong_build(fault, tmp_path):
    source = th.export(PAPER, tmp_path)[1]
    assert run_main(tmp_path, CHECK, source, command=QUICK) == "0"
    source.write_text(re.sub(*fault, source.read_text("utf-8")), "utf-8")
    assert int(run_main(tmp_path, CHECK, source, command=QUICK)) > 0


def test_zero_cells_and_null_outputs(tmp_path):
    source = """#include <stdio.h>
        #include "thermion.h"
        int main(void) {
            double gas[2] = {1e-13, -1}, ad[2];
            printf("%d ", thermion_eta(0, NULL, NULL, NULL, NULL, NULL, NULL, NULL));
            const double kelvin[2] = {20, 20}, field[2] = {0.02, 0.02};
            printf("%d ", thermion_eta(2, gas, kelvin, field, NULL, NULL, ad, NULL));
            printf("%.17g", ad[0]);
        }"""
    none, bad, ad = run_main(tmp_path, source, th.export(PAPER, tmp_path)[1], command=QUICK).split()
    assert (none, bad) == ("0", "1")
    assert_close(float(ad), in_python(PAPER, [1e-13, 20, 0.02])[2], 1e-8)


def test_two_models_in_one_program(tmp_path):
    th.export(PAPER, tmp_path, name="write")  # its write_eta must not clash with the equation of that name
    th.export(FULL, tmp_path, name="Disk_2")
    source = """#include <stdio.h>
        #include "write_cell.h"
        #include "Disk_2_cell.h"
        int main(void) {
            double density = 1e-13, kelvin = 20, field = 0.02, eta[4];
            write_eta(1, &density, &kelvin, &field, eta, NULL, NULL, NULL);
            Disk_2_eta(1, &density, &kelvin, &field, eta + 1, NULL, NULL, NULL);
            write_cell_eta(density, kelvin, field, eta + 2, NULL, NULL, NULL);
            Disk_2_cell_eta(density, kelvin, field, eta + 3, NULL, NULL, NULL);
            for (int i = 0; i < 4; i++) printf("%.17g ", eta[i]);
            return write_check() + Disk_2_check();
        }"""
    found = run_main(tmp_path, source, "write.c", "Disk_2.c", command=QUICK).split()
    expected = [in_python(model, [1e-13, 20, 0.02])[0] for model in (PAPER, FULL)]
    assert_close(list(map(float, found)), 2 * expected, 1e-8)
    (tmp_path / "both.f90").write_text(
        "use write_mod\nuse Disk_2_mod\nprint *, write_bins, Disk_2_bins\nend\n"
    )
    compile_with(FORTRAN, "-c", "write_mod.f90", "Disk_2_mod.f90", "both.f90", cwd=tmp_path)


@linux_only
def test_the_c_needs_only_libm_and_has_no_state():
    folder = host(FULL).folder
    compile_with(f"{C99} -O2 -fno-stack-protector -fno-pic -c", "thermion.c", cwd=folder)
    symbols = [
        line.split()[-2:]
        for line in subprocess.check_output(["nm", folder / "thermion.o"], text=True).splitlines()
    ]
    assert not [name for kind, name in symbols if kind in "bBdDC"]
    assert all(name.startswith("thermion_") for kind, name in symbols if kind == "T")
    needed = {name for kind, name in symbols if kind == "U"}
    assert needed <= {"exp", "log10", "pow", "sqrt", "fegetenv", "fesetenv", "memset", "memcpy"}


@both_chemistries
def test_the_example_diffuses_at_the_analytic_rate(model):
    folder = host(model).folder
    compile_with(
        f"{C99} -O2 -I.", ROOT / "cookbook" / "diffusion.c", "thermion.c", "-o", "wave", "-lm", cwd=folder
    )
    found = list(map(float, re.findall(r": +(\S+)", output_of(folder / "wave").decode())))
    ohm, hall, ad, _ = in_python(model, [1e-13, 20, 0.02])
    # With 64 cells the error in space is (k Δx)²/12 = 8e-4. Euler's time steps add up to twice that.
    assert_close(found, [ohm + ad, hall], 3e-3)
