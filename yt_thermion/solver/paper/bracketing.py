"""The fallback: nested bisection. It always converges, but is thousands of times slower than Newton."""

from typing import TypeAlias

from yt_thermion.engine.lanes import Lanes, Mask, broadcast, equation, sqrt, subroutine, where
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.balance import Unknowns, charge_grains, evaluate_balance
from yt_thermion.solver.paper.cell import Cell

_Bracket: TypeAlias = tuple[Lanes, Lanes]

# This many halvings of the log narrow 120 decades to a relative width of about 1e-13.
_HALVINGS = 51
_LOWEST, _HIGHEST = 1e-75, 1e45


@equation
def _middle(bracket: _Bracket) -> Lanes:
    return sqrt(bracket[0] * bracket[1])


@equation
def _narrow(bracket: _Bracket, ratio: Lanes) -> _Bracket:
    middle, root_is_above = _middle(bracket), ratio > 1.0
    return where(root_is_above, middle, bracket[0]), where(root_is_above, bracket[1], middle)


@subroutine
def bracket_solution(
    network: Network, work: Workspace, cell: Cell, others: Unknowns, wanted: Mask
) -> Unknowns:
    """The solution in the cells where it is `wanted`, and `others` in the rest.

    When the equations of the inner loops hold, each outer one has a single root along its own unknown.
    """
    full_range = (broadcast(_LOWEST), broadcast(_HIGHEST))
    barriers = (full_range[0], broadcast(network.largest_barrier))
    electrons = ratios = full_range
    neutrality = flux = broadcast(1.0)
    for _ in range(_HALVINGS):
        potential, grains = charge_grains(network, work, cell, _middle(barriers))
        electrons = full_range
        for _ in range(_HALVINGS):
            ratios = full_range
            for _ in range(_HALVINGS):
                unknowns = Unknowns(_middle(barriers), _middle(electrons), _middle(ratios))
                balance = evaluate_balance(network, work, cell, unknowns, potential.y, grains)
                neutrality, flux = balance.neutrality.ratio, balance.flux.ratio
                ratios = _narrow(ratios, balance.molecular.ratio)
            electrons = _narrow(electrons, flux)
        barriers = _narrow(barriers, neutrality)
    return Unknowns(
        where(wanted, _middle(barriers), others.barrier),
        where(wanted, _middle(electrons), others.electrons),
        where(wanted, _middle(ratios), others.ion_ratio),
    )
