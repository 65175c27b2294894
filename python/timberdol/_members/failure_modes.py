"""Every way in which a member can fail, each as a sum of stresses that is linear in the loads."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from timberdol._basics.checks import Array
from timberdol._codes.rules import Forces, Rules

from .member import Member
from .placing import Part, Placed

#: Equation 6.35 has the square of the bending ratio y. Two chords lie on its safe side, through y = 0, 0.5 and 1. Each
#: is a weight for the compression and one for the bending.
_CHORDS = ((1.0, 0.5), (1 / 1.5, 1.0))
#: A stress under this share of the largest is the rounding of one that is zero.
_ROUNDING = 1e-7


@dataclasses.dataclass(frozen=True)
class Mode:
    """One rule at every section or support. Its arrays have a row for each of those, and a column for each part."""

    name: str
    stresses: dict[str, Array]
    #: About the stress ratio that each part gives. It tells harm from relief, and one section from another.
    ratios: Array
    #: The signs of the two moments, or of the shear force, that do harm.
    signs: tuple[int, int] = (1, 1)
    slenderness: float = 0.0
    lateral_slenderness: float = 0.0
    #: What the code's check must know of the compressed edge.
    edge: Forces = dataclasses.field(default_factory=Forces)


def harmful(parts: Sequence[Part], ratios: Array) -> Array:
    """Which parts of one variable action act at each section: those that do harm, and of several cases the worst."""
    acts = ratios > 0
    cases = list(dict.fromkeys(part.load.case for part in parts if part.load.case is not None))
    if len(cases) > 1:
        of_case = np.array([[part.load.case == case for part in parts] for case in cases])
        worst = ((ratios * acts) @ of_case.T).argmax(axis=1)
        acts &= of_case[worst] | ~of_case.any(axis=0)
    return np.asarray(acts, float)


class _Modes:
    def __init__(self, member: Member, rules: Rules, placed: Placed) -> None:
        self.member, self.rules, self.piece, self.placed = member, rules, rules.piece, placed
        self.strong, self.axial = (
            placed.matrix("moment") / self.piece.modulus_strong,
            placed.matrix("compression") / self.piece.area,
        )
        self.weak = placed.matrix("moment_weak") / self.piece.modulus_weak
        self.bends = bool(self.strong.any() or self.weak.any())
        if self.weak.any():
            # The strength that β draws has the size factor of the strong axis.
            self.weak *= rules.adjustment("bending") / rules.adjustment("bending", weak_axis=True)

    def _edge(self, sign: int) -> Forces:
        unbraced = self.member._unbraced(bottom=sign < 0)
        is_whole = self.member.support == "cantilever" or unbraced >= 0.99 * self.member._millimetres("span")
        shape = self.placed.load_shape()
        # A length on plan that is given for a whole rafter means the whole rafter.
        unbraced = (
            max(unbraced, self.piece.length) if is_whole and shape in ("uniform", "central") else unbraced
        )
        if self.member.support == "cantilever" and unbraced < 0.99 * self.member._millimetres("span"):
            is_whole = False
        return Forces(unbraced_length=unbraced, load_shape=shape if is_whole else "other")

    def _mode(
        self,
        name: str,
        stresses: dict[str, Array],
        signs: tuple[int, int] = (1, 1),
        column: float = 0.0,
        *,
        tips: bool = False,
    ) -> Mode:
        stresses = {kind: each for kind, each in stresses.items() if each.any()} or stresses
        edge = self._edge(signs[0])
        length = self.rules.lateral_length(edge) if tips and "bending" in stresses else 0.0
        lateral = math.sqrt(length * self.piece.depth) / self.piece.width
        squares = {"compression": (column / math.pi) ** 2, "bending": lateral**2 / 0.78}

        def resistance(kind: str) -> float:
            """Rankine's formula is near enough for this purpose."""
            strength = self.rules.value_of(kind.removesuffix("_weak")).tabulated
            slender = squares.get(kind) and squares[kind] * strength / self.rules.low_modulus()
            return strength / math.sqrt(1 + (slender or 0) ** 2)

        ratios = np.sum([each / resistance(kind) for kind, each in stresses.items()], axis=0)
        ratios[np.abs(ratios) <= _ROUNDING * np.abs(ratios).max()] = 0
        return Mode(name, stresses, ratios, signs, column, lateral, edge)

    def _signs(self) -> Iterator[tuple[int, int]]:
        return itertools.product(*((1, -1) if each.any() else (1,) for each in (self.strong, self.weak)))  # type: ignore[return-value]

    def _bending(self, signs: tuple[int, int], strong: float, weak: float) -> dict[str, Array]:
        return {"bending": signs[0] * strong * self.strong, "bending_weak": signs[1] * weak * self.weak}

    def bending(self) -> Iterator[Mode]:
        k_m = self.rules.code["k_m"]
        for signs in self._signs() if self.bends else ():
            if self.strong.any():
                yield self._mode("bending", self._bending(signs, 1, 0), signs, tips=True)
            for weights in ((1, k_m), (k_m, 1)) if self.weak.any() else ():
                yield self._mode("bending", self._bending(signs, *weights), signs)

    def shear(self) -> Iterator[Mode]:
        forces = self.placed.matrix("shear")
        for sign in (1, -1) if forces.any() else ():
            stress = sign * 1.5 * forces / (self.rules.crack_factor() * self.piece.area)
            yield self._mode("shear", {"shear": stress}, (sign, 1))

    def compression(self) -> Iterator[Mode]:
        sides, k_m = (self.piece.depth, self.piece.width), self.rules.code["k_m"]
        strong, weak = (
            length * math.sqrt(12) / side
            for length, side in zip(self.piece.buckling_lengths, sides, strict=True)
        )
        for signs in self._signs() if (self.axial > 0).any() else ():
            for column, weights in (strong, (1, k_m)), (weak, (k_m, 1)):
                yield self._mode(
                    "compression", {"compression": self.axial} | self._bending(signs, *weights), signs, column
                )
            for axial, bending in (
                _CHORDS if self._edge(signs[0]).unbraced_length and self.strong.any() else ()
            ):
                stresses = {"compression": axial * self.axial} | self._bending(signs, bending, 0)
                yield self._mode("compression", stresses, signs, weak, tips=True)

    def tension(self) -> Iterator[Mode]:
        k_m = self.rules.code["k_m"]
        for signs in self._signs() if (self.axial < 0).any() else ():
            for weights in ((1, k_m), (k_m, 1)) if self.weak.any() else [(1, 0)]:
                yield self._mode("tension", {"tension": -self.axial} | self._bending(signs, *weights), signs)

    def bearing(self) -> Iterator[Mode]:
        if self.piece.bearing_length:
            # The whole vertical reaction is taken across the grain.
            reactions = self.placed.matrix("reaction") / self.member._cosine
            areas = [
                self.rules.bearing_area(is_end_support(k, len(reactions))) for k in range(len(reactions))
            ]
            yield self._mode("bearing", {"bearing": reactions / np.array(areas)[:, None]})


def is_end_support(index: int, count: int) -> bool:
    return index in (0, count - 1)


def failure_modes(member: Member, rules: Rules, placed: Placed) -> list[Mode]:
    """Those in which some load does harm."""
    modes = _Modes(member, rules, placed)
    every = (*modes.bending(), *modes.shear(), *modes.compression(), *modes.tension(), *modes.bearing())
    return [mode for mode in every if (mode.ratios > 0).any()]


def deflection_modes(rules: Rules, placed: Placed) -> list[Mode]:
    """Downwards and upwards. Their "stress" is the deflection at a modulus of 1 MPa."""
    piece, modulus = rules.piece, rules.value_of("modulus").tabulated
    sag = placed.matrix("bending_sag") / piece.inertia + placed.matrix("shear_sag") * modulus / (
        rules.shear_modulus() * piece.area
    )
    sag[np.abs(sag) <= _ROUNDING * np.abs(sag).max()] = 0
    modes = (
        Mode(
            "deflection", {"modulus": sign * sag}, sign * sag / (modulus * rules.modulus_factor()), (sign, 1)
        )
        for sign in (1, -1)
    )
    return [mode for mode in modes if (mode.ratios > 0).any()]
