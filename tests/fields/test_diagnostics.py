"""`add_diagnostics`: each formula, every container, and wrong calls."""

import numpy as np
import pytest
import yt
from helpers import (
    FULL,
    GADGET_UNITS,
    MODELS,
    PHANTOM_CORE,
    C,
    assert_close,
    assert_fields,
    box,
    expected_diagnostics,
    gas_arrays,
    write_gadget,
)
from known_fields import centres, helical, stored

import yt_thermion as th

AU = 1.495978707e13
CURL_FREE = ["elsasser_ohm", "elsasser_hall", "elsasser_ad", "diffusion_time"]
OF_CURL = ["ohmic_heating", "ambipolar_heating", "ambipolar_drift_speed", "hall_drift_speed"]


def diagnosed(ds, model=MODELS["default"], timescale="free_fall", **keywords):
    th.add_fields(ds, model, **keywords)
    th.add_diagnostics(ds, timescale)
    return ds


def values(data, *names):
    return [data["gas", name].d for name in names]


def assert_formulae(data, curl, width, time=None):
    rho, etas = data["gas", "density"].to_value("g/cm**3"), values(data, "eta_ohm", "eta_hall", "eta_ad")
    field = np.array([data["gas", f"magnetic_field_{axis}"].to_value("G") for axis in "xyz"])
    assert_fields(data, expected_diagnostics(rho, field, etas, curl, width, time), rtol=1e-7)


@pytest.mark.parametrize("model", [MODELS["default"], FULL], ids=["paper", "full"])
def test_a_sheared_field_on_cells_that_are_not_cubes(model):
    x, y, z = centres([[0, 1]] * 3, (4, 8, 4))
    ds = diagnosed(box(gas_arrays((4, 8, 4)) | stored([1 + z, 2 * x, -3 * y])), model, (5, "yr"))
    curl = np.outer([-3, 1, 2], np.ones(128)) / (100 * AU)
    assert_formulae(ds.all_data(), curl, 100 * AU / 8, 5 * 31557600)
    assert_close(
        values(ds.all_data(), *(f"current_density_{axis}" for axis in "xyz")), C / (4 * np.pi) * curl, 1e-7
    )


def test_heating_follows_from_phantoms_stored_curl():
    ds = diagnosed(th.load_phantom(PHANTOM_CORE))
    gas = ds.all_data()
    curl = np.array(values(gas, *(f"phantom_curl_{axis}" for axis in "xyz")))
    assert_formulae(gas, curl, gas["gas", "smoothing_length"].to_value("cm"))
    image = ds.slice("x", 0).to_frb((40, "au"), 16)["gas", "ambipolar_heating"]
    assert 0 < image.min() < image.max() <= gas["gas", "ambipolar_heating"].max()


def test_particles_without_a_curl_and_with_the_users(tmp_path):
    true = write_gadget(tmp_path / "snap.hdf5")
    ds = yt.load(tmp_path / "snap.hdf5", unit_base=GADGET_UNITS)
    th.add_fields(ds, mu=2.31, magnetic_field=(("PartType0", "MagneticField"), "G"))
    with pytest.warns(th.AssumptionWarning, match="left out.*Pass curl="):
        assert [name for _, name in th.add_diagnostics(ds)] == CURL_FREE
    th.add_diagnostics(ds, curl=[(-4e-15, "G/cm"), (-3e-15, "G/cm"), (0, "G/cm")])
    assert_close(ds.r["gas", "ambipolar_drift_speed"], ds.r["gas", "eta_ad"].d * 5e-15 / true["field"], 1e-9)


def test_a_strength_alone_gives_no_currents():
    ds = box()
    th.add_fields(ds, magnetic_field="critical")
    with pytest.warns(th.AssumptionWarning, match="only its strength"):
        assert len(th.add_diagnostics(ds)) == 4
    th.add_fields(ds, magnetic_field=("gas", "magnetic_field_strength"))
    assert len(th.add_diagnostics(ds)) == 12


def test_a_force_free_field_neither_drifts_nor_heats():
    field = stored(1e-3 * helical(*centres([[0, 1]] * 3, (24,) * 3)))
    ds = diagnosed(box(field), density=(1e-15, "g/cm**3"), temperature=10)
    inside = ds.box([0.05] * 3, [0.95] * 3)
    heating, ohmic, ad, ohm = values(inside, "ambipolar_heating", "ohmic_heating", "eta_ad", "eta_ohm")
    assert np.all(heating <= 1e-20 * ohmic * ad / ohm) and ohmic.max() > 0


def test_no_field_gives_zeros():
    ds = diagnosed(box(gas_arrays() | stored(np.zeros((3, 8, 8, 8)))))
    assert not np.any(values(ds.all_data(), *CURL_FREE[:3], *OF_CURL, "current_density_magnitude"))
    assert np.all(np.isfinite(ds.r["gas", "diffusion_time"]))


@pytest.mark.parametrize("unit_system", ["cgs", "mks"])
def test_every_container_agrees(unit_system):
    ds, name = diagnosed(box(nprocs=8, unit_system=unit_system)), ("gas", "ambipolar_heating")
    one = diagnosed(box())
    whole = one.index.grids[0][name].d
    assert_close(ds.covering_grid(0, ds.domain_left_edge, 8)[name], whole, 1e-9)
    assert_close(ds.slice("z", 0.3).to_frb((1, "unitary"), 8)[name].T, whole[:, :, 2], 1e-9)
    assert_close(
        ds.proj(name, "z").to_frb((1, "unitary"), 8)[name].to_value("erg/s/cm**2").T,
        whole.sum(axis=2) * 100 * AU / 8,
        1e-7,
    )
    profile = yt.create_profile(
        ds.all_data(),
        ("index", "x"),
        name,
        n_bins=1,
        extrema={("index", "x"): (0, 1)},
        logs={("index", "x"): False},
        weight_field=None,
    )
    assert_close(profile[name], [whole.sum()], 1e-9)
    assert_close(ds.point([0.3, 0.6, 0.9])[name], [whole[2, 4, 7]], 1e-9)


def test_they_follow_a_new_model_and_keep_to_their_suffix():
    ds = diagnosed(box(), timescale=(1, "s"))
    th.add_fields(ds, MODELS["saha"], suffix="_b")
    th.add_diagnostics(ds, (1, "s"), suffix="_b")
    assert np.any(ds.r["gas", "elsasser_ohm"] != ds.r["gas", "elsasser_ohm_b"])
    th.add_fields(ds, MODELS["saha"])
    assert_close(ds.r["gas", "elsasser_ohm"], ds.r["gas", "elsasser_ohm_b"], 0)


@pytest.mark.parametrize("spoiled", ["density", "magnetic_field_x", "period"])
def test_a_bad_cell_gives_nan_and_a_warning(spoiled):
    arrays = gas_arrays() | {"period": (np.ones((8, 8, 8)), "yr")}
    arrays[spoiled][0][4, 4, 4] = np.nan if "field" in spoiled else -1
    ds = diagnosed(box(arrays), timescale=("stream", "period"))
    with pytest.warns(th.InvalidCellWarning):
        elsasser, heating = values(ds.all_data(), "elsasser_ad", "ambipolar_heating")
    assert np.isnan(elsasser).sum() == 1
    assert np.isnan(heating).sum() == {"density": 1, "magnetic_field_x": 5, "period": 0}[spoiled]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"suffix": "_other"}, r"Call th.add_fields\(ds\) first"),
        ({"timescale": 5}, "timescale has no unit"),
        ({"timescale": (0, "yr")}, "timescale must be above 0"),
        ({"timescale": "orbital"}, 'timescale="orbital" is not understood'),
        ({"curl": ("gas", "density")}, "curl must list three inputs"),
        ({"curl": [(1, "G")] * 3}, "curl is in G"),
        ({"timescale": ("gas", "diffusion_time")}, "which this call would replace"),
    ],
)
def test_a_wrong_call_changes_nothing(keywords, message):
    ds = diagnosed(box())
    before = ds.all_data()["gas", "elsasser_ad"]
    with pytest.raises(ValueError, match=message):
        th.add_diagnostics(ds, **keywords)
    assert_close(ds.all_data()["gas", "elsasser_ad"], before, 0)


def test_a_name_of_the_users_is_kept():
    ds = box()
    ds.add_field(
        ("gas", "ohmic_heating"), lambda field, data: data["index", "ones"], sampling_type="cell", units=""
    )
    th.add_fields(ds)
    with pytest.raises(ValueError, match=r"already has a field .*ohmic_heating.*same suffix"):
        th.add_diagnostics(ds)
    assert ("gas", "elsasser_ohm") not in ds.field_info and ds.r["gas", "ohmic_heating"].min() == 1


def test_diffusion_time_on_a_resampled_grid_is_the_runs():
    ds = th.load_sample(0)
    diagnosed(ds, density=(1e-15, "g/cm**3"), temperature=10)
    cube = ds.arbitrary_grid([0.2, 0.44, 0.44], [0.3, 0.45, 0.45], [100, 1, 1])
    ohm, hall, ad = np.abs(values(cube, "eta_ohm", "eta_hall", "eta_ad"))
    widths = ds.domain_width[0].to_value("cm") / np.repeat([32, 64], 50)[:, None, None]
    assert_close(cube["gas", "diffusion_time"], widths**2 / np.maximum(ohm + ad, hall), 1e-9)
