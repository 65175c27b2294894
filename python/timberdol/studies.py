"""Studies that put several estimates side by side."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import Lognormal, Scenario, Table, calibrate, reliability
from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._basics.writing import FilePath
from timberdol.damage import FoschiYaoBayesian

__all__ = ["Posterior", "code_factors", "load_ratios", "posterior", "shortcuts"]

_CODE_FACTORS = {
    ("Eurocode 5, service classes 1 and 2, solid timber, glulam and LVL", "k_mod"): {
        "permanent": 0.6, "long": 0.7, "medium": 0.8, "short": 0.9, "instantaneous": 1.1,
    },
    ("CSA O86, on a base of 0.8", "K_D"): {"long": 0.65, "standard": 1.0, "short": 1.15},
    ("NDS", "C_D"): {
        "permanent": 0.9, "10 years": 1.0, "2 months": 1.15, "7 days": 1.25, "10 minutes": 1.6, "impact": 2.0,
    },
    ("NDS", "λ"): {"dead": 0.6, "storage": 0.7, "occupancy and snow": 0.8, "wind": 1.0, "impact": 1.25},
    ("GB 50005", "K_DOL"): {"long": 0.576, "normal": 0.72, "construction": 0.864},
}  # fmt: skip


def code_factors() -> Table:
    """List the load-duration factors of four design codes, for comparison.

    The values were read in secondary sources and in Wu et al. (2020), not in the standards. Check them before
    you use them.

    Returns
    -------
    Table
        The columns ``code``, ``symbol``, ``load``, ``value`` and ``source``, for Eurocode 5, CSA O86, the NDS
        and GB 50005.

    References
    ----------
    Wu, Niu and Zhu (2020).

    Examples
    --------
    >>> table = td.studies.code_factors()
    >>> table["value"][table["symbol"] == "k_mod"].tolist()
    [0.6, 0.7, 0.8, 0.9, 1.1]
    """
    return Table._of(
        {"code": code, "symbol": symbol, "load": load, "value": value, "source": "secondary"}
        for (code, symbol), values in _CODE_FACTORS.items()
        for load, value in values.items()
    )


def shortcuts(
    scenario: Scenario,
    phi: float | None = None,
    *,
    largest_pulses: Iterable[int] = (1, 2, 5),
    rng: Rng = None,
    **options: Any,
) -> Table:
    """Compare β from the full load history with β from two simplified methods.

    One method keeps only the largest pulses of each load. The other asks whether a single critical pulse
    fails an undamaged member.

    Parameters
    ----------
    scenario : Scenario
        The member, its loads and the reference period.
    phi : float
        The resistance factor φ of the design equation.
    largest_pulses : iterable of int, default (1, 2, 5)
        The numbers of pulses to keep. Each gives one row.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    **options
        Further arguments of `timberdol.reliability`, such as `beta_se`.

    Returns
    -------
    Table
        One row for each method, with the columns ``method``, ``beta``, ``beta_se`` and ``pf``.

    References
    ----------
    Rosowsky and Fridley (1992).

    Examples
    --------
    >>> table = td.studies.shortcuts(td.presets.glulam_roof(), phi=0.8, largest_pulses=[1], rng=1)
    >>> table["method"].tolist(), table["beta"].round(1).tolist()
    (['full', 'largest 1', 'critical pulse'], [2.8, 2.8, 2.8])
    """
    seed, phi = seed_from(rng), None if phi is None else check.positive("phi", phi)
    ways: dict[str, dict[str, Any]] = {"full": {}}
    ways |= {f"largest {count}": {"largest_pulses": count} for count in largest_pulses}
    ways["critical pulse"] = {"limit_state": "critical_pulse"}
    found = {name: reliability(scenario, phi, rng=seed, **options | way) for name, way in ways.items()}
    return Table._of(
        {"method": name, "beta": each.beta, "beta_se": each.beta_se, "pf": each.pf}
        for name, each in found.items()
    )


def load_ratios(
    scenario: Scenario,
    target_beta: float,
    *,
    load: str,
    ratios: Iterable[float],
    rng: Rng = None,
    **options: Any,
) -> Table:
    """Calibrate a scenario for several ratios of one load to the others.

    Parameters
    ----------
    scenario : Scenario
        The member, its loads and the reference period.
    target_beta : float
        The target reliability index.
    load : str
        The name of the load whose weight is varied.
    ratios : iterable of float
        The weight of that load over the sum of the weights of all other loads.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    **options
        Further arguments of `timberdol.calibrate`, such as `factor_se`.

    Returns
    -------
    Table
        One row for each ratio. The columns are ``ratio``, ``phi_overload``, ``phi_long_term``, their
        reciprocals ``gamma_m`` (γ_m) and ``gamma_star`` (γ*), ``factor`` and ``factor_se``.

    Examples
    --------
    The factor is lower where more of the load is permanent.

    >>> roof = td.presets.glulam_roof(design="lrfd")
    >>> table = td.studies.load_ratios(roof, target_beta=2.5, load="snow", ratios=[0.25, 4], rng=1)
    >>> bool(table["factor"][0] < table["factor"][1])
    True
    """
    check.choice("load", load, (each.name for each in scenario.loads))
    others = check.positive(
        "the weight of the other loads", sum(x.weight for x in scenario.loads if x.name != load)
    )
    names = ("phi_overload", "phi_long_term", "gamma_m", "gamma_star", "factor", "factor_se")
    seed, rows = seed_from(rng), []
    for ratio in ratios:
        weight = check.non_negative("ratios", ratio) * others
        loads = [
            dataclasses.replace(each, weight=weight) if each.name == load else each for each in scenario.loads
        ]
        found = calibrate(dataclasses.replace(scenario, loads=loads), target_beta, rng=seed, **options)
        rows.append({"ratio": ratio} | {name: getattr(found, name) for name in names})
    return Table._of(rows)


@result
class Posterior(Result):
    """The result of `posterior`.

    Attributes
    ----------
    draws : Table
        One row for each draw, with the columns ``pf``, ``beta``, ``beta_se``, ``factor`` and ``factor_se``.
    level : float
        The probability that each credible interval holds.
    pf : float
        The posterior mean of the probability of failure.
    pf_interval : tuple of float
        The credible interval of the probability of failure.
    factor : float
        The posterior mean of the load-duration factor.
    factor_interval : tuple of float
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
    factor: float
    factor_interval: tuple[float, float]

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
        return (
            f"Means of {len(self.draws):,} posterior draws, with {self.level:.0%} credible intervals\n"
            f"  P_f     {self.pf:.4g} ({self.pf_interval[0]:.4g} to {self.pf_interval[1]:.4g}),"
            f" β = {normal.beta_of(self.pf):.3f}\n"
            f"  factor  {self.factor:.4f} ({self.factor_interval[0]:.4f} to {self.factor_interval[1]:.4f})"
        )


def posterior(
    scenario: Scenario,
    draws: FilePath | ArrayLike,
    *,
    phi: float,
    target_beta: float,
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
        Here a, b, c and n are the model's constants, and σ₀ is its threshold.
    phi : float
        The resistance factor at which the probability of failure is found.
    target_beta : float
        The target reliability index for which the load-duration factor is found.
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
    tail, table = (1 - check.fraction("level", level)) / 2, read_matrix(draws, 10)
    options: dict[str, Any] = {"rng": seed_from(rng), "workers": workers, "progress": False}
    names, rows = ("a", "b", "c", "n", "threshold_odds"), []
    for index, column in np.argwhere(table[:, 1::2] <= 0)[:1]:
        value = table[index, 2 * column + 1]
        raise ValueError(
            f"the standard deviation of {names[column]} must be positive, got {value} in draw {index + 1}"
        )
    with Runner(workers, progress, " draws") as runner:
        for index, row in enumerate(table):
            constants = {
                name: Lognormal(mu=mu, sigma=sd)
                for name, (mu, sd) in zip(names, row.reshape(5, 2), strict=True)
            }
            drawn = dataclasses.replace(scenario, damage=dataclasses.replace(model, **constants))  # type: ignore[arg-type]
            at_phi = reliability(drawn, check.positive("phi", phi), beta_se=beta_se, **options)
            at_beta = calibrate(drawn, target_beta, factor_se=factor_se, **options)
            rows.append(
                {"pf": at_phi.pf, "beta": at_phi.beta, "beta_se": at_phi.beta_se}
                | {"factor": at_beta.factor, "factor_se": at_beta.factor_se}
            )
            runner.progress(index + 1, len(table))
    found = Table._of(rows)
    summary: dict[str, Any] = {name: float(found[name].mean()) for name in ("pf", "factor")}
    summary |= {
        f"{name}_interval": tuple(np.quantile(found[name], [tail, 1 - tail]).tolist()) for name in summary
    }
    return Posterior(draws=found, level=level, **summary)
