"""An ensemble, as lines for `describe` and as sentences for `methods`."""

from yt_thermion.model.unknowns import SIZES, UNKNOWNS, Range
from yt_thermion.physics.percentiles import EnsembleSolver
from yt_thermion.quantities import LENGTH
from yt_thermion.report.prose import listed, number, size
from yt_thermion.report.references import Bibliography
from yt_thermion.tables.outputs import PERCENTILES

_SOBOL = "Sobol' 1967"


def _span(name: str, ends: Range) -> str:
    kind = UNKNOWNS[name].kind
    unit = "" if kind.bare else kind.unit
    low, high = (size(end) if unit == LENGTH.unit else number(end, unit) for end in ends)
    return f"from {low} to {high}"


def _call(solver: EnsembleSolver) -> str:
    """The call that gives the same members, with every range written out."""
    arguments = [f"size={solver.ensemble.size}", f"seed={solver.ensemble.seed}"]
    for name, one in UNKNOWNS.items():
        ends = ", ".join(f"{end:.12g}" for end in solver.ranges.drawn.get(name, ()))
        value = f"({ends})" if one.kind.bare else f'([{ends}], "{one.kind.unit}")'
        arguments.append(f"{name}={value if ends else None}")
    return f"Ensemble({', '.join(arguments)})"


def ensemble_lines(solver: EnsembleSolver) -> list[str]:
    drawn, dropped = solver.ranges
    return [
        f"The uncertainty is over {solver.ensemble.size} members, with seed {solver.ensemble.seed}",
        *(
            f"    {name} {_span(name, ends)}, uniform{' in the log' * UNKNOWNS[name].is_log}"
            for name, ends in drawn.items()
        ),
        *(f"    the default range of {name} is dropped, since {reason}" for name, reason in dropped.items()),
    ]


def ensemble_sentences(solver: EnsembleSolver, has_columns: bool, works: Bibliography) -> list[str]:
    drawn = solver.ranges.drawn
    sentences = [
        f"To estimate the uncertainty, we solved again for each of {solver.ensemble.size} sets of inputs "
        f"from a scrambled Sobol' sequence ({works.plain(_SOBOL)})."
    ]
    for is_log, manner in ((True, "log-uniformly"), (False, "uniformly")):
        names = [name for name in drawn if UNKNOWNS[name].is_log == is_log]
        if names:
            spans = (f"{UNKNOWNS[name].noun} {_span(name, drawn[name])}" for name in names)
            sentences.append(f"We drew, {manner}, {listed(spans)}.")
    if drawn.keys() & set(SIZES):
        sentences.append("A change of the size distribution keeps the dust's mass and the number of bins.")
    if has_columns:
        sentences.append("The columns and the extinction are the same in every set.")
    percentiles = listed(f"{percent}th" for percent in PERCENTILES.values())
    return [
        *sentences,
        f"The ranges that we quote are the {percentiles} percentiles over the sets, and the confidence in "
        "the dominant effect is the share of them in which the same |η| is the largest.",
        f"In yt-thermion, the sets are those of {_call(solver)}.",
    ]
