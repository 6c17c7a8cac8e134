"""The timescale "orbit": the orbital frequency, the sense of rotation and the MRI's growth rate."""

import warnings

import numpy as np
import pytest
import yt
from helpers import PHANTOM_CORE, assert_close, box, gas_arrays, load_output, shared
from mri_oracle import in_cgs
from nebula import AU, SUN, about_the_equator, diagnosed, frequency, on_a_mesh, on_particles, turn
from written_outputs import athena_block, editable_copy

import yt_thermion as th

FIELD = np.array([0.02, 0.05, 0.03])  # in G at 1 au
WIDE, TALL, RADII = np.linspace(-8, 8, 13), np.linspace(-0.6, 0.6, 7), np.geomspace(2, 8, 7)
MESHES = {
    "spherical": ("spherical", [RADII, about_the_equator(6, 0.1, 0.1), turn(4, -np.pi)]),
    "axisymmetric": ("spherical", [RADII, about_the_equator(6, 0.1, 0.1), turn(1)]),
    "cylindrical": ("cylindrical", [RADII, TALL, turn(4)]),
    "polar": ("polar", [RADII, turn(3, 1, 0.5), TALL]),
    "z": ("cartesian", [WIDE, WIDE, TALL]),
    "x": ("cartesian", [TALL, WIDE, WIDE]),
    "y": ("cartesian", [WIDE, TALL, WIDE]),
}


def hall_dominated(ftype):
    """Resistivities with which each component's sign matters: 0.3, 3 and 10 times v_A²/Ω."""

    def eta(times):
        def value(data):
            radius = (280 / data[ftype, "temperature"].d) ** 2
            squared = FIELD @ FIELD * radius**-3.25 / (4 * np.pi * data[ftype, "density"].to_value("g/cm**3"))
            return times * squared / frequency(radius), "cm**2/s"

        return value

    return [eta(0.3), eta(3), eta(10)]


def assert_growth(ds, field, ftype="gas", etas=None):
    """The nebula's temperature gives each cell's radius, whatever its coordinates."""
    gas = ds.all_data()
    kelvin, density = gas[ftype, "temperature"].d, gas[ftype, "density"].to_value("g/cm**3")
    radii, names = (280 / kelvin) ** 2, ("eta_ohm", "eta_hall", "eta_ad")
    values = [one(gas)[0] for one in etas] if etas else [gas[ftype, name].d for name in names]
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(radii > 2))[:25]
    expected = [
        in_cgs(density[n], kelvin[n], frequency(radii[n]), field * radii[n] ** -1.625, [x[n] for x in values])
        for n in chosen
    ]
    np.testing.assert_allclose(gas[ftype, "mri_growth_rate"].d[chosen], expected, atol=2e-3)
    return np.array(expected), gas[ftype, "orbital_frequency"].to_value("1/s")[chosen], radii[chosen]


@pytest.mark.parametrize("rotation", [1, -1])
@pytest.mark.parametrize("name", MESHES)
def test_a_disk_on_each_mesh_that_turns_either_way(name, rotation):
    axis, etas = name if len(name) == 1 else "z", hall_dominated("gas")
    ds = on_a_mesh(*MESHES[name], field=FIELD, rotation=rotation, axis=axis)
    diagnosed(ds, axis=axis, resistivities=etas)
    rates, found, radii = assert_growth(ds, FIELD, etas=etas)
    assert rates.max() > 0.25
    assert_close(found, frequency(radii), 1e-9)
    assert (
        f"rotates about {'-+'[rotation > 0]}{axis}, which is rotation={rotation}: the sign of"
        in th.describe(ds)
    )


@pytest.mark.parametrize(("axis", "rotation"), [("z", 1), ("x", -1), ("y", 1)])
def test_particles(axis, rotation):
    ds = on_particles(3000, "even", FIELD, rotation, axis)
    diagnosed(ds, axis=axis, resistivities=hall_dominated("io"))
    assert assert_growth(ds, FIELD, "io", hall_dominated("io"))[0].max() > 0.25


@pytest.mark.parametrize("sign", [1, -1])
def test_our_own_resistivities_and_the_elsasser_numbers(sign):
    model = th.Model.full(grains=th.Grains(([0.1], "um"), [1]), dust_to_gas=1e-4, ionization_rate=1e-16)
    ds = diagnosed(on_a_mesh(*MESHES["axisymmetric"], field=sign * FIELD), model)
    assert assert_growth(ds, sign * FIELD)[0].any() == (sign > 0)
    gas = ds.all_data()
    alfven = gas["gas", "magnetic_field_strength"].d ** 2 / (4 * np.pi * gas["gas", "density"].d)
    omega = frequency((280 / gas["gas", "temperature"].d) ** 2)
    assert_close(gas["gas", "elsasser_ad"], alfven / (omega * gas["gas", "eta_ad"].d), 1e-9)


def test_rotation_overrules_the_gas_and_gas_at_rest_turns_forwards():
    etas = hall_dominated("gas")
    ds = diagnosed(on_a_mesh(*MESHES["cylindrical"], field=FIELD), resistivities=etas, rotation=-1)
    assert_growth(ds, FIELD * [1, -1, -1], etas=etas)
    assert "rotation=-1 (from the user)" in th.describe(ds)
    ds = diagnosed(on_a_mesh(*MESHES["cylindrical"], field=FIELD, rotation=0), resistivities=etas)
    assert_growth(ds, FIELD, etas=etas)
    assert "rotation=1: the output has no velocities" in th.describe(ds)
    assert "along +z (assumed)" in th.methods(ds) and "Wardle, M. & Salmeron" in th.methods(ds)


@pytest.mark.parametrize(("frame", "words"), [("rotating", "both directions"), ("orbital", "far below")])
def test_velocities_that_are_not_inertial_get_a_warning(frame, words):
    def change(arrays):
        speeds, radii = arrays["velocity_theta"][0], (280 / arrays["temperature"][0]) ** 2
        speeds -= frequency(3) * radii * AU if frame == "rotating" else 1.01 * speeds

    ds = diagnosed(on_a_mesh(*MESHES["cylindrical"], change))
    with pytest.warns(th.AssumptionWarning, match=f"{words}.*rotation=1 or rotation=-1"):
        ds.r["gas", "mri_growth_rate"]


def athena_run(folder, faces, coordinates, orbit, **stored):
    path = athena_block(folder, faces, {"Coordinates": np.bytes_(coordinates)}, rho=1, **stored)
    (folder / "athinput").write_text(f"<mesh>\nnx1 = 6\n<orbital_advection>\n{orbit}\n")
    units = {"length_unit": (1, "au"), "time_unit": (1 / frequency(1), "s"), "mass_unit": (1e29, "g")}
    ds = th.load(path, input_file=folder / "athinput", units_override=units)
    th.add_fields(ds, temperature=100, magnetic_field=[0, 0, (1, "mG")])
    return ds


def test_a_rotating_frame_that_the_input_file_gives_is_undone(tmp_path):
    radii = np.linspace(1.25, 3.75, 6)[:, None, None]
    faces = np.linspace(1, 4, 7), turn(4), TALL
    ds = athena_run(tmp_path, faces, "cylindrical", "Omega0 = 1", vel1=0, vel2=radii**-0.5 - radii, vel3=0)
    th.add_diagnostics(ds, "orbit", star_mass=SUN)
    assert "rotation=1: the sign of" in th.describe(ds)


def test_idefixs_rotating_frame_is_undone(tmp_path):
    folder = editable_copy("idefix_disk", tmp_path)
    (folder / "idefix.ini").write_text("[Hydro]\nrotation -3.0\n")
    units = {"length_unit": (10, "au"), "mass_unit": (3.35e30, "g"), "magnetic_unit": (3.34, "G")}
    ds = th.load(folder / "data.0010.vtk", units_override=units)
    assert "rotation=-1: the sign of" in th.describe(diagnosed(ds, fields={"temperature": 100}))


def test_athenas_edge_on_shearing_box_turns_about_minus_x2(tmp_path):
    ds = athena_run(tmp_path, (TALL, TALL, (0, 1)), "cartesian", "Omega0 = 1\nshboxcoord = 2")
    th.add_diagnostics(ds, "orbit", star_mass=SUN, axis="y", distance=(1, "au"))
    assert "rotates about -y" in th.describe(ds)


def test_a_shearing_box_has_one_frequency_and_its_radius_along_x():
    ones = np.ones((4, 4, 4))
    arrays = {"density": (1e-11 * ones, "g/cm**3"), "velocity_y": (-1e4 * ones, "cm/s")}
    ds, sources = (
        box(arrays, length_unit=(1, "au")),
        th.Irradiation.disk(distance=(5, "au"), uv_luminosity=0, mirror=()),
    )
    th.add_fields(ds, temperature=100, magnetic_field=(list(FIELD / 10), "G"), irradiation=sources)
    etas = [1e14, 1e15, 3e15]
    th.add_diagnostics(ds, "orbit", star_mass=SUN, resistivities=[(eta, "cm**2/s") for eta in etas])
    assert_close(ds.r["gas", "orbital_frequency"], frequency(5), 1e-9)
    expected = in_cgs(1e-11, 100, frequency(5), FIELD / 10, etas)
    assert expected > 0.2
    np.testing.assert_allclose(ds.r["gas", "mri_growth_rate"], expected, atol=1e-3)
    assert "rotation=1: it is a shearing box" in th.describe(ds) and "at R = 5 au" in th.methods(ds)


def test_every_container_has_the_same_values():
    ds = diagnosed(on_a_mesh(*MESHES["z"], field=FIELD), resistivities=hall_dominated("gas"))
    for field in (("gas", "mri_growth_rate"), ("gas", "orbital_frequency")):
        whole = ds.r[field].d.reshape(ds.domain_dimensions)
        assert_close(ds.index.grids[0][field], whole, 1e-9)
        assert_close(ds.covering_grid(0, ds.domain_left_edge, ds.domain_dimensions)[field], whole, 1e-9)
        assert_close(ds.slice("z", 0.1)[field], whole[:, :, 3].ravel(), 1e-9)


def test_the_star_and_axis_are_the_irradiations_and_follow_a_new_model():
    star = (0.3, 1, -1)
    ds = on_a_mesh(*MESHES["x"], axis="x", star=star)
    th.add_fields(ds, irradiation=th.Irradiation.disk(star=star, axis="x", uv_luminosity=0))
    th.add_diagnostics(ds, "orbit", star_mass=(4, "Msun"))
    th.add_fields(ds, th.Model.full(), irradiation=th.Irradiation.disk(star=star, axis="x"))
    radii = np.maximum((280 / ds.r["gas", "temperature"].d) ** 2, 0.1)
    assert_close(ds.r["gas", "orbital_frequency"], 2 * frequency(radii), 1e-9)


def test_a_phantom_disk_has_its_sinks_masses():
    ds = th.load(shared("data/phantom_circumbinary/disc_00000"))
    th.add_fields(ds, magnetic_field=(1, "mG"))
    with pytest.warns(th.AssumptionWarning) as caught:
        added = th.add_diagnostics(ds, "orbit")
    said = " ".join(str(one.message) for one in caught)
    assert "mri_growth_rate is left out" in said and "magnetic_field=[" in said and "curl=" not in said
    assert ("gas", "mri_growth_rate") not in added
    x, y = (ds.r["io", f"particle_position_{axis}"].to_value("au") for axis in "xy")
    squared = sum(m * frequency(np.hypot(x - at, y)) ** 2 for at, m in ((10 / 3, 1), (-20 / 3, 0.5)))
    far = np.hypot(x, y) > 60
    assert_close(ds.r["gas", "orbital_frequency"].d[far], np.sqrt(squared[far]), 1e-3)


def test_an_irradiated_disk_warns_once_of_the_free_fall_time():
    def said(*timescale):
        with warnings.catch_warnings(record=True, action="always") as caught:
            th.add_diagnostics(ds, *timescale)
        return [str(one.message) for one in caught]

    ds = on_a_mesh(*MESHES["cylindrical"])
    th.add_fields(ds, irradiation=th.Irradiation.disk(uv_luminosity=0))
    assert said("free_fall") == []
    assert ['timescale="orbit"' in message for message in said() + said()] == [True]
    assert "the local free-fall time" in th.describe(ds)


def test_gas_that_is_no_disk_about_the_axis_gets_a_warning():
    ds = diagnosed(on_a_mesh(*MESHES["x"], axis="x"))
    with pytest.warns(th.AssumptionWarning, match='Pass axis="x"'):
        ds.r["gas", "elsasser_ohm"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"star": "c"}, r'does not give the star\'s mass.*star_mass=\(1, "Msun"\)'),
        ({"star_mass": SUN}, "where the disk's star is. Pass star=.*distance="),
        ({"star": "c", "star_mass": 1}, "star_mass has no unit"),
        ({"star": "c", "star_mass": (0, "g")}, "star_mass must be above 0"),
        ({"star": "c", "distance": (1, "au")}, "not both"),
        ({"distance": (1, "au"), "axis": "x"}, "radius along x"),
        ({"distance": 5}, "distance has no unit"),
        ({"star": "c", "axis": "w"}, "axis must be"),
        ({"star": "c", "rotation": 0}, "rotation must be 1 or -1"),
        ({"star": "c", "rotation": True}, "rotation must be 1 or -1"),
        ({"timescale": "free_fall", "star_mass": SUN}, 'star_mass is for timescale="orbit"'),
        ({"timescale": "orbital"}, 'Pass "free_fall", "orbit"'),
    ],
)
def test_what_is_missing_is_named(keywords, message):
    ds = box()
    before = [*th.add_fields(ds), *ds.derived_field_list]
    with pytest.raises(ValueError, match=message):
        th.add_diagnostics(ds, **{"timescale": "orbit"} | keywords)
    assert set(ds.derived_field_list) == set(before)


def test_a_name_that_the_dataset_has_is_kept():
    ds = on_a_mesh(*MESHES["cylindrical"])
    ds.add_field(("gas", "mri_growth_rate"), lambda field, data: data["index", "ones"], "cell", units="")
    with pytest.warns(th.AssumptionWarning, match="already has a field"):
        diagnosed(ds)
    assert ds.r["gas", "mri_growth_rate"].min() == 1
    assert "mri_growth_rate" not in th.disk_profile(ds)


@pytest.mark.parametrize(
    "field",
    [
        [(3, "mG"), 0, (-4, "mG")],
        ([3, 0, -4], "mG"),
        yt.YTArray([3, 0, -4], "mG"),
        [("gas", "own"), 0, (-4, "mG")],
    ],
)
def test_the_field_may_be_given_as_components(field):
    ds = box(gas_arrays() | {("gas", "own"): (np.full((8, 8, 8), 0.003), "G")})
    th.add_fields(ds, magnetic_field=field)
    th.add_fields(ds, magnetic_field=(5, "mG"), suffix="_strength")
    assert_close(ds.r["gas", "eta_ad"], ds.r["gas", "eta_ad_strength"], 1e-9)
    assert ("gas", "mri_growth_rate") in th.add_diagnostics(ds, "orbit", star="c", star_mass=SUN)
    assert "The magnetic field is the norm of" in th.methods(ds)


def test_an_input_made_from_our_own_fields_needs_no_correction():
    ds = load_output("pluto")
    with warnings.catch_warnings(action="ignore"):
        th.add_fields(ds, mu=2.31, magnetic_field=[0, 0, (1, "mG")])
    th.add_diagnostics(ds, resistivities=[("gas", "eta_ohm"), lambda data: -data["gas", "eta_hall"], 0])
    assert "[Check" not in th.methods(ds)


def test_a_collapse_on_particles_with_a_stored_field():
    ds = th.load(PHANTOM_CORE)
    th.add_fields(ds)
    th.add_diagnostics(ds, "orbit", star=(0, 0, 0), star_mass=(0.1, "Msun"), rotation=1)
    gas = ds.all_data()
    x, y = (gas["io", f"particle_position_{axis}"].d for axis in "xy")
    bx, by, bz = (gas["gas", f"magnetic_field_{axis}"].d for axis in "xyz")
    fields = np.transpose([(bx * x + by * y) / np.hypot(x, y), (by * x - bx * y) / np.hypot(x, y), bz])
    names = "density", "thermion_temperature", "orbital_frequency"
    etas = np.transpose([gas["gas", f"eta_{term}"].d for term in ("ohm", "hall", "ad")])
    rates = gas["gas", "mri_growth_rate"].d
    for n in np.argsort(rates)[[0, -200, -20, -1]]:
        expected = in_cgs(*(gas["gas", name].d[n] for name in names), fields[n], etas[n])
        assert rates[n] == pytest.approx(expected, abs=2e-3)
    assert rates.max() > 0.1
