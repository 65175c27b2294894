"""Scenarios that mix all models, loads and limit states. Run it for the long comparison of fast and plain."""

import sys
import warnings
from dataclasses import replace

import numpy as np
from scipy import stats
from support import MODELS

import timberdol as td
from timberdol import loads

LIMIT_STATES = ["overload", "damage", "either", "critical_pulse", "residual", "linear_residual"]


def pick(rng, options):
    return options[rng.integers(len(options))]


def magnitude(rng):
    mean, cov = rng.uniform(0.2, 1), pick(rng, [0.02, 0.2, 0.5])
    heavy = td.Lognormal(mean=mean, cov=3 * cov)
    return pick(
        rng,
        [
            heavy,
            *(kind(mean=mean, cov=cov) for kind in (td.Normal, td.Gumbel, td.Weibull, td.Gamma, td.Uniform)),
        ],
    )


def duration(rng, days):
    mean = f"{days * rng.uniform(0.3, 3):.3g} d"
    return pick(
        rng, [mean, td.Exponential(mean=mean), td.Exponential(mean=mean), td.Lognormal(mean=mean, cov=0.6)]
    )


def pulses(rng):
    return loads.Pulses(
        magnitude=magnitude(rng),
        **{
            pick(rng, ["interval", "gap"]): duration(rng, 80),
            pick(rng, ["duration", "duration_per_magnitude"]): duration(rng, 15),
        },
        shape=pick(rng, ["rectangular", "rectangular", "triangular", "falling", "rising"]),
        overlap=pick(rng, ["add", "max"]),
        season=pick(rng, [None, None, "9 mo"]),
        step=pick(rng, [None, None, "4 d"]),
    )


def process(rng, gusty):
    size = magnitude(rng)
    makers = [
        lambda: loads.Constant(size),
        lambda: loads.BernoulliPulses(
            annual_max=size,
            pulses_per_year=rng.integers(1, 8),
            season="150 d",
            probability=rng.uniform(0.2, 1),
        ),
        lambda: pulses(rng),
        lambda: pulses(rng),
        lambda: loads.ScaledSeasons(pulses=pulses(rng), annual_max=size),
        lambda: loads.ResampledWinters(
            winters=rng.uniform(-0.4, 1, (6, 9)).clip(0), step="5 d", annual_max=pick(rng, [None, size])
        ),
        lambda: loads.Sustained(magnitude=size, interval=duration(rng, 300)),
        lambda: loads.Cyclic(magnitude=size, interval=duration(rng, 300), duration="2 d", cycle="20 d"),
    ]
    storms = {
        "mean_interval": "1 y",
        "duration_per_peak": "40 min",
        "drop": td.Beta(mean=0.58, sd=0.28),
        "threshold": 0.1,
    }
    return pick(rng, makers + [lambda: loads.Storms(peak=size, **storms)] * gusty)()


def with_schedules(case, rng):
    """One scenario in three gets loads that change and a strength that falls."""
    if rng.random() > 1 / 3:
        return case
    changes = [
        None,
        td.Schedule({"0 y": 1, "2 y": 1.4}),
        td.Schedule({"0 y": 0, "0.4 y": 1, "0.6 y": 0.5}, between="step"),
        td.Schedule({"0 mo": 1.2, "5 mo": 0.5}, repeat="1 y"),
        td.Schedule({"0.2 y": 1, "1 y": td.Lognormal(mean=1, cov=0.3)}),
    ]
    losses = [
        1,
        td.Schedule({"0 y": 0.9, "3 y": 0.6}),
        td.Schedule({"0 y": 1, "2 y": td.Uniform(low=0.5, high=1)}),
    ]
    changed = [replace(load, schedule=pick(rng, changes)) for load in case.loads]
    return replace(case, loads=changed, strength_factor=pick(rng, losses))


def scenario(seed):
    rng = np.random.default_rng(seed)
    hemlock, bayesian = td.presets.foschi_yao_hemlock(), td.presets.hemlock_floor_bayesian().damage
    uncertain = td.presets.danish_damage(
        pick(rng, ["gerhards", "barrett_foschi", "foschi_yao"]), statistical_uncertainty=True
    )
    model = pick(rng, [*MODELS.values(), hemlock, bayesian, uncertain])

    def sometimes(cov):
        return td.Lognormal(mean=1, cov=cov) if rng.random() < 0.3 else None

    strength = pick(rng, [td.Lognormal, td.Weibull, td.Normal])(mean=40, cov=pick(rng, [0.002, 0.1, 0.25]))
    built = td.Scenario(
        strength=None if model is bayesian else strength,
        damage=model,
        loads=[
            td.Load(f"load {k}", process(rng, k == 0), weight=rng.uniform(0.3, 2), uncertainty=sometimes(0.3))
            for k in range(rng.integers(1, 4))
        ],
        nominal_strength=30,
        period=f"{rng.uniform(0.7, 3):.3g} y",
        stress_unit="MPa",
        strength_factor=pick(rng, [1, 0.8]),
        strength_uncertainty=sometimes(0.1),
        load_uncertainty=sometimes(0.1),
        damage_uncertainty=sometimes(0.3),
    )
    built = with_schedules(built, np.random.default_rng([seed, 1]))
    return built, pick(rng, LIMIT_STATES), pick(rng, [0.03, 0.1, 0.3, 0.6, 0.95])


def is_quick(case):
    """Whether the plain path takes microseconds a lifetime: no gusts, and no law that is integrated step by step."""
    integrated = isinstance(case.damage, td.damage.Formula | td.damage.Nielsen)
    return not (integrated or any(isinstance(load.process, loads.Storms) for load in case.loads))


def is_steep(case):
    """Whether β moves so fast with φ that a difference over 4% of φ cannot give its slope."""
    return case.strength is not None and case.strength.cov < 0.01


def phi_for(case, limit_state, share, seed):
    """Roughly where that share of the members fails."""
    phis = np.geomspace(0.05, 20, 61)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", td.AccuracyWarning)
        rough = td.reliability(case, phis, max_histories=1024, limit_state=limit_state, rng=seed).pf
    return np.interp(share, np.maximum.accumulate(rough), phis)


def differences(seed, lifetimes):
    """Of the fast simulation and of `reliability` from the plain path, in standard errors of P_f."""
    case, limit_state, share = scenario(seed)
    options, phi = {"limit_state": limit_state}, phi_for(case, limit_state, share, seed)
    plain, fast = (
        td.simulate(case, phi, lifetimes=lifetimes, method=m, rng=2 * seed + k, **options)
        for k, m in enumerate(("plain", "fast"))
    )
    if min(plain.failures, lifetimes - plain.failures) < 20:
        return None
    found = td.reliability(case, phi, beta_se=plain.beta_se / 2, rng=seed + 1, **options)
    spread = np.sqrt(found.pf * (1 - found.pf) / lifetimes)
    return (fast.pf - plain.pf) / (spread * np.sqrt(2)), (found.pf - plain.pf) / np.hypot(
        spread, found.beta_se * stats.norm.pdf(found.beta)
    )


if __name__ == "__main__":
    rows = []
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        if found := differences(seed, 10_000):
            rows.append(found)
            if max(map(abs, found)) > 3:
                print(seed, found, flush=True)
    for name, column in zip(("simulate", "reliability"), np.transpose(rows), strict=True):
        print(
            f"{name}: {len(column)} scenarios, mean {column.mean():.3f}, sd {column.std():.3f}, "
            f"largest {abs(column).max():.2f}, KS p = {stats.kstest(column, 'norm').pvalue:.2f}"
        )
