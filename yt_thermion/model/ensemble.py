"""An ensemble of models, which samples the inputs that nobody knows."""

import dataclasses
import inspect
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.model.checks import whole_number
from yt_thermion.model.conventions import AlreadyWarned
from yt_thermion.model.grains import Grains, law_of
from yt_thermion.model.model import Model, model_or_default
from yt_thermion.model.parameters import Parameters
from yt_thermion.model.unknowns import DEFAULT, SIZES, UNKNOWNS, Ranges, checked_range, ranges_for, value_at

_LARGEST_SIZE = 4096
# The scrambling depends on the number of columns, so it is fixed, with room for further unknowns.
_COLUMNS = 16


class Member(NamedTuple):
    model: Model
    ionization_factor: float
    dust_factor: float


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Parameters):
    """Ranges for the inputs that are poorly known, and a sample of models that covers them.

    Each keyword from `ionization_factor` on is a range ``(low, high)``, or None to keep the model's value.
    The members are the points of a scrambled Sobol' sequence, which covers the ranges more evenly than
    random draws. Each keyword has its own column of it, so fixing one leaves the others' draws as they were.
    The default ranges are our choices: set your own where you know better.

    An ensemble is frozen, hashable and picklable. `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    size : int, default 32
        The number of members, up to 4,096. A power of two covers the ranges best.
    seed : int, default 0
        Chooses the scrambling. Another seed shows whether `size` is large enough.
    ionization_factor : pair or None, default (0.1, 10)
        A factor on each cell's ionization rate ζ, from any source, drawn uniformly in its log. It does not
        change the photoionization rates.
    a_min : quantity, "default" or None
        The radius of the smallest grains, such as ``([5, 100], "nm")``, drawn uniformly in its log. The
        dust's mass stays the same. By default it is from the model's own to 0.1 µm, if the model's sizes
        straddle that radius.
    electron_sticking : pair or None, default (0.1, 1)
        Drawn uniformly in its log.
    work_function : quantity, "default" or None
        Drawn uniformly. By default it is from 4 to 6 eV in the full chemistry.
    dust_factor : pair, optional
        A factor on each cell's dust, drawn uniformly in its log. It does not change the extinction.
    a_max : quantity, optional
        The radius of the largest grains, drawn uniformly in its log.
    slope : pair, optional
        The exponent of the size distribution, drawn uniformly.

    Raises
    ------
    ValueError
        If a range is backwards, beyond the limits of its keyword or in the wrong unit, or if `size` or `seed`
        is out of range.

    See Also
    --------
    uncertainty, add_uncertainty

    Notes
    -----
    `a_min`, `a_max` and `slope` apply to grains from `Grains.power_law`, unless ``dust_densities`` is given.
    `work_function` applies to the full chemistry. Where a range does not apply, it is dropped if it is
    "default", and is an error when the ensemble is used if you gave it.

    References
    ----------
    Sobol' 1967, Zh. Vychisl. Mat. i Mat. Phys. 7, 784.

    Examples
    --------
    >>> unknowns = Ensemble(size=4, a_min=([5, 50], "nm"))
    >>> [round(factor, 2) for _, factor, _ in unknowns.members(Model.full())]
    [0.66, 2.8, 5.73, 0.24]
    """

    size: int = 32
    seed: int = 0
    ionization_factor: Any = (0.1, 10)
    a_min: Any = DEFAULT
    electron_sticking: Any = (0.1, 1)
    work_function: Any = DEFAULT
    dust_factor: Any = None
    a_max: Any = None
    slope: Any = None

    def __post_init__(self) -> None:
        counts = {
            "size": whole_number(self.size, "size", 1, _LARGEST_SIZE),
            "seed": whole_number(self.seed, "seed", 0, 2**64 - 1),
        }
        self._store(counts | {name: checked_range(getattr(self, name), name) for name in UNKNOWNS})

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        slope = arguments.get("slope") and tuple(map(AlreadyWarned, arguments["slope"]))
        super().__setstate__(arguments | {"slope": slope})

    def members(self, model: Model | None = None) -> list[Member]:
        """List the members, to solve or to study them yourself.

        Parameters
        ----------
        model : Model, optional
            The model whose values the ranges replace; by default the paper's.

        Returns
        -------
        list of tuple
            Each is ``(model, ionization_factor, dust_factor)``. The two factors are not in that model:
            multiply each cell's ζ and dust by them.

        Raises
        ------
        ValueError
            If a range that you gave does not apply to this model.
        """
        chosen = model_or_default(model)
        return members_of(self, chosen, ranges_of(self, chosen, has_own_bins=False))


def ensemble_or_default(ensemble: Ensemble | None) -> Ensemble:
    if not isinstance(ensemble, Ensemble | None):
        raise TypeError(
            f"ensemble must be a th.Ensemble, such as th.Ensemble(), or None; got {ensemble!r:.60}."
        )
    return ensemble or Ensemble()


def ranges_of(ensemble: Ensemble, model: Model, has_own_bins: bool) -> Ranges:
    return ranges_for({name: getattr(ensemble, name) for name in UNKNOWNS}, model, has_own_bins)


def _sobol_points(size: int, seed: int) -> list[list[float]]:
    from scipy.stats import qmc  # slow to import, and seldom needed

    # SciPy 1.15 renamed this keyword. The two treat a Generator alike, but not a number.
    name = "rng" if "rng" in inspect.signature(qmc.Sobol).parameters else "seed"
    sequence = qmc.Sobol(_COLUMNS, scramble=True, **{name: np.random.default_rng(seed)})
    return list(sequence.random_base2((size - 1).bit_length())[:size].tolist())


def _member(model: Model, drawn: dict[str, float]) -> Member:
    factors = [drawn.get(name, 1.0) for name in Member._fields[1:]]
    values = {
        name: value if UNKNOWNS[name].kind.bare else (value, UNKNOWNS[name].kind.unit)
        for name, value in drawn.items()
        if name not in Member._fields
    }
    changes: dict[str, Any] = {name: value for name, value in values.items() if name not in SIZES}
    if sizes := {name: value for name, value in values.items() if name in SIZES}:
        grains = model.grains
        law: dict[str, Any] = (law_of(grains) or {}) | sizes
        changes["grains"] = Grains.power_law(**law, bulk_density=grains.bulk_density, mantle=grains.mantle)
    return Member(dataclasses.replace(model, **changes), *factors)


def members_of(ensemble: Ensemble, model: Model, ranges: Ranges) -> list[Member]:
    members = []
    for point in _sobol_points(ensemble.size, ensemble.seed):
        fractions = dict(zip(UNKNOWNS, point, strict=False))
        drawn = {name: value_at(name, ends, fractions[name]) for name, ends in ranges.drawn.items()}
        members.append(_member(model, drawn))
    return members
