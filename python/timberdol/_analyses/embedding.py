"""Creep rupture as one more variable in another reliability framework. Needs SciPy."""

import json
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics.choices import LimitState
from timberdol._basics.record import Record, record
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._model.distributions import Distribution, Normal, Tabulated, from_description
from timberdol._model.quantities import median
from timberdol._model.scenario import Scenario, checked

_SCORES = np.arange(-3.5, 6.01, 0.25)


@record
class LimitStateFunction(Record):
    """What `limit_state_function` returns. Call it with an array whose last axis has the `variables`, or by name."""

    scenario: Scenario
    phi: float
    limit_state: LimitState

    def __post_init__(self) -> None:
        self._set("phi", check.positive("phi", self.phi))
        checked(self.scenario, self.limit_state, slow_is_expected=True)
        described = self.scenario._engine.variables()
        names = [re.sub(r"\W+|^(?=\d)", "_", name) for name, _ in described]
        if not names or len(set(names)) < len(names):
            raise ValueError(f"scenario must have random variables, with different names, got {names}")
        self._set(
            "_described",
            {name: {"kind": "tabulated"} | table for name, (_, table) in zip(names, described, strict=True)},
        )

    @property
    def variables(self) -> dict[str, Any]:
        """Each variable's frozen SciPy distribution. They are independent."""
        return {name: from_description(table).to_scipy() for name, table in vars(self)["_described"].items()}

    def __call__(self, x: ArrayLike | None = None, /, **values: ArrayLike) -> Any:
        names = list(vars(self)["_described"])
        if x is None and values.keys() == set(names):
            x = np.stack(np.broadcast_arrays(*(check.array(name, values[name]) for name in names)), axis=-1)
        elif x is None or values:
            raise ValueError(f"give one array, or each of {names} by name, got {list(values)}")
        rows = check.array("x", x)
        if rows.shape[-1:] != (len(names),):
            raise ValueError(f"x must have {names} along its last axis, got the shape {rows.shape}")
        with Runner() as runner:
            return check.shaped(
                self.scenario._engine.margins(rows.ravel(), self.phi, self.limit_state, runner), rows[..., 0]
            )


def limit_state_function(
    scenario: Scenario, phi: float, *, limit_state: LimitState = "either"
) -> LimitStateFunction:
    """A vectorised, deterministic and finite g, which is negative where the member fails within the period.

    g is the strength less the strength that the lifetime just breaks, over the median strength. Its variables are
    those drawn once a member, a normal score for each process's largest event, and `history_score` for all the rest
    of the load history. That rest is taken as lognormal, with the moments of 48 fixed histories.
    """
    return LimitStateFunction(scenario=scenario, phi=phi, limit_state=limit_state)


def demand(
    scenario: Scenario,
    phi: float,
    *,
    limit_state: LimitState = "either",
    histories: int = 1 << 17,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Any:
    """The short-term strength that a lifetime just breaks, as a frozen SciPy distribution.

    A member fails if its strength is below the demand, and the two are independent. It is tabulated from
    `histories` weighted lifetimes out to an upper tail of 1e-9, and carries on from there as a lognormal does.
    """
    checked(scenario, limit_state, slow_is_expected=True)
    phi, count = check.positive("phi", phi), check.whole("histories", histories, 1 << 12, 1 << 25)
    described = scenario._describe()
    if scenario.strength is not None:
        fifth = (
            scenario.strength.ppf(0.05) if isinstance(scenario.strength, Distribution) else scenario.strength
        )
        described |= {
            "strength": median(scenario.strength),
            "nominal_strength": scenario.nominal_strength or fifth,
        }
    with Runner(workers, progress) as runner:
        values, weights = _core.Engine(json.dumps(described)).breaking_strengths(
            phi, limit_state, count, seed_from(rng), runner
        )
    order = np.argsort(values)
    values, weights, standard = values[order], weights[order], Normal(mean=0, sd=1)
    # Each tail is summed from its own end, where it is exact, and the two meet at the median.
    below, above = np.cumsum(weights) - weights / 2, np.cumsum(weights[::-1])[::-1] - weights / 2
    tail, excess = np.minimum(below, above), 1 - 1 / weights.sum()
    scores = np.sign(below - above) * standard.isf((tail / (1 + 2 * tail * excess)).clip(1e-300, 0.5))
    if values[0] == values[-1]:
        raise ValueError(
            f"scenario has no random load or damage: its demand is {values[0]} in every lifetime"
        )
    quantiles = np.interp(_SCORES, scores, values.clip(max=1e30))
    return Tabulated(lowest_score=_SCORES[0], highest_score=_SCORES[-1], values=tuple(quantiles)).to_scipy()


LimitStateFunction.__module__ = "timberdol.embed"
