"""`add_columns`: each cell's columns along the axes and to a star."""

from collections.abc import Callable
from typing import Any

from yt_thermion.arrays import Floats
from yt_thermion.codes import code_of
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import keyword
from yt_thermion.fields.assumptions import warn_of_assumptions
from yt_thermion.fields.cells import Cells, Setup
from yt_thermion.fields.checks import check_target, fields_read, template_of
from yt_thermion.fields.registration import check_not_circular, free_fields, register, unchanged_on_failure
from yt_thermion.fields.table import Field
from yt_thermion.inputs.columns import Columns, columns_of
from yt_thermion.inputs.density import find_density, is_razor_thin
from yt_thermion.inputs.directions import column_directions
from yt_thermion.inputs.star import find_star, warn_of_lines_off_a_slice
from yt_thermion.mesh.frame import Edge

_FAMILY = "columns"


def add_columns(
    ds: Any, star: Any = None, density: Any = None, ftype: str = "gas", suffix: str = ""
) -> list[FieldKey]:
    r"""Add each cell's gas columns to a yt dataset, as fields in g/cm².

    .. math:: \Sigma = \int \rho\, dl

    Here :math:`\rho` is the mass density, and the path :math:`l` starts at the cell's centre.

    - ``column_<X>_plus`` and ``column_<X>_minus`` run along the coordinate X to the domain's edge. They exist
      for each axis that has more than one cell, apart from the azimuth.
    - ``column_to_star`` runs straight to the star.

    No column is mirrored at a plane of symmetry. Each reads the whole domain at its first use, and again if
    the density is redefined or a field parameter that it reads has changed. `add_fields` is not needed.

    Parameters
    ----------
    ds : yt dataset
        A mesh, or SPH particles.
    star : optional
        A position in the dataset's coordinates, in any form that yt takes for a centre. It may lie outside
        the domain. Bare numbers are in yt's code units. By default it is the star that the run's files
        name, the heaviest sink, or the origin of curved coordinates. Without one there is no
        ``column_to_star``.
    density, ftype, suffix : optional
        As in `add_fields`.

    Returns
    -------
    list of tuple
        The ``(ftype, name)`` of each field that was added.

    Raises
    ------
    ValueError
        If the run is a 2-D (R, φ) disk and no `density` is given, or if no axis has more than one cell.

    Warns
    -----
    AssumptionWarning
        If a unit is assumed, or if the dataset already has a field of one of these names, which is kept.

    See Also
    --------
    Irradiation, cosmic_ray_rate

    Examples
    --------
    >>> from yt_thermion import load_sample
    >>> ds = load_sample(0)
    >>> add_columns(ds, star="max")[-2:]
    [('gas', 'column_z_minus'), ('gas', 'column_to_star')]
    """
    check_target(ds, ftype, suffix)
    with unchanged_on_failure(ds):
        code = code_of(ds, ftype)
        if density is None and is_razor_thin(ds):
            raise ValueError(
                f"{ds} is a 2-D (R, φ) run, which mostly stores a surface density. Pass a volume density as "
                f"{keyword('density')}, such as Σ/(√(2π) H), or {keyword('density', (ftype, 'density'))} if "
                "that is one."
            )
        rho = find_density(code, density, False)
        reading = Setup(code, None, None, template_of(ds, ftype, rho), {"density": rho})
        check_not_circular(ds, ftype, suffix, fields_read(ds, reading), _FAMILY)
        columns = columns_of(code, rho, density is None, "add_columns")
        frame = columns().frame

        def field(name: str, subscript: str, column: Callable[[Columns], Floats]) -> Field:
            def value(cells: Cells, data: Any) -> Floats:
                gas = columns(data)
                return gas.sample(data, ftype, column(gas).take, cells.shape)

            return Field(
                f"column_{name}", rf"\Sigma_{{{subscript}}}", value, "g/cm**2", skipped_if_taken=True
            )

        def along(way: Edge) -> Field:
            axis, word, sign = frame[way.axis], *(("plus", "+") if way.sign > 0 else ("minus", "-"))
            return field(
                f"{axis.name}_{word}", sign + "\\" * axis.is_angle + axis.name, lambda gas: gas.along(way)
            )

        fields = [along(way) for way in column_directions(frame)]
        if not fields:
            raise ValueError(
                f"{ds} has one cell along each axis that could give a column. Use the whole output."
            )
        if found := find_star(code, frame, star):
            warn_of_lines_off_a_slice(code, frame, found)
            fields.append(field("to_star", r"\mathrm{star}", lambda gas: gas.to_star(found.place)))
        warn_of_assumptions(code, [rho], "length")
        code.check("place")
        code.check_domain()
        free = free_fields(ds, ftype, fields, suffix)
        return register(ds, ftype, suffix, free, reading._replace(sources={}), family=_FAMILY)
