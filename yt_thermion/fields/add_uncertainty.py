"""`add_uncertainty`: the percentiles over an ensemble, as yt's fields."""

from collections.abc import Iterator
from typing import Any

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import ArgumentValueError
from yt_thermion.fields.registration import details_of, free_fields, register, setup_of, unchanged_on_failure
from yt_thermion.fields.table import Field
from yt_thermion.model import Ensemble
from yt_thermion.model.ensemble import ensemble_or_default
from yt_thermion.physics.percentiles import EnsembleSolver
from yt_thermion.tables.outputs import OUTPUTS, PERCENTILES, UNCERTAIN, Output

CONFIDENCE = "dominant_confidence"


def _percentile(solver: EnsembleSolver, output: Output, row: int, level: str) -> Field:
    return Field(
        f"{output.name}_{level}",
        rf"{output.label}\ ({PERCENTILES[level]}\%)",
        lambda cells, data: cells.spread(solver).percentiles[output.name][row],
        output.unit,
        skipped_if_taken=True,
    )


def _fields(solver: EnsembleSolver, has_field: bool) -> Iterator[Field]:
    for output in (OUTPUTS[name] for name in UNCERTAIN):
        if has_field or not output.needs:
            yield from (_percentile(solver, output, row, level) for row, level in enumerate(PERCENTILES))
    if has_field:
        yield Field(
            CONFIDENCE,
            r"\mathrm{Confidence\ in\ the\ dominant\ effect}",
            lambda cells, data: cells.spread(solver).dominant_confidence,
            take_log=False,
            skipped_if_taken=True,
        )


def ensemble_of(ds: Any, ftype: str, suffix: str) -> EnsembleSolver | None:
    """None if we have added no percentiles to the dataset."""
    names = (f"{name}_{level}" for name in UNCERTAIN for level in PERCENTILES)
    return next(filter(None, (details_of(ds, ftype, name, suffix) for name in names)), None)


def add_uncertainty(
    ds: Any, ensemble: Ensemble | None = None, ftype: str = "gas", suffix: str = ""
) -> list[FieldKey]:
    """Add the range of the resistivities and the electron fraction over an ensemble to a yt dataset.

    - ``eta_ohm_<X>``, ``eta_hall_<X>``, ``eta_ad_<X>`` and ``electron_fraction_<X>`` are the 16th, 50th and
      84th percentiles over the members, where X is "low", "median" or "high". The Hall term keeps its sign.
    - ``dominant_confidence`` is the share of the members in which the largest resistivity is the same one as
      in the model itself.

    Call `add_fields` first. These fields take its inputs, and follow its new model if it is called again.
    Reading one solves the cells for every member, and that one pass serves them all. An irradiation's columns
    are the same for all members. Without a magnetic field, only the Ohmic term and the electrons are added.

    Parameters
    ----------
    ds : yt dataset
        One on which `add_fields` has been called.
    ensemble : Ensemble, optional
        The inputs to vary and their ranges; by default ``Ensemble()``. `describe` lists those that are used.
    ftype, suffix : str, optional
        Those of the call of `add_fields`.

    Returns
    -------
    list of tuple
        The ``(ftype, name)`` of each field that was added.

    Raises
    ------
    ValueError
        If `add_fields` has not been called, or if a range that you gave the ensemble does not apply.
    TypeError
        If `ensemble` is not an `Ensemble`.

    Warns
    -----
    AssumptionWarning
        If the dataset already has a field of one of these names, which is then kept.
    InvalidCellWarning
        Once, when a field is read and some cells cannot be solved for some member. Those give NaN.

    See Also
    --------
    uncertainty, methods

    Examples
    --------
    >>> from yt_thermion import add_fields, load_sample
    >>> ds = load_sample(0)
    >>> _ = add_fields(ds)
    >>> ("gas", "eta_ad_high") in add_uncertainty(ds)
    True
    """
    setup = setup_of(ds, ftype, suffix, "add_uncertainty")
    has_own_bins = "dust_densities" in setup.listed
    solver = EnsembleSolver(ensemble_or_default(ensemble), setup.model, has_own_bins)

    def add_again() -> None:
        try:
            add_uncertainty(ds, ensemble, ftype, suffix)
        except ArgumentValueError as error:
            advice = "Call add_uncertainty with that one first, or give this call of add_fields a suffix."
            raise ArgumentValueError(f"{error} {advice}", *error.keywords) from None

    with unchanged_on_failure(ds):
        advice = "Give add_fields and add_uncertainty the same suffix"
        fields = free_fields(ds, ftype, list(_fields(solver, setup.has_field)), suffix, advice)
        return register(ds, ftype, suffix, fields, setup, add_again, family="uncertainty", details=solver)
