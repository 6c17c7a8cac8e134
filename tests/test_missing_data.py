"""Where the tests find their data, and what happens when data, a compiler or a package is missing."""

import re

from helpers import ROOT


def test_outside_data_is_read_only_through_the_helper():
    others = [
        path for path in (ROOT / "tests").rglob("*.py") if path.stem not in ("helpers", "test_missing_data")
    ]
    direct_use = re.compile(r"SHARED|ROOT\.parent|/shared")
    assert [path.name for path in others if direct_use.search(path.read_text("utf-8"))] == []
