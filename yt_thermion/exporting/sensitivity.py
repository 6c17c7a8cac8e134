"""How steeply a model's results vary with each input, which sets how finely `thermion_update` rounds it.

Each export measures its own model, since a user's species or dust can move the steep ranges of temperature.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.network import network_of
from yt_thermion.exporting.in_python import solved_in_python
from yt_thermion.exporting.lattice import REQUIRED, RoundedInput, rounded_inputs
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.model.donors import DONORS
from yt_thermion.physics.growth import table_of
from yt_thermion.tables.inputs import INPUTS

# Four bands to an octave, so that C reads the band off a double's leading bits. The outer two are open.
FIRST_OCTAVE = 3
BAND_EDGES = np.ravel([2.0**octave * np.array([1, 1.25, 1.5, 1.75]) for octave in range(FIRST_OCTAVE, 17)])
# A band is measured this far beyond its edges, so that an onset near an edge is seen. The slopes in ζ and the
# dust peak in few cells, but change slowly with temperature, so they are taken from a wider range.
_OVERLAP, _WIDE_OVERLAP = 1.1, 2.0

# Calls with extras need fewer, since more roundings seldom add up, which leaves them a wider margin.
_CELLS, _CELLS_WITH_EXTRAS, _CELLS_AT_ONCE = 16_000, 8000, 2000
_HYDROGEN_DENSITIES, _FIELDS = (1e-4, 1e26), (1e-8, 1e6)
# The share of the cells in each range. The slope has narrow peaks where a kind of grain finishes evaporating.
_TEMPERATURES = {(5.0, 2e5): 0.625, (700.0, 2000.0): 0.3125, INPUTS["temperature"].limits: 0.0625}
_STEP = 1e-4  # in the logarithm of an input
# An input is rounded finely enough even where no sampled cell depends on it. The C's integers set the most.
_LEAST, _MOST = 0.5, 2000.0
PARTS_PER_UNIT = 16  # the C holds each sensitivity as a whole number of these parts
_OWN_BINS = ("dust_densities", "chi")


class Table(NamedTuple):
    """The sensitivities for one kind of call. A call takes the last table whose `extras` it has any of."""

    extras: tuple[str, ...]
    sensitivities: list[list[int]]  # the largest |d ln η / d ln x| in `PARTS_PER_UNIT`, by band and input


def _log_uniform(rng: np.random.Generator, limits: Sequence[float], *rows: int) -> Floats:
    return np.asarray(limits[0] * (limits[1] / limits[0]) ** rng.random((*rows, _CELLS_AT_ONCE)))


def _temperatures(rng: np.random.Generator) -> Floats:
    choices = [_log_uniform(rng, limits) for limits in _TEMPERATURES]
    return np.choose(
        np.searchsorted(np.cumsum([*_TEMPERATURES.values()]), rng.random(_CELLS_AT_ONCE)), choices
    )


def _extra(
    rng: np.random.Generator, request: ExportRequest, one: RoundedInput, gas: dict[str, Floats]
) -> Floats:
    chance = rng.random(_CELLS_AT_ONCE)
    if request.growth and one.name == "chi":
        return table_of(request.growth).full_chi * _log_uniform(rng, (1e-7, 10.0))
    extra = INPUTS[one.name].extra
    assert extra
    values = _log_uniform(rng, extra.sampled, *[len(DONORS)] * (one.per == "donor"))
    if one.is_temperature:
        return np.where(chance < 0.5, values, gas["temperature"] * _log_uniform(rng, (0.5, 1.5)))
    if one.is_fraction:
        return np.where(chance < 0.5, values, 1 - values)
    if one.per == "bin":
        shares = _log_uniform(rng, (1e-4, 1.0), len(request.model.grains))
        values = values * gas["density"] * shares / shares.sum(axis=0)
    return np.where(chance < 0.2, 0.0, values)  # with none of it, other processes matter sooner


def _random_cells(request: ExportRequest, inputs: Sequence[RoundedInput], seed: int) -> dict[str, Floats]:
    rng = np.random.default_rng(seed)
    gas = {
        "density": _log_uniform(rng, _HYDROGEN_DENSITIES) * network_of(request.model).gas_mass_per_hydrogen,
        "temperature": _temperatures(rng),
        "magnetic_field": _log_uniform(rng, _FIELDS),
    }
    return gas | {one.name: _extra(rng, request, one, gas) for one in inputs if one.is_extra}


def _stepped(one: RoundedInput, values: Floats) -> Floats:
    smaller = np.minimum(values, 1 - values) if one.is_fraction else values
    return np.asarray(values + _STEP * smaller)


def _slopes(request: ExportRequest, inputs: Sequence[RoundedInput], seed: int) -> Floats:
    """For each input and random cell, the temperature that sets its band, and its largest derivative."""
    cells = _random_cells(request, inputs, seed)
    found = solved_in_python(request, cells)
    scale = np.abs(found)
    scale[1] = scale[:3].sum(axis=0)  # η_hall changes sign
    rows = []
    for one in inputs:
        change = np.abs(solved_in_python(request, cells | {one.name: _stepped(one, cells[one.name])}) - found)
        with np.errstate(invalid="ignore", divide="ignore"):
            slopes = np.nan_to_num(change / scale / _STEP, posinf=_MOST).max(axis=0)
        rows.append([cells[one.name if one.is_temperature else "temperature"], slopes])
    return np.array(rows)


def _by_band(one: RoundedInput, temperatures: Floats, slopes: Floats) -> Floats:
    """The second largest slope in each band. The largest may be a cell that straddles a jump."""
    overlap = _WIDE_OVERLAP if one.is_extra and not one.is_temperature else _OVERLAP
    lows, highs = [0.0, *BAND_EDGES[1:] / overlap], [*BAND_EDGES[1:] * overlap, np.inf]
    bands = ((temperatures >= low) & (temperatures < high) for low, high in zip(lows, highs, strict=True))
    return np.array([np.partition(slopes[band], -2)[-2] for band in bands])


def _measured(request: ExportRequest, inputs: Sequence[RoundedInput], extras: Sequence[str]) -> Floats:
    """By band and input, for calls with these extras. The other inputs get zero."""
    given = [one for one in inputs if one.name in (*REQUIRED, *extras)]
    seeds = range((_CELLS_WITH_EXTRAS if extras else _CELLS) // _CELLS_AT_ONCE)
    samples = np.concatenate([_slopes(request, given, seed) for seed in seeds], axis=-1)
    found = {one.name: _by_band(one, *sample) for one, sample in zip(given, samples, strict=True)}
    return np.transpose([found.get(one.name, np.zeros(len(BAND_EDGES))) for one in inputs])


def sensitivity_tables(request: ExportRequest) -> list[Table]:
    """One table for calls with no extras, one for calls with any, and one for each kind of own bins.

    Bins have tables of their own because a fixed dust density makes η much steeper in the gas's density.
    """
    inputs = rounded_inputs(request)

    def table(chosen_by: Sequence[str], *cases: Sequence[str]) -> Table:
        slopes = [_measured(request, inputs, extras) for extras in set(map(tuple, cases))]
        parts = np.ceil(PARTS_PER_UNIT * np.max(slopes, axis=0).clip(_LEAST, _MOST).round(2))
        return Table(tuple(chosen_by), parts.astype(int).tolist())

    def with_any(extras: list[str]) -> tuple[list[str], list[str]]:
        """A requested input replaces a process of the model's own, so both are measured."""
        return extras, [name for name in extras if name not in request.inputs]

    extras = [one.name for one in inputs if one.is_extra]
    usual = [name for name in extras if name not in _OWN_BINS]
    no_dust = [name for name in usual if name != "dust_to_gas"]
    own_bins = (table([name], *with_any([*no_dust, name])) for name in _OWN_BINS if name in extras)
    return [table([], []), table(usual, *with_any(usual)), *own_bins]
