"""The shared reader of a run's text files, and the macros of a C header."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.codes.common.macros import Macros
from yt_thermion.codes.common.text import Entries, read_namelist


@given(
    value=st.floats(1e-30, 1e30),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    heading=st.sampled_from(["[Units]", " [ units ] # µ", "<UNITS>"]),
    between=st.sampled_from([" ", "\t", " = ", "=", ": ", "\u00a0"]),
    spelling=st.sampled_from(["{!r}", "{:.17E}", "+{!r}", '"{!r}"', "{!r},", "{!r} # or 2", "{!r}! für"]),
)
def test_any_way_of_saving_gives_the_same_number(
    tmp_path_factory, value, encoding, end, heading, between, spelling
):
    path = tmp_path_factory.getbasetemp() / "run.ini"
    lines = [heading, "# length 7", "", f"  Length{between}{spelling.format(value)}", "[Other]", "length 8"]
    path.write_bytes(end.join(lines).encode(encoding))
    assert Entries.read(path).number("Units", "length") == value


@pytest.mark.parametrize("word", ["2,31", "1/3", "nan", "1e999", "-2", "1_0", "2 3", "two"])
def test_an_invalid_number_names_its_line(word):
    with pytest.raises(ValueError, match=f"line 2 of run.in has mu '{word}'"):
        Entries(f"\nmu = {word}", "run.in").number("", "mu")


def test_an_entry_that_is_set_twice():
    assert Entries("mu 2\nmu 2", "run.in").number("", "mu") == 2
    with pytest.warns(th.AssumptionWarning, match="line 2 of run.in sets mu again"):
        assert Entries("mu 2\nmu 3", "run.in").number("", "mu") == 2


def test_a_damaged_or_missing_namelist_is_empty(tmp_path):
    (tmp_path / "cut.txt").write_text("&A\nb=(\n")
    assert read_namelist(tmp_path / "cut.txt") == read_namelist(tmp_path / "absent.txt") == {}


def macro(folder, text):
    (folder / "definitions.h").write_text(text)
    return Macros(folder / "definitions.h", {"PI": math.pi, "YES": 1}, str).number("X", "")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("#define X (3 / 2 + 1. / 4)", 1.25),
        ("#define X ((double) 3 / 2)", 1.5),
        ("#define X 2*Y\n#define Y 1+3", 5),
        ("# define X pow(2.f, \\\n  3) * sqrt(PI * PI) // or 1", 8 * math.pi),
        ("/*\n#define X 1\n*/\n#define X 2 /* was\n 3 */", 2),
        (
            "#define P MHD\n#if P == HD\n#define X 1\n"
            "#elif P == MHD && YES\n#define X 2\n#else\n#define X 3\n#endif",
            2,
        ),
        ("#ifdef Q\n#if 1\n#define X 1\n#endif\n#endif\n#ifndef X\n#define X 4\n#endif", 4),
        ("#define X 1\n#undef X", None),
    ],
)
def test_macros_as_c_reads_them(tmp_path, text, value):
    assert macro(tmp_path, text) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "#define X Y",
        "#define X 2*X",
        "#define X print(1)",
        "#define X 1/0",
        "#if ELSEWHERE\n#define X 1\n#endif",
    ],
)
def test_a_macro_that_cannot_be_evaluated(tmp_path, text):
    with pytest.raises(ValueError, match=r"line \d of .* has X"):
        macro(tmp_path, text)
