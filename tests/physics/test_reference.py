"""Comparisons with a high-precision table, other chemical networks, the Sun and the two papers.

A distance is |log₁₀(ours/theirs)|, in dex. The tests check that docs/validation.md quotes each one.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers import (
    DONORS,
    FULL,
    M_H,
    MODELS,
    ONE_SIZE,
    PHANTOM_CORE,
    ROOT,
    assert_close,
    columns,
    read_table,
    solve,
)

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN


@pytest.mark.parametrize("name", MODELS)
def test_reference_table(name):
    table = read_table("equilibrium.csv")
    rows = table[table["model"] == name]
    assert len(rows) == 40
    found = columns(rows["n_H"], rows["T"], rows["B"], MODELS[name])
    assert set(found) == {column for column in table.dtype.names[4:] if not np.isnan(rows[column]).all()}
    for column, values in found.items():
        assert_close(values, rows[column], 1e-6, column)


def assert_documented(row):
    assert row in (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")


def test_figure_2_of_paper_one():
    figure = read_table("reference/paper1_fig2.csv")
    grains = th.Grains.power_law(bins=50, bulk_density=(2.7, "g/cm**3"), mantle=(8.7, "nm"))
    model = th.Model(species=(), grains=grains, dust_to_gas=0.006, mass_per_hydrogen=2.3)
    n = 10 ** figure["log10_n_H"]
    state = th.equilibrium((n, "cm**-3"), 10, model)
    curves = {
        "log10_n_e": state.electron_number_density.d,
        "log10_n_i": state.ion_abundance["molecular"].d * n,
    }
    for size in (15, 30, 100, 250):
        nearest = np.abs(grains.radii.to_value("nm") - size).argmin()
        curves[f"log10_minus_Z_{size}nm"] = -state.grain_charge[nearest].d
    worst = [np.abs(np.log10(curve) - figure[name]).max() for name, curve in curves.items()]
    assert max(worst) <= 0.02
    assert_documented("| " + " | ".join(f"{distance:.3f}" for distance in worst) + " |")


CHEMISTRIES = {
    "paper": th.Model,
    "paper, Saha": partial(th.Model, thermal="saha", evaporation=True),
    "full": th.Model.full,
}
NICILS_RATE = 2.8e-17  # its 5e-17 per H₂, as a rate per hydrogen nucleus
COMPARED = ("n_e", "eta_ohm", "eta_hall", "eta_ad")


def dex(found, true):
    return np.abs(np.log10(np.abs(found / true)))


def summary(distances):
    """Cells of a table in the manual, each as "median (worst)"."""
    return " | ".join(f"{np.median(d):.2f} ({d.max():.1f})" for d in distances)


def fine(distances):
    return f"{np.median(distances):.2f} ({np.max(distances):.2f})"


def dominant(table):
    """Which of the three resistivities is the largest in each row."""
    return np.argmax([np.abs(table[name]) for name in COMPARED[1:]], axis=0)


@pytest.mark.parametrize("label", ["paper", "full"])
def test_distance_from_nicil_with_26_sizes(label):
    rows = read_table("nicil_26_sizes.csv")
    found = columns(rows["n_H"], rows["T"], rows["B"], CHEMISTRIES[label](ionization_rate=NICILS_RATE))
    distances = [dex(found[name], rows[name]) for name in COMPARED]
    distances[1] = distances[1][rows["n_H"] > 1e9]  # NICIL has no collisions of electrons with ions
    agreement = np.mean(dominant(found) == dominant(rows))
    if label == "full":
        assert max(np.median(distances[2]), np.median(distances[3])) <= 0.05 and agreement >= 0.98
    assert_documented(f"| {label} | {summary(distances)} | {agreement:.0%} |")


@pytest.mark.parametrize(
    ("band", "low", "high"),
    [("below 700 K", 0, 700), ("700 to 3000 K", 700, 3000), ("above 3000 K", 3000, np.inf)],
)
@pytest.mark.parametrize("label", CHEMISTRIES)
def test_distance_from_nicil_with_one_size(label, band, low, high):
    table = read_table("nicil.csv")
    rows = table[(table["T"] >= low) & (table["T"] < high)]
    found = columns(
        rows["n_H"], rows["T"], rows["B"], CHEMISTRIES[label](grains=ONE_SIZE, ionization_rate=NICILS_RATE)
    )
    distances = [dex(found[name], rows[name]) for name in COMPARED]
    if label == "paper, Saha":
        assert np.median(distances[0]) <= 0.25
    assert_documented(f"| {band} | {label} | {summary(distances)} |")


def test_the_alkalis_abundance_explains_the_distance_in_warm_gas():
    table = read_table("nicil.csv")
    rows = table[(table["T"] >= 700) & (table["T"] < 3000)]
    scarce = [
        replace(BUILT_IN[name], name=f"{name}_scarce", abundance=0, solid_abundance=BUILT_IN[name].abundance)
        for name in ("K", "Na")
    ]
    model = th.Model.full(species=[*scarce, "H"], grains=ONE_SIZE, ionization_rate=NICILS_RATE)
    distance = np.median(dex(columns(rows["n_H"], rows["T"], rows["B"], model)["n_e"], rows["n_e"]))
    assert_documented(f"the median distance in n_e is {distance:.2f}.")


def test_magnesium_that_never_freezes_out_explains_the_distance_in_diffuse_gas():
    row, model = read_table("nicil.csv")[0], th.Model.full(grains=ONE_SIZE, ionization_rate=NICILS_RATE)
    frozen, free = (
        row["n_e"] / columns(row["n_H"], row["T"], 0, model, abundances={"metal": in_gas})["n_e"]
        for in_gas in (0, 1.7e-6)
    )
    assert free < frozen / 4
    assert_documented(f"NICIL has {frozen:.0f} times our electrons")
    assert_documented(f"that factor is {free:.0f}.")


def distances_from_xu_and_bai(table):
    """The distances in x_e, η_hall and η_ad, and which rows are in the dusty midplane at 1 au."""
    rows = read_table(table)
    model = th.Model.full(grains=th.Grains(([0.1], "um"), [1], (3, "g/cm**3")), mass_per_hydrogen=1.425)
    per_cell = {"dust_to_gas": rows["dust_to_gas"], "ionization_rate": rows["zeta_per_H"]}
    found = columns(rows["n_H"], rows["T"], rows["B"], model, **per_cell)
    found["x_e"] = found["n_e"] / rows["n_H"]
    distances = np.array([dex(found[name], rows[name]) for name in ("x_e", "eta_hall", "eta_ad")])
    return distances, (rows["r_au"] == 1) & (rows["dust_to_gas"] == 0.01) & (rows["z_over_H"] <= 2)


def test_distance_from_xu_and_bais_disk():
    distances, dense = distances_from_xu_and_bai("xu_bai.csv")
    assert np.all(np.median(distances[:, ~dense], axis=1) < [0.125, 0.145, 0.185])
    assert np.all(distances[:, ~dense].max(axis=1) < [0.55, 0.715, 0.615])
    assert_documented(f"| as published | the other {np.sum(~dense)} | {summary(distances[:, ~dense])} |")
    midplane = f"{dense.sum()} at 1 au, with dust 0.01 and z ≤ 2H"
    assert_documented(f"| as published | {midplane} | {summary(distances[:, dense])} |")


def test_the_disks_midplane_agrees_once_every_ion_hits_every_grain():
    distances, dense = distances_from_xu_and_bai("xu_bai_all_collisions.csv")
    assert distances[2, dense].max() < 0.155
    assert np.all(np.median(distances[::2], axis=1) < [0.065, 0.165])
    assert_documented(f"| changed | those {dense.sum()} | {summary(distances[:, dense])} |")
    assert_documented(f"| changed | all {len(dense)} | {summary(distances)} |")


def test_distance_from_a_model_with_grains_of_up_to_a_millimetre():
    table, electrons, ambipolar = read_table("grown_grains.csv"), [], []
    for sizes in np.unique(table[["a_min_um", "a_max_um", "slope"]]):
        rows = table[table[["a_min_um", "a_max_um", "slope"]] == sizes]
        grains = th.Grains.power_law((sizes[0], "um"), (sizes[1], "um"), sizes[2], 30, (2, "g/cm**3"))
        model = th.Model.full(grains=grains, ionization_rate=1e-17, electron_sticking=0.6, ion_mass=29)
        found = columns(rows["n_H"], rows["T"], rows["B"], model)
        electrons.extend(dex(found["n_e"] / rows["n_H"], rows["x_e"]))
        ambipolar.extend(dex(found["eta_ad"], rows["eta_ad"]))
    assert len(electrons) == len(table) and max(electrons) < 0.185 and max(ambipolar) < 0.475
    assert_documented(f"x_e is {fine(electrons)} away, and η_AD {fine(ambipolar)}")


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("bare", {}),
        ("mrn", {"mantle": (8.7, "nm")}),
        ("grown", {"a_min": (0.1, "um"), "a_max": (100, "um")}),
    ],
)
def test_the_papers_model_agrees_with_a_code_by_one_of_its_authors(name, sizes):
    table = read_table("espadion.csv")
    rows, grains = table[table["grains"] == name], th.Grains.power_law(bulk_density=(2.3, "g/cm**3"), **sizes)
    per_hydrogen = 1.4 / 2.31  # that code counts particles
    model = th.Model(species=(), grains=grains, ionization_rate=5e-17 * per_hydrogen)
    found = columns(rows["n"] / per_hydrogen, rows["T"], rows["B"], model)
    worst = max(dex(found[key], rows[key]).max() for key in ("n_e", "n_i", "Z_first", "Z_last"))
    assert worst < 0.0025
    etas = " | ".join(fine(dex(found[key], rows[key])) for key in ("eta_ohm", "eta_ad"))
    assert_documented(f"| {worst:.3f} | {etas} |")


@pytest.mark.parametrize(
    ("low", "high", "bound"), [(800, 1000, 2.85), (1000, 1250, 2.35), (1250, 1650, 0.105), (1650, 2000, 0.95)]
)
def test_distance_from_equilibrium_condensation(low, high, bound):
    table = read_table("ggchem.csv")
    rows = table[(table["T"] >= low) & (table["T"] <= high)]
    state = th.equilibrium((rows["n_H"], "cm**-3"), rows["T"], FULL, ionization_rate=1e-30)
    # Its grains hold no charge, so only the product of the two signs can be compared.
    distances = (
        dex(state.electron_fraction.d * state.ion_abundance["total"].d, rows["x_e"] * rows["x_pos"]) / 2
    )
    assert distances.max() < bound
    assert_documented(f"| {low} to {high} K | {fine(distances)} |")


def assert_thin_gas_agrees(label, rows, model, dust_temperature, bounds):
    """`bounds` are on the median and the worst, without and then with the two inputs."""
    rates = {name: rows[f"photo_{name}"] for name in DONORS if f"photo_{name}" in rows.dtype.names}
    common = {"ionization_rate": rows["zeta_per_H"], "photoionization": rates}
    distances = [
        dex(columns(rows["n_H"], rows["T"], 0, model, **common, **inputs)["n_e"] / rows["n_H"], rows["x_e"])
        for inputs in ({}, {"dust_temperature": dust_temperature, "atomic_fraction": rows["atomic_fraction"]})
    ]
    assert np.all(np.array([[np.median(d), d.max()] for d in distances]).ravel() < np.add(bounds, 0.02))
    assert_documented(f"| {label} | {' | '.join(map(fine, distances))} |")


def test_distance_from_a_network_in_diffuse_gas():
    rows = read_table("reference/diffuse.csv")
    assert_thin_gas_agrees(f"{len(rows)} diffuse cells", rows, FULL, 18, (0.05, 1.40, 0.04, 0.22))


@pytest.mark.parametrize(
    ("ion", "bounds"), [("H", (0.04, 1.63, 0.03, 0.04)), ("C", (0.06, 1.07, 0.03, 1.07))]
)
def test_distance_from_prodimo_at_a_disks_surface(ion, bounds):
    table = read_table("reference/prodimo.csv")
    rows = table[table["main_ion"] == f"{ion}+"]
    model = th.Model.full(
        grains=th.Grains.power_law((0.05, "um"), (30, "um"), bins=6, bulk_density=(2.094, "g/cm**3")),
        dust_to_gas=1e-3,
        donor_abundances={"C": 1.38e-4, "S": 1.86e-7, "Si": 1.74e-8},
    )
    assert_thin_gas_agrees(f"{len(rows)} disk cells where {ion}⁺ leads", rows, model, rows["T_dust"], bounds)


def test_distance_from_a_clouds_irradiated_edge():
    rows = read_table("gow17.csv")
    rates = th.photoionization(rows["uv_field"], (1.4 * M_H * rows["N_H"], "g/cm**2"), rows["A_V"], None)
    model, zeta = th.Model.full(donor_abundances={"S": 0}), rows["zeta_per_H"]
    found = [
        columns(rows["n_H"], rows["T"], 0, model, ionization_rate=zeta, photoionization=x)
        for x in (rates, None)
    ]
    with_uv, without_uv = (dex(one["n_e"] / rows["n_H"], rows["x_e"]) for one in found)
    assert np.median(with_uv) < 0.195 and with_uv.max() < 1.35
    assert 0.45 < rows["A_V"][with_uv.argmax()] < 2.05
    assert_documented(f"x_e is {summary([with_uv])} away, and {summary([without_uv])} without ultraviolet")


def test_distance_from_the_suns_photosphere():
    rows = read_table("reference/falc.csv")
    ours, no_metal = (
        dex(columns(rows["n_H"], rows["T"], 0, model)["n_e"], rows["n_e"])
        for model in (FULL, th.Model.full(species=("K", "Na", "H")))
    )
    assert ours.max() < 0.095
    assert_documented(f"n_e is within {ours.max():.2f} dex in all {len(rows)} rows")
    assert_documented(f"it is up to {no_metal.max():.1f} dex too low")


@pytest.mark.parametrize("label", ["paper", "full"])
def test_distance_from_the_resistivities_that_phantom_stored(label):
    ds = th.load_phantom(PHANTOM_CORE)
    grains = th.Grains(([0.1], "um"), [1], (3, "g/cm**3"))
    th.add_fields(ds, CHEMISTRIES[label](grains=grains, electron_sticking=0.6, ionization_rate=6.7e-18))
    distances = [dex(ds.r["gas", name].d, ds.r["gas", f"phantom_{name}"].d) for name in COMPARED[1:]]
    if label == "full":
        assert np.all(np.median(distances, axis=1) < [0.06, 0.03, 0.03])
    assert_documented(f"| {label} | {summary(distances)} |")


@pytest.mark.parametrize(("low", "high"), [(500, 850), (900, 1000), (1050, 1600)])
def test_distance_from_a_network_with_emission(low, high):
    table = read_table("reference/emission.csv")
    rows = table[(table["T"] >= low) & (table["T"] <= high)]
    solid = replace(
        BUILT_IN["K"],
        name="solid",
        abundance=0,
        solid_abundance=1.52e-7,
        ionization_energy=(4.34, "eV"),
        binding_energy=(3.25, "eV"),
    )
    grains = th.Grains(([0.1], "um"), [1], (3.3, "g/cm**3"))
    model = th.Model.full(
        species=[solid],
        grains=grains,
        mass_per_hydrogen=1.3676,
        electron_sticking=0.6,
        ionization_rate=3.8e-19,
        evaporation=False,
    )
    found = columns(2e14, rows["T"], 0, model)
    worst = [
        dex(found[ours], rows[theirs]).max()
        for ours, theirs in (("n_e", "n_e"), ("n_solid+", "n_K+"), ("Z_first", "Z"))
    ]
    if high <= 850:
        assert max(worst) < 0.035
    assert_documented(f"| {low} to {high} K | " + " | ".join(f"{d:.2f}" for d in worst) + " |")


def on_track(log_n, species):
    """The equilibrium along the paper's barotropic collapse."""
    n = 10.0**log_n
    return solve(n, th.barotropic_temperature((n, "cm**-3")), 1.0, th.Model(species=species)).equilibrium


@pytest.mark.parametrize(("log_n", "kelvin"), [(4, 10), (18, 1600), (20, 2650), (22, 1.5e4), (23, 7e4)])
def test_temperatures_in_the_papers_text(log_n, kelvin):
    assert_close(th.barotropic_temperature((10.0**log_n, "cm**-3")), kelvin, 0.04)


@pytest.mark.parametrize(("species", "log_n"), [("K", 18), ("Na", 18), ("H", 20)])
def test_thermal_ionization_starts_where_the_paper_says(species, log_n):
    # In dusty gas, cosmic rays alone hold each ion's density constant.
    # We take the paper's "around" to mean within a factor of ten.
    track = np.arange(14, 24, 0.05)
    density = on_track(track, [species]).ion_abundance[species].d * 10**track
    assert track[np.argmax(density > 2 * density[0])] == pytest.approx(log_n, abs=1)


@pytest.mark.parametrize(
    ("species", "log_n", "total"), [("K", 22, 2.2e-10), ("Na", 22, 3.1e-9), ("H", 23, 1)]
)
def test_thermal_ionization_saturates_where_the_paper_says(species, log_n, total):
    track = np.arange(18, 25, 0.05)
    ionized = on_track(track, [species]).ion_abundance[species].d / total
    assert track[np.argmax(ionized > 0.9)] == pytest.approx(log_n, abs=0.5)
    assert 0.97 < ionized[-1] <= 1 + 1e-12
