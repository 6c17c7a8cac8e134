"""Settings and fixtures for every test, the doctests included."""

import os
import subprocess
import sys
from collections import Counter

import hypothesis
import matplotlib
import pytest
import yt
from yt.data_objects.static_output import Dataset

pytest_plugins = ["no_skips", "oldest", "pytester", "quicker_yt"]

# The workers already fill the cores, where BLAS's own threads make a Growth twenty times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
matplotlib.use("Agg")
yt.set_log_level("error")
# Otherwise yt hands every test that loads a file the same dataset object.
yt.config.ytcfg["yt", "skip_dataset_cache"] = True

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Compile the kernels once, before the workers start. If that fails, the tests will show why."""
    script = config.rootpath / "tests" / "compile_kernels.py"
    for process in [subprocess.Popen([sys.executable, script, half]) for half in ("full", "others")]:
        process.wait()


def pytest_terminal_summary(terminalreporter, config):
    """With --durations, also list the time that each file took."""
    if config.option.durations is None:
        return
    seconds = Counter()
    for reports in terminalreporter.stats.values():
        for report in reports:
            if isinstance(report, pytest.TestReport):
                seconds[report.location[0]] += report.duration
    terminalreporter.section("slowest files")
    for file, total in seconds.most_common(config.option.durations or None):
        terminalreporter.line(f"{total:.1f}s {file}")


@pytest.fixture(autouse=True)
def _datasets_outlive_the_test(monkeypatch):
    """yt's containers hold their dataset weakly, so garbage collection would break `box().all_data()`."""
    kept, initialize = [], Dataset.__init__

    def keep(ds, *arguments, **keywords):
        kept.append(ds)
        initialize(ds, *arguments, **keywords)

    monkeypatch.setattr(Dataset, "__init__", keep)
    yield
    kept.clear()
