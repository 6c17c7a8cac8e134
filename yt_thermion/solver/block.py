"""A block of cells: what its rows hold, and how a kernel reads, checks and writes them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from yt_thermion import limits
from yt_thermion.arrays import Floats
from yt_thermion.engine.driver import Column
from yt_thermion.engine.lanes import Lanes, Mask, broadcast, equation, load, magnitude, store, where
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import surviving_fraction

# Rows of a block. A row for each trace species follows, then any dust density of each bin, then any Γ.
DENSITY, TEMPERATURE, FIELD, IONIZATION_RATE, DUST_TO_GAS, STATUS, ABUNDANCES = range(7)
# Rows of the state start with the same two, and one that is the chemistry's own. Its ions are the
# trace species, then hydrogen.
ELECTRONS, MOLECULAR_IONS, THERMAL_IONS = range(3, 6)
# Values of the STATUS row.
SOLVED, INVALID, UNCONVERGED = 0.0, 1.0, 2.0

_THINNEST, _DENSEST = limits.HYDROGEN_DENSITY_RANGE
_COLDEST, _HOTTEST = limits.TEMPERATURE_RANGE


class Inputs(NamedTuple):
    hydrogen_density: Column
    temperature: Column
    magnetic_field: Column | None
    ionization_rate: Column
    dust_to_gas: Column
    abundances: Sequence[Column]  # one for each trace species
    dust_densities: Sequence[Column]  # one for each bin, or none
    photoionization: Sequence[Column]  # Γ of each donor, or none

    def rows(self) -> list[Column | None]:
        """In the order of a block."""
        listed = [*self.abundances, *self.dust_densities, *self.photoionization]
        return [*self[:STATUS], None, *listed]  # type: ignore[list-item]


class Gas(NamedTuple):
    """A group of cells as it was given. Its reservoirs and grain numbers are in the workspace."""

    hydrogen_density: Lanes
    temperature: Lanes
    ionization_rate: Lanes
    dust_density: Lanes  # before evaporation


@equation
def _checked(value: Lanes, least: float, most: float, valid: Mask) -> tuple[Lanes, Mask]:
    """A bad value is replaced, so that its lane does not hold the others back."""
    inside = (value >= least) & (value <= most)
    return where(inside, value, least), valid & inside


@equation
def _read_abundances(work: Workspace, block: Floats, column: int, density: Lanes, valid: Mask) -> Mask:
    total = broadcast(0.0)
    for s in range(len(work.reservoir) - 1):
        abundance = load(block, ABUNDANCES + s, column)
        total = total + abundance
        valid = valid & (abundance >= 0.0) & (total < limits.TRACE_LIMIT)
        store(work.reservoir, s, 0, where(valid, abundance * density, 0.0))
    return valid


@equation
def _read_dust_bins(
    network: Network, work: Workspace, block: Floats, column: int, gas_density: Lanes, valid: Mask
) -> tuple[Lanes, Mask]:
    """The cell's dust density. Without dust, its test grains have the model's distribution."""
    bins, first = network.bins, ABUNDANCES + len(work.reservoir) - 1
    total = broadcast(0.0)
    for k in range(len(bins.radius)):
        density = load(block, first + k, column)
        total, valid = total + density, valid & (density >= 0.0)
    valid = valid & (total <= limits.LARGEST_DUST_TO_GAS * gas_density)
    dusty = valid & (total > 1e-200)
    if network.evaporation:
        dusty = dusty & (surviving_fraction(load(block, TEMPERATURE, column)) > 0.0)
    per_gram = 1.0 / total
    for k in range(len(bins.radius)):
        own = load(block, first + k, column) * per_gram * bins.per_gram[k]
        store(work.grain_number, k, 0, where(dusty, own, bins.number[k]))
    return where(dusty, total, 0.0), valid


@equation
def read_gas(
    network: Network, work: Workspace, block: Floats, column: int, own_bins: bool
) -> tuple[Gas, Mask]:
    """The group that starts at `column`, and which of its cells are valid."""
    valid = broadcast(0.0) < 1.0
    density, valid = _checked(load(block, DENSITY, column), _THINNEST, _DENSEST, valid)
    temperature, valid = _checked(load(block, TEMPERATURE, column), _COLDEST, _HOTTEST, valid)
    rate, valid = _checked(load(block, IONIZATION_RATE, column), 0.0, limits.LARGEST_IONIZATION_RATE, valid)
    valid = _read_abundances(work, block, column, density, valid)
    gas_density = density * network.gas_mass_per_hydrogen
    if own_bins:
        dust_density, valid = _read_dust_bins(network, work, block, column, gas_density, valid)
    else:
        ratio, valid = _checked(load(block, DUST_TO_GAS, column), 0.0, limits.LARGEST_DUST_TO_GAS, valid)
        dust_density = ratio * gas_density
    return Gas(density, temperature, rate, dust_density), valid


@equation
def read_field(block: Floats, column: int, solved: Mask) -> tuple[Lanes, Mask]:
    return _checked(magnitude(load(block, FIELD, column)), 0.0, limits.STRONGEST_FIELD, solved)


@equation
def write_gas(
    state: Floats, target: int, work: Workspace, gas: Gas, electrons: Lanes, molecular_ions: Lanes, one: Lanes
) -> None:
    """`one` is NaN where a cell was not solved."""
    per_hydrogen = one / gas.hydrogen_density
    store(state, DENSITY, target, gas.hydrogen_density * one)
    store(state, TEMPERATURE, target, gas.temperature * one)
    store(state, ELECTRONS, target, electrons * per_hydrogen)
    store(state, MOLECULAR_IONS, target, molecular_ions * per_hydrogen)
    for s in range(len(work.ions)):
        store(state, THERMAL_IONS + s, target, load(work.ions, s, 0) * per_hydrogen)


@equation
def write_eta(
    eta: Floats, target: int, found: tuple[Lanes, Lanes, Lanes], status: Lanes, usable: Mask
) -> Lanes:
    """Returns the new status. A field that is not `usable` leaves the Ohmic term good."""
    store(eta, 0, target, where(status > SOLVED, math.nan, found[0]))
    store(eta, 1, target, where(usable, found[1], math.nan))
    store(eta, 2, target, where(usable, found[2], math.nan))
    return where(usable | (status > SOLVED), status, INVALID)
