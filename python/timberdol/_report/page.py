"""A page of sections, each a list of blocks. The template escapes every text."""

import base64
import dataclasses
import importlib.resources
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from timberdol._basics import checks as check
from timberdol._basics.result import cell_text
from timberdol._basics.writing import FilePath, write_atomically

#: A kind of block, as the template names it, and its content.
Block: TypeAlias = tuple[str, Any]
#: A heading, and its blocks.
Section: TypeAlias = tuple[str, list[Block]]
Outcome: TypeAlias = Literal["pass", "fail", "open", "mixed"]

_SHOWN_ROWS = 40
_LONG_NUMBER = re.compile(r"(?<=[=-])\d+\.\d{8,}")
#: The characters of a cell that is never broken over two lines.
_SHORT = 12
#: A table with more columns is set in smaller type, and breaks its words.
_WIDE = 9

OF_DAMAGE_MODELS = (
    "Damage models were fitted to tests of minutes to a few years, in a "
    "steady climate. Decades lie beyond them."
)
OF_BETA = (
    "β rests on the far tails of the strength and of the load, which few data have seen. It serves to compare with a "
    "code's target, and is not an observed rate of failure."
)
OF_ONE_STRESS = (
    OF_DAMAGE_MODELS,
    OF_BETA,
    "One stress is checked. Buckling, joints, bearing, deflection and errors of building are not.",
    "Decay, a changing climate and model uncertainties count only if they stand among the inputs.",
)


@dataclasses.dataclass(frozen=True)
class Page:
    title: str
    #: The first is the headline.
    finding: Sequence[str]
    sections: Sequence[Section]
    limits: Sequence[str]
    #: For a verdict: whether it is a pass, and that in a word or two.
    banner: tuple[Outcome, str] | None = None
    #: The project, the author and the like.
    head: Mapping[str, str] = dataclasses.field(default_factory=dict)
    #: What follows the finding on the first page. The sections then start on a new one.
    summary: Sequence[Section] = ()


def picture(draw: Callable[..., Any], caption: str, height: float = 3.2, panels: int = 1) -> Block:
    figure = check.extra("matplotlib.figure", "report").Figure(figsize=(6.6, height), layout="constrained")
    image = io.BytesIO()
    draw(ax=figure.subplots(1, panels))
    figure.savefig(image, format="svg", metadata={"Date": None})
    return "figure", {"svg": base64.b64encode(image.getvalue()).decode(), "caption": caption}


def table(rows: Iterable[Mapping[str, Any]], most: int = _SHOWN_ROWS) -> Block:
    listed = list(rows)
    texts = [
        [_LONG_NUMBER.sub(lambda found: f"{float(found[0]):.4g}", cell_text(value)) for value in row.values()]
        for row in listed[:most]
    ]
    cells = [[{"text": text, "is_short": len(text) <= _SHORT} for text in row] for row in texts]
    return "table", {
        "header": list(listed[0]) if listed else [],
        "rows": cells,
        "is_wide": len(listed[0] if listed else ()) > _WIDE,
        "more": len(listed) - len(cells),
    }


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].removesuffix('.')}."


def decimals(value: float | None, digits: int = 2) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def write(page: Page, path: FilePath, *, version: str, seed: int | None, command: str | None) -> None:
    jinja = check.extra("jinja2", "report")
    source = importlib.resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    template = jinja.Environment(autoescape=True, undefined=jinja.StrictUndefined).from_string(source)
    write_atomically(
        path, template.render(**vars(page), version=version, seed=seed, command=command).encode()
    )
