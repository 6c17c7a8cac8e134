"""What the kernel reads: a model's numbers, and scratch rows for one group of cells."""

from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import WIDTH, aligned_rows


class Ions(NamedTuple):
    """Constants of the thermally ionized species: the trace ones, then hydrogen."""

    speed_ratio: Floats  # q_s
    thermal_coefficient: Floats  # β
    activation_temperature: Floats  # T0
    ionization_temperature: Floats  # χ/k
    weight_ratio: Floats  # 2g₊/g₀
    charge_gain_rate: Floats  # k_is
    recombination_rate: Floats  # at 300 K
    recombination_exponent: Floats
    mobility: Floats  # b/B at n_H = 1 cm⁻³ and T = 1 K; under Langevin's drag, at any T


class Bins(NamedTuple):
    """The grain size bins."""

    radius: Floats  # with the mantle
    alpha: Floats  # α_k at 1 K
    per_gram: Floats  # 1/(the mass of one grain)
    number: Floats  # grains in a gram of the model's dust
    mobility: Floats  # b/(Z B) at n_H = 1 cm⁻³ and T = 1 K, without polarisation


class Network(NamedTuple):
    ions: Ions
    bins: Bins
    saha: bool
    evaporation: bool
    gas_mass_per_hydrogen: float  # in grams
    theta: float  # Θ
    gas_barrier: float  # exp(-ψ) - 1 in dust-free gas of molecular ions
    largest_barrier: float  # the same for the heaviest ion: an upper bound
    molecular_speed: float  # v_i at 1 K
    molecular_mobility: float
    electron_mobility: float
    hydrogen_charge_loss_rate: float  # k_si; it is zero for trace species


class Workspace(NamedTuple):
    """Per-cell values whose count depends on the model: a row for each species or bin."""

    reservoir: Floats  # n_s0
    recombination: Floats  # <σv>_se
    thermal: Floats  # P_s; in Saha's model, n_s n_e/n_s⁰
    ions: Floats  # n_s
    grain_number: Floats  # grains in a gram of the cell's dust


def new_workspace(network: Network, width: int = WIDTH) -> Workspace:
    species, bins = len(network.ions.mobility), len(network.bins.radius)
    work = Workspace(*aligned_rows([species] * 4 + [bins], width))
    work.grain_number[:] = network.bins.number[:, None]
    return work
