"""Sphinx's settings. `make docs` builds the site into site/."""

import sys
from pathlib import Path

import halfline

sys.path.insert(0, str(Path(__file__).parent / "tools"))

project = "halfline"
release = halfline.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinxcontrib.katex",
    "reference_pages",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"halfline {release}"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["halfline.css"]

# KaTeX's script comes with the extension. Its style sheet and fonts are taken from Debian's libjs-katex where that is
# installed, so that the site needs no network, and otherwise from the extension's CDN.
SYSTEM_KATEX = Path("/usr/share/javascript/katex")
if SYSTEM_KATEX.is_dir():
    html_static_path.append(str(SYSTEM_KATEX))
    exclude_patterns = ["*.js", "*.mjs", "contrib"]
    katex_css_path = "katex.min.css"


def spell_out_less_than(app, doctree):
    """sphinxcontrib-katex does not escape a displayed formula, so a browser would read the `<j` of `i<j` as a tag."""
    for formula in list(doctree.findall(lambda node: node.tagname == "math_block")):
        text = formula[0]
        formula[0] = type(text)(text.replace("<", r"\lt "))


def setup(app):
    app.connect("doctree-read", spell_out_less_than)
