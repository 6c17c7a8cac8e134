"""Phantom's dumps."""

import shutil
import sys

import h5py
import numpy as np
import pytest
from helpers import K_B, PHANTOM_CORE, assert_close, shared
from written_outputs import AMU, found_inputs

import yt_thermion as th
from yt_thermion.codes.phantom.dump import read_dump
from yt_thermion.codes.phantom.kernels import KERNELS
from yt_thermion.codes.phantom.pressure import pressure_per_density
from yt_thermion.quicklook.options import parser
from yt_thermion.quicklook.orbits import add_asked_diagnostics

BINARY, HYBRID = (
    PHANTOM_CORE.parents[1] / f"phantom_{name}/disc_00000" for name in ("circumbinary", "hybrid_dust")
)
SUN, AU = 1.9891e33, 1.496e13


@pytest.fixture
def dump(tmp_path):
    shutil.copytree(PHANTOM_CORE.parent, tmp_path / "run")
    return tmp_path / "run" / PHANTOM_CORE.name


def hottest(ds):
    th.add_fields(ds)
    return ds.r["gas", "thermion_temperature"].max()


def test_the_densest_particle_with_no_keyword():
    ds = th.load_phantom(PHANTOM_CORE)
    th.add_fields(ds)
    names = [
        "density",
        "thermion_temperature",
        "magnetic_field_strength",
        "electron_fraction",
        "eta_ohm",
        "eta_ad",
    ]
    found = [ds.r["gas", name][ds.r["gas", "density"].argmax()].d for name in names]
    assert_close(found, [5.4325e-13, 65.745, 0.10317, 5.6340e-15, 1.3954e17, 1.9066e18], 1e-3)
    assert len(ds.r["gas", "phantom_eta_hall"]) == len(ds.r["gas", "phantom_curl_z"]) == 2005
    assert "(from the file: jet.in)" in th.describe(ds) and " G (from the file)" in th.describe(ds)


def test_an_isothermal_box_takes_the_headers_sound_speed():
    ds = th.load_phantom(shared("data/phantom_box/hydro32_00020"), mu=2.31)
    with pytest.warns(th.AssumptionWarning, match="no magnetic field"):
        assert_close(hottest(ds), 11.19, 1e-3)


def test_the_barotropic_law_of_a_small_dump_gives_the_pressure_of_a_full_one():
    dump = read_dump(PHANTOM_CORE)
    header, columns = dump.header, dump.particles
    pressure = columns.pop("pressure")
    density = header["massoftype"] * (header["hfact"] / columns["h"]) ** 3
    found = pressure_per_density(dump, columns, density)
    assert_close(found * density, pressure, 1e-3)


def test_mu_from_the_user_or_a_guess(dump):
    assert_close(hottest(th.load_phantom(dump, mu=1.2)), 65.745 * 1.2 / 2.30825, 1e-4)
    dump.with_name("jet.in").unlink()
    with pytest.warns(th.AssumptionWarning, match="mu=2.31 is assumed"):
        assert_close(hottest(th.load_phantom(dump)), 65.745 * 2.31 / 2.30825, 1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_an_in_file_from_any_editor(dump, encoding):
    dump.with_name("jet.in").write_bytes("# mu = 9\r\n\tMU = 2.0D+00 ! µ\r\n".encode(encoding))
    assert_close(hottest(th.load_phantom(dump)), 65.745 * 2 / 2.30825, 1e-4)


@pytest.mark.parametrize("value", ["2,31", "-1", "0", ""])
def test_an_unusable_mu_names_the_file(dump, value):
    dump.with_name("jet.in").write_text(f"mu = {value}")
    with pytest.raises(ValueError, match=r"jet\.in has mu"):
        th.load_phantom(dump)


def test_other_files_and_a_missing_extra(dump, monkeypatch):
    with pytest.raises(FileNotFoundError, match="Name a Phantom dump"):
        th.load_phantom(dump.with_name("nothing"))
    dump.write_bytes(dump.read_bytes()[:5000])
    with pytest.raises(ValueError, match="not a whole Phantom dump"):
        th.load_phantom(dump)
    monkeypatch.setitem(sys.modules, "sarracen", None)
    with pytest.raises(ImportError, match="pip install sarracen scikit-learn"):
        th.load_phantom(dump)


def test_the_smoothing_length_is_the_support_of_phantoms_kernel():
    """Smoothing the particles' masses gives their density back."""
    ds = th.load_phantom(PHANTOM_CORE)
    gas = ds.all_data()
    positions, support = (
        gas["io", "particle_position"].to_value("cm"),
        gas["io", "smoothing_length"].to_value("cm"),
    )
    at = gas["gas", "density"].argmax()
    q = np.linalg.norm(positions - positions[at], axis=1) / support[at]
    spline = (
        16 / np.pi * (np.clip(1 - q, 0, None) ** 3 - 4 * np.clip(0.5 - q, 0, None) ** 3) / support[at] ** 3
    )
    assert_close(np.sum(spline * gas["gas", "mass"].to_value("g")), gas["gas", "density"][at], 0.01)


def test_a_binarys_disk_has_phantoms_own_temperatures():
    ds = th.load_phantom(BINARY)
    _, kelvin, _, warned = found_inputs(ds)
    order = ds.r["io", "particle_index"].d.astype(int) - 1
    assert_close(kelvin, np.loadtxt(BINARY.with_name("temperature.txt"))[order], 1e-5)
    assert not warned


def test_one_fluid_and_two_fluid_dust_have_the_runs_masses():
    gas = th.load_phantom(HYBRID).all_data()
    volumes = gas["gas", "mass"].to_value("g") / gas["gas", "density"].d
    names = ["density", "dust_density_0", "dust_density_1"]
    assert_close([volumes @ gas["gas", name].d / SUN for name in names], [0.05, 0.005, 0.005], 1e-6)
    assert_close(gas["gas", "density"].max(), 1.662e-12, 1e-3)


@pytest.mark.parametrize(("path", "kernel"), [(HYBRID, "quintic"), (BINARY, "cubic")])
def test_the_kernel_is_found_from_the_densities(tmp_path, path, kernel):
    header, particles, *_ = read_dump(path)
    # At another hfact, no kernel gives the density back.
    for hfact, is_known in ((header["hfact"], True), (0.9, False)):
        stored = {name: x for name, x in particles.items() if name in ("h", "itype")}
        changes = {"hfact": hfact, "massoftype": [header["massoftype"]] * 8, "ieos": 1}
        positions = np.transpose([particles[axis] for axis in "xyz"])
        ds = th.load_phantom(hdf5_dump(tmp_path, changes, xyz=positions, **stored), mu=2)
        assert ("does not name its kernel" in found_inputs(ds)[3]) != is_known
        assert ds.parameters["kernel"] == (kernel if is_known else "cubic")


@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_integrates_to_one(name):
    r = (np.arange(2000) + 0.5) * 4 / 2000
    assert_close(KERNELS[name].weights(r, 1.3) @ (4 * np.pi * r**2) * 4 / 2000, 1, 1e-6)


POSITIONS = np.array([[4.0, 0, 0], [0, 16, 0], [0, 0, 1], [12, 0, -5], [-9, 0, 12]])
SINKS = {"xyz": np.array([[0.0, 0, 0], [3, 0, 0], [0, -5, 0]]), "m": [3.0, 1, 4]}
KELVIN = 2 * AMU / K_B * 1e12  # for μ = 2, where P/ρ is 1


def hdf5_dump(folder, header=(), **stored):
    """Five particles, in units of 1 au and 10 km/s."""
    defaults = {"fileident": np.bytes_("FT:Phantom"), "majorv": 2025, "time": 0.0, "hfact": 1.2, "ieos": 1}
    defaults |= {"gamma": 1.0, "RK2": 1.5 * 0.04, "qfacdisc": 0.25, "massoftype": [1e-6] * 8}
    defaults |= {"udist": AU, "umass": SUN, "utime": AU / 1e6, "umagfd": 1.0}
    path = folder / "disc_00001.h5"
    with h5py.File(path, "w") as file:
        file.create_group("header").update(defaults | dict(header))
        file.create_group("particles").update(
            {"xyz": POSITIONS, "h": np.full(5, 1.2), "iorig": range(len(stored.get("h", POSITIONS)))} | stored
        )
        file.create_group("sinks").update(SINKS)
    return path


def in_order(ds, name):
    return ds.r["gas", name].d[np.argsort(ds.r["io", "particle_index"])]


def potential(count):
    masses = np.array(SINKS["m"][:count])
    return 1 / np.linalg.norm(POSITIONS[:, None] - SINKS["xyz"][:count], axis=2) @ masses / masses.sum()


LAYERS = {"ieos": 7, "polyk2": 0.16, "qfacdisc2": 0.25, "z0": 1.25, "beta_z": 0.0, "alpha_z": 4.0}


@pytest.mark.parametrize(
    ("header", "stored", "squared"),
    [
        ({"ieos": 3, "cs_min": 0.11}, {}, [0.02, 0.0121, 0.04, 0.0121, 0.0121]),
        ({"ieos": 6, "isink": 2}, {}, 0.04 / np.sqrt(np.linalg.norm(POSITIONS - [3, 0, 0], axis=1))),
        ({"ieos": 13}, {}, 0.04 * np.sqrt(potential(3))),
        ({"ieos": 14}, {}, 0.04 * np.sqrt(potential(2))),
        ({"ieos": 2, "gamma": 1.4}, {"u": np.full(5, 0.1)}, 0.04),
        ({"ieos": 2}, {"u": np.full(5, 0.3)}, 0.2),
        (
            {"ieos": 2, "gamma": 2.0, "RK2": 1.5e6, "ndustsmall": 1, "hfact": 1.0},
            {"dustfrac": np.full((5, 1), 0.25), "h": np.ones(5)},
            0.75,
        ),
        (LAYERS | {"istrat": 0}, {"xyz": np.tile([4.0, 0, -5], (5, 1))}, (0.02**4 + 0.08**4 / 2) ** 0.25),
        (
            LAYERS | {"istrat": 1},
            {"xyz": [[4.0, 0, z] for z in (0, 0.625, 1.25, 2, 3)]},
            [0.02, 0.05, 0.08, 0.08, 0.08],
        ),
    ],
)
def test_equations_of_state(tmp_path, header, stored, squared):
    ds = th.load_phantom(hdf5_dump(tmp_path, header, **stored), mu=2)
    assert not found_inputs(ds)[3]
    assert_close(in_order(ds, "thermion_temperature"), KELVIN * np.array(squared), 1e-6)


def test_the_sinks_of_phantoms_own_format():
    sinks = read_dump(BINARY).sinks
    assert_close([sinks["m"], sinks["x"]], [[1, 0.5], [3.333, -6.667]], 1e-3)


def test_mu_was_in_proton_masses(tmp_path):
    ds = th.load_phantom(hdf5_dump(tmp_path, {"majorv": 2023}), mu=2)
    assert_close(found_inputs(ds)[1], 0.04 * KELVIN * 1.007276, 1e-5)


@pytest.mark.parametrize(
    ("ieos", "words"), [(12, "ieos 12: gas and radiation"), (77, "ieos 77: its meaning is not")]
)
def test_an_equation_that_gives_no_temperature_is_named(tmp_path, ieos, words):
    with pytest.raises(ValueError, match=f"{words}.*Pass temperature="):
        th.add_fields(th.load_phantom(hdf5_dump(tmp_path, {"ieos": ieos}), mu=2))
    _, kelvin, _, warned = found_inputs(
        th.load_phantom(hdf5_dump(tmp_path, {"ieos": ieos}, temperature=np.full(5, 9.0)))
    )
    assert_close(kelvin, 9, 0)
    assert (words in warned) == (ieos == 77)


def test_dust_particles_give_the_ratio_that_the_gas_stores(tmp_path):
    ratios = np.outer([1, 1, 1, 0, 0], [0.1, 0.3])
    path = hdf5_dump(tmp_path, {"ndustlarge": 2, "hfact": 1.0}, itype=[1, 1, 1, 7, 8], dustfrac=ratios)
    ds = th.load_phantom(path)
    found = [ds.r["gas", name].d for name in ("density", "dust_density_0", "dust_density_1")]
    assert_close(found, np.outer([1, 0.1, 0.3], np.full(3, 1e-6 * SUN / (1.2 * AU) ** 3)), 1e-9)
    assert_close(ds.r["gas", "smoothing_length"].to_value("cm"), 3 * 1.2 * AU, 1e-9)


def test_dust_is_smoothed_across_a_periodic_edge(tmp_path):
    lattice = np.indices((6, 6, 6)).reshape(3, -1).T - 2.5
    walls = {f"{axis}{end}": at for axis in "xyz" for end, at in (("min", -3.0), ("max", 3.0))}
    stored = {"xyz": np.vstack([lattice, lattice + 0.25]), "h": np.ones(432), "itype": np.repeat([1, 7], 216)}
    ds = th.load_phantom(hdf5_dump(tmp_path, walls | {"ndustlarge": 1, "hfact": 1.0}, **stored))
    assert_close(ds.r["gas", "dust_density_0"], ds.r["gas", "density"], 1e-9)


def test_a_run_without_units_and_the_users_kernel(tmp_path):
    path = hdf5_dump(tmp_path, {"udist": 1.0, "umass": 1.0, "utime": 3871.0, "hfact": 1.25})
    assert "udist = umass = 1" in found_inputs(th.load_phantom(path), temperature=10)[3]
    units = {"length_unit": (AU, "cm"), "mass_unit": (SUN, "g"), "velocity_unit": (10, "km/s")}
    ds = th.load_phantom(path, 2, units, "quartic")
    _, kelvin, _, warned = found_inputs(ds)
    assert_close(
        [kelvin, ds.r["gas", "smoothing_length"].to_value("cm")],
        np.outer([0.04 * KELVIN, 3 * AU], np.ones(5)),
        1e-9,
    )
    assert not warned


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"kernel": "gaussian"}, "kernel must be one of cubic"),
        ({"units_override": {"length": (1, "au")}}, "It takes length_unit"),
        ({"units_override": {"mass_unit": (1, "au")}}, "mass_unit is in AU, but must be a mass"),
    ],
)
def test_wrong_keywords(keywords, words):
    with pytest.raises(ValueError, match=words):
        th.load_phantom(BINARY, **keywords)


BINARY_POTENTIAL = {"x1": -0.1, "y1": 0, "z1": 0, "m1": 9, "x2": 0.9, "y2": 0, "z2": 0, "m2": 1}


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize(
    ("header", "options", "star", "words", "masses"),
    [
        ({}, "", (0, -5, 0), "the heaviest sink (by convention)", "3 + 1 + 4"),
        ({"isink": 2}, "", (3, 0, 0), "(from the file: the sink isink)", "3 + 1 + 4"),
        ({"iexternalforce": 1}, "mass1 = 20.", (0, 0, 0), "the external potential)", "20 + 3 + 1 + 4"),
        ({"iexternalforce": 9}, "", (0, 0, 0), "the external potential)", None),
        ({"iexternalforce": 1}, "mass1 = 0.5", (0, -5, 0), "the heaviest sink", "0.5 + 3 + 1 + 4"),
        ({"iexternalforce": 1, "isink": 2}, "mass1 = 20.", (3, 0, 0), "the sink isink", "20 + 3 + 1 + 4"),
        (
            {"iexternalforce": 3} | BINARY_POTENTIAL,
            "",
            (-0.1, 0, 0),
            "external potential",
            "5 stars, in all 18",
        ),
        ({"iexternalforce": 8}, "", (0, -5, 0), "the heaviest sink", "3 + 1 + 4"),
    ],
)
def test_the_star_and_the_masses_that_set_the_orbital_frequency(
    header, options, star, words, masses, tmp_path
):
    (tmp_path / "disc.in").write_text(f"mu = 2\n{options}\n")
    ds = th.load_phantom(hdf5_dump(tmp_path, header), kernel="cubic")
    th.add_columns(ds, star, suffix="_given")
    th.add_columns(ds)
    assert np.array_equal(ds.r["gas", "column_to_star"], ds.r["gas", "column_to_star_given"])
    th.add_fields(ds, magnetic_field=(1, "mG"), irradiation=th.Irradiation.disk())
    fields, advice = add_asked_diagnostics(ds, parser().parse_args([]))
    assert words in th.describe(ds)
    if masses:
        assert f"for {masses} Msun" in th.describe(ds)
    else:
        assert not fields and "--star-mass" in advice[0]
