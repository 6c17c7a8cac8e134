"""The public signatures and results, which are written out, agree with the tables of inputs and outputs."""

import inspect
from functools import cached_property

import numpy as np
import pytest
from helpers import FULL_MODELS, MODELS, solve
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.solver.layout import ABSENT, Layout
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.tables.outputs import OUTPUTS

WRITTEN = [name for name, output in OUTPUTS.items() if output.written_by]
ATTRIBUTES = [name for name, member in vars(th.Equilibrium).items() if isinstance(member, cached_property)]


@pytest.mark.parametrize(
    ("function", "others", "lacking"),
    [
        (th.resistivities, {"model", "threads"}, set()),
        (th.uncertainty, {"model", "ensemble", "threads"}, set()),
        (th.equilibrium, {"model", "threads"}, {"magnetic_field"}),
        (
            th.add_fields,
            {"ds", "model", "threads", "ftype", "suffix"}
            | {"mu", "temperature_floor", "scale_height", "irradiation"},
            set(),
        ),
    ],
)
def test_each_signature_has_the_tables_inputs(function, others, lacking):
    parameters = inspect.signature(function).parameters
    assert parameters.keys() - others == INPUTS.keys() - lacking
    optional = [name for name, one in INPUTS.items() if one.default != "required"]
    assert {parameters[name].default for name in optional} == {None}


@pytest.mark.parametrize("name", [name for name, one in INPUTS.items() if one.per == "cell"])
def test_a_cell_beyond_an_inputs_upper_limit_is_nan(name):
    one = INPUTS[name]
    unit = "cm**-3" if name == "density" else one.kind.unit
    inputs = {"density": (1e8, "cm**-3"), "temperature": 20, "magnetic_field": (1, "mG")}
    inputs[name] = np.array([1, 1.01]) * one.limits[1], unit
    with pytest.warns(th.InvalidCellWarning, match="^1 of 2"):
        eta = th.resistivities(**inputs, model=FULL_MODELS["single_size"])
    assert np.isnan(eta.ad).tolist() == [False, True]


def test_each_output_is_an_attribute_of_a_result_or_only_a_field():
    in_ion_abundance = {name for name in OUTPUTS if name.endswith("_ion_abundance")}
    of_resistivities = {f"eta_{name}" for name in th.Resistivities.__annotations__} - {"eta_equilibrium"}
    inputs, only_fields = {"hydrogen_density", "temperature"}, {"dominant_resistivity", "eta_hall_magnitude"}
    of_resistivities |= {name for name in OUTPUTS if "conductivity" in name}
    only_fields |= {"dominant_carrier", "ion_hall_parameter", "ion_mobility"}
    attributes = set(ATTRIBUTES) - {"ion_abundance"}
    assert attributes | in_ion_abundance | of_resistivities | inputs | only_fields == set(OUTPUTS)


@given(
    st.dictionaries(st.sampled_from(list(INPUTS)), st.integers(0, 5)),
    st.dictionaries(st.sampled_from(WRITTEN), st.integers(0, 5)),
)
def test_a_layout_gives_each_row_to_exactly_one_quantity(inputs, outputs):
    layout = Layout(inputs, outputs)
    rows = {"block": [layout.inputs.status], "state": [], "on_demand": []}
    for name, count in inputs.items():
        rows["block"] += range(first := getattr(layout.inputs, name), first + count)
    for name, count in outputs.items():
        array = "on_demand" if OUTPUTS[name].on_demand else "state"
        rows[array] += range(first := getattr(layout.outputs, name), first + count)
    assert {array: sorted(taken) for array, taken in rows.items()} == {
        array: list(range(height)) for array, height in layout.heights.items()
    }
    assert all(getattr(layout.outputs, name) == ABSENT for name in WRITTEN if name not in outputs)


def arrays_of(eta, model):
    """A function that reads each array of a result, by name."""
    state = eta.equilibrium
    readers = {name: lambda name=name: getattr(eta, name) for name in ("ohm", "hall", "ad")}
    for carrier, part in (("ions", 0), ("ions", 1), ("total", 1)):
        readers[f"{carrier} {part}"] = lambda c=carrier, p=part: eta.conductivity[c][p]
    for name in ATTRIBUTES:
        if name == "grain_abundance" and model.chemistry == "full":
            readers[name] = lambda: state.grain_abundance["neutral"]
        elif name == "ion_abundance" or (name == "gas_abundance" and model.chemistry == "full"):
            keys = ["K", "Na", *(["H", "molecular", "total"] if name == "ion_abundance" else [])]
            readers |= {f"{name} {key}": lambda n=name, k=key: getattr(state, n)[k] for key in keys}
        elif model.chemistry in OUTPUTS[name].chemistries:
            readers[name] = lambda name=name: getattr(state, name)
    return readers


@pytest.mark.parametrize("model", [MODELS["default"], FULL_MODELS["single_size"]], ids=["paper", "full"])
@pytest.mark.parametrize("n", [1e12, np.array([1e4, 1e12])], ids=["one cell", "two cells"])
def test_changing_one_result_in_place_changes_no_other(model, n):
    expected = {name: read().d.copy() for name, read in arrays_of(solve(n, 900, 0.1, model), model).items()}
    for changed in expected:
        readers = arrays_of(solve(n, 900, 0.1, model), model)
        readers.pop(changed)().view(np.ndarray)[...] = -7
        for name, read in readers.items():
            np.testing.assert_array_equal(read().d, expected[name], f"{name}, after changing {changed}")


def test_no_result_of_a_closed_formula_shares_memory_with_an_input_or_another_result():
    ones = np.ones(3)
    growth = th.Growth(a_max=(1, "um"), bins=8)
    arrays = [
        ones,
        *th.photoionization(ones, (ones, "g/cm**2"), ones).values(),
        th.xray_rate((ones, "erg/s"), (ones, "cm"), (ones, "g/cm**2")),
        th.cosmic_ray_rate((ones, "cm**-2")),
        th.jeans_column((ones, "g/cm**3"), ones),
        th.barotropic_temperature((ones, "cm**-3")),
        th.critical_magnetic_field((ones, "cm**-3")),
        *(growth.dust_densities((ones, "g/cm**3"), 0) for _ in range(2)),
        *(growth.grains(0).mass_fractions for _ in range(2)),
    ]
    assert not any(np.shares_memory(a, b) for k, a in enumerate(arrays) for b in arrays[:k])
