"""Studies that put several estimates side by side."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from timberdol import Scenario, System, Table, calibrate, reliability
from timberdol._basics import checks as check
from timberdol._basics.runner import Rng, seed_from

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


def system_factor(system: System, target_beta: float, *, rng: Rng = None, **options: Any) -> Table:
    """Find how much more load a system bears than one member alone, at the same β.

    **The factor depends on what counts as failure.** It is under 1 where the first broken member fails the system,
    since there are more members to break, and higher for collapse. Even then it may be under 1, where the load varies
    much more than the strength does.

    Parameters
    ----------
    system : System
        A system whose scenario has a design equation.
    target_beta : float
        The reliability index that the member and the system both have.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    **options
        Further arguments of `timberdol.calibrate`. Here `factor_se` is 0.003 by default.

    Returns
    -------
    Table
        A row for the short term and one for the long term, with the system's φ over the member's as ``factor``. The
        flat factors of EN 1995 and the NDS follow, as secondary sources give them.

    Examples
    --------
    >>> roof = td.System(td.presets.glulam_roof(), members=5, failure="first")
    >>> bool(td.studies.system_factor(roof, 3.0, factor_se=0.01, rng=1)["factor"][1] < 1)
    True
    """
    check.instance("system", system, System, "a System")
    settings: dict[str, Any] = {"factor_se": 0.003, "rng": seed_from(rng)} | options
    whole, alone = (calibrate(each, target_beta, **settings).to_dict() for each in (system, system.scenario))
    rows = []
    for case, phi in ("short term", "phi_overload"), ("long term", "phi_long_term"):
        factor = whole[phi] / alone[phi]
        error = factor * np.hypot(*(each[f"{phi}_se"] / each[phi] for each in (whole, alone)))
        rows.append({"case": case, "factor": factor, "factor_se": error, "failure": system.failure})
    return Table._of([*rows, {"case": "EN 1995, k_sys", "factor": 1.1}, {"case": "NDS, C_r", "factor": 1.15}])
