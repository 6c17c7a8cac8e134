"""Warn if the gas is densest at an illuminated edge of the domain, which suggests a plane of symmetry."""

from collections.abc import Sequence

import numpy as np

from yt_thermion.errors import keyword
from yt_thermion.inputs.columns import Columns, MeshColumns, ParticleColumns
from yt_thermion.mesh.frame import Edge
from yt_thermion.mesh.particles import MASS, SUPPORT
from yt_thermion.model.mirrors import mirror_keyword

_LEAST_CONTRAST = 1.1  # the peak density over the mean along its line, below which the gas counts as uniform
_PEAKED = 3  # the peak density over the median, above which the gas counts as peaked
_ENOUGH = 2**16  # cells, to estimate a median


def _on_a_mesh(gas: MeshColumns, edges: Sequence[Edge], threads: int | None) -> list[Edge]:
    mesh, density = gas.cells
    peak = np.nanmax(density, initial=0)
    if not peak > _LEAST_CONTRAST * np.nanmin(density, initial=np.inf):
        return []
    # Noise decides which cell of a peak is the densest, so cells that are nearly as dense count too.
    is_peaked = peak > _PEAKED * np.median(np.nan_to_num(density[:: len(density) // _ENOUGH | 1]))
    densest = np.flatnonzero(density >= peak * (0.9 if is_peaked else 1 - 1e-6))
    centres, widths = mesh.boxes(densest)

    def is_touched(edge: Edge) -> bool:
        axis = gas.frame[edge.axis]
        is_last = np.abs(centres[:, edge.axis] - gas.frame.position_of(edge)) < 0.6 * widths[:, edge.axis]
        cells = densest[is_last]
        length = (axis.right - axis.left) * (centres[is_last, 0] if axis.is_angle else 1)
        whole = sum(gas.along(side, threads)[cells] for side in (edge, edge.opposite))
        return bool(np.any(density[cells] * length > _LEAST_CONTRAST * whole))

    return [edge for edge in edges if is_touched(edge)]


def _among_particles(gas: ParticleColumns, edges: Sequence[Edge]) -> list[Edge]:
    """Edges where the gas ends within the densest particle's kernel, but extends far the other way."""
    table = gas.tree.table
    density = np.nan_to_num(table[:, MASS] / table[:, SUPPORT] ** 3)
    if not len(table) or not density.max() > _PEAKED * np.median(density):
        return []
    densest = table[density.argmax()]
    positions, support = table[:, :3], densest[SUPPORT]

    def gap(edge: Edge) -> float:
        return float(np.max(edge.sign * (positions[:, edge.axis] - densest[edge.axis])))

    return [
        edge for edge in edges if gap(edge) < support and gap(edge.opposite) > 4 * max(support, gap(edge))
    ]


def _of_a_stratified_box(gas: MeshColumns, edge: Edge) -> bool:
    """Turbulence may put the densest cell off the midplane, so this takes the median of each layer."""
    mesh, density = gas.cells
    if gas.frame.position_of(edge) != 0 or gas.frame[edge.axis].is_angle:
        return False
    heights = np.abs(mesh.index.middles[mesh.index.rows[:, edge.axis]])
    low, high = (np.median(density[heights == height]) for height in (heights.min(), heights.max()))
    return bool(low > 10 * high and low > np.percentile(density, 80))


def warn_of_illuminated_edges(
    gas: Columns,
    illuminated: Sequence[Edge],
    mirrored: Sequence[Edge],
    is_shearing_box: bool,
    threads: int | None,
) -> None:
    frame = gas.frame
    edges = [edge for edge in illuminated if frame.names[edge.axis] != "r"]
    touched: list[Edge] = []
    if isinstance(gas, ParticleColumns):
        touched = _among_particles(gas, edges)
    elif isinstance(gas, MeshColumns) and edges:
        touched = _on_a_mesh(gas, edges, threads)
        if is_shearing_box and not touched:
            touched = [edge for edge in edges if _of_a_stratified_box(gas, edge)]
    if not touched:
        return
    names = [frame.name_of(edge) for edge in touched]
    # The keyword replaces the mirrors that were found, so it must name those too.
    new = [edge for edge in touched if edge.opposite not in touched]
    planes = [frame.name_of(edge) for edge in sorted([*new, *mirrored]) if new and edge.opposite not in new]
    found = map(frame.name_of, mirrored)
    advice = f"If it is a plane of symmetry, pass {mirror_keyword(*planes)}. " if planes else ""
    if is_shearing_box and planes:
        advice = (
            f"If it is the midplane, pass {keyword('star')} in that plane in place of the distance, or "
            f"{mirror_keyword(*planes)}. "
        )
    gas.code.warn(
        f"illuminated edges {names}",
        f"the gas is densest at the domain's edge {' and '.join(names)}, through which it is irradiated with "
        f"no shielding. {advice}To take the edge as open, pass {mirror_keyword(*found)}.",
    )
