"""`add_diagnostics`: from the user's keywords to the fields that follow from η."""

from typing import Any, NamedTuple

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import source_of, tried
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import hint, keyword
from yt_thermion.fields.assumptions import warn_of_assumptions
from yt_thermion.fields.cells import Setup
from yt_thermion.fields.diagnostics_inputs import (
    curl_reader,
    curl_terms,
    eta_reader,
    eta_terms,
    time_reader,
    timescale_source,
    width_reader,
)
from yt_thermion.fields.diagnostics_table import Readers, diagnostic_fields
from yt_thermion.fields.drifts import vector_fields
from yt_thermion.fields.registration import (
    DIAGNOSTICS,
    check_not_circular,
    details_of,
    free_fields,
    register,
    setup_of,
    unchanged_on_failure,
)
from yt_thermion.fields.table import Field, fields_of_outputs
from yt_thermion.inputs.curl import right_handed
from yt_thermion.inputs.frame import check_geometry, is_particles
from yt_thermion.inputs.magnetic import vector_behind
from yt_thermion.mesh.frame import AXES
from yt_thermion.model import model_or_default
from yt_thermion.model.checks import true_or_false
from yt_thermion.provenance import Provenance

_NO_CARRIERS = (
    "since the given resistivities say nothing of the carriers. For ours, leave resistivities= out."
)


class Diagnosed(NamedTuple):
    """What a call of `add_diagnostics` decided."""

    timescale: Provenance
    resistivities: dict[str, Provenance]  # the user's by name; empty if ours are used


def diagnosed_with(ds: Any, ftype: str, suffix: str) -> Diagnosed | None:
    """None if we have added no Elsasser numbers to the dataset."""
    return details_of(ds, ftype, "elsasser_ad", suffix)  # type: ignore[no-any-return]


def _carrier_fields(setup: Setup, has_own_eta: bool) -> list[Field]:
    if has_own_eta:
        setup.code.notify("carriers", f"the fields of the carriers are left out, {_NO_CARRIERS}")
    return fields_of_outputs(
        model_or_default(setup.model),
        lambda output: output.added_by == "carriers" and not (has_own_eta and output.on_demand),
    )


def _vector_fields(code: Code, read: Readers, axes: dict[str, int], has_own_eta: bool) -> list[Field]:
    if not (read.curl and read.field):
        code.notify(
            "vectors",
            "the electric field and the drift velocities are left out. They need both the magnetic field's "
            "components and its curl, which on particles must be stored or passed as curl=.",
        )
        return []
    if has_own_eta:
        code.notify("ion drift", f"the ions' drift is left out, {_NO_CARRIERS}")
    return vector_fields(read.eta, read.curl, read.field, axes, with_ions=not has_own_eta)


def _warn_of_missing_fields(code: Code, read: Readers) -> None:
    components = "the magnetic field's components, where add_fields has only its strength"
    if not read.curl:
        lack = "a stored curl, which these particles lack" if is_particles(code) else components
        code.notify(
            "curl",
            f"the currents, heating rates and drift speeds are left out. They need {lack}."
            + hint(" Pass curl=.", ""),
        )
    elif not read.field:
        code.notify(
            "curl", f"ambipolar_heating and ambipolar_drift_speed are left out. They need {components}."
        )
    if not read.width:
        code.notify("width", "diffusion_time is left out, as these particles have no smoothing_length.")


def add_diagnostics(
    ds: Any,
    timescale: Any = "free_fall",
    curl: Any = None,
    ftype: str = "gas",
    suffix: str = "",
    *,
    carriers: bool = False,
    vectors: bool = False,
    resistivities: Any = None,
) -> list[FieldKey]:
    r"""Add Elsasser numbers, the diffusion time, currents, heating rates and drift speeds to a yt dataset.

    Below, :math:`\mathbf{C} = \nabla\times\mathbf{B}` in Gaussian cgs, :math:`v_A` is the Alfvén speed,
    :math:`t` the `timescale` and :math:`\Delta x` the cell's least width. :math:`\eta_O`, :math:`\eta_H` and
    :math:`\eta_A` are the Ohmic, Hall and ambipolar resistivities.

    - ``elsasser_ohm``, ``elsasser_hall`` and ``elsasser_ad`` are :math:`v_A^2 t/|\eta|`.
    - ``diffusion_time`` is :math:`\Delta x^2/\max(\eta_O + \eta_A, |\eta_H|)`.
    - ``current_density_<X>`` is :math:`c\,\mathbf{C}/4\pi`, where X is each axis or "magnitude".
    - ``ohmic_heating`` is :math:`\eta_O C^2/4\pi`.
    - ``ambipolar_heating`` is :math:`\eta_A |\mathbf{C}\times\mathbf{B}|^2/4\pi B^2`.
    - ``ambipolar_drift_speed`` is :math:`\eta_A |\mathbf{C}\times\mathbf{B}|/B^2`.
    - ``hall_drift_speed`` is :math:`|\eta_H|\, C/B`.

    `carriers` adds the fields that say which particles carry the current:

    - ``conductivity_ohm``, ``conductivity_hall`` and ``conductivity_pedersen`` are the totals of
      `Resistivities.conductivity`. ``conductivity_<X>_electrons``, ``conductivity_<X>_ions``,
      ``conductivity_<X>_negative_grains`` and ``conductivity_<X>_positive_grains`` are each group's part.
    - ``dominant_carrier`` is 0 to 3 for the group with the largest Pedersen conductivity, in that order.
    - ``<X>_grain_abundance`` is the "negative", "neutral" or "positive" grains per hydrogen nucleus, in the
      full chemistry.
    - ``ion_hall_parameter`` is the molecular ion's Hall parameter :math:`\beta`, and
      ``thermion_hydrogen_density`` the n_H that was used.

    `vectors` adds these, in the frame of the gas, where X is each axis or "magnitude". Here
    :math:`\mathbf{b} = \mathbf{B}/B`, and ∥ and ⊥ mark the parts along and across it.

    - ``nonideal_electric_field_<X>`` is :math:`\mathbf{E} = (\eta_O \mathbf{C} + \eta_H
      \mathbf{C}\times\mathbf{b} + \eta_A \mathbf{C}_\perp)/c`.
    - ``field_drift_velocity_<X>`` is :math:`c\,\mathbf{E}\times\mathbf{b}/B`.
    - ``ion_drift_velocity_<X>`` is :math:`c\beta\,[\mathbf{E}_\parallel + (\mathbf{E}_\perp + \beta\,
      \mathbf{E}\times\mathbf{b})/(1 + \beta^2)]/B`, with :math:`c^2/4\pi\sigma_O` for :math:`\eta_O`. In
      Cartesian coordinates X may also be "los", for the line of sight of a slice or a projection.

    Call `add_fields` first. These fields share its solve, and follow its new model if it is called again.

    Parameters
    ----------
    ds : yt dataset
        One on which `add_fields` has been called.
    timescale : input or "free_fall", default "free_fall"
        The :math:`t` of the Elsasser numbers, in any input form of `add_fields`, such as a function that
        gives 1/Ω. "free_fall" is :math:`(3\pi/32 G \rho)^{1/2}`.
    curl : list of three inputs, optional
        ∇×B along the dataset's axes, in G/cm. By default it is computed on grids and octrees, and on
        particles it is the stored one.
    ftype, suffix : str, optional
        Those of the call of `add_fields`.
    carriers, vectors : bool, default False
        Whether to add the fields above. They cost nothing until they are read.
    resistivities : list of three inputs, optional
        The Ohmic, Hall and ambipolar resistivities to use in place of ours, such as those that the run
        stored. A term that the run lacks is 0. The fields that need the carriers are then left out.

    Returns
    -------
    list of tuple
        The ``(ftype, name)`` of each field that was added.

    Raises
    ------
    ValueError
        If `add_fields` has not been called or found no magnetic field, or if an input has the wrong unit.

    Warns
    -----
    AssumptionWarning
        If fields are left out: those that need a curl where there is none, or the carriers where
        `resistivities` is given, or those of `carriers` and `vectors` whose names the dataset has.
    InvalidCellWarning
        When a field is read, if some cells have no valid timescale, curl or given η. Those give NaN.

    References
    ----------
    Marchand, Masson, Chabrier et al. 2016, A&A 592, A18, for the resistivities.

    Examples
    --------
    >>> from yt_thermion import add_fields, load_sample
    >>> ds = load_sample(0)
    >>> _ = add_fields(ds)
    >>> ("gas", "ohmic_heating") in add_diagnostics(ds)
    True
    """
    setup = setup_of(ds, ftype, suffix, "add_diagnostics")
    if not setup.has_field:
        raise ValueError(
            "add_diagnostics needs a magnetic field, and none was found. "
            f"Pass {keyword('magnetic_field')} to add_fields."
        )
    code = setup.code
    check_geometry(code, "add_diagnostics")
    switches = {"carriers": true_or_false(carriers, "carriers"), "vectors": true_or_false(vectors, "vectors")}
    with unchanged_on_failure(ds):
        time, terms = timescale_source(setup, timescale), curl_terms(code, curl)
        field, etas = vector_behind(code, setup.sources["magnetic_field"]), eta_terms(code, resistivities)
        given = [*(terms or ()), *etas.values()]
        probe = tried(ds, (*time.terms, *given))
        read = Readers(
            time_reader(code, time, is_users=not isinstance(timescale, str)),
            eta_reader(code, etas),
            width_reader(code),
            curl_reader(code, terms, field),
            (lambda cells, data: right_handed(ds, field.components(data))) if field else None,
        )
        axes = {axis: AXES[str(ds.geometry)].index(axis) for axis in ds.coordinates.axis_order}
        wanted = diagnostic_fields(read, axes)
        wanted += _carrier_fields(setup, bool(etas)) if carriers else []
        wanted += _vector_fields(code, read, axes, bool(etas)) if vectors else []
        advice = "Give add_fields and add_diagnostics the same suffix"
        fields = free_fields(ds, ftype, wanted, suffix, advice)
        check_not_circular(ds, ftype, suffix, probe, DIAGNOSTICS)
        _warn_of_missing_fields(code, read)
        warn_of_assumptions(code, [time, *map(source_of, given)], "length")

        def add_again() -> None:
            if setup_of(ds, ftype, suffix, "add_diagnostics").has_field:
                add_diagnostics(ds, timescale, curl, ftype, suffix, **switches, resistivities=resistivities)

        details = Diagnosed(time.provenance, {name: term.provenance for name, term in etas.items()})
        return register(ds, ftype, suffix, fields, setup, add_again, family=DIAGNOSTICS, details=details)
