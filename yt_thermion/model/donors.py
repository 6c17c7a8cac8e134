"""The electron donors, which are the atoms that ultraviolet ionizes in the full chemistry."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from yt_thermion.errors import hint
from yt_thermion.limits import TRACE_LIMIT
from yt_thermion.quantities import NUMBER, scalar


class Donor(NamedTuple):
    """The constants of one donor, in cgs."""

    abundance: float  # in the gas, per hydrogen nucleus
    mass: float  # in hydrogen masses
    recombination_rate: float  # at 300 K, before the factor exp(T_α/T)
    recombination_exponent: float
    unshielded_rate: float  # Γ₀, the photoionization rate in Draine's field
    shielding: float  # γ in exp(-γ A_V)
    recombination_temperature: float = 0.0  # T_α
    association_rate: float = 0.0  # of the ion with H₂, at 1 K and without its barrier


# The rates are from UMIST 2022 and from Gong, Ostriker & Wolfire 2017.
# Γ₀ and γ are from Heays, Bosman & van Dishoeck 2017.
DONORS = {
    "C": Donor(1.6e-4, 12.01, 2.36e-12, -0.29, 3.5e-10, 3.76, 17.6, 3.3e-13),
    "S": Donor(1e-5, 32.06, 5.49e-12, -0.59, 1.12e-9, 3.52),
    "Si": Donor(1.7e-6, 28.09, 4.26e-12, -0.62, 4.45e-9, 2.61),
}


def _label(donor: str) -> str:
    """Name a donor's abundance in a message. In a model's file, each donor has its own key."""
    in_a_dict = f'donor_abundances["{donor}"]'
    return hint(in_a_dict, in_a_dict, donor)


class DonorAbundances(Mapping[str, float]):
    """A read-only dict of every donor's abundance.

    numpy converts it to one record, so that a program can write every attribute of a model to HDF5.
    """

    def __init__(self, given: Any) -> None:
        if names := getattr(getattr(given, "dtype", None), "names", None):
            given = {name: given[name] for name in names}
        given = {} if given is None else given
        if not isinstance(given, Mapping):
            raise TypeError(f'donor_abundances must be a dict such as {{"S": 0}}; got {given!r:.60}.')
        for name in given:
            if name not in DONORS:
                raise ValueError(
                    f"donor_abundances has {name!r}, which is not a donor. "
                    f"Expected any of {', '.join(map(repr, DONORS))}."
                )
        kind = NUMBER._replace(example="1e-5")
        self._values = {
            name: scalar(given.get(name, donor.abundance), _label(name), kind, least=0, most=TRACE_LIMIT)
            for name, donor in DONORS.items()
        }

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return repr(self._values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.void]:
        return np.array(tuple(self.values()), dtype or [(name, float) for name in self])
