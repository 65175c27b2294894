"""The settings of the manual's site. `make docs` builds it."""

import html
import importlib
import shutil
import sys
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

import timberdol

project = "timberdol"
author = "The timberdol developers"
release = timberdol.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
exclude_patterns = ["_build", "_templates", "jupyter_execute"]
templates_path = ["_templates"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False

sys.path.insert(0, str(Path(__file__).parent))
nb_custom_formats = {".md": ["pages.as_notebook", {}]}
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True

# The API pages follow each module's __all__. They are written anew, so that a name that has gone leaves no page.
shutil.rmtree(Path(__file__).parent / "reference" / "generated", ignore_errors=True)
autosummary_ignore_module_all = False
autosummary_imported_members = True
# Some file systems cannot tell the class Sweep from the function sweep.
autosummary_filename_map = {
    f"timberdol.{name}": f"timberdol.{name}-class"
    for name in timberdol.__all__
    if name != name.lower() and name.lower() in timberdol.__all__
}
autodoc_typehints = "none"
default_role = "py:obj"
maximum_signature_line_length = 90
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"timberdol {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
html_math_renderer = "mathml"


def _mathml(node, display):
    """The converter passes an unknown command through as text, which must fail the build."""
    markup = convert(node.astext(), display=display)
    if "\\" in html.unescape(markup):
        raise ValueError(f"this formula has a command that cannot be typeset: {node.astext()}")
    # MathML would put the space of an operator around a slash.
    return markup.replace("<mo>&#x0002F;</mo>", '<mo lspace="0" rspace="0">/</mo>')


def _inline_formula(writer, node):
    writer.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _block_formula(writer, node):
    writer.body.append(f'<div class="formula">{_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def _check_api(app, env):
    """Every public function and class must have its page."""
    domain = env.domains["py"]
    for module in map(importlib.import_module, domain.modules):
        for name in module.__all__:
            if callable(getattr(module, name)) and f"{module.__name__}.{name}" not in domain.objects:
                logging.getLogger(__name__).warning("%s.%s has no page", module.__name__, name)


def setup(app):
    app.connect("env-check-consistency", _check_api)
    app.connect("doctree-resolved", importlib.import_module("pages").check_answers)
    # Formulas become MathML now, so that the site needs no script and no network.
    app.add_html_math_renderer("mathml", (_inline_formula, None), (_block_formula, None))
