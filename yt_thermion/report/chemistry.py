"""The sentences of `methods` on the model: its chemistry, species, grains and resistivities."""

import math
from collections.abc import Iterator, Mapping

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.members import trace_species
from yt_thermion.model import Grains, Model, Species
from yt_thermion.model.grains import law_of
from yt_thermion.model.species import resolve
from yt_thermion.report.prose import listed, number, size
from yt_thermion.report.references import Bibliography
from yt_thermion.solver.full.cell import LARGE_SOLIDS_AREA
from yt_thermion.solver.rates import EVAPORATION_STAGES, RECOMBINATION_AT_300_K

_MOST_LISTED = 6
_ESTIMATED_BINDING = ("Na", "Na_ashton", "metal")
_NAMES = {"metal": "a metal that stands for Mg, Si and Fe"}


def _balance(model: Model, has_dust: bool, works: Bibliography) -> Iterator[str]:
    ion = (
        f"one molecular ion, of mass {number(model.ion_mass)} m_H, that recombines at "
        f"{number(RECOMBINATION_AT_300_K)} (T/300 K)^(−1/2) cm³ s⁻¹"
    )
    sticking = f"electrons stick with a probability of {number(model.electron_sticking)}"
    sentences = chemistry_of(model).sentences
    yield works.fill(sentences.equilibrium, ion=ion)
    if has_dust:
        work_function = number(model.work_function, "eV")
        yield works.fill(sentences.grain_charges, sticking=sticking, work_function=work_function)


def _amounts(model: Model, species: Species, per_cell: str | None, is_estimated: bool) -> str:
    in_gas = per_cell or number(species.abundance)
    if not chemistry_of(model).processes.condensation:
        return in_gas
    parts = (
        [f"{in_gas} held in the gas"] if per_cell or species.abundance or not species.solid_abundance else []
    )
    if species.solid_abundance:
        energy = "an estimated " * is_estimated + number(species.binding_energy, "eV")
        parts.append(f"{number(species.solid_abundance)} that can condense, bound by {energy}")
    return ", and ".join(parts)


def _constants(model: Model, species: Species) -> str:
    constants = [
        f"a mass of {number(species.mass)} m_H",
        f"an ionization energy of {number(species.ionization_energy, 'eV')}",
        f"a charge-exchange coefficient of {number(species.charge_exchange_rate, 'cm**3/s')}",
        f"a recombination coefficient of {number(species.recombination_rate)} "
        f"(T/300 K)^({number(species.recombination_exponent)}) cm³ s⁻¹",
    ]
    if not chemistry_of(model).processes.reverse_reactions and model.thermal == "collisional":
        constants.append(
            f"an ionization coefficient of {number(species.thermal_coefficient)} (T/K)^(1/2) "
            f"exp(−{number(species.activation_temperature, 'K')}/T) cm³ s⁻¹"
        )
    else:
        constants.append(f"a ratio of weights 2g₊/g₀ of {number(species.weight_ratio)}")
    return f"{species.name} has {listed(constants)}."


def _thermal_rates(model: Model, works: Bibliography) -> Iterator[str]:
    if model.thermal == "saha":
        yield "Their thermal ionization follows Saha's equation."
        return
    # Where the reactions have their reverse, one measured rate serves every trace species.
    is_reversed = chemistry_of(model).processes.reverse_reactions
    by_source: dict[str, list[str]] = {}
    for choice in model.species:
        is_own = isinstance(choice, Species)
        if is_own and not is_reversed:
            continue
        is_ashton = choice != "H" if is_reversed else str(choice).endswith("_ashton")
        source = works.cite("Ashton & Hayhurst 1973" if is_ashton else "Pneuman & Mitchell 1965")
        name = resolve(choice, model.chemistry).name
        by_source.setdefault(source, []).append("the metal" if choice == "metal" else name)
    if by_source:
        rates = listed(f"{source} for {listed(names)}" for source, names in by_source.items())
        reverse = ", with their reverse" if is_reversed else ""
        yield f"The rates of collisional ionization are those of {rates}{reverse}."


def _species(model: Model, per_cell: Mapping[str, str], works: Bibliography) -> Iterator[str]:
    if not model.species:
        yield "There is no thermal ionization."
        return
    items = []
    for choice in model.species:
        species = resolve(choice, model.chemistry)
        name = _NAMES.get(choice, species.name) if isinstance(choice, str) else species.name
        amounts = _amounts(model, species, per_cell.get(species.name), choice in _ESTIMATED_BINDING)
        items.append("H" if choice == "H" else f"{name} ({amounts})")
    per_nucleus = "" if items == ["H"] else ", with abundances per hydrogen nucleus,"
    yield f"The thermally ionized species{per_nucleus} {'are' if len(items) > 1 else 'is'} {listed(items)}."
    yield from _thermal_rates(model, works)
    chemistry = chemistry_of(model)
    if "H" in model.species and chemistry.sentences.hydrogen:
        yield works.fill(chemistry.sentences.hydrogen)
    if chemistry.processes.condensation and any(one.solid_abundance for one in trace_species(model)):
        area = number(LARGE_SOLIDS_AREA)
        yield f"Atoms also condense on large, uncharged solids, with {area} cm² per hydrogen nucleus."
    yield from (_constants(model, choice) for choice in model.species if isinstance(choice, Species))


def _sizes(grains: Grains, has_own_bins: bool, works: Bibliography) -> str:
    radii, law = grains.radii.d, law_of(grains)
    if len(radii) == 1:
        return f"of radius {size(radii[0])}"
    if law:
        span = f"from {size(law['a_min'][0])} to {size(law['a_max'][0])}"
        bins = f"{len(radii)} logarithmic bins"
        if has_own_bins:
            return f"in {bins} of radius {span}"
        mrn = law_of(Grains.power_law()) or {}
        is_mrn = law["slope"] == mrn["slope"] and all(
            math.isclose(law[end][0], mrn[end][0], rel_tol=1e-3) for end in ("a_min", "a_max")
        )
        cited = f" ({works.plain('Mathis et al. 1977')})" if is_mrn else ""
        return f"with dn/da ∝ a^({number(law['slope'])}) {span}{cited}, in {bins}"
    if len(radii) > _MOST_LISTED:
        shares = "" if has_own_bins else " [say how their mass is distributed]"
        return f"of {len(radii)} radii from {size(radii.min())} to {size(radii.max())}{shares}"
    shares = listed(number(float(f"{share:.3g}")) for share in grains.mass_fractions)
    return f"of radii {listed(map(size, radii))}" + (
        "" if has_own_bins else f", with mass fractions {shares}"
    )


def _grains(model: Model, amount: str, has_own_bins: bool, works: Bibliography) -> Iterator[str]:
    grains = model.grains
    ice = f", and an ice mantle adds {size(grains.mantle.d)} to their radii" if grains.mantle.d else ""
    yield f"Grains are spheres {_sizes(grains, has_own_bins, works)}."
    yield f"Their material density is {number(grains.bulk_density, 'g/cm**3')}{ice}."
    yield amount
    first, last = EVAPORATION_STAGES[0][0], EVAPORATION_STAGES[-1][1]
    yield (
        f"The dust evaporates between {first:g} and {last:g} K (after {works.plain('Lenzuni et al. 1995')})."
        if model.evaporation
        else "The dust does not evaporate."
    )


def model_sentences(
    model: Model,
    works: Bibliography,
    has_dust: bool,
    abundances: Mapping[str, str],
    dust_to_gas: str | None,
    dust_bins: str | None,
) -> Iterator[str]:
    """The last three arguments say in words what replaces the model's values in each cell."""
    yield from _balance(model, has_dust, works)
    yield from _species(model, abundances, works)
    if has_dust and dust_bins:
        yield from _grains(model, f"The dust density of each size is {dust_bins}.", True, works)
    elif has_dust:
        ratio = dust_to_gas or number(model.dust_to_gas)
        yield from _grains(model, f"The dust-to-gas mass ratio is {ratio}.", False, works)
    else:
        yield "There is no dust."


def resistivity_sentences(model: Model, works: Bibliography) -> Iterator[str]:
    return map(works.fill, chemistry_of(model).sentences.resistivities)
