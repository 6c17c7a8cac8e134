"""Writers of small outputs, for features that no real output of ours has; and readers of the inputs found."""

import shutil
import warnings

import h5py
import numpy as np
from helpers import M_H, shared
from scipy.io import FortranFile

import yt_thermion as th

PC, MSUN = 3.0856775809623245e18, 1.98841586e33
STAR_UNITS = {"UnitLength_in_cm": PC, "UnitMass_in_g": MSUN, "UnitVelocity_in_cm_per_s": 1e5}
GIZMO = {"GIZMO_version": 2022, "ComovingIntegrationOn": 0}
VORONOI = {"VORONOI": ""}
AU, AMU = 1.495978707e13, 1.660539e-24
# A scale-free run's units, and what follows from them in cgs.
CORE_UNITS = {"length_unit": (1e16, "cm"), "mass_unit": (1e33, "g"), "time_unit": (1e11, "s")}
CORE_DENSITY, CORE_SPEED, CORE_GAUSS = 1e-15, 1e5, np.sqrt(4 * np.pi * 1e-5)


def uniform_particles(folder, header=(), groups=(), **stored):
    """27 identical gas particles, in the HDF5 layout that descends from Gadget's."""
    positions = (np.indices((3, 3, 3)).reshape(3, -1).T + 0.5) / 3
    counts = np.eye(6, dtype="u4")[0] * len(positions)
    defaults = {f"NumPart_{name}": counts for name in ("ThisFile", "Total")}
    defaults |= dict.fromkeys(("Time", "Redshift", "Omega0", "OmegaLambda"), 0.0)
    defaults |= {"NumPart_Total_HighWord": 0 * counts, "MassTable": np.zeros(6), "NumFilesPerSnapshot": 1}
    path = folder / "snapshot.hdf5"
    with h5py.File(path, "w") as file:
        for name, values in {
            "Header": defaults | {"BoxSize": 1.0, "HubbleParam": 1.0} | dict(header),
            **dict(groups),
        }.items():
            file.create_group(name).attrs.update(values)
        gas = file.create_group("PartType0")
        gas["Coordinates"], gas["ParticleIDs"] = positions, np.arange(27, dtype="u4")
        sizes = (
            {"SmoothingLengths": 0.6} if "Densities" in stored else {"SmoothingLength": 0.6, "Density": 1e7}
        )
        for name, value in {"Masses": 1.0, "Velocities": np.zeros(3), **sizes, **stored}.items():
            gas[name] = np.full((27, *np.shape(value)), value, dtype=float)
    return path


def swift_particles(folder, a, gamma, scheme=(), **stored):
    units = {"length in cgs (U_L)": PC, "mass in cgs (U_M)": MSUN, "time in cgs (U_t)": PC / 1e5}
    units |= {"temperature in cgs (U_T)": 1.0, "current in cgs (U_I)": 1e10}
    parameters = {
        "InitialConditions:periodic": 1,
        "Cosmology:Omega_lambda": 0.7,
        "Cosmology:Omega_m": 0.3,
        "Cosmology:h": 0.7,
    }
    groups = {
        "Units": {f"Unit {name}": size for name, size in units.items()},
        "Parameters": {name: np.bytes_(str(value)) for name, value in parameters.items()},
        "Policy": {"cosmological integration": int(a != 1)},
        "HydroScheme": {"Adiabatic index": gamma, **dict(scheme)},
        "SubgridScheme": {},
    }
    header = {"Code": np.bytes_("SWIFT"), "BoxSize": np.ones(3), "Dimension": 3, "Redshift": 1 / a - 1}
    return uniform_particles(folder, header, groups, **{"Densities": 1e3, **stored})


def gamer_box(folder, settings=(), **stored):
    """Two root patches' worth of uniform MHD gas, from a run without units."""
    info = {"Model": 1, "FormatVersion": 2400, "Magnetohydrodynamics": 1, "Opt__Unit": 0, "Comoving": 0}
    info |= {"BoxSize": [2.0, 1.0, 1.0], "NX0": [16, 8, 8], "PatchSize": 4, "NLevel": 2, "NPatch": [16, 0]}
    info |= {
        "CellScale": [2, 1],
        "Opt__BC_Flu": [1] * 6,
        "Time": [0.0, 0.0],
        "Gamma": 1.4,
        "MolecularWeight": 2.2,
        **dict(settings),
    }
    layout = [(name, np.asarray(value).dtype, np.shape(value)) for name, value in info.items()]
    with h5py.File(folder / "Data_000001", "w") as file:
        file["Info/KeyInfo"] = np.array(tuple(info.values()), layout)
        file["Tree/Son"] = np.full(16, -1)
        file["Tree/Corner"] = np.outer(np.arange(16) // 8, [16, 0, 0])
        file["Tree/Corner"].attrs["Cvt2Phy"] = 1 / 16
        at_rest = {
            f"{name}{axis}": 0.0
            for name in ("Mom", "CCMag")[: 1 + info["Magnetohydrodynamics"]]
            for axis in "XYZ"
        }
        for name, value in (at_rest | stored).items():
            file[f"GridData/{name}"] = np.full((16, 4, 4, 4), value)
    return folder / "Data_000001"


def flash_block(folder, words, faces=((0, 0.5, 1),) * 3, **stored):
    shape = [len(along) - 1 for along in faces]
    ends = np.array([(along[0], along[-1]) for along in faces], float)

    def table(kind, **entries):
        return np.array(
            [(name.ljust(80), x) for name, x in entries.items()], [("name", "S80"), ("value", kind)]
        )

    path = folder / "run_hdf5_plt_cnt_0001"
    with h5py.File(path, "w") as file:
        edges = dict(zip([axis + end for axis in "xyz" for end in ("min", "max")], ends.flat, strict=True))
        file["real runtime parameters"] = table("f8", gamma=1.4, **edges)
        file["string runtime parameters"] = table("S80", **{"geometry": "cartesian", **words})
        cells = dict(zip(("nxb", "nyb", "nzb"), shape, strict=True))
        file["integer scalars"] = table("i4", dimensionality=3 - shape.count(1), globalnumblocks=1, **cells)
        file["real scalars"] = table("f8", time=0)
        file["sim info"] = np.array([(9,)], [("file format version", "i4")])
        file["unknown names"] = np.array(list(stored), "S4")[:, None]
        file.update({"gid": -np.ones((1, 15), int), "node type": [1], "refine level": [1]})
        file["bounding box"] = ends[None]
        file.update({name: np.full((1, *shape[::-1]), float(value)) for name, value in stored.items()})
    return path


def athena_block(folder, faces=((0, 1, 2, 3, 4),) * 3, attributes=(), **stored):
    """One block with these faces, which is the whole run unless the attributes say otherwise."""
    path, shape = folder / "run.out1.00001.athdf", [len(along) - 1 for along in faces]
    root = {f"RootGridX{i}": [along[0], along[-1], 1.0] for i, along in enumerate(faces, 1)}
    root |= {"RootGridSize": shape, "MeshBlockSize": shape, "NumMeshBlocks": 1, "MaxLevel": 0, "Time": 0.0}
    root |= {"DatasetNames": np.array(["all"], "S"), "NumVariables": [len(stored)]}
    root |= {"VariableNames": np.array(list(stored), "S"), "Coordinates": np.bytes_("cartesian")}
    with h5py.File(path, "w") as file:
        file.attrs.update(root | dict(attributes))
        file.update({f"x{i}f": np.array([along], float) for i, along in enumerate(faces, 1)})
        file["Levels"] = [0]
        file["all"] = np.array([np.broadcast_to(value, shape).T[None] for value in stored.values()], float)
    return path


def quokka_plotfile(folder, stored, units, side=2.0):
    """One box of 4³ cells. `units` are those of length, mass, time and temperature in its metadata.yaml."""
    path, cells = folder / "plt00001", "((0,0,0) (3,3,3) (0,0,0))"
    (path / "Level_0").mkdir(parents=True)
    variables = ["HyperCLaw-V1.1", len(stored), *stored]
    domain = [3, 0, 0, "0 0 0", f"{side} " * 3, "", cells, 1, f"{side / 4} " * 3, 0, 0]
    level = ["0 1 0", 1, *[f"0 {side}"] * 3, "Level_0/Cell"]
    extremes = [f"\n1,{len(stored)}", "".join(f"{value:.16e}," for value in stored.values())]
    boxes = [1, 1, len(stored), 0, "(1 0", cells, ")", 1, "FabOnDisk: Cell_D_00000 0", *extremes * 2]
    names = ("length", "mass", "time", "temperature")
    metadata = ["quokka_version: 25.03", "units:"]
    metadata += [f"  unit_{name}: {size}" for name, size in zip(names, units, strict=True)]
    texts = {"Header": variables + domain + level, "Level_0/Cell_H": boxes, "metadata.yaml": metadata}
    for name, lines in texts.items():
        (path / name).write_text("".join(f"{line}\n" for line in lines))
    layout = f"FAB ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))){cells} {len(stored)}\n"
    values = np.array([np.full(64, value) for value in stored.values()], "<f8")
    (path / "Level_0" / "Cell_D_00000").write_bytes(layout.encode() + values.tobytes())
    return path


def editable_copy(relative, folder):
    copy = folder / shared(f"data/{relative}").name
    shutil.copytree(shared(f"data/{relative}"), copy, copy_function=shutil.copyfile)
    copy.chmod(0o755)
    return copy


def rewrite_ramses(output, names, values):
    """Give the gas new variables: `values` makes their list from the list of old ones."""
    path = output / "hydro_00001.out00001"
    with FortranFile(path) as old:
        header = [old.read_record("u1") for _ in range(6)]
        cpus, old_count, _, levels, boundaries = (record.view("i4")[0] for record in header[:5])
        records = [header[0], np.int32([len(names)]), *header[2:]]
        for _ in range(levels * (cpus + boundaries)):
            records += [old.read_ints(), old.read_ints()]
            for _ in range(8 * bool(records[-1][0])):
                records += values([old.read_reals() for _ in range(old_count)])
    with FortranFile(path, "w") as new:
        for record in records:
            new.write_record(record)
    rows = (f"{number}, {name}, d\n" for number, name in enumerate(names, 1))
    (output / "hydro_file_descriptor.txt").write_text(
        "# version:  1\n# ivar, variable_name, variable_type\n" + "".join(rows)
    )


def solved_inputs(ds, **keywords):
    """The ρ, T and B that the solver was given, recovered from its results."""
    added = th.add_fields(ds, th.Model(), **keywords)
    gas = ds.all_data()
    hydrogen = gas["gas", "electron_number_density"].d / gas["gas", "electron_fraction"].d
    rho, kelvin = hydrogen * th.Model().mass_per_hydrogen * M_H, gas["gas", "thermion_temperature"].d
    has_field = ("gas", "eta_ad") in added
    return rho, kelvin, _field_that_gives(gas["gas", "eta_ad"].d, rho, kelvin) if has_field else None


def found_inputs(ds, **keywords):
    """ρ, T and B, and the text of all warnings except the one about a missing magnetic field."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", th.AssumptionWarning)
        found = solved_inputs(ds, **keywords)
    warned = [str(one.message) for one in caught if "no magnetic field was found" not in str(one.message)]
    return *found, " ".join(warned)


def _field_that_gives(eta_ad, rho, kelvin):
    """The B that gives this η_ad, found by bisection, since η_ad grows with B."""
    low, high = np.full(len(rho), -20.0), np.full(len(rho), 8.0)
    for _ in range(36):
        middle = (low + high) / 2
        is_weak = th.resistivities((rho, "g/cm**3"), kelvin, (10**middle, "G"), th.Model()).ad.d < eta_ad
        low, high = np.where(is_weak, middle, low), np.where(is_weak, high, middle)
    return 10**low
