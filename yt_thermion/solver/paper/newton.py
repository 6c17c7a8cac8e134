"""The Newton-Raphson method (Marchand et al. 2022, Eq. 36), in the logs of the unknowns."""

from yt_thermion.engine.elementary import rough_exp, rough_log
from yt_thermion.engine.lanes import Lanes, Mask, at_least, at_most, equation, everywhere, magnitude, where
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.balance import (
    Balance,
    Condition,
    Gradient,
    Solution,
    Unknowns,
    charge_grains,
    evaluate_balance,
)
from yt_thermion.solver.paper.cell import Cell
from yt_thermion.solver.paper.grains import GrainTotals, potential_of

# Convergence is quadratic: a step this small leaves an error of about its square.
_LAST_STEP = 1e-6
_LONGEST_STEP = 3.0
_LARGEST_RESIDUAL = 1e-10


@equation
def newton_step(balance: Balance) -> Gradient:
    """Solve Jacobian × step = -residuals by Cramer's rule."""
    (a, b, c), (d, e, f) = balance.neutrality.d_log_ratio, balance.flux.d_log_ratio
    g, h, i = balance.molecular.d_log_ratio
    u, v, w = (
        rough_log(balance.neutrality.ratio),
        rough_log(balance.flux.ratio),
        rough_log(balance.molecular.ratio),
    )
    minor_a, minor_b, minor_c = e * i - f * h, f * g - d * i, d * h - e * g
    scale = -1.0 / (a * minor_a + b * minor_b + c * minor_c)
    return (
        scale * (u * minor_a + v * (c * h - b * i) + w * (b * f - c * e)),
        scale * (u * minor_b + v * (a * i - c * g) + w * (c * d - a * f)),
        scale * (u * minor_c + v * (b * g - a * h) + w * (a * e - b * d)),
    )


@equation
def _stepped(value: Lanes, step: Lanes) -> Lanes:
    return value * rough_exp(at_most(at_least(step, -_LONGEST_STEP), _LONGEST_STEP))


@equation
def _finish(
    network: Network, work: Workspace, cell: Cell, unknowns: Unknowns, grains: GrainTotals, step: Gradient
) -> tuple[Solution, Mask]:
    """Take the last step to first order, which saves a sum over bins, and check the result."""
    barrier, electrons, ratio = unknowns
    final = Unknowns(barrier + barrier * step[0], electrons + electrons * step[1], ratio + ratio * step[2])
    charge = grains.charge + grains.d_charge * step[0]
    cross_section = grains.cross_section + grains.d_cross_section * step[0]
    potential = potential_of(final.barrier)
    final_grains = GrainTotals(charge, cross_section, grains.d_charge, grains.d_cross_section, grains.d_log_y)
    balance = evaluate_balance(network, work, cell, final, potential.y, final_grains)
    solved = _holds(balance.neutrality) & _holds(balance.flux) & _holds(balance.molecular)
    return Solution(potential, charge, final.electrons, balance.molecular_ions), solved


@equation
def _holds(condition: Condition) -> Mask:
    return magnitude(condition.ratio - 1.0) < _LARGEST_RESIDUAL


@equation
def solve_from(
    network: Network, work: Workspace, cell: Cell, unknowns: Unknowns, most_steps: Lanes
) -> tuple[Solution, Mask]:
    """The solution after at most `most_steps`, and the cells in which it satisfies the three equations.

    A cell that is one small step from its solution waits there for the rest of its group, so its result
    never depends on the other cells.
    """
    steps = 1
    while True:
        potential, grains = charge_grains(network, work, cell, unknowns.barrier)
        step = newton_step(evaluate_balance(network, work, cell, unknowns, potential.y, grains))
        is_close = magnitude(step[0]) + magnitude(step[1]) + magnitude(step[2]) < _LAST_STEP
        waits = is_close | (most_steps <= steps)
        if everywhere(waits):
            # First order is too inexact for a longer step, so such a cell is checked where it stands.
            last = (
                where(is_close, step[0], 0.0),
                where(is_close, step[1], 0.0),
                where(is_close, step[2], 0.0),
            )
            return _finish(network, work, cell, unknowns, grains, last)
        barrier, electrons, ratio = unknowns
        unknowns = Unknowns(
            where(waits, barrier, at_most(_stepped(barrier, step[0]), network.largest_barrier)),
            where(waits, electrons, _stepped(electrons, step[1])),
            where(waits, ratio, _stepped(ratio, step[2])),
        )
        steps += 1
