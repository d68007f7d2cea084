"""How Sphinx builds the manual. The site needs no network, either to be built or to be read."""

import inspect
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

import partongp

project = "partongp"
release = partongp.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # which would turn the -- of an option into a dash
highlight_language = "none"

autodoc_typehints = "none"  # the docstrings give the types
autodoc_member_order = "alphabetical"
napoleon_use_ivar = True
default_role = "literal"

html_theme = "furo"
html_title = f"partongp {release}"
html_show_copyright = False
html_math_renderer = "mathml"


def _write_formula(writer: Any, formula: nodes.Element) -> None:
    """As MathML, which browsers set without any script."""
    if isinstance(formula, nodes.math_block):
        writer.body.append(f"<p>{convert(formula.astext(), display='block')}</p>")
    else:
        writer.body.append(convert(formula.astext()))
    raise nodes.SkipNode


def _is_internal(app: Sphinx, scope: str, name: str, member: Any, *details: Any) -> bool | None:
    """A method is public if its docstring has the sections of one."""
    if scope == "class" and inspect.isroutine(member):
        return "\n---" not in (inspect.getdoc(member) or "") or name.startswith("_")
    return None


def setup(app: Sphinx) -> None:
    """Add the two functions above."""
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
    app.connect("autodoc-skip-member", _is_internal)
