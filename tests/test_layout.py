"""Between the package's folders, imports run one way."""

import re

from helpers import ROOT

# Each may import those on later lines.
LAYERS = [
    {"quicklook"},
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
