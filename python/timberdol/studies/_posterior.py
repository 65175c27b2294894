"""The results of each posterior draw of the Canadian model, as the abcADM package writes them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import LoadHistory, Lognormal, Scenario, Table
from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol._basics.units import Duration
from timberdol._basics.writing import FilePath
from timberdol.damage import FoschiYaoBayesian

from ._draws import Question, in_parallel, service_of

#: The spellings of each column of the draws.
_COLUMNS = [
    [f"{moment}_{constant}" for moment in moments for constant in constants]
    for constants in (["a"], ["b"], ["c"], ["n"], ["s0", "sigma0", "threshold"])
    for moments in (["mu", "mean"], ["sigma", "sd"])
]


@result
class Posterior(Result):
    """The result of `posterior`.

    Attributes
    ----------
    draws : Table
        One row for each draw, with the columns ``pf``, ``beta``, ``beta_se``, and with a target ``factor`` and
        ``factor_se``.
    level : float
        The probability that each credible interval holds.
    pf : float
        The posterior mean of the probability of failure.
    pf_interval : tuple of float
        The credible interval of the probability of failure.
    factor : float or None
        The posterior mean of the load-duration factor, if there was a target.
    factor_interval : tuple of float or None
        The credible interval of the load-duration factor.

    Examples
    --------
    These draws are made up.

    >>> example = np.array([-7.5, 0.5, 3.2, 0.2, -22, 0.3, -1, 0.2, 0.15, 0.05])
    >>> draws = example * np.random.default_rng(1).normal(1, 0.002, (2, 10))
    >>> floor = td.presets.hemlock_floor_bayesian()
    >>> found = td.studies.posterior(
    ...     floor, draws, phi=1.2, target_beta=2, beta_se=0.05, factor_se=0.02, rng=1
    ... )
    >>> found.factor_interval[0] <= found.factor <= found.factor_interval[1]
    True
    """

    draws: Table
    level: float
    pf: float
    pf_interval: tuple[float, float]
    factor: float | None = None
    factor_interval: tuple[float, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        return super().to_dict() | {"draws": self.draws.to_dict()}

    def _columns(self) -> dict[str, Any]:
        return self.draws.to_dict()

    def _text(self) -> str:
        lines = [
            f"Means of {len(self.draws):,} posterior draws, with {self.level:.0%} credible intervals",
            f"  P_f     {self.pf:.4g} ({self.pf_interval[0]:.4g} to {self.pf_interval[1]:.4g}),"
            f" β = {normal.beta_of(self.pf):.3f}",
        ]
        if self.factor_interval:
            low, high = self.factor_interval
            lines.append(f"  factor  {self.factor:.4f} ({low:.4f} to {high:.4f})")
        return "\n".join(lines)


def posterior(
    scenario: Scenario,
    draws: FilePath | ArrayLike,
    *,
    phi: float | None = None,
    target_beta: float | None = None,
    age: Duration | None = None,
    past: Mapping[str, LoadHistory] | None = None,
    proof_load: Mapping[str, float | LoadHistory] | float | LoadHistory | None = None,
    proof_duration: Duration = "1 h",
    level: float = 0.95,
    beta_se: float = 0.005,
    factor_se: float = 0.003,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Posterior:
    """Find the probability of failure and the load-duration factor for each posterior draw of a model.

    Parameters
    ----------
    scenario : Scenario
        A scenario whose damage model is a `FoschiYaoBayesian`.
    draws : str, path-like or array_like
        A file or an array with a row for each draw and ten columns, as the abcADM package writes them. The
        columns are the mean and the standard deviation of ln a, then those of ln b, ln c, ln n and logit σ₀.
        Here a, b, c and n are the model's constants, and σ₀ is its threshold. Columns that are named mu_a,
        sigma_a, and so on to mu_s0 and sigma_s0, are taken by those names, in any order and among any others.
    phi : float, optional
        The resistance factor at which the probability of failure is found. A member as built has none.
    target_beta : float, optional
        The target reliability index for which the load-duration factor is found too. It is for a new, designed member.
    age, past, proof_load, proof_duration : optional
        What an existing member has been through, as in `assess.further_service`. Each β is then for the period from
        today, given survival. A scenario from a file has the age and the proof load of that file.
    level : float, default 0.95
        The probability that each credible interval holds.
    beta_se : float, default 0.005
        The standard error to reach for the β of each draw.
    factor_se : float, default 0.003
        The standard error to reach for the factor of each draw.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Posterior
        The results of each draw, and their means with credible intervals.

    References
    ----------
    Yang, Zidek and Wong (2019).

    Examples
    --------
    These draws are made up.

    >>> example = np.array([-7.5, 0.5, 3.2, 0.2, -22, 0.3, -1, 0.2, 0.15, 0.05])
    >>> draws = example * np.random.default_rng(1).normal(1, 0.002, (2, 10))
    >>> floor = td.presets.hemlock_floor_bayesian()
    >>> found = td.studies.posterior(
    ...     floor, draws, phi=1.2, target_beta=2, beta_se=0.05, factor_se=0.02, rng=1
    ... )
    >>> len(found.draws), 0.01 < found.pf < 0.1
    (2, True)
    """
    from timberdol.data._numbers import read_matrix

    model = check.instance("the scenario's damage", scenario.damage, FoschiYaoBayesian, "a FoschiYaoBayesian")
    tail, table = (1 - check.fraction("level", level)) / 2, read_matrix(draws, _COLUMNS)
    names, seed = ("a", "b", "c", "n", "threshold_odds"), seed_from(rng)
    for index, column in np.argwhere(table[:, 1::2] <= 0)[:1]:
        value = table[index, 2 * column + 1]
        raise ValueError(
            f"the standard deviation of {names[column]} must be positive, got {value} in draw {index + 1}"
        )
    service = service_of(
        scenario, target_beta, age=age, past=past, proof_load=proof_load, proof_duration=proof_duration
    )
    factor = phi if scenario.built else check.positive("phi", phi)
    question = Question(factor, target_beta, "either", beta_se, factor_se, service)

    def answer(row: Array) -> dict[str, float]:
        pairs = zip(names, row.reshape(5, 2), strict=True)
        constants: dict[str, Any] = {name: Lognormal(mu=mu, sigma=sd) for name, (mu, sd) in pairs}
        return question.answer(
            dataclasses.replace(scenario, damage=dataclasses.replace(model, **constants)), seed
        )

    columns = ("pf", "beta", "beta_se", "factor", "factor_se")
    found = Table._of(
        {name: row[name] for name in columns if name in row}
        for row in in_parallel(answer, table, workers, progress)
    )
    summary: dict[str, Any] = {
        name: float(found[name].mean()) for name in ("pf", "factor") if name in found.columns
    }
    summary |= {
        f"{name}_interval": tuple(np.quantile(found[name], [tail, 1 - tail]).tolist()) for name in summary
    }
    return Posterior(draws=found, level=level, **summary)
