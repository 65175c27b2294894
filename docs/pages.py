"""Makes each page a notebook, so that the site shows what its code prints and draws.

A page stays plain Markdown. Its Python blocks become cells, and so does each comment `<!-- picture NAME: TEXT -->`,
which calls that function of `pictures`.
"""

import re
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.util import logging

_DOCS = Path(__file__).parent
_CELL = re.compile(r"^```python\n(.*?)^```\n|^<!-- picture (\w+): (.*?) -->\n", re.M | re.S)
_SETUP = f"""
import os, runpy, sys, warnings
os.environ["TQDM_DISABLE"] = "1"
sys.path.insert(0, {str(_DOCS)!r})
get_ipython().ast_node_interactivity = "none"
warnings.filterwarnings("ignore", "IProgress")
warnings.formatwarning = lambda message, *_, **__: f"Warning: {{message}}\\n"
runpy.run_path({str(_DOCS.parent / "examples" / "made_up_data.py")!r})
%matplotlib inline
"""


def as_notebook(text):
    new, cells, end = nbformat.v4, [], 0
    for found in _CELL.finditer(text):
        cells.append(new.new_markdown_cell(text[end : found.start()]))
        if found[1]:
            cells.append(new.new_code_cell(found[1].rstrip()))
        else:
            hidden = {"tags": ["remove-input"], "mystnb": {"image": {"alt": found[3]}}}
            cells.append(new.new_code_cell(f"__import__('pictures').{found[2]}()", metadata=hidden))
        end = found.end()
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    if cells:
        cells.insert(0, new.new_code_cell(_SETUP, metadata={"tags": ["remove-cell"]}))
    else:
        metadata["mystnb"] = {"execution_mode": "off"}
    return new.new_notebook(cells=[*cells, new.new_markdown_cell(text[end:])], metadata=metadata)


def check_answers(app, doctree, name):
    """Each figure in a paragraph that starts with "Answer." must be one that the page has printed."""
    outputs = (each for each in doctree.findall(nodes.container) if "cell_output" in each["classes"])
    printed = [float(x) for each in outputs for x in re.findall(r"\d+(?:\.\d+)?", each.astext())]
    answers = [
        each.astext() for each in doctree.findall(nodes.paragraph) if each.astext().startswith("Answer.")
    ]
    if name.startswith("guides/") and not answers:
        logging.getLogger(__name__).warning("%s has no answer", name)
    for whole, decimals in re.findall(r"(\d+)\.(\d+)", " ".join(answers)):
        figure = float(f"{whole}.{decimals}")
        if not any(abs(each - figure) <= 1.01 * 10 ** -len(decimals) for each in printed):
            logging.getLogger(__name__).warning(
                "the answer of %s has %s, which it does not print", name, figure
            )
