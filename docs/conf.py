"""Sphinx settings. Build with: sphinx-build -W docs docs/_build"""

import yt_thermion

project = "yt-thermion"
copyright = "2026, the yt-thermion developers"
release = yt_thermion.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_theme = "furo"
