"""`add_diagnostics`: from the user's keywords to the fields that follow from η."""

from typing import Any, NamedTuple

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, source_of, tried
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
from yt_thermion.fields.orbits import GROWTH_RATE, orbit_fields, orbital_time, orbits_for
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
from yt_thermion.inputs.frame import check_geometry
from yt_thermion.inputs.magnetic import vector_behind
from yt_thermion.inputs.orbits import Orbits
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
    orbits: Orbits | None  # if the timescale is theirs
    has_growth_rate: bool


class Request(NamedTuple):
    """The arguments of `add_diagnostics`."""

    timescale: Any
    orbit: dict[str, Any]  # the keywords that go with the timescale "orbit"
    curl: Any = None
    resistivities: Any = None
    carriers: bool = False
    vectors: bool = False
    currents: bool = True  # the command may do without them, and then gets no warning of missing fields


class _Unnamed(str):
    """The default timescale, which equals its name but shows that the user named none."""


_FREE_FALL = _Unnamed("free_fall")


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


def _components() -> str:
    return "the magnetic field's components, where only its strength is known. " + hint(
        'Give add_fields all three, as in magnetic_field=[0, 0, (1, "mG")].',
        'Pass all three, as in --magnetic-field "0,0,1 mG".',
    )


def lack_of_growth_rate() -> str:
    criterion = "Without it, gas counts as active where elsasser_ohm and elsasser_ad are above 1."
    return f"{GROWTH_RATE} is left out. It needs {_components()} {criterion}"


def _warn_of_missing_fields(code: Code, read: Readers, is_a_disk: bool) -> None:
    components = _components()
    if is_a_disk and not read.field:
        code.notify("growth rate", lack_of_growth_rate())
    if not read.curl:
        stored = "a stored curl, which these particles lack." + hint(" Pass curl=.", "")
        lack = stored if read.field else components
        code.notify("curl", f"the currents, heating rates and drift speeds are left out. They need {lack}")
    elif not read.field:
        code.notify(
            "curl", f"ambipolar_heating and ambipolar_drift_speed are left out. They need {components}"
        )
    if not read.width:
        code.notify("width", "diffusion_time is left out, as these particles have no smoothing_length.")


def _timescale(setup: Setup, request: Request) -> tuple[Source, Orbits | None]:
    if isinstance(request.timescale, str) and request.timescale == "orbit":
        orbits = orbits_for(setup, request.orbit)
        return orbital_time(setup, orbits), orbits
    if given := [name for name, value in request.orbit.items() if value is not None]:
        raise ValueError(f'{given[0]} is for timescale="orbit". Pass that too, or leave {given[0]} out.')
    if setup.disk and isinstance(request.timescale, _Unnamed):
        setup.code.notify(
            "timescale",
            "the Elsasser numbers take the free-fall time, where disk papers take 1/Ω, which is usually "
            'shorter. Pass timescale="orbit", or timescale="free_fall" to keep it.',
        )
    return timescale_source(setup, request.timescale), None


def add_requested(ds: Any, ftype: str, suffix: str, request: Request) -> list[FieldKey]:
    setup = setup_of(ds, ftype, suffix, "add_diagnostics")
    if not setup.has_field:
        raise ValueError(
            "add_diagnostics needs a magnetic field, and none was found. "
            f"Pass {keyword('magnetic_field')} to add_fields."
        )
    code = setup.code
    check_geometry(code, "add_diagnostics")
    with unchanged_on_failure(ds):
        (time, orbits), terms = _timescale(setup, request), curl_terms(code, request.curl)
        field = vector_behind(code, setup.sources["magnetic_field"])
        etas = eta_terms(code, request.resistivities)
        given = [*(terms or ()), *etas.values()]
        probe = tried(ds, (*time.terms, *given))
        read = Readers(
            time_reader(code, time, is_users=not isinstance(request.timescale, str)),
            eta_reader(code, etas),
            width_reader(code) if request.currents else None,
            curl_reader(code, terms, field) if request.currents else None,
            (lambda cells, data: right_handed(ds, field.components(data))) if field else None,
        )
        axes = {axis: AXES[str(ds.geometry)].index(axis) for axis in ds.coordinates.axis_order}
        wanted = diagnostic_fields(read, axes)
        wanted += orbit_fields(orbits, read) if orbits else []
        wanted += _carrier_fields(setup, bool(etas)) if request.carriers else []
        wanted += _vector_fields(code, read, axes, bool(etas)) if request.vectors else []
        advice = "Give add_fields and add_diagnostics the same suffix"
        fields = free_fields(ds, ftype, wanted, suffix, advice)
        check_not_circular(ds, ftype, suffix, probe, DIAGNOSTICS)
        if request.currents:
            _warn_of_missing_fields(code, read, orbits is not None)
        warn_of_assumptions(code, [time, *map(source_of, given)], "length")

        def add_again() -> None:
            if setup_of(ds, ftype, suffix, "add_diagnostics").has_field:
                add_requested(ds, ftype, suffix, request)

        own_etas = {name: term.provenance for name, term in etas.items()}
        has_growth_rate = any(one.name == GROWTH_RATE for one in fields)
        details = Diagnosed(time.provenance, own_etas, orbits, has_growth_rate)
        return register(ds, ftype, suffix, fields, setup, add_again, family=DIAGNOSTICS, details=details)


def add_diagnostics(
    ds: Any,
    timescale: Any = _FREE_FALL,
    curl: Any = None,
    ftype: str = "gas",
    suffix: str = "",
    *,
    carriers: bool = False,
    vectors: bool = False,
    resistivities: Any = None,
    star_mass: Any = None,
    star: Any = None,
    axis: str | None = None,
    distance: Any = None,
    rotation: int | None = None,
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

    ``timescale="orbit"`` adds the fields of a disk, which `disk_profile` then sums up ring by ring:

    - ``orbital_frequency`` is :math:`\Omega = (GM/R^3)^{1/2}`, at the cylindrical radius :math:`R`.
    - ``mri_growth_rate`` is the growth rate over :math:`\Omega` of the fastest axisymmetric mode with a
      vertical wave number :math:`k \geq \Omega/c_s`, or 0 if none grows. It covers the magnetorotational
      instability and the Hall and ambipolar shear instabilities, and leaves out stratification and oblique
      modes. It needs the magnetic field's components.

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
    timescale : input, "free_fall" or "orbit", default "free_fall"
        The :math:`t` of the Elsasser numbers, in any input form of `add_fields`. "free_fall" is
        :math:`(3\pi/32 G \rho)^{1/2}`, and "orbit" is :math:`1/\Omega`.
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
    star_mass : quantity, optional
        For "orbit", the star's mass. By default :math:`\Omega^2` is summed over the point masses in the
        run's files.
    star, axis, distance : optional
        For "orbit", as in `Irradiation`. By default they are those of the disk's irradiation, or else the
        star in the run's files and the axis "z".
    rotation : {1, -1}, optional
        For "orbit", whether the angular momentum points along `axis` or against it. By default it is that of
        the gas, or 1 if there are no velocities. `describe` says which.

    Returns
    -------
    list of tuple
        The ``(ftype, name)`` of each field that was added.

    Raises
    ------
    ValueError
        If `add_fields` has not been called or found no magnetic field, if an input has the wrong unit, or if
        "orbit" lacks the star's mass or position.

    Warns
    -----
    AssumptionWarning
        If fields are left out: those that need a curl where there is none, or the carriers where
        `resistivities` is given, or those of `carriers` and `vectors` whose names the dataset has. Also if
        a disk is irradiated and no `timescale` is named, or if the gas is no disk about the star and axis.
    InvalidCellWarning
        When a field is read, if some cells have no valid timescale, curl or given η. Those give NaN.

    References
    ----------
    Marchand, Masson, Chabrier et al. 2016, A&A 592, A18, for the resistivities.

    Wardle & Salmeron 2012, MNRAS 422, 2737, for the growth rate in a vertical field.

    Examples
    --------
    >>> from yt_thermion import add_fields, load_sample
    >>> ds = load_sample(0)
    >>> _ = add_fields(ds)
    >>> ("gas", "ohmic_heating") in add_diagnostics(ds)
    True
    """
    orbit = {"star_mass": star_mass, "star": star, "axis": axis, "distance": distance, "rotation": rotation}
    switches = true_or_false(carriers, "carriers"), true_or_false(vectors, "vectors")
    return add_requested(ds, ftype, suffix, Request(timescale, orbit, curl, resistivities, *switches))
