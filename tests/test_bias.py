"""Pooled comparisons, sharp enough to see a bias of 0.01 in β. A planted one proves that they do."""

import functools
import itertools
import warnings
from dataclasses import replace

import judge
import numpy as np
import pytest
import random_members
import random_scenarios
import random_services
from scipy import stats

import timberdol as td
from timberdol import loads

BIAS = 0.01
#: In standard errors. With the pooled error under a seventh of the bias, that bias lies as far again past the limit.
LIMIT = 3.5
CASES = [
    judge.Case(0.16),
    judge.Case(0.2, years=5.0, threshold_law=True),
    judge.Case(0.14, years=10.0, tenancy=1000.0),
    judge.Case(0.15, years=8.0, tenancy=500.0, threshold_law=True),
    judge.Case(0.11, years=3.0, interval=100.0, duration=40.0),
    judge.Case(0.13, years=6.0, interval=200.0, growth=0.5, decay=0.2, added=0.4),
    judge.Case(0.17, years=20.0, interval=500.0, duration=5.0, mean=1.5, sd=0.1),
]


def scenario_of(case):
    def ramp(end):
        return td.Schedule({"0 y": 1, f"{case.years} y": end})

    pulses = loads.Pulses(
        magnitude=td.Gamma(mean=case.mean, sd=case.sd),
        interval=td.Exponential(mean=f"{case.interval} d"),
        duration=td.Exponential(mean=f"{case.duration} d"),
    )
    halfway = td.Schedule({"0 y": 0, f"{case.years / 2} y": 1}, between="step")
    added = [td.Load("added", loads.Constant(case.added), schedule=halfway)] if case.added else []
    process = loads.Constant(td.Normal(mean=1, sd=0.1))
    if case.tenancy:
        process += loads.Sustained(
            magnitude=td.Exponential(mean=0.4), interval=td.Exponential(mean=f"{case.tenancy} d")
        )
    with_threshold = td.damage.BarrettFoschiII(a=5e7, b=16, c=0.02, threshold=0.5, time_unit="d")
    return td.Scenario(
        strength=td.Lognormal(mean=1, cov=0.2),
        damage=with_threshold if case.threshold_law else td.damage.Gerhards(a=40, b=49.75, time_unit="d"),
        loads=[
            td.Load("steady", process),
            td.Load("pulses", pulses, schedule=ramp(1 + case.growth) if case.growth else None),
            *added,
        ],
        nominal_strength=2 + len(added),
        strength_factor=ramp(1 - case.decay) if case.decay else 1,
        period=f"{case.years} y",
    )


@functools.cache
def judged(lifetimes=1_500_000):
    """Each case's scenario, φ and limit state, with the judge's β and its error."""
    rows = []
    for seed, case in enumerate(CASES):
        pf = np.isfinite(judge.failure_years(case, lifetimes, np.random.default_rng(seed))).mean()
        beta = stats.norm.isf(pf)
        rows.append(
            (
                scenario_of(case),
                case.scale,
                "either",
                beta,
                np.sqrt(pf * (1 - pf) / lifetimes) / stats.norm.pdf(beta),
            )
        )
    return rows


@functools.cache
def walked(seeds, lifetimes=50_000):
    """The same by the plain path, for random scenarios of every limit state."""
    rows = []
    for seed in seeds:
        scenario, state, _ = random_scenarios.scenario(seed)
        if not random_scenarios.is_steep(scenario):
            phi = random_scenarios.phi_for(scenario, state, 0.3, seed)
            plain = td.simulate(
                scenario, phi, lifetimes=lifetimes, limit_state=state, method="plain", rng=seed
            )
            if 0.05 < plain.pf < 0.95:
                rows.append((scenario, phi, state, plain.beta, plain.beta_se))
    return rows


def seeds_where(wanted, count):
    suited = (seed for seed in range(1000, 9000) if wanted(random_scenarios.scenario(seed)[0]))
    return tuple(itertools.islice(suited, count))


def with_quick_laws():
    return walked(seeds_where(random_scenarios.is_quick, 75))


def with_gusts_formula_or_nielsen():
    """These are chosen for their speed alone. Most such scenarios would take many minutes each."""
    gusts = (1097, 1134, 1146, 1166, 1211, 1216, 1299, 1366, 1369, 1467, 1469, 1489)
    formula, nielsen = (1031, 1157, 1273, 1383), (1147, 1225, 2000, 2041, 2099, 2257)
    assert not any(
        random_scenarios.is_quick(random_scenarios.scenario(x)[0]) for x in gusts + formula + nielsen
    )
    return walked(gusts + formula + nielsen, 56_000)


def by_sampling(scenario, phi, state, error, seed):
    return td.reliability(scenario, phi, limit_state=state, beta_se=error / 2, rng=seed)


def by_counting(scenario, phi, state, error, seed):
    return td.simulate(scenario, phi, limit_state=state, lifetimes=int(4 / error**2), rng=seed)


def pooled_gap(rows, estimate, planted):
    """The mean difference from the reference, in standard errors. A bias is planted by a slightly wrong φ."""
    gaps, variances = [], []
    for seed, (scenario, phi, state, beta, error) in enumerate(rows):
        if planted:
            ends = td.reliability(
                scenario, [0.98 * phi, 1.02 * phi], limit_state=state, beta_se=0.02, rng=1
            ).beta
            phi *= 1 + planted * 0.04 / (ends[1] - ends[0])
        found = estimate(scenario, phi, state, error, 10_000 + seed)
        gaps.append(found.beta - beta)
        variances.append(found.beta_se**2 + error**2)
    error = np.sqrt(np.sum(variances)) / len(rows)
    assert error < BIAS / (2 * LIMIT)
    return np.mean(gaps) / error


@pytest.mark.parametrize(
    "reference",
    [
        judged,
        *(
            pytest.param(each, marks=pytest.mark.long)
            for each in (with_quick_laws, with_gusts_formula_or_nielsen)
        ),
    ],
)
def test_no_bias_of_a_hundredth_and_a_planted_one_is_found(reference):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "in the load|the damage model|the nominal")
        for estimate, planted in (by_sampling, BIAS), (by_counting, -BIAS):
            assert abs(pooled_gap(reference(), estimate, 0)) < LIMIT
            assert np.sign(planted) * pooled_gap(reference(), estimate, planted) > LIMIT


@pytest.mark.parametrize(
    "kind", [pytest.param(random_members.whole_member, marks=pytest.mark.long), random_members.creeping]
)
def test_no_bias_of_a_hundredth_in_whole_members_and_in_creep(kind):
    gaps, variances = [], []
    for seed in range(40):
        plain = td.simulate(kind(seed), lifetimes=60_000, method="plain", rng=seed)
        fast = td.reliability(kind(seed), beta_se=0.002, rng=seed + 100)
        gaps.append(fast.beta - plain.beta)
        variances.append(fast.beta_se**2 + plain.beta_se**2)
    weights = 1 / np.array(variances)
    error = weights.sum() ** -0.5
    assert error < BIAS / (2 * LIMIT)
    assert abs(np.average(gaps, weights=weights)) < LIMIT * error
    assert np.all(np.abs(gaps) * np.sqrt(weights) < 4.5)


EXISTING = [
    judge.Case(0.2, years=12.0, age=8.0),
    judge.Case(0.2, years=9.0, age=5.0, interval=200.0, harsher=1.3, threshold_law=True),
    judge.Case(0.19, years=10.0, age=6.0, tenancy=1000.0, proof=2.5),
    judge.Case(0.22, years=14.0, age=2.5, tenancy=1500.0, threshold_law=True),
    judge.Case(0.13, years=4.0, age=2.0, interval=100.0, duration=60.0),
    judge.Case(0.16, years=6.0, age=3.0, interval=200.0, growth=0.5, decay=0.2, added=0.4),
    judge.Case(0.2, years=7.0, age=4.0, interval=300.0, duration=400.0, tenancy=400.0, mean=0.5),
]


def judged_existing(lifetimes=2_000_000):
    """For the period and for its last year: the judge's β and its error, and then ours."""
    rows = []
    for seed, case in enumerate(EXISTING):
        times = judge.failure_years(case, lifetimes, np.random.default_rng(seed)) + 1e-9
        scenario, period = scenario_of(case), case.years - case.age
        if case.harsher != 1:
            eased = td.Schedule({"0 y": case.harsher, f"{case.age} y": 1}, between="step")
            scenario = replace(
                scenario, loads=[scenario.loads[0], replace(scenario.loads[1], schedule=eased)]
            )
        found = td.assess.further_service(
            replace(scenario, period=f"{period} y"),
            case.scale,
            age=f"{case.age} y",
            proof_load={"steady": case.proof} if case.proof else None,
            years=np.append(np.arange(1, period), period),
            beta_se=0.002,
            rng=seed,
        )
        last = found.by_year.annual_beta[-1], found.by_year.annual_beta_se[-1]
        rows.append(
            {
                "period": (*random_services.counted_beta(times, case.age, np.inf), found.beta, found.beta_se),
                "annual": (*random_services.counted_beta(times, case.years - 1, np.inf), *last),
            }
        )
    return rows


def walked_existing():
    """The same by the plain path, for random members and systems with ages, pasts, proof loads and harsh pasts."""
    seeds = seeds_where(
        lambda case: random_scenarios.is_quick(case) and not random_scenarios.is_steep(case), 165
    )
    return [random_services.comparisons(seed, 40_000) for seed in seeds]


@pytest.mark.parametrize(
    "reference", [judged_existing, pytest.param(walked_existing, marks=pytest.mark.long)]
)
def test_no_bias_of_a_hundredth_after_a_past(reference):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        rows = reference()
    for window in "period", "annual":
        theirs, their_errors, ours, our_errors = np.transpose([row[window] for row in rows if window in row])
        weights = 1 / (their_errors**2 + our_errors**2)
        error = weights.sum() ** -0.5
        assert error < BIAS / (2 * LIMIT)
        assert abs(np.average(ours - theirs, weights=weights)) < LIMIT * error
        assert np.all(abs(ours - theirs) * np.sqrt(weights) < 4.5)
