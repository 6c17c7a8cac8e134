"""Tests that apply to any mesh: surface densities, saved containers, unknown front ends and `describe`."""

import numpy as np
import pytest
import yt
from helpers import K_B, M_H, assert_close, box, gas_arrays, load_output
from written_outputs import found_inputs

import yt_thermion as th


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


def test_a_saved_container_has_lost_its_conventions(tmp_path):
    original = load_output("athena", magnetic_normalization="lorentz_heaviside")
    sphere = original.sphere("max", (0.02, "unitary"))
    names = ["density", "specific_thermal_energy", *(f"magnetic_field_{axis}" for axis in "xyz")]
    ds = yt.load(sphere.save_as_dataset(str(tmp_path / "saved"), [("gas", name) for name in names]))
    with pytest.warns(th.AssumptionWarning) as caught:
        th.add_fields(ds, mu=2.31)
    warned = " ".join(str(one.message) for one in caught)
    assert "Lorentz-Heaviside" in warned and "does not record γ" in warned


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
        ("athena", {}, ["μ = 2.31 (a default)", "0.000119519 G (from the user)"]),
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
