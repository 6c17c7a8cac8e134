"""Against values from elsewhere: a high-precision table, paper I, NICIL and the paper's text."""

import numpy as np
import pytest
from helpers import MODELS, ROOT, assert_close, columns, read_table, solve

import yt_thermion as th


@pytest.mark.parametrize("name", MODELS)
def test_reference_table(name):
    table = read_table("reference/equilibrium.csv")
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


@pytest.mark.parametrize(
    ("label", "low", "high"),
    [("below 700 K", 0, 700), ("700 to 3000 K", 700, 3000), ("above 3000 K", 3000, np.inf)],
)
@pytest.mark.parametrize("thermal", ["collisional", "saha"])
def test_distance_from_nicil(thermal, label, low, high):
    table = read_table("reference/nicil.csv")
    rows = table[(table["T"] >= low) & (table["T"] < high)]
    model = th.Model(grains=MODELS["single_size"].grains, thermal=thermal, evaporation=thermal == "saha")
    found = columns(rows["n_H"], rows["T"], rows["B"], model)
    distances = [np.abs(np.log10(found[name] / rows[name])) for name in ("n_e", "eta_ohm", "eta_ad")]
    if thermal == "saha":
        assert np.median(distances[0]) <= 0.25
    cells = " | ".join(f"{np.median(d):.2f} ({d.max():.1f})" for d in distances)
    assert_documented(f"| {'Saha, evaporation' if thermal == 'saha' else 'default'} | {label} | {cells} |")


def on_track(log_n, species):
    n = 10.0**log_n
    return solve(n, th.barotropic_temperature((n, "cm**-3")), 1.0, th.Model(species=species)).equilibrium


@pytest.mark.parametrize(("log_n", "kelvin"), [(4, 10), (18, 1600), (20, 2650), (22, 1.5e4), (23, 7e4)])
def test_temperatures_in_the_papers_text(log_n, kelvin):
    assert_close(th.barotropic_temperature((10.0**log_n, "cm**-3")), kelvin, 0.04)


@pytest.mark.parametrize(("species", "log_n"), [("K", 18), ("Na", 18), ("H", 20)])
def test_thermal_ionization_starts_where_the_paper_says(species, log_n):
    # In dusty gas, cosmic rays alone hold each ion's density constant. "Around" is a decade.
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
