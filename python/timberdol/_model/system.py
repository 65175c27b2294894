"""Parallel members that share their load."""

import dataclasses
import functools
import json
from typing import Any, Literal, get_args

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import LimitState
from timberdol._basics.record import Record, record

from .scenario import Scenario, compiled

Sharing = Literal["equal", "neighbours", "deck"]
Failure = Literal["first", "adjacent", "collapse"]
_NUMBERS = ("correlation", "broken_share", "stiffness_cov", "stiffness_correlation")


@record
class System(Record):
    """A row of like members under the same loads, such as the joists of a floor.

    Each has its own strength, damage constants and damage. The loads and the model uncertainties are common to all.
    When a member breaks, the others take its load at that moment.

    Parameters
    ----------
    scenario : Scenario
        One member with its own strip of the load, designed or as built. It may have no gusts, and its damage model
        may not set its strength.
    members : int
        Their number, up to 50.
    sharing : {"equal", "neighbours", "deck"}, default "equal"
        Whether a broken member's load goes to all survivors alike, to the nearest on each side, or through an elastic
        deck. A deck also moves load from soft members to stiff ones before any has broken.
    failure : {"first", "adjacent", "collapse"}, default "collapse"
        Whether the system fails with its first member, with any two side by side, or with its last.
    correlation : float, default 0
        The correlation between the strengths of any two members, as normal scores, from 0 to 1.
    broken_share : float, default 0
        The share of its own strip of the load that a broken member still carries.
    deck_stiffness : float, optional
        For a deck: EI/(ks³). EI is its bending stiffness across the members, s their spacing, and k the mean force
        per deflection of one member.
    stiffness_cov : float, default 0.13
        For a deck: the coefficient of variation of the members' stiffness. The default is that of the JCSS.
    stiffness_correlation : float, default 0.8
        For a deck: the correlation between a member's stiffness and its strength. The default is that of the JCSS.

    Examples
    --------
    >>> roof = td.System(td.presets.glulam_roof(), members=10, sharing="equal", failure="first")
    >>> td.reliability(roof, phi=0.8, beta_se=0.02, rng=1).beta < 2.7
    True
    """

    scenario: Scenario = dataclasses.field(kw_only=False)
    members: int
    sharing: Sharing = "equal"
    failure: Failure = "collapse"
    correlation: float = 0.0
    broken_share: float = 0.0
    deck_stiffness: float | None = None
    stiffness_cov: float = 0.13
    stiffness_correlation: float = 0.8

    def __post_init__(self) -> None:
        check.instance("scenario", self.scenario, Scenario, "a Scenario")
        self._set("members", check.whole("members", self.members, 1, 50))
        check.choice("failure", self.failure, get_args(Failure))
        for name in _NUMBERS:
            self._set(name, check.number(name, getattr(self, name)))
        if check.choice("sharing", self.sharing, get_args(Sharing)) == "deck":
            if self.deck_stiffness is None:
                raise ValueError("deck_stiffness is needed for a deck: it is EI/(ks³), got None")
            self._set("deck_stiffness", float(check.array("deck_stiffness", self.deck_stiffness, 1e-6, 1e6)))
        for name in (
            self._given().keys() & {"deck_stiffness", *_NUMBERS[2:]} if self.sharing != "deck" else ()
        ):
            raise ValueError(f"{name} has a meaning only for sharing='deck', got {getattr(self, name)}")
        self._engine.has_fast_path()

    @property
    def built(self) -> bool:
        """Whether its members are described as they stand."""
        return self.scenario.built

    @property
    def period(self) -> units.Duration:
        """The reference period."""
        return self.scenario.period

    @property
    def combination(self) -> str | None:
        """The name of the combination that governs the design of its members, if there are several."""
        return self.scenario.combination

    def _doubts(self, limit_state: LimitState) -> list[Warning]:
        return self.scenario._doubts(limit_state)

    def _describe(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("members", "sharing", "failure", *_NUMBERS)}
        return self.scenario._describe() | {"system": own | {"deck_stiffness": self.deck_stiffness or 1.0}}

    @functools.cached_property
    def _description(self) -> str:
        return json.dumps(self._describe())

    @property
    def _engine(self) -> _core.Engine:
        return compiled(self._description)
