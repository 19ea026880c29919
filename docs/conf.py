"""Sphinx's settings. Build the site with `sphinx-build -W docs build/site`."""

import inspect
import shutil
import sys
from pathlib import Path

import dsi

DOCS = Path(__file__).parent
sys.path.append(str(DOCS / "_site"))

project = "dsi"
author = "The dsi developers"
copyright = author
release = dsi.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "dsi_site",  # _site/dsi_site.py
]
exclude_patterns = ["_site"]
templates_path = ["_site/templates"]

# The Markdown pages

# The sidebar. A page that is missing from it fails the build.
site_contents = {
    "Using dsi": ["guide", "clusters", "hierarchy", "layers", "gallery", "command", "formats"],
    "Reference": ["api", "reference"],
    "How it works": ["method", "proofs", "paper", "benchmarks", "graphs"],
    "Development": ["contributing", "architecture"],
}
myst_heading_anchors = 4  # Headings down to this level get the anchors that GitHub gives them.
smartquotes = False  # They would turn the two hyphens of a flag into a dash.

# The reference

# autosummary writes a page for each name into this folder, and never deletes an outdated one.
shutil.rmtree(DOCS / "reference", ignore_errors=True)
autosummary_ignore_module_all = False
autosummary_context = {"submodules": [x for x in dsi.__all__ if inspect.ismodule(getattr(dsi, x))]}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings give the types in words.
default_role = "py:obj"  # A public name in single backticks becomes a link.
numpydoc_show_class_members = False  # The class template documents them in full.
toc_object_entries_show_parents = "hide"

# The look

html_theme = "furo"
html_title = f"dsi {release}"
html_static_path = ["_site/static"]
html_css_files = ["dsi.css"]
html_copy_source = False
