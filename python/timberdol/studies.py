"""Several estimates side by side."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from timberdol import Lognormal, Scenario, Table, calibrate, reliability
from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, Runner, seed_from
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
    """The load-duration factors of four codes, to compare with.

    They were read in secondary sources and in Wu et al. (2020), not in the standards: check them before use.
    """
    return Table._of(
        {"code": code, "symbol": symbol, "load": load, "value": value, "source": "secondary"}
        for (code, symbol), values in _CODE_FACTORS.items()
        for load, value in values.items()
    )


def shortcuts(
    scenario: Scenario,
    phi: float,
    *,
    largest_pulses: Iterable[int] = (1, 2, 5),
    rng: Rng = None,
    **options: Any,
) -> Table:
    """β in full, beside the short cuts of Rosowsky and Fridley (1992): the largest pulses, and the critical one.

    `options` go to `reliability`.
    """
    seed, phi = seed_from(rng), check.positive("phi", phi)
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
    """A calibration for each of `ratios`, the weight of the named `load` over that of all the others.

    The columns hold φ, γ_m = 1/φ overload, γ* = 1/φ long term, and the factor. `options` go to `calibrate`.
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
    """The outcome of `posterior`: one row of `draws` for each, and the posterior means with their intervals."""

    draws: Table
    level: float
    pf: float
    pf_interval: tuple[float, float]
    factor: float
    factor_interval: tuple[float, float]

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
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
    draws: Any,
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
    """P_f at `phi`, and the factor at `target_beta`, for each posterior draw of a `FoschiYaoBayesian` model.

    `draws` is a file or an array with a row for each, as the abcADM package writes them: the mean and the standard
    deviation of ln a, ln b, ln c, ln n and logit σ₀, in that order.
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
