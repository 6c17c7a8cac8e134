"""How `add_fields` finds each input, or takes it from the user."""

import numpy as np
import pytest
import unyt as u
import yt
from helpers import (
    K_B,
    M_H,
    MODELS,
    THREE_BINS,
    assert_close,
    assert_fields,
    assert_follows_gas,
    box,
    expected_fields,
    gas_arrays,
    strength,
)
from written_outputs import athena_block, found_inputs

import yt_thermion as th

MODEL = THREE_BINS
ARRAYS = gas_arrays()
RHO, T = ARRAYS["density"][0], ARRAYS["temperature"][0]
FIELD = np.sqrt(sum(ARRAYS[f"magnetic_field_{axis}"][0] ** 2 for axis in "xyz"))
PRESSURE = (RHO * K_B * T / (2.31 * M_H), "dyn/cm**2")


def box_without(dropped, **added):
    return box({**{name: x for name, x in ARRAYS.items() if not name.startswith(dropped)}, **added})


def temperature_used(ds, **keywords):
    th.add_fields(ds, MODEL, **keywords)
    return ds.index.grids[0]["gas", "thermion_temperature"].d


def test_pressure_with_no_mu_warns_once():
    ds = box_without("temperature", pressure=PRESSURE)
    with pytest.warns(th.AssumptionWarning, match="mu=2.31 is assumed.* Pass mu=") as caught:
        assert_close(temperature_used(ds), T, 1e-13)
    assert [warning.filename for warning in caught] == [__file__]
    assert_close(temperature_used(ds), T, 1e-13)


def test_a_given_mu_overrides_a_stored_temperature():
    ds = box({**ARRAYS, "pressure": PRESSURE, "weight": (np.full(RHO.shape, 4.62), "")})
    assert_close(temperature_used(ds), T, 0)
    assert_close(temperature_used(ds, mu=1.155), T / 2, 1e-13)
    assert_close(temperature_used(ds, mu=("stream", "weight")), 2 * T, 1e-13)


def test_thermal_energy_uses_the_datasets_gamma():
    ds = box_without("temperature", specific_thermal_energy=(K_B * T / (0.4 * 2.31 * M_H), "erg/g"))
    ds.gamma = 1.4
    ds.derived_field_list.remove(("gas", "pressure"))
    del ds.field_info["gas", "pressure"]
    assert_close(temperature_used(ds, mu=2.31), T, 1e-13)


@pytest.mark.parametrize(
    "recorded",
    [{"mu": 4.62}, {"Mu": 4.62, "MultiSpecies": 0}, {"namelist": {"physics_params": {"mu_gas": 4.62}}}],
)
def test_a_recorded_mu_is_used_without_warning(recorded):
    ds = box_without("temperature", pressure=PRESSURE)
    ds.parameters.update(recorded)
    assert_close(temperature_used(ds), 2 * T, 1e-13)


def test_a_users_own_temperature_field_is_trusted():
    ds = box_without("temperature", pressure=PRESSURE)
    ds.add_field(
        ("gas", "temperature"),
        lambda field, data: data["gas", "density"].d * 0 * u.K + 42 * u.K,
        sampling_type="cell",
        units="K",
    )
    assert_close(temperature_used(ds), 42, 0)


@pytest.mark.parametrize(
    ("keywords", "temperature", "field"),
    [
        ({"temperature": 30}, 30, FIELD),
        ({"temperature": (0.03, "kK"), "magnetic_field": 1e-4 * u.T}, 30, 1),
        ({"temperature": lambda data: 2 * data["gas", "temperature"]}, 2 * T, FIELD),
        ({"temperature": "barotropic"}, th.barotropic_temperature((RHO, "g/cm**3")).d, FIELD),
        ({"magnetic_field": "critical"}, T, 1.43e-7 * np.sqrt(RHO / (1.4 * M_H))),
        ({"magnetic_field": ("gas", "magnetic_field_x")}, T, np.abs(ARRAYS["magnetic_field_x"][0])),
        ({"magnetic_field": (("gas", "temperature"), "mG")}, T, T / 1000),
        ({"magnetic_field": (0, "G")}, T, 0),
    ],
)
def test_ways_to_give_temperature_and_field(keywords, temperature, field):
    ds = box()
    th.add_fields(ds, MODEL, **keywords)
    assert_fields(ds.index.grids[0], expected_fields((RHO, "g/cm**3"), temperature, (field, "G"), MODEL))


def test_all_inputs_constant():
    ds = box()
    th.add_fields(ds, MODEL, density=(1e-13, "g/cm**3"), temperature=10, magnetic_field=(1, "G"))
    assert_fields(ds.all_data(), expected_fields((np.full(512, 1e-13), "g/cm**3"), 10, (1, "G"), MODEL))


@pytest.mark.parametrize("unit_system", ["cgs", "mks", "code"])
@pytest.mark.parametrize(("unit", "gauss"), [("G", 1), ("T", 1e4), ("g/(A*s**2)", 10)])
def test_any_magnetic_unit_in_any_unit_system(unit, gauss, unit_system):
    fields = {name: (values / gauss, unit) for name, (values, _) in ARRAYS.items() if "magnetic" in name}
    ds = box({**ARRAYS, **fields}, unit_system=unit_system, mass_unit=(1, "Msun"))
    th.add_fields(ds, MODEL)
    assert_fields(ds.index.grids[0], expected_fields((RHO, "g/cm**3"), T, (FIELD, "G"), MODEL))


def test_a_stored_strength_comes_before_components():
    ds = box({**ARRAYS, "magnetic_field_strength": (3 * FIELD, "G")})
    th.add_fields(ds, MODEL)
    assert_fields(ds.index.grids[0], expected_fields((RHO, "g/cm**3"), T, (3 * FIELD, "G"), MODEL))


def test_yts_composition_and_bulk_field_change_nothing():
    ds = box(default_species_fields="ionized")
    before = ds.r["gas", "El_number_density"].copy()
    th.add_fields(ds, MODEL)
    gas = ds.all_data()
    gas.set_field_parameter("bulk_magnetic_field", ds.arr([5, 5, 5], "G"))
    assert_follows_gas(gas, MODEL)
    assert_close(gas["gas", "El_number_density"], before, 0)


def test_without_a_magnetic_field_the_fields_that_need_it_are_left_out():
    ds = box_without("magnetic")
    with pytest.warns(th.AssumptionWarning, match="left out. Pass magnetic_field="):
        added = th.add_fields(ds, MODEL)
    expected = expected_fields((RHO, "g/cm**3"), T, None, MODEL)
    assert {name for _, name in added} == set(expected)
    assert_fields(ds.index.grids[0], expected)


def test_a_missing_component_warns():
    with pytest.warns(th.AssumptionWarning, match="Taking the rest as zero"):
        th.add_fields(box_without("magnetic_field_z"), MODEL)


def test_density_in_unset_code_units_warns():
    with pytest.warns(th.AssumptionWarning, match="mass_unit never set"):
        th.add_fields(box({**ARRAYS, "density": (RHO, "code_mass/code_length**3")}), MODEL)


DUST = {f"dust{k}": (share * RHO, "g/cm**3") for k, share in enumerate((1e-4, 0, 0.1))}


@pytest.mark.parametrize(
    ("for_yt", "for_arrays"),
    [
        ({"ionization_rate": ("stream", "zeta")}, {"ionization_rate": 1e-19 * T}),
        (
            {"ionization_rate": lambda data: 1e-19 * data["gas", "temperature"].d},
            {"ionization_rate": 1e-19 * T},
        ),
        ({"ionization_rate": 0, "dust_to_gas": 0}, {"ionization_rate": 0, "dust_to_gas": 0}),
        (
            {"dust_to_gas": lambda data: data["stream", "dust2"] / data["gas", "density"]},
            {"dust_to_gas": 0.1},
        ),
        ({"abundances": {"K": ("stream", "zeta"), "Na": 0}}, {"abundances": {"K": 1e-19 * T, "Na": 0}}),
        ({"dust_densities": [("stream", name) for name in DUST]}, {"dust_densities": list(DUST.values())}),
        (
            {"dust_densities": lambda data: [data["stream", name] for name in DUST]},
            {"dust_densities": list(DUST.values())},
        ),
        (
            {"dust_densities": ([1e-22, 0, 1e-20], "g/cm**3")},
            {"dust_densities": ([1e-22, 0, 1e-20], "g/cm**3")},
        ),
    ],
)
def test_per_cell_keywords(for_yt, for_arrays):
    ds = box({**ARRAYS, **DUST, "zeta": (1e-19 * T, "")})
    th.add_fields(ds, MODEL, **for_yt)
    assert_fields(ds.index.grids[0], expected_fields((RHO, "g/cm**3"), T, (FIELD, "G"), MODEL, **for_arrays))


def with_bad_temperatures():
    temperature = T.copy()
    temperature[:5, 0, 0] = [1, 0, -5, np.nan, np.inf]
    return box({**ARRAYS, "temperature": (temperature, "K")}, nprocs=8)


def test_the_floor_and_bad_cells_each_warn_once():
    ds = with_bad_temperatures()
    th.add_fields(ds, MODEL, temperature_floor=(5, "K"))
    with pytest.warns(UserWarning) as caught:
        per_grid = [grid["gas", "eta_ad"] for grid in ds.index.grids]
        found = ds.covering_grid(0, [0, 0, 0], 8)["gas", "eta_ad"].d[:5, 0, 0]
    assert sorted(warning.category.__name__ for warning in caught) == [
        "AssumptionWarning",
        "InvalidCellWarning",
    ]
    assert sum(np.isnan(values).sum() for values in per_grid) == 2
    assert_close(
        found[:3], th.resistivities((RHO[:3, 0, 0], "g/cm**3"), 5, (FIELD[:3, 0, 0], "G"), MODEL).ad, 1e-12
    )


def test_no_floor():
    ds = with_bad_temperatures()
    th.add_fields(ds, MODEL, temperature_floor=None)
    with pytest.warns(th.InvalidCellWarning):
        assert np.isnan(ds.r["gas", "dominant_resistivity"]).sum() == 4


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"mu": 2, "temperature": 10}, "mu or temperature, not both"),
        ({"mu": 2}, "no pressure or thermal energy for mu"),
        ({"temperature": "hot"}, "not understood"),
        ({"temperature": ("gas", "nothing")}, "no field"),
        ({"temperature": ("gas", "density")}, "must be a temperature"),
        ({"temperature": np.ones(3)}, "one value, a field tuple or a function"),
        ({"temperature": -3}, "at least 0"),
        ({"temperature": ("gas", "thermion_temperature")}, "which this call would replace"),
        ({"density": ("gas", "number_density")}, "must be a mass density"),
        ({"magnetic_field": 1.0}, "magnetic_field has no unit"),
        ({"magnetic_field": lambda data: data["gas", "density"].d}, "magnetic_field has no unit"),
        ({"dust_densities": [("gas", "density")] * 2}, "has 2 bins.*Expected 26"),
        ({"dust_densities": lambda data: [data["gas", "density"]]}, "has 1 bins.*Expected 26"),
        ({"dust_densities": [("gas", "density")] * 26, "dust_to_gas": 0}, "not both"),
        ({"abundances": {"Mg": 0}}, "Expected: 'K', 'Na'"),
        ({"temperature_floor": -1}, "temperature_floor"),
        ({"ftype": "stars"}, "ftype='stars' is not in the dataset"),
        ({"suffix": 2}, "suffix must be"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_a_wrong_call_is_refused_and_changes_nothing(keywords, message):
    ds = box()
    th.add_fields(ds, MODEL)
    with pytest.raises(ValueError, match=message):
        th.add_fields(ds, MODELS["saha"], **keywords)
    assert_follows_gas(ds.all_data(), MODEL)


def test_no_density():
    with pytest.raises(ValueError, match="Pass density=, or the gas's field type"):
        th.add_fields(box_without("density"))


def test_a_path_is_not_a_dataset():
    with pytest.raises(TypeError, match=r"dataset from yt\.load"):
        th.add_fields("output_00001")


def test_array_functions_inside_a_users_own_field():
    ds = box()

    def own(field, data):
        # yt's field detector has ones everywhere, so its temperature is negative here.
        temperature = data["gas", "temperature"] - 5 * u.K
        return th.resistivities(data["gas", "density"], temperature, strength(data), MODEL).ad

    ds.add_field(("gas", "own"), own, sampling_type="cell", units="m**2/s")
    assert_close(
        ds.index.grids[0]["gas", "own"],
        th.resistivities((RHO, "g/cm**3"), T - 5, (FIELD, "G"), MODEL).ad.d / 1e4,
        1e-12,
    )
    assert "code_length" not in th.resistivities((1, "cm**-3"), 10, (1, "G")).ad.units.registry


def add_own(ds, name, value, unit, declared):
    def own(field, data):
        return data.ds.arr(value * data["index", "ones"].d, unit)

    ds.index and ds.add_field(("gas", name), own, "cell", units=declared, force_override=True)


@pytest.mark.parametrize("is_declared", [True, False])
@pytest.mark.parametrize(
    ("own", "row", "value"),
    [
        ({"density": (1e-12, "g/cm**3")}, 0, 1e-12),
        ({"temperature": (300, "K")}, 1, 300),
        ({"mu": (1.155, "")}, 1, 5),
        ({"density": (1e-12, "g/cm**3"), "pressure": (1e-12 * 70 * K_B / (2.31 * M_H), "dyn/cm**2")}, 1, 70),
        ({"magnetic_field_strength": (2, "mG")}, 2, 2e-3),
        (
            {f"magnetic_field_{axis}": (part, "mG") for axis, part in zip("xyz", (0, 3, 4), strict=True)},
            2,
            5e-3,
        ),
    ],
)
def test_a_users_own_field_overrides_that_of_the_file(tmp_path, own, row, value, is_declared):
    pressure = 1e-15 * 10 * K_B / (2.31 * M_H)  # 10 K, with the default μ
    path = athena_block(tmp_path, rho=1e-15, press=pressure, Bcc1=1e-5, Bcc2=0, Bcc3=0)
    ds = yt.load(
        path, units_override={"length_unit": (1, "cm"), "mass_unit": (1, "g"), "time_unit": (1, "s")}
    )
    for name, (number, unit) in own.items():
        add_own(ds, name, number, unit, unit if is_declared else "auto")
    assert_close(found_inputs(ds)[row].min(), value, 1e-3)


def test_a_users_field_with_the_wrong_dimensions_gets_a_warning():
    ds = box_without("temperature", pressure=PRESSURE)
    add_own(ds, "temperature", 1, "keV", "keV")
    assert "your field ('gas', 'temperature') is not used" in found_inputs(ds, magnetic_field=(1, "G"))[3]


@pytest.mark.parametrize("suffix", ["", "_2"])
def test_an_input_may_read_the_temperature_that_is_used(suffix):
    ds = box()
    th.add_fields(ds, MODEL)
    th.add_diagnostics(ds)
    used = ("gas", f"thermion_temperature{suffix}")
    th.add_fields(
        ds, MODEL, temperature_floor=None, ionization_rate=lambda data: 1e-19 * data[used].d, suffix=suffix
    )
    gas = ds.all_data()
    assert_follows_gas(gas, MODEL, suffix=suffix, ionization_rate=1e-19 * gas["gas", "temperature"].d)
    assert gas["gas", "elsasser_ad"].size == 512


def test_an_input_that_reads_a_result_is_refused_with_a_hint():
    with pytest.raises(ValueError, match=r"reads \('gas', 'eta_ad'\).*suffix"):
        th.add_fields(box(), ionization_rate=lambda data: 1e-30 * data["gas", "eta_ad"].d)
