"""One combination of loads in a design equation."""

import dataclasses
from collections.abc import Mapping

from timberdol._basics import checks as check
from timberdol._basics.record import FrozenMap, Record, record


@record
class Combination(Record):
    """A combination of loads, of which a design equation may have several. The one that needs most strength governs.

    Parameters
    ----------
    name : str
        What results call it, such as "8.13a".
    factors : mapping of str to float
        The factor on each load, by name, with any ψ or ξ in it. A load that is left out does not act.
    k_mod : float, default 1
        Its own load-duration factor, k_mod or λ. Where it is given, φ stands for the rest: 1/γ_M, or the US φ.

    Examples
    --------
    >>> from dataclasses import replace
    >>> alone = td.Combination("1.4D", {"dead": 1.4}, k_mod=0.6)
    >>> snowy = td.Combination("1.2D + 1.6S", {"dead": 1.2, "snow": 1.6}, k_mod=0.8)
    >>> replace(td.presets.glulam_roof(), combinations=[alone, snowy]).combination
    '1.2D + 1.6S'
    """

    name: str = dataclasses.field(kw_only=False)
    factors: Mapping[str, float] = dataclasses.field(kw_only=False)
    k_mod: float = 1.0

    def __post_init__(self) -> None:
        self._set("name", str(check.instance("name", self.name, str, "a string")))
        given = check.mapping("factors", self.factors, "the names of loads to factors")
        self._set(
            "factors", FrozenMap({k: check.non_negative(f"the factor of {k!r}", v) for k, v in given.items()})
        )
        self._set("k_mod", float(check.array("k_mod", check.positive("k_mod", self.k_mod), 0, 5)))

    def _needs(self, weights: Mapping[str, float]) -> float:
        return sum(factor * weights[name] for name, factor in self.factors.items()) / self.k_mod
