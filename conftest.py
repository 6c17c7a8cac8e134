import functools
import gc

import hypothesis
import matplotlib
import pytest
import unyt
import yt
from yt.data_objects.static_output import Dataset

pytest_plugins = ["no_skips", "pytester"]

matplotlib.use("Agg")
yt.set_log_level("error")
# Otherwise yt hands every test that loads a file the same dataset object.
yt.config.ytcfg["yt", "skip_dataset_cache"] = True
# At the default pace, the collector's rounds over yt's and sympy's objects take a tenth of the time.
gc.freeze()
gc.set_threshold(100_000, 50, 100)

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _datasets_outlive_the_test(monkeypatch):
    """yt's containers hold their dataset weakly, so `box().all_data()` would break whenever gc ran."""
    kept, initialize = [], Dataset.__init__

    def keep(ds, *arguments, **keywords):
        kept.append(ds)
        initialize(ds, *arguments, **keywords)

    monkeypatch.setattr(Dataset, "__init__", keep)
    yield
    kept.clear()


def _remembered(spell):
    spellings = {}

    @functools.wraps(spell)
    def lookup(unit):
        if unit.expr not in spellings:
            spellings[unit.expr] = spell(unit)
        return spellings[unit.expr]

    return lookup


# yt has sympy print the same few units thousands of times for each dataset that it opens.
unyt.Unit.__str__, unyt.Unit.__repr__ = _remembered(unyt.Unit.__str__), _remembered(unyt.Unit.__repr__)
