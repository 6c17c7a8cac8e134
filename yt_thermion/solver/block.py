"""How a kernel reads, checks and writes a group of cells."""

import math
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import Lanes, Mask, broadcast, equation, load, magnitude, store, where
from yt_thermion.solver.conductivity import Carriers, conductivities_of, total_conductivities
from yt_thermion.solver.layout import ABSENT, Rows
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import surviving_fraction
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.tables.outputs import CARRIERS

# A cell's status.
SOLVED, INVALID, UNCONVERGED = 0.0, 1.0, 2.0

_LEAST_DENSITY, _LARGEST_DENSITY = INPUTS["density"].limits
_COLDEST, _HOTTEST = INPUTS["temperature"].limits
_COLDEST_DUST, _HOTTEST_DUST = INPUTS["dust_temperature"].limits
_, _STRONGEST_FIELD = INPUTS["magnetic_field"].limits
_, _LARGEST_RATE = INPUTS["ionization_rate"].limits
_, _LARGEST_DUST_TO_GAS = INPUTS["dust_to_gas"].limits
_, _TRACE_LIMIT = INPUTS["abundances"].limits
_GROUPS = len(CARRIERS)


class Gas(NamedTuple):
    """The inputs of a group of cells. Their abundances and grain numbers are in the workspace."""

    hydrogen_density: Lanes  # n_H
    temperature: Lanes
    ionization_rate: Lanes  # ζ
    dust_density: Lanes  # before evaporation
    dust_temperature: Lanes  # T_d, which is the gas's unless it is given


def failures(statuses: Floats) -> dict[float, int]:
    """The number of cells with each status that is a failure and occurs."""
    return {one: count for one in (INVALID, UNCONVERGED) if (count := int(np.count_nonzero(statuses == one)))}


@equation
def checked(value: Lanes, least: float, most: float, valid: Mask) -> tuple[Lanes, Mask]:
    """Mark values out of range as invalid. They become `least`, so that they do not delay the group."""
    inside = (value >= least) & (value <= most)
    return where(inside, value, least), valid & inside


@equation
def _read_abundances(
    work: Workspace, block: Floats, inputs: Rows, column: int, density: Lanes, valid: Mask
) -> Mask:
    total = broadcast(0.0)
    for s in range(len(work.reservoir) - 1):
        abundance = load(block, inputs.abundances + s, column)
        total = total + abundance
        valid = valid & (abundance >= 0.0) & (total < _TRACE_LIMIT)
        store(work.reservoir, s, 0, where(valid, abundance * density, 0.0))
    return valid


@equation
def _read_dust_bins(
    network: Network,
    work: Workspace,
    block: Floats,
    inputs: Rows,
    column: int,
    gas_density: Lanes,
    dust_temperature: Lanes,
    valid: Mask,
) -> tuple[Lanes, Mask]:
    """Read each bin's dust density into `work.grain_number`, and return their total.

    A cell without dust takes the model's size distribution, so that it still has grain charges to report.
    """
    bins, total = network.bins, broadcast(0.0)
    for k in range(len(bins.radius)):
        density = load(block, inputs.dust_densities + k, column)
        total, valid = total + density, valid & (density >= 0.0)
    valid = valid & (total <= _LARGEST_DUST_TO_GAS * gas_density)
    dusty = valid & (total > 1e-200)
    if network.evaporation:
        dusty = dusty & (surviving_fraction(dust_temperature) > 0.0)
    per_gram = 1.0 / total
    for k in range(len(bins.radius)):
        number = load(block, inputs.dust_densities + k, column) * per_gram * bins.per_gram[k]
        store(work.grain_number, k, 0, where(dusty, number, bins.number[k]))
    return where(dusty, total, 0.0), valid


@equation
def read_dust(
    network: Network,
    work: Workspace,
    block: Floats,
    inputs: Rows,
    column: int,
    own_bins: bool,
    hydrogen_density: Lanes,
    dust_temperature: Lanes,
    valid: Mask,
) -> tuple[Lanes, Mask]:
    """The dust's mass density before evaporation."""
    gas_density = hydrogen_density * network.gas_mass_per_hydrogen
    if own_bins:
        return _read_dust_bins(network, work, block, inputs, column, gas_density, dust_temperature, valid)
    ratio, valid = checked(load(block, inputs.dust_to_gas, column), 0.0, _LARGEST_DUST_TO_GAS, valid)
    return ratio * gas_density, valid


@equation
def read_gas(
    network: Network, work: Workspace, block: Floats, inputs: Rows, column: int, own_bins: bool
) -> tuple[Gas, Mask]:
    """Read the group that starts at `column`, and find which of its cells are valid.

    With `own_bins`, each cell gives the density of each bin, and not a dust-to-gas ratio.
    """
    valid = broadcast(0.0) < 1.0
    density, valid = checked(load(block, inputs.density, column), _LEAST_DENSITY, _LARGEST_DENSITY, valid)
    temperature, valid = checked(load(block, inputs.temperature, column), _COLDEST, _HOTTEST, valid)
    dust_temperature = temperature
    if inputs.dust_temperature > ABSENT:
        dust_temperature = load(block, inputs.dust_temperature, column)
        dust_temperature, valid = checked(dust_temperature, _COLDEST_DUST, _HOTTEST_DUST, valid)
    rate, valid = checked(load(block, inputs.ionization_rate, column), 0.0, _LARGEST_RATE, valid)
    valid = _read_abundances(work, block, inputs, column, density, valid)
    dust_density, valid = read_dust(
        network, work, block, inputs, column, own_bins, density, dust_temperature, valid
    )
    return Gas(density, temperature, rate, dust_density, dust_temperature), valid


@equation
def read_field(block: Floats, inputs: Rows, column: int, solved: Mask) -> tuple[Lanes, Mask]:
    return checked(magnitude(load(block, inputs.magnetic_field, column)), 0.0, _STRONGEST_FIELD, solved)


@equation
def write_gas(
    state: Floats,
    outputs: Rows,
    target: int,
    work: Workspace,
    gas: Gas,
    electrons: Lanes,
    molecular_ions: Lanes,
    nan_if_bad: Lanes,
) -> None:
    """Write the outputs that both chemistries share. `nan_if_bad` is 1 in solved cells, and NaN in others."""
    per_hydrogen = nan_if_bad / gas.hydrogen_density
    store(state, outputs.hydrogen_density, target, gas.hydrogen_density * nan_if_bad)
    store(state, outputs.temperature, target, gas.temperature * nan_if_bad)
    store(state, outputs.electron_fraction, target, electrons * per_hydrogen)
    store(state, outputs.molecular_ion_abundance, target, molecular_ions * per_hydrogen)
    for s in range(len(work.ions)):
        store(state, outputs.thermal_ion_abundance + s, target, load(work.ions, s, 0) * per_hydrogen)


@equation
def write_eta(
    on_demand: Floats,
    outputs: Rows,
    target: int,
    eta: tuple[Lanes, Lanes, Lanes],
    status: Lanes,
    usable: Mask,
) -> Lanes:
    """Write the resistivities, and return the new status. η_ohm needs no `usable` magnetic field."""
    store(on_demand, outputs.eta_ohm, target, where(status > SOLVED, math.nan, eta[0]))
    store(on_demand, outputs.eta_hall, target, where(usable, eta[1], math.nan))
    store(on_demand, outputs.eta_ad, target, where(usable, eta[2], math.nan))
    return where(usable | (status > SOLVED), status, INVALID)


@equation
def write_conductivities(
    on_demand: Floats,
    outputs: Rows,
    target: int,
    carriers: Carriers,
    ion_mobility: Lanes,
    field: Lanes,
    solved: Mask,
    usable: Mask,
) -> None:
    """Write the totals and each group's. σ_O and the mobility need no `usable` magnetic field."""
    if_solved, if_usable = where(solved, 1.0, math.nan), where(usable, 1.0, math.nan)
    ohm, hall, pedersen = total_conductivities(carriers, field)
    store(on_demand, outputs.conductivity_ohm, target, ohm * if_solved)
    store(on_demand, outputs.conductivity_hall, target, hall * if_usable)
    store(on_demand, outputs.conductivity_pedersen, target, pedersen * if_usable)
    for group in range(_GROUPS):
        ohm, hall, pedersen = conductivities_of(carriers[group], field)
        store(on_demand, outputs.carrier_conductivity_ohm + group, target, ohm * if_solved)
        store(on_demand, outputs.carrier_conductivity_hall + group, target, hall * if_usable)
        store(on_demand, outputs.carrier_conductivity_pedersen + group, target, pedersen * if_usable)
    store(on_demand, outputs.ion_mobility, target, ion_mobility * if_solved)
    store(on_demand, outputs.ion_hall_parameter, target, ion_mobility * field * if_usable)
