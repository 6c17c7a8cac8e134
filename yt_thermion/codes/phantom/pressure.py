"""P/ρ where a dump does not store it, from the equations of state in eos.f90 (Price et al. 2018)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.settings import Unresolved
from yt_thermion.codes.phantom.dump import Columns, Dump, positions


class _Gas(NamedTuple):
    dump: Dump
    columns: Columns
    density: Floats  # without its dust, in code units

    @property
    def polyk(self) -> float:
        return float(self.dump.header.get("RK2", 0) / 1.5)


def _isothermal(gas: _Gas) -> Any:
    return np.full(len(gas.density), gas.polyk)


def _relativistic(gas: _Gas) -> Any:
    return (gas.dump.header["gamma"] - 1) * _isothermal(gas)


def _ideal(gas: _Gas) -> Any:
    gamma = gas.columns.get("gamma", gas.dump.header.get("gamma", 1))
    if "u" in gas.columns:
        return np.where(gamma > 1.0001, gamma - 1, 2 / 3) * gas.columns["u"]
    # A small dump leaves out u, which is not the same as a run without it.
    is_full = str(gas.dump.header["file_identifier"]).startswith("F")
    return gas.polyk * gas.density ** (gamma - 1) if is_full else None


def _disk(gas: _Gas, distance: Any) -> Any:
    header = gas.dump.header
    return np.maximum(gas.polyk * distance ** (-2 * header["qfacdisc"]), header.get("cs_min", 0) ** 2)


def _around_the_origin(gas: _Gas) -> Any:
    return _disk(gas, np.linalg.norm(positions(gas.columns), axis=1))


def _around_sinks(gas: _Gas, chosen: slice, least: int) -> Any:
    """A disk around several sinks, at the distance that gives their potential (Farris et al. 2014)."""
    masses = gas.dump.sinks.get("m", np.empty(0))[chosen]
    if len(masses) < least:
        return None
    xyz, shares = positions(gas.columns), masses / masses.sum() if len(masses) > 1 else [1]
    pairs = zip(shares, positions(gas.dump.sinks)[chosen], strict=True)
    return _disk(gas, 1 / sum(share / np.linalg.norm(xyz - sink, axis=1) for share, sink in pairs))


def _around_one_sink(gas: _Gas) -> Any:
    return _around_sinks(gas, slice(gas.dump.isink - 1, gas.dump.isink), 1)


def _stratified(gas: _Gas) -> Any:
    header, z = gas.dump.header, gas.columns["z"]
    if not {"z0", "beta_z", "alpha_z"} <= header.keys():
        return None
    radius = np.hypot(gas.columns["x"], gas.columns["y"])
    midplane = gas.polyk * radius ** (-2 * header["qfacdisc"])
    above = header["polyk2"] * radius ** (-2 * header["qfacdisc2"])
    height = z / (header["z0"] * radius ** header["beta_z"])
    if header.get("istrat") == 1:  # with the sign of z, as the code has it
        squared = np.where(height < 1, above + (midplane - above) * np.cos(np.pi / 2 * height) ** 2, above)
    else:
        squared = (midplane**4 + (1 + np.tanh(np.abs(height) - header["alpha_z"])) / 2 * above**4) ** 0.25
    return np.maximum(squared, header.get("cs_min", 0) ** 2)


def _barotropic(gas: _Gas) -> Any:
    """Piecewise power laws of the density in g/cm³, with a warm medium below `rhocrit0`."""
    header, cold = gas.dump.header, gas.polyk
    names = [*(f"rhocrit{i}" for i in range(5)), *(f"gamma{i}" for i in range(1, 5)), "drhocrit"]
    numbers: list[Any] = [gas.dump.options.number("", name, may_be_zero=True) for name in names]
    if None in numbers:
        return None
    density, warm = gas.density * header["umass"] / header["udist"] ** 3, header.get("polyk2", 0)
    lowest, *breaks = numbers[:5]
    squared = np.full(len(density), cold)
    for start, end, gamma in zip(breaks, [*breaks[1:], np.inf], numbers[5:9], strict=True):
        squared *= (np.clip(density, start, end) / start) ** (gamma - 1)
    if min(warm, lowest, cold) > 0:
        ramp = np.log([lowest * np.clip(1 - numbers[9], 1e-30, 1 - 1e-12), lowest])
        squared *= np.exp(np.interp(np.log(density), ramp, [np.log(warm / cold), 0]))
    return squared


class Equation(NamedTuple):
    meaning: str
    formula: Callable[[_Gas], Any] | None = None
    is_ideal: bool = True  # whether μ turns its pressure into a temperature


def _not_ideal(matter: str) -> Equation:
    return Equation(Unresolved(f"{matter}, which needs a stored temperature"), is_ideal=False)


_H_II = Equation(Unresolved("ionized particles have a μ of their own"))
EQUATIONS = {
    1: Equation("isothermal", _isothermal),
    2: Equation("an ideal gas, whose energy is only in a full dump", _ideal),
    3: Equation("a disk about the origin, no colder than cs_min", _around_the_origin),
    4: Equation("isothermal, in general relativity", _relativistic),
    5: Equation("an ideal gas whose μ and γ follow its H₂", _ideal),
    6: Equation("a disk about the sink isink", _around_one_sink),
    7: Equation("a disk with a warm atmosphere", _stratified),
    8: Equation("barotropic, with its densities in the .in file", _barotropic),
    9: Equation("a piecewise polytrope, which needs a stored pressure"),
    10: _not_ideal("MESA's tables"),
    11: _not_ideal("no pressure"),
    12: _not_ideal("gas and radiation"),
    13: Equation("a disk about all the sinks", lambda gas: _around_sinks(gas, slice(None), 1)),
    14: Equation("a disk about the first two sinks", lambda gas: _around_sinks(gas, slice(2), 2)),
    15: _not_ideal("Helmholtz's tables"),
    16: _not_ideal("Shen's tables"),
    17: Equation("an ideal gas whose μ and γ vary", _ideal),
    20: _not_ideal("gas, radiation and recombination"),
    21: _H_II,
    22: _H_II,
    23: _not_ideal("Tillotson's solids"),
    24: _not_ideal("Stamatellos's tables"),
    25: _not_ideal("degenerate matter"),
}


def pressure_per_density(dump: Dump, columns: Columns, density: Floats) -> Floats | None:
    """P/ρ in code units. None if the gas is not ideal, or the dump does not determine it."""
    equation = EQUATIONS.get(dump.header.get("ieos", 0), Equation(""))
    if not equation.is_ideal:
        return None
    if "pressure" in columns and np.any(columns["pressure"] > 0):
        return columns["pressure"] / density
    with np.errstate(all="ignore"):  # a particle may lie on a sink or on the axis
        squared = equation.formula and equation.formula(_Gas(dump, columns, density))
    return np.asarray(squared) if squared is not None and np.any(squared > 0) else None
