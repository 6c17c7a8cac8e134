"""The model, which holds every choice that is the same in all cells."""

import logging
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from yt_thermion.constants import ELECTRON_MASS, HYDROGEN_MASS
from yt_thermion.errors import ArgumentValueError, AssumptionWarning, keyword, warn
from yt_thermion.limits import MOST_SPECIES, TRACE_LIMIT
from yt_thermion.model.donors import DonorAbundances
from yt_thermion.model.grains import Grains
from yt_thermion.model.irradiation import Irradiation
from yt_thermion.model.keywords import MODEL, checked
from yt_thermion.model.parameters import Parameters
from yt_thermion.model.processes import PROCESSES
from yt_thermion.model.reading import ModelFile
from yt_thermion.model.species import Species, resolve
from yt_thermion.model.writing import text_of
from yt_thermion.saving import write_file

_MRN = Grains.power_law()


class _DefaultSpecies(tuple[str, ...]):
    """The species of a model that was given none. `dataclasses.replace` swaps them with the chemistry."""


class _ListedSpecies(tuple[str, ...]):
    """Species that were listed and equal the default. They stay when the chemistry changes, with a notice."""


_DEFAULT_SPECIES = {name: _DefaultSpecies(processes.species) for name, processes in PROCESSES.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Model(Parameters):
    r"""The composition and the chemistry of the gas and dust, which are the same in all cells.

    The defaults are the test in section 3.4 of Marchand et al. 2022 ("the paper"). For numbers that
    will be published, use `Model.full`. A cell of mass density :math:`\rho` has

    .. math:: n_H = \rho / (\mu_H m_H), \qquad \rho_d = f_d \rho,

    where :math:`n_H` is the number density of hydrogen nuclei, :math:`m_H` the mass of a hydrogen atom,
    :math:`\mu_H` is `mass_per_hydrogen`, :math:`\rho_d` the dust's mass density and :math:`f_d` is
    `dust_to_gas`.

    A model is frozen, hashable and picklable. `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    species : sequence of str or Species, default ("K", "Na", "H")
        The thermally ionized species: any of "K", "Na" and "H" (the paper's Table 1), "K_ashton" and
        "Na_ashton" (its Eqs. 44 to 47), your own and, in the full chemistry, "metal". With none, only
        `ionization_rate` ionizes the gas. The full chemistry's default is ("K", "Na", "metal", "H").
    grains : Grains, default ``Grains.power_law()``
        The grain size distribution.
    ionization_rate : float or quantity, default 5e-17
        The rate ζ of ionization by cosmic rays, X-rays and radioactivity, in 1/s per hydrogen nucleus.
        That is half the rate per H₂, which most papers quote. Below 1e-30/s it counts as 1e-30/s.
    dust_to_gas : float, default 0.01
        The dust-to-gas mass ratio. Zero gives dust-free gas.
    electron_sticking : float, default 0.5
        The probability :math:`s_e` that an electron sticks to a grain that it hits.
    ion_mass : float or quantity, default 25
        The mass of the molecular ion. A bare number is in hydrogen masses.
    mass_per_hydrogen : float, default 1.4
        The gas mass per hydrogen nucleus, in hydrogen masses. It is not the mean molecular weight.
    thermal : {"collisional", "saha"}, default "collisional"
        Whether thermal ionization is by the paper's collisional rate (its Eq. 23), or in detailed
        balance. The full chemistry tends to detailed balance by itself, and refuses "saha".
    evaporation : bool, default False
        Whether grains evaporate between 750 and 1700 K, after Lenzuni et al. 1995.
    chemistry : {"paper", "full"}, default "paper"
        The paper's chemistry, or the one that `Model.full` describes.
    work_function : quantity, default (5, "eV")
        The grains' work function, from 1 to 10 eV. Only the full chemistry reads it.
    donor_abundances : dict, default {"C": 1.6e-4, "S": 1e-5, "Si": 1.7e-6}
        The gas-phase atoms that ultraviolet can ionize, per hydrogen nucleus. A donor that is left out
        keeps its default, and a species of the same name takes its place. Only the full chemistry reads
        them.

    Raises
    ------
    ValueError
        If a value is out of range or has the wrong unit, or if two species have the same name. In the
        paper's chemistry, also if `electron_sticking` is so low that grains would charge positively.
    TypeError
        If an argument has the wrong type.

    Warns
    -----
    AssumptionWarning
        If `dust_to_gas` is above 10, which is probably a gas-to-dust ratio, or if `mass_per_hydrogen`
        is from 2.6 to 3, which is probably the mass per H₂.

    See Also
    --------
    Grains, Species, equilibrium, resistivities, add_fields

    Notes
    -----
    When `dataclasses.replace` changes the chemistry, a model that was given no `species` gets the new
    chemistry's default, and so does a copy or a pickle of it. A list that you gave is kept, as is one from a
    file or from a pickle of version 0.3 or earlier.

    The molecular ion recombines at 2e-7 (T/300 K)^(-1/2) cm³/s. The paper misprints that exponent as
    +1/2, in the text after its Eq. 22. Its Table 1 gives hydrogen an abundance of 1, which would leave
    no neutrals for the molecular ion in Eq. 22, so here the two ions share the same neutrals.

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

    Lenzuni, Gail & Henning 1995, ApJ 447, 848.

    Examples
    --------
    >>> from dataclasses import replace
    >>> model = Model(ionization_rate=1e-17, grains=Grains.power_law(a_max=(1, "um")))
    >>> replace(model, chemistry="full").species
    ('K', 'Na', 'metal', 'H')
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
        """Make a model with the full chemistry and evaporation, for numbers that will be published.

        Grains have a distribution of charges, neutralise each other, and emit alkali ions and electrons
        when they are warm. Ultraviolet can ionize carbon, sulphur and silicon.

        Parameters
        ----------
        **keywords
            Any keywords of `Model`. Here `chemistry` defaults to "full" and `evaporation` to True.

        Returns
        -------
        Model

        References
        ----------
        Draine & Sutin 1987, ApJ 320, 803.

        Desch & Turner 2015, ApJ 811, 156.

        Examples
        --------
        >>> Model.full(dust_to_gas=0.1) == Model(chemistry="full", evaporation=True, dust_to_gas=0.1)
        True
        """
        return cls(**{**PROCESSES["full"].defaults, **keywords})

    def save(
        self, path: str | os.PathLike[str], irradiation: Irradiation | None = None, overwrite: bool = False
    ) -> None:
        """Write every argument of the model to a TOML file, which you can read and edit.

        Parameters
        ----------
        path : str or path
            The file to write.
        irradiation : Irradiation, optional
            An irradiation to store in the same file.
        overwrite : bool, default False
            Whether to replace a file that exists. A write that fails leaves the old file as it was.

        Raises
        ------
        OSError
            If the file cannot be written, or if it exists and `overwrite` is false.
        TypeError
            If `irradiation` is neither an `Irradiation` nor None.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     Model.full().save(f"{folder}/model.toml")
        ...     Model.load(f"{folder}/model.toml") == Model.full()
        True
        """
        if not isinstance(irradiation, Irradiation | None):
            raise TypeError(
                f"irradiation must be a th.Irradiation or None; got {irradiation!r:.60}. "
                "To replace a file, pass overwrite=True."
            )
        write_file(Path(path), text_of(self, irradiation), overwrite)

    @staticmethod
    def load(path: str | os.PathLike[str], quiet: bool = False) -> "Model":
        """Read a model from a file. Loading runs no code.

        Parameters
        ----------
        path : str or path
            A TOML file that `save` or you wrote, or a PNG figure from the ``yt-thermion`` command.
        quiet : bool, default False
            Whether to turn off the warning that the file also has an irradiation.

        Returns
        -------
        Model
            A key that the file leaves out has the default of `Model`, or of `Model.full` if the file's
            chemistry is "full".

        Raises
        ------
        OSError
            If the file cannot be read.
        ValueError
            If it is not TOML, or has an unknown key, a bad value or a newer format. The message names
            the line.

        Warns
        -----
        AssumptionWarning
            If the file also has an irradiation, sets nothing, or has a value that `Model` warns about.

        See Also
        --------
        Model.save, Irradiation.load
        """
        file = ModelFile(path)
        irradiation, model = file.irradiation(Irradiation), file.model(Model)
        if irradiation is not None and not quiet:
            warn(
                f"{path} also has an [irradiation], which is not part of a Model. Pass add_fields "
                "irradiation=th.Irradiation.load(path) too. quiet=True turns this warning off.",
                AssumptionWarning,
            )
        return model

    def __post_init__(self) -> None:
        if not isinstance(self.grains, Grains):
            raise TypeError(
                f"grains must be a th.Grains, such as th.Grains.power_law(); got {self.grains!r:.60}."
            )
        values = checked(MODEL, vars(self))
        self._store(values | {"species": _checked_species(self.species, values["chemistry"])})
        processes = PROCESSES[self.chemistry]
        if processes.reverse_reactions and self.thermal == "saha":
            raise ArgumentValueError(
                f"{keyword('thermal', 'saha')} is for the model of the paper. The full chemistry already "
                "holds that limit, so leave it out.",
                "thermal",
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

    def __getstate__(self) -> dict[str, Any]:
        # Default species are stored as a list and chosen ones as a tuple, which every release can open.
        is_default = isinstance(self.species, _DefaultSpecies)
        return super().__getstate__() | ({"species": list(self.species)} if is_default else {})

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        default = _DEFAULT_SPECIES[arguments.get("chemistry", "paper")]
        is_default = arguments.get("species") == list(default)
        super().__setstate__(arguments | ({"species": default} if is_default else {}))

    def _file_arguments(self) -> dict[str, Any]:
        # The species become a list, since a tuple such as (own, "H") would be taken for a quantity.
        return {"chemistry": self.chemistry, **self.__getstate__(), "species": list(self.species)}

    def __repr__(self) -> str:
        lines = [f"    {name}={value!r},\n" for name, value in self._arguments.items()]
        return f"Model(\n{''.join(lines)})"


def _checked_species(given: Any, chemistry: str) -> tuple[str | Species, ...]:
    default = _DEFAULT_SPECIES[chemistry]
    if isinstance(given, _DefaultSpecies):
        return default
    if isinstance(given, str | Species):
        given = (given,)
    if not isinstance(given, Iterable):
        raise TypeError(f'species must be a tuple such as ("K", "Na"), or () for none; got {given!r}.')
    # Joining turns numpy's strings, and an enum's, into plain ones.
    choices = tuple("".join(choice) if isinstance(choice, str) else choice for choice in given)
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
    if isinstance(given, _ListedSpecies) and choices != default:
        logging.getLogger("yt_thermion").warning(
            f"The model keeps its species {choices}, which were listed by you, a file or an older pickle. "
            f"For the default of {PROCESSES[chemistry].title}, pass {keyword('species', tuple(default))}."
        )
    return _ListedSpecies(choices) if choices == default else choices


DEFAULT_MODEL = Model()


def model_or_default(model: Model | None) -> Model:
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a th.Model, such as th.Model(), or None; got {model!r:.60}.")
    return DEFAULT_MODEL if model is None else model
