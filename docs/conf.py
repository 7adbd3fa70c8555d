"""Sphinx settings."""

import optimkit

project = "optimkit"
release = version = optimkit.__version__
copyright = "the optimkit developers"

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
]
templates_path = ["_templates"]
exclude_patterns = ["_build"]
default_role = "py:obj"

autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False

plot_include_source = True
plot_formats = ["png"]
plot_html_show_formats = plot_html_show_source_link = False

html_theme = "pydata_sphinx_theme"
html_title = "optimkit"
html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 7, "navigation_with_keys": False}
