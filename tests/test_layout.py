"""Between the package's folders imports run one way, and the tests stand alone."""

import re

from helpers import ROOT

# Each may import those on later lines.
LAYERS = [
    {"quicklook", "exporting"},
    {"commands"},
    {"report"},
    {"fields"},
    {"inputs"},
    {"codes", "mesh", "physics"},
    {"datasets", "solver", "model"},
]


def test_imports_run_down_the_layers():
    depth = {folder: k for k, layer in enumerate(LAYERS) for folder in layer}
    for path in (ROOT / "yt_thermion").glob("*/**/*.py"):
        folder = path.relative_to(ROOT).parts[1]
        imported = set(re.findall(r"from yt_thermion\.(\w+)", path.read_text(encoding="utf-8")))
        assert [
            name for name in imported - {folder} if depth.get(name, len(LAYERS)) <= depth[folder]
        ] == [], path


def test_outside_data_is_read_only_through_the_helper_that_skips():
    tests = [
        path for path in (ROOT / "tests").rglob("*.py") if path.name not in ("helpers.py", "test_layout.py")
    ]
    assert [
        path.name for path in tests if re.search(r"SHARED|ROOT\.parent|/shared", path.read_text("utf-8"))
    ] == []
