"""How long β to ±0.005 takes over the random scenarios of the tests, many of which are extreme on purpose."""

import functools
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import baseline
import numpy as np
from timing import header, row, timed

import timberdol as td

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import random_members
import random_scenarios
import random_services

#: In baseline lifetimes.
QUICK, SLOWEST = 120_000, 750_000
OPTIONS = {"beta_se": 0.005, "max_histories": 1 << 17}


def phi_near_target(case: Any, **options: Any) -> float:
    try:
        return td.calibrate(case, 3.8, factor_se=0.05, max_histories=1024, **options).phi_long_term
    except ValueError:
        # So few histories can be too noisy to bracket the target.
        return td.calibrate(case, 3.8, factor_se=0.05, max_histories=1 << 14, **options).phi_long_term


def new_member(seed: int) -> Callable[..., Any]:
    case, state, _ = random_scenarios.scenario(seed)
    phi = phi_near_target(case, limit_state=state, rng=seed)
    return functools.partial(td.reliability, case, phi, limit_state=state)


def existing_member(seed: int) -> Callable[..., Any]:
    """It has the φ of its new twin, since not every one can reach β = 3.8."""
    case, state, asked = random_services.case(seed)
    phi = phi_near_target(random_scenarios.scenario(seed)[0], limit_state=state, rng=seed)
    # A known past and a proof load are in the unit of the loads, so that a member at this φ may never have borne them.
    past = {"age": asked["age"] or "2 y"}
    return functools.partial(td.assess.further_service, case, phi, limit_state=state, **past)


#: Each with its number of scenarios.
KINDS: dict[str, tuple[Callable[[int], Callable[..., Any]], int]] = {
    "New members": (new_member, 100),
    "Existing members and systems": (existing_member, 20),
    "Whole members": (lambda seed: functools.partial(td.reliability, random_members.whole_member(seed)), 20),
    "Creep": (lambda seed: functools.partial(td.reliability, random_members.creeping(seed)), 20),
}


def summary(name: str, runs: list[tuple[float, bool]], rate: float) -> None:
    times, converged = np.transpose(runs)
    quick, slowest = np.mean((times * rate <= QUICK) * converged), times.max()
    row(
        name,
        len(runs),
        f"{quick:.0%}",
        f"{converged.mean():.0%}",
        f"{slowest:.1f} s",
        f"{slowest * rate:,.0f}",
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rate, every = baseline.throughput(baseline.roof, 200_000), []
    header(
        "Kind", "Scenarios", f"Done in {QUICK:,} baseline lifetimes", "Converged", "Slowest", "In lifetimes"
    )
    for name, (make, count) in KINDS.items():
        runs = []
        for seed in range(count):
            took, found = timed(functools.partial(make(seed), rng=seed, **OPTIONS))
            runs.append((took, found.converged))
            if took * rate > QUICK or not found.converged:
                print(name, seed, f"{took:.2f} s, ±{found.beta_se:.4f}", file=sys.stderr, flush=True)
        summary(name, runs, rate)
        every += runs
    summary("All", every, rate)
    row("Target", "", "95%", "99%", "", f"{SLOWEST:,}")
