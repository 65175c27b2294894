"""The description of a rectangular member."""

import math
import re
from collections.abc import Mapping
from typing import Literal

from timberdol._basics import checks as check
from timberdol._basics import measures
from timberdol._basics.record import FrozenMap, Record, record
from timberdol._codes.material import Material
from timberdol._codes.nds.rules import INCH, dressed
from timberdol._codes.rules import Piece

SUPPORTS = ("simple", "cantilever", "two_spans")
DEFLECTIONS = ("instantaneous", "variable", "final")
#: Members of fewer depths than this, or of more, are more likely in another unit.
_SLENDERNESS = (1, 200)
#: In millimetres, for the same reason.
_SIDES, _WIDEST_SPACING = (10, 5000), 30_000
_SECTION = re.compile(r"\s*([\d.]+)\s*[x×X]\s*([\d.]+)\s*([a-z]*)\s*")
_LARGEST_NOMINAL = 24
_OF_A_SPAN = ("spacing", "support", "pitch", "bearing_length", "deflection_limit")


@record
class Member(Record):
    """A rectangular member: a beam with a `span`, or a post or a part of a frame with a `length`.

    Lengths are texts with their units, such as "180 mm" or "13 ft 9 in".

    Parameters
    ----------
    material : str or Material
        A grade, such as "C24", "GL28h" or "DF-L No. 2", or a `Material`.
    width, depth : str, optional
        The size of the section. The loads of a beam act along its depth.
    section : str, optional
        In place of those two: a nominal US size such as "2x10", or both sides with a unit, such as "80x180 mm".
    span : str, optional
        The horizontal distance between the supports of a beam, or the reach of a cantilever.
    spacing : str, optional
        The width of roof or floor that the beam carries. Loads on an area need it.
    length : str, optional
        In place of `span`, for a member whose loads give their `forces`.
    support : {"simple", "cantilever", "two_spans"}, default "simple"
        Two spans are equal and continuous. Each variable load is placed on the spans where it does most harm.
    pitch : float, default 0
        The slope of a beam, in degrees.
    unbraced_length : str, optional
        The distance between the points that hold the member sideways. Without it, the member is taken as braced
        against lateral-torsional buckling. It is also the buckling length about the weak axis, which is otherwise the
        `length` of a post. "0 m" says that the member is held all along.
    unbraced_length_bottom : str, optional
        The same where the bottom edge is compressed, as under uplift. By default it is `unbraced_length`.
    buckling_length : str, optional
        About the strong axis, under compression. By default the ends are pinned, and a cantilever has twice its length.
    bearing_length : str, optional
        The length of each support. Without it, bearing is not checked.
    crack_factor : float, optional
        The share of the width that carries shear. By default it is the code's.
    deflection_limit : float or mapping, optional
        200 allows a final deflection of the span over 200. A mapping has such a number for any of "instantaneous",
        "variable" (from the variable loads alone, at once) and "final". Without it, deflection is not checked.
    load_sharing : bool, default False
        Whether like members share the load, so that k_sys or C_r applies.
    self_weight : bool, default True
        Whether the member's own weight is added to the loads.
    source : str, optional
        Where the sizes and the grade are from, such as a drawing or a survey. The calculation sheet prints it.

    Examples
    --------
    >>> td.Member(material="DF-L No. 2", section="2x10", span="14 ft", spacing="16 in").material
    Material(grade='DF-L No. 2')
    """

    material: Material
    width: str | None = None
    depth: str | None = None
    section: str | None = None
    span: str | None = None
    spacing: str | None = None
    length: str | None = None
    support: Literal["simple", "cantilever", "two_spans"] = "simple"
    pitch: float = 0.0
    unbraced_length: str | None = None
    unbraced_length_bottom: str | None = None
    buckling_length: str | None = None
    bearing_length: str | None = None
    crack_factor: float | None = None
    deflection_limit: float | Mapping[str, float] | None = None
    load_sharing: bool = False
    self_weight: bool = True
    source: str | None = None

    def __post_init__(self) -> None:
        material: object = self.material
        if isinstance(material, str):
            self._set("material", Material(material))
        check.instance("material", self.material, Material, 'a grade such as "C24", or a Material')
        if self.source is not None:
            check.instance("source", self.source, str, "a text in quotes")
        check.choice("support", self.support, SUPPORTS)
        self._set("pitch", float(check.array("pitch", check.number("pitch", self.pitch), 0, 75)))
        for name in ("load_sharing", "self_weight"):
            self._set(name, check.flag(name, getattr(self, name)))
        if self.crack_factor is not None:
            self._set(
                "crack_factor",
                float(check.array("crack_factor", check.number("crack_factor", self.crack_factor), 0.1, 1)),
            )
        if (self.span is None) == (self.length is None):
            raise ValueError(
                f"a member takes exactly one of span and length, got {self.span!r} and {self.length!r}"
            )
        for name in _OF_A_SPAN if self.span is None else ():
            if name in self._given():
                raise ValueError(
                    f"{name} is for a beam with a span, and this member has a length, got {getattr(self, name)!r}"
                )
        self._check_lengths()
        if isinstance(self.deflection_limit, Mapping):
            self._set("deflection_limit", FrozenMap(self.deflection_limit))
        self._deflection_limits()

    def _check_lengths(self) -> None:
        width, depth = self._sides()
        for name, size in ("width", width), ("depth", depth):
            if not _SIDES[0] <= size <= _SIDES[1]:
                raise ValueError(
                    f"{name} must be from 10 mm to 5 m, got {getattr(self, name) or self.section!r}"
                )
        name = "length" if self.span is None else "span"
        if not _SLENDERNESS[0] <= self._millimetres(name) / depth <= _SLENDERNESS[1]:
            raise ValueError(
                f"{name} must be 1 to 200 times the depth of {depth:.4g} mm, got {getattr(self, name)!r}"
            )
        most = {"spacing": _WIDEST_SPACING, "bearing_length": self._length / 2}
        most |= dict.fromkeys(
            ("unbraced_length", "unbraced_length_bottom", "buckling_length"), 4 * self._length
        )
        for name, limit in most.items():
            if self._millimetres(name) > limit:
                raise ValueError(
                    f"{name} must be at most {limit / 1e3:.3g} m for this member, got {getattr(self, name)!r}"
                )

    def _millimetres(self, name: str) -> float:
        """Zero for a length that is not given."""
        given, may_be_zero = getattr(self, name), name.startswith(("unbraced", "buckling"))
        return 0.0 if given is None else measures.millimetres(name, given, may_be_zero=may_be_zero)

    def _sides(self) -> tuple[float, float]:
        if self.section is None:
            return measures.millimetres("width", self.width), measures.millimetres("depth", self.depth)
        if self.width is not None or self.depth is not None:
            raise ValueError(f"section takes the place of width and depth, got {self.section!r} beside them")
        found = _SECTION.fullmatch(self.section) if isinstance(self.section, str) else None
        if found and found[3]:
            width, depth = (
                measures.millimetres("section", f"{size} {found[3]}") for size in found.groups()[:2]
            )
            return width, depth
        sizes = [int(each) for each in found.groups()[:2] if each.isdigit()] if found else []
        if len(sizes) < 2 or not 2 <= min(sizes) <= max(sizes) <= _LARGEST_NOMINAL:
            raise ValueError(
                f'section must be a nominal size such as "2x10", or have a unit as in "80x180 mm", got {self.section!r}'
            )
        return dressed(sizes[0], min(sizes)) * INCH, dressed(sizes[1], min(sizes)) * INCH

    @property
    def _cosine(self) -> float:
        return math.cos(math.radians(self.pitch))

    @property
    def _length(self) -> float:
        """Along the member, between its supports."""
        return self._millimetres("length") or self._millimetres("span") / self._cosine

    def _unbraced(self, *, bottom: bool) -> float:
        is_own = bottom and self.unbraced_length_bottom is not None
        return self._millimetres("unbraced_length_bottom" if is_own else "unbraced_length")

    def _deflection_limits(self) -> dict[str, float]:
        given = self.deflection_limit
        limits = given if isinstance(given, Mapping) else {} if given is None else {"final": given}
        for name, ratio in limits.items():
            check.choice("each key of deflection_limit", name, DEFLECTIONS)
            if isinstance(ratio, str) or not 20 <= check.number("deflection_limit", ratio) <= 5000:
                raise ValueError(
                    f"deflection_limit must be the span over the deflection, such as 200, got {ratio!r}"
                )
        return {name: float(ratio) for name, ratio in limits.items()}

    def _piece(self, service_class: str) -> Piece:
        strong = self._length * (2 if self.support == "cantilever" else 1)
        if self.buckling_length is not None:
            strong = self._millimetres("buckling_length")
        weak = self._millimetres("unbraced_length")
        if self.span is None and self.unbraced_length is None:
            weak = max(self._length, strong)
        return Piece(
            self.material,
            *self._sides(),
            length=self._length,
            service_class=service_class,
            load_sharing=self.load_sharing,
            crack_factor=self.crack_factor,
            buckling_lengths=(strong, weak),
            bearing_length=self._millimetres("bearing_length"),
        )
