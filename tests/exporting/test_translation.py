"""Translating an equation's Python source into C."""

import ctypes

import numpy as np
import pytest
from exported import C99, QUICK, Host, compile_with, random_gas
from helpers import MODELS, assert_close

from yt_thermion.engine.lanes import broadcast, equation
from yt_thermion.engine.translation.functions import call
from yt_thermion.engine.translation.layout import laid_out
from yt_thermion.engine.translation.program import Program
from yt_thermion.engine.translation.values import DOUBLE, Code, UntranslatableError
from yt_thermion.exporting import texts
from yt_thermion.solver.paper import cell

SCALE = -2.5


def translated(function):
    program = Program()
    result = call(program, function, [Code("a", DOUBLE), Code("b", DOUBLE)])
    lines = ["#include <math.h>", "#define @INLINE static inline", "#define @NEW(type) (type)"]
    lines += ["<<constants>>", "<<types>>", "<<functions>>"]
    text = "\n".join([*lines, f"double entry(double a, double b) {{ return {result.text}; }}"])
    return laid_out(program, text, "", ["entry"])


@equation
def brackets(a, b):
    return a - (b - a) / (a * b) - -SCALE * (a + b) ** 2 / b**3 + 1 / 2 - (a if a < b else b) * -(a - 1e5)


@equation
def swaps(a, b):
    for _ in range(5):
        a, b = b, a + b
    (a, b), _unused = (b, a), 3 * a
    return a / b


@equation
def _double(x):
    return 2 * x, x


@equation
def shadows(a, b):
    double, exp = _double(a)
    return double + np.exp(exp / b)


@equation
def loops(a, b):
    total = 0.0
    for i in range(7, 0, -2):
        if i == 5 or (a > b and not i > 1):
            continue
        part = a * i if i > 3 else b / i
        total = total + part
    for scale, value in ((2.0, a), (0.5, b)):
        total = total * scale + value
    return total


@pytest.mark.parametrize("function", [brackets, swaps, shadows, loops])
def test_the_c_computes_what_python_does(function, tmp_path):
    (tmp_path / "one.c").write_text(translated(function))
    compile_with(f"{C99} -shared -fPIC", "one.c", "-o", "one.so", "-lm", cwd=tmp_path)
    entry = ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)(("entry", ctypes.CDLL(str(tmp_path / "one.so"))))
    pairs = np.random.default_rng(0).uniform(0.5, 3, (20, 2)).tolist()
    assert_close([entry(*pair) for pair in pairs], [function(*pair) for pair in pairs], 1e-14)


def plain(a):
    return a


@equation
def calls_plain_python(a, b):
    return plain(a)


@equation
def has_a_list(a, b):
    return [a, b][0]


@equation
def branches_on_lanes(a, b):
    return a if broadcast(a) > b else b


@equation
def changes_a_type(a, b):
    total = 0
    total = total + a
    return total


@equation
def has_an_else(a, b):
    while a < b:
        break
    else:
        a = b
    return a


@equation
def rounds_down(a, b):
    return a // b


@pytest.mark.parametrize(
    "function", [calls_plain_python, has_a_list, branches_on_lanes, changes_a_type, has_an_else, rounds_down]
)
def test_untranslatable_code_is_refused_and_its_function_named(function):
    with pytest.raises(UntranslatableError) as caught:
        translated(function)
    assert function.__name__ in caught.value.__notes__[0]


def test_a_change_to_a_rate_reaches_the_c(monkeypatch):
    """Without dust, molecular ions alone give x_e ∝ (ζ/<σv>)^½."""
    model, gas = MODELS["cosmic_rays_only"], random_gas(10)
    gas[0], dust_free = 1e-15, {"dust_to_gas": np.zeros(10)}
    before = Host(model, QUICK).run(gas, **dust_free).eta[3]
    stored = texts.stored_values
    monkeypatch.setattr(texts, "stored_values", lambda subject: stored(subject) | {"cases": []})
    monkeypatch.setattr(cell, "MOLECULAR_RECOMBINATION", 4 * cell.MOLECULAR_RECOMBINATION)
    after = Host(model, f"{QUICK} -Wno-unused-function").run(gas, **dust_free).eta[3]
    assert_close(after, before / 2, 1e-4)
