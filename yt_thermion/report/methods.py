"""`methods`: a call of `add_fields` as a paragraph for a paper."""

from collections.abc import Iterator
from typing import Any

from yt_thermion.fields.add_diagnostics import timescale_of
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.registration import setup_of
from yt_thermion.inputs.frame import is_particles
from yt_thermion.model import Model
from yt_thermion.model.irradiation import POTASSIUM_40
from yt_thermion.physics.plumbing.arguments import model_or_default
from yt_thermion.report.chemistry import model_sentences, resistivity_sentences
from yt_thermion.report.gas import doubts, gas_sentences, in_words, retold
from yt_thermion.report.prose import listed, number
from yt_thermion.report.references import cited_in
from yt_thermion.report.sources import light_sentences, rate_sentences
from yt_thermion.version import __version__


def _opening(setup: Setup) -> str:
    import yt

    etas = "Ohmic, Hall and ambipolar resistivities" if setup.has_field else "Ohmic resistivity"
    element = "particle" if is_particles(setup.code) else "cell"
    title = setup.code.title
    run = f"{title} simulation" if title[:1].isupper() else "simulation"
    return (
        f"We post-processed the {run} with yt-thermion {__version__} and yt {yt.__version__} "
        f"(Turk et al. 2011) to find the ionization and the {etas} of each {element}."
    )


def _rate(ds: Any, setup: Setup, model: Model) -> Iterator[str]:
    source = setup.sources.get("ionization_rate")
    if setup.irradiated:
        yield from rate_sentences(setup.irradiated, bool(setup.light))
    elif source is None:
        rate = float(model.ionization_rate)
        yield (
            f"The ionization rate is uniform, at {number(rate, '1/s')} per hydrogen nucleus "
            f"({number(2 * rate, '1/s')} per H₂)."
        )
    elif "Jeans column" in source.story[0]:
        yield (
            "The ionization rate per hydrogen nucleus is half of the cosmic-ray rate per H₂ of "
            "Padovani et al. (2018), for their low spectrum behind the local Jeans column "
            f"(Nakano et al. 2002), plus {number(POTASSIUM_40, '1/s')} from ⁴⁰K."
        )
    else:
        yield f"The ionization rate per hydrogen nucleus is {in_words(ds, source)}."


def _light(ds: Any, setup: Setup, model: Model) -> Iterator[str]:
    if not setup.light:
        return
    amounts = listed(number(model.donor_abundances[name]) for name in setup.light)
    yield (
        f"Ultraviolet light ionizes {listed(setup.light)} ({amounts} per hydrogen nucleus), whose ions are "
        "lost at the rates of Millar et al. (2024) and Gong et al. (2017)."
    )
    if setup.irradiated:
        yield from light_sentences(setup.irradiated)
        return
    rates = {name: in_words(ds, source) for name, source in setup.light.items()}
    each = (
        set(rates.values()) if len(set(rates.values())) == 1 else (f"{x} for {n}" for n, x in rates.items())
    )
    yield f"The photoionization rate is {listed(each)}."


def _model(ds: Any, setup: Setup, model: Model) -> Iterator[str]:
    ratio = setup.sources.get("dust_to_gas")
    bins = [in_words(ds, source) for source in setup.dust_bins]
    return model_sentences(
        model,
        {name: in_words(ds, source) for name, source in setup.abundances.items()},
        in_words(ds, ratio) if ratio else None,
        (bins[0] if len(set(bins)) == 1 else f"in turn {listed(bins)}") if bins else None,
    )


def methods(ds: Any, ftype: str = "gas", suffix: str = "") -> str:
    """A paragraph for a paper on what `add_fields` computes, followed by the works that it cites.

    It gives the version, the inputs and what was assumed of them, and the parts of the model that are
    in use. Words in [brackets] are for you to settle, such as what a function of yours does. No cell
    is read. `ftype` and `suffix` are as in `describe`.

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
    sentences = [
        _opening(setup),
        *gas_sentences(ds, setup),
        f"The density of hydrogen nuclei is ρ/({number(model.mass_per_hydrogen)} m_H).",
        *_model(ds, setup, model),
        *_rate(ds, setup, model),
        *_light(ds, setup, model),
        *resistivity_sentences(model),
    ]
    if timescale := timescale_of(ds, ftype, suffix):
        sentences.append(f"The Elsasser numbers are v_A² t/|η|, where t is {retold(ds, timescale)}.")
    paragraph = " ".join(sentences)
    return "\n".join([" ".join([paragraph, *doubts(setup)]), "", "References", *cited_in(paragraph)])
