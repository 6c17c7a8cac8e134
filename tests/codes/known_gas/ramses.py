"""RAMSES and its star-formation fork, from output_amr.f90 and output_hydro.f90."""

import numpy as np
from scipy.io import FortranFile
from written_outputs import AMU

from known_gas.gas import DENSITY_UNIT, GAMMA, KELVIN, LENGTH, MU, TIME, Run, Scaled, components, writes
from yt_thermion.codes.ramses import Ramses

BOXLEN = 4.0
# The centres of the octs on each of two levels, in units of the box.
OCTS = (np.full((3, 1), 0.5), 0.25 + 0.5 * np.indices((2, 2, 2))[::-1].reshape(3, -1))
COUNTS = [octs.shape[1] for octs in OCTS]


def write_records(path, records):
    with FortranFile(path, "w") as file:
        for record in map(np.atleast_1d, records):
            file.write_record(record.astype({"i": "i4", "f": "f8"}.get(record.dtype.kind, record.dtype)))


def amr_records():
    levels = len(OCTS)
    yield from (1, 3, [1, 1, 1], levels, 100, 0, sum(COUNTS), BOXLEN)  # ncpu to boxlen
    yield from ([1, 1, 1], 0.0, 1.0, 0.0, np.zeros(levels), np.zeros(levels), [0, 0])  # outputs and steps
    yield from (np.zeros(3), np.ones(7), np.ones(5), 0.0)  # energies, cosmology and mass_sph
    yield from ([1, 2], [1, 9], COUNTS, np.zeros(10 * levels, int), [0] * 5)  # the lists of octs
    yield from (np.frombuffer(b"hilbert".ljust(128), "u1"), [0.0, 8.0 ** (levels + 1)], 1, 0, 1)
    for first, octs in zip((1, 2), OCTS, strict=True):
        numbers = first + np.arange(octs.shape[1])
        yield from (numbers, 0 * numbers, 0 * numbers, *octs)
        yield from [numbers] * 7  # the father and the neighbours, which yt skips
        yield from (numbers * 0 + (2 + cell) * (first == 1) for cell in range(8))  # the sons
        yield from [numbers * 0 + 1] * 8 + [numbers * 0] * 8  # the processor and the flag to refine


def hydro_records(values):
    yield from (1, len(values), 3, len(OCTS), 0, GAMMA)
    for level, count in enumerate(COUNTS, 1):
        yield from (level, count, *[np.full(count, value) for value in values] * 8)


def write_output(folder, stored, descriptor, **more_info):
    output = folder / "output_00001"
    output.mkdir()
    write_records(output / "amr_00001.out00001", amr_records())
    write_records(output / "hydro_00001.out00001", hydro_records(list(stored.values())))
    (output / "hydro_file_descriptor.txt").write_text("\n".join(descriptor) + "\n")
    mesh = {"ncpu": 1, "ndim": 3, "levelmin": 2, "levelmax": 2, "ngridmax": 100, "nstep_coarse": 0}
    run = {"boxlen": BOXLEN, "time": 0.0, "aexp": 1.0, "H0": 1.0, "omega_m": 1.0}
    run |= {"omega_l": 0.0, "omega_k": 0.0, "omega_b": 0.0}
    run |= {"unit_l": LENGTH, "unit_d": DENSITY_UNIT, "unit_t": TIME, **more_info}
    tables = ["".join(f"{name:12}= {value}\n" for name, value in table.items()) for table in (mesh, run)]
    domains = "ordering type=hilbert\n   DOMAIN   ind_min   ind_max\n       1   0.0   512.0\n"
    (output / "info_00001.txt").write_text("\n".join([*tables, domains]))
    return output


def variables(form, face, pressure):
    """`write_conservative` chooses the form. The two faces differ, and their mean is the cell's field."""
    gas, is_conserved = Scaled(AMU), form.startswith("conserved")
    motion = ("momentum_{}", gas.momentum) if is_conserved else ("velocity_{}", gas.velocity)
    stored = {"density": gas.density, **components(*motion, "xyz")}
    for side, offset in (("left", -1), ("right", 1)):
        stored |= components(face.replace("side", side), gas.field + offset * np.array([1, 2, -3]), "xyz")
    return stored | ({"total_energy": gas.total} if is_conserved else {pressure: gas.pressure})


@writes(Ramses, ("primitive", "conserved"))
def ramses(folder, geometry, form):
    stored = variables(form, "B_{}_side", "pressure")
    rows = [f"{number:2}, {name}, d" for number, name in enumerate(stored, 1)]
    output = write_output(folder, stored, ["# version:  1", "# ivar, variable_name, variable_type", *rows])
    (output / "namelist.txt").write_text(f"&COOLING_PARAMS\ncooling_ism=.true.\nmu_gas={MU}d0\n/\n")
    return Run(output)


@writes(Ramses, ("primitive+temperature", "conserved+temperature"))
def star_formation_fork(folder, geometry, form):
    stored = variables(form, "B_side_{}", "thermal_pressure") | {"temperature": KELVIN}
    rows = [f"variable #{number:2}: {name}" for number, name in enumerate(stored, 1)]
    return Run(write_output(folder, stored, [f"nvar        ={len(stored):11}", *rows], mu_gas=MU))
