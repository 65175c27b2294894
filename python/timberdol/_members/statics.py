"""The forces and the deflection of a straight beam, in newtons and millimetres. Loads and sagging count downwards."""

import dataclasses
import math
from collections.abc import Iterable

import numpy as np

from timberdol._basics.checks import Array

#: The sections of each span. A peak between two of them is missed by less than 2 parts in 10,000.
_SECTIONS = 80
#: The share of a span by which a section stands off a support or a point load.
_BESIDE = 1e-9


@dataclasses.dataclass(frozen=True)
class Loading:
    """A load across the beam. It is a force if it starts where it ends, and otherwise a force for each length."""

    size: float
    start: float
    end: float

    def integral(self, times: int, x: Array) -> Array:
        """The load from the first end to `x`, integrated so many times."""
        after_start = np.maximum(x - self.start, 0)
        if self.start == self.end:
            return np.asarray(
                self.size * (x > self.start) * after_start ** (times - 1) / math.factorial(times - 1)
            )
        return np.asarray(
            self.size * (after_start**times - np.maximum(x - self.end, 0) ** times) / math.factorial(times)
        )


@dataclasses.dataclass(frozen=True)
class Effects:
    """Of one load: at each section, and for `reaction` at each support."""

    moment: Array
    moment_weak: Array
    shear: Array
    compression: Array
    reaction: Array
    #: The deflection from bending times EI, and that from shear times GA.
    bending_sag: Array
    shear_sag: Array


@dataclasses.dataclass(frozen=True)
class Layout:
    support: str
    span: float

    @property
    def length(self) -> float:
        return self.span * (2 if self.support == "two_spans" else 1)

    @property
    def supports(self) -> list[float]:
        return {
            "simple": [0.0, self.span],
            "cantilever": [0.0],
            "two_spans": [0.0, self.span, 2 * self.span],
        }[self.support]

    def sections(self, loadings: Iterable[Loading]) -> Array:
        """Evenly spread, and on both sides of each support and point load."""
        steps = [*self.supports, self.length, *(each.start for each in loadings if each.start == each.end)]
        even = np.linspace(0, self.length, round(_SECTIONS * self.length / self.span) + 1)
        apart = even[np.abs(even[:, None] - steps).min(axis=1) > 2 * _BESIDE * self.span]
        beside = np.add.outer(steps, [-_BESIDE * self.span, _BESIDE * self.span]).ravel()
        return np.unique(np.concatenate([apart, beside[(beside > 0) & (beside < self.length)]]))

    def _on_two_ends(self, loading: Loading, x: Array) -> tuple[float, Array, Array]:
        """The first reaction, the moment and the deflection times EI, without any support between the ends."""
        end = np.array(self.length)
        reaction = float(loading.integral(2, end)) / self.length

        def curved(at: Array) -> Array:
            return np.asarray(loading.integral(4, at) - reaction * at**3 / 6)

        return reaction, reaction * x - loading.integral(2, x), curved(x) - curved(end) * x / self.length

    def effects(self, loading: Loading, x: Array) -> Effects:
        total, none = float(loading.integral(1, np.array(2 * self.length))), np.zeros_like(x)
        if self.support == "cantilever":
            fixed = float(loading.integral(2, np.array(self.length))) - total * self.length
            moment = fixed + total * x - loading.integral(2, x)
            sag = loading.integral(4, x) - fixed * x**2 / 2 - total * x**3 / 6
            return Effects(
                moment,
                none,
                total - loading.integral(1, x),
                none,
                np.array([total]),
                sag,
                1.2 * (moment - fixed),
            )
        first, moment, sag = self._on_two_ends(loading, x)
        shear, reactions, straight = first - loading.integral(1, x), [first, total - first], none
        if self.support == "two_spans":
            prop, middle = Loading(1.0, self.span, self.span), np.array(self.span)
            (_, free_moment, free_sag), (_, unit_moment, unit_sag) = (
                self._on_two_ends(each, middle) for each in (loading, prop)
            )
            force = float(free_sag / unit_sag)
            _, prop_moment, prop_sag = self._on_two_ends(prop, x)
            moment, sag, shear = (
                moment - force * prop_moment,
                sag - force * prop_sag,
                shear - force * (0.5 - prop.integral(1, x)),
            )
            reactions = [first - force / 2, force, total - first - force / 2]
            straight = np.interp(x, self.supports, [0, float(free_moment - force * unit_moment), 0])
        return Effects(moment, none, shear, none, np.array(reactions), sag, 1.2 * (moment - straight))
