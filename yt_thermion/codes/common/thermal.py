"""The adiabatic index γ and the mean molecular weight μ, as far as any dataset gives them."""

import math
import numbers
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.codes.common.terms import Source, constant, field_term, source_of
from yt_thermion.datasets.inspection import measures
from yt_thermion.errors import hint, keyword
from yt_thermion.provenance import USER, Origin, Provenance, assumed, in_file
from yt_thermion.quantities import NUMBER


class UsedMu(NamedTuple):
    """The mean molecular weight with which a code computed the temperature that it stored."""

    provenance: Provenance
    knows_molecules: bool = True  # false if it takes all hydrogen to be atomic or ionized


class Mu(NamedTuple):
    """The mean molecular weight that an output records."""

    source: Source
    knows_molecules: bool = True

    def as_used(self) -> UsedMu:
        return UsedMu(self.source.provenance, self.knows_molecules)


def is_positive(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 < float(value) < math.inf


def fixed_mu(value: Any, origin: Origin, knows_molecules: bool = True) -> Mu:
    return Mu(constant(float(value), origin), knows_molecules)


def mu_hint() -> str:
    return f"Pass {keyword('mu')} or {keyword('temperature')} to settle it."


def first_usable_mu(values: Iterable[Any]) -> Mu | None:
    return next((fixed_mu(mu, in_file("the dataset's parameters")) for mu in values if is_positive(mu)), None)


def recorded_mu(ds: Any, ftype: str) -> Mu | None:
    """The μ of the output, or of the user's call of yt.load. yt's own guesses are never taken."""
    from yt.utilities.chemical_formulas import compute_mu

    if measures(ds, (ftype, "mu"), NUMBER):
        return Mu(source_of(field_term(ds, (ftype, "mu"), "mu", NUMBER)))
    guesses = [compute_mu("ionized"), compute_mu("neutral")]
    found = [mu for mu in np.ravel(getattr(ds, "mu", [])) if mu not in guesses]
    return first_usable_mu([*found, ds.parameters.get("mu")])


def gamma_hint() -> str:
    return hint('Set ds.gamma and ds.parameters["gamma"] to the true one before add_fields.', "Pass --gamma.")


def yts_gamma(ds: Any) -> float:
    return float(np.ravel(getattr(ds, "gamma", 5 / 3))[0])


def users_gamma(ds: Any) -> float | None:
    """The γ that the user set, for front ends that leave it at 5/3 whatever the file says."""
    is_given = "gamma" in ds.parameters or "gamma" in getattr(ds, "specified_parameters", ())
    return yts_gamma(ds) if is_given or yts_gamma(ds) != 5 / 3 else None


def default_gamma() -> tuple[float, Origin]:
    return 5 / 3, assumed("the output does not record γ, so the temperature rests on γ = 5/3", gamma_hint())


def unrecorded_gamma(ds: Any) -> tuple[float, Origin]:
    """The user's γ, or else the default, for an output that has none."""
    return default_gamma() if (gamma := users_gamma(ds)) is None else (gamma, USER)
