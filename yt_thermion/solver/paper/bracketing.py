"""The fallback: nested bisection. It is thousands of times slower than Newton, and sure."""

from typing import TypeAlias

from yt_thermion.engine.lanes import Lanes, Mask, broadcast, equation, sqrt, subroutine, where
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.balance import Unknowns, charge_grains, evaluate
from yt_thermion.solver.paper.cell import Cell

_Bracket: TypeAlias = tuple[Lanes, Lanes]

# Each narrows 120 decades to 1e-13 or so.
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
    """The root where it is `wanted`, and `others` elsewhere.

    Each equation changes sign once along its own unknown when the inner ones hold.
    """
    whole = (broadcast(_LOWEST), broadcast(_HIGHEST))
    barriers = (whole[0], broadcast(network.largest_barrier))
    electrons = ratios = whole
    neutrality = flux = broadcast(1.0)
    for _ in range(_HALVINGS):
        potential, grains = charge_grains(network, work, cell, _middle(barriers))
        electrons = whole
        for _ in range(_HALVINGS):
            ratios = whole
            for _ in range(_HALVINGS):
                unknowns = Unknowns(_middle(barriers), _middle(electrons), _middle(ratios))
                balance = evaluate(network, work, cell, unknowns, potential.y, grains)
                neutrality, flux = balance.neutrality.ratio, balance.flux.ratio
                ratios = _narrow(ratios, balance.molecular.ratio)
            electrons = _narrow(electrons, flux)
        barriers = _narrow(barriers, neutrality)
    return Unknowns(
        where(wanted, _middle(barriers), others.barrier),
        where(wanted, _middle(electrons), others.electrons),
        where(wanted, _middle(ratios), others.ion_ratio),
    )
