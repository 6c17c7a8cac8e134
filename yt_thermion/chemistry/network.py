"""Converting a model to the plain numbers that the solver reads."""

import math
from functools import lru_cache

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.members import donor_names, trace_species
from yt_thermion.constants import BOLTZMANN, ELECTRON_MASS, ELECTRON_VOLT, HYDROGEN_MASS
from yt_thermion.model import Grains, Model
from yt_thermion.model.donors import DONORS
from yt_thermion.model.processes import PROCESSES
from yt_thermion.model.species import HYDROGEN, HYDROGEN_CHARGE_LOSS_RATE
from yt_thermion.solver import conductivity
from yt_thermion.solver.full.emission import NEGLIGIBLE_EMISSION
from yt_thermion.solver.full.network import Donors, Sizes, Solids, Surface
from yt_thermion.solver.full.quadrature import sizes_for
from yt_thermion.solver.network import Bins, Ions, Network
from yt_thermion.solver.paper.grains import ALPHA_SQUARED_CM_KELVIN, barrier_at

_COLD_GAS = 10.0  # K


def _trace_mobility(model: Model, mass: float) -> float:
    if PROCESSES[model.chemistry].langevin_drag:
        return conductivity.langevin_mobility(mass)
    return conductivity.particle_mobility(mass, conductivity.ION_FIT)


def _ions(model: Model) -> Ions:
    trace = trace_species(model)

    def column(name: str) -> Floats:
        return np.array([float(getattr(species, name)) for species in (*trace, HYDROGEN)])

    # Hydrogen has a row even in a model without it, but every rate that could ionize it is then zero.
    present = np.array([1.0] * len(trace) + [float("H" in model.species)])
    mobilities = [_trace_mobility(model, species.mass * HYDROGEN_MASS) for species in trace]
    mobilities.append(conductivity.particle_mobility(HYDROGEN.mass * HYDROGEN_MASS, conductivity.PROTON_FIT))
    transfers_charge = present * np.array([1.0] * len(trace) + [float(model.thermal != "saha")])
    return Ions(
        speed_ratio=np.sqrt(model.ion_mass / column("mass")),
        thermal_coefficient=present * column("thermal_coefficient"),
        activation_temperature=column("activation_temperature"),
        ionization_temperature=column("ionization_energy") * ELECTRON_VOLT / BOLTZMANN,
        weight_ratio=present * column("weight_ratio"),
        charge_gain_rate=transfers_charge * column("charge_exchange_rate"),
        recombination_rate=column("recombination_rate"),
        recombination_exponent=column("recombination_exponent"),
        mobility=np.array(mobilities),
    )


def _bins(grains: Grains) -> Bins:
    mass = 4 / 3 * math.pi * grains.radii.d**3 * grains.bulk_density.d
    radius = grains.radii.d + grains.mantle.d
    return Bins(
        radius=radius,
        alpha=np.sqrt(ALPHA_SQUARED_CM_KELVIN / radius),
        per_gram=1 / mass,
        number=grains.mass_fractions / mass,
        mobility=conductivity.grain_mobility(mass, radius),
    )


@lru_cache(maxsize=64)
def network_of(model: Model) -> Network:
    """The constants that both chemistries use."""
    ions = _ions(model)
    ion_mass = model.ion_mass * HYDROGEN_MASS
    theta = model.electron_sticking * math.sqrt(ion_mass / ELECTRON_MASS)
    saha = model.thermal == "saha"
    return Network(
        ions=ions,
        bins=_bins(model.grains),
        saha=saha,
        evaporation=model.evaporation,
        gas_mass_per_hydrogen=model.mass_per_hydrogen * HYDROGEN_MASS,
        theta=theta,
        gas_barrier=barrier_at(theta),
        largest_barrier=1.01 * barrier_at(theta / min(1.0, ions.speed_ratio.min())),
        molecular_speed=conductivity.speed_at_one_kelvin(ion_mass),
        molecular_mobility=conductivity.particle_mobility(ion_mass, conductivity.ION_FIT),
        electron_mobility=conductivity.particle_mobility(ELECTRON_MASS, conductivity.ELECTRON_FIT),
        hydrogen_charge_loss_rate=HYDROGEN_CHARGE_LOSS_RATE if "H" in model.species and not saha else 0.0,
    )


@lru_cache(maxsize=64)
def _sizes(grains: Grains, emission_kelvin: float, per_cell: bool) -> Sizes:
    mantle, density = float(grains.mantle), float(grains.bulk_density)
    return sizes_for(
        np.array(grains.radii.d), _bins(grains).number, mantle, density, emission_kelvin, per_cell
    )


def _donors(model: Model) -> Donors:
    names = donor_names(model)

    def column(constant: str) -> Floats:
        return np.array([getattr(DONORS[name], constant) for name in names], dtype=float)

    return Donors(
        abundance=np.array([model.donor_abundances[name] for name in names], dtype=float),
        speed_ratio=np.sqrt(model.ion_mass / column("mass")),
        recombination_rate=column("recombination_rate"),
        recombination_exponent=column("recombination_exponent"),
        recombination_temperature=column("recombination_temperature"),
        association_rate=column("association_rate"),
        mobility=np.array(list(map(conductivity.langevin_mobility, column("mass") * HYDROGEN_MASS)), float),
    )


@lru_cache(maxsize=64)
def surface_of(model: Model, per_cell: bool, has_dust_temperature: bool = False) -> Surface:
    """The constants that the full chemistry adds. With `per_cell`, cells have their own dust densities."""
    trace = trace_species(model)
    binding = [float(species.binding_energy) if species.solid_abundance else 20.0 for species in trace]
    kelvin_per_ev = ELECTRON_VOLT / BOLTZMANN
    emission_temperature = min([float(model.work_function), *binding]) * kelvin_per_ev
    sizes = _sizes(model.grains, emission_temperature / NEGLIGIBLE_EMISSION, per_cell)
    # In cold gas the emission is so steep in radius that every small bin needs a slot of its own.
    finest = _sizes(model.grains, _COLD_GAS, per_cell) if has_dust_temperature else sizes._replace(slots=0)
    abundances = np.array([species.solid_abundance for species in trace], dtype=float)
    return Surface(
        Solids(abundances, np.array(binding) * kelvin_per_ev),
        _donors(model),
        sizes,
        finest,
        emission_temperature,
        work_temperature=float(model.work_function) * kelvin_per_ev,
        electron_speed=model.electron_sticking * conductivity.speed_at_one_kelvin(ELECTRON_MASS),
    )
