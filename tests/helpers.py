"""Models, datasets and comparisons that several test files use."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import unyt
import yt
from PIL import Image

import yt_thermion as th
from yt_thermion.solver.full import solve as full_solver

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
DATA = ROOT / "tests" / "data"
PHANTOM_CORE = DATA / "phantom_core" / "jet_00042"

M_H, K_B, E, C = 1.6737352238051868e-24, 1.3806488e-16, 4.80320467299766e-10, 2.99792458e10
M_E, G = 9.10938291e-28, 6.67408e-8

MODELS = {
    "default": th.Model(),
    "cosmic_rays_only": th.Model(species=()),
    "K": th.Model(species=("K",)),
    "Na": th.Model(species=("Na",)),
    "H": th.Model(species=("H",)),
    "ashton": th.Model(species=("K_ashton", "Na_ashton", "H")),
    "single_size": th.Model(grains=th.Grains(radii=([0.1], "um"), mass_fractions=[1.0])),
    "dust_free": th.Model(dust_to_gas=0),
    "grown": th.Model(
        grains=th.Grains.power_law((0.1, "um"), (1, "mm"), slope=-3, bins=60),
        dust_to_gas=0.1,
        ionization_rate=1e-19,
        electron_sticking=0.6,
        ion_mass=29,
    ),
    "evaporation": th.Model(evaporation=True),
    "saha": th.Model(thermal="saha", evaporation=True),
}
ONE_SIZE = MODELS["single_size"].grains
FULL_MODELS = {
    "default": th.Model.full(),
    "single_size": th.Model.full(grains=ONE_SIZE),
    "grown": th.Model.full(
        grains=th.Grains.power_law((0.1, "um"), (100, "um"), slope=-3, bins=12),
        dust_to_gas=0.1,
        ionization_rate=1e-19,
        electron_sticking=0.6,
        ion_mass=29,
    ),
    "refractory": th.Model.full(
        grains=th.Grains.power_law(bins=5), evaporation=False, work_function=(4.5, "eV")
    ),
    "dust_free": th.Model.full(grains=ONE_SIZE, dust_to_gas=0),
}
FULL = FULL_MODELS["default"]
CARRIERS = ("electrons", "ions", "negative_grains", "positive_grains")
PARTS, SIGNS = ("ohm", "hall", "pedersen"), ("negative", "neutral", "positive")
DONORS = ("C", "S", "Si")
THREE_BINS = th.Model(grains=th.Grains(([0.01, 0.1, 10], "um"), [0.2, 0.3, 0.5]))


def shared(relative):
    """Find a file such as "data/RUN/FILE" or "reference/TABLE", or skip the test if there is none.

    The copy in tests/data is preferred. What is not ours to distribute is in a folder beside the repository.
    """
    for path in (DATA / relative.removeprefix("data/").removeprefix("reference/"), SHARED / relative):
        if path.exists():
            return path
    pytest.skip(f"needs {relative}, which is kept outside the repository")


def read_table(relative):
    """Read the CSV file that `shared` finds, as a structured array."""
    return np.genfromtxt(
        shared(relative), delimiter=",", names=True, dtype=None, encoding="utf-8", deletechars=""
    )


def full_reference(name):
    """One model's rows of full.csv with their per-cell inputs, grouped by the optional ones they give."""
    table = read_table("full.csv")
    optional = {"dust_temperature": "T_dust", "atomic_fraction": "atomic_fraction"}
    has = np.isfinite([table[column] for column in optional.values()]).T
    for is_given in itertools.product((False, True), repeat=2):
        rows = table[(table["model"] == name) & (has == is_given).all(axis=1)]
        inputs = {key: rows[column] for key, column in itertools.compress(optional.items(), is_given)}
        yield rows, inputs | {"photoionization": {donor: rows[f"photo_{donor}"] for donor in DONORS}}


def random_cells(count, seed=0, log_n=(-10, 26), log_T=(0, 9), log_B=(-10, 6)):
    """n_H, T and B in cgs, each uniform in its logarithm."""
    rng = np.random.default_rng(seed)
    return tuple(10 ** rng.uniform(*limits, count) for limits in (log_n, log_T, log_B))


def random_photoionization(count, seed=0, log_rate=(-25, -2)):
    """Random photoionization rates Γ for each donor. A tenth of them are zero."""
    rng = np.random.default_rng(seed + 100)
    return {name: 10 ** rng.uniform(*log_rate, count) * (rng.random(count) > 0.1) for name in DONORS}


def solve(n, T, B, model=MODELS["default"], **keywords):
    return th.resistivities((n, "cm**-3"), T, (B, "G"), model, **keywords)


def columns(n, T, B, model=MODELS["default"], **keywords):
    """Every result as a plain array, under the names of the reference table."""
    eta = solve(n, T, B, model, **keywords)
    state = eta.equilibrium
    ions = {name: x.d * n for name, x in state.ion_abundance.items() if name != "total"}
    full_only = {}
    if model.chemistry == "full":
        full_only = {f"n_{name}_gas": x.d * n for name, x in state.gas_abundance.items()}
        full_only |= {
            "spread_first": state.grain_charge_spread[0].d,
            "spread_last": state.grain_charge_spread[-1].d,
        }
    return {
        **full_only,
        "psi": state.grain_potential.d,
        "n_e": state.electron_number_density.d,
        "n_i": ions.pop("molecular"),
        **{f"n_{name}+": density for name, density in ions.items()},
        "Z_first": state.grain_charge[0].d,
        "Z_last": state.grain_charge[-1].d,
        "eta_ohm": eta.ohm.d,
        "eta_hall": eta.hall.d,
        "eta_ad": eta.ad.d,
    }


def assert_close(actual, expected, rtol, what=""):
    np.testing.assert_allclose(
        np.asarray(actual), np.asarray(expected), rtol, 1e-200, equal_nan=False, err_msg=what
    )


def assert_same_columns(actual, expected, rtol):
    assert actual.keys() == expected.keys()
    for name in expected:
        assert_close(actual[name], expected[name], rtol, name)


def assert_within_bounds(actual, expected, n):
    """Check the full chemistry's accuracy: 1% of each value, or of a floor below which it cannot matter."""
    ions = [name for name in expected if name == "n_i" or name.endswith("+")]
    scales = {name: np.abs(values) for name, values in expected.items() if name != "psi"}
    scales |= {name: np.maximum(expected[name], 1e-4 * sum(expected[ion] for ion in ions)) for name in ions}
    scales |= {name: np.maximum(scales[name], 1e-28 * n) for name in expected if name.endswith("_gas")}
    scales["eta_hall"] = np.maximum(scales["eta_hall"], 0.1 * (expected["eta_ohm"] + expected["eta_ad"]))
    for end in ("first", "last"):
        rms_charge = np.hypot(expected[f"Z_{end}"], expected[f"spread_{end}"])
        scales[f"Z_{end}"] = scales[f"spread_{end}"] = np.maximum(rms_charge, 1e-4)
    for name, scale in scales.items():
        error = np.abs(actual[name] - expected[name]) / scale
        assert np.all(error <= 0.01), f"{name} is off by {np.max(error):.2%} in cell {np.argmax(error)}"


def by_group(eta):
    """An array of parts, groups and cells."""
    return np.array([[getattr(eta.conductivity[name], part).d for name in CARRIERS] for part in PARTS])


def assert_carriers_within_bounds(eta, n, conductivities, grains):
    """1% of each value, or 0.1% of the largest group's conductivity, or 1e-4 of all grains."""
    scale = np.maximum(np.abs(conductivities), 0.1 * np.abs(conductivities).max(axis=1, keepdims=True))
    assert np.all(np.abs(by_group(eta) - conductivities) <= 0.01 * scale)
    found = np.array([eta.equilibrium.grain_abundance[sign].d * n for sign in SIGNS])
    assert np.all(np.abs(found - grains) <= 0.01 * np.maximum(grains, 0.01 * grains.sum(axis=0)))


def gas_arrays(shape=(8, 8, 8), seed=1):
    """Density, temperature and field, from a cold envelope to a thermally ionized core."""
    rng = np.random.default_rng(seed)
    return {
        "density": (10 ** rng.uniform(-19, -4, shape), "g/cm**3"),
        "temperature": (10 ** rng.uniform(1, 3.7, shape), "K"),
        **{
            f"magnetic_field_{axis}": (rng.normal(size=shape) * 10 ** rng.uniform(-4, 1, shape), "G")
            for axis in "xyz"
        },
    }


def box(arrays=None, **keywords):
    """A uniform grid, by default 100 au wide and filled with `gas_arrays()`."""
    arrays = gas_arrays() if arrays is None else arrays
    shape = next(iter(arrays.values()))[0].shape
    return yt.load_uniform_grid(arrays, shape, **{"length_unit": (100, "au"), **keywords})


def strength(data, ftype="gas"):
    """|B| in gauss, from its components."""
    axes = data.ds.coordinates.axis_order
    return np.sqrt(sum(data[ftype, f"magnetic_field_{axis}"].to("G") ** 2 for axis in axes))


def expected_fields(density, temperature, field, model, **keywords):
    """The value of every field of `add_fields` by name, computed with the array functions."""
    eta = th.resistivities(density, temperature, (0, "G") if field is None else field, model, **keywords)
    state = eta.equilibrium
    plain = ["electron_fraction", "electron_number_density", "mean_grain_charge", "grain_potential"]
    fields = {name: getattr(state, name) for name in [*plain, "debye_length", "particles_per_debye_sphere"]}
    fields |= {f"{name}_ion_abundance": x for name, x in state.ion_abundance.items()}
    fields |= {f"grain_charge_{k}": charge for k, charge in enumerate(state.grain_charge)}
    fields |= {"grain_charge_k": state.grain_charge[0], "eta_ohm": eta.ohm}
    if model.chemistry == "full":
        fields |= {f"{name}_gas_abundance": x for name, x in state.gas_abundance.items()}
        fields["grain_charge_spread_k"] = state.grain_charge_spread[0]
    fields["thermion_temperature"] = unyt.unyt_array(np.broadcast_to(temperature, eta.ohm.shape), "K")
    rate = keywords.get("ionization_rate", (model or th.Model()).ionization_rate)
    if isinstance(rate, str):
        rate = th.cosmic_ray_rate(th.jeans_column(density, temperature))
    fields["thermion_ionization_rate"] = unyt.unyt_array(np.broadcast_to(rate, eta.ohm.shape), "1/s")
    if field is not None:
        ohm, hall, ad = eta.ohm.d, np.abs(eta.hall.d), eta.ad.d
        largest = np.where((ohm >= hall) & (ohm >= ad), 0, np.where(hall >= ad, 1, 2))
        fields |= {
            "eta_hall": eta.hall,
            "eta_ad": eta.ad,
            "eta_hall_magnitude": abs(eta.hall),
            "dominant_resistivity": unyt.unyt_array(largest, ""),
        }
    return fields


def expected_diagnostics(rho, field, etas, curl, width, time=None):
    """Every field of `add_diagnostics` by name, from its definition. Inputs are cgs, components first."""
    (ohm, hall, ad), B = np.abs(etas), np.linalg.norm(field, axis=0)
    curl_norm = np.linalg.norm(curl, axis=0)
    cross_norm = np.linalg.norm(np.cross(curl, field, axis=0), axis=0)  # |(∇×B) × B|
    diffusivity = B**2 / (4 * np.pi * rho) * (np.sqrt(3 * np.pi / (32 * G * rho)) if time is None else time)
    currents = zip(("x", "y", "z", "magnitude"), (*curl, curl_norm), strict=True)
    fields = {
        "elsasser_ohm": (diffusivity / ohm, ""),
        "elsasser_hall": (diffusivity / hall, ""),
        "elsasser_ad": (diffusivity / ad, ""),
        "diffusion_time": (width**2 / np.maximum(ohm + ad, hall), "s"),
        **{f"current_density_{name}": (C / (4 * np.pi) * part, "statA/cm**2") for name, part in currents},
        "ohmic_heating": (ohm * curl_norm**2 / (4 * np.pi), "erg/(s*cm**3)"),
        "ambipolar_heating": (ad * cross_norm**2 / (4 * np.pi * B**2), "erg/(s*cm**3)"),
        "ambipolar_drift_speed": (ad * cross_norm / B**2, "cm/s"),
        "hall_drift_speed": (hall * curl_norm / B, "cm/s"),
    }
    return {name: unyt.unyt_array(*quantity) for name, quantity in fields.items()}


def expected_carriers(rho, temperature, field, model, **keywords):
    """Every field of `carriers=True` by name, from the array functions. The inputs are in cgs."""
    eta = th.resistivities((rho, "g/cm**3"), temperature, (field, "G"), model, **keywords)
    state, n = eta.equilibrium, rho / (model.mass_per_hydrogen * M_H)
    fields = {
        f"conductivity_{part}_{carrier}".removesuffix("_total"): values
        for carrier, parts in eta.conductivity.items()
        for part, values in parts._asdict().items()
    }
    pedersen = [eta.conductivity[carrier].pedersen.d for carrier in CARRIERS]
    neutrals = n
    if model.chemistry == "full":
        fields |= {f"{sign}_grain_abundance": x for sign, x in state.grain_abundance.items()}
        lost = (state.ion_abundance["molecular"] + state.ion_abundance["H"]).d
        neutrals = n * (1 - lost - sum(keywords.get("abundances", {}).values()))
    mass = model.ion_mass * M_H
    speed = np.sqrt(8 * K_B * temperature / np.pi * (1 / mass + 0.5 / M_H)) / 1e5
    stopping_time = (1 + mass / (2 * M_H)) / (1.14 * 2.4e-9 * speed**0.6 * neutrals / 2)
    return fields | {
        "dominant_carrier": unyt.unyt_array(np.argmax(pedersen, axis=0), ""),
        "ion_hall_parameter": unyt.unyt_array(E * field * stopping_time / (mass * C), ""),
        "thermion_hydrogen_density": unyt.unyt_array(n, "cm**-3"),
    }


def drift_of_a_charge(beta, electric, field):
    """Solve v = (cβ/B)(E + v×B/c) in each cell, for arrays with the components first."""
    B = np.linalg.norm(field, axis=0)
    across = np.array([np.cross(unit, field / B, axisb=0) for unit in np.eye(3)])  # e_j × b: j, cells, i
    matrix = np.eye(3) - beta[..., None, None] * np.moveaxis(across, 0, -1)
    force = np.moveaxis(C * beta * electric / B, 0, -1)
    return np.moveaxis(np.linalg.solve(matrix, force[..., None])[..., 0], -1, 0)


def expected_vectors(field, curl, etas, carriers=None):
    """Every field of `vectors=True` by name, from Cartesian components. `carriers` is `expected_carriers`."""
    B = np.linalg.norm(field, axis=0)
    across = np.cross(curl, field / B, axis=0)

    def electric(ohm):
        return (ohm * curl + etas[1] * across - etas[2] * np.cross(across, field / B, axis=0)) / C

    vectors = {
        "nonideal_electric_field": (electric(etas[0]), "statV/cm"),
        "field_drift_velocity": (C * np.cross(electric(etas[0]), field, axis=0) / B**2, "cm/s"),
    }
    if carriers:
        on_neutrals = electric(C**2 / (4 * np.pi * carriers["conductivity_ohm"].d))
        vectors["ion_drift_velocity"] = (
            drift_of_a_charge(carriers["ion_hall_parameter"].d, on_neutrals, field),
            "cm/s",
        )
    return {
        f"{name}_{axis}": unyt.unyt_array(part, unit)
        for name, (vector, unit) in vectors.items()
        for axis, part in zip(
            ("x", "y", "z", "magnitude"), (*vector, np.linalg.norm(vector, axis=0)), strict=True
        )
    }


def expected_uncertainty(density, temperature, field, model, ensemble, **keywords):
    """Every field of `add_uncertainty` by name, from a separate solve of each member."""
    own, solves = th.resistivities(density, temperature, field, model, **keywords), []
    for member, rate_factor, dust_factor in ensemble.members(model):
        changed = {
            "ionization_rate": rate_factor
            * np.asarray(keywords.get("ionization_rate", model.ionization_rate))
        }
        if "dust_densities" in keywords:
            changed["dust_densities"] = dust_factor * keywords["dust_densities"]
        else:
            changed["dust_to_gas"] = dust_factor * keywords.get("dust_to_gas", model.dust_to_gas)
        eta = th.resistivities(density, temperature, field, member, **keywords | changed)
        solves.append([eta.ohm.d, eta.hall.d, eta.ad.d, eta.equilibrium.electron_fraction.d])
    units = dict.fromkeys(("eta_ohm", "eta_hall", "eta_ad"), "cm**2/s") | {"electron_fraction": ""}
    fields = {
        f"{name}_{level}": unyt.unyt_array(values, unit)
        for level, percent in (("low", 16), ("median", 50), ("high", 84))
        for (name, unit), values in zip(units.items(), np.percentile(solves, percent, axis=0), strict=True)
    }
    agree = np.abs(solves)[:, :3].argmax(axis=1) == np.abs([own.ohm.d, own.hall.d, own.ad.d]).argmax(axis=0)
    return fields | {"dominant_confidence": unyt.unyt_array(agree.mean(axis=0), "")}


def assert_fields(data, expected, ftype="gas", suffix="", rtol=1e-10):
    data.get_data([(ftype, name + suffix) for name in expected])
    for name, values in expected.items():
        found = data[ftype, name + suffix]
        assert found.shape == values.shape
        assert_close(found.to_value(str(values.units)), values.d, rtol, name)


def assert_follows_gas(data, model, ftype="gas", suffix="", **keywords):
    """Check our fields on `data` against the array functions, given its density, temperature and field."""
    gas = data[ftype, "density"], data[ftype, "temperature"].to_value("K"), strength(data, ftype)
    assert_fields(data, expected_fields(*gas, model, **keywords), ftype, suffix)


OUTPUTS = {
    **{f"ramses{i}": (f"ramses_core/output_0000{i}", {}) for i in (1, 2, 3)},
    "athena": (
        "athena_core/Collapse.out2.00002.athdf",
        {"length_unit": (1.16929e16, "cm"), "time_unit": (6.15416e11, "s"), "mass_unit": (5.03414e30, "g")},
    ),
    "enzo": ("enzo_box/moving7_0010", {}),
    "idefix": (
        "idefix_disk/data.0010.vtk",
        {"length_unit": (10, "au"), "mass_unit": (3.35e30, "g"), "magnetic_unit": (3.34, "G")},
    ),
    "pluto": (
        "pluto_2d/data.0010.vtk",
        {"length_unit": (1, "au"), "velocity_unit": (1, "km/s"), "density_unit": (1.67262171e-24, "g/cm**3")},
    ),
}


def load_output(name, **keywords):
    """Load one of the real `OUTPUTS` in its units, or skip the test if it is absent."""
    relative, units = OUTPUTS[name]
    defaults = {"units_override": units or None, **({"geometry": "cartesian"} if name == "pluto" else {})}
    return yt.load(shared(f"data/{relative}"), **{**defaults, **keywords})


GADGET_UNITS = {"length": (100.0, "au"), "mass": (1.0, "Msun"), "velocity": (1.0, "km/s")}


def write_gadget(path, side=12, **extra):
    """Write a lattice of gas particles with a dense, warm centre. Returns its values in cgs."""
    axis = (np.arange(side) + 0.5) / side
    positions = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1).reshape(-1, 3)
    density = 1e-5 + np.exp(-np.sum((positions - 0.5) ** 2, axis=1) / 0.02)
    temperature = 10 + 300 * density
    field = np.sqrt(density)[:, None] * [0.3, -0.4, 1.2]
    count = np.array([len(positions), 0, 0, 0, 0, 0], dtype=np.uint32)
    with h5py.File(path, "w") as file:
        file.create_group("Header").attrs.update(
            NumPart_ThisFile=count,
            NumPart_Total=count,
            NumPart_Total_HighWord=0 * count,
            MassTable=np.zeros(6),
            Time=0.0,
            Redshift=0.0,
            BoxSize=1.0,
            NumFilesPerSnapshot=1,
            Omega0=0.0,
            OmegaLambda=0.0,
            HubbleParam=1.0,
        )
        file.create_group("Config").attrs["DOUBLEPRECISION"] = ""  # no GAMMA, so γ is 5/3
        stored = {
            "Coordinates": positions,
            "Velocities": 0 * positions,
            "ParticleIDs": np.arange(len(positions), dtype=np.uint32),
            "Masses": density / len(positions),
            "Density": density,
            "SmoothingLength": np.full(len(positions), 2 / side),
            "InternalEnergy": 1.5 * K_B * temperature / (2.31 * M_H) / 1e10,
            "MagneticField": field,
        }
        for name, values in {**stored, **extra}.items():
            file[f"PartType0/{name}"] = values
    unit = (unyt.Msun / (100 * unyt.au) ** 3).to_value("g/cm**3")
    return {"density": density * unit, "temperature": temperature, "field": 1.3 * np.sqrt(density)}


def counted_solves(monkeypatch):
    """Return a list to which each later solve of the full chemistry appends its number of cells."""
    counts, solve_in_blocks = [], full_solver.solve_in_blocks

    def counted(rows, shape, *rest):
        counts.append(int(np.prod(shape)))
        return solve_in_blocks(rows, shape, *rest)

    monkeypatch.setattr(full_solver, "solve_in_blocks", counted)
    return counts


def run_python(*arguments, cwd=None, launcher=(), **environment):
    """Run a new interpreter, which must succeed. An environment variable set to None is removed."""
    variables = {**os.environ, "MPLBACKEND": "Agg", **environment}
    done = subprocess.run(
        [*launcher, sys.executable, *map(str, arguments)],
        cwd=cwd,
        env={name: str(value) for name, value in variables.items() if value is not None},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done


def assert_is_a_figure(path):
    """Check that a figure is large enough, and is neither blank nor filled."""
    with Image.open(path) as image:
        pixels = np.asarray(image.convert("L"))
    assert min(pixels.shape) > 400
    assert 0.01 < np.mean(pixels < 250) < 0.95


def weighted_percentile(values, weights, fraction=0.5):
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return values[order[np.searchsorted(below, fraction * below[-1] * (1 - 1e-9))]]
