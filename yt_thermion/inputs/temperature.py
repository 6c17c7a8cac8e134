"""Find the temperatures of gas and dust. What yt calls temperature is often something else."""

import numbers
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import PRESSURE, SPECIFIC_ENERGY
from yt_thermion.codes.common.terms import Source, combined, source_for
from yt_thermion.codes.common.thermal import Mu, fixed_mu, is_positive, mu_hint
from yt_thermion.constants import BOLTZMANN, HYDROGEN_MASS, MOLECULAR_MU
from yt_thermion.datasets.inspection import fake_data, measures, warn_once
from yt_thermion.errors import hint, keyword
from yt_thermion.inputs.density import law_of_density
from yt_thermion.inputs.given import cell_source, given_source, given_term, users_field
from yt_thermion.model import Model
from yt_thermion.physics.collapse import barotropic_kelvin
from yt_thermion.provenance import USER, Provenance, assumed, formula
from yt_thermion.quantities import NUMBER, TEMPERATURE, scalar
from yt_thermion.tables.inputs import AS_THE_GAS, INPUTS

_MU = NUMBER._replace(example=str(MOLECULAR_MU))
# Gas that is colder than this, in K, and denser than this, in g/cm³, is molecular.
_MOLECULAR_BELOW, _MOLECULAR_ABOVE = 2000.0, 1e-20


def _ideal_gas(code: Code, thermal: Source, mu: Source) -> Source:
    name, mass = code.mass_unit
    pressure = thermal.provenance.named(thermal.provenance.symbol or "P/ρ")
    # An invalid μ gives NaN, and not a low temperature that the floor would raise.
    return combined(
        lambda mu, squared: np.where(mu > 0, mu * (mass / BOLTZMANN), np.nan) * squared,
        mu,
        thermal,
        provenance=formula(f"μ {name} P/(kρ)", mu.provenance.named("μ"), pressure),
    )


def _yts_if_the_same(code: Code, ours: Source) -> Source:
    """Use yt's temperature where it is our formula with m_p for m_H, so that the two fields are equal."""
    field = (code.ftype, "temperature")
    if code.mass_unit[1] != HYDROGEN_MASS or not measures(code.ds, field, TEMPERATURE):
        return ours
    yts, probe = source_for(code.ds, field, "temperature", TEMPERATURE), fake_data(code.ds)
    is_same = np.allclose(yts.evaluate(probe), ours.evaluate(probe), rtol=1e-3, atol=0, equal_nan=True)
    # A field parameter, such as bulk_velocity, would change yt's.
    return yts._replace(provenance=ours.provenance) if is_same and not probe.requested_parameters else ours


def _with_molecular_warning(ds: Any, temperature: Source, density: Source) -> Source:
    """Warn if a μ for atomic gas is applied to cold, dense gas, which only the cells' values can show."""

    def combine(kelvin: Floats, rho: Floats) -> Floats:
        if np.any((kelvin < _MOLECULAR_BELOW) & (rho > _MOLECULAR_ABOVE)):
            warn_once(
                ds,
                "mu",
                "the output's μ takes hydrogen to be atomic, but some gas is cold and dense. If that gas is "
                f"molecular, it is at least 1.9 times warmer. Pass {keyword('mu', MOLECULAR_MU)} for that, "
                f"or {keyword('temperature')} to give the temperature yourself.",
            )
        return kelvin

    return combined(combine, temperature, density, provenance=temperature.provenance)


def _without_pressure(code: Code, mu: Any) -> Source:
    field = (code.ftype, "temperature")
    if mu is None and measures(code.ds, field, TEMPERATURE):
        code.check("pressure")
        code.warn(
            "mu",
            f"yt derives {field} in a way that cannot be checked. "
            f"Pass {keyword('temperature', field)} if it is right.",
        )
        return source_for(code.ds, field, "temperature", TEMPERATURE)
    lack = "no temperature, pressure or thermal energy"
    if mu is not None:
        lack = "no pressure or thermal energy for mu to act on"
    choices = hint(
        'a constant such as (10, "K"), a field tuple, a function of yt\'s data, or "barotropic"',
        "with a number of kelvin, a field, or barotropic",
    )
    causes = "".join(f" The run has {one}." for one in code.chosen if "pressure" in one.setting.bears_on)
    raise ValueError(
        f"{code.ds} has {lack}.{causes} Pass {keyword('temperature')} {choices} for the collapse law of "
        "Marchand et al. 2022."
    )


def _recorded_mu(code: Code) -> Mu:
    if own := users_field(code, "mu", NUMBER) or users_field(code, "mean_molecular_weight", NUMBER):
        return Mu(source_for(code.ds, own, "mu", NUMBER))
    code.check("mu")
    if recorded := code.mu():
        return recorded
    reason = (
        "the output stores no temperature and no mean molecular weight, so "
        f"{keyword('mu', MOLECULAR_MU)} is assumed, as for molecular gas"
    )
    return fixed_mu(MOLECULAR_MU, assumed(reason, mu_hint()))


def _as_stored(code: Code, stored: Source, density: Source) -> Source:
    """A stored temperature is no better than the μ with which the code computed it."""
    if (mu := code.mu_of_stored_temperature()) is None:
        return stored
    found = stored._replace(provenance=stored.provenance.plus(mu.provenance.named("the run's μ")))
    return found if mu.knows_molecules else _with_molecular_warning(code.ds, found, density)


def _pressure_per_density(code: Code, density: Source) -> Source | None:
    if own := users_field(code, "pressure", PRESSURE):
        return code.from_pressure(given_term(code, own, "pressure", PRESSURE), density)
    own = users_field(code, "specific_thermal_energy", SPECIFIC_ENERGY)
    if own and not code.stores_pressure():
        return code.from_energy(given_source(code, own, "thermal energy", SPECIFIC_ENERGY))
    if found := code.pressure_per_density(density):
        code.check("temperature")
        code.check("pressure")
    return found


def find_temperature(code: Code, density: Source, mu: Any) -> Source:
    """Find the temperature when the user has named none."""
    if mu is None and (own := users_field(code, "temperature", TEMPERATURE)):
        return given_source(code, own, "temperature", TEMPERATURE)
    if mu is None and (stored := code.stored_temperature()):
        code.check("temperature")
        code.check("mu")
        code.check("pressure", only_unknown=True)
        return _as_stored(code, stored, density)
    thermal = _pressure_per_density(code, density)
    if thermal is None:
        return _without_pressure(code, mu)
    if isinstance(mu, numbers.Real) and not is_positive(mu):
        raise ValueError(f"mu must be above 0, such as {MOLECULAR_MU} for molecular gas; got {mu}.")
    if mu is not None:
        return _ideal_gas(code, thermal, source_for(code.ds, mu, "mu", _MU))
    recorded = _recorded_mu(code)
    found = _yts_if_the_same(code, _ideal_gas(code, thermal, recorded.source))
    return found if recorded.knows_molecules else _with_molecular_warning(code.ds, found, density)


def _with_floor(ds: Any, source: Source, given_floor: Any, too_cold: str) -> Source:
    """`too_cold` starts the warning, and has {} for the floor."""
    if given_floor is None:
        return source
    floor = scalar(given_floor, "temperature_floor", TEMPERATURE, above=0)

    def combine(*terms: Floats) -> Floats:
        temperature = source.combine(*terms)
        cold = (temperature < floor) & (temperature > -np.inf)
        if not cold.any():
            return temperature
        warn_once(
            ds,
            too_cold,
            f"{too_cold.format(f'{floor:g} K')}, and are solved at {floor:g} K. "
            f"{keyword('temperature_floor')} sets that value, and {hint('None', 'none')} turns it off.",
        )
        return np.where(cold, floor, temperature)

    return Source(source.terms, combine, source.provenance.plus(Provenance("floor", value=floor, unit="K")))


def temperature_of(
    code: Code, model: Model, gas: Source, labelled: Source, given: Any, mu: Any, floor: Any
) -> Source:
    if given is None:
        source = find_temperature(code, labelled, mu)
    elif isinstance(given, str) and given == "barotropic":
        source = law_of_density(barotropic_kelvin, model, gas, given)
    else:
        source = given_source(code, given, "temperature", TEMPERATURE)
    return _with_floor(code.ds, source, floor, "some cells are colder than {}, as at a pressure floor")


def dust_temperature_of(code: Code, given: Any, of_gas: Source, floor: Any) -> Source:
    if isinstance(given, str) and given == AS_THE_GAS:
        return of_gas._replace(provenance=formula(INPUTS["dust_temperature"].otherwise, origin=USER))
    return _with_floor(
        code.ds, cell_source(code, "dust_temperature", given), floor, "some cells have dust colder than {}"
    )
