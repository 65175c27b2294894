"""Puts the loads of a job on its member, and finds what each of them causes."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from timberdol._basics import measures
from timberdol._basics.checks import Array
from timberdol._codes.rules import Rules
from timberdol._model.load import LOAD_KINDS, Direction, Load

from .member import Member
from .statics import Effects, Layout, Loading

#: The power of cos(pitch) by which a load on an area acts across the member.
DIRECTIONS = {"plan": 2, "slope": 1, "normal": 0}
USUAL_DIRECTION: dict[str, Direction] = {
    "permanent": "slope",
    "wind": "normal",
    "imposed": "plan",
    "snow": "plan",
}
#: A load may pass the end of the member by this share, which is the rounding of a length.
_ROUNDING = 1e-3


@dataclasses.dataclass(frozen=True)
class Part:
    """A load at its characteristic value, or as much of it as lies on one span."""

    load: Load
    effects: Effects
    #: Absent for a load that gives its forces.
    loading: Loading | None = None


def direction_of(load: Load) -> str:
    return load.direction or USUAL_DIRECTION[load.action or "permanent"]


def shape_of(load: Load, member: Member, rules: Rules) -> float:
    """The code takes snow on an area from the ground to the roof."""
    if load.shape is not None:
        return load.shape
    is_on_ground = (
        load.action == "snow"
        and load.value
        and measures.measure("value", load.value, *LOAD_KINDS).kind == "pressure"
    )
    return rules.snow_shape(member.pitch) if is_on_ground else 1.0


def _loading(load: Load, member: Member, rules: Rules, layout: Layout) -> Loading:
    value, cosine = measures.measure("value", load.value, *LOAD_KINDS), member._cosine
    size, power = value.value * shape_of(load, member, rules), DIRECTIONS[direction_of(load)]

    def along(name: str, text: str) -> float:
        place = measures.millimetres(name, text, may_be_zero=True) / cosine
        if place > layout.length * (1 + _ROUNDING):
            raise ValueError(
                f"{name} must lie on the member, within {layout.length * cosine / 1e3:.4g} m, got {text!r}"
            )
        return min(place, layout.length)

    if value.kind == "force":
        if load.between is not None:
            raise ValueError(f"between is for a spread load, and {load.value!r} acts at a point: give at")
        if load.at is None and member.support == "two_spans":
            raise ValueError("at is needed for a point load on two spans, got None")
        place = (
            along("at", load.at) if load.at else layout.span / (1 if member.support == "cantilever" else 2)
        )
        return Loading(size * cosine ** min(power, 1), place, place)
    if load.at is not None:
        raise ValueError(f"at is for a point load, and {load.value!r} is spread: give between")
    if value.kind == "pressure":
        if member.spacing is None:
            raise ValueError(f"member.spacing is needed for a load on an area, got None and {load.value!r}")
        size *= member._millimetres("spacing")
    start, end = (along("between", each) for each in load.between) if load.between else (0.0, layout.length)
    if start >= end:
        raise ValueError(f"between must cover a part of the member, got {load.between!r}")
    return Loading(size * cosine**power, start, end)


def _by_span(loading: Loading, layout: Layout) -> list[Loading]:
    if not loading.start < layout.span < loading.end:
        return [loading]
    return [dataclasses.replace(loading, end=layout.span), dataclasses.replace(loading, start=layout.span)]


def _of_forces(load: Load, sections: int, supports: int) -> Effects:
    given = load._sections()
    for name, values in given.items():
        if len(values) not in (1, sections) or (supports and len(values) > 1):
            wanted = (
                "one value on a beam with a span"
                if supports
                else f"one value, or one for each of {sections} sections"
            )
            raise ValueError(f"forces.{name} must be {wanted}, got {len(values)}")
    own = {
        name: np.broadcast_to(given.get(name, 0.0), sections)
        for name in ("compression", "tension", "shear", "moment", "moment_weak")
    }
    none, reaction = np.zeros(sections), np.full(supports, own["shear"][0])
    return Effects(
        own["moment"],
        own["moment_weak"],
        own["shear"],
        own["compression"] - own["tension"],
        reaction,
        none,
        none,
    )


@dataclasses.dataclass(frozen=True)
class Placed:
    parts: list[Part]
    #: The distance of each section along a beam. It is absent for a member whose loads give their forces.
    sections: Array | None
    layout: Layout | None

    def matrix(self, effect: str) -> Array:
        """A row for each section or support, and a column for each part."""
        return np.column_stack([getattr(part.effects, effect) for part in self.parts])

    def load_shape(self) -> str:
        """The case of a code's table of effective lengths that the loads come under."""
        loadings = [part.loading for part in self.parts if part.effects.moment.any()]
        if self.layout is None or self.layout.support == "two_spans" or None in loadings:
            return "other"
        span, spots = self.layout.span, {(each.start, each.end) for each in loadings if each}
        if self.layout.support == "cantilever":
            return "cantilever_uniform" if spots <= {(0, span)} else "cantilever_tip"
        if spots == {(span / 2, span / 2)}:
            return "central"
        # A central load is milder than a uniform one, so their sum counts as uniform.
        return "uniform" if spots <= {(0, span), (span / 2, span / 2)} else "other"


def place(member: Member, rules: Rules, loads: Sequence[Load]) -> Placed:
    layout = Layout(member.support, member._length) if member.span else None
    loadings: dict[str, list[Loading]] = {}
    for load in (load for load in loads if load.forces is None):
        try:
            if layout is None:
                raise ValueError(
                    f'a member with a length takes forces, such as forces = {{ compression = "20 kN" }}, '
                    f"got the value {load.value!r}"
                )
            loading = _loading(load, member, rules, layout)
        except ValueError as error:
            raise ValueError(f"in the load {load.name!r}: {error}") from None
        loadings[load.name] = [loading] if load.action == "permanent" else _by_span(loading, layout)
    x = layout.sections(each for own in loadings.values() for each in own) if layout else None
    count = (
        len(x) if x is not None else max(len(each) for load in loads for each in load._sections().values())
    )
    parts = []
    for load in loads:
        if layout and x is not None and load.name in loadings:
            parts += [Part(load, layout.effects(each, x), each) for each in loadings[load.name]]
            continue
        try:
            parts.append(Part(load, _of_forces(load, count, len(layout.supports) if layout else 0)))
        except ValueError as error:
            raise ValueError(f"in the load {load.name!r}: {error}") from None
    return Placed(parts, x, layout)
