"""`add_fields`: from the user's keywords to a dataset with our fields."""

import re
from collections.abc import Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.doubts import warn_of_total_energy, warn_of_unset_units
from yt_thermion.fields.inspection import FieldKey, fake_data, is_field_key, sph_type
from yt_thermion.fields.magnetic import RAW_VECTORS, find_magnetic_field, given_magnetic_field
from yt_thermion.fields.registration import check_names, check_not_circular, lend_to_filters, register
from yt_thermion.fields.sources import Source, Term, source_for, term_for
from yt_thermion.fields.table import fields_of
from yt_thermion.fields.temperature import find_temperature, with_floor
from yt_thermion.model import Model
from yt_thermion.physics.collapse import barotropic_kelvin, critical_gauss
from yt_thermion.physics.inputs import check_abundance_names, check_dust, model_or_default
from yt_thermion.quantities import (
    MAGNETIC_FIELD,
    MASS_DENSITY,
    NUMBER,
    RATE,
    TEMPERATURE,
    Measured,
    is_value_with_unit,
    measure,
    scalar,
)
from yt_thermion.solver.engine.threads import thread_count


def add_fields(
    ds: Any,
    model: Model | None = None,
    *,
    mu: Any = None,
    density: Any = None,
    temperature: Any = None,
    magnetic_field: Any = None,
    temperature_floor: Any = 2.7,
    ionization_rate: Any = None,
    dust_to_gas: Any = None,
    dust_densities: Any = None,
    abundances: Mapping[str, Any] | None = None,
    ftype: str = "gas",
    suffix: str = "",
    threads: int | None = None,
) -> list[FieldKey]:
    """Add the ionization and resistivity fields to a yt dataset, and return their names.

    Each input may be a field tuple, a constant, a function of yt's ``data``, or
    ``(field tuple, "unit")`` for a field that yt reads without its unit. A second call with
    the same `ftype` and `suffix` replaces the fields of the first.

    Parameters
    ----------
    ds : yt dataset
    model : Model, optional
        By default the paper's.
    mu : float or field tuple, optional
        The mean molecular weight, for the temperature from pressure or thermal energy.
        Excludes `temperature`.
    density : optional
        The gas mass density; by default ``(ftype, "density")``.
    temperature : optional
        Also "barotropic". By default it is found, with a warning if μ must be assumed.
    magnetic_field : optional
        Its strength; also "critical". By default it is found. Where there is none, the fields
        that need it are left out, with a warning.
    temperature_floor : float, quantity or None
        Colder cells are solved at this temperature, with a warning.
    ionization_rate, dust_to_gas : optional
        Replace the model's, cell by cell.
    dust_densities : optional
        A list with one input for each bin of ``model.grains``, or a function that returns all
        of them, bins first. Excludes `dust_to_gas`.
    abundances : dict, optional
        An input for each trace species to replace, by name.
    ftype : str
        The field type to read and add to: "gas", a particle type or a particle filter.
    suffix : str
        Appended to every name, to compare models on one dataset.
    threads : int, optional
        As in `equilibrium`.

    Examples
    --------
    >>> from yt_thermion import load_sample
    >>> ds = load_sample(0)
    >>> ("gas", "eta_ad") in add_fields(ds)
    True
    """
    chosen = model_or_default(model)
    _check_target(ds, ftype, suffix)
    thread_count(threads)
    if mu is not None and temperature is not None:
        raise ValueError("Pass mu or temperature, not both: mu is only a way to find the temperature.")
    abundances = {} if abundances is None else abundances
    check_abundance_names(chosen, abundances)
    check_names(ds, ftype, [field.name + suffix for field in fields_of(chosen, magnetic=True)], suffix)
    dust_bins = [] if dust_densities is None else _dust_bins(ds, chosen, dust_densities, dust_to_gas)

    if density is None and (ftype, "density") not in ds.field_info:
        raise ValueError(
            f"{ds} has no field {(ftype, 'density')}. Pass density=, or the gas's field type as ftype=."
        )
    lend_to_filters(ds, ftype, ["specific_thermal_energy", *RAW_VECTORS])
    gas = term_for(ds, (ftype, "density") if density is None else density, "density", MASS_DENSITY)
    sources = {"density": Source((gas,))}
    for name, value, kind in (
        ("ionization_rate", ionization_rate, RATE),
        ("dust_to_gas", dust_to_gas, NUMBER),
    ):
        if value is not None:
            sources[name] = source_for(ds, value, name, kind)
    sources["temperature"] = _temperature(ds, ftype, chosen, gas, temperature, mu, temperature_floor)
    field = _magnetic_field(ds, ftype, chosen, gas, magnetic_field)
    sources["magnetic_field"] = field or source_for(ds, (0, "G"), "magnetic_field", MAGNETIC_FIELD)
    traces = {
        name: source_for(ds, value, f'abundances["{name}"]', NUMBER) for name, value in abundances.items()
    }
    template = gas.field if gas.field and gas.field[0] == ftype else _ones(ds, ftype)
    setup = Setup(model, threads, template, sources, traces, dust_bins)

    # A fault must show here: later, yt would drop the field in silence.
    probe = fake_data(ds)
    with np.errstate(all="ignore"):
        setup.read(probe)
    check_not_circular(ds, ftype, suffix, probe.keys())
    warn_of_unset_units(ds, setup.all_sources())
    return register(ds, ftype, suffix, fields_of(chosen, magnetic=field is not None), setup)


def _check_target(ds: Any, ftype: str, suffix: str) -> None:
    if not hasattr(ds, "add_particle_filter"):
        raise TypeError(
            f"ds must be a dataset from yt.load; got a {type(ds).__name__}. "
            "For a time series, use yt.DatasetSeries(paths, setup_function=th.add_fields)."
        )
    if not isinstance(suffix, str) or not re.fullmatch(r"[\w.+-]*", suffix):
        raise ValueError(f'suffix must be letters, digits and underscores, such as "_saha"; got {suffix!r}.')
    types = sorted({kind for kind, _ in ds.derived_field_list} - {"index", "deposit"})
    if ftype not in types:
        raise ValueError(f"ftype={ftype!r} is not in the dataset, which has {', '.join(map(repr, types))}.")


def _ones(ds: Any, ftype: str) -> FieldKey:
    home = sph_type(ds, ftype)
    return (home, "particle_ones") if home in ds.particle_types else ("index", "ones")


def _law_of_density(law: Any, model: Model, gas: Term) -> Source:
    return Source(
        (gas,), lambda rho: law(np.where(rho > 0, rho, np.nan) / (model.mass_per_hydrogen * HYDROGEN_MASS))
    )


def _temperature(ds: Any, ftype: str, model: Model, gas: Term, given: Any, mu: Any, floor: Any) -> Source:
    floor = None if floor is None else scalar(floor, "temperature_floor", TEMPERATURE, above=0)
    if given is None:
        source = find_temperature(ds, ftype, gas, mu)
        warn_of_total_energy(ds, source)
    elif isinstance(given, str) and given == "barotropic":
        source = _law_of_density(barotropic_kelvin, model, gas)
    else:
        source = source_for(ds, given, "temperature", TEMPERATURE)
    return source if floor is None else with_floor(ds, source, floor)


def _magnetic_field(ds: Any, ftype: str, model: Model, gas: Term, given: Any) -> Source | None:
    if given is None:
        return find_magnetic_field(ds, ftype)
    if isinstance(given, str) and given == "critical":
        return _law_of_density(critical_gauss, model, gas)
    return given_magnetic_field(ds, ftype, given)


def _dust_bins(ds: Any, model: Model, given: Any, dust_to_gas: Any) -> list[Source]:
    def all_bins(value: Any) -> Measured:
        found = measure(value, "dust_densities", MASS_DENSITY, registry=ds.unit_registry)
        found = found._replace(values=np.atleast_1d(found.values))
        check_dust(model, dust_to_gas, len(found.values))
        return found

    if callable(given) and not hasattr(given, "sampling_type"):
        term = Term(lambda data: all_bins(given(data)), is_users_function=True)
        return [Source((term,), itemgetter(k)) for k in range(len(model.grains))]
    if isinstance(given, np.ndarray) or (is_value_with_unit(given) and not is_field_key(given[0])):
        given = [(value, MASS_DENSITY.unit) for value in all_bins(given).converted()]
    elif not isinstance(given, list | tuple) or is_field_key(given) or is_value_with_unit(given):
        given = [given]
    check_dust(model, dust_to_gas, len(given))
    return [source_for(ds, one, "dust_densities", MASS_DENSITY) for one in given]
