"""Sphinx settings for the manual. The README has the command that builds it."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

SITE = Path(__file__).with_name("site")
sys.path.insert(0, str(SITE))

project = "circuitnet"
release = installed_version(project)

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    # Our own, in the folder `site`.
    "api_reference",
    "mathml",
    "plain_docstrings",
    "repository_links",
]

# Only what GitHub renders too, so that the pages read the same in the repository.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only: a quoted string must stay as it is typed

# Docstrings say in words what an argument takes. The full types are for checkers, and fill a screen.
autodoc_typehints = "none"
default_role = "plain-code"
add_module_names = False
napoleon_attr_annotations = False
napoleon_numpy_docstring = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"circuitnet {release}"
html_static_path = ["site/manual.css"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_domain_indices = False
