"""Atomic hydrogen: the share of the gas that it makes up, and the balance of H⁺."""

from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.duals import Dual
from yt_thermion.engine.elementary import bounded_exp
from yt_thermion.engine.lanes import Lanes, Mask, at_least, broadcast, equation, load, sqrt, where
from yt_thermion.solver.block import checked
from yt_thermion.solver.layout import ABSENT, Rows
from yt_thermion.solver.network import Ions
from yt_thermion.solver.rates import QUANTUM_DENSITY, dissociation, radiative_recombination
from yt_thermion.tables.inputs import INPUTS

_THERMAL = -1.0  # stands for the atomic fraction where none is given
_LEAST_GIVEN, _MOST_GIVEN = INPUTS["atomic_fraction"].limits
_FEWEST_ATOMS = 1e-40  # this keeps products clear of slow subnormal numbers
_FEWEST_MOLECULES = 1e-20  # the floor on f₂

# Ionization by electron impact, over n_e T^½ exp(-χ/kT), and the temperature in its fit (Cen 1992).
_ELECTRON_IMPACT, _IMPACT_KELVIN = 5.85e-11, 1e5
# The paper's rate, over n_H T^½ exp(-χ/kT) (Pneuman & Mitchell 1965). It keeps dense gas near Saha's
# equation, but is far too high in thin gas, so we fade it out below this n_H.
_NEUTRAL_IMPACT, _FADING_DENSITY = 2e-10, 1e12
# Charge transfer to oxygen, where H₂ then takes the O⁺. Simplified from Gong, Ostriker & Wolfire 2017.
_TO_OXYGEN, _OXYGEN_KELVIN = 2e-13, 230.0


class Hydrogen(NamedTuple):
    """The constants of H⁺'s balance. Collisions ionize an atom at c_H exp(-χ/kT) per second."""

    atomic: Lanes  # f, the share of neutral hydrogen nuclei that are atoms
    molecular: Lanes  # f₂ = 1 - f
    by_electrons: Lanes  # c_H = by_electrons n_e + by_neutrals
    by_neutrals: Lanes
    boltzmann_factor: Lanes  # exp(-χ/kT)
    per_quantum_density: Lanes  # 1/n_Q
    radiative: Lanes  # <σv>_He
    to_oxygen: Lanes  # L_O


@equation
def read_atomic_fraction(block: Floats, inputs: Rows, column: int, valid: Mask) -> tuple[Lanes, Mask]:
    if inputs.atomic_fraction <= ABSENT:
        return broadcast(_THERMAL), valid
    return checked(load(block, inputs.atomic_fraction, column), _LEAST_GIVEN, _MOST_GIVEN, valid)


@equation
def prepare_hydrogen(
    ions: Ions, given_fraction: Lanes, density: Lanes, temperature: Lanes, log_temperature: Lanes
) -> Hydrogen:
    """Unless f is given, it is that of thermal dissociation. A model without the species H has f = 0."""
    s, root, inverse = len(ions.mobility) - 1, sqrt(temperature), 1.0 / temperature
    atomic, molecular = broadcast(0.0), broadcast(1.0)
    if ions.weight_ratio[s] > 0.0:
        thermal, is_given = dissociation(density, root, inverse), given_fraction > _THERMAL
        atomic = where(is_given, given_fraction, thermal[0])
        atomic = where(atomic > _FEWEST_ATOMS, atomic, 0.0)
        molecular = at_least(where(is_given, 1.0 - given_fraction, thermal[1]), _FEWEST_MOLECULES)
    return Hydrogen(
        atomic,
        molecular,
        _ELECTRON_IMPACT * root / (1.0 + root * _IMPACT_KELVIN**-0.5),
        _NEUTRAL_IMPACT * root * density * density / (density + _FADING_DENSITY),
        bounded_exp(-ions.ionization_temperature[s] * inverse, -300.0, 0.0),
        1.0 / (QUANTUM_DENSITY * temperature * root),
        radiative_recombination(ions, s, log_temperature),
        _TO_OXYGEN * bounded_exp(-_OXYGEN_KELVIN * inverse, -300.0, 0.0) * molecular * density,
    )


@equation
def protons_per_neutral(hydrogen: Hydrogen, ionization_rate: Lanes, electrons: Dual, captured: Dual) -> Dual:
    """n_H⁺/N = f c_H exp(-χ/kT)/L_H + f ζ/(L_H + L_O), where L_H = (<σv>_He + c_H/n_Q) n_e + v_H G.

    `captured` is v_H G. Oxygen is left out of the first term, so that dense gas obeys Saha's equation.
    """
    collisions = hydrogen.by_electrons * electrons + hydrogen.by_neutrals  # c_H
    loss = (hydrogen.radiative + collisions * hydrogen.per_quantum_density) * electrons + captured
    thermal = collisions * hydrogen.boltzmann_factor / loss
    return hydrogen.atomic * (thermal + ionization_rate / (loss + hydrogen.to_oxygen))


@equation
def rough_protons(hydrogen: Hydrogen, ionization_rate: Lanes, pool: Lanes, capture: Lanes) -> Lanes:
    """Estimate n_H⁺, for the first guess. Grains take electrons at the rate `capture`."""
    recombination = hydrogen.radiative + hydrogen.by_neutrals * hydrogen.per_quantum_density
    rate = hydrogen.atomic * (hydrogen.by_neutrals * hydrogen.boltzmann_factor + ionization_rate)
    made = rate * pool
    by_rate = made / (sqrt(made * recombination) + capture + rate + hydrogen.to_oxygen)
    # Electron impact multiplies the electrons until they recombine, unless grains take them first.
    impact = hydrogen.atomic * hydrogen.by_electrons * hydrogen.boltzmann_factor
    return by_rate + at_least(impact * pool - capture, 0.0) / (impact + recombination)
