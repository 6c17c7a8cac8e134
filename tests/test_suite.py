"""The suite itself: where it finds data, when it may skip, and the short cuts that save it time."""

import re

import helpers
import no_skips
import oldest
import pytest
import quicker_yt
from helpers import DATA, PHANTOM_CORE, ROOT, box, read_table, shared
from yt.data_objects.static_output import Dataset

import yt_thermion as th


def test_outside_data_is_read_only_through_the_helper():
    exempt, direct_use = ("helpers", "test_suite"), re.compile(r"SHARED|ROOT\.parent|/shared")
    others = [path for path in (ROOT / "tests").rglob("*.py") if path.stem not in exempt]
    assert [path.name for path in others if direct_use.search(path.read_text("utf-8"))] == []


def test_the_repositorys_copy_is_preferred_to_the_outside_one(tmp_path, monkeypatch):
    monkeypatch.setattr(helpers, "SHARED", tmp_path)
    for name in ("reference/equilibrium.csv", "reference/other.csv", "data/phantom_core/jet.in"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("a,b\n1,2\n3,4\n")
    assert shared("data/phantom_core/jet.in") == DATA / "phantom_core" / "jet.in"
    assert len(read_table("reference/equilibrium.csv")) == 440
    assert read_table("reference/other.csv")["b"].tolist() == [2, 4]


TESTS_THAT_SKIP = """
import pytest
from exported import compile_with
from helpers import read_table, shared

def test_output():
    shared("data/absent/output")

def test_table():
    read_table("reference/absent.csv")

def test_compiler(tmp_path):
    compile_with("absent-cc", cwd=tmp_path)

def test_package():
    pytest.importorskip("absent_package")

@pytest.mark.skipif(True, reason="needs mpiexec")
def test_program():
    pass

@pytest.mark.skipif(True, reason="this system is not Linux")
def test_that_does_not_apply():
    pass

@pytest.mark.xfail
def test_known_failure():
    assert False
"""


@pytest.mark.parametrize(
    ("setting", "outcomes"),
    [("", {"skipped": 7}), ("1", {"failed": 4, "errors": 2, "skipped": 1})],
    ids=["elsewhere", "in CI"],
)
def test_a_missing_requirement_fails_in_ci_and_skips_elsewhere(setting, outcomes, pytester, monkeypatch):
    pytester.makepyfile(
        test_each=TESTS_THAT_SKIP, test_whole_file="import pytest; pytest.importorskip('absent_module')"
    )
    with monkeypatch.context() as patch:
        patch.setenv("YT_THERMION_NO_SKIPS", setting)
        result = pytester.runpytest_inprocess("-ra", "--continue-on-collection-errors", plugins=[no_skips])
    result.assert_outcomes(**outcomes, xfailed=1)
    missing = ("absent/output", "absent.csv", "absent-cc", "absent_package", "absent_module", "needs mpiexec")
    assert [name for name in missing if name not in result.stdout.str()] == []


def test_the_plugin_that_forbids_skips_is_loaded(pytestconfig):
    assert pytestconfig.pluginmanager.is_registered(no_skips)


def test_the_selection_for_the_oldest_dependencies(monkeypatch):
    assert [path for path in oldest.CASES if not (ROOT / path).exists()] == []
    monkeypatch.setattr(oldest, "CASES", {"a/none.py": 0, "a/": 2})
    sweeps = [f"{file}::sweep[{k}]" for file in ("a/none.py", "a/some.py", "b/all.py") for k in range(4)]
    assert oldest.selected([*sweeps, "a/none.py::single", "a/some.py::single"]) == {
        "a/some.py::single",
        *(f"a/some.py::sweep[{k}]" for k in (0, 2)),
        *(f"b/all.py::sweep[{k}]" for k in range(4)),
    }


@pytest.mark.parametrize(
    "load",
    [
        box,
        lambda: th.load(PHANTOM_CORE),
        lambda: th.load(DATA / "quokka" / "plt00010"),
        lambda: th.load(shared("data/ramses_core/output_00001")),
    ],
    ids=["arrays", "particles", "grids", "an octree"],
)
def test_the_quicker_yt_finds_the_same_fields_as_yts_own(load, monkeypatch):
    def fields():
        ds = load()
        listed = ds.derived_field_list
        return listed, set(ds.field_info), {key: set(ds.field_dependencies[key].requested) for key in listed}

    assert Dataset.create_field_info is not quicker_yt.YTS_OWN
    quicker = fields()
    monkeypatch.setattr(Dataset, "create_field_info", quicker_yt.YTS_OWN)
    assert fields() == quicker
