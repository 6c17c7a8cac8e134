"""The same gas comes back from every code, geometry and form of output. The writers are in known_gas/."""

import os
import warnings

import numpy as np
import pytest
from helpers import assert_close
from known_gas.gas import DENSITY, FIELD, KELVIN, WRITERS
from written_outputs import solved_inputs

import yt_thermion as th
from yt_thermion.codes import FAMILIES, code_of


def cases():
    for family in FAMILIES:
        if family not in WRITERS:
            yield pytest.param(family, None, None, None, id=family.__name__)
        for writer, geometry, form in WRITERS.get(family, ()):
            yield pytest.param(family, writer, geometry, form, id=f"{writer.__name__}-{geometry}-{form}")


@pytest.mark.parametrize(("family", "writer", "geometry", "form"), list(cases()))
def test_the_known_gas_comes_back(tmp_path, family, writer, geometry, form):
    assert writer, (
        f"{family.__name__} has no writer. In a module of known_gas/, write the gas of gas.py as the "
        f"code's source does, under @writes({family.__name__}, forms, geometries)."
    )
    run = writer(tmp_path, geometry, form)
    ds = th.load(run.output, **run.loading or {}) if isinstance(run.output, str | os.PathLike) else run.output
    if run.gamma:
        ds.gamma = ds.parameters["gamma"] = run.gamma
    assert type(code_of(ds)) is family

    # Any other warning fails the test, since the user has settled everything.
    if run.misleads_yt:
        warnings.filterwarnings("ignore", r"\S+: yt's own ", th.AssumptionWarning)
    rho, kelvin, gauss = solved_inputs(ds, mu=run.mu)
    assert_close(rho, DENSITY, 1e-5, "ρ")
    # Some codes count μ in proton masses, which differ from our m_H by 7e-4. An amu would differ by 8e-3.
    assert_close(kelvin, KELVIN, 1e-3, "T")
    assert_close(gauss, np.linalg.norm(FIELD), 1e-5, "B")
