"""The model: every choice that is the same in all cells."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from yt_thermion.constants import ELECTRON_MASS, HYDROGEN_MASS
from yt_thermion.errors import ArgumentTypeError, ArgumentValueError, AssumptionWarning, hint, keyword, warn
from yt_thermion.limits import LARGEST_DUST_TO_GAS, LARGEST_IONIZATION_RATE, MOST_SPECIES, TRACE_LIMIT
from yt_thermion.model.donors import DonorAbundances
from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.parameters import Parameters, frozen
from yt_thermion.model.processes import PROCESSES
from yt_thermion.model.species import ENERGY, Species, in_hydrogen_masses, resolve
from yt_thermion.quantities import NUMBER, RATE, scalar

_MRN = Grains.power_law()


class _DefaultSpecies(tuple[str, ...]):
    """Marks a list that nobody chose, so that it follows the chemistry through `dataclasses.replace`."""


_DEFAULT_SPECIES = {name: _DefaultSpecies(processes.species) for name, processes in PROCESSES.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Model(Parameters):
    """The gas and dust to solve for. The defaults are the test of Marchand et al. 2022.

    A model is frozen, hashable and picklable. `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    species : sequence of str or Species
        The thermally ionized species: any of "K", "Na", "H", "K_ashton", "Na_ashton", your
        own and, in the full chemistry, "metal". With none, only cosmic rays ionize. The default
        follows the chemistry, and has "metal" in the full one. A list that you write, or that a
        pickle stored, is kept.
    grains : Grains
        The size distribution; by default ``Grains.power_law()``.
    ionization_rate : float or quantity
        By cosmic rays, X-rays and radioactivity, per hydrogen nucleus: half the rate per H₂ that
        most papers quote. Below 1e-30/s it counts as 1e-30/s.
    dust_to_gas : float
        The mass ratio. Zero is dust-free gas. Above 10 it warns, since that is mostly a gas-to-dust ratio.
    electron_sticking : float
        The chance that an electron stays on a grain that it hits.
    ion_mass : float
        Of the molecular ion, in hydrogen masses.
    mass_per_hydrogen : float
        The gas mass per hydrogen nucleus, in hydrogen masses. It turns density into n_H.
        It is not the mean molecular weight. From 2.6 to 3 it warns, since that is mostly the mass per H₂.
    thermal : "collisional" or "saha"
        The paper's collisional ionization, or detailed balance.
    evaporation : bool
        Whether grains evaporate between 750 and 1700 K.
    chemistry : "paper" or "full"
        That of Marchand et al. 2022, or the full one; see `Model.full`.
    work_function : quantity
        Of the grains, from 1 to 10 eV. Only the full chemistry reads it.
    donor_abundances : dict, optional
        Atoms of "C", "S" or "Si" in the gas per hydrogen nucleus, for light to ionize. Those left
        out keep 1.6e-4, 1e-5 and 1.7e-6. Only the full chemistry reads them, and a species of the
        same name takes a donor's place.

    Examples
    --------
    >>> Model(thermal="saha", evaporation=True) == Model()
    False
    """

    species: Sequence[str | Species] = _DEFAULT_SPECIES["paper"]
    grains: Grains = _MRN
    ionization_rate: Any = 5e-17
    dust_to_gas: float = 0.01
    electron_sticking: float = 0.5
    ion_mass: float = 25
    mass_per_hydrogen: float = 1.4
    thermal: Literal["collisional", "saha"] = "collisional"
    evaporation: bool = False
    chemistry: Literal["paper", "full"] = "paper"
    work_function: Any = (5, "eV")
    donor_abundances: Mapping[str, float] = DonorAbundances(None)

    @classmethod
    def full(cls, **keywords: Any) -> "Model":
        """The full chemistry, with evaporation: the model for numbers that will be published.

        Grains have a distribution of charges, neutralise each other, and give off alkali ions and
        electrons when warm. Light can ionize it. It takes the keywords of `Model`.

        Examples
        --------
        >>> Model.full(dust_to_gas=0.1) == Model(chemistry="full", evaporation=True, dust_to_gas=0.1)
        True
        """
        return cls(**{**PROCESSES["full"].defaults, **keywords})

    def save(
        self, path: str | os.PathLike[str], irradiation: Irradiation | None = None, overwrite: bool = False
    ) -> None:
        """Write every argument, and any `irradiation`, to a TOML file that a person can read and edit.

        A file that exists is kept unless `overwrite` is true, and also if the write fails.
        """
        from yt_thermion.model.writing import save

        save(self, irradiation, path, overwrite)

    @staticmethod
    def load(path: str | os.PathLike[str], quiet: bool = False) -> "Model":
        """Read a file that `save` or a person wrote, or a PNG sheet of the command. It runs no code.

        Keys that are left out have the defaults of `Model`, or of `Model.full` where the chemistry is
        "full". Unless `quiet`, it warns of an irradiation in the file, which `Irradiation.load` reads.
        """
        from yt_thermion.model.reading import read

        stored = read(path)
        if stored.irradiation is not None and not quiet:
            warn(
                f"{path} also has an [irradiation], which is no part of a Model. Pass add_fields "
                "irradiation=th.Irradiation.load(path) too. quiet=True turns this warning off.",
                AssumptionWarning,
            )
        return stored.model

    def __post_init__(self) -> None:
        if not isinstance(self.grains, Grains):
            raise TypeError(
                f"grains must be a th.Grains, such as th.Grains.power_law(); got {self.grains!r:.60}."
            )
        if self.thermal not in ("collisional", "saha"):
            raise ArgumentValueError(
                f'thermal must be "collisional" or "saha"; got {self.thermal!r}.', "thermal"
            )
        if self.chemistry not in tuple(PROCESSES):
            raise ArgumentValueError(
                f'chemistry must be "paper" or "full"; got {self.chemistry!r}.', "chemistry"
            )
        processes = PROCESSES[self.chemistry]
        if processes.reverse_reactions and self.thermal == "saha":
            raise ArgumentValueError(
                f"{keyword('thermal', 'saha')} is for the model of the paper. The full chemistry already "
                "holds that limit, so leave it out.",
                "thermal",
            )
        work_function = scalar(
            self.work_function, "work_function", ENERGY._replace(example='(5, "eV")'), least=1, most=10
        )
        if not isinstance(self.evaporation, bool | np.bool_):
            truths = hint("True or False", "True or False", "true or false, without quotes")
            raise ArgumentTypeError(f"evaporation must be {truths}; got {self.evaporation!r}.", "evaporation")
        if isinstance(self.ionization_rate, str):
            shielded = hint(
                '"shielded" to add_fields, equilibrium or resistivities', "--ionization-rate shielded"
            )
            raise ArgumentTypeError(
                f"A model has one ionization_rate for all cells; got {self.ionization_rate!r}. "
                f"Pass {shielded} instead.",
                "ionization_rate",
            )
        rate = scalar(self.ionization_rate, "ionization_rate", RATE, least=0, most=LARGEST_IONIZATION_RATE)
        self._settle(
            species=_checked_species(self.species, self.chemistry),
            ionization_rate=frozen(rate, "1/s"),
            dust_to_gas=self._conventional("dust_to_gas", least=0, most=LARGEST_DUST_TO_GAS),
            electron_sticking=scalar(self.electron_sticking, "electron_sticking", NUMBER, above=0, most=1),
            ion_mass=in_hydrogen_masses(self.ion_mass, "ion_mass"),
            mass_per_hydrogen=self._conventional("mass_per_hydrogen", least=1, most=1e3),
            evaporation=bool(self.evaporation),
            work_function=frozen(work_function, "eV"),
            donor_abundances=DonorAbundances(self.donor_abundances),
        )
        lightest = min([self.ion_mass, *(resolve(choice, self.chemistry).mass for choice in self.species)])
        least_sticking = math.sqrt(ELECTRON_MASS / (lightest * HYDROGEN_MASS))
        if not processes.charge_distribution and self.electron_sticking <= least_sticking:
            raise ArgumentValueError(
                f"electron_sticking must be above {least_sticking:.3g} with an ion of mass {lightest:g}; "
                f"got {self.electron_sticking:g}. Grains would charge positively, which the model "
                "leaves out.",
                "electron_sticking",
                "ion_mass",
                "species",
            )

    def __repr__(self) -> str:
        lines = [f"    {name}={value!r},\n" for name, value in self._arguments.items()]
        return f"Model(\n{''.join(lines)})"


def _checked_species(given: Any, chemistry: str) -> tuple[str | Species, ...]:
    if isinstance(given, _DefaultSpecies):
        return _DEFAULT_SPECIES[chemistry]
    if isinstance(given, str | Species):
        given = (given,)
    if not isinstance(given, Iterable):
        raise TypeError(f'species must be a tuple such as ("K", "Na"), or () for none; got {given!r}.')
    choices = tuple(given)
    if len(choices) > MOST_SPECIES:
        raise ArgumentValueError(f"species may list at most {MOST_SPECIES}; got {len(choices)}.", "species")
    species = [resolve(choice, chemistry) for choice in choices]
    names = [one.name for one in species]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ArgumentValueError(
            f"species has {repeated[0]!r} twice. Names in a model must be unique.", "species"
        )
    if (total := sum(one.abundance for one in species)) >= TRACE_LIMIT:
        raise ArgumentValueError(
            f"The abundances of the trace species must sum to below {TRACE_LIMIT}; got {total:g}.", "species"
        )
    return choices
