"""Athena++ and AthenaK."""

import numpy as np
import pytest
import yt
from helpers import K_B, M_H, C, assert_close, load_output
from written_outputs import AMU, CORE_DENSITY, CORE_GAUSS, CORE_SPEED, CORE_UNITS, athena_block, found_inputs

import yt_thermion as th


@pytest.mark.filterwarnings("ignore:.*colder than")
@pytest.mark.parametrize(
    "passed", [("gas", "magnetic_field_strength"), lambda data: data["gas", "magnetic_field_strength"]]
)
def test_a_lorentz_heaviside_field_is_converted_however_it_is_passed(passed):
    ds = load_output("athena", magnetic_normalization="lorentz_heaviside")
    th.add_fields(ds, mu=2.31, magnetic_field=passed)
    assert_close(ds.r["gas", "eta_ad"][ds.r["gas", "density"].argmax()], 2.6592e20, 1e-3)


HOT = M_H * CORE_SPEED**2 / K_B  # for μ = 1, where P/ρ is 1
PRIMITIVE = {"rho": 2, "press": 0.2, "vel1": 0, "vel2": 0, "vel3": 0, "Bcc1": 0, "Bcc2": 3, "Bcc3": 4}
FOUR = (0, 1, 2, 3, 4)


def assert_gas(ds, kelvin, **keywords):
    *found, warned = found_inputs(ds, **keywords)
    assert_close(np.mean(found, axis=1), [2 * CORE_DENSITY, kelvin, 5 * CORE_GAUSS], 1e-5)
    return warned


@pytest.mark.parametrize("third", [{"velocity_unit": (1, "km/s")}, {"magnetic_unit": (CORE_GAUSS, "G")}])
def test_any_three_units_will_do(tmp_path, third):
    units = {name: CORE_UNITS[name] for name in ("length_unit", "mass_unit")} | third
    assert "never set" not in assert_gas(
        yt.load(athena_block(tmp_path, **PRIMITIVE), units_override=units), 0.2 * HOT, mu=2
    )


@pytest.mark.parametrize("faces", [(FOUR, FOUR, (-0.1, 0.1)), (FOUR, (0, 0.5), (2, 2.01))])
def test_a_thin_run_has_all_its_cells(tmp_path, faces):
    ds = yt.load(athena_block(tmp_path, faces, **PRIMITIVE), units_override=CORE_UNITS)
    assert "thinner along" in assert_gas(ds, 0.2 * HOT, mu=2)
    assert ds.r["gas", "eta_ad"].size == ds.domain_dimensions.prod()


WHOLE = {"RootGridSize": [4, 4, 4], "RootGridX3": [0, 4, 1.0]}


@pytest.mark.parametrize(
    ("faces", "attributes", "words"),
    [
        ((FOUR, FOUR, (0, 4)), WHOLE, "blocks summed"),
        (
            (range(-2, 7),) * 3,
            WHOLE | {"RootGridX1": [0, 4, 1.0], "RootGridX2": [0, 4, 1.0]},
            "ghost_zones true",
        ),
        ((FOUR,) * 3, {"Coordinates": np.bytes_("minkowski")}, "Coordinates minkowski"),
        ((FOUR,) * 3, {"Coordinates": np.bytes_("tilted")}, "Coordinates tilted: its meaning is not known"),
    ],
)
def test_summed_overlapping_or_relativistic_outputs_warn(tmp_path, faces, attributes, words):
    ds = yt.load(athena_block(tmp_path, faces, attributes, **PRIMITIVE), units_override=CORE_UNITS)
    assert words in found_inputs(ds, mu=2)[3]


def test_the_curl_of_a_slice_says_what_it_lacks(tmp_path):
    sheared = PRIMITIVE | {"Bcc2": np.arange(4)[:, None, None]}
    ds = yt.load(athena_block(tmp_path, (FOUR, FOUR, (1, 2)), WHOLE, **sheared), units_override=CORE_UNITS)
    th.add_fields(ds, mu=2)
    with pytest.warns(th.AssumptionWarning, match="lacks the derivatives along z"):
        th.add_diagnostics(ds)
    assert_close(ds.r["gas", "current_density_z"], C / (4 * np.pi) * CORE_GAUSS / 1e16, 1e-9)


FIELD = {"bcc1": 0, "bcc2": 3, "bcc3": 4}
MOVING = {"dens": 2, "velx": 3, "vely": 0, "velz": 0}
CONSERVED = {"dens": 2, "mom1": 6, "mom2": 0, "mom3": 0, "ener": 0.5 + 9 + 12.5}
UNITS = ["<units>", "length_cgs = 1e16", "mass_cgs = 1e33", "time_cgs = 1e11", "mu = 2.3"]


def athenak(folder, lines, stored):
    return yt.load(athena_block(folder, attributes={"Header": [*UNITS, "<mhd>", *lines]}, **stored))


@pytest.mark.parametrize(
    ("lines", "stored"),
    [
        (["eos = ideal", "gamma = 1.4"], MOVING | {"eint": 0.5, "temperature": 0.25}),
        (["eos = ideal", "gamma = 1.4"], CONSERVED),
        (["eos = isothermal", f"iso_sound_speed = {0.1**0.5}"], MOVING),
    ],
)
def test_athenak_needs_no_keyword(tmp_path, lines, stored):
    warned = assert_gas(athenak(tmp_path, lines, stored | FIELD), 0.1 * 2.3 * HOT * AMU / M_H)
    assert warned.count("yt's own reading") == warned.count("ignores <units>") > 0
    assert "Pass" not in warned


def test_athenak_without_its_header(tmp_path):
    ds = yt.load(athena_block(tmp_path, **MOVING, eint=0.3, **FIELD), units_override=CORE_UNITS)
    assert "does not record γ" in assert_gas(ds, 0.2 * HOT, mu=2)


def test_athenaks_total_energy_of_a_run_that_may_have_had_a_field(tmp_path):
    ds = yt.load(athena_block(tmp_path, **CONSERVED), units_override=CORE_UNITS)
    assert "energy listed without bcc" in found_inputs(ds, mu=2)[3]
