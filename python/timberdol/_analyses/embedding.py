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
from timberdol._model.analysed import as_new, one_member, resistance_factor
from timberdol._model.distribution import Distribution
from timberdol._model.distributions import Normal, Tabulated, from_description
from timberdol._model.quantities import median
from timberdol._model.scenario import Scenario

_SCORES = np.arange(-3.5, 6.01, 0.25)


@record
class LimitStateFunction(Record):
    """The limit-state function g that `limit_state_function` returns.

    Call it with an array whose last axis holds the `variables` in their order, or with each variable by name.
    It is negative where the member fails.

    Parameters
    ----------
    scenario : Scenario
        The member, its loads and the reference period.
    phi : float, optional
        The resistance factor φ of the design equation.
        A member as built has none.
    limit_state : str
        What counts as failure. `timberdol.reliability` explains the six limit states.

    Examples
    --------
    >>> g = td.embed.limit_state_function(td.presets.glulam_roof(), phi=1.15)
    >>> g(np.array([[0.0, 1.0, 3.0, 0.0], [2.5, 1.1, 2.0, 0.0]])) > 0
    array([ True, False])
    """

    scenario: Scenario
    phi: float | None
    limit_state: LimitState

    def __post_init__(self) -> None:
        as_new(one_member(self.scenario, "a limit-state function"), self.limit_state, slow_is_expected=True)
        phi = check.positive("phi", resistance_factor(self.scenario, self.phi))
        self._set("phi", None if self.scenario.built else phi)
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
        """The frozen SciPy distribution of each variable, by name. The variables are independent."""
        return {name: from_description(table).to_scipy() for name, table in vars(self)["_described"].items()}

    def __call__(self, x: ArrayLike | None = None, /, **values: ArrayLike) -> Any:
        """Evaluate g at one point or at many.

        Parameters
        ----------
        x : array_like, optional
            The points, with the `variables` along the last axis.
        **values : array_like
            Each variable by name, in place of `x`.

        Returns
        -------
        float or ndarray
            The value of g at each point. It has no unit.
        """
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
                self.scenario._engine.margins(rows.ravel(), self.phi or 1.0, self.limit_state, runner),
                rows[..., 0],
            )


def limit_state_function(
    scenario: Scenario, phi: float | None = None, *, limit_state: LimitState = "either"
) -> LimitStateFunction:
    """Build a limit-state function g of creep rupture, for use in another reliability program.

    The function is vectorised, deterministic and finite. It is negative where the member fails within the
    reference period.

    Parameters
    ----------
    scenario : Scenario
        The member, its loads and the reference period.
    phi : float, optional
        The resistance factor φ of the design equation.
        A member as built has none.
    limit_state : str, default "either"
        What counts as failure. `timberdol.reliability` explains the six limit states.

    Returns
    -------
    LimitStateFunction
        The function g. Its attribute `variables` gives the distribution of each of its variables.

    Notes
    -----
    The demand is the short-term strength at which a member just fails in its lifetime. g is the strength
    minus the demand, divided by the median strength.

    The variables of g are those that are drawn once for each member, a standard normal score for the largest
    event of each process, and ``history_score`` for the rest of the load history. The effect of that rest is
    taken as lognormal, with the moments of 48 fixed histories. This is accurate where the largest events
    decide, as under snow, and rougher where loads must coincide. Check the result against
    `timberdol.reliability`.

    Examples
    --------
    >>> g = td.embed.limit_state_function(td.presets.glulam_roof(), phi=1.15)
    >>> list(g.variables)
    ['snow_largest_score', 'dead', 'strength', 'history_score']
    >>> g(snow_largest_score=2.5, dead=1.1, strength=2.0, history_score=0.0) < 0
    True
    """
    return LimitStateFunction(scenario=scenario, phi=phi, limit_state=limit_state)


def demand(
    scenario: Scenario,
    phi: float | None = None,
    *,
    limit_state: LimitState = "either",
    histories: int = 1 << 17,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Find the distribution of the demand: the short-term strength with which a member just fails.

    A member fails if its strength is below the demand, and the two are independent. The demand holds all the
    loads and the damage constants, so creep rupture becomes one more variable in your own model.

    Parameters
    ----------
    scenario : Scenario
        The member, its loads and the reference period. Its damage model must not set its own strength, and
        must not be a `Formula` or a `StrainEnergy` in stress.
    phi : float, optional
        The resistance factor φ of the design equation.
        A member as built has none.
    limit_state : str, default "either"
        What counts as failure. `timberdol.reliability` explains the six limit states.
    histories : int, default 131072
        The number of weighted lifetimes from which the distribution is tabulated.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    scipy.stats frozen distribution
        The demand, in the unit of the scenario's strength. It is tabulated out to a probability of exceedance
        of 1e-9. Beyond that, it goes on as a lognormal distribution does.

    Examples
    --------
    >>> demand = td.embed.demand(td.presets.glulam_roof(), phi=1.15, histories=20_000, rng=1)
    >>> round(float(demand.median()), 1)
    1.3
    """
    as_new(one_member(scenario, "a demand"), limit_state, slow_is_expected=True)
    phi, count = resistance_factor(scenario, phi), check.whole("histories", histories, 1 << 12, 1 << 25)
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
