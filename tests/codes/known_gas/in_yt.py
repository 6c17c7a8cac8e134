"""Arrays that were given to yt, and containers that it saved."""

import numpy as np
import yt

from known_gas.gas import FACES, GAMMA, GAUSS, KELVIN, MU, UNITS, Run, Scaled, components, shape_of, writes
from yt_thermion.codes.stream import Saved, Stream

AXES = {
    "cartesian": ("x", "y", "z"),
    "polar": ("r", "theta", "z"),
    "cylindrical": ("r", "z", "theta"),
    "spherical": ("r", "theta", "phi"),
}


@writes(Stream, ("primitive",), AXES)
@writes(Stream, ("primitive+temperature", "thermal_energy"))
def arrays(folder, geometry, form):
    gas, axes, speed = Scaled(), AXES[geometry], "code_length/code_time"
    stored = {"density": (gas.density, "code_mass/code_length**3")}
    stored |= components("velocity_{}", [(part, speed) for part in gas.velocity], axes)
    stored |= components("magnetic_field_{}", [(part, "code_magnetic") for part in gas.field], axes)
    if form == "thermal_energy":
        stored["specific_thermal_energy"] = (gas.thermal / gas.density, f"({speed})**2")
    else:
        stored["pressure"] = (gas.pressure, f"code_mass/code_length**3*({speed})**2")
    stored |= {"temperature": (KELVIN, "K")} if "temperature" in form else {}
    ds = yt.load_uniform_grid(
        {name: (np.full(shape_of(geometry), value), unit) for name, (value, unit) in stored.items()},
        shape_of(geometry),
        bbox=np.array([along[[0, -1]] for along in FACES[geometry]]),
        geometry=geometry,
        magnetic_unit=(GAUSS, "G"),
        **UNITS,
    )
    return Run(ds, mu=None if "temperature" in form else MU, gamma=GAMMA if "energy" in form else None)


@writes(Saved, ("primitive", "primitive+temperature"))
def saved(folder, geometry, form):
    run = arrays(folder, geometry, form)
    fields = [("gas", name) for _, name in run.output.field_list]
    return run._replace(output=run.output.all_data().save_as_dataset(str(folder / "saved.h5"), fields))
