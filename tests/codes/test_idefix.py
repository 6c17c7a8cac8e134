"""Idefix: its dumps, slices and idefix.ini."""

import numpy as np
import pytest
import yt
from helpers import K_B, assert_close, load_output, shared
from written_outputs import AMU, AU, editable_copy, found_inputs

import yt_thermion as th

U = {
    "length_unit": (1, "au"),
    "mass_unit": (3.348e26, "g"),
    "time_unit": (1.496e8, "s"),
    "magnetic_unit": (0.1121, "G"),
}
V = {"length_unit": (1, "au"), "mass_unit": (1e-6, "Msun"), "time_unit": (0.159, "yr")}


@pytest.mark.parametrize(("name", "span"), [("line", [2.387e16, 3.239e18]), ("plane", [2.684e15, 4.118e15])])
@pytest.mark.parametrize("gives_field_unit", [True, False])
@pytest.mark.filterwarnings("ignore:.*does not derive it")
def test_idefix_dumps_with_the_field_on_faces(name, span, gives_field_unit):
    units = {key: unit for key, unit in U.items() if gives_field_unit or key != "magnetic_unit"}
    ds = yt.load(shared(f"data/idefix_faces/{name}.dmp"), units_override=units)
    th.add_fields(ds, temperature=100)
    assert_close(ds.all_data().quantities.extrema(("gas", "eta_ad")), span, 1e-3)


def test_idefix_takes_the_units_of_its_ini_file(tmp_path):
    folder = editable_copy("idefix_disk", tmp_path)
    speed = 3.34 / np.sqrt(4 * np.pi * 1e-12)
    with (folder / "idefix.ini").open("a") as ini:
        ini.write(f"\n[Units]\nlength {10 * AU}\nvelocity {speed}\ndensity 1.00062e-12\n")
    datasets = yt.load(folder / "data.0010.vtk"), load_output("idefix")
    (rho, _, gauss, warned), (true_rho, _, true_gauss, _) = (
        found_inputs(ds, temperature=250) for ds in datasets
    )
    for ds in datasets:
        th.add_diagnostics(ds)
    assert_close([rho, gauss], [true_rho, true_gauss], 1e-3)
    assert_close(*(ds.r["gas", "current_density_magnitude"].d for ds in datasets), 1e-3)
    assert "ignores [Units] in idefix.ini" in warned


def test_a_razor_thin_disk():
    ds = yt.load(shared("data/idefix_polar/data.0023.vtk"), units_override=V)
    assert "scale_height=" in found_inputs(ds, temperature=100)[3]
    rho, *_ = found_inputs(ds, temperature=100, scale_height=lambda data: 0.05 * data["index", "r"])
    radius, surface = ds.r["index", "r"].to_value("cm"), ds.r["gas", "density"].to_value("g/cm**3") * AU
    assert_close(rho, surface / (np.sqrt(2 * np.pi) * 0.05 * radius), 1e-6)
    assert_close(np.median(rho[np.abs(radius / AU - 1) < 0.03]), 3.0e-15, 0.1)


UNITS = "[Units]\nlength 1.5e14\nvelocity 1e6\ndensity 1e-12\n"
INI = UNITS + "[Hydro]\ncsiso constant 0.1\n"
KELVIN = 2 * AMU * 1e10 / K_B


def disk_with(folder, ini, **keywords):
    folder = editable_copy("idefix_disk", folder)
    (folder / "idefix.ini").write_text(ini, encoding="utf-8")
    (folder / "an_earlier_try.ini").touch()  # With two .ini files, yt reads neither.
    return yt.load(folder / "data.0010.vtk", **keywords)


def disks_temperature(ds):
    with pytest.warns(th.AssumptionWarning, match="yt's own reading"):
        th.add_fields(ds, mu=2)
    return ds.point(ds.domain_center)["gas", "thermion_temperature"]


@pytest.mark.parametrize(
    "units",
    [
        None,
        {"length_unit": (1, "au")},
        {"length_unit": (1e14, "cm"), "mass_unit": (1e30, "g"), "velocity_unit": (10, "km/s")},
    ],
)
def test_a_constant_sound_speed_gives_the_temperature(tmp_path, units):
    assert_close(disks_temperature(disk_with(tmp_path, INI, units_override=units)), KELVIN, 1e-9)


def test_the_magnetic_unit_determines_the_velocity_unit_but_the_length_alone_does_not():
    ds = load_output("idefix")
    th.add_fields(ds, mu=2)
    speed = 3.34 / np.sqrt(4 * np.pi * 3.35e30 / (10 * AU) ** 3)
    assert_close(ds.r["gas", "thermion_temperature"], KELVIN * (speed / 1e6) ** 2, 1e-7)
    with pytest.raises(ValueError, match=r"csiso.*time_unit never set"):
        th.add_fields(load_output("idefix", units_override={"length_unit": (10, "au")}), mu=2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.1", "0,1", "line 6 of .*idefix.ini has csiso 'constant 0,1'"),
        ("0.1", "1d-1", "stops reading at the d"),
        ("1.5e14", "10 au", "line 2 .* takes the bare number, in cm"),
        ("constant", "konstant", "csiso konstant: its meaning is not known"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*yt's own reading")
def test_mistakes_in_the_ini_file_are_named(tmp_path, old, new, words):
    with pytest.raises(ValueError, match=words):
        th.add_fields(disk_with(tmp_path, INI.replace(old, new)), mu=2)


def test_a_unit_that_is_left_out_is_named(tmp_path):
    assert "has no density" in found_inputs(disk_with(tmp_path, INI.replace("density", "densty")), mu=2)[3]


@pytest.mark.filterwarnings("ignore:.*are left out")
def test_a_slice_is_at_its_own_latitude():
    ds = yt.load(shared("data/idefix_midplane/slice2.0009.vtk"), units_override=V)
    th.add_fields(ds, temperature=100, magnetic_field=(1, "mG"))
    th.add_diagnostics(ds, curl=[(0, "G/cm")] * 3)
    gas = ds.all_data()
    ohm, hall, ad = (np.abs(gas["gas", f"eta_{name}"].d) for name in ("ohm", "hall", "ad"))
    around = gas["index", "r"].to_value("cm") * np.sin(np.pi / 2 - 0.15 / 16) * 2 * np.pi / 256
    assert np.all(around < gas["index", "dr"].to_value("cm"))
    assert_close(gas["gas", "diffusion_time"], around**2 / np.maximum(ohm + ad, hall), 1e-3)


def test_an_azimuthal_average_warns(tmp_path):
    folder = editable_copy("idefix_midplane", tmp_path)
    mean = (folder / "slice2.0009.vtk").rename(folder / "slice4.0009.vtk")
    assert "vtk_slice average" in found_inputs(yt.load(mean, units_override=V), temperature=100)[3]


def test_dust_and_code_units_follow_the_ini_file(tmp_path):
    ds = disk_with(tmp_path, INI)
    path = ds.filename
    with open(path, "r+b") as file:  # noqa: PTH123
        whole = file.read()
        start, end = whole.index(b"SCALARS RHO"), whole.index(b"SCALARS VX1")
        file.write(b"\n" * (not whole.endswith(b"\n")) + whole[start:end].replace(b"RHO", b"Dust0_RHO", 1))
    grains = th.Grains(([1], "um"), [1.0])
    ds, dust = yt.load(path), ("idefix-vtk", "Dust0_RHO")
    with pytest.warns(th.AssumptionWarning, match="yt's own reading"):
        th.add_fields(ds, th.Model(grains=grains, dust_to_gas=1), temperature=30)
    for given in (dust, (dust, "code_mass/code_length**3")):
        th.add_fields(ds, th.Model(grains=grains), temperature=30, dust_densities=[given], suffix="_own")
        assert_close(ds.r["gas", "eta_ad_own"], ds.r["gas", "eta_ad"], 1e-6)
