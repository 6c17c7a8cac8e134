"""What both kernels read: the constants of a model, and scratch rows for one group of cells."""

from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import WIDTH, aligned_rows


class Ions(NamedTuple):
    """Constants of the thermally ionized species (the paper's Table 1): trace species, then hydrogen."""

    speed_ratio: Floats  # q_s = v_s/v_i, the paper's q_is
    thermal_coefficient: Floats  # β of Eq. 23
    activation_temperature: Floats  # T0 of Eq. 23
    ionization_temperature: Floats  # χ/k, for the ionization energy χ
    weight_ratio: Floats  # 2g₊/g₀, the statistical weights in Saha's equation
    charge_gain_rate: Floats  # k_is, for charge transfer from the molecular ion i
    recombination_rate: Floats  # <σv>_se at 300 K
    recombination_exponent: Floats
    mobility: Floats  # b/B at n_H = 1 cm⁻³ and T = 1 K; under Langevin drag, at any T


class Bins(NamedTuple):
    """The grain size bins."""

    radius: Floats  # a_k, with the ice mantle
    alpha: Floats  # α_k at 1 K
    per_gram: Floats  # 1/(the mass of one grain)
    number: Floats  # grains in a gram of the model's dust
    mobility: Floats  # b/(Z B) at n_H = 1 cm⁻³ and T = 1 K, without polarisation


class Network(NamedTuple):
    """The constants of a model that both chemistries use."""

    ions: Ions
    bins: Bins
    saha: bool
    evaporation: bool
    gas_mass_per_hydrogen: float  # in grams
    theta: float  # Θ = s_e (m_i/m_e)^(1/2)
    gas_barrier: float  # exp(-ψ) - 1 in dust-free gas of molecular ions (Eq. 41)
    largest_barrier: float  # the same for the heaviest ion, which is an upper bound
    molecular_speed: float  # v_i at 1 K
    molecular_mobility: float
    electron_mobility: float
    hydrogen_charge_loss_rate: float  # k_si; it is zero for trace species


class Workspace(NamedTuple):
    """Per-cell values whose count depends on the model: a row for each species or bin."""

    reservoir: Floats  # n_s0, the density of a trace species' atoms and ions together
    recombination: Floats  # <σv>_se
    thermal: Floats  # the thermal ionization rate P_s, or with Saha's equation n_s n_e/n_s⁰
    ions: Floats  # n_s
    grain_number: Floats  # grains in a gram of the cell's dust


def new_workspace(network: Network, width: int = WIDTH) -> Workspace:
    species, bins = len(network.ions.mobility), len(network.bins.radius)
    work = Workspace(*aligned_rows([species] * 4 + [bins], width))
    work.grain_number[:] = network.bins.number[:, None]
    return work
