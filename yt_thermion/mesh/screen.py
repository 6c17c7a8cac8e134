"""The kernels that lie wholly between a particle and the source, at a fixed cost for each particle.

Particles are taken in order of depth, which is the distance from a star or from a plane beyond them all. A
kernel is drawn on a screen once it is passed, and each particle reads the screen at its own line. The
screen has a level for each octave of kernel sizes, in tiles that exist only where something was drawn.
About a star it is the six faces of a cube.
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
from yt_thermion.mesh.particles import MASS, REACH
from yt_thermion.mesh.spline import along_chord, beyond
from yt_thermion.mesh.tree import EMPTY, with_room

_BLOCK = 2**16  # particles, between which Ctrl-C is seen
_PIXELS = 4  # to a kernel's reach, at least
_WIDEST_ANGLE = 1 / 16  # of a pixel
_SIDE = math.isqrt(WIDTH)  # points along a tile, which shares its edges with its neighbours
_STEPS = _SIDE - 1
ABOUT_A_STAR = -1  # in place of an axis


class _Kernels(NamedTuple):
    table: Floats
    origin: Floats
    axis: int
    depths: Floats
    exits: Floats  # the depth at which each is passed
    by_depth: Any
    by_exit: Any
    levels: Integers  # log₂ of each one's pixel
    distinct_levels: Integers


class _Screen(NamedTuple):
    heads: Integers  # for each hash, its last tile
    keys: Any  # each tile's sheet, which is a level of a face, its two coordinates, and the next of its hash
    values: Floats
    points: Floats  # the two coordinates of a tile's points, in pixels
    done: Any  # particles read, faces of kernels drawn, and tiles


@equation
def _hash(screen: _Screen, sheet: int, u: int, v: int) -> int:
    return ((sheet * 0x5851F42D4C957F2D + u * 0x2545F4914F6CDD1D + v * 0x27BB2EE687B0B0FD) >> 32) & (
        len(screen.heads) - 1
    )


@equation
def _tile(screen: _Screen, sheet: int, u: int, v: int) -> int:
    tile, keys = screen.heads[_hash(screen, sheet, u, v)], screen.keys
    while tile != EMPTY and (keys[tile, 0] != sheet or keys[tile, 1] != u or keys[tile, 2] != v):
        tile = keys[tile, 3]
    return int(tile)


@equation
def _made_tile(screen: _Screen, sheet: int, u: int, v: int) -> int:
    tile = _tile(screen, sheet, u, v)
    if tile == EMPTY:
        tile, head, keys = screen.done[2], _hash(screen, sheet, u, v), screen.keys
        keys[tile, 0], keys[tile, 1], keys[tile, 2], keys[tile, 3] = sheet, u, v, screen.heads[head]
        screen.heads[head], screen.done[2] = tile, tile + 1
        for point in range(WIDTH):
            screen.values[tile, point] = 0
    return tile


@equation
def _seen_from(kernels: _Kernels, row: int, face: int) -> tuple[float, float, float]:
    """A particle's two coordinates across a face, and the one out through it."""
    u, v, w = (face + 1) % 3, (face + 2) % 3, face % 3
    table, origin = kernels.table, kernels.origin
    return (
        table[row, u] - origin[u],
        table[row, v] - origin[v],
        (table[row, w] - origin[w]) * (1 if face < 3 else -1),
    )


@equation
def _shadow(across: float, out: float, reach: float, is_flat: bool) -> tuple[float, float]:
    """Bounds on a kernel's extent along one coordinate of a face."""
    low, high = across - reach, across + reach
    if is_flat:
        return low, high
    near, far = max(out - reach, 1e-300), out + reach
    return max(low / (far if low > 0 else near), -1.0), min(high / (near if high > 0 else far), 1.0)


@subroutine
def _draw(kernels: _Kernels, screen: _Screen, row: int, face: int) -> int:
    """Returns 0, or the number of tiles for which there must first be room."""
    (a, b, c), reach, is_flat = (
        _seen_from(kernels, row, face),
        kernels.table[row, REACH],
        kernels.axis != ABOUT_A_STAR,
    )
    if (face != kernels.axis) if is_flat else (c + 1.5 * reach <= max(abs(a), abs(b)) or c + reach <= 0):
        return 0
    pixel, sheet, per_reach = math.ldexp(1.0, kernels.levels[row]), 6 * kernels.levels[row] + face, 1 / reach
    (left, right), (bottom, top) = _shadow(a, c, reach, is_flat), _shadow(b, c, reach, is_flat)
    if left > right or bottom > top:
        return 0
    us = range(math.floor(left / (_STEPS * pixel)), math.floor(right / (_STEPS * pixel)) + 1)
    vs = range(math.floor(bottom / (_STEPS * pixel)), math.floor(top / (_STEPS * pixel)) + 1)
    if screen.done[2] + len(us) * len(vs) > len(screen.keys):
        return int(screen.done[2] + len(us) * len(vs))
    a, b, c, weight = a * per_reach, b * per_reach, c * per_reach, kernels.table[row, MASS] * per_reach**2
    for u in us:
        x = (load(screen.points, 0, 0) + _STEPS * u) * pixel
        for v in vs:
            y = (load(screen.points, 1, 0) + _STEPS * v) * pixel
            if is_flat:
                dx, dy = x * per_reach - a, y * per_reach - b
                miss, along = dx * dx + dy * dy, dx * 0 + 2
            else:
                per_length, dx, dy, dz = 1 / (x * x + y * y + 1), x * c - a, y * c - b, x * b - y * a
                miss, along = (
                    (dx * dx + dy * dy + dz * dz) * per_length,
                    (x * a + y * b + c) * sqrt(per_length),
                )
            if anywhere(miss < 1):
                squared = at_least(at_most(1 - miss, 1.0), 0.0)
                share, tile = beyond(squared, along_chord(squared), -along), _made_tile(screen, sheet, u, v)
                store(
                    screen.values,
                    tile,
                    0,
                    load(screen.values, tile, 0) + where(share > 0, weight * share, 0.0),
                )
    return 0


@subroutine
def _read(kernels: _Kernels, screen: _Screen, row: int) -> float:
    face = kernels.axis
    if face == ABOUT_A_STAR:
        x, y, z = _seen_from(kernels, row, 2)
        face, out = (0, x) if abs(x) >= max(abs(y), abs(z)) else (1, y) if abs(y) >= abs(z) else (2, z)
        face += 3 * (out < 0)
    a, b, c = _seen_from(kernels, row, face)
    if kernels.axis == ABOUT_A_STAR:
        a, b = a / c, b / c
    total = 0.0
    for level in kernels.distinct_levels:
        x, y = math.ldexp(a, -level) / _STEPS, math.ldexp(b, -level) / _STEPS
        tile = _tile(screen, 6 * level + face, math.floor(x), math.floor(y))
        if tile != EMPTY:
            x, y = (x - math.floor(x)) * _STEPS, (y - math.floor(y)) * _STEPS
            i, j = min(int(x), _STEPS - 1), min(int(y), _STEPS - 1)
            for di, of_x in ((0, i + 1 - x), (1, x - i)):
                for dj, of_y in ((0, j + 1 - y), (1, y - j)):
                    total += of_x * of_y * screen.values[tile, (i + di) * _SIDE + j + dj]
    return total


def _sweep(kernels: _Kernels, screen: _Screen, columns: Floats, until: int) -> int:
    """Goes on from where it stopped, and returns as `_draw` does."""
    done = screen.done
    while done[0] < until:
        row = kernels.by_depth[done[0]]
        while (
            done[1] < 6 * len(columns) and kernels.exits[kernels.by_exit[done[1] // 6]] <= kernels.depths[row]
        ):
            needed = _draw(kernels, screen, kernels.by_exit[done[1] // 6], done[1] % 6)
            if needed:
                return needed
            done[1] += 1
        columns[row] = _read(kernels, screen, row) if done[2] else 0.0
        done[0] += 1
    return 0


_run_sweep = Kernel(_sweep, "the columns through distant particles")


def passed_kernels(table: Floats, origin: Floats, axis: int, depths: Floats, exits: Floats) -> Floats:
    """For each row of `table`, the column of those whose exit is no deeper than it is."""
    pixels = table[:, REACH] / _PIXELS
    if axis == ABOUT_A_STAR:
        pixels = pixels / np.maximum(depths, pixels / _WIDEST_ANGLE)
    levels = (np.frexp(pixels)[1] - 1).astype(np.int32)
    kernels = _Kernels(
        table, origin, axis, depths, exits, np.argsort(depths), np.argsort(exits), levels, np.unique(levels)
    )
    heads = np.full(2 ** len(table).bit_length(), EMPTY, np.int32)
    points = np.indices((_SIDE, _SIDE), float).reshape(2, -1)
    screen = _Screen(heads, np.empty((0, 4), np.int64), np.empty((0, WIDTH)), points, np.zeros(3, np.int64))
    columns = np.empty(len(table))
    with progress(len(table), "yt-thermion: columns") as advance:
        for start in range(0, len(table), _BLOCK):
            until = min(start + _BLOCK, len(table))
            while needed := _run_sweep(kernels, screen, columns, until):
                screen = screen._replace(
                    keys=with_room(screen.keys, needed), values=with_room(screen.values, needed)
                )
            advance(until - start)
    return columns
