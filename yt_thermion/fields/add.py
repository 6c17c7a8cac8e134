"""`add_fields`: from the user's keywords to a dataset with our fields."""

from collections.abc import Mapping
from typing import Any

from yt_thermion.codes import PARTICLE_FIELDS, code_of
from yt_thermion.codes.common.terms import Source, combined, constant
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.engine.threads import thread_count
from yt_thermion.errors import keyword
from yt_thermion.fields.assumptions import warn_of_assumptions
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.checks import check_target, fields_read, template_of
from yt_thermion.fields.registration import (
    alias_for_filters,
    check_not_circular,
    explaining_circular_inputs,
    free_fields,
    register,
    register_early,
    unchanged_on_failure,
)
from yt_thermion.fields.table import USED_TEMPERATURE, fields_of
from yt_thermion.inputs.columns import columns_of
from yt_thermion.inputs.density import at_midplane, find_density, scale_height_of
from yt_thermion.inputs.dust import dust_bins_of
from yt_thermion.inputs.given import cell_source, sources_by_name
from yt_thermion.inputs.irradiation import Irradiated, check_irradiation, has_photoionization, shielded_behind
from yt_thermion.inputs.magnetic import magnetic_field_of
from yt_thermion.inputs.photoionization import photoionization_of
from yt_thermion.inputs.temperature import dust_temperature_of, temperature_of
from yt_thermion.model import Irradiation, Model, model_or_default
from yt_thermion.physics.arguments import check_is_modelled, per_cell_arguments
from yt_thermion.physics.shielding import is_shielded, rate_in_collapse
from yt_thermion.provenance import CONVENTION, formula
from yt_thermion.tables.inputs import INPUTS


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
    dust_temperature: Any = None,
    atomic_fraction: Any = None,
) -> list[FieldKey]:
    """Add the ionization and the resistivities to a yt dataset, as fields in cgs.

    - ``eta_ohm``, ``eta_hall`` and ``eta_ad`` are the Ohmic, Hall and ambipolar resistivities, which
      `resistivities` defines. ``eta_hall_magnitude`` is the Hall term without its sign, and
      ``dominant_resistivity`` is 0, 1 or 2 for the largest of the three.
    - ``electron_fraction`` is n_e/n_H, and ``electron_number_density`` is n_e.
    - ``<X>_ion_abundance`` is the ions per hydrogen nucleus, where X is each species of the model, each
      photoionized donor, "molecular" or "total". The full chemistry adds ``<X>_gas_abundance`` for each
      trace species.
    - ``grain_charge_<X>`` is the mean charge in bin X, and ``grain_charge_k`` that in the bin which the field
      parameter ``grain_bin`` chooses. The full chemistry adds its standard deviation,
      ``grain_charge_spread_k``.
    - ``mean_grain_charge``, ``grain_potential``, ``debye_length`` and ``particles_per_debye_sphere`` are as
      in `Equilibrium`.
    - ``thermion_temperature`` and ``thermion_ionization_rate`` are the T and ζ that were used.

    Below, an *input* is a field tuple, a constant, a function of yt's ``data``, or ``(field tuple, "unit")``
    for a field that yt reads without its unit. Any input but the density and the temperature may read
    ``thermion_temperature``. A second call with the same `ftype` and `suffix` replaces the fields of the
    first, and a call that fails changes nothing.

    Parameters
    ----------
    ds : yt dataset
        From `load` or ``yt.load``.
    model : Model, optional
        By default the paper's; `Model.full` is for numbers that will be published.
    mu : float or field tuple, optional
        The mean molecular weight, for a temperature from the pressure or the thermal energy. It cannot be
        given with `temperature`.
    density : input, optional
        The gas's mass density; by default ``(ftype, "density")``.
    temperature : input or "barotropic", optional
        By default it is found in the dataset. "barotropic" is `barotropic_temperature`.
    magnetic_field : input, list of three inputs or "critical", optional
        The field's strength, or its components along the dataset's axes, such as ``[0, 0, (1, "mG")]``. By
        default it is found in the dataset. "critical" is `critical_magnetic_field`.
        Without a field, the Hall and ambipolar resistivities are left out.
    temperature_floor : float, quantity or None, default 2.7 K
        Colder gas, or dust, is solved at this temperature.
    ionization_rate : input or "shielded", optional
        Replaces the model's ζ, cell by cell. "shielded" is the `cosmic_ray_rate` behind each cell's
        `jeans_column`.
    dust_to_gas : input, optional
        Replaces the model's mass ratio, cell by cell.
    dust_densities : list of inputs or function, optional
        The mass density in each bin of ``model.grains``. A function returns all of them, with bins along the
        first axis. It cannot be given with `dust_to_gas`.
    abundances : dict of inputs, optional
        Replaces the abundance of each trace species that it names, as in `equilibrium`.
    ftype : str, default "gas"
        The field type to read and add to: "gas", a particle type or a particle filter.
    suffix : str, optional
        Appended to every name, to compare models on one dataset.
    threads : int, optional
        As in `equilibrium`.
    scale_height : input, optional
        The scale height H of a 2-D (R, φ) disk, whose `density` and `dust_densities` are surface densities Σ.
        The midplane's density Σ/(√(2π) H) is solved. A temperature from the pressure still uses Σ.
    photoionization : dict of inputs or function, optional
        The rate at which ultraviolet light ionizes each of "C", "S" and "Si"; a missing rate is zero. A
        function returns such a dict, as `photoionization` does. It needs the full chemistry.
    irradiation : Irradiation, optional
        Gives each cell its ionization and photoionization rates from its columns. It replaces the model's
        rate, and cannot be given with `ionization_rate` or `photoionization`.
    dust_temperature : input, "gas" or "stored", optional
        The grains' own temperature, as in `equilibrium`. "gas" says that it is the gas's, and "stored" takes
        the field that `describe` names. It needs the full chemistry.
    atomic_fraction : input or "stored", optional
        The share of the neutral hydrogen nuclei that are atoms, as in `equilibrium`. "stored" takes it from
        the run's H₂. It needs the full chemistry, with the species "H".

    Returns
    -------
    list of tuple
        The ``(ftype, name)`` of each field that was added.

    Raises
    ------
    ValueError
        If the density or the temperature cannot be found, if an input has the wrong unit, if two arguments
        conflict, or if the dataset already has a field of one of these names.
    TypeError
        If `ds` is not a dataset, or `model` is not a `Model`.

    Warns
    -----
    AssumptionWarning
        If a result rests on a μ, a γ or a unit that the files do not give, or if no magnetic field is found.
        The message names the keyword that settles it. Also once, when a field is read, if the full chemistry
        meets gas above 700 K and below 1e10 cm⁻³ with no `dust_temperature`, or dust far hotter than its gas.
    InvalidCellWarning
        Once, when a field is read and some cells cannot be solved. Those give NaN.

    See Also
    --------
    describe, methods, add_diagnostics, add_columns

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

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
        if has_photoionization(irradiation, chosen, scale_height is not None):
            optional.add("photoionization")
    wanted = fields_of(chosen, optional)

    with unchanged_on_failure(ds), explaining_circular_inputs([one.name + suffix for one in wanted]):
        free = {one.name for one in free_fields(ds, ftype, wanted, suffix)}
        alias_for_filters(ds, ftype, PARTICLE_FIELDS)
        code = code_of(ds, ftype)
        height = None if scale_height is None else scale_height_of(code, scale_height)
        gas = stored_density = find_density(code, density, bool(height))
        if height:
            gas = at_midplane(code, stored_density, height)
        sources = {"density": gas}
        sources["temperature"] = temperature_of(
            code, chosen, gas, stored_density, temperature, mu, temperature_floor
        )
        # The other inputs may read the temperature, so it must be a field before they are tried.
        temperature_setup = Setup(code, model, threads, template_of(ds, ftype, stored_density), dict(sources))
        check_not_circular(ds, ftype, suffix, fields_read(ds, temperature_setup))
        early = register_early(ds, ftype, suffix, USED_TEMPERATURE, temperature_setup)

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
            listed["photoionization"] = photoionization_of(code, chosen, photoionization)
        if dust_temperature is not None:
            sources["dust_temperature"] = dust_temperature_of(
                code, dust_temperature, sources["temperature"], temperature_floor
            )
        # Every other input is read as it is given.
        for name in [name for name in given if name not in sources and name not in listed]:
            if INPUTS[name].per == "cell":
                sources[name] = cell_source(code, name, given[name])
            else:
                listed[name] = sources_by_name(code, chosen, name, given[name])
        irradiated, surface = None, stored_density if height else None
        if irradiation is not None:
            columns = columns_of(code, stored_density, density is None and not height, "irradiation")
            irradiated = Irradiated(code, chosen, irradiation, columns, surface)
            irradiated.warn_of_omissions(has_own_dust=dust_densities is not None or dust_to_gas is not None)
            sources["ionization_rate"], uv_rates = irradiated.inputs(temperature_setup.template, threads)
            listed |= {"photoionization": uv_rates} if uv_rates else {}
        setup = temperature_setup._replace(
            sources=sources,
            listed=listed,
            has_field=field is not None,
            irradiated=irradiated,
            surface=surface,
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
        own_setups = {USED_TEMPERATURE.name: temperature_setup} if read & early else {}
        fields = [
            one
            for one in fields_of(chosen, optional if field else optional - {"magnetic_field"})
            if one.name in free
        ]
        return register(ds, ftype, suffix, fields, setup, own_setups=own_setups)
