"""A sketch of a member with its loads and its section. It is not to scale."""

from typing import Any

import numpy as np

from timberdol._codes.working import figure, shown
from timberdol._jobs.whole import OWN_WEIGHT, WholeMember
from timberdol._members.placing import Part
from timberdol.plot._style import literal

#: The member is 1 long. These are in that unit.
_ROW, _ARROW, _DEPTH = 0.1, 0.05, 0.022
_MOST_LOADS, _LONGEST_NAME = 8, 28
_TEXT: dict[str, Any] = {"fontsize": 8, "va": "center"}


def _arrow(ax: Any, start: tuple[float, float], end: tuple[float, float], style: str = "-|>") -> None:
    props = {
        "arrowstyle": style,
        "linewidth": 0.7,
        "color": "black",
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 7,
    }
    ax.annotate("", end, start, arrowprops=props)


def _name(text: str) -> str:
    return literal(text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…")


def _by_load(subject: WholeMember) -> list[list[Part]]:
    names = [load.name for load in subject.loads][:_MOST_LOADS]
    return [[part for part in subject.placed.parts if part.load.name == name] for name in names]


def rows_of(subject: WholeMember) -> int:
    return len(_by_load(subject))


def _section(ax: Any, subject: WholeMember, left: float, bottom: float) -> None:
    piece, system = subject.rules.piece, subject.code["units"]
    width, depth = 0.13 * np.array([piece.width, piece.depth]) / max(piece.width, piece.depth)
    ax.fill(
        left + width * np.array([0, 1, 1, 0]),
        bottom + depth * np.array([0, 0, 1, 1]),
        fc="0.85",
        ec="black",
        lw=0.8,
    )
    ax.text(
        left + width / 2, bottom - 0.025, f"b = {shown(piece.width, 'length', system)}", ha="center", **_TEXT
    )
    ax.text(left + width + 0.015, bottom + depth / 2, f"h = {shown(piece.depth, 'length', system)}", **_TEXT)


def _load_on_beam(ax: Any, parts: list[Part], length: float, level: float, system: str) -> None:
    loadings, load = [part.loading for part in parts if part.loading], parts[0].load
    if not loadings:
        ax.text(0.5, level + _ARROW / 2, f"{_name(load.name)}: given as forces", ha="center", **_TEXT)
        return
    start, end, size = loadings[0].start / length, loadings[-1].end / length, loadings[0].size
    tail, head = (level + _ARROW, level) if size >= 0 else (level, level + _ARROW)
    for x in np.linspace(start, end, 1 if start == end else max(round(14 * (end - start)), 2)):
        _arrow(ax, (x, tail), (x, head))
    ax.plot([start, end], [tail, tail], color="black", linewidth=0.7)
    text = f"{_name(load.name)}: {shown(size, 'force' if start == end else 'line load', system)}"
    ax.text(1.03, level + _ARROW / 2, text, **_TEXT)


def _beam(ax: Any, subject: WholeMember) -> None:
    layout, member, system = subject.placed.layout, subject.member, subject.code["units"]
    assert layout
    ax.fill([0, 1, 1, 0], [0, 0, _DEPTH, _DEPTH], fc="0.85", ec="black", lw=0.8)
    for x in np.array(layout.supports) / layout.length:
        if layout.support == "cantilever":
            ax.fill(
                [0, -0.025, -0.025, 0],
                [-0.04, -0.04, 0.06, 0.06],
                fc="none",
                ec="black",
                lw=0.8,
                hatch="/////",
            )
        else:
            ax.fill([x, x - 0.018, x + 0.018], [0, -0.032, -0.032], fc="white", ec="black", lw=0.8)
    spans = round(layout.length / layout.span)
    for k in range(spans):
        _arrow(ax, (k / spans, -0.06), ((k + 1) / spans, -0.06), "<|-|>")
        ax.text(
            (k + 0.5) / spans, -0.085, f"L = {shown(layout.span, 'length', system)}", ha="center", **_TEXT
        )
    if member.pitch:
        text = f"along the slope of {figure(member.pitch)}°, which is {member.span} on plan"
        ax.text(0.5, -0.125, literal(text), ha="center", **_TEXT)
    for k, parts in enumerate(_by_load(subject)):
        _load_on_beam(ax, parts, layout.length, 0.035 + k * 0.7 * _ROW, system)
    _section(ax, subject, 1.1, -0.14)
    ax.set(xlim=(-0.05, 1.55), ylim=(-0.19, 0.05 + rows_of(subject) * 0.7 * _ROW))


def _bar(ax: Any, subject: WholeMember) -> None:
    system, axial = subject.code["units"], subject.placed.matrix("compression")
    ax.fill([0, 1, 1, 0], [0, 0, _DEPTH, _DEPTH], fc="0.85", ec="black", lw=0.8)
    for x, outwards in ((0, -1), (1, 1)) if axial.any() else ():
        near, far = (x + 0.005 * outwards, _DEPTH / 2), (x + 0.08 * outwards, _DEPTH / 2)
        _arrow(ax, *((far, near) if axial.max() >= -axial.min() else (near, far)))
        ax.text(far[0], 0.04, "N", ha="center", **_TEXT)
    _arrow(ax, (0, -0.04), (1, -0.04), "<|-|>")
    ax.text(0.5, -0.065, f"L = {shown(subject.rules.piece.length, 'length', system)}", ha="center", **_TEXT)
    for k, (part,) in enumerate(_by_load(subject)):
        kinds: Any = (("N", "compression", "force"), ("V", "shear", "force"), ("M", "moment", "moment"))
        sizes = [(symbol, max(getattr(part.effects, name), key=abs), kind) for symbol, name, kind in kinds]
        text = ", ".join(f"{symbol} = {shown(size, kind, system)}" for symbol, size, kind in sizes if size)
        ax.text(
            0.5,
            0.07 + k * 0.45 * _ROW,
            f"{_name(part.load.name)}: {text or 'no force'}",
            ha="center",
            **_TEXT,
        )
    _section(ax, subject, 1.17, -0.06)
    ax.set(xlim=(-0.1, 1.5), ylim=(-0.19, 0.05 + rows_of(subject) * 0.7 * _ROW))


def draw(subject: WholeMember, ax: Any) -> None:
    (_beam if subject.placed.layout else _bar)(ax, subject)
    ax.set_aspect("equal")
    ax.set_axis_off()


def caption(subject: WholeMember) -> str:
    if subject.placed.layout is None:
        return (
            "The member and its section, with the largest characteristic forces of "
            "each load. A positive N is compression."
        )
    own = f", with its {OWN_WEIGHT}" if subject.member.self_weight else ""
    return f"The member and its section{own}. The loads are characteristic, and act across the member."
