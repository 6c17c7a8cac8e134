"""How a kernel reads, checks and writes a group of cells."""

import math
from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import Lanes, Mask, broadcast, equation, load, magnitude, store, where
from yt_thermion.solver.layout import Rows
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import surviving_fraction
from yt_thermion.tables.inputs import INPUTS

# A cell's status.
SOLVED, INVALID, UNCONVERGED = 0.0, 1.0, 2.0

_THINNEST, _DENSEST = INPUTS["density"].limits
_COLDEST, _HOTTEST = INPUTS["temperature"].limits
_, _STRONGEST_FIELD = INPUTS["magnetic_field"].limits
_, _LARGEST_RATE = INPUTS["ionization_rate"].limits
_, _LARGEST_DUST_TO_GAS = INPUTS["dust_to_gas"].limits
_, _TRACE_LIMIT = INPUTS["abundances"].limits


class Gas(NamedTuple):
    """A group of cells as it was given. Its trace species and grain numbers are in the workspace."""

    hydrogen_density: Lanes
    temperature: Lanes
    ionization_rate: Lanes
    dust_density: Lanes  # before evaporation


@equation
def checked(value: Lanes, least: float, most: float, valid: Mask) -> tuple[Lanes, Mask]:
    """A bad value is replaced by a harmless one, so that its cell does not delay the rest of the group."""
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
    valid: Mask,
) -> tuple[Lanes, Mask]:
    """The cell's dust density. A cell without dust reports the charges of the model's size distribution."""
    bins, total = network.bins, broadcast(0.0)
    for k in range(len(bins.radius)):
        density = load(block, inputs.dust_densities + k, column)
        total, valid = total + density, valid & (density >= 0.0)
    valid = valid & (total <= _LARGEST_DUST_TO_GAS * gas_density)
    dusty = valid & (total > 1e-200)
    if network.evaporation:
        dusty = dusty & (surviving_fraction(load(block, inputs.temperature, column)) > 0.0)
    per_gram = 1.0 / total
    for k in range(len(bins.radius)):
        own = load(block, inputs.dust_densities + k, column) * per_gram * bins.per_gram[k]
        store(work.grain_number, k, 0, where(dusty, own, bins.number[k]))
    return where(dusty, total, 0.0), valid


@equation
def read_gas(
    network: Network, work: Workspace, block: Floats, inputs: Rows, column: int, own_bins: bool
) -> tuple[Gas, Mask]:
    """The group that starts at `column`, and which of its cells are valid."""
    valid = broadcast(0.0) < 1.0
    density, valid = checked(load(block, inputs.density, column), _THINNEST, _DENSEST, valid)
    temperature, valid = checked(load(block, inputs.temperature, column), _COLDEST, _HOTTEST, valid)
    rate, valid = checked(load(block, inputs.ionization_rate, column), 0.0, _LARGEST_RATE, valid)
    valid = _read_abundances(work, block, inputs, column, density, valid)
    gas_density = density * network.gas_mass_per_hydrogen
    if own_bins:
        dust_density, valid = _read_dust_bins(network, work, block, inputs, column, gas_density, valid)
    else:
        ratio, valid = checked(load(block, inputs.dust_to_gas, column), 0.0, _LARGEST_DUST_TO_GAS, valid)
        dust_density = ratio * gas_density
    return Gas(density, temperature, rate, dust_density), valid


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
    one: Lanes,
) -> None:
    """`one` is 1 where a cell was solved, and NaN elsewhere."""
    per_hydrogen = one / gas.hydrogen_density
    store(state, outputs.hydrogen_density, target, gas.hydrogen_density * one)
    store(state, outputs.temperature, target, gas.temperature * one)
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
    """Returns the new status. Where the magnetic field is not `usable`, the Ohmic term is still good."""
    store(on_demand, outputs.eta_ohm, target, where(status > SOLVED, math.nan, eta[0]))
    store(on_demand, outputs.eta_hall, target, where(usable, eta[1], math.nan))
    store(on_demand, outputs.eta_ad, target, where(usable, eta[2], math.nan))
    return where(usable | (status > SOLVED), status, INVALID)
