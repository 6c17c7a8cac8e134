"""Our fields in each of yt's containers, across repeated calls, and in its plots."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import yt
from helpers import (
    FULL,
    MODELS,
    THREE_BINS,
    assert_close,
    assert_follows_gas,
    box,
    counted_solves,
    expected_fields,
    gas_arrays,
    strength,
)
from matplotlib.colors import LogNorm, SymLogNorm

import yt_thermion as th
from yt_thermion.fields import cells

MODEL = THREE_BINS
ETAS = [("gas", name) for name in ("eta_ohm", "eta_hall", "eta_ad")]


@pytest.fixture(scope="module")
def collapse():
    ds = th.load_sample(0)
    th.add_fields(ds, MODEL)
    return ds


CONTAINERS = {
    "sphere": lambda ds: ds.sphere("c", (100, "au")),
    "disk": lambda ds: ds.disk("c", [0, 1, 1], (100, "au"), (10, "au")),
    "grid": lambda ds: ds.index.grids[0],
    "ghost zones": lambda ds: ds.index.grids[2].retrieve_ghost_zones(1, [("gas", "density")], smoothed=True),
    "covering grid": lambda ds: ds.covering_grid(1, [0.25] * 3, 8),
    "smoothed covering grid": lambda ds: ds.smoothed_covering_grid(1, [0.2] * 3, 8),
    "arbitrary grid": lambda ds: ds.arbitrary_grid([0.4] * 3, [0.6] * 3, [5, 6, 7]),
    "slice": lambda ds: ds.slice(0, 0.501),
    "cutting plane": lambda ds: ds.cutting([1, 2, 3], "c"),
    "ray": lambda ds: ds.ray([0.1, 0.2, 0.3], [0.9, 0.8, 0.7]),
    "ortho ray": lambda ds: ds.ortho_ray(2, (0.501, 0.501)),
    "point": lambda ds: ds.point([0.501] * 3),
    "cut region": lambda ds: ds.sphere("c", (100, "au")).include_above(("gas", "eta_ohm"), 1e15),
    "empty region": lambda ds: ds.region([0.1] * 3, [0.1] * 3, [0.1001] * 3),
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_every_field_in_every_container(collapse, kind):
    data = CONTAINERS[kind](collapse)
    assert (data["gas", "density"].size == 0) == (kind == "empty region")
    assert_follows_gas(data, MODEL)


def test_gradient_fields_and_inputs_that_need_ghost_zones():
    ds = box(nprocs=8)
    th.add_fields(ds, MODEL)
    ds.add_gradient_fields(("gas", "eta_ohm"))
    cube = ds.covering_grid(0, [0, 0, 0], 8)
    eta = cube["gas", "eta_ohm"].d
    expected = (np.roll(eta, -1, 0) - np.roll(eta, 1, 0)) / (2 * ds.length_unit.to_value("cm") / 8)
    gas = ds.all_data()
    assert_close(np.sort(gas["gas", "eta_ohm_gradient_x"].d), np.sort(expected.ravel()), 1e-9)

    def rate(data):
        return 1e-17 * (1 + (data["gas", "eta_ohm_gradient_x"].d > 0))

    th.add_fields(ds, MODEL, ionization_rate=rate, suffix="_2")
    assert_follows_gas(gas, MODEL, suffix="_2", ionization_rate=rate(gas))


def test_projection_and_profile():
    ds = box(nprocs=8)
    th.add_fields(ds, MODEL)
    cube = ds.covering_grid(0, [0, 0, 0], 8)
    eta = th.resistivities(cube["gas", "density"], cube["gas", "temperature"], strength(cube), MODEL).ad.d
    projected = ds.proj(("gas", "eta_ad"), "z", weight_field=("index", "ones"))["gas", "eta_ad"]
    assert_close(np.sort(projected.d), np.sort(eta.mean(axis=2).ravel()), 1e-12)
    along = ("index", "x")
    profile = yt.create_profile(
        ds.all_data(),
        along,
        ("gas", "eta_ad"),
        8,
        extrema={along: (0, 1)},
        logs={along: False},
        weight_field=None,
    )
    assert_close(profile["gas", "eta_ad"], eta.sum(axis=(1, 2)), 1e-12)


def test_grain_charge_k_follows_its_parameter(collapse):
    point = collapse.point([0.501] * 3)
    point.set_field_parameter("grain_bin", 2)
    assert_close(point["gas", "grain_charge_k"], point["gas", "grain_charge_2"], 0)
    for wrong in (3, -1, 0.5):
        point = collapse.point([0.501] * 3)
        point.set_field_parameter("grain_bin", wrong)
        with pytest.raises(ValueError, match="grain_bin must be a whole number from 0 to 2"):
            point["gas", "grain_charge_k"]


@pytest.mark.parametrize("kind", ["sphere", "covering grid"])
def test_fields_survive_saving(collapse, kind, tmp_path):
    data = CONTAINERS[kind](collapse)
    expected = expected_fields(data["gas", "density"], data["gas", "temperature"].d, strength(data), MODEL)
    saved = yt.load(data.save_as_dataset(str(tmp_path / "saved"), [("gas", name) for name in expected]))
    for name, values in expected.items():
        assert_close(
            saved.data["grid" if kind == "sphere" else "gas", name].to(str(values.units)), values, 1e-10, name
        )


def test_a_second_call_replaces_the_fields_everywhere():
    ds = box()
    th.add_fields(ds, MODELS["saha"])
    ds.add_field(
        ("gas", "twice"), lambda field, data: 2 * data["gas", "eta_ad"], sampling_type="cell", units="cm**2/s"
    )
    held, grid = ds.all_data(), ds.index.grids[0]
    before = held["gas", "eta_ad"].copy()
    assert_close(np.sort(grid["gas", "twice"].d, None), np.sort(2 * ds.r["gas", "eta_ad"].d), 0)
    assert ds.r["gas", "grain_charge_25"].size == 512

    th.add_fields(ds, MODEL)
    for data in (ds.r.all_data, grid, ds.all_data()):
        assert_follows_gas(data, MODEL)
        assert_close(data["gas", "twice"], 2 * data["gas", "eta_ad"], 0)
    assert_close(held["gas", "eta_ad"], before, 0)
    assert ("gas", "grain_charge_25") not in ds.derived_field_list
    with pytest.raises(yt.utilities.exceptions.YTFieldNotFound):
        ds.all_data()["gas", "grain_charge_25"]


def test_adding_fields_keeps_a_users_edits_to_a_grid():
    ds = box()
    grid = ds.index.grids[0]
    grid["gas", "temperature"][:] = 20
    for model in (MODELS["saha"], MODEL):
        th.add_fields(ds, model)
        assert_close(grid["gas", "thermion_temperature"], 20, 0)


def test_a_suffix_keeps_both_models():
    ds = box()
    th.add_fields(ds, MODEL)
    assert ("gas", "eta_ad_saha") in th.add_fields(ds, MODELS["saha"], suffix="_saha")
    gas = ds.all_data()
    assert_follows_gas(gas, MODEL)
    assert_follows_gas(gas, MODELS["saha"], suffix="_saha")


def test_a_name_from_elsewhere_is_never_replaced():
    ds = box({**gas_arrays(), "eta_ad": (np.ones((8, 8, 8)), "cm**2/s")})
    ds.add_field(
        ("gas", "eta_ad"),
        lambda field, data: data["stream", "eta_ad"],
        sampling_type="cell",
        units="cm**2/s",
        force_override=True,
    )
    with pytest.raises(ValueError, match=r"already has a field \('gas', 'eta_ad'\).*suffix"):
        th.add_fields(ds)
    assert np.all(ds.r["gas", "eta_ad"].d == 1)


def test_changes_in_place_are_never_served_stale():
    arrays, rate = gas_arrays(), np.array(1e-17)
    ds = box(arrays)
    th.add_fields(ds, MODEL, ionization_rate=lambda data: rate)
    first = ds.all_data()
    first["gas", "eta_ad"][:] = 0
    first["gas", "electron_fraction"][:] = 0
    assert_follows_gas(ds.all_data(), MODEL, ionization_rate=1e-17)
    rate *= 10
    first["gas", "eta_ohm"]
    assert_follows_gas(ds.all_data(), MODEL, ionization_rate=1e-16)
    first["gas", "eta_hall"]
    ds.stream_handler.fields[0]["stream", "temperature"] *= 2
    changed = ds.all_data()
    assert_close(changed["gas", "thermion_temperature"], 2 * gas_arrays()["temperature"][0].ravel(), 0)
    assert_follows_gas(changed, MODEL, ionization_rate=1e-16)


def test_a_held_container_follows_its_own_edits_and_clear_data():
    ds = box()
    th.add_fields(ds, MODEL)
    gas = ds.all_data()
    gas.get_data([("gas", "temperature"), ("gas", "eta_ad")])
    gas["gas", "temperature"][:] = 20
    assert_close(gas["gas", "thermion_temperature"], 20, 0)
    ds.stream_handler.fields[0]["stream", "temperature"][:] = 30
    gas.clear_data()
    assert_close(gas["gas", "thermion_temperature"], 30, 0)


def test_an_input_that_rests_on_a_field_parameter():
    ds = box(length_unit=(100, "cm"))
    th.add_fields(ds, MODEL, temperature=(("index", "radius"), "K"), temperature_floor=None)
    gas = ds.all_data()
    gas.set_field_parameter("center", ds.arr([0.1, 0.2, 0.3], "code_length"))
    gas.get_data(("gas", "electron_fraction"))
    gas.set_field_parameter("center", ds.arr([0.7, 0.2, 0.3], "code_length"))
    assert_close(gas["gas", "thermion_temperature"], gas["index", "radius"].d, 0)


def test_fields_share_one_solve_that_is_freed_with_its_container(monkeypatch):
    solve, states = cells.solve, []

    def counted(*arguments, **keywords):
        result = solve(*arguments, **keywords)
        states.append(weakref.ref(result))
        return result

    monkeypatch.setattr(cells, "solve", counted)
    ds = box()
    names = th.add_fields(ds, MODEL)
    gas = ds.all_data()
    assert all(gas[name].size == 512 for name in names)
    assert len(states) == 1
    del gas
    gc.collect()
    assert states[0]() is None


def test_charges_come_with_the_solve_and_change_nothing_else(monkeypatch):
    ds = box(nprocs=8)
    th.add_fields(ds, FULL)
    names = [("gas", name) for name in ("eta_ad", "grain_charge_3", "mean_grain_charge")]
    alone = [grid[names[0]].copy() for grid in ds.index.grids]
    th.add_fields(ds, FULL)
    solved = counted_solves(monkeypatch)
    for grid, eta in zip(ds.index.grids, alone, strict=True):
        assert_close(grid[names[0]], eta, 0)
        grid.get_data(names)
    assert solved == [64] * 9  # only the first grid cannot know that charges will be read
    th.add_fields(ds, FULL)
    gas = ds.all_data()
    for name in reversed(names):
        gas.get_data(name)
    assert solved[9:] == [512]
    assert_follows_gas(ds.index.grids[-1], FULL)


def test_a_suffix_is_in_the_label():
    ds = box()
    th.add_fields(ds, MODEL, suffix="_a_1.5e-3")
    field = ("gas", "eta_ad_a_1.5e-3")
    assert ds.field_info[field].display_name == r"$\eta_\mathrm{AD}\ \mathrm{[a\_1.5e{-}3]}$"
    drawn_norm(ds, field)
    yt.ProfilePlot(ds.all_data(), ("gas", "density"), field)[field].figure.canvas.draw()


def test_a_phase_plot_against_the_hall_magnitude_keeps_all_the_mass():
    ds = box()
    th.add_fields(ds, MODEL)
    gas, mass = ds.all_data(), ("gas", "mass")
    assert gas["gas", "eta_hall"].min() < 0 < gas["gas", "eta_hall"].max()
    axes = [("gas", "density"), ("gas", "eta_hall_magnitude")]
    assert_close(yt.create_profile(gas, axes, mass, weight_field=None)[mass].sum(), gas[mass].sum(), 1e-12)


def test_two_datasets_in_two_threads():
    pairs = [(box(gas_arrays(seed=seed)), model) for seed, model in enumerate((MODEL, MODELS["saha"]))]
    for ds, model in pairs:
        th.add_fields(ds, model)

    def check(pair):
        for _ in range(5):
            assert_follows_gas(pair[0].all_data(), pair[1])

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(check, pairs))


def drawn_norm(ds, field):
    plot = yt.SlicePlot(ds, "z", field, buff_size=(16, 16))
    plot.render()
    plot[field].figure.canvas.draw()
    return plot[field].image.norm, plot.frb[field].d


@pytest.mark.parametrize("name", ["eta_hall", "grain_charge_0", "grain_potential", "eta_ad"])
def test_default_slices_show_every_value(name):
    ds = box()
    th.add_fields(ds, MODEL)
    norm, image = drawn_norm(ds, ("gas", name))
    assert isinstance(norm, LogNorm if name == "eta_ad" else SymLogNorm)
    assert (image.min() < 0 < image.max()) == (name == "eta_hall")
    assert not np.ma.is_masked(norm(image))
    assert np.histogram(norm(image), 5, (0, 1))[0].astype(bool).sum() >= 4


@pytest.mark.parametrize("field", ETAS[1:])
def test_default_slices_with_no_field(field):
    ds = box()
    th.add_fields(ds, MODEL, magnetic_field=(0, "G"))
    norm, image = drawn_norm(ds, field)
    assert np.all(image == 0)
    assert not np.ma.is_masked(norm(image))


def test_every_label_is_valid_latex(collapse):
    from matplotlib.mathtext import MathTextParser

    labels = [collapse.field_info[name].get_latex_display_name() for name in th.add_fields(box(), MODEL)]
    assert len(set(labels)) == len(labels)
    assert all(MathTextParser("path").parse(label).width > 0 for label in labels)
    assert collapse.field_info["gas", "grain_charge_2"].display_name == r"$Z(10\,\mathrm{\mu m})$"


@pytest.mark.parametrize(("snapshot", "densest"), [(0, 1.2e-13), (1, 2.18e-10), (-1, 3.79e-3)])
def test_the_sample_is_one_collapse(snapshot, densest):
    gas = th.load_sample(snapshot).all_data()
    assert_close(gas["gas", "density"].max(), densest, 0.01)
    assert_close(gas["gas", "mass"].sum().to("Msun"), 1.3, 0.04)
    assert_close(gas["index", "volume"].sum().to("cm**3"), 1.76e17**3, 1e-12)


def test_an_unknown_snapshot():
    with pytest.raises(ValueError, match="snapshot must be 0, 1 or 2"):
        th.load_sample(3)
