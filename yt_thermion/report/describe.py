"""`describe`: the model of a call of `add_fields`, and where it takes its inputs from."""

from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from yt_thermion.chemistry import chemistry_of
from yt_thermion.codes.common.reading import KINDS
from yt_thermion.codes.common.terms import Source, tried
from yt_thermion.codes.common.units import code_units_of
from yt_thermion.datasets.inspection import measures, unit_of
from yt_thermion.fields.add_diagnostics import diagnosed_with
from yt_thermion.fields.add_uncertainty import ensemble_of
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.registration import setup_of
from yt_thermion.inputs.stored import unused_inputs
from yt_thermion.model import Model, model_or_default
from yt_thermion.model.naming import name_of
from yt_thermion.provenance import Origin, Provenance
from yt_thermion.report.ensemble import ensemble_lines
from yt_thermion.report.lines import amount, details, origin_in_words, summary
from yt_thermion.report.orbits import orbit_lines
from yt_thermion.report.runs_resistivities import runs_resistivity_lines
from yt_thermion.tables.inputs import INPUTS, CellInput


class StoredUnit(NamedTuple):
    size: float
    unit: str
    origins: tuple[Origin, ...]
    kind: str


def stored_units(ds: Any, setup: Setup, source: Source) -> dict[StoredUnit, list[str]]:
    """Each unit that yt converts for `source`, with the stored fields that are in it."""
    probe = tried(ds, source.terms)
    by_unit: dict[StoredUnit, list[str]] = {}
    for field in sorted(set(probe.requested)):
        if names := code_units_of(ds, [field]):
            in_cgs = ds.quan(1, unit_of(ds, field)).in_cgs()
            size, unit = (
                (setup.code.yts_unit("magnetic"), "G")
                if names == {"magnetic"}
                else (float(in_cgs), str(in_cgs.units))
            )
            kind = next((name for name, kind in KINDS.items() if measures(ds, field, kind)), "")
            origins = tuple(sorted({setup.code.yts_origin(name, kind) for name in names}))
            by_unit.setdefault(StoredUnit(size, unit, origins, kind), []).append(field[1])
    return by_unit


def _origins(origins: Iterable[Origin | None]) -> str:
    return " and ".join(dict.fromkeys(origin_in_words(origin) for origin in origins if origin))


def _unit_lines(ds: Any, setup: Setup, source: Source) -> list[str]:
    return [
        f"yt reads {', '.join(names)} in units of {unit.size:.6g} {unit.unit} ({_origins(unit.origins)})"
        for unit, names in stored_units(ds, setup, source).items()
    ]


def inputs_of(setup: Setup) -> dict[str, Source]:
    """The inputs that may differ between cells, by their symbols."""
    inputs = {}
    for name, one in INPUTS.items():
        sources = setup.listed.get(name, {})
        if name in setup.sources:
            inputs[one.symbol] = setup.sources[name]
        elif one.per == "bin" and len({source.provenance for source in sources.values()}) == 1:
            inputs[one.symbol.replace("bin %s", "each bin")] = sources[0]
        elif one.per == "donor" and sources and setup.irradiated:
            inputs[one.symbol % ", ".join(sources)] = next(iter(sources.values()))
        else:
            inputs |= {one.symbol % member: source for member, source in sources.items()}
    return inputs


def defaults_of(model: Model, given: Container[str]) -> list[CellInput]:
    """The optional inputs that are left out, and for which the chemistry therefore assumes something."""
    takes = chemistry_of(model).takes
    return [one for name, one in INPUTS.items() if one.otherwise and name not in given and takes(model, name)]


def _run_lines(setup: Setup, model: Model) -> list[str]:
    code = setup.code
    lines = [f"The run has {choice}" for choice in code.chosen]
    lines += [f"The cells lie at {axis} = {place:.6g}, in code units" for axis, place in code.cuts().items()]
    if (
        (dust := code.stored_dust())
        and "dust_densities" not in setup.listed
        and "dust_to_gas" not in setup.sources
    ):
        names = ", ".join(name for _, name in dust)
        lines.append(
            f"The dust is the model's. The run's own ({names}) is used only if passed as dust_densities"
        )
    return [*lines, *unused_inputs(code, model, setup.sources)]


def describe(ds: Any, ftype: str = "gas", suffix: str = "") -> str:
    """Say which model `add_fields` uses, and where it takes each input from.

    Read this once for each run, to check that its files were understood. No cell is solved, and none
    is read except to find which way a disk rotates.

    Parameters
    ----------
    ds : yt dataset
        One on which `add_fields` has been called.
    ftype, suffix : str, optional
        Those of that call.

    Returns
    -------
    str
        For each input, the stored field or the formula, each μ, γ and unit, and whether that came from the
        file, the user or a default. Any irradiation and ensemble follow, then the run's settings.
        Any resistivities that the run stored are named, with the model that matches a Phantom run's NICIL.
        The last line says how the model differs from the default one.

    Raises
    ------
    ValueError
        If `add_fields` has not been called with this `ftype` and `suffix`.

    See Also
    --------
    methods

    Examples
    --------
    >>> from yt_thermion import add_fields, load_sample
    >>> ds = load_sample(0)
    >>> _ = add_fields(ds, temperature=10)
    >>> print(describe(ds).splitlines()[2])
    T = 10 K (from the user)
    """
    setup = setup_of(ds, ftype, suffix, "describe")
    model = model_or_default(setup.model)
    chemistry = chemistry_of(model).processes.title
    lines = [
        f"{ds}: {setup.code.title or f'{ds.dataset_type}, a front end that is not checked'}; {chemistry}"
    ]
    if converted := setup.code.converted_with():
        sizes = ", ".join(f"{unit.symbol} = {amount(unit)}" for unit in converted)
        lines.append(f"    converted with {sizes} ({_origins(unit.origin for unit in converted)})")
    for title, source in inputs_of(setup).items():
        units = [line for line in _unit_lines(ds, setup, source) if f"    {line}" not in lines]
        lines.append(f"{title} = {summary(source.provenance)}")
        lines += [f"    {line}" for line in (*details(source.provenance), *units)]
    lines += [f"{one.symbol} = {one.otherwise} (a default)" for one in defaults_of(model, setup.sources)]
    given: dict[str, Provenance] = {}
    if diagnosed := diagnosed_with(ds, ftype, suffix):
        given = diagnosed.resistivities
        lines.append(f"t of the Elsasser numbers = {summary(diagnosed.timescale)}")
        lines += [f"    {line}" for line in orbit_lines(diagnosed)]
        lines += [f"{name} of the diagnostics = {summary(one)}" for name, one in given.items()]
    if solver := ensemble_of(ds, ftype, suffix):
        lines += ensemble_lines(solver)
    lines += [*_run_lines(setup, model), *runs_resistivity_lines(setup.code, bool(given))]
    return "\n".join([*lines, f"The model is {name_of(model)}"])
