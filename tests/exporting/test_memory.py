"""The memory of `thermion_update` saves solves, and never changes a result."""

import numpy as np
import pytest
from exported import gas_within, random_extras, random_gas
from exported_library import MEMORY, assert_same_bits, empty_memory, library
from helpers import FULL, MODELS
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

import yt_thermion as th

CELLS, BINS = 13, 8  # the last group of cells is not full at any width
cells = st.integers(0, CELLS - 1)
REQUESTED = ("dust_temperature", "atomic_fraction")
GROWTH = th.Growth(th.Model.full(grains=th.Grains.power_law(bins=4)), (3, "um"), BINS)


def every_extra():
    return library(GROWTH, dust_bins=True, inputs=REQUESTED)


def starting_inputs(seed):
    gas, rng = random_gas(CELLS, seed), np.random.default_rng(seed)
    names = ["ionization_rate", "dust_to_gas", "dust_densities", "photoionization", "chi"]
    requested = {"dust_temperature": 10 ** rng.uniform(1, 3.3, CELLS), "atomic_fraction": rng.random(CELLS)}
    return {"gas": gas, **random_extras(names, gas, BINS, seed), **requested}


class Run(RuleBasedStateMachine):
    """A host that changes its gas, its controls, its model and the memory itself between calls."""

    @initialize(seed=st.integers(0, 100))
    def start(self, seed):
        self.inputs, self.memory = starting_inputs(seed), np.zeros((CELLS, MEMORY))
        self.built, self.extras, self.controls = every_extra(), [], {}

    @rule(
        data=st.data(),
        factor=st.sampled_from([1 + 1e-15, 1 + 1e-5, 1.002, 0.99, 1.25, 2, 0.5, -1, 0, np.nan]),
    )
    def change_an_input(self, data, factor):
        values = self.inputs[data.draw(st.sampled_from(["gas", *self.extras]))].reshape(-1, CELLS)
        values[data.draw(st.integers(0, len(values) - 1)), data.draw(cells) :] *= factor

    @rule(first=cells, second=cells)
    def copy_a_cell(self, first, second):
        for values in self.inputs.values():
            values[..., first] = values[..., second]

    @rule(
        tolerance=st.sampled_from([0, 1e-4, 0.02, 0.0201, 0.04, 0.5]),
        floor=st.sampled_from([0, 2.7, 300]),
        cap=st.sampled_from([None, np.full(CELLS, 1e16), np.geomspace(1, 1e30, CELLS)]),
    )
    def change_the_controls(self, **controls):
        self.controls = controls

    @rule(
        dust=st.sampled_from([[], ["dust_to_gas"], ["dust_densities"], ["chi"]]),
        others=st.lists(st.sampled_from(["ionization_rate", "photoionization", *REQUESTED]), unique=True),
    )
    def change_the_extras(self, dust, others):
        self.built, self.extras = every_extra(), dust + others

    @rule(model=st.sampled_from([MODELS["default"], FULL]), extras=st.sampled_from([[], ["ionization_rate"]]))
    def change_the_model(self, model, extras):
        self.built, self.extras = library(model), extras

    @rule(order=st.permutations(range(CELLS)))
    def shuffle_the_memory(self, order):
        self.memory = self.memory[order]

    @rule(weight=st.sampled_from([1e-15, 0.25, 0.5]), words=st.sampled_from([np.s_[:], np.s_[:4], np.s_[4:]]))
    def interpolate_the_memory(self, weight, words):
        with np.errstate(all="ignore"):
            self.memory[:, words] += weight * (np.roll(self.memory, 1, axis=0) - self.memory)[:, words]

    @rule(
        words=st.sets(st.integers(0, MEMORY - 1), min_size=1),
        bit=st.sampled_from([0, 15, 31, 47, 52, 62, 63]),
    )
    def flip_bits_of_the_memory(self, words, bit):
        self.memory.view(np.uint64)[:, sorted(words)] ^= np.uint64(1 << bit)

    @rule(cell=cells)
    def call_the_header_for_one_cell(self, cell):
        self.compare(np.s_[cell : cell + 1], function="in_the_header")

    @invariant()
    def call(self):
        self.compare(np.s_[:])

    def compare(self, part, **keywords):
        keywords |= self.controls | {name: self.inputs[name][..., part] for name in self.extras}
        if keywords.get("cap") is not None:
            keywords["cap"] = keywords["cap"][part]
        gas = self.inputs["gas"][:, part]
        expected = self.built.update(gas, empty_memory(gas), **keywords)
        assert_same_bits(self.built.update(gas, self.memory[part], **keywords), expected)
        assert_same_bits(self.built.update(gas, None, **keywords), expected)


def test_any_calls_with_any_memory_give_the_bits_of_zeroed_memory():
    run_state_machine_as_test(Run, settings=settings(max_examples=60, stateful_step_count=30))


@pytest.mark.parametrize("function", ["thermion_update", "in_the_header"])
@pytest.mark.parametrize("dust", ["dust_to_gas", "dust_densities", "chi"])
def test_a_cell_is_solved_again_only_if_one_of_its_inputs_has_changed(dust, function):
    built, memory = every_extra(), np.zeros(MEMORY)
    inputs = {"gas": [1e-13, 21, 0.02], "ionization_rate": [1e-17], "photoionization": [1e-12, 1e-13, 1e-14]}
    inputs |= {"dust_temperature": [15], "atomic_fraction": [0.7]}
    inputs[dust] = {"dust_to_gas": [0.01], "dust_densities": [1e-16] * BINS, "chi": [1e16]}[dust]
    inputs = {name: np.array(values, float) for name, values in inputs.items()}

    def is_solved(**controls):
        before = built.batches
        assert built.update(memory=memory, function=function, **inputs, **controls)[0] == 0
        return built.batches > before

    assert is_solved() and not is_solved()
    for values in inputs.values():
        for row in range(len(values)):
            values[row] *= 1 + 1e-9
            assert not is_solved()
            values[row] *= 1.05
            assert is_solved()
    inputs["gas"][2] *= -1
    assert not is_solved() and not is_solved(cap=[1.0], floor=2.7)
    assert is_solved(floor=30) and is_solved(floor=30, tolerance=0.0200001)


def test_no_two_changed_bits_of_the_memory_cancel():
    first, second = np.triu_indices(64 * MEMORY, 1)
    gas, built = np.tile([[1e-13], [20], [0.02]], len(first)), library(MODELS["default"])
    memory = empty_memory(gas)
    expected, whole = built.update(gas, memory), memory.copy()
    for bit in (first, second):
        memory.view(np.uint64)[np.arange(len(bit)), bit // 64] ^= np.uint64(1) << (bit % 64).astype(np.uint64)
    assert_same_bits(built.update(gas, memory), expected)
    np.testing.assert_array_equal(memory, whole)


def test_the_changed_cells_are_solved_in_one_batch():
    gas, built = random_gas(5000), library(MODELS["default"])
    memory = empty_memory(gas)
    built.update(gas, memory)
    gas[0, ::9] *= 1.1
    before, old = built.batches, memory.copy()
    built.update(gas, memory)
    assert built.batches == before + 1
    np.testing.assert_array_equal(np.flatnonzero((memory != old).any(axis=1)), np.arange(0, 5000, 9))


def test_few_cold_cells_change_when_each_input_drifts_by_a_ten_thousandth():
    """With slopes of 2, 1.4 and 2, a tolerance of 0.02 allows steps of 0.74%, so 3e-4/0.0074 = 4% change."""
    gas = gas_within(20_000, 0, (4, 24), (1, 2.47), (-6, 4))
    memory = empty_memory(gas)
    library(FULL).update(gas, memory)
    old = memory.copy()
    library(FULL).update(gas * 1.0001, memory)
    assert 0.03 < (memory != old).any(axis=1).mean() < 0.05


def test_the_memory_holds_only_ordinary_numbers():
    """A host may interpolate it with floating-point exceptions trapped."""
    gas = random_gas(100)
    gas[1, ::10] = np.nan
    memory = np.full((100, MEMORY), np.nan)
    assert library(FULL).update(gas, memory)[0] == 10
    assert np.isfinite(memory).all() and not memory[::10].any()
