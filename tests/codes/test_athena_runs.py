"""Real runs of Athena, Athena++ and AthenaK, whose gas is the closed form of data/athena/README.md."""

import h5py
import numpy as np
import pytest
import yt
from helpers import K_B, M_H, ROOT, G, assert_close
from hypothesis import given, settings
from hypothesis import strategies as st
from known_gas.athena import parthenon
from written_outputs import AMU, athena_block, found_inputs, gamer_box

import yt_thermion as th
from yt_thermion.codes import code_of
from yt_thermion.codes.athena.input_file import InputFile

RUNS = ROOT / "tests" / "data" / "athena"
LENGTH, DENSITY, SPEED, MU = 1.5e13, 3e-12, 1e6, 2.33
UNITS = {"length_unit": (LENGTH, "cm"), "mass_unit": (1.0125e28, "g"), "time_unit": (1.5e7, "s")}
OWN_M_H, OWN_K_B, PARSEC = 1.6733e-24, 1.380658e-16, 3.08567758e18
OWN_KELVIN = MU * OWN_M_H / OWN_K_B  # for P/ρ of 1 erg/g


def load(run, number=1, input_file=None, **keywords):
    output = RUNS / f"{run}.out{number}.00000.athdf"
    return th.load(output, input_file=input_file or RUNS / f"athinput.{run}", **keywords)


def edited(folder, run, old, new):
    text = (RUNS / f"athinput.{run}").read_text(encoding="utf-8")
    assert old in text
    (folder / "athinput").write_text(text.replace(old, new), encoding="utf-8")
    return folder / "athinput"


def known_gas(ds, c=None):
    """ρ, P/ρ and B in code units."""
    a, b, in_file = ds.all_data().fcoords.to_value("code_length").T
    c = in_file if c is None else c
    field = np.sqrt((0.2 * (1 + c)) ** 2 + (0.3 * a) ** 2 + (0.4 * (1 + b)) ** 2)
    return 1 + a / 2 + b / 4 + c / 8, (4 + a + 2 * b + 3 * c) / 1000, field


def assert_known_gas(ds, kelvin_per_erg, c=None, density=DENSITY, speed=SPEED, cells=128, **keywords):
    """Check ρ, T and B, and return the warnings. A single-precision total energy gives T to 2e-5."""
    rho, kelvin, gauss, warned = found_inputs(ds, **keywords)
    true_rho, squared_speed, field = known_gas(ds, c)
    assert rho.size == cells
    assert_close(rho, true_rho * density, 1e-6)
    assert_close(kelvin, squared_speed * speed**2 * kelvin_per_erg, 2e-5)
    if "hydro" not in str(ds):
        assert_close(gauss, field * np.sqrt(4 * np.pi * density) * speed, 1e-4)
    return warned


@pytest.mark.parametrize(
    ("run", "number", "unit_system"),
    [
        *((run, 1, "code") for run in ("cartesian", "cylindrical", "spherical", "hydro")),
        *((run, 2, "mks") for run in ("cartesian", "cylindrical", "spherical", "hydro")),
        ("cartesian", 5, "cgs"),
        ("spherical", 2, "code"),
        ("hydro", 3, "cgs"),
    ],
)
def test_athena_pp_with_its_input_file(run, number, unit_system):
    warned = assert_known_gas(load(run, number, unit_system=unit_system), OWN_KELVIN, mu=MU)
    assert "Pass" not in warned
    assert "does not fit" not in warned


def test_the_temperature_has_athena_pps_own_constants():
    ds = load("cartesian")
    gas = ds.all_data()
    squared_speed = gas["athena_pp", "press"].d / gas["athena_pp", "rho"].d * SPEED**2
    with pytest.warns(th.AssumptionWarning, match="2.31"):
        th.add_fields(ds)
    assert_close(gas["gas", "thermion_temperature"], 2.31 / MU * OWN_KELVIN * squared_speed, 1e-12)


def test_conserved_output_without_its_input_file():
    path = RUNS / "spherical.out2.00000.athdf"
    loading = {"parameters": {"gamma": 1.4}, "magnetic_normalization": "lorentz_heaviside"}
    assert assert_known_gas(yt.load(path, units_override=UNITS, **loading), MU * M_H / K_B, mu=MU) == ""


@pytest.mark.parametrize(("form", "unit_system"), [("prim", "cgs"), ("cons", "cgs"), ("cons", "mks")])
def test_athena_with_its_input_file(form, unit_system):
    path, loading = RUNS / f"classic_{form}.0000.vtk", {"units_override": UNITS, "unit_system": unit_system}
    ds = th.load(path, input_file=RUNS / "athinput.classic", **loading)
    assert assert_known_gas(ds, MU * M_H / K_B, mu=MU) == ""


@pytest.mark.parametrize(("name", "c"), [("mhd_w_bcc", None), ("mhd_u_bcc", None), ("slice", 0.3125)])
def test_athenak_needs_no_keyword(name, c):
    ds = th.load(RUNS / f"athenak.{name}.00000.athdf")
    assert assert_known_gas(ds, MU * AMU / K_B, c, cells=32 if c else 128) == ""


def test_athenak_takes_an_input_file_in_place_of_its_header(tmp_path):
    path = tmp_path / "run.mhd_u_bcc.00000.athdf"
    path.write_bytes((RUNS / "athenak.mhd_u_bcc.00000.athdf").read_bytes())
    with h5py.File(path, "r+") as file:
        del file.attrs["Header"]
    assert assert_known_gas(th.load(path, input_file=RUNS / "athenak.athinput"), MU * AMU / K_B) == ""


def test_athenaks_header_overrides_an_input_file_that_does_not_fit(tmp_path):
    other = tmp_path / "other"
    other.write_text("<mesh>\nnx1 = 16\n<mhd>\ngamma = 1.1\n", encoding="utf-8")
    ds = th.load(RUNS / "athenak.mhd_w_bcc.00000.athdf", input_file=other)
    assert "nx1 is 16 where the output has 8" in assert_known_gas(ds, MU * AMU / K_B)


def test_a_shearing_box_gives_the_resistivities_that_it_stored():
    folder = RUNS.with_name("athena_box")
    ds = th.load(folder / "strat.out1.00002.athdf", input_file=folder / "athinput")
    th.add_fields(ds, th.Model.load(folder / "thermion.toml"), mu=2.33)
    run, unit = (
        yt.load(folder / "strat.out2.00002.athdf").all_data(),
        5287312343591.393**2 / 56147785.46541164,
    )
    for name in ("ohm", "ad"):
        assert_close(
            ds.r["gas", f"eta_{name}"].to_value("cm**2/s"), run["athena_pp", f"now_{name}"].d * unit, 1e-6
        )
    assert code_of(ds).periodic_axes() == ["y"]


def test_a_bulk_velocity_leaves_the_temperature_alone():
    ds = load("cartesian", 2)
    found_inputs(ds, mu=MU)
    moving = ds.all_data()
    moving.set_field_parameter("bulk_velocity", ds.arr([3, 2, 1], "km/s"))
    assert_close(moving["gas", "thermion_temperature"], known_gas(ds)[1] * SPEED**2 * OWN_KELVIN, 2e-5)


def test_a_redefined_density_and_velocity_leave_the_temperature_alone():
    ds = load("cylindrical", 2)
    for name, unit in (("density", "g/cm**3"), ("velocity_r", "cm/s")):

        def redefined(field, data, unit=unit):
            return ds.arr(data["athena_pp", "dens"].d * 1e-11, unit)

        ds.add_field(("gas", name), redefined, "cell", units=unit, force_override=True)
    assert_close(found_inputs(ds, mu=MU)[1], known_gas(ds)[1] * SPEED**2 * OWN_KELVIN, 2e-5)


@pytest.mark.parametrize(
    ("opened", "energy"),
    [
        (lambda: load("cartesian", 3), "magnetic"),
        (lambda: load("cartesian", 4), "kinetic"),
        (lambda: th.load(RUNS / "athenak.mhd_u.00000.athdf"), "magnetic"),
    ],
)
def test_a_missing_term_is_refused(opened, energy):
    ds = opened()
    with pytest.raises(ValueError, match=f"the {energy} energy cannot be taken out.*temperature="):
        th.add_fields(ds, mu=MU)
    assert_close(found_inputs(ds, temperature=20)[1], 20, 0)


@pytest.mark.parametrize("field", [{"Bcc1": 1, "Bcc2": 1}, {"B1": 1, "B2": 1, "B3": 1}])
def test_a_total_energy_needs_all_cell_centred_components_of_b(tmp_path, field):
    ds = yt.load(athena_block(tmp_path, dens=1, Etot=9, mom1=1, mom2=1, mom3=1, **field))
    with pytest.raises(ValueError, match="the magnetic energy cannot be taken out"):
        th.add_fields(ds, mu=MU)


def test_gamers_total_energy_without_all_of_its_field(tmp_path):
    path = gamer_box(tmp_path, Dens=1.0, Engy=9.0)
    with h5py.File(path, "r+") as file:
        del file["GridData/CCMagZ"]
    with pytest.raises(ValueError, match="the magnetic energy cannot be taken out"):
        th.add_fields(yt.load(path, units_override=UNITS), mu=MU)


def test_a_list_of_variables_does_not_show_whether_the_run_had_a_field():
    ds = th.load(RUNS / "cartesian.out3.00000.athdf", units_override=UNITS)
    assert "taken to hold no magnetic energy" in found_inputs(ds, mu=MU)[3]


def test_values_that_were_scaled_to_integers(tmp_path):
    path = athena_block(tmp_path, rho=2, press=1)
    with h5py.File(path, "r+") as file:
        file["all"] = file.pop("all")[()].astype("u1")
    assert "data_format integers" in found_inputs(yt.load(path, units_override=UNITS), mu=MU)[3]


@pytest.mark.parametrize("number", [1, 2])
def test_an_isothermal_run_in_the_units_of_the_ism(number):
    ds = load("isothermal", number)
    rho, kelvin, _, warned = found_inputs(ds, mu=MU)
    assert warned == ""
    assert_close(rho, known_gas(ds)[0] * 1.4 * OWN_M_H, 1e-6)
    assert_close(kelvin, 0.25e5**2 * OWN_KELVIN, 1e-12)
    assert_close(ds.length_unit.to_value("cm"), PARSEC, 1e-12)


def test_a_sound_speed_is_not_taken_for_a_list_that_leaves_out_the_pressure(tmp_path):
    path = athena_block(tmp_path, attributes={"DatasetNames": np.array(["hydro"], "S")}, rho=1)
    with h5py.File(path, "r+") as file:
        file.move("all", "hydro")
    (tmp_path / "athinput").write_text("<hydro>\ngamma = 1.4\niso_sound_speed = 1\n", encoding="utf-8")
    with pytest.raises(ValueError, match="no pressure or thermal energy"):
        th.add_fields(th.load(path, input_file=tmp_path / "athinput"), mu=MU)


def test_the_units_of_a_galaxy(tmp_path):
    ds = load("cartesian", 1, edited(tmp_path, "cartesian", "custom", "galaxy"))
    kelvin = found_inputs(ds, mu=1e-4)[1]
    assert_close(kelvin, known_gas(ds)[1] * (1e3 * PARSEC / 3.15576e13) ** 2 * 1e-4 / MU * OWN_KELVIN, 1e-6)
    assert_close(ds.r["gas", "density"].to_value("g/cm**3"), known_gas(ds)[0] * 1.4 * OWN_M_H, 1e-6)


def test_the_units_of_a_run_with_radiation(tmp_path):
    block = "<radiation>\nunit = 1\nT_unit = 2e4\ndensity_unit = 3e-12\nlength_unit = 1e13\n"
    block += "molecular_weight = 2.3"
    ds = load("cartesian", 1, edited(tmp_path, "cartesian", "<units>\nunit_system = custom", block))
    assert assert_known_gas(ds, 2.3 / 8.314462618e7, speed=np.sqrt(8.314462618e7 * 2e4 / 2.3)) == ""


def test_without_a_unit_system_the_default_one_warns_until_it_is_settled(tmp_path):
    path = edited(tmp_path, "cartesian", "unit_system = custom\n", "")
    ds = load("cartesian", 1, path)
    rho, *_, warned = found_inputs(ds, temperature=20)
    assert "sets no unit_system" in warned
    assert_close(rho, known_gas(ds)[0] * 1.4 * OWN_M_H, 1e-6)
    partly = load("cartesian", 1, path, units_override={"length_unit": (1, "pc")})
    assert "sets no unit_system" in found_inputs(partly, temperature=20)[3]
    assert assert_known_gas(load("cartesian", 1, path, units_override=UNITS), OWN_KELVIN, mu=MU) == ""


@pytest.mark.parametrize("opened", [yt.load, th.load])
def test_a_unit_that_athenak_left_at_one_warns(tmp_path, opened):
    header = ["<mhd>", "gamma = 1.4", "<units>", "length_cgs = 1e4", "time_cgs = 1", "mass_cgs = 1", "mu = 1"]
    warned = found_inputs(opened(athena_block(tmp_path, attributes={"Header": header}, dens=1, eint=1e2)))[3]
    assert "left mass_cgs, time_cgs at AthenaK's default of 1" in warned
    assert "mu is AthenaK's default of 1" in warned


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("custom", "mine", r"line \d+ of athinput has unit_system 'mine'.*ism, galaxy and custom"),
        ("time_cgs = 1.5e7", "", "no time_cgs"),
        ("1.5e13", "1.5d13", "has length_cgs '1.5d13'"),
        ("1.5e13", "-1.5e13", "positive"),
        ("gamma = 1.4", "gamma = 1,4", "has gamma '1,4'"),
        ("<", "[", "no input file of Athena's"),
    ],
)
def test_a_bad_input_file_is_refused(tmp_path, old, new, words):
    with pytest.raises(ValueError, match=words):
        load("cartesian", 1, edited(tmp_path, "cartesian", old, new))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("nx1 = 8", "nx1 = 64", "nx1 is 64 where the output has 8"),
        ("x1max = 2", "x1max = 2.001", "x1max is 2.001 where the output has 2"),
        ("x1rat = 1.1", "", "x1rat is 1 where the output has 1.1"),
        ("gamma = 1.4", "", "does not record γ"),
        ("gamma = 1.4", "gamma = 1.4\neos_file_name = table", "eos general"),
    ],
)
def test_a_mismatched_or_incomplete_input_file_warns(tmp_path, old, new, words):
    assert words in found_inputs(load("spherical", 2, edited(tmp_path, "spherical", old, new)), mu=MU)[3]


def test_the_users_gamma_overrides_the_input_file_which_is_read_once(tmp_path):
    path = edited(tmp_path, "hydro", "gamma = 1.4", "gamma = 1.1")
    ds = load("hydro", 2, path)
    path.unlink()
    assert ds.gamma == 1.1
    ds.gamma = ds.parameters["gamma"] = 1.4
    assert assert_known_gas(ds, OWN_KELVIN, mu=MU) == ""


@settings(derandomize=True, deadline=None, max_examples=50)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(["", " ", "\t"])
)
def test_the_last_value_is_taken_as_in_the_code(values, gap):
    lines = "".join(f"<problem>{gap}# GM = 5\n{gap}GM{gap}={gap}{value!r}{gap}# = 7\n" for value in values)
    ignored = "gm = 3\nGM = 4 # Default value added at run time\n<par_end>\nGM = 6"
    assert InputFile.parse(lines + ignored, "athinput").number("problem", "GM") == values[-1]


@pytest.mark.parametrize(
    ("opened", "periodic", "reflecting"),
    [
        (lambda: load("cartesian"), ["y"], [(2, -1)]),
        (lambda: load("cylindrical"), ["theta"], [(2, -1)]),
        (lambda: load("spherical"), ["phi"], [(1, 1)]),
        (lambda: th.load(RUNS / "athenak.mhd_w_bcc.00000.athdf"), ["y"], [(2, -1)]),
        (
            lambda: th.load(RUNS / "classic_prim.0000.vtk", input_file=RUNS / "athinput.classic"),
            ["y"],
            [(2, -1)],
        ),
    ],
)
def test_the_boundaries_are_the_runs(opened, periodic, reflecting):
    ds = opened()
    assert (code_of(ds).periodic_axes(), code_of(ds).reflecting_edges()) == (periodic, reflecting)
    assert list(ds.periodicity) == [axis in periodic for axis in ds.coordinates.axis_order]


def test_a_point_mass_is_the_star():
    star = code_of(load("spherical")).central_star()
    assert_close([*star.place, star.mass], [0, 0, 0, LENGTH * SPEED**2 / G], 1e-12)
    assert code_of(load("cylindrical")).central_star() is None


@pytest.mark.parametrize(("number", "frame"), [(2, "inertial"), (3, "orbital_system")])
def test_describe_names_the_input_file_and_the_frame(number, frame):
    ds = load("hydro", number)
    found_inputs(ds, mu=MU)
    assert "γ = 1.4 (from the file: athinput.hydro)" in th.describe(ds)
    assert f"frame {frame}" in th.describe(ds)


def test_an_isothermal_shearing_box_of_athena(tmp_path):
    path = edited(tmp_path, "classic", "gamma = 1.4", "gamma = 1.4\niso_csound = 0.25\nOmega = 1")
    path.write_text(path.read_text(encoding="utf-8").replace("x1 = 2", "x1 = 4"), encoding="utf-8")
    ds = th.load(RUNS / "classic_isothermal.0000.vtk", input_file=path, units_override=UNITS)
    assert_close(found_inputs(ds, mu=MU)[1], (0.25 * SPEED) ** 2 * MU * M_H / K_B, 1e-12)
    assert code_of(ds).periodic_axes() == ["y"]


def test_load_gives_yt_athenaks_velocities():
    gas = th.load(RUNS / "athenak.mhd_w_bcc.00000.athdf").all_data()
    a, b, c = gas.fcoords.to_value("code_length").T
    found = [gas["gas", f"velocity_{axis}"].to_value("cm/s") / SPEED for axis in "xyz"]
    assert_close(found, [0.1 * (1 + b), 0.2 * (1 + c), -0.3 * a], 1e-6)


@pytest.mark.parametrize("opened", [yt.load, th.load])
def test_parthenons_walls_and_a_unit_that_it_left_at_one(tmp_path, opened):
    path = parthenon(tmp_path, "cartesian", "primitive").output
    with h5py.File(path, "r+") as file:
        file["Info"].attrs["BoundaryConditions"] = [*["periodic"] * 2, *["outflow"] * 3, "reflecting"]
        file["Params"].attrs["Hydro/code_time_cgs"] = 1.0
    ds = opened(path)
    assert (code_of(ds).periodic_axes(), code_of(ds).reflecting_edges()) == (["x"], [(2, 1)])
    assert "left code_time_cgs at AthenaPK's default of 1" in found_inputs(ds, temperature=20)[3]


@pytest.mark.parametrize(
    "opened", [lambda: load("cartesian"), lambda: th.load(RUNS / "athenak.mhd_w_bcc.00000.athdf")]
)
@pytest.mark.filterwarnings("ignore:.*the gas is densest at the domain's edge")
def test_no_radiation_enters_through_a_reflecting_boundary(opened):
    rates = []
    for mirror in (None, ("z-",), ()):
        ds = opened()
        th.add_fields(ds, irradiation=th.Irradiation.cloud(mirror=mirror), mu=MU)
        rates.append(ds.r["gas", "thermion_ionization_rate"].d)
    found, named, unmirrored = rates
    assert_close(found, named, 1e-12)
    assert np.all(found < unmirrored)
