"""`th.load` opens what the command opens, and gives yt the run's units."""

import shutil

import numpy as np
import pytest
import yt
from helpers import PHANTOM_CORE, assert_close, load_output, shared
from written_outputs import (
    AU,
    CORE_DENSITY,
    CORE_GAUSS,
    CORE_UNITS,
    GIZMO,
    MSUN,
    PC,
    athena_block,
    editable_copy,
    flash_block,
    gamer_box,
    uniform_particles,
)

import yt_thermion as th
from yt_thermion.codes import code_of


@pytest.fixture
def athena(tmp_path):
    return athena_block(tmp_path, rho=2.0, press=1.0, Bcc1=3.0, Bcc2=0.0, Bcc3=0.0)


@pytest.mark.parametrize(
    "units",
    [
        CORE_UNITS,
        {"length_unit": (1e14, "m"), "velocity_unit": (1, "km/s"), "density_unit": (1e-15, "g/cm**3")},
        {"length_unit": 1e16, "time_unit": yt.YTQuantity(1e11, "s"), "mass_unit": 1e33},
    ],
)
def test_any_three_units_correct_yts_own_fields(athena, units):
    ds = th.load(athena, units_override=units)
    gas = ds.all_data()
    assert_close(gas["gas", "density"].to_value("g/cm**3"), 2 * CORE_DENSITY, 1e-12)
    assert_close(gas["gas", "magnetic_field_x"].to_value("G"), 3 * CORE_GAUSS, 1e-12)


def test_other_keywords_reach_yt(athena):
    ds = th.load(str(athena), units_override=CORE_UNITS, unit_system="mks")
    assert_close(ds.all_data()["gas", "density"].d, 2e3 * CORE_DENSITY, 1e-12)


def test_a_snapshots_own_units_reach_yt(tmp_path):
    header = GIZMO | {"UnitLength_In_CGS": PC, "UnitMass_In_CGS": MSUN, "UnitVelocity_In_CGS": 1e5}
    ds = th.load(uniform_particles(tmp_path, header, Temperature=20.0))
    assert_close(ds.all_data()["gas", "density"].to_value("g/cm**3"), 1e7 * MSUN / PC**3, 1e-9)


def test_a_phantom_dump_takes_its_loaders_keywords():
    plain, halved = th.load(PHANTOM_CORE, mu=2), th.load(PHANTOM_CORE, mu=1)
    assert_close(plain.r["gas", "temperature"] / halved.r["gas", "temperature"], 2, 1e-12)
    with pytest.raises(ValueError, match=r"takes only mu, units_override, kernel. Leave out input_file"):
        th.load(PHANTOM_CORE, input_file=PHANTOM_CORE)


def test_ramses_takes_units_override_as_yt_does():
    path, units = shared("data/ramses_core/output_00001"), {"length_unit": (1, "pc")}
    assert_close(th.load(path, units_override=units).domain_width.to_value("pc"), 1, 1e-12)


def test_an_input_file_kept_elsewhere_belongs_to_that_call_alone(tmp_path):
    output = editable_copy("idefix_disk", tmp_path) / "data.0010.vtk"
    elsewhere = tmp_path / "run.ini"
    elsewhere.write_text(f"[Units]\nlength {3 * AU}\ndensity 1e-12\nvelocity 1e5\n")
    yt.config.ytcfg["yt", "skip_dataset_cache"] = False
    try:
        given, plain = th.load(output, input_file=elsewhere), th.load(output)
        assert yt.config.ytcfg["yt", "skip_dataset_cache"] is False
    finally:
        yt.config.ytcfg["yt", "skip_dataset_cache"] = True
    assert_close([given.length_unit.to_value("cm"), plain.length_unit.to_value("cm")], [3 * AU, 1], 1e-12)


def test_a_default_unit_that_is_handed_to_yt_is_still_a_default(tmp_path):
    output = editable_copy("idefix_disk", tmp_path) / "data.0010.vtk"
    output.with_name("idefix.ini").write_text(f"[Units]\nlength {AU}\nvelocity 1e5\n")
    with pytest.warns(th.AssumptionWarning, match="has no density"):
        th.add_fields(th.load(output), temperature=10)
    ds = th.load(output, units_override={"density_unit": (1e-12, "g/cm**3")})
    th.add_fields(ds, temperature=10)
    assert "a default" not in th.describe(ds)


def test_each_refusal_names_its_cause(tmp_path, athena):
    with pytest.raises(FileNotFoundError, match=r"no file or folder .*absent"):
        th.load(tmp_path / "absent")
    with pytest.raises(FileNotFoundError, match=r"no file .*athinput. Give input_file="):
        th.load(athena, input_file=tmp_path / "athinput")
    with pytest.raises(ValueError, match="FLASH, for which we read no input file"):
        th.load(flash_block(tmp_path, {}, dens=1.0), input_file=athena)
    with pytest.raises(ValueError, match="contradict each other"):
        th.load(athena, units_override=CORE_UNITS | {"velocity_unit": (9, "km/s")})
    cut = shutil.copy(athena, tmp_path / "cut.athdf")
    cut.write_bytes(cut.read_bytes()[:3000])
    with pytest.raises(ValueError, match=r"(?s)could not load .*cut.athdf.*whole output"):
        th.load(cut)


@pytest.mark.parametrize("call", [th.load, lambda path: th.add_fields(yt.load(path))])
def test_ramses_in_two_dimensions_is_refused(tmp_path, call):
    output = editable_copy("ramses_core/output_00001", tmp_path)
    info = output / "info_00001.txt"
    lines = info.read_text().splitlines(keepends=True)
    info.write_text(
        "".join("ndim        =          2\n" if line.startswith("ndim") else line for line in lines)
    )
    with pytest.raises(ValueError, match="2-D RAMSES output, and yt reads only 3-D"):
        call(output)


def test_the_edges_that_each_code_calls_reflecting(tmp_path):
    flash = yt.load(
        flash_block(tmp_path, {"zl_boundary_type": "reflect", "xr_boundary_type": "outflow"}, dens=1.0)
    )
    gamer = yt.load(gamer_box(tmp_path, {"Opt__BC_Flu": [1, 1, 2, 3, 3, 2]}, Dens=1.0, Engy=1.0))
    assert [code_of(ds).reflecting_edges() for ds in (flash, gamer)] == [[(2, -1)], [(1, 1), (2, -1)]]

    enzo, ramses = load_output("enzo"), load_output("ramses1")
    assert [code_of(ds).reflecting_edges() for ds in (enzo, ramses)] == [[], []]
    enzo.parameters["LeftFaceBoundaryCondition"] = np.array([3, 0, 1])
    # Outflow below x, and walls above x and below y. The last region spans the corners too.
    regions = {"ibound_min": [-1, 1, -1], "ibound_max": [-1, 1, 1], "jbound_min": [0, 0, -1]}
    regions |= {"jbound_max": [0, 0, -1], "bound_type": [2, 1, 1], "nboundary": 3}
    ramses.parameters["namelist"] = {"boundary_params": regions}
    assert [code_of(ds).reflecting_edges() for ds in (enzo, ramses)] == [[(1, -1)], [(0, 1), (1, -1)]]
