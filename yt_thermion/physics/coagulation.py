"""Smoluchowski's equation on fixed masses (Kumar & Ramkrishna 1996's fixed pivots)."""

import logging
import math
import time
from collections.abc import Callable

import numpy as np

from yt_thermion.arrays import Floats, Integers

_QUIET_SECONDS = 4.0


def _transfers(masses: Floats, kernel: Floats) -> tuple[Integers, Integers, Integers, Floats]:
    """Each term of the rates of change: its bin, the two bins whose masses it multiplies, and its factor.

    A merged grain is shared between the two bins around it so that number and mass are both kept.
    What outgrows the last bin stays in it.
    """
    count = len(masses)
    own, other = np.indices((count, count)).reshape(2, -1)
    merged = masses[own] + masses[other]
    below = np.clip(np.searchsorted(masses, merged, side="right") - 1, 0, count - 2)
    # Subtract first, since a small grain's mass is lost to rounding when added to a large one's.
    excess = (masses[np.maximum(own, other)] - masses[below]) + masses[np.minimum(own, other)]
    upper = np.minimum(1, excess / np.diff(masses)[below] * masses[below + 1] / merged)
    rate = kernel.ravel() / masses[other]
    moved = [
        np.where(own == target, 0, rate * share) for target, share in ((below, 1 - upper), (below + 1, upper))
    ]
    factors = np.concatenate([*moved, -moved[0] - moved[1]])
    return np.concatenate([below, below + 1, own]), np.tile(own, 3), np.tile(other, 3), factors


def _rates_of_change(masses: Floats, kernel: Floats) -> Callable[[Floats], Floats]:
    """Most collisions change only their own two bins or the next above, so those use dense matrices."""
    count = len(masses)
    rows, own, other, factors = _transfers(masses, kernel)
    larger, smaller = np.maximum(own, other), np.minimum(own, other)
    is_own, is_next = (rows == own) | (rows == other), rows == larger + 1
    in_place, upward = (
        np.bincount((first * count + second)[chosen], factors[chosen], count**2).reshape(count, count)
        for first, second, chosen in ((rows, own + other - rows, is_own), (larger, smaller, is_next))
    )
    rows, own, other, factors = (x[~is_own & ~is_next] for x in (rows, own, other, factors))

    def rates(now: Floats) -> Floats:
        change = now * (in_place @ now) + np.bincount(rows, factors * now[own] * now[other], count)
        change[1:] += (now * (upward @ now))[:-1]
        return np.asarray(change)

    return rates


def coagulate(
    masses: Floats, shares: Floats, kernel: Floats, times: Floats, remaining: Callable[[Floats], float]
) -> Floats:
    """Each bin's mass fraction, bins first, at each of `times` until `remaining` falls to zero.

    `masses` are those of one grain, in rising order. Bins i and j meet at the rate `kernel[i, j]` n_i n_j.
    """
    from scipy.integrate import solve_ivp

    note_after = time.monotonic() + _QUIET_SECONDS
    rates = _rates_of_change(masses, kernel)

    def stop(_: float, now: Floats) -> float:
        nonlocal note_after
        if time.monotonic() > note_after:
            note_after = math.inf
            logging.getLogger("yt_thermion").warning(
                f"yt-thermion is still growing the grains, on {len(masses)} sizes. This may take a minute; "
                "a narrower range from a_min to a_max is faster."
            )
        return remaining(now)

    stop.terminal = True  # type: ignore[attr-defined]
    # The tolerance is small because the smallest grains matter for their area, not their mass.
    solution = solve_ivp(
        lambda _, now: rates(now),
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
