"""Thermally ionized species, and the table of the built-in ones."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from yt_thermion.errors import ArgumentValueError, hint, keyword
from yt_thermion.model.keywords import SPECIES, checked
from yt_thermion.model.parameters import Parameters
from yt_thermion.model.processes import PROCESSES


@dataclass(frozen=True, eq=False, repr=False)
class Species(Parameters):
    r"""A trace species that is thermally ionized, and that takes charge from molecular ions.

    In the model of Marchand et al. 2022 (their Eqs. 23 and 24), each neutral atom is ionized at the rate

    .. math:: \zeta + k_{is} n_i + \beta n_H T^{1/2} e^{-T_0/T},

    and each ion recombines on grains, and with electrons at the rate
    :math:`\alpha n_e (T / 300\,\mathrm{K})^p`. Here :math:`\zeta` is the model's ionization rate and
    :math:`T` the temperature, and :math:`n_i`, :math:`n_H` and :math:`n_e` are the number densities of
    molecular ions, hydrogen nuclei and electrons. The other symbols are the parameters below. Table 1 of
    that paper has their values for K, Na and H.

    A species is frozen, hashable and picklable. Every argument but `name` is given by keyword.

    Parameters
    ----------
    name : str
        Letters, digits and underscores, starting with a letter. It names the results, and must be unique
        in a model.
    mass : float or quantity
        The mass of an atom. A bare number is in hydrogen masses.
    abundance : float
        The atoms that never leave the gas, neutral and ionized, per hydrogen nucleus.
    ionization_energy : quantity
        The energy :math:`\chi` in Saha's equation, and in the full chemistry's rates.
    thermal_coefficient : quantity
        :math:`\beta`, in a unit such as ``cm**3/s/K**0.5``. The full chemistry does not read it.
    activation_temperature : float or quantity
        :math:`T_0`. A bare number is in kelvin. The full chemistry does not read it.
    charge_exchange_rate : quantity
        The rate coefficient :math:`k_{is}` for taking a molecular ion's charge, in a unit such as
        ``cm**3/s``.
    recombination_rate : quantity
        The rate coefficient :math:`\alpha` for recombination with electrons at 300 K, in the same unit.
    recombination_exponent : float
        :math:`p`, from -3 to 3. It is -0.68 for potassium.
    weight_ratio : float, default 1
        :math:`2 g_+/g_0` in Saha's equation, where :math:`g_+` and :math:`g_0` are the statistical weights
        of the ion and the atom.
    solid_abundance : float, default 0
        Further atoms, per hydrogen nucleus, that can condense on grains. Only the full chemistry reads it.
    binding_energy : quantity, optional
        The energy that binds one of those atoms to a grain, from 0.01 to 20 eV.

    Raises
    ------
    ValueError
        If a value is out of range or has the wrong unit, if the name is "molecular" or "total", or if
        there is a `solid_abundance` without a `binding_energy`.
    TypeError
        If a quantity does not hold real numbers.

    Warns
    -----
    AssumptionWarning
        If `recombination_exponent` is positive, since it is then probably the :math:`b` of :math:`T^{-b}`.

    See Also
    --------
    Model

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

    Pneuman & Mitchell 1965, Icarus 4, 494.

    Examples
    --------
    >>> from yt_thermion import Model
    >>> magnesium = Species(
    ...     "Mg",
    ...     mass=24.3,
    ...     abundance=1e-8,
    ...     ionization_energy=(7.646, "eV"),
    ...     thermal_coefficient=(1e-15, "cm**3/s/K**0.5"),  # the rates are only an example
    ...     activation_temperature=9e4,
    ...     charge_exchange_rate=(3e-9, "cm**3/s"),
    ...     recombination_rate=(3e-12, "cm**3/s"),
    ...     recombination_exponent=-0.7,
    ... )
    >>> Model(species=("K", magnesium)).species[1].name
    'Mg'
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
        self._store(checked(SPECIES, vars(self)))
        if self.solid_abundance and self.binding_energy is None:
            raise ArgumentValueError(
                f"{self.name} has a solid_abundance, so it needs a binding_energy, as in "
                f"{keyword('binding_energy', (3.26, 'eV'))}.",
                "solid_abundance",
            )


# The masses, abundances and rates of K, Na and H are from Table 1 of Marchand et al. 2022, which takes its
# thermal rates from Pneuman & Mitchell 1965. The solid abundances are solar. The binding energy of K is from
# Desch & Turner 2015, and that of Na is scaled from it by the ratio of their condensation temperatures.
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
# The metal stands for solar Mg, Si and Fe together. It has magnesium's atomic constants and potassium's
# recombination rate. Its binding energy is our estimate: potassium's, scaled to a condensation temperature
# of 1330 K. Only the full chemistry takes it, so its β and T0 are never read.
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
# Table 1 gives hydrogen an abundance of 1, which would leave no neutrals for the molecular ion in Eq. 22.
# Here hydrogen is not a trace species: it shares the gas's neutrals with that ion, and has no abundance.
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
HYDROGEN_CHARGE_LOSS_RATE = 3.8e-9  # k_si of Table 1, in cm³/s

BUILT_IN = {
    "K": _POTASSIUM,
    "Na": _SODIUM,
    "metal": _METAL,
    "H": HYDROGEN,
    # These are the flame measurements of Ashton & Hayhurst 1973, from Eqs. 44 to 47 of Marchand et al. 2022.
    "K_ashton": replace(
        _POTASSIUM, thermal_coefficient=(1.0e-8, "cm**3/s/K**0.5"), activation_temperature=5.6e4
    ),
    "Na_ashton": replace(
        _SODIUM, thermal_coefficient=(2.0e-9, "cm**3/s/K**0.5"), activation_temperature=5.6e4
    ),
}
# In the full chemistry the built-in species can freeze out completely. Atoms that always stayed in the gas,
# as the paper's do, would hold charge in a cold disk that a chemical network gives to molecular ions.
_ALL_SOLID = {name: replace(species, abundance=0) for name, species in BUILT_IN.items()}


def resolve(choice: str | Species, chemistry: str) -> Species:
    """Return the `Species` that an item of a model's `species` stands for."""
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
