"""Gadget, GIZMO, Arepo and SWIFT: each file's own units, scale factors, γ and temperature."""

import ast
import re

import h5py
import numpy as np
import pytest
import yt
from helpers import K_B, M_H, assert_close, shared
from written_outputs import (
    GIZMO,
    MSUN,
    PC,
    STAR_UNITS,
    VORONOI,
    found_inputs,
    swift_particles,
    uniform_particles,
)

import yt_thermion as th

DENSITY_UNIT = MSUN / PC**3
BASE = {"length": (1, "pc"), "mass": (1, "Msun"), "velocity": (1, "km/s")}


def energy_at(kelvin, mu, gamma):
    """In (km/s)²."""
    return K_B * kelvin / ((gamma - 1) * mu * M_H) / 1e10


@pytest.mark.parametrize("header", [{}, GIZMO], ids=["Gadget", "GIZMO"])
def test_a_stored_temperature_is_preferred_to_the_energy(tmp_path, header):
    path = uniform_particles(tmp_path, header, InternalEnergy=9.0, Temperature=1000.0, ElectronAbundance=0.0)
    _, kelvin, _, warned = found_inputs(yt.load(path, unit_base=BASE))
    assert_close(kelvin, 1000, 1e-12)
    # Gadget computes it for atoms, where GIZMO counts the molecules.
    assert not warned if "GIZMO_version" in header else "takes hydrogen to be atomic" in warned


def test_a_temperature_of_unknown_meaning_is_pointed_out(tmp_path):
    path = uniform_particles(tmp_path, STAR_UNITS, InternalEnergy=9.0, GasTemperature=50.0)
    assert 'temperature=(("PartType0", "GasTemperature"), "K")' in found_inputs(yt.load(path))[3]


@pytest.mark.parametrize("written", [1.4, "(7./5.)", "1.4"])
def test_arepo_follows_its_compiled_gamma_and_says_that_yt_does_not(tmp_path, written):
    groups = {"Config": VORONOI | {"GAMMA": written}}
    ds = yt.load(uniform_particles(tmp_path, STAR_UNITS, groups, InternalEnergy=energy_at(50, 2.31, 1.4)))
    _, kelvin, _, warned = found_inputs(ds, mu=2.31)
    assert_close(kelvin, 50, 1e-6)
    assert "yt's own pressure and temperature take γ = 5/3" in warned
    assert "γ = 1.4 (from the file)" in th.describe(ds)


def test_isothermal_arepo_ignores_the_stored_energy(tmp_path):
    groups = {"Config": VORONOI | {"ISOTHERM_EQS": ""}, "Parameters": {"IsoSoundSpeed": 0.2}}
    ds = yt.load(uniform_particles(tmp_path, STAR_UNITS, groups, InternalEnergy=77.0))
    assert_close(found_inputs(ds, mu=2.31)[1], 2.31 * M_H * 2e4**2 / K_B, 1e-6)


@pytest.mark.parametrize(("a", "h"), [(1.0, 1.0), (1.0, 0.7), (0.05, 0.7)])
def test_arepo_with_scale_factors_and_h(tmp_path, a, h):
    cosmology = {"Time": a, "Redshift": 1 / a - 1, "Omega0": 0.3, "OmegaLambda": 0.7} if a < 1 else {}
    header = STAR_UNITS | cosmology | {"HubbleParam": h, "UnitVelocity_in_cm_per_s": 2e5}
    stored = {"Density": 10.0, "InternalEnergy": energy_at(30, 2.31, 5 / 3) / 4, "MagneticField": [3, 0, 4]}
    ds = yt.load(uniform_particles(tmp_path, header, {"Config": VORONOI}, **stored))
    rho, kelvin, gauss, warned = found_inputs(ds, mu=2.31)
    assert_close(rho, 10 * DENSITY_UNIT * h**2 / a**3, 1e-6)
    assert_close(kelvin, 30, 1e-6)
    assert_close(gauss, 5 * np.sqrt(DENSITY_UNIT) * 2e5 * h / a**2, 1e-5)
    assert ("yt's own reading of a magnetic field" in warned) == (h != 1)


def test_a_real_arepo_box_keeps_its_h():
    ds = yt.load(shared("data/arepo_box/small_non_comoving_007.hdf5"), bounding_box=[[-1e3, 1e3]] * 3)
    rho, _, _, warned = found_inputs(ds, temperature=1e4)
    assert_close(rho.min(), 3.18e-29, 2e-3)
    assert_close(ds.r["gas", "density"].min(), 7.09e-29, 2e-3)
    assert warned.count("yt's own reading of a mass density is 2.228 times") == 1


@pytest.mark.parametrize(
    ("header", "base", "gauss", "is_warned"),
    [
        ({}, {}, 1e-7, True),
        ({}, {"magnetic": (1e4, "gauss")}, 1e-3, False),
        ({"UnitMagneticField_in_gauss": 1e4}, {}, 1e-3, False),
    ],
)
def test_gizmos_field_unit(tmp_path, header, base, gauss, is_warned):
    path = uniform_particles(tmp_path, GIZMO | header, InternalEnergy=0.05, MagneticField=[0, 1e-7, 0])
    _, _, found, warned = found_inputs(yt.load(path, unit_base=BASE | base), temperature=10)
    assert_close(found, gauss, 1e-5)
    assert ("does not record its magnetic unit" in warned) == is_warned


def test_gizmo_takes_the_units_in_its_header_and_asks_for_gamma(tmp_path):
    units = {"UnitLength_In_CGS": PC, "UnitMass_In_CGS": MSUN, "UnitVelocity_In_CGS": 100.0}
    ds = yt.load(uniform_particles(tmp_path, GIZMO | units, InternalEnergy=1e6 * energy_at(20, 2.31, 5 / 3)))
    rho, kelvin, _, warned = found_inputs(ds, mu=2.31)
    assert_close([rho[0], kelvin[0]], [1e7 * DENSITY_UNIT, 20], 1e-6)
    assert "does not record γ" in warned


def test_a_field_that_carries_its_own_factor(tmp_path):
    path = uniform_particles(tmp_path, STAR_UNITS, MagneticField=[2, 0, 0])
    with h5py.File(path, "r+") as file:
        file["PartType0/MagneticField"].attrs.update(to_cgs=1e-4, a_scaling=-2, h_scaling=1)
    assert_close(found_inputs(yt.load(path), temperature=10)[2], 2e-4, 1e-5)


@pytest.mark.parametrize(("a", "gamma"), [(1, 5 / 3), (0.5, 5 / 3), (0.25, 1.4)])
def test_swifts_comoving_energy(tmp_path, a, gamma):
    comoving = energy_at(8000, 1.22, gamma) * a ** (3 * (gamma - 1))
    rho, kelvin, _, _ = found_inputs(
        yt.load(swift_particles(tmp_path, a, gamma, InternalEnergies=comoving)), mu=1.22
    )
    assert_close([rho[0], kelvin[0]], [1e3 * DENSITY_UNIT / a**3, 8000], 1e-6)


def test_swifts_stored_temperature_and_field(tmp_path):
    tesla = 1e-3 * MSUN / (1e10 * (PC / 1e5) ** 2)
    stored = {"InternalEnergies": 1.0, "Temperatures": 33.0, "MagneticFluxDensities": [0, 0, 1e-8 / tesla]}
    _, kelvin, gauss, warned = found_inputs(yt.load(swift_particles(tmp_path, 1, 5 / 3, **stored)))
    assert_close([kelvin[0], gauss[0]], [33, 1e-4], 1e-5)
    assert not warned


@pytest.mark.parametrize(("cooling", "is_atomic"), [("None", True), ("EAGLE", True), ("CHIMES", False)])
def test_swifts_temperature_of_cold_dense_gas_needs_a_model_with_molecules(tmp_path, cooling, is_atomic):
    path = swift_particles(tmp_path, 1, 5 / 3, {"Cooling Model": cooling}, Temperatures=33.0)
    assert ("takes hydrogen to be atomic" in found_inputs(yt.load(path))[3]) == is_atomic


@pytest.mark.parametrize(
    ("header", "groups", "more"),
    [
        (GIZMO, {}, {}),
        ({}, {"Config": VORONOI | {"COSMIC_RAYS": ""}}, {}),
        ({}, {}, {"CosmicRayEnergy": 1.0}),
    ],
    ids=["GIZMO", "Arepo", "Gadget"],
)
def test_a_pressure_with_a_non_thermal_part_is_not_used(tmp_path, header, groups, more):
    stored = {"InternalEnergy": energy_at(40, 2, 5 / 3), "Pressure": 1e9, **more}
    ds = yt.load(
        uniform_particles(tmp_path, STAR_UNITS | header, groups, **stored), unit_base=dict(STAR_UNITS)
    )
    assert_close(found_inputs(ds, mu=2)[1], 40, 1e-6)


def test_gizmos_pressure_without_an_energy_warns(tmp_path):
    ds = yt.load(uniform_particles(tmp_path, GIZMO, Pressure=1e7), unit_base=BASE)
    _, kelvin, _, warned = found_inputs(ds, mu=2)
    assert_close(kelvin, 2 * M_H / K_B * 1e10, 1e-6)
    assert "may include cosmic rays" in warned


def test_gizmos_mu_counts_molecules_and_metals(tmp_path):
    fractions = {"MolecularMassFraction": 0.5, "NeutralHydrogenAbundance": 0.8, "ElectronAbundance": 0.2}
    particles = 0.7 * (0.6 + 0.4 / 2) + 0.28 / 4 + 0.76 * 0.2 + 0.02 / (16 + 12 * 0.4)
    stored = {"InternalEnergy": energy_at(90, 1 / particles, 1.5), "Metallicity": [0.02, 0.28, *[0] * 9]}
    ds = yt.load(uniform_particles(tmp_path, GIZMO, **fractions, **stored), unit_base=BASE)
    ds.gamma = ds.parameters["gamma"] = 1.5
    _, kelvin, _, warned = found_inputs(ds)
    assert_close(kelvin, 90, 1e-6)
    assert not warned


def test_isothermal_gadget_stores_the_sound_speed(tmp_path):
    path = uniform_particles(tmp_path, {}, {"Config": {"ISOTHERM_EQS": ""}}, InternalEnergy=0.04)
    _, kelvin, _, warned = found_inputs(yt.load(path, unit_base=BASE), mu=2)
    assert_close(kelvin, 2 * M_H * 2e4**2 / K_B, 1e-6)
    assert not warned


@pytest.mark.parametrize(
    ("header", "config", "words"),
    [
        ({}, {"USE_SFR": ""}, "USE_SFR: star-forming gas"),
        ({}, {"EOS_OPAL": ""}, "EOS_OPAL: its meaning is not known"),
        ({}, {"TWODIMS": ""}, "TWODIMS: the density is not per volume. Pass density="),
        ({"Flag_Sfr": 1}, {}, "Flag_Sfr above 0"),
        (GIZMO | {"Effective_ISM_EOS_Parameter_FactorSN": 0.1}, {}, "Effective_ISM_EOS: star-forming gas"),
    ],
)
def test_unknown_or_unresolved_options_warn(tmp_path, header, config, words):
    path = uniform_particles(tmp_path, header, {"Config": config} if config else {}, InternalEnergy=1.0)
    assert words in found_inputs(yt.load(path, unit_base=BASE), mu=2)[3]


def advised(name, warned):
    return [ast.literal_eval(text) for text in re.findall(rf"{name}=(\{{.*?\}}|\[\[.*?\]\])", warned)]


def test_each_unit_base_that_is_advised_loads_and_is_right(tmp_path):
    units = {
        "UnitLength_In_CGS": PC,
        "UnitMass_In_CGS": MSUN,
        "UnitVelocity_In_CGS": 100.0,
        "HubbleParam": 0.7,
    }
    stored = {"InternalEnergy": 1e6 * energy_at(20, 2, 5 / 3), "MagneticField": [0, 0, 1e-3]}
    path = uniform_particles(tmp_path, GIZMO | units, **stored)
    plain = yt.load(path)
    field, energy = advised("unit_base", found_inputs(plain, mu=2)[3])
    assert "1e+10 erg/g (from yt itself)" in th.describe(plain)
    for base in (energy, field):
        *found, warned = found_inputs(yt.load(path, unit_base=base), mu=2)
        assert_close(np.mean(found, axis=1), [1e7 * DENSITY_UNIT, 20, 1e-3], 1e-5)
        assert "a specific energy" not in warned and "include it" not in warned
    assert "magnetic unit" not in warned


def test_gas_outside_the_box_gets_one_that_holds_it(tmp_path):
    path = uniform_particles(tmp_path, STAR_UNITS, {"Config": {"SELFGRAVITY": ""}})
    with h5py.File(path, "r+") as file:
        file["PartType0/Coordinates"][...] -= 0.5
    (box,) = advised("bounding_box", found_inputs(yt.load(path, unit_base=BASE), temperature=10)[3])
    ds = yt.load(path, unit_base=BASE, bounding_box=box)
    assert not found_inputs(ds, temperature=10)[3]
    assert_close(ds.r["PartType0", "particle_position_x"].to_value("pc").min(), -1 / 3, 1e-6)


LAW = {"EoS:barotropic_vacuum_sound_speed": "0.2", "EoS:barotropic_core_density": "125"}


@pytest.mark.parametrize("a", [1, 0.5])
@pytest.mark.parametrize(
    ("law", "more", "squared"),
    [
        ("Isothermal gas", {"Thermal energy per unit mass": 0.3}, 0.1),
        ("Barotropic gas", LAW, 0.04 * np.sqrt(17)),
        ("Continuous barotropic gas", LAW, 0.04 * 3),
        ("Barotropic gas", {}, 0.7),
    ],
)
def test_swifts_other_equations_of_state_ignore_the_energy(tmp_path, a, law, more, squared):
    stored = {"InternalEnergies": 99.0, "Temperatures": 999.0, "Pressures": 700.0}
    ds = yt.load(swift_particles(tmp_path, a, 4 / 3, {"Equation of state": law, **more}, **stored))
    assert_close(found_inputs(ds, mu=2)[1], 2 * M_H / K_B * 1e10 * squared / a, 1e-6)


@pytest.mark.parametrize(
    ("scheme", "support"), [({"Kernel gamma": 2.0}, 2), ({"Kernel function": "Wendland C2"}, 15**0.5 / 2)]
)
@pytest.mark.filterwarnings("ignore:.*are left out")
def test_swifts_kernel_support_is_larger_than_h(tmp_path, scheme, support):
    ds = yt.load(swift_particles(tmp_path, 1, 5 / 3, scheme, Temperatures=10.0))
    th.add_fields(ds, magnetic_field=(1, "mG"))
    th.add_diagnostics(ds, curl=[(0, "G/cm")] * 3)
    eta = ds.r["gas", "eta_ohm"].d + ds.r["gas", "eta_ad"].d
    assert_close(ds.r["gas", "diffusion_time"], (0.6 * support * PC) ** 2 / eta, 1e-5)
