"""Thermally ionized species, and the table of the built-in ones."""

import re
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.errors import ArgumentValueError, hint, keyword
from yt_thermion.limits import TRACE_LIMIT
from yt_thermion.model.parameters import Parameters, frozen
from yt_thermion.model.processes import PROCESSES
from yt_thermion.quantities import NUMBER, TEMPERATURE, Kind, measure, scalar, within

_MASS = Kind("g", "a mass", '(39.1, "amu")')
ENERGY = Kind("eV", "an energy", '(4.34, "eV")')
_RATE_COEFFICIENT = Kind("cm**3/s", "a rate coefficient", '(1e-9, "cm**3/s")')
_THERMAL_COEFFICIENT = Kind(
    "cm**3/s/K**0.5", "a rate coefficient per root kelvin", '(1e-15, "cm**3/s/K**0.5")'
)


def in_hydrogen_masses(mass: Any, name: str) -> float:
    measured = measure(
        mass, name, NUMBER._replace(description="a number of hydrogen masses", example="25"), _MASS
    )
    number = measured.converted() / (HYDROGEN_MASS if measured.kind == _MASS else 1)
    return within(number, name, "hydrogen masses", least=0.1, most=1e4)


@dataclass(frozen=True, eq=False, repr=False)
class Species(Parameters):
    r"""A trace species that is thermally ionized, and takes charge from molecular ions.

    Parameters
    ----------
    name : str
        Letters, digits and underscores. It names the results, and is unique in a model.
    mass : float or quantity
        A bare number is in hydrogen masses.
    abundance : float
        Atoms per hydrogen nucleus, neutral and ionized. They never leave the gas.
    ionization_energy : quantity
        :math:`\chi` in Saha's equation.
    thermal_coefficient, activation_temperature : quantity
        :math:`\beta` and :math:`T_0` in the collisional ionization rate
        :math:`\beta n_H T^{1/2} e^{-T_0/T}`.
    charge_exchange_rate : quantity
        The rate coefficient for taking a molecular ion's charge.
    recombination_rate : quantity
        The rate coefficient for recombination with electrons at 300 K.
    recombination_exponent : float
        That rate scales as :math:`(T/300\,\mathrm{K})^\mathrm{exponent}`: -0.68 for potassium.
        A positive one warns.
    weight_ratio : float
        :math:`2 g_+/g_0` in Saha's equation.
    solid_abundance : float
        A second reservoir, per hydrogen nucleus, that condenses on grains. Only the full
        chemistry reads it. That in turn does not read `thermal_coefficient` and
        `activation_temperature`.
    binding_energy : quantity
        Of an atom of that reservoir to a grain, from 0.01 to 20 eV.
    """

    name: str
    _: KW_ONLY
    mass: Any
    abundance: float
    ionization_energy: Any
    thermal_coefficient: Any
    activation_temperature: Any
    charge_exchange_rate: Any
    recombination_rate: Any
    recombination_exponent: float
    weight_ratio: float = 1
    solid_abundance: float = 0
    binding_energy: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", self.name):
            raise ArgumentValueError(
                f'A species\' name must be letters, digits and underscores, such as "Mg"; got {self.name!r}.',
                "name",
            )
        if self.name in ("molecular", "total"):
            raise ArgumentValueError(
                f"The name {self.name!r} is taken by a result. Choose another name.", "name"
            )

        def quantity(name: str, kind: Kind, **bounds: float) -> Any:
            return frozen(scalar(getattr(self, name), name, kind, **bounds), kind.unit)

        solid = scalar(self.solid_abundance, "solid_abundance", NUMBER, least=0, most=TRACE_LIMIT)
        if solid and self.binding_energy is None:
            raise ArgumentValueError(
                f"{self.name} has a solid_abundance, so it needs a binding_energy, as in "
                f"{keyword('binding_energy', (3.26, 'eV'))}.",
                "solid_abundance",
            )
        bound = self.binding_energy is not None
        self._settle(
            solid_abundance=solid,
            binding_energy=quantity("binding_energy", ENERGY, least=0.01, most=20) if bound else None,
            mass=in_hydrogen_masses(self.mass, "mass"),
            abundance=scalar(self.abundance, "abundance", NUMBER, least=0, most=TRACE_LIMIT),
            ionization_energy=quantity("ionization_energy", ENERGY, above=0),
            thermal_coefficient=quantity("thermal_coefficient", _THERMAL_COEFFICIENT, least=0, most=1),
            activation_temperature=quantity("activation_temperature", TEMPERATURE, above=0),
            charge_exchange_rate=quantity("charge_exchange_rate", _RATE_COEFFICIENT, least=0, most=1),
            recombination_rate=quantity("recombination_rate", _RATE_COEFFICIENT, least=1e-20, most=1),
            recombination_exponent=self._conventional("recombination_exponent", least=-3, most=3),
            weight_ratio=scalar(self.weight_ratio, "weight_ratio", NUMBER, above=0, most=1e3),
        )


# Table 1 of Marchand et al. 2022. Its thermal rates are those of Pneuman & Mitchell 1965.
# The solids are solar. K's binding energy is that of Desch & Turner 2015, and Na's is scaled from it
# by their condensation temperatures.
_POTASSIUM = Species(
    "K",
    mass=39.09,
    abundance=2.2e-10,
    ionization_energy=(4.3407, "eV"),
    thermal_coefficient=(6.5e-15, "cm**3/s/K**0.5"),
    activation_temperature=5.1e4,
    charge_exchange_rate=(6.2e-9, "cm**3/s"),
    recombination_rate=(2.78e-12, "cm**3/s"),
    recombination_exponent=-0.68,
    solid_abundance=1.5e-7,
    binding_energy=(3.26, "eV"),
)
_SODIUM = replace(
    _POTASSIUM,
    name="Na",
    mass=22.99,
    abundance=3.1e-9,
    ionization_energy=(5.1391, "eV"),
    thermal_coefficient=(1.4e-15, "cm**3/s/K**0.5"),
    activation_temperature=6.0e4,
    solid_abundance=2.3e-6,
    binding_energy=(3.10, "eV"),
)
# Solar Mg, Si and Fe together, with magnesium's atom and potassium's recombination. The binding energy is
# our estimate: potassium's, scaled to a condensation temperature of 1330 K. β and T0 are never read.
_METAL = replace(
    _POTASSIUM,
    name="metal",
    mass=24.3,
    abundance=0,
    ionization_energy=(7.646, "eV"),
    thermal_coefficient=(0, "cm**3/s/K**0.5"),
    charge_exchange_rate=(2.9e-9, "cm**3/s"),
    weight_ratio=4,
    solid_abundance=1e-4,
    binding_energy=(4.3, "eV"),
)
# Hydrogen is no trace species: its neutrals are the gas itself, so it has no abundance here.
HYDROGEN = Species(
    "H",
    mass=1.0,
    abundance=0,
    ionization_energy=(13.598, "eV"),
    thermal_coefficient=(2.0e-10, "cm**3/s/K**0.5"),
    activation_temperature=15.8e4,
    charge_exchange_rate=(3.7e-14, "cm**3/s"),
    recombination_rate=(3.5e-12, "cm**3/s"),
    recombination_exponent=-0.75,
)
HYDROGEN_CHARGE_LOSS_RATE = 3.8e-9  # k_si in cm³/s

BUILT_IN = {
    "K": _POTASSIUM,
    "Na": _SODIUM,
    "metal": _METAL,
    "H": HYDROGEN,
    # The flame measurements of Ashton & Hayhurst 1973, as Marchand et al. 2022 give them.
    "K_ashton": replace(
        _POTASSIUM, thermal_coefficient=(1.0e-8, "cm**3/s/K**0.5"), activation_temperature=5.6e4
    ),
    "Na_ashton": replace(
        _SODIUM, thermal_coefficient=(2.0e-9, "cm**3/s/K**0.5"), activation_temperature=5.6e4
    ),
}
# The paper's gas reservoirs never freeze out, so in a cold disk they would hold charge that a network
# gives to molecular ions.
_ALL_SOLID = {name: replace(species, abundance=0) for name, species in BUILT_IN.items()}


def resolve(choice: str | Species, chemistry: str) -> Species:
    if isinstance(choice, Species):
        return choice
    if not (isinstance(choice, str) and choice in BUILT_IN):
        own = hint("a th.Species", "one of your own in a --model file", "a table of your own species' keys")
        raise ArgumentValueError(
            f"Unknown species {choice!r}. Expected one of {', '.join(map(repr, BUILT_IN))}, or {own}.",
            "species",
        )
    if PROCESSES[chemistry].condensation:
        return _ALL_SOLID[choice]
    if choice == "metal":
        use_full = hint("Use th.Model.full()", "Add --full", 'Write chemistry = "full"')
        raise ArgumentValueError(
            'The species "metal" condenses on grains, which the paper\'s model leaves out. '
            f"{use_full}, or take it out of the species.",
            "species",
        )
    return BUILT_IN[choice]
