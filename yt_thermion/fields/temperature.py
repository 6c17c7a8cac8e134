"""Finding the gas temperature. What yt calls temperature is often something else."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from yt_thermion.constants import ATOMIC_MASS, BOLTZMANN, HYDROGEN_MASS
from yt_thermion.fields.inspection import (
    FieldKey,
    fake_data,
    is_users_own,
    measures,
    sph_type,
    stored_inputs,
    warn_once,
)
from yt_thermion.fields.sources import Source, Term, field_term, source_for, term_for
from yt_thermion.quantities import NUMBER, TEMPERATURE, Kind
from yt_thermion.solver.engine.lanes import Floats

MOLECULAR_MU = 2.31

_PRESSURE = Kind("dyn/cm**2", "a pressure", '(1, "dyn/cm**2")')
_SPECIFIC_ENERGY = Kind("erg/g", "a specific energy", '(1, "erg/g")')
_MU = NUMBER._replace(example=str(MOLECULAR_MU))
_KELVIN_PER_MU = HYDROGEN_MASS / BOLTZMANN

# Gas this cold and dense is molecular: K, and g/cm³.
_MOLECULAR_BELOW, _MOLECULAR_ABOVE = 2000.0, 1e-20


def _is_positive(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 < float(value) < math.inf


def _recorded_mu(ds: Any, ftype: str) -> float | FieldKey | None:
    """A μ from the output or from the user's call of yt.load; never one of yt's own guesses."""
    from yt.utilities.chemical_formulas import compute_mu

    if measures(ds, (ftype, "mu"), NUMBER):
        return (ftype, "mu")
    guesses = [compute_mu("ionized"), compute_mu("neutral")]
    if ds.dataset_type == "gamer" and "MolecularWeight" not in ds.parameters:
        guesses.append(0.6)
    found = [mu for mu in np.ravel(getattr(ds, "mu", [])) if mu not in guesses]
    found.append(ds.parameters.get("mu"))
    if ds.parameters.get("MultiSpecies") == 0:  # Enzo uses its Mu only without chemistry
        found.append(ds.parameters.get("Mu"))
    found += [
        group.get("mu_gas")
        for group in ds.parameters.get("namelist", {}).values()
        if isinstance(group, Mapping)
    ]
    return next((float(mu) for mu in found if _is_positive(mu)), None)


def _thermal_field(ds: Any, ftype: str) -> tuple[FieldKey, Kind] | None:
    choices = [
        ("pressure", _PRESSURE),
        ("thermal_pressure", _PRESSURE),
        ("specific_thermal_energy", _SPECIFIC_ENERGY),
    ]
    for name, kind in choices:
        for field in ((ftype, name), (sph_type(ds, ftype), name)):
            if measures(ds, field, kind):
                return field, kind
    return None


def _ideal_gas(ds: Any, thermal: tuple[FieldKey, Kind], density: Term, mu: Any) -> Source:
    field, kind = thermal
    if isinstance(mu, numbers.Real) and not _is_positive(mu):
        raise ValueError(f"mu must be above 0, such as {MOLECULAR_MU} for molecular gas; got {mu}.")
    terms = (term_for(ds, mu, "mu", _MU), field_term(ds, field, field[1], kind))
    if kind == _PRESSURE:
        scale = ATOMIC_MASS / HYDROGEN_MASS if ds.dataset_type == "ramses" else 1
        return Source((*terms, density), lambda mu, pressure, rho: _per_mu(scale * mu) * pressure / rho)
    gamma = _gamma(ds)
    return Source(terms, lambda mu, energy: _per_mu(mu) * (gamma - 1) * energy)


def _per_mu(mu: Floats) -> Floats:
    # A bad μ is a bad cell, not a cold one for the floor to raise.
    return np.where(mu > 0, mu * _KELVIN_PER_MU, np.nan)


def _gamma(ds: Any) -> float:
    """The dataset's γ. Gadget files record none, and yt too takes 5/3 for them."""
    gamma = float(np.ravel(getattr(ds, "gamma", 5 / 3))[0])
    if not gamma > 1:
        raise ValueError(
            f"The dataset's γ is {gamma:g}, so its thermal energy gives no temperature. Pass "
            "temperature=, or set ds.gamma."
        )
    return gamma


def _agree(ds: Any, first: Source, second: Source) -> bool:
    """Whether two sources are one formula, to within the choice of atomic mass unit."""
    data = fake_data(ds)
    with np.errstate(all="ignore"):
        a, b = (
            source.combine(*(term.read(data).converted() for term in source.terms))
            for source in (first, second)
        )
    return bool(np.allclose(a, b, rtol=0.01, atol=0, equal_nan=True))


def _doubting_atomic_gas(ds: Any, temperature: Term, density: Term) -> Source:
    """yt's μ from an electron abundance knows no molecules, which only the cells can reveal."""

    def combine(kelvin: Floats, rho: Floats) -> Floats:
        if np.any((kelvin < _MOLECULAR_BELOW) & (rho > _MOLECULAR_ABOVE)):
            warn_once(
                ds,
                "mu",
                "yt's temperature takes hydrogen to be atomic, but some gas is cold and dense. If that "
                "gas is "
                f"molecular, it is 1.9 times warmer. Pass mu={MOLECULAR_MU}, or temperature=, to settle it.",
            )
        return kelvin

    return Source((temperature, density), combine)


def _yts_own(ds: Any, field: FieldKey, density: Term) -> Source | None:
    """yt's temperature, where it does not rest on one μ for all cells."""
    term = field_term(ds, field, "temperature", TEMPERATURE)
    inputs = stored_inputs(ds, field)
    is_stored = any(measures(ds, stored, TEMPERATURE) for stored in inputs)
    if is_stored or is_users_own(ds, field) or "radiation.const_cv" in ds.parameters:
        return Source((term,))
    if any(name == "ElectronAbundance" for _, name in inputs):
        return _doubting_atomic_gas(ds, term, density)
    return None


def find_temperature(ds: Any, ftype: str, density: Term, mu: Any) -> Source:
    """The temperature, when the user has named none."""
    field = (ftype, "temperature")
    own = source_for(ds, field, "temperature", TEMPERATURE) if measures(ds, field, TEMPERATURE) else None
    if mu is None and own and (trusted := _yts_own(ds, field, density)):
        return trusted

    thermal = _thermal_field(ds, ftype)
    if thermal is None:
        if mu is None and own:
            warn_once(
                ds,
                "mu",
                f"yt derives {field} in a way that cannot be checked. Pass temperature={field} if it is "
                "right.",
            )
            return own
        lack = (
            "no temperature, pressure or thermal energy"
            if mu is None
            else "no pressure or thermal energy for mu to act on"
        )
        raise ValueError(
            f'{ds} has {lack}. Pass temperature= a constant such as (10, "K"), a field tuple, a function '
            "of yt's data, "
            'or "barotropic" for the collapse law of Marchand et al. 2022.'
        )
    if mu is not None:
        return _ideal_gas(ds, thermal, density, mu)

    recorded = _recorded_mu(ds, ftype)
    if recorded is None:
        warn_once(
            ds,
            "mu",
            "the output stores no temperature and no mean molecular weight, and yt's own guess is not "
            "for molecular gas. "
            f"Assuming mu={MOLECULAR_MU}. Pass mu= or temperature= to settle it.",
        )
        return _ideal_gas(ds, thermal, density, MOLECULAR_MU)
    ideal = _ideal_gas(ds, thermal, density, recorded)
    return own if own and _agree(ds, own, ideal) else ideal


def with_floor(ds: Any, source: Source, floor: float) -> Source:
    def combine(*terms: Floats) -> Floats:
        temperature = source.combine(*terms)
        cold = (temperature < floor) & (temperature > -np.inf)
        if not cold.any():
            return temperature
        warn_once(
            ds,
            "floor",
            f"some cells are colder than {floor:g} K, as at a pressure floor, and are solved at {floor:g} K. "
            "temperature_floor= sets that value, and None turns it off.",
        )
        return np.where(cold, floor, temperature)

    return Source(source.terms, combine)
