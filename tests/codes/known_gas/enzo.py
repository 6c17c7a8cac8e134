"""Enzo, from WriteParameterFile.C, Grid_WriteHierarchy and Grid_Group_WriteGrid.C."""

import h5py
import numpy as np

from known_gas.gas import (
    DENSITY_UNIT,
    GAMMA,
    KELVIN,
    LENGTH,
    M_P,
    MU,
    TIME,
    Run,
    Scaled,
    components,
    shape_of,
    writes,
)
from yt_thermion.codes.enzo import Enzo


def lines(entries):
    return "".join(f"{name} = {' '.join(map(str, np.ravel(value)))}\n" for name, value in entries.items())


@writes(Enzo, ("total_energy", "dual_energy", "total_energy+temperature"))
@writes(Enzo, ("total_energy",), ("cartesian_2d",))
def enzo(folder, geometry, form):
    """Its MHD solvers keep three components even in 2-D. TotalEnergy is per mass, and includes B²/2."""
    gas, cells = Scaled(M_P), np.array([count for count in shape_of(geometry) if count > 1])
    stored = {"Density": gas.density, "TotalEnergy": gas.total / gas.density}
    stored |= components("{}-velocity", gas.velocity, "xyz") | components("B{}", gas.field, "xyz")
    stored |= {"GasEnergy": gas.thermal / gas.density} if form == "dual_energy" else {}
    stored |= {"Temperature": KELVIN} if "temperature" in form else {}
    with h5py.File(folder / "data0001.cpu0000", "w") as file:
        file.create_group("Grid00000001").update({name: np.full(cells, x) for name, x in stored.items()})

    left, right = 0.0 * cells, 1.0 + 0 * cells
    run = {"InitialTime": 0.0, "VersionNumber": 2.6, "TopGridRank": len(cells), "TopGridDimensions": cells}
    run |= {"DomainLeftEdge": left, "DomainRightEdge": right, "LeftFaceBoundaryCondition": 3 + 0 * cells}
    run |= {"RefineBy": 2, "ComovingCoordinates": 0, "NumberOfParticles": 0, "MultiSpecies": 0}
    run |= {"HydroMethod": 4, "DualEnergyFormalism": int(form == "dual_energy"), "Gamma": GAMMA, "Mu": MU}
    run |= {"LengthUnits": LENGTH, "DensityUnits": DENSITY_UNIT, "TimeUnits": TIME}
    (folder / "data0001").write_text(lines(run))
    grid = {"Grid": 1, "GridRank": len(cells), "GridStartIndex": 3 + 0 * cells, "GridEndIndex": 2 + cells}
    grid |= {"GridLeftEdge": left, "GridRightEdge": right, "NumberOfBaryonFields": len(stored)}
    grid |= {"BaryonFileName": "data0001.cpu0000", "NumberOfParticles": 0}
    grid |= {f"Pointer: Grid[1]->NextGrid{which}Level": 0 for which in ("This", "Next")}
    (folder / "data0001.hierarchy").write_text("\n" + lines(grid))
    return Run(folder / "data0001")
