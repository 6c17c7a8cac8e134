"""`methods`: a call of `add_fields` as a paragraph for a paper."""

from collections.abc import Iterator
from typing import Any

from yt_thermion.codes.common.terms import Source
from yt_thermion.fields.add_diagnostics import Diagnosed, diagnosed_with
from yt_thermion.fields.add_uncertainty import ensemble_of
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.registration import setup_of
from yt_thermion.inputs.frame import is_particles
from yt_thermion.model import Model, model_or_default
from yt_thermion.model.irradiation import POTASSIUM_40
from yt_thermion.report.chemistry import model_sentences, resistivity_sentences
from yt_thermion.report.describe import defaults_of
from yt_thermion.report.ensemble import ensemble_sentences
from yt_thermion.report.gas import gas_sentences, in_words, phrase
from yt_thermion.report.irradiation import rate_sentences, ultraviolet_sentences
from yt_thermion.report.orbits import orbit_sentences
from yt_thermion.report.prose import listed, number
from yt_thermion.report.references import Bibliography
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.version import __version__

_WITH_THEIR_OWN_SENTENCES = ("density", "temperature", "magnetic_field", "ionization_rate", "dust_to_gas")


def _opening(setup: Setup, works: Bibliography) -> str:
    import yt

    etas = "Ohmic, Hall and ambipolar resistivities" if setup.has_field else "Ohmic resistivity"
    element = "particle" if is_particles(setup.code) else "cell"
    title = setup.code.title
    run = f"{title} simulation" if title[:1].isupper() else "simulation"
    return (
        f"We post-processed the {run} with yt-thermion {__version__} and yt {yt.__version__} "
        f"({works.plain('Turk et al. 2011')}) to find the ionization and the {etas} of each {element}."
    )


def _rate(setup: Setup, model: Model, works: Bibliography) -> Iterator[str]:
    source = setup.sources.get("ionization_rate")
    if setup.irradiated:
        yield from rate_sentences(setup.irradiated, bool(setup.listed.get("photoionization")), works)
    elif source is None:
        rate = float(model.ionization_rate)
        yield (
            f"The ionization rate is uniform, at {number(rate, '1/s')} per hydrogen nucleus "
            f"({number(2 * rate, '1/s')} per H₂)."
        )
    elif source.provenance.kind == "law":
        yield (
            "The ionization rate per hydrogen nucleus is half of the cosmic-ray rate per H₂, which is "
            f"{phrase(source.provenance, works)}, plus {number(POTASSIUM_40, '1/s')} from ⁴⁰K."
        )
    else:
        yield f"The ionization rate per hydrogen nucleus is {in_words(source.provenance, works)}."


def _ultraviolet(setup: Setup, model: Model, works: Bibliography) -> Iterator[str]:
    if not (donors := setup.listed.get("photoionization")):
        return
    amounts = listed(number(model.donor_abundances[name]) for name in donors)
    yield (
        f"Ultraviolet light ionizes {listed(donors)} ({amounts} per hydrogen nucleus), whose ions are "
        f"lost at the rates of {works.cite('Millar et al. 2024')} and {works.cite('Gong et al. 2017')}."
    )
    if setup.irradiated:
        yield from ultraviolet_sentences(setup.irradiated, works)
        return
    rates = {name: in_words(source.provenance, works) for name, source in donors.items()}
    each = (
        set(rates.values()) if len(set(rates.values())) == 1 else (f"{x} for {n}" for n, x in rates.items())
    )
    yield f"The photoionization rate is {listed(each)}."


def _is_zero(source: Source) -> bool:
    return source.provenance.kind == "constant" and not source.provenance.value


def _model(setup: Setup, model: Model, works: Bibliography) -> Iterator[str]:
    ratio = setup.sources.get("dust_to_gas")
    dust = list(setup.listed.get("dust_densities", {}).values())
    bins = [in_words(source.provenance, works) for source in dust]
    amounts = dust or ([ratio] if ratio else [])
    return model_sentences(
        model,
        works,
        not all(map(_is_zero, amounts)) if amounts else bool(model.dust_to_gas),
        {
            name: in_words(source.provenance, works)
            for name, source in setup.listed.get("abundances", {}).items()
        },
        in_words(ratio.provenance, works) if ratio else None,
        (bins[0] if len(set(bins)) == 1 else f"in turn {listed(bins)}") if bins else None,
    )


def _other_inputs(setup: Setup, model: Model, works: Bibliography) -> Iterator[str]:
    for name, source in setup.sources.items():
        if name not in _WITH_THEIR_OWN_SENTENCES:
            yield f"The {INPUTS[name].noun} is {in_words(source.provenance, works)}."
    for one in defaults_of(model, setup.sources):
        yield f"The {one.noun} is {one.otherwise} (assumed)."


def _diagnostics(diagnosed: Diagnosed, works: Bibliography) -> Iterator[str]:
    yield f"The Elsasser numbers are v_A² t/|η|, where t is {phrase(diagnosed.timescale, works)}."
    yield from orbit_sentences(diagnosed, works)
    if diagnosed.resistivities:
        given = listed(in_words(one, works) for one in diagnosed.resistivities.values())
        yield (
            "They and the other diagnostics do not use the resistivities above. Their Ohmic, Hall and "
            f"ambipolar resistivities are in turn {given}."
        )


def methods(ds: Any, ftype: str = "gas", suffix: str = "") -> str:
    """Write a paragraph for a paper on what `add_fields` computes, with its references.

    No cell is solved, and none is read except to find which way a disk rotates.

    Parameters
    ----------
    ds, ftype, suffix
        As in `describe`.

    Returns
    -------
    str
        The version, the inputs and what was assumed about them, and the parts of the model that are in use;
        any ensemble; then the works that are cited. Words in [brackets] are for you to fill in, such as what
        a function of yours does.

    Raises
    ------
    ValueError
        If `add_fields` has not been called with this `ftype` and `suffix`.

    See Also
    --------
    describe

    Examples
    --------
    >>> from yt_thermion import add_fields, load_sample
    >>> ds = load_sample(0)
    >>> _ = add_fields(ds, temperature=10)
    >>> "The temperature is 10 K" in methods(ds)
    True
    """
    setup = setup_of(ds, ftype, suffix, "methods")
    model = model_or_default(setup.model)
    works = Bibliography()
    sentences = [
        _opening(setup, works),
        *gas_sentences(ds, setup, works),
        f"The density of hydrogen nuclei is ρ/({number(model.mass_per_hydrogen)} m_H).",
        *_model(setup, model, works),
        *_other_inputs(setup, model, works),
        *_rate(setup, model, works),
        *_ultraviolet(setup, model, works),
        *resistivity_sentences(model, works),
    ]
    if diagnosed := diagnosed_with(ds, ftype, suffix):
        sentences += _diagnostics(diagnosed, works)
    if solver := ensemble_of(ds, ftype, suffix):
        sentences += ensemble_sentences(solver, setup.irradiated is not None, works)
    sentences += [f"[Check: {message}]" for message in setup.code.unresolved.values()]
    return "\n".join([" ".join(sentences), "", "References", *works.references()])
