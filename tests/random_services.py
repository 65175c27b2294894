"""The random scenarios as existing members and systems. Run it for the long comparison with the plain path."""

import sys
import warnings
from dataclasses import replace

import numpy as np
import random_scenarios
from random_scenarios import pick
from scipy import stats

import timberdol as td
from timberdol._basics.runner import Runner
from timberdol._model.service import Service

YEAR = 365.25 * 24


def known_history(rng, years):
    steps = rng.integers(1, 6)
    values = rng.uniform(0, 1, steps) * (rng.random(steps) < 0.8)
    return td.LoadHistory(value=values, duration=years * rng.dirichlet(np.ones(steps)), time_unit="y")


def case(seed):
    """A structure, its limit state, and the arguments of `further_service` that give it a past and ask for years."""
    rng = np.random.default_rng([seed, 2])
    member, state, _ = random_scenarios.scenario(seed)
    age, period = pick(rng, [1, 2, round(rng.uniform(0.3, 4), 2)]), pick(rng, [0.3, 1.5, 3, 9])
    member = replace(member, period=f"{period} y", time_of_year=pick(rng, [None, None, "20 d", "140 d"]))
    asked = {"age": f"{age} y", "years": pick(rng, [np.arange(1, period + 0.1), [period / 3, period]])}
    if period < 1:
        asked["years"] = [period]
    if rng.random() < 0.4:
        asked["past"] = {pick(rng, member.loads).name: known_history(rng, age * pick(rng, [1, 0.4]))}
        asked["age"] = pick(rng, [asked["age"], None])
    if rng.random() < 0.3:
        asked["proof_load"] = {member.loads[0].name: rng.uniform(0.3, 1.2)}
    if rng.random() < 0.3 and asked["age"]:
        eased = td.Schedule({"0 y": 1.25, asked["age"]: 1}, between="step")
        member = replace(member, loads=[replace(load, schedule=eased) for load in member.loads])
    quick = random_scenarios.is_quick(member) and not isinstance(member.damage, td.damage.StrainEnergy)
    if rng.random() < 0.2 and member.strength is not None and quick:
        member = td.System(
            member,
            members=3,
            sharing=pick(rng, ["equal", "neighbours"]),
            failure=pick(rng, ["first", "adjacent", "collapse"]),
        )
    return member, state, asked


def failure_years(structure, phi, state, asked, lifetimes, seed):
    """By the plain path, and from today: negative in the past, and infinite for a survivor."""
    service = Service.checked(structure, **{key: each for key, each in asked.items() if key != "years"})
    options = {"phi": phi, "lifetimes": lifetimes, "limit_state": state, "pulse_threshold": 0.01}
    with Runner(None, False) as runner:
        hours = service.engine().simulate(options | {"plain": True, "seed": seed}, runner)[0]
    return np.append((hours - service.today) / YEAR, np.full(lifetimes - len(hours), np.inf))


def phi_for(structure, state, asked, seed):
    """Where the most members fail in the period, within a factor of 1.1."""
    member = getattr(structure, "scenario", structure)
    middle = random_scenarios.phi_for(member, state, 0.3, seed)
    phis = middle * 1.1 ** np.arange(-6, 7)
    times = (failure_years(structure, phi, state, asked, 200, seed) for phi in phis)
    return phis[np.argmax([np.sum((each >= 0) & (each < np.inf)) for each in times])]


def counted_beta(times, start, end):
    """β and its error among those that stand at `start`, unless too few fail or survive to tell."""
    alive = times[times >= start]
    failed = np.sum(alive < end)
    if min(failed, alive.size - failed) < 30:
        return None
    pf = failed / alive.size
    return stats.norm.isf(pf), np.sqrt(pf * (1 - pf) / alive.size) / stats.norm.pdf(stats.norm.isf(pf))


def comparisons(seed, lifetimes):
    """For the period and for the last year asked about: the plain path's β and its error, and then ours."""
    structure, state, asked = case(seed)
    if not random_scenarios.is_quick(getattr(structure, "scenario", structure)):
        lifetimes //= 10
    phi = phi_for(structure, state, asked, seed)
    times, last = failure_years(structure, phi, state, asked, lifetimes, seed + 1), asked["years"][-1]
    counted = {
        "period": counted_beta(times, 0, np.inf),
        "annual": counted_beta(times, max(last - 1, 0), last),
    }
    plain = {name: each for name, each in counted.items() if each}
    if not plain:
        return {}
    error = min(each[1] for each in plain.values())
    found = td.assess.further_service(
        structure,
        phi,
        limit_state=state,
        beta_se=error,
        max_histories=8 * lifetimes + 8192,
        rng=seed,
        **asked,
    )
    ours = {
        "period": (found.beta, found.beta_se),
        "annual": (found.by_year.annual_beta[-1], found.by_year.annual_beta_se[-1]),
    }
    return {name: (*each, *ours[name]) for name, each in plain.items()}


def in_errors(plain, plain_se, ours, ours_se):
    return (ours - plain) / np.hypot(plain_se, ours_se)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    columns = {"period": [], "annual": []}
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        for name, row in comparisons(seed, 10_000).items():
            columns[name].append(in_errors(*row))
            if abs(columns[name][-1]) > 3:
                print(seed, name, np.round(row, 4), flush=True)
    for name, column in columns.items():
        print(
            f"{name}: {len(column)} scenarios, mean {np.mean(column):.3f}, sd {np.std(column):.3f}, "
            f"largest {np.abs(column).max():.2f}, KS p = {stats.kstest(column, 'norm').pvalue:.2f}"
        )
