"""`add_diagnostics`: finding the timescale, the widths and the curl."""

import math
from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary, ref

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term, check_fits, combined, field_term, source_of, tried
from yt_thermion.constants import GRAVITY
from yt_thermion.datasets.inspection import FieldKey, fake_data, is_field_key, kept_with, sph_type, warn_once
from yt_thermion.errors import InvalidCellWarning, hint, keyword
from yt_thermion.fields.assumptions import warn_of_assumptions
from yt_thermion.fields.cells import Cells, Setup
from yt_thermion.fields.diagnostics_table import Reader, Readers, diagnostic_fields
from yt_thermion.fields.registration import (
    check_not_circular,
    free_fields,
    register,
    setup_of,
    unchanged_on_failure,
)
from yt_thermion.inputs.curl import NeighbourReader, right_handed
from yt_thermion.inputs.frame import check_geometry, is_particles
from yt_thermion.inputs.given import given_source, given_term
from yt_thermion.inputs.magnetic import vector_behind
from yt_thermion.mesh.frame import AXES
from yt_thermion.physics.bad_cells import positive
from yt_thermion.provenance import Provenance, formula
from yt_thermion.quantities import CURL, LENGTH, TIME, is_value_with_unit


def _warning_of_nan(code: Code, values: Floats, name: str, needs: str) -> Floats:
    if np.isnan(values).any():
        warn_once(
            code.ds,
            f"invalid {name}",
            f"some cells have no valid {name} and give NaN. {needs}",
            InvalidCellWarning,
        )
    return values


def _finite_curl(code: Code, curl: Floats, needs: str) -> Floats:
    is_finite = np.isfinite(curl)
    return (
        curl if is_finite.all() else _warning_of_nan(code, np.where(is_finite, curl, np.nan), "curl", needs)
    )


def _in_chunk_shape(cells: Cells, values: Any, name: str) -> Floats:
    check_fits(values, cells.shape, name)
    return np.broadcast_to(values, cells.shape)


def _timescale(setup: Setup, given: Any) -> Source:
    if isinstance(given, str) and given == "free_fall":
        provenance = formula("the local free-fall time")
        return combined(
            lambda rho: np.sqrt(3 * math.pi / (32 * GRAVITY * rho)),
            setup.sources["density"],
            provenance=provenance,
        )
    source = given_source(setup.code, given, "timescale", TIME)
    value = source.evaluate(fake_data(setup.code.ds))
    if value.ndim == 0 and not value > 0:
        raise ValueError('timescale must be above 0, such as timescale=(1000, "yr").')
    return source


def note_timescale(ds: Any, ftype: str, suffix: str, provenance: Provenance) -> None:
    kept_with(ds, "timescales")[sph_type(ds, ftype), suffix] = provenance


def timescale_of(ds: Any, ftype: str, suffix: str) -> Provenance | None:
    """The timescale of the dataset's Elsasser numbers, or None if we have added none."""
    provenance = kept_with(ds, "timescales").get((sph_type(ds, ftype), suffix))
    return provenance if (ftype, f"elsasser_ad{suffix}") in ds.field_info else None


def _width_reader(code: Code) -> Reader | None:
    if not is_particles(code):
        mesh = NeighbourReader(code, None)
        return lambda cells, data: mesh.least_width(data, cells.shape)
    if not (field := code.stored("smoothing_length")):
        return None
    code.check("kernel_support")
    term = field_term(code.ds, field, "smoothing_length", LENGTH).times(
        code.length_correction() * code.kernel_support()
    )
    return lambda cells, data: term.read(data).converted()


def _curl_terms(code: Code, given: Any) -> list[Term] | None:
    if given is None:
        return code.curl()
    if not isinstance(given, Sequence) or is_field_key(given) or is_value_with_unit(given) or len(given) != 3:
        raise ValueError(
            f"curl must list three inputs, for the axes {', '.join(code.ds.coordinates.axis_order)}, such as "
            '[("gas", "curl_x"), ("gas", "curl_y"), ("gas", "curl_z")].'
        )
    return [given_term(code, one, "curl", CURL, signed=True) for one in given]


def _curl_reader(code: Code, terms: list[Term] | None, field: Source | None) -> Reader | None:
    needs = "The field must be finite in a cell and its neighbours."
    if terms:

        def stored(cells: Cells, data: Any) -> Floats:
            parts = [_in_chunk_shape(cells, term.read(data).converted(), "curl") for term in terms]
            return _finite_curl(code, np.array(right_handed(code.ds, parts)), "It must be finite.")

        return stored
    if field is None or is_particles(code):
        return None
    if code.is_slice():
        code.warn(
            "cut",
            "the file is a cut through the run, so the curl lacks the derivatives along "
            f"{' and '.join(code.cuts())}. Use the whole output, or pass curl=.",
        )
    mesh = NeighbourReader(code, field)
    known: WeakKeyDictionary[Cells, tuple[Any, Floats]] = WeakKeyDictionary()

    def computed(cells: Cells, data: Any) -> Floats:
        # Two chunks with the same values share one solve, but have different neighbours.
        if cells not in known or known[cells][0]() is not data.field_data:
            with np.errstate(all="ignore"):
                known[cells] = ref(data.field_data), _finite_curl(code, mesh.curl(data, cells.shape), needs)
        return known[cells][1]

    return computed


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
    ds: Any, timescale: Any = "free_fall", curl: Any = None, ftype: str = "gas", suffix: str = ""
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
        If there is no curl, so that the fields which need it are left out.
    InvalidCellWarning
        When a field is read, if some cells have no valid timescale or curl. Those give NaN.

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
    with unchanged_on_failure(ds):
        time, terms = _timescale(setup, timescale), _curl_terms(code, curl)
        field = vector_behind(code, setup.sources["magnetic_field"])
        probe = tried(ds, (*time.terms, *(terms or ())))

        def read_time(cells: Cells, data: Any) -> Floats:
            seconds = positive(_in_chunk_shape(cells, time.evaluate(data), "timescale"))
            return (
                seconds
                if isinstance(timescale, str)
                else _warning_of_nan(code, seconds, "timescale", "It must be positive and finite.")
            )

        read = Readers(
            read_time,
            _width_reader(code),
            _curl_reader(code, terms, field),
            (lambda cells, data: right_handed(ds, field.components(data))) if field else None,
        )
        axes = {axis: AXES[str(ds.geometry)].index(axis) for axis in ds.coordinates.axis_order}
        advice = "Give add_fields and add_diagnostics the same suffix"
        fields = free_fields(ds, ftype, diagnostic_fields(read, axes), suffix, advice)
        names = [one.name + suffix for one in fields]
        check_not_circular(ds, ftype, suffix, [key for key in probe if key[1] in names])
        _warn_of_missing_fields(code, read)
        warn_of_assumptions(code, [time, *map(source_of, terms or ())], "length")
        note_timescale(ds, ftype, suffix, time.provenance)
        return register(
            ds,
            ftype,
            suffix,
            fields,
            setup,
            add_again=lambda: add_diagnostics(ds, timescale, curl, ftype, suffix),
        )
