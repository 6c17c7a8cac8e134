"""The linear system of a Newton step, solved in each lane."""

from yt_thermion.arrays import Floats
from yt_thermion.engine.duals import Dual, derivatives_of, value_of
from yt_thermion.engine.lanes import (
    Lanes,
    broadcast,
    equation,
    load,
    magnitude,
    store,
    store_all,
    subroutine,
    where,
)


@equation
def set_equation(rows: Floats, i: int, residual: Dual) -> None:
    """Store row `i` of the augmented matrix: the residual's derivatives, and then minus its value."""
    derivatives = derivatives_of(residual)
    first = i * (len(derivatives) + 1)
    store_all(rows, first, derivatives)
    store(rows, first + len(derivatives), 0, -value_of(residual))


@subroutine
def solve_equations(rows: Floats, size: int) -> Lanes:
    """Gaussian elimination with pivoting. Leaves the step that zeroes the residuals in the first rows.

    Returns the sign of the Jacobian's determinant.
    """
    stride, sign = size + 1, broadcast(1.0)
    for i in range(size):
        top = i * stride
        for other in range(top + stride, size * stride, stride):
            upper, lower = load(rows, top + i, 0), load(rows, other + i, 0)
            swap = magnitude(lower) > magnitude(upper)
            pivot, sign = where(swap, lower, upper), where(swap, -sign, sign)
            factor = where(magnitude(pivot) > 0.0, where(swap, upper, lower) / pivot, 0.0)
            store(rows, top + i, 0, pivot)
            for j in range(i + 1, stride):
                upper, lower = load(rows, top + j, 0), load(rows, other + j, 0)
                kept = where(swap, lower, upper)
                store(rows, top + j, 0, kept)
                store(rows, other + j, 0, where(swap, upper, lower) - factor * kept)
    for i in range(size - 1, -1, -1):
        total = load(rows, i * stride + size, 0)
        for j in range(i + 1, size):
            total = total - load(rows, i * stride + j, 0) * load(rows, j * stride + size, 0)
        pivot = load(rows, i * stride + i, 0)
        store(rows, i * stride + size, 0, total / pivot)
        sign = where(pivot < 0.0, -sign, sign)
    for i in range(size):
        store(rows, i, 0, load(rows, i * stride + size, 0))
    return sign
