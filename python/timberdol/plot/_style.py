"""What all plots share."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from timberdol._basics import checks as check

if TYPE_CHECKING:
    from matplotlib.axes import Axes


T = TypeVar("T")
#: One thing to draw, a list of them, or a mapping from their labels.
OneOrMore: TypeAlias = T | Sequence[T] | Mapping[str, T]

check.extra("matplotlib", "plot")


def line_styles() -> Iterator[dict[str, Any]]:
    """They differ in their dashes, so that they stay apart in grey."""
    colours = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7")
    dashes = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
    return (
        {"color": colour, "linestyle": dash}
        for colour, dash in zip(itertools.cycle(colours), itertools.cycle(dashes))
    )


def new_axes(rows: int, height: float) -> Any:
    """A report brings its own axes, and so does not wait for pyplot to be imported."""
    pyplot = check.extra("matplotlib.pyplot", "plot")
    return pyplot.subplots(rows, sharex=True, figsize=(6, height), layout="constrained")[1]


def labelled_axes(ax: "Axes | None", x: str, y: str) -> "Axes":
    if ax is None:
        ax = new_axes(1, height=4)
    ax.set(xlabel=x, ylabel=y)
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def by_label(given: Any, kind: type, name: Any) -> dict[str, Any]:
    """One, a list, or a mapping from labels."""
    if not isinstance(given, Mapping):
        each = given if isinstance(given, list | tuple) else [given]
        labels = [name(check.instance("what is drawn", one, kind, f"a {kind.__name__}")) for one in each]
        given = {
            label if labels.count(label) == 1 else f"{label} {k + 1}": one
            for k, (label, one) in enumerate(zip(labels, each, strict=True))
        }
    return {label: check.instance(label, one, kind, f"a {kind.__name__}") for label, one in given.items()}


def literal(text: object) -> str:
    """Keeps Matplotlib from reading a user's name as mathematics."""
    return str(text).replace("$", r"\$")
