"""What the grid codes' files mean, where yt misreads them or they leave it open."""

import re

import h5py
import numpy as np
import pytest
import yt
from helpers import K_B, M_H, assert_close, box, gas_arrays, load_output, shared
from scipy.io import FortranFile
from written_outputs import editable_copy, found_inputs, gamer_box, rewrite_ramses

import yt_thermion as th

AU, AMU = 1.495978707e13, 1.660539e-24
U = {
    "length_unit": (1, "au"),
    "mass_unit": (3.348e26, "g"),
    "time_unit": (1.496e8, "s"),
    "magnetic_unit": (0.1121, "G"),
}
V = {"length_unit": (1, "au"), "mass_unit": (1e-6, "Msun"), "time_unit": (0.159, "yr")}
FACES = [f"B_{axis}_{side}" for side in ("left", "right") for axis in "xyz"]
RAMSES_NAMES = ["density", "velocity_x", "velocity_y", "velocity_z", *FACES, "pressure"]
DENSEST = {"rho": 1.1989e-13, "kelvin": 12.590, "gauss": 1.5848e-2}


@pytest.fixture
def ramses(tmp_path):
    return editable_copy("ramses_core/output_00001", tmp_path)


def test_ramses_stored_temperature(ramses):
    rewrite_ramses(ramses, [*RAMSES_NAMES, "temperature"], lambda old: [*old, 0 * old[0] + 123])
    _, kelvin, _, said = found_inputs(yt.load(ramses))
    assert_close(kelvin, 123, 1e-12)
    assert not said


@pytest.mark.parametrize("stores_temperature", [True, False])
def test_the_star_formation_fork_needs_no_keyword(ramses, stores_temperature):
    descriptor = shared("data/ramses_ism_text/hydro_file_descriptor.txt").read_text()
    names = [
        name
        for name in re.findall(r"(?m)^ *\d+, *(\w+)", descriptor)
        if stores_temperature or name != "temperature"
    ]

    def renamed(old):
        by_name = dict(zip(RAMSES_NAMES, old, strict=True))
        by_name |= {"B_{2}_{1}".format(*name.split("_")): by_name[name] for name in FACES}
        by_name |= {"thermal_pressure": by_name["pressure"], "temperature": 0 * old[0] + 44}
        return [by_name.get(name, 0 * old[0]) for name in names]

    rewrite_ramses(ramses, names, renamed)
    (ramses / "namelist.txt").unlink()
    info = ramses / "info_00001.txt"
    info.write_text(re.sub(r"(unit_t .*\n)", r"\1mu_gas      =  0.231000000000000E+01\n", info.read_text()))
    rho, kelvin, gauss, said = found_inputs(yt.load(ramses))
    at = rho.argmax()
    assert_close(
        [rho[at], kelvin[at], gauss[at]], [1.1989e-13, 44 if stores_temperature else 12.590, 1.5848e-2], 1e-3
    )
    assert not said


@pytest.mark.filterwarnings("ignore:invalid value encountered in log10")  # in yt's reader of the table
@pytest.mark.parametrize("has_mu_gas", [True, False])
def test_ramses_cooling_table_knows_no_molecules(ramses, has_mu_gas):
    with FortranFile(ramses / "cooling_00001.out", "w") as table:
        axes = [np.int32([2, 2]), np.array([-10.0, 30]), np.array([-2.0, 9])]
        for record in [*axes, *np.full((10, 4), -25.0), np.full(4, 1.22), np.zeros(24)]:
            table.write_record(record)
    rewrite_ramses(ramses, [*RAMSES_NAMES, "metallicity"], lambda old: [*old, 0 * old[0] + 0.02])
    if not has_mu_gas:
        (ramses / "namelist.txt").unlink()
    _, kelvin, _, said = found_inputs(yt.load(ramses))
    assert_close(kelvin.min(), 10 if has_mu_gas else 10 * 1.22 / 2.31, 1e-3)
    assert ("takes hydrogen to be atomic" in said) != has_mu_gas


def test_ramses_doubts_a_mu_gas_that_the_run_did_not_use(ramses):
    namelist = ramses / "namelist.txt"
    namelist.write_text(re.sub(r"(?i)barotropic_eos *= *\.true\.", "", namelist.read_text()))
    assert "may not have used it" in found_inputs(yt.load(ramses))[3]


def test_enzo_with_molecules(tmp_path):
    parameters = editable_copy("enzo_box", tmp_path) / "moving7_0010"
    parameters.write_text(re.sub(r"MultiSpecies *= 0", "MultiSpecies = 2", parameters.read_text()))
    x = 6100 / 1500
    capacity = 0.35 * (2.5 + x**2 * np.exp(x) / np.expm1(x) ** 2) + (0.06 + 0.06) * 1.5
    energy = capacity * K_B * 1500 / M_H / load_output("enzo").velocity_unit.to_value("cm/s") ** 2
    shares = dict.fromkeys(["HII", "HeII", "HeIII", "HM", "H2II", "Electron"], 1e-20) | {
        "H2I": 0.7,
        "HI": 0.06,
        "HeI": 0.24,
    }
    with h5py.File(f"{parameters}.cpu0000", "r+") as file:
        for grid in [group for group in file.values() if "Density" in group]:
            grid["TotalEnergy"][...] = energy
            if "Temperature" in grid:
                del grid["Temperature"]
            for name, share in shares.items():
                grid[f"{name}_Density"] = share * grid["Density"][...].astype(float)
    assert_close(found_inputs(yt.load(parameters), mu=1 / 0.47)[1], 1500, 1e-3)


def test_gamer_without_units_derives_the_fields(tmp_path):
    length, mass, time = 1e16, 1e33, 1e11
    units = {"length_unit": (length, "cm"), "mass_unit": (mass, "g"), "time_unit": (time, "s")}
    ds = yt.load(gamer_box(tmp_path, Dens=1.0, CCMagY=2.0, Engy=2 + 0.25), units_override=units)
    _, kelvin, gauss, said = found_inputs(ds)
    assert_close(gauss, 2 * np.sqrt(4 * np.pi * mass / length) / time, 1e-5)
    assert_close(kelvin, 0.4 * 0.25 * (length / time) ** 2 * 2.2 * M_H / K_B, 1e-3)
    assert "yt's own reading of a magnetic field" in said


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
    (rho, _, gauss, said), (true_rho, _, true_gauss, _) = (
        found_inputs(ds, temperature=250) for ds in datasets
    )
    for ds in datasets:
        th.add_diagnostics(ds)
    assert_close([rho, gauss], [true_rho, true_gauss], 1e-3)
    assert_close(*(ds.r["gas", "current_density_magnitude"].d for ds in datasets), 1e-3)
    assert "ignores [Units] in idefix.ini" in said


def test_a_razor_thin_disk():
    ds = yt.load(shared("data/idefix_polar/data.0023.vtk"), units_override=V)
    assert "scale_height=" in found_inputs(ds, temperature=100)[3]
    rho, *_ = found_inputs(ds, temperature=100, scale_height=lambda data: 0.05 * data["index", "r"])
    radius, surface = ds.r["index", "r"].to_value("cm"), ds.r["gas", "density"].to_value("g/cm**3") * AU
    assert_close(rho, surface / (np.sqrt(2 * np.pi) * 0.05 * radius), 1e-6)
    assert_close(np.median(rho[np.abs(radius / AU - 1) < 0.03]), 3.0e-15, 0.1)


def test_a_temperature_from_pressure_uses_the_surface_density():
    ones = np.ones((4, 4, 1))
    stored = {
        "density": (1e-12 * ones, "g/cm**3"),
        "pressure": (1e-12 * 50 * K_B / (2 * M_H) * ones, "dyn/cm**2"),
    }
    rho, kelvin, _, _ = found_inputs(box(stored, length_unit=(1, "au")), mu=2, scale_height=(0.1, "au"))
    assert_close([rho[0], kelvin[0]], [1e-11 / np.sqrt(2 * np.pi), 50], 1e-6)


@pytest.mark.parametrize(
    ("height", "message"), [(0.05, "no unit"), ((0, "au"), "above 0"), ((1, "K"), "a length")]
)
def test_a_bad_scale_height(height, message):
    with pytest.raises(ValueError, match=f"scale_height.*{message}"):
        th.add_fields(box(), scale_height=height)


def test_plutos_field_loop():
    units = {"length_unit": (1, "au"), "velocity_unit": (1, "km/s"), "density_unit": (1e-13, "g/cm**3")}
    ds = yt.load(shared("data/pluto_mhd/data.0001.vtk"), geometry="cartesian", units_override=units)
    assert_close(found_inputs(ds, mu=2.31)[2].max(), 1.276e-4, 1e-3)


@pytest.mark.filterwarnings("ignore:.*colder than")
@pytest.mark.parametrize(
    "passed", [("gas", "magnetic_field_strength"), lambda data: data["gas", "magnetic_field_strength"]]
)
def test_lorentz_heaviside_by_any_route(passed):
    ds = load_output("athena", magnetic_normalization="lorentz_heaviside")
    th.add_fields(ds, mu=2.31, magnetic_field=passed)
    assert_close(ds.r["gas", "eta_ad"][ds.r["gas", "density"].argmax()], 2.6592e20, 1e-3)


def test_a_saved_container_has_lost_its_conventions(tmp_path):
    original = load_output("athena", magnetic_normalization="lorentz_heaviside")
    sphere = original.sphere("max", (0.02, "unitary"))
    names = ["density", "specific_thermal_energy", *(f"magnetic_field_{axis}" for axis in "xyz")]
    ds = yt.load(sphere.save_as_dataset(str(tmp_path / "saved"), [("gas", name) for name in names]))
    with pytest.warns(th.AssumptionWarning) as caught:
        th.add_fields(ds, mu=2.31)
    said = " ".join(str(one.message) for one in caught)
    assert "Lorentz-Heaviside" in said and "does not record γ" in said


def test_a_front_end_without_a_module_warns():
    ds = box()
    ds.index  # noqa: B018
    ds.dataset_type = "unheard_of"
    with pytest.warns(th.AssumptionWarning, match="nobody has checked how yt reads unheard_of"):
        th.add_fields(ds)


@pytest.mark.parametrize("failing", [{"density": ("gas", "nothing")}, {"temperature": lambda data: 1 / 0}])
def test_a_failed_call_keeps_the_fields_of_a_good_one(failing):
    ds = box()
    th.add_fields(ds)
    before, listed = ds.all_data()["gas", "eta_ad"], list(ds.derived_field_list)
    with pytest.raises((ValueError, ZeroDivisionError)):
        th.add_fields(ds, th.Model(species=()), **failing)
    assert_close(ds.all_data()["gas", "eta_ad"], before, 0)
    assert ds.derived_field_list == listed


def test_a_temperature_made_by_arithmetic_on_fields_is_the_users():
    arrays = gas_arrays()
    arrays["kelvin"], arrays["pressure"] = arrays.pop("temperature"), (np.ones((8, 8, 8)), "dyn/cm**2")
    ds = box(arrays)
    if not hasattr(ds.fields.stream.kelvin, "__mul__"):
        pytest.skip("this yt has no arithmetic on fields")
    ds.add_field(("gas", "temperature"), 2 * ds.fields.stream.kelvin, force_override=True)
    assert_close(found_inputs(ds)[1], 2 * arrays["kelvin"][0].ravel(), 1e-12)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize(
    ("code", "keywords", "phrases"),
    [
        (
            "ramses1",
            {},
            ["RAMSES", "T = μ amu P/(kρ)", "2.31 (from the file", "4e-18 g/cm**3 (from the file)"],
        ),
        ("athena", {}, ["μ = 2.31 (from a guess)", "0.000119519 G (from the user)"]),
        ("idefix", {"temperature": 250}, ["T = 250 K (from the user)", "3.34 G (from the user)"]),
    ],
)
def test_describe_reads_no_cell(code, keywords, phrases, monkeypatch):
    ds = load_output(code)
    with pytest.raises(ValueError, match=r"Call th.add_fields\(ds\) first"):
        th.describe(ds)
    th.add_fields(ds, **keywords)
    monkeypatch.setattr(ds.index, "io", None)
    assert [phrase for phrase in phrases if phrase not in th.describe(ds)] == []
