"""Smoluchowski's equation on fixed masses (Kumar & Ramkrishna 1996's fixed pivots)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats


def _transfers(masses: Floats, kernel: Floats) -> Any:
    """The matrix that turns every product of two bins' masses into each bin's rate of change.

    A merged grain is shared between the two bins around it so that number and mass are both kept.
    What outgrows the last bin stays in it.
    """
    from scipy.sparse import csr_array

    count = len(masses)
    own, other = np.indices((count, count)).reshape(2, -1)
    merged = masses[own] + masses[other]
    below = np.clip(np.searchsorted(masses, merged, side="right") - 1, 0, count - 2)
    # Subtract first: a large grain's mass would swallow a small one's.
    excess = (masses[np.maximum(own, other)] - masses[below]) + masses[np.minimum(own, other)]
    upper = np.minimum(1, excess / np.diff(masses)[below] * masses[below + 1] / merged)
    rate = kernel.ravel() / masses[other]
    moved = [
        np.where(own == target, 0, rate * share) for target, share in ((below, 1 - upper), (below + 1, upper))
    ]
    rows, pairs = np.concatenate([below, below + 1, own]), np.tile(np.arange(count**2), 3)
    matrix = csr_array(
        (np.concatenate([*moved, -moved[0] - moved[1]]), (rows, pairs)), shape=(count, count**2)
    )
    matrix.eliminate_zeros()
    return matrix


def coagulate(
    masses: Floats, shares: Floats, kernel: Floats, times: Floats, is_over: Callable[[Floats], float]
) -> Floats:
    """Each bin's share of a unit mass, bins first, at each of `times` until `is_over` falls to zero.

    `masses` are those of one grain, in rising order. Bins i and j meet at the rate `kernel[i, j]` n_i n_j.
    """
    from scipy.integrate import solve_ivp

    transfers = _transfers(masses, kernel)

    def stop(_: float, now: Floats) -> float:
        return is_over(now)

    stop.terminal = True  # type: ignore[attr-defined]
    # The tolerance is small because the smallest grains matter for their area, not their mass.
    solution = solve_ivp(
        lambda _, now: transfers @ np.outer(now, now).ravel(),
        (0, times[-1]),
        shares,
        t_eval=times,
        events=stop,
        rtol=1e-6,
        atol=1e-15,
    )
    if not solution.success:
        raise RuntimeError(f"The coagulation equation could not be integrated: {solution.message}")
    return np.maximum(solution.y, 0)  # type: ignore[no-any-return]
