"""What Python finds for cells that are given as the exported C takes them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.members import donor_names
from yt_thermion.errors import probing
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.model.donors import DONORS
from yt_thermion.physics.ionization import resistivities


def solved_in_python(request: ExportRequest, cells: Mapping[str, Floats]) -> Floats:
    """Rows with the three η and the electron fraction. `cells` has ρ, T, B and any extras by name, in cgs."""
    keywords: dict[str, Any] = dict(cells)
    for name, unit in (("density", "g/cm**3"), ("magnetic_field", "G"), ("dust_densities", "g/cm**3")):
        if name in cells:
            keywords[name] = cells[name], unit
    if "photoionization" in cells:
        rates = dict(zip(DONORS, cells["photoionization"], strict=True))
        keywords["photoionization"] = {name: rates[name] for name in donor_names(request.model)}
    with probing():  # these cells are not the user's, so nothing is said of them
        if request.growth and "chi" in cells:
            keywords["dust_densities"] = request.growth.dust_densities(
                keywords["density"], keywords.pop("chi")
            )
        eta = resistivities(model=request.model, **keywords)
    return np.array([eta.ohm.d, eta.hall.d, eta.ad.d, eta.equilibrium.electron_fraction.d])
