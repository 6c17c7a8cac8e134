"""The column of the SPH kernels that lie wholly between each particle and the source, at a fixed cost each.

Particles are swept in order of depth, which is the distance from a star or from a plane beyond them all. Once
the sweep has passed a kernel, it is projected onto a map of the column, and each particle reads that map at
its own line of sight. The map has a level for each octave of kernel sizes, in tiles that exist only where a
kernel was drawn. Around a star, it covers the six faces of a cube.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import (
    WIDTH,
    anywhere,
    at_least,
    at_most,
    equation,
    load,
    sqrt,
    store,
    subroutine,
    where,
)
from yt_thermion.engine.threads import progress
from yt_thermion.mesh.particles import MASS, SUPPORT
from yt_thermion.mesh.spline import along_chord, beyond
from yt_thermion.mesh.tree import EMPTY, with_room

_BLOCK = 2**16  # particles, between which Ctrl-C is seen
_PIXELS = 4  # at least, across a kernel's support radius
_WIDEST_ANGLE = 1 / 16  # radians, of a pixel seen from the star
_SIDE = math.isqrt(WIDTH)  # points along a tile, which shares its edges with its neighbours
_STEPS = _SIDE - 1
TO_A_STAR = -1  # the value of `axis` for columns to a star


class _Kernels(NamedTuple):
    table: Floats
    origin: Floats
    axis: int
    depths: Floats
    exits: Floats  # the depth of each kernel's far side
    by_depth: Any
    by_exit: Any
    levels: Integers  # log₂ of the size of each kernel's pixels
    distinct_levels: Integers


class _Map(NamedTuple):
    heads: Integers  # a hash table, which holds the latest tile with each hash
    keys: Any  # each tile's layer (a level of a face), its two coordinates, and the next tile with its hash
    values: Floats
    points: Floats  # the two coordinates of a tile's points, in pixels
    done: Any  # the counts of particles read, of kernels drawn × 6 faces, and of tiles


@equation
def _hash(image: _Map, layer: int, u: int, v: int) -> int:
    mixed = layer * 0x5851F42D4C957F2D + u * 0x2545F4914F6CDD1D + v * 0x27BB2EE687B0B0FD
    return (mixed >> 32) & (len(image.heads) - 1)


@equation
def _tile(image: _Map, layer: int, u: int, v: int) -> int:
    tile, keys = image.heads[_hash(image, layer, u, v)], image.keys
    while tile != EMPTY and (keys[tile, 0] != layer or keys[tile, 1] != u or keys[tile, 2] != v):
        tile = keys[tile, 3]
    return int(tile)


@equation
def _tile_or_new(image: _Map, layer: int, u: int, v: int) -> int:
    tile = _tile(image, layer, u, v)
    if tile == EMPTY:
        tile, head, keys = image.done[2], _hash(image, layer, u, v), image.keys
        keys[tile, 0], keys[tile, 1], keys[tile, 2], keys[tile, 3] = layer, u, v, image.heads[head]
        image.heads[head], image.done[2] = tile, tile + 1
        for point in range(WIDTH):
            image.values[tile, point] = 0
    return tile


@equation
def _seen_from(kernels: _Kernels, row: int, face: int) -> tuple[float, float, float]:
    """A particle's two coordinates across a face of the cube, and its coordinate along the face's normal."""
    u, v, w = (face + 1) % 3, (face + 2) % 3, face % 3
    table, origin = kernels.table, kernels.origin
    outward = (table[row, w] - origin[w]) * (1 if face < 3 else -1)
    return table[row, u] - origin[u], table[row, v] - origin[v], outward


@equation
def _extent(across: float, out: float, radius: float, is_flat: bool) -> tuple[float, float]:
    """Bounds on a kernel's extent along one coordinate of a face."""
    low, high = across - radius, across + radius
    if is_flat:
        return low, high
    near, far = max(out - radius, 1e-300), out + radius
    return max(low / (far if low > 0 else near), -1.0), min(high / (near if high > 0 else far), 1.0)


@subroutine
def _draw(kernels: _Kernels, image: _Map, row: int, face: int) -> int:
    """Project a kernel onto a face. Returns 0, or the number of tiles for which room must first be made."""
    a, b, c = _seen_from(kernels, row, face)
    radius, is_flat = kernels.table[row, SUPPORT], kernels.axis != TO_A_STAR
    if (face != kernels.axis) if is_flat else (c + 1.5 * radius <= max(abs(a), abs(b)) or c + radius <= 0):
        return 0
    level, per_radius = kernels.levels[row], 1 / radius
    pixel, layer = math.ldexp(1.0, level), 6 * level + face
    (left, right), (bottom, top) = _extent(a, c, radius, is_flat), _extent(b, c, radius, is_flat)
    if left > right or bottom > top:
        return 0
    us = range(math.floor(left / (_STEPS * pixel)), math.floor(right / (_STEPS * pixel)) + 1)
    vs = range(math.floor(bottom / (_STEPS * pixel)), math.floor(top / (_STEPS * pixel)) + 1)
    if image.done[2] + len(us) * len(vs) > len(image.keys):
        return int(image.done[2] + len(us) * len(vs))
    a, b, c, weight = a * per_radius, b * per_radius, c * per_radius, kernels.table[row, MASS] * per_radius**2
    for u in us:
        x = (load(image.points, 0, 0) + _STEPS * u) * pixel
        for v in vs:
            y = (load(image.points, 1, 0) + _STEPS * v) * pixel
            if is_flat:
                dx, dy = x * per_radius - a, y * per_radius - b
                impact2, along = dx * dx + dy * dy, dx * 0 + 2
            else:
                per_length, dx, dy, dz = 1 / (x * x + y * y + 1), x * c - a, y * c - b, x * b - y * a
                impact2 = (dx * dx + dy * dy + dz * dz) * per_length
                along = (x * a + y * b + c) * sqrt(per_length)
            if anywhere(impact2 < 1):
                squared = at_least(at_most(1 - impact2, 1.0), 0.0)
                column, tile = beyond(squared, along_chord(squared), -along), _tile_or_new(image, layer, u, v)
                added = where(column > 0, weight * column, 0.0)
                store(image.values, tile, 0, load(image.values, tile, 0) + added)
    return 0


@subroutine
def _read(kernels: _Kernels, image: _Map, row: int) -> float:
    face = kernels.axis
    if face == TO_A_STAR:
        x, y, z = _seen_from(kernels, row, 2)
        face, out = (0, x) if abs(x) >= max(abs(y), abs(z)) else (1, y) if abs(y) >= abs(z) else (2, z)
        face += 3 * (out < 0)
    a, b, c = _seen_from(kernels, row, face)
    if kernels.axis == TO_A_STAR:
        a, b = a / c, b / c
    total = 0.0
    for level in kernels.distinct_levels:
        x, y = math.ldexp(a, -level) / _STEPS, math.ldexp(b, -level) / _STEPS
        tile = _tile(image, 6 * level + face, math.floor(x), math.floor(y))
        if tile != EMPTY:
            x, y = (x - math.floor(x)) * _STEPS, (y - math.floor(y)) * _STEPS
            i, j = min(int(x), _STEPS - 1), min(int(y), _STEPS - 1)
            for di, of_x in ((0, i + 1 - x), (1, x - i)):
                for dj, of_y in ((0, j + 1 - y), (1, y - j)):
                    total += of_x * of_y * image.values[tile, (i + di) * _SIDE + j + dj]
    return total


def _sweep(kernels: _Kernels, image: _Map, columns: Floats, until: int) -> int:
    """Resume the sweep from where it stopped. Returns as `_draw` does."""
    done = image.done
    while done[0] < until:
        row = kernels.by_depth[done[0]]
        while (
            done[1] < 6 * len(columns) and kernels.exits[kernels.by_exit[done[1] // 6]] <= kernels.depths[row]
        ):
            needed = _draw(kernels, image, kernels.by_exit[done[1] // 6], done[1] % 6)
            if needed:
                return needed
            done[1] += 1
        columns[row] = _read(kernels, image, row) if done[2] else 0.0
        done[0] += 1
    return 0


_run_sweep = Kernel(_sweep, "the columns through distant particles")


def passed_kernels(table: Floats, origin: Floats, axis: int, depths: Floats, exits: Floats) -> Floats:
    """For each row of `table`, the column of the kernels whose far side is no deeper than that particle."""
    pixels = table[:, SUPPORT] / _PIXELS
    if axis == TO_A_STAR:
        pixels = pixels / np.maximum(depths, pixels / _WIDEST_ANGLE)
    levels = (np.frexp(pixels)[1] - 1).astype(np.int32)
    kernels = _Kernels(
        table, origin, axis, depths, exits, np.argsort(depths), np.argsort(exits), levels, np.unique(levels)
    )
    heads = np.full(2 ** len(table).bit_length(), EMPTY, np.int32)
    points = np.indices((_SIDE, _SIDE), float).reshape(2, -1)
    image = _Map(heads, np.empty((0, 4), np.int64), np.empty((0, WIDTH)), points, np.zeros(3, np.int64))
    columns = np.empty(len(table))
    with progress(len(table), "yt-thermion: columns") as advance:
        for start in range(0, len(table), _BLOCK):
            until = min(start + _BLOCK, len(table))
            while needed := _run_sweep(kernels, image, columns, until):
                keys, values = with_room(image.keys, needed), with_room(image.values, needed)
                image = image._replace(keys=keys, values=values)
            advance(until - start)
    return columns
