"""Optional inputs that a run stores, such as its dust's temperature. They are used only on request."""

from collections.abc import Container, Iterable

from yt_thermion.chemistry import chemistry_of
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source
from yt_thermion.errors import keyword
from yt_thermion.model import Model
from yt_thermion.tables.inputs import INPUTS, STORED


def stored_source(code: Code, name: str) -> Source:
    if source := code.optional_inputs().get(name):
        return source
    raise ValueError(
        f"{keyword(name, STORED)} finds no {INPUTS[name].noun} in {code.ds}. Pass the field or a value."
    )


def unused_inputs(code: Code, model: Model, given: Container[str]) -> Iterable[str]:
    """A sentence, without its full stop, on each input that the run stores and the model could take."""
    for name, source in code.optional_inputs().items():
        if name not in given and chemistry_of(model).takes(model, name):
            fields = " and ".join(str(term.field) for term in source.terms)
            yield f"The run's {INPUTS[name].noun}, from {fields}, is used only with {keyword(name, STORED)}"
