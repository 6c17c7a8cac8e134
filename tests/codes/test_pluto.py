"""PLUTO: the macros of definitions.h."""

import re

import pytest
import yt
from helpers import K_B, assert_close, shared
from written_outputs import AMU, editable_copy, found_inputs

import yt_thermion as th


def test_plutos_field_loop():
    units = {"length_unit": (1, "au"), "velocity_unit": (1, "km/s"), "density_unit": (1e-13, "g/cm**3")}
    ds = yt.load(shared("data/pluto_mhd/data.0001.vtk"), geometry="cartesian", units_override=units)
    assert_close(found_inputs(ds, mu=2.31)[2].max(), 1.276e-4, 1e-3)


def pluto_with(folder, header, parameters=""):
    folder = editable_copy("pluto_mhd", folder)
    (folder / "definitions.h").write_text(f"#define GEOMETRY CARTESIAN\n{header}\n")
    (folder / "pluto.ini").write_text(f"[Parameters]\nSCRH 0\n{parameters}\n")
    return yt.load(folder / "data.0001.vtk")


@pytest.mark.parametrize(
    ("header", "parameters"),
    [
        ("#define UNIT_DENSITY 1.e-13\n#define UNIT_VELOCITY 2.e5", ""),
        (
            "#define UNIT_DENSITY  1e-13 /* cgs */ \n #define UNIT_VELOCITY (UNIT_LENGTH / CONST_au * 2e5)",
            "",
        ),
        (
            "#define UNIT_DENSITY (g_inputParam[RHO0] * 10)\n#define UNIT_VELOCITY ( sqrt(4e10) )",
            "RHO0 1e-14",
        ),
    ],
)
def test_units_however_they_are_written(tmp_path, header, parameters):
    ds = pluto_with(tmp_path, header, parameters)
    rho, kelvin, gauss, _ = found_inputs(ds, mu=2)
    stored, pressure = (ds.r["pluto-vtk", name].d for name in ("RHO", "PRS"))
    assert_close([rho, kelvin], [1e-13 * stored, 2 * AMU / K_B * 4e10 * pressure / stored], 1e-6)
    assert_close(gauss.max(), 2 * 1.276e-4, 1e-3)


def test_a_unit_that_cannot_be_evaluated(tmp_path):
    ds = pluto_with(tmp_path, "#define UNIT_LENGTH (2 * g_inputParam[RADIUS])")
    with pytest.raises(ValueError, match=r"line 2 of .*definitions.h has UNIT_LENGTH.*pluto.ini"):
        th.add_fields(ds, mu=2)


@pytest.mark.parametrize(
    ("line", "keyword"),
    [
        ("BACKGROUND_FIELD YES", {"magnetic_field": (1, "mG")}),
        ("VTK_VECTOR_DUMP YES", {"magnetic_field": (1, "mG")}),
        ("EOS PVTE_LAW", {"temperature": 10}),
        ("EOS OF_MY_OWN", {"temperature": 10}),
        ("COOLING H2_COOL", {"mu": 2.3}),
    ],
)
def test_a_keyword_settles_what_the_header_does_not(tmp_path, line, keyword):
    ds = pluto_with(tmp_path, f"#define {line}")
    assert re.search(f"{line}: [^:]*Pass {next(iter(keyword))}=", found_inputs(ds)[3])
    assert line not in found_inputs(yt.load(ds.filename), **keyword)[3]
