"""The kernel that finds each group's conductivities from cells that the paper's model has solved."""

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import log
from yt_thermion.engine.lanes import WIDTH, load, sqrt, store
from yt_thermion.solver.block import read_dust, read_field, write_conductivities
from yt_thermion.solver.conductivity import (
    Carriers,
    add_carrier,
    electron_mobility,
    ion_carriers,
    molecular_ion_mobility,
    no_carriers,
    plus,
)
from yt_thermion.solver.layout import Rows
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.grains import potential_at
from yt_thermion.solver.paper.resistivities import add_bins
from yt_thermion.solver.rates import surviving_fraction


def derive_block(
    network: Network,
    work: Workspace,
    block: Floats,
    state: Floats,
    count: int,
    on_demand: Floats,
    start: int,
    inputs: Rows,
    outputs: Rows,
    own_bins: bool,
) -> None:
    """Read the first `count` columns of `block` and `state`, and write `on_demand` from column `start`.

    Every bin's mean charge is negative, so there are no positive grains.
    """
    for column in range(0, count, WIDTH):
        density = load(state, outputs.hydrogen_density, column)
        temperature = load(state, outputs.temperature, column)
        solved = density > 0.0
        dust = read_dust(network, work, block, inputs, column, own_bins, density, temperature, solved)[0]
        if network.evaporation:
            dust = dust * surviving_fraction(temperature)
        field, usable = read_field(block, inputs, column, solved)
        per_hydrogen, log_temperature = 1.0 / density, log(temperature)

        for s in range(len(work.ions)):
            store(work.ions, s, 0, load(state, outputs.thermal_ion_abundance + s, column) * density)
        molecular = load(state, outputs.molecular_ion_abundance, column) * density
        ions = ion_carriers(network, work, molecular, per_hydrogen, log_temperature, field, False)
        electrons = add_carrier(
            no_carriers(),
            -load(state, outputs.electron_fraction, column) * density,
            electron_mobility(network, per_hydrogen, log_temperature),
            field,
        )
        grains = add_bins(
            no_carriers(),
            network.bins,
            work.grain_number,
            dust,
            potential_at(load(state, outputs.grain_potential, column)),
            temperature,
            1.0 / sqrt(temperature),
            per_hydrogen,
            field,
        )
        total = plus(plus(ions, electrons, 1.0), grains, 1.0)
        carriers = Carriers(electrons, ions, grains, no_carriers(), ions, total)
        mobility = molecular_ion_mobility(network, per_hydrogen, log_temperature)
        write_conductivities(on_demand, outputs, start + column, carriers, mobility, field, solved, usable)
