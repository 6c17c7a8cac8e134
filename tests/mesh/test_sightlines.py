"""Columns on particles, against the direct sum over kernels."""

import numpy as np
import pytest
import yt
from column_oracle import through_kernels
from helpers import GADGET_UNITS, PHANTOM_CORE, ROOT, assert_close, write_gadget
from hypothesis import given, settings
from hypothesis import strategies as st
from written_outputs import MSUN, PC, STAR_UNITS, VORONOI, swift_particles, uniform_particles

import yt_thermion as th
from yt_thermion.mesh import sightlines

DATA = ROOT / "tests" / "data"


def loaded(positions, supports, masses):
    fields = {f"particle_position_{axis}": (x, "cm") for axis, x in zip("xyz", positions.T, strict=True)}
    fields |= {
        "particle_mass": (masses, "g"),
        "smoothing_length": (supports, "cm"),
        "density": (masses / supports**3, "g/cm**3"),
    }
    return yt.load_particles(
        {("io", name): x for name, x in fields.items()}, length_unit="cm", bbox=np.array([[-1, 1]] * 3)
    )


def assert_direct_sums(ds, star, every=1, ptype="io", fractions=1, support=1):
    gas = ds.all_data()
    positions, supports = (
        gas[ptype, "particle_position"].to_value("cm"),
        support * gas[ptype, "smoothing_length"].to_value("cm"),
    )
    kernels = positions, supports, fractions * gas[ptype, "particle_mass"].to_value("g")
    for k, axis in enumerate("xyz"):
        for word, sign in (("plus", 1), ("minus", -1)):
            direct = [through_kernels(*kernels, at, sign * np.eye(3)[k]) for at in positions[::every]]
            assert_close(gas["gas", f"column_{axis}_{word}"].d[::every], direct, 3e-3)
    lengths = np.linalg.norm(star - positions, axis=1)
    direct = [
        through_kernels(*kernels, at, (star - at) / d, d)
        for at, d in zip(positions[::every], lengths[::every], strict=True)
    ]
    assert_close(gas["gas", "column_to_star"].d[::every], direct, 1e-2)


def test_half_of_a_particles_own_kernel_counts():
    ds = loaded(np.zeros((1, 3)), np.array([0.2]), np.array([5.0]))
    for name in th.add_columns(ds, star=(0, 3, 0)):
        assert_close(ds.r[name], 0.5 * 5 * 6 / (np.pi * 0.2**2), 2e-3)


@pytest.mark.parametrize(
    ("path", "star", "au"),
    [
        (PHANTOM_CORE, ([10, -20, 5], "au"), [10, -20, 5]),
        (DATA / "phantom_circumbinary" / "disc_00000", None, [10 / 3, 0, 0]),
        (DATA / "phantom_hybrid_dust" / "disc_00000", None, [0, 0, 0]),
    ],
    ids=["core", "circumbinary", "hybrid_dust"],
)
def test_phantom_runs(path, star, au):
    ds = th.load_phantom(path)
    th.add_columns(ds, star)
    assert_direct_sums(ds, np.multiply(au, 1.496e13), every=41)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(2, 300), st.integers(0, 2**31), st.booleans())
def test_any_particles_in_any_order(count, seed, is_lattice):
    rng = np.random.default_rng(seed)
    positions = rng.integers(-3, 4, (count, 3)) / 4 if is_lattice else rng.uniform(-0.9, 0.9, (count, 3)) ** 3
    particles, star = (
        (positions, 10 ** rng.uniform(-1.5, 0, count), rng.uniform(1, 5, count)),
        rng.uniform(-2, 2, 3),
    )
    order = rng.permutation(count)
    ds, shuffled = loaded(*particles), loaded(*(x[order] for x in particles))
    th.add_columns(shuffled, star)
    for name in th.add_columns(ds, star):
        assert_close(shuffled.r[name], ds.r[name][order], 1e-12)
    assert_direct_sums(ds, star, every=11)


def many_particles(name):
    if name != "thin disk":
        return th.load_phantom(
            PHANTOM_CORE if name == "core" else DATA / "phantom_circumbinary" / "disc_00000"
        )
    rng = np.random.default_rng(0)
    radius, azimuth, z = (
        rng.uniform(0.2, 0.9, 40_000) ** 2,
        rng.uniform(0, 2 * np.pi, 40_000),
        rng.normal(size=40_000),
    )
    height = 0.04 * radius**1.25
    number = 40_000 / (2.8 * np.pi * radius**1.5) * np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * height)
    positions = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z * height])
    return loaded(positions, 2.4 / np.cbrt(number), np.ones(40_000))


@pytest.mark.parametrize("name", ["core", "circumbinary", "thin disk"])
def test_the_projected_map_of_a_large_run(name, monkeypatch):
    """It is compared with the tree alone, which the other tests compare with the direct sum."""
    found = []
    for threshold in (0, np.inf):
        monkeypatch.setattr(sightlines, "_MOST_WITHOUT_MAP", threshold)
        ds = many_particles(name)
        found.append([ds.r[field].d for field in th.add_columns(ds, star=(0.01, 0, 0.002))])
    dex = np.abs(np.log10(np.divide(*found)))
    assert np.all(np.percentile(dex, [50, 90, 100], axis=1).max(axis=1) < [0.01, 0.03, 0.1])


def test_a_column_of_dust():
    ds, dust = th.load_phantom(DATA / "phantom_hybrid_dust" / "disc_00000"), ("gas", "dust_density_0")
    th.add_columns(ds, density=dust)
    assert_direct_sums(ds, np.zeros(3), every=101, fractions=(ds.r[dust] / ds.r["gas", "density"]).d)


def test_selections_filters_and_images_see_all_the_gas(tmp_path):
    write_gadget(tmp_path / "snap.hdf5", side=8)
    ds = yt.load(tmp_path / "snap.hdf5", unit_base=GADGET_UNITS)
    th.add_columns(ds, star="c")
    assert_direct_sums(ds, ds.domain_center.to_value("cm"), every=17, ptype="PartType0")
    whole, is_dense = ds.r["gas", "column_z_plus"].d, ds.r["gas", "density"].d > 1e-14
    for parent in ("PartType0", "gas"):
        name = f"dense_{parent}"
        yt.add_particle_filter(
            name,
            lambda f, data: data[f.filtered_type, "density"].to_value("g/cm**3") > 1e-14,
            ["density"],
            parent,
        )
        ds.add_particle_filter(name)
        th.add_columns(ds, ftype=name, suffix="_own")
        for field in ("column_z_plus", "column_z_plus_own"):
            assert_close(ds.all_data()[name, field], whole[is_dense], 1e-12)
    with pytest.warns(th.AssumptionWarning, match="only the particles of the filter"):
        th.add_columns(ds, density=("dense_PartType0", "density"), ftype="dense_PartType0", suffix="_few")
    assert np.all(ds.all_data()["dense_PartType0", "column_z_plus_few"].d < whole[is_dense])
    assert set(ds.sphere("c", 0.1)["gas", "column_z_plus"].d) < set(whole)
    image = ds.slice(0, 0.5).to_frb(0.5, 8)["gas", "column_z_plus"].d
    assert whole.min() < image.min() < image.max() < whole.max()


def test_bad_particles():
    positions, ones = (
        np.array([[0, 0, 0.5], [0, 0, 0], [0, 0, -0.5], [0.5, 0, 0], [0.5, 0, -0.5]]),
        np.ones(5),
    )
    with np.errstate(divide="ignore"):
        ds = loaded(positions, 0.1 * np.array([1, 1, 1, 0, 1]), np.where(np.arange(5) == 1, np.nan, ones))
    th.add_columns(ds)
    with pytest.warns(th.InvalidCellWarning):
        found = ds.r["gas", "column_z_plus"].d
    assert np.isnan(found).tolist() == [False, True, True, True, False]


def test_particles_without_kernels_are_refused():
    fields = {f"particle_position_{axis}": np.array([0.1, 0.5]) for axis in "xyz"} | {
        "particle_mass": np.ones(2)
    }
    with pytest.raises(ValueError, match=r"no smoothing_length or density.*add_sph_fields"):
        th.add_columns(yt.load_particles(fields), density=(1, "g/cm**3"), ftype="io")


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize(("code", "a"), [("swift", 0.5), ("arepo", 0.5), ("arepo", 1.0)])
def test_comoving_lengths_and_little_h(tmp_path, code, a):
    if code == "swift":
        path = swift_particles(tmp_path, a, 5 / 3, {"Kernel gamma": 1.5})
        grams, length, support = MSUN, a * PC, 0.6 * 1.5
    else:
        cosmos = {"Time": a, "Redshift": 1 / a - 1, "Omega0": 0.3, "OmegaLambda": 0.7} if a < 1 else {}
        path = uniform_particles(tmp_path, STAR_UNITS | cosmos | {"HubbleParam": 0.7}, {"Config": VORONOI})
        grams, length, support = MSUN / 0.7, a * PC / 0.7, 0.6
    ds = yt.load(path)
    th.add_columns(ds)
    positions = (np.indices((3, 3, 3)).reshape(3, -1).T + 0.5) / 3
    direct = [
        through_kernels(positions, np.full(27, support), np.ones(27), at, np.eye(3)[0]) for at in positions
    ]
    assert_close(ds.r["gas", "column_x_plus"], np.multiply(direct, grams / length**2), 3e-3)


@pytest.mark.parametrize("threshold", [0, np.inf])
@pytest.mark.parametrize("support", [1e-4, 1e-8, 1e-11])
def test_a_tiny_kernel_about_a_distant_star(support, threshold, monkeypatch):
    """Each line runs through half of that kernel. The other particles have almost no mass."""
    monkeypatch.setattr(sightlines, "_MOST_WITHOUT_MAP", threshold)
    directions = np.random.default_rng(0).normal(size=(50, 3))
    positions = np.vstack([np.zeros(3), 0.9 * directions / np.linalg.norm(directions, axis=1)[:, None]])
    ds = loaded(positions, np.r_[support, np.full(50, 1e-3)], np.r_[1, np.full(50, 1e-20)])
    th.add_columns(ds, star=(0, 0, 0))
    assert_close(ds.r["gas", "column_to_star"].d[1:], 3 / (np.pi * support**2), 3e-3)


@pytest.mark.parametrize("word", ["plus", "minus"])
def test_a_tiny_kernel_far_along_an_axis(word):
    positions = np.array([[0, 0, 0.9], [0, 0, -0.9]]) * (1 if word == "plus" else -1)
    positions[1, 0] = 0.5e-9
    ds = loaded(positions, np.array([1e-9, 1e-3]), np.array([1, 1e-20]))
    th.add_columns(ds)
    near = through_kernels(np.zeros((1, 3)), np.ones(1), np.ones(1), np.array([0.5, 0, -2]), np.eye(3)[2])
    assert_close(ds.r["gas", f"column_z_{word}"].d[1], near / 1e-18, 3e-3)


@pytest.mark.parametrize("length", [1e-2, 1e-5, 1e-9])
def test_a_line_far_shorter_than_the_kernels(length):
    """The line has the local density. The two kernels give 1 and 1/4 of a kernel's central value."""
    ds = loaded(np.array([[0, 0, 0], [0.25, 0, 0]]), np.full(2, 0.5), np.ones(2))
    th.add_columns(ds, star=(0, length, 0))
    assert_close(ds.r["gas", "column_to_star"].d[0], 1.25 * 8 / (np.pi * 0.5**3) * length, 2e-3)
