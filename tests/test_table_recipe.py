"""The recipe cookbook/table.py: its file, its stated error, and its arrays for Idefix."""

import ast
import itertools
import re
import sys

import h5py
import numpy as np
import pytest
from fresh_process import run_script
from helpers import M_H, ROOT, assert_close, assert_is_a_figure, solve, strength
from scipy.interpolate import RegularGridInterpolator

import yt_thermion as th

RECIPE = ROOT / "cookbook" / "table.py"
ETAS = ("eta_ohm", "eta_hall", "eta_ad")
STATISTICS = ("error_median", "error_99th_percentile", "error_worst")
QUICK_MODEL = th.Model(grains=th.Grains.power_law(bins=4), ionization_rate=2e-18, dust_to_gas=0.02)


def read(path):
    """The table's axes, and its three resistivities."""
    with h5py.File(path) as file:
        axes = [file[name][:] for name in file.attrs["axes"].split(", ")]
        return axes, np.array([file[name][:] for name in ETAS])


def stored_errors(path):
    with h5py.File(path) as file:
        return np.array([[file[name].attrs[key] for key in STATISTICS] for name in ETAS])


def stored_model(file):
    def read(stored):
        value = stored.asstr()[()] if h5py.check_string_dtype(stored.dtype) else stored[()]
        return (value, stored.attrs["units"]) if stored.attrs["units"] else value

    given = {name: read(stored) for name, stored in file["model"].items()}
    grains = th.Grains(*(given.pop(name) for name in ("radii", "mass_fractions", "bulk_density", "mantle")))
    return th.Model(grains=grains, **given)


def exact(model, n, T, B, zeta=None):
    eta = solve(n, T, B, model, ionization_rate=zeta)
    return np.array([eta.ohm.d, eta.hall.d, eta.ad.d])


def multilinear(axes, flat, points):
    """Interpolate in an array that is flattened in C order, as Idefix's LookupTable::Get does."""
    assert all(axis[0] <= x.min() and x.max() <= axis[-1] for axis, x in zip(axes, points, strict=True))
    below = [np.maximum(np.searchsorted(axis, x) - 1, 0) for axis, x in zip(axes, points, strict=True)]
    shares = [(x - axis[i]) / (axis[i + 1] - axis[i]) for axis, x, i in zip(axes, points, below, strict=True)]
    total = 0
    for corner in itertools.product((0, 1), repeat=len(axes)):
        index, weight = 0, 1
        for axis, i, share, is_above in zip(axes, below, shares, corner, strict=True):
            index, weight = index * len(axis) + i + is_above, weight * (share if is_above else 1 - share)
        total += weight * flat[index]
    return total


def by_the_rule(axes, table, cells):
    logs, points = [np.log(axis) for axis in axes], np.log(cells)
    ohm, ad = (np.exp(multilinear(logs, np.log(eta).ravel(), points)) for eta in table[::2])
    u = multilinear(logs, np.arcsinh(table[1] / np.sqrt(table[0] * table[2])).ravel(), points)
    return np.array([ohm, np.sqrt(ohm * ad) * np.sinh(u), ad])


def by_magnitude_and_nearest_sign(axes, table, cells):
    logs, points = [np.log(axis) for axis in axes], np.log(cells).T
    eta = np.exp([RegularGridInterpolator(logs, np.log(np.abs(values)))(points) for values in table])
    eta[1] *= RegularGridInterpolator(logs, np.sign(table[1]), method="nearest")(points)
    return eta


def errors(found, expected):
    return np.abs(found - expected) / [expected[0], np.abs(expected).sum(axis=0), expected[2]]


def cells_within(axes, count):
    rng = np.random.default_rng(2024)
    return np.array([axis[0] * (axis[-1] / axis[0]) ** rng.random(count) for axis in axes])


def assert_error_is_as_stated(path, printed, model):
    (axes, table), stored = read(path), stored_errors(path)
    cells = cells_within(axes, 40_000)
    fresh = errors(by_the_rule(axes, table, cells), exact(model, *cells))
    # These are other points, so compare the shares of them that exceed each figure, to five sigma.
    above = np.mean(fresh[:, None] > stored[..., None], axis=-1)
    assert np.all(np.abs(above - [0.5, 0.01, 0]) < [0.015, 0.003, 0.0003]), above
    for name, row in zip(ETAS, stored, strict=True):
        (line,) = re.findall(rf"^{name} +(\S+)% +(\S+)% +(\S+)%$", printed, re.MULTILINE)
        assert np.all(np.abs(np.array(line, float) - 100 * row) <= [0.0051, 0.0051, 0.051])
    assert ("Raise --nodes" in printed) == (stored[:, 1].max() > 0.05)


def load_as_idefix(path):
    """The shape and the flat data. Idefix refuses anything but little-endian doubles in C order, and NaN."""
    content = path.read_bytes()
    assert content[:8] == b"\x93NUMPY\x01\x00"
    end = 10 + int.from_bytes(content[8:10], "little")
    header, flat = ast.literal_eval(content[10:end].decode()), np.frombuffer(content[end:], "<f8")
    assert (header["descr"], header["fortran_order"]) == ("<f8", False)
    assert np.isfinite(flat).all()
    return header["shape"], flat


def files_in(folder):
    return {path.name for path in folder.iterdir()} - {"stdout.txt", "stderr.txt"}


def test_the_default_table(tmp_path):
    """One test, since each worker would make a fixture's table again."""
    printed, path = run_script(RECIPE, cwd=tmp_path), tmp_path / "resistivities.h5"
    assert files_in(tmp_path) == {"resistivities.h5", "table.png"}
    assert_is_a_figure(tmp_path / "table.png")
    assert path.stat().st_size < 50e6
    with pytest.raises(AssertionError, match="exists"):
        run_script(RECIPE, cwd=tmp_path)

    with h5py.File(path) as file:
        assert file.attrs["axes"] == "n_H, T, B"
        units = [file[name].attrs["units"] for name in ("n_H", "T", "B", *ETAS)]
        assert units == ["cm**-3", "K", "G", *3 * ["cm**2/s"]]
        assert "asinh(eta_hall / sqrt(eta_ohm * eta_ad))" in file.attrs["interpolation"]
        eta = solve(file["n_H"][50], file["T"][70], file["B"][30], stored_model(file))
        assert_close(file["eta_hall"][50, 70, 30], eta.hall.to_value(file["eta_hall"].attrs["units"]), 1e-12)
    axes, table = read(path)
    assert [(axis[0], axis[-1]) for axis in axes] == [(1e4, 1e24), (10, 1e5), (1e-6, 1e4)]
    assert all(np.all(np.diff(axis) > 0) for axis in axes)
    hot, cold = (np.count_nonzero((axes[1] > T) & (axes[1] < 3 * T)) for T in (700, 20))
    assert hot > 10 * cold

    model = th.Model.full()
    assert_error_is_as_stated(path, printed, model)
    assert stored_errors(path)[:, 1].max() < 0.05
    for snapshot in range(3):
        gas = th.load_sample(snapshot).all_data()
        n = gas["gas", "density"].to_value("g/cm**3") / (1.4 * M_H)
        cells = np.array([n, gas["gas", "temperature"].to_value("K"), strength(gas).d])
        expected = exact(model, *cells)
        for reader in (by_the_rule, by_magnitude_and_nearest_sign):
            found = reader(axes, table, cells)
            assert np.percentile(errors(found, expected), 99, axis=1).max() < 0.05
            assert np.mean(found[1] * expected[1] < 0) < (0.001 if reader is by_the_rule else 0.01)


@pytest.mark.parametrize("has_zeta", [False, True], ids=["three axes", "four axes"])
def test_a_models_table_and_its_arrays_for_idefix(has_zeta, tmp_path):
    QUICK_MODEL.save(tmp_path / "model.toml")
    (tmp_path / "table.png").write_text("an earlier figure")
    options = ["--model", "model.toml", "--nodes", "5e4", "--idefix", "arrays", *has_zeta * ["--zeta"]]
    printed, path = run_script(RECIPE, "mine.h5", *options, cwd=tmp_path), tmp_path / "mine.h5"
    assert files_in(tmp_path) == {"model.toml", "mine.h5", "arrays", "table.png", "table_2.png"}
    assert (tmp_path / "table.png").read_text() == "an earlier figure"
    assert_is_a_figure(tmp_path / "table_2.png")

    names, (axes, table) = ["n_H", "T", "B", *has_zeta * ["zeta"]], read(path)
    with h5py.File(path) as file:
        assert file.attrs["axes"] == ", ".join(names)
        assert file.attrs["model_toml"] == (tmp_path / "model.toml").read_text(encoding="utf-8")
        assert ("Cold gas only" in file.attrs["coverage"]) == ("Cold gas only" in printed) == has_zeta
        if has_zeta:
            assert (file["zeta"].attrs["units"], file["T"][-1]) == ("1/s", 500)
    assert 3e4 < table[0].size < 6e4
    assert errors(table, exact(QUICK_MODEL, *np.meshgrid(*axes, indexing="ij"))).max() < 1e-12
    assert_error_is_as_stated(path, printed, QUICK_MODEL)

    cells = cells_within(axes, 1000)
    expected = by_the_rule(axes, table, cells)
    logs = [load_as_idefix(tmp_path / "arrays" / f"log_{name}.npy")[1] for name in names]
    found = []
    for name in ("log_eta_ohm", "asinh_hall", "log_eta_ad"):
        shape, flat = load_as_idefix(tmp_path / "arrays" / f"{name}.npy")
        assert shape == tuple(map(len, logs))
        found.append(multilinear(logs, flat, np.log10(cells)))
    log_ohm, u, log_ad = found
    in_idefix = np.array([10**log_ohm, 10 ** ((log_ohm + log_ad) / 2) * np.sinh(u), 10**log_ad])
    assert errors(in_idefix, expected).max() < 1e-10

    page, manual = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], manual)
    assert errors(np.array(manual["interpolate"](path, *cells)), expected).max() < 1e-10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["taken"], "taken exists. Remove it"),
        (["--idefix", "taken"], "taken exists. Remove it"),
        (["absent/table.h5"], "Choose a folder that exists"),
        (["--idefix", "taken/arrays"], "Choose a folder that exists"),
        (["same", "--idefix", "same"], "both named same"),
        (["--nodes", "100"], "from 1e3 to 1e9"),
        (["--nodes", "nan"], "from 1e3 to 1e9"),
        (["--model", "absent.toml"], "--model needs a model's file.*absent.toml"),
        (["--model", "taken"], "--model needs a model's file.*dust_to_gass"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(arguments, message, tmp_path):
    (tmp_path / "taken").write_text("dust_to_gass = 0.1")
    with pytest.raises(AssertionError, match=message) as caught:
        run_script(RECIPE, *arguments, cwd=tmp_path)
    assert "Traceback" not in str(caught.value)
    assert files_in(tmp_path) == {"taken"}
    assert (tmp_path / "taken").read_text() == "dust_to_gass = 0.1"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"T": (10, 1e5)', '"T": (1e5, 10)', "positive and increasing"),
        ('"B": (1e-6, 1e4)}', '"B": (0, 1e4)}', "positive and increasing"),
        ('"n_H": (1e4, 1e24)', '"n_H": (1e4, 1e40)', "Narrow those ranges"),
    ],
)
def test_an_edited_range_that_cannot_be_tabulated_is_refused(old, new, message, tmp_path):
    edited = RECIPE.read_text(encoding="utf-8").replace(old, new)
    # The solver's own warning comes first, and run_script would make it an error.
    quiet = "import warnings; warnings.filterwarnings('ignore', '.* cannot be solved')\n"
    (tmp_path / "edited.py").write_text(quiet + edited, encoding="utf-8")
    with pytest.raises(AssertionError, match=message):
        run_script(tmp_path / "edited.py", cwd=tmp_path)
    assert files_in(tmp_path) == {"edited.py"}


@pytest.mark.skipif(sys.platform != "linux", reason="this system is not Linux")
def test_a_write_that_fails_leaves_no_file(tmp_path):
    QUICK_MODEL.save(tmp_path / "model.toml")
    exact(QUICK_MODEL, 1e4, 10, 1e-5)  # caches the kernel, which the limit would prevent
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))\n"
    (tmp_path / "limited.py").write_text(limited + RECIPE.read_text(encoding="utf-8"), encoding="utf-8")
    options = ["--model", "model.toml", "--nodes", "5e4", "--idefix", "arrays"]
    with pytest.raises(AssertionError, match=r"(?s)Cannot write the table.*folder that has room"):
        run_script(tmp_path / "limited.py", *options, cwd=tmp_path)
    assert files_in(tmp_path) == {"model.toml", "limited.py"}
