"""Strategies from which hypothesis draws random models."""

from dataclasses import replace

from helpers import DONORS
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@st.composite
def full_models(draw):
    smallest = draw(powers(-7.3, -3))
    grains = th.Grains.power_law(
        (smallest, "cm"),
        (smallest * draw(powers(0.1, 4)), "cm"),
        draw(st.floats(-5, -1)),
        draw(st.integers(1, 40)),
        (draw(powers(-1, 1)), "g/cm**3"),
        (draw(st.sampled_from([0, 0, 1, 30])), "nm"),
    )
    own = replace(
        BUILT_IN["K"],
        name="X",
        mass=draw(powers(0.5, 2.3)),
        ionization_energy=(draw(st.floats(3, 12)), "eV"),
        solid_abundance=draw(powers(-10, -4)),
        binding_energy=(draw(st.floats(0.2, 8)), "eV"),
    )
    return th.Model.full(
        species=draw(st.lists(st.sampled_from(["K", "Na", "metal", "H", own]), unique=True)),
        grains=grains,
        ionization_rate=draw(powers(-25, -10)),
        dust_to_gas=draw(powers(-8, 1)),
        electron_sticking=draw(powers(-1.7, 0)),
        ion_mass=draw(powers(0, 2)),
        evaporation=draw(st.booleans()),
        work_function=(draw(st.floats(2, 8)), "eV"),
        donor_abundances=draw(st.dictionaries(st.sampled_from(DONORS), st.just(0) | powers(-9, -3))),
    )
