"""A pytest plugin that makes yt open a dataset sooner, with the same fields and the same values.

Opening datasets would otherwise take a third of the suite's time. The manual's examples and the recipes run
in processes of their own, with yt unchanged.
"""

import functools
import gc
from unittest.mock import patch

import sympy
import unyt
from yt.data_objects.static_output import Dataset
from yt.fields.derived_field import DerivedField
from yt.fields.field_info_container import FieldInfoContainer

YTS_OWN = Dataset.create_field_info


def _create_field_info(ds):
    """yt finds what each field reads by computing it twice on 16³ fake cells. Once on 4³ is enough."""
    on_few_cells = functools.partialmethod(DerivedField.get_dependencies, nd=4)
    with (
        patch.object(DerivedField, "get_dependencies", on_few_cells),
        patch.object(FieldInfoContainer, "load_all_plugins", _load_plugins_unchecked),
    ):
        YTS_OWN(ds)


def _load_plugins_unchecked(fields, ftype="gas", load=FieldInfoContainer.load_all_plugins):
    """The next step of `create_field_info` checks every field, these included."""
    with patch.object(FieldInfoContainer, "find_dependencies", lambda fields, loaded: None):
        load(fields, ftype)


def pytest_configure():
    Dataset.create_field_info = _create_field_info
    # At its default thresholds, garbage collection of yt's and sympy's objects takes a tenth of the time.
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)
    # For each dataset, yt has sympy print and parse the same few units thousands of times. Expressions never
    # change, so the results can be cached.
    printed = functools.lru_cache(maxsize=None, typed=True)(sympy.Expr.__str__)
    sympy.Expr.__str__ = sympy.Expr.__repr__ = printed
    unyt.unit_object.parse_unyt_expr = functools.cache(unyt.unit_object.parse_unyt_expr)
