"""`add_fields`: from the user's keywords to a dataset with our fields."""

from collections.abc import Mapping
from typing import Any

from yt_thermion.codes import code_of
from yt_thermion.codes.common.terms import Source, combined, constant
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.engine.threads import thread_count
from yt_thermion.errors import keyword
from yt_thermion.fields.assumptions import warn_of_assumptions
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.checks import check_target, fields_read, template_of
from yt_thermion.fields.registration import (
    check_not_circular,
    free_fields,
    lend_to_filters,
    naming_circles,
    register,
    register_early,
    unchanged_on_failure,
)
from yt_thermion.fields.table import USED_TEMPERATURE, fields_of
from yt_thermion.inputs.columns import columns_of
from yt_thermion.inputs.density import at_midplane, find_density, scale_height_of
from yt_thermion.inputs.dust import dust_bins_of
from yt_thermion.inputs.given import given_source, sources_by_name
from yt_thermion.inputs.irradiation import Irradiated, check_irradiation, is_lit, shielded_behind
from yt_thermion.inputs.light import light_of
from yt_thermion.inputs.magnetic import RAW_VECTORS, magnetic_field_of
from yt_thermion.inputs.temperature import temperature_of
from yt_thermion.model import Irradiation, Model
from yt_thermion.physics.arguments import check_is_modelled, model_or_default, per_cell_arguments
from yt_thermion.physics.shielding import is_shielded, rate_in_collapse
from yt_thermion.provenance import CONVENTION, formula
from yt_thermion.tables.inputs import INPUTS

# What a filter on SPH gas may need of the particle type's own fields.
_LENT = (
    "specific_thermal_energy",
    "Temperature",
    "Temperatures",
    "ElectronAbundance",
    "Pressure",
    "Pressures",
    "MolecularMassFraction",
    "NeutralHydrogenAbundance",
    *(f"Metallicity{number}" for number in ("", "_00", "_01", "_09")),
    *RAW_VECTORS,
)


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
    scale_height: Any = None,
    photoionization: Any = None,
    irradiation: Irradiation | None = None,
) -> list[FieldKey]:
    """Add the ionization and resistivity fields to a yt dataset, and return their names.

    Each input may be a field tuple, a constant, a function of yt's ``data``, or
    ``(field tuple, "unit")`` for a field that yt reads without its unit. A second call with
    the same `ftype` and `suffix` replaces the fields of the first; one that fails changes nothing.
    `describe` says what was found. Any input but the density and the temperature may read
    ``thermion_temperature``.

    Parameters
    ----------
    ds : yt dataset
    model : Model, optional
        By default the paper's; `Model.full` is for numbers that will be published.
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
        Replace the model's, cell by cell. ``ionization_rate="shielded"`` is the `cosmic_ray_rate` behind
        each cell's `jeans_column`.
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
    scale_height : optional
        Says that `density` and `dust_densities` are surface densities, as in a 2-D (R, φ) disk. The
        midplane's Σ/(√(2π) H) is solved. A temperature from pressure still uses Σ.
    photoionization : dict or function, optional
        An input for the rate at which light ionizes each of "C", "S" and "Si", or a function that
        returns such a dict, as `photoionization` does. A donor that is left out is dark. It adds the
        donors' ion abundances, and needs the full chemistry.
    irradiation : Irradiation, optional
        Finds each cell's ionization rate and light from its columns. It replaces the model's rate, and
        excludes `ionization_rate` and `photoionization`.

    Examples
    --------
    >>> from yt_thermion import load_sample
    >>> ds = load_sample(0)
    >>> ("gas", "eta_ad") in add_fields(ds)
    True
    """
    given = {name: value for name, value in per_cell_arguments(locals()).items() if value is not None}
    chosen = model_or_default(model)
    check_target(ds, ftype, suffix)
    thread_count(threads)
    if mu is not None and temperature is not None:
        raise ValueError("Pass mu or temperature, not both: mu is only a way to find the temperature.")
    for name in given:
        check_is_modelled(chosen, name)
    optional = {*given, "magnetic_field"}
    if irradiation is not None:
        check_irradiation(irradiation, ionization_rate, photoionization)
        if is_lit(irradiation, chosen, scale_height is not None):
            optional.add("photoionization")
    wanted = fields_of(chosen, optional)

    with unchanged_on_failure(ds), naming_circles([one.name + suffix for one in wanted]):
        free = {one.name for one in free_fields(ds, ftype, wanted, suffix)}
        lend_to_filters(ds, ftype, _LENT)
        code = code_of(ds, ftype)
        height = None if scale_height is None else scale_height_of(code, scale_height)
        gas = labelled = find_density(code, density, bool(height))
        if height:
            gas = at_midplane(code, labelled, height)
        sources = {"density": gas}
        sources["temperature"] = temperature_of(
            code, chosen, gas, labelled, temperature, mu, temperature_floor
        )
        # The other inputs may read the temperature, so it is a field before they are looked at.
        alone = Setup(code, model, threads, template_of(ds, ftype, labelled), dict(sources))
        check_not_circular(ds, ftype, suffix, fields_read(ds, alone))
        early = register_early(ds, ftype, suffix, USED_TEMPERATURE, alone)

        listed: dict[str, Mapping[Any, Source]] = {}
        if dust_densities is not None:
            dust = dust_bins_of(code, chosen, dust_densities, dust_to_gas, bool(height))
            listed["dust_densities"] = {
                k: at_midplane(code, one, height) if height else one for k, one in enumerate(dust)
            }
        field = magnetic_field_of(code, chosen, gas, magnetic_field)
        sources["magnetic_field"] = field or constant(0, CONVENTION)._replace(
            provenance=formula("none was found")
        )
        if is_shielded(ionization_rate):
            law = shielded_behind(formula("the Jeans column")._replace(citation="Nakano et al. 2002"))
            sources["ionization_rate"] = combined(
                rate_in_collapse, gas, sources["temperature"], provenance=law
            )
        if photoionization is not None:
            listed["photoionization"] = light_of(code, chosen, photoionization)
        # Every other input is read as it is given.
        for name in [name for name in given if name not in sources and name not in listed]:
            if INPUTS[name].per == "cell":
                sources[name] = given_source(code, given[name], name, INPUTS[name].kind)
            else:
                listed[name] = sources_by_name(code, chosen, name, given[name])
        irradiated = None
        if irradiation is not None:
            columns = columns_of(code, labelled, density is None and not height, "irradiation")
            irradiated = Irradiated(code, chosen, irradiation, columns, labelled if height else None)
            irradiated.warn_of_gaps(has_own_dust=dust_densities is not None or dust_to_gas is not None)
            sources["ionization_rate"], light = irradiated.inputs(alone.template, threads)
            listed |= {"photoionization": light} if light else {}
        setup = alone._replace(
            sources=sources, listed=listed, has_field=field is not None, irradiated=irradiated
        )
        read = fields_read(ds, setup)
        check_not_circular(ds, ftype, suffix, read - early)
        warn_of_assumptions(code, setup.all_sources())
        if not code.title and not given.keys() >= {"density", "temperature", "magnetic_field"}:
            code.warn(
                "front end",
                f"nobody has checked how yt reads {ds.dataset_type} outputs for us. Check the units, "
                f"μ and γ of what is found, or pass {keyword('density')}, {keyword('temperature')} and "
                f"{keyword('magnetic_field')}.",
            )
        code.check("place")
        code.check_domain()
        apart = {USED_TEMPERATURE.name: alone} if read & early else {}
        fields = [
            one
            for one in fields_of(chosen, optional if field else optional - {"magnetic_field"})
            if one.name in free
        ]
        return register(ds, ftype, suffix, fields, setup, apart=apart)
