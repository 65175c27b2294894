"""Bad input gets an error that names the field and the value."""

import math
import subprocess
import sys
import textwrap
from dataclasses import replace

import numpy as np
import pytest
from support import MODELS, D, alone

import timberdol as td
from timberdol import loads

ROOF, FLOOR = td.presets.glulam_roof(), td.presets.hemlock_floor()
SNOW, GERHARDS = ROOF.loads[1].process, ROOF.damage


def steps(**options):
    return td.accumulate(
        GERHARDS, **{"stress_ratio": [0.5, 0.6], "duration": [1, 2], "time_unit": "d"} | options
    )


CASES = [
    (lambda: td.Normal(mean=1, cov=-0.1), "cov.*-0.1"),
    (lambda: td.Lognormal(mean=math.nan, cov=0.1), "mean.*nan"),
    (lambda: td.Lognormal(mean=-1, cov=0.1), "mean.*-1"),
    (lambda: td.Weibull(shape=2), "Weibull takes.*shape"),
    (lambda: td.Normal(mean=1, cov=0.1, sd=0.3), "Normal takes.*0.3"),
    (lambda: td.Beta(mean=0.5, sd=0.6), "sd.*0.6"),
    (lambda: td.Uniform(low="1 d", high=3), "high.*3"),
    (lambda: td.Normal(mean=1, cov=0.1).ppf(1.5), "p .*1.5"),
    (lambda: td.Normal(mean=1, cov=0.1).cdf([0, math.nan]), "x .*nan at index 1"),
    (lambda: replace(SNOW, probability=1.5), "probability.*1.5"),
    (lambda: replace(SNOW, season=182), "season.*182"),
    (lambda: replace(SNOW, season="182"), "season.*182"),
    (lambda: replace(SNOW, season="400 d"), "season.*400"),
    (lambda: replace(SNOW, pulses_per_year=2.5), "pulses_per_year.*2.5"),
    (lambda: loads.Sustained(magnitude=1, interval=td.Exponential(mean=10)), "interval.*unit.*10"),
    (lambda: loads.Pulses(magnitude=1, duration="1 d"), "one of interval and gap"),
    (
        lambda: loads.Pulses(magnitude=1, gap="1 y", duration="1 d", shape="triangle"),
        "shape.*did you mean 'triangular'",
    ),
    (
        lambda: loads.Pulses(magnitude=1, interval="1 y", duration="1 d", season="182 d"),
        "interval.*season.*365.25",
    ),
    (lambda: loads.Constant(-1), "value.*-1"),
    (lambda: loads.Constant("1.5"), "value.*'1.5'"),
    (lambda: td.Load("snow", SNOW, weight=-4), "weight.*-4"),
    (lambda: td.Load("snow", td.Normal(mean=1, cov=0.1)), "process.*Normal"),
    (lambda: replace(ROOF, period=50), "period.*50"),
    (lambda: replace(ROOF, period="-1 y"), "period.*-1 y"),
    (lambda: replace(ROOF, period="1e9 y"), "period.*100,000"),
    (lambda: replace(ROOF, strength=0), "strength.*0"),
    (lambda: replace(ROOF, strength=None), "strength.*None"),
    (lambda: replace(ROOF, loads=[]), r"loads.*\[\]"),
    (lambda: replace(ROOF, loads=[ROOF.loads[0]] * 2), "loads.*dead"),
    (lambda: replace(ROOF, damage=FLOOR.damage), "stress_unit is needed"),
    (lambda: replace(FLOOR, strength=td.Lognormal(mean=6936, cov=0.41)), "stress_unit is needed"),
    (lambda: replace(GERHARDS, b=-1), "b .*-1"),
    (lambda: replace(GERHARDS, a=None), "a .*None"),
    (lambda: replace(GERHARDS, time_unit="fortnight"), "time_unit.*fortnight"),
    (lambda: replace(MODELS["madison"], threshold=1.2), "threshold.*1.2"),
    (lambda: replace(FLOOR.damage, a=1e-9), "one of a, ramp_rate and ramp_time"),
    (lambda: replace(FLOOR.damage, correlation=[("b", "c", 1.5)]), "correlation of b and c.*1.5"),
    (lambda: D.Nielsen(b=0.25, time_constant=3), "time_constant.*3"),
    (lambda: FLOOR.damage.time_to_failure(0.7, time_unit="h", strength=40), r"median\(\)"),
    (lambda: FLOOR.damage.median().time_to_failure(0.7, time_unit="h"), "strength is needed"),
    (lambda: td.reliability(ROOF, 0), "phi.*0"),
    (lambda: td.reliability(ROOF, [1, -2]), "phi.*-2"),
    (lambda: td.reliability(ROOF, [1, math.nan]), "phi.*nan"),
    (lambda: td.reliability(ROOF, []), "phi.*0"),
    (lambda: td.reliability(ROOF, 1, limit_state="overlaod"), "limit_state.*overlaod"),
    (lambda: td.reliability(ROOF, 1, beta_se=0), "beta_se.*0"),
    (lambda: td.reliability(ROOF, 1, workers=0), "workers.*0"),
    (lambda: td.reliability(ROOF, 1, rng=-1), "rng.*-1"),
    (lambda: td.reliability(replace(ROOF, damage=None), 1), "limit_state must be 'overload'"),
    (lambda: td.simulate(ROOF, math.inf), "phi.*inf"),
    (lambda: td.simulate(ROOF, 1, lifetimes=0), "lifetimes.*0"),
    (lambda: td.calibrate(ROOF, 40), "target_beta.*40"),
    (
        lambda: td.calibrate(replace(ROOF, strength=td.Normal(mean=3, cov=0.4)), 4, rng=1),
        "target_beta.*reach.*4",
    ),
    (lambda: td.calibrate(alone(loads.Constant(1), strength=2.0), 3, rng=1), "target_beta.*reach.*3"),
    (lambda: steps(time_unit=None), "duration needs a unit"),
    (lambda: steps(duration=[1, -2]), "duration.*-2"),
    (lambda: steps(duration=[1, 2, 3]), r"one shape.*\(3,\)"),
    (lambda: steps(stress_ratio=[0.5, math.inf]), "stress_ratio.*inf"),
    (lambda: steps(stress_ratio=[], duration=[]), r"stress_ratio.*\(0,\)"),
    (lambda: steps(stress_ratio=[0.5 + 1j, 0.6]), "stress_ratio must be numbers"),
    (lambda: steps(stress_ratio=np.ma.array([0.5, 0.6], mask=[0, 1])), "stress_ratio.*masked"),
]


@pytest.mark.parametrize(("call", "message"), CASES, ids=[message for _, message in CASES])
def test_it_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_integers_single_precision_and_durations_of_numpy_are_taken():
    expected = steps(stress_ratio=[0.5, 0.75]).damage
    given = {"stress_ratio": np.float32([0.5, 0.75]), "duration": np.array([24, 48], dtype="timedelta64[h]")}
    assert np.array_equal(steps(**given).damage, expected)


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
def test_past_the_limits_comes_a_refusal_under_a_cap_on_memory_and_time():
    script = """
        import os, resource
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        resource.setrlimit(resource.RLIMIT_AS, (1500 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
        import numpy as np, pytest, timberdol as td
        from timberdol import loads

        roof = td.presets.glulam_roof()
        def scenario(process):
            return td.Scenario(strength=1, damage=roof.damage, loads=[td.Load("x", process)])
        for call in (
            lambda: scenario(loads.Pulses(magnitude=1, interval="1 s", duration="1 s")),
            lambda: scenario(loads.Pulses(magnitude=1, interval="1 h", duration="40 y")),
            lambda: scenario(loads.Sustained(magnitude=1, interval=td.Gamma(mean="1 y", cov=10))),
            lambda: scenario(loads.BernoulliPulses(annual_max=1, pulses_per_year=10**7)),
            lambda: loads.Sum([loads.Constant(1)] * 1000),
            lambda: td.reliability(roof, np.ones(10**6)),
            lambda: td.accumulate(roof.damage, stress_ratio=np.broadcast_to(0.5, (10**6, 10**6)), duration="1 d"),
            lambda: td.accumulate(roof.damage, stress_ratio=np.zeros((10**6, 1)), duration=np.ones(10**6, "m8[D]")),
        ):
            with pytest.raises(ValueError, match="must"):
                call()
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        assert td.simulate(roof, 0.2, lifetimes=3 * 10**8, workers=2, rng=1).failures > 100
        assert resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before < 20_000
    """
    subprocess.run([sys.executable, "-c", textwrap.dedent(script)], check=True)


def test_a_percentage_or_a_probability_in_the_wrong_place_is_warned_of(roof):
    with pytest.warns(UserWarning, match="22 means 2200%"):
        td.Lognormal(mean=36, cov=22)
    with pytest.warns(UserWarning, match="not a probability"):
        td.calibrate(roof, 1e-4, rng=1)
    with pytest.warns(td.AccuracyWarning, match="check phi and the units"):
        assert td.reliability(td.presets.danish_imposed(), 80, rng=1).histories < 10_000


def test_slips_of_unit_and_of_kind_are_named(roof, tmp_path):
    stress = td.LoadHistory(value=[4, 2400], duration=100, time_unit="d")
    days = np.arange("2001-01-01", "2001-03-01", dtype="datetime64[D]")
    for message, slip in {
        "give its .distribution": lambda: replace(
            roof, strength=td.fit.distribution([1, 2, 3, 4, 6], "gamma")
        ),
        "models must be a mapping": lambda: td.assess.damage_so_far(roof.damage, stress, strength=36),
        "not one of timber": lambda: td.assess.damage_so_far(
            {"a": roof.damage}, stress, strength=36e6, stress_unit="MPa"
        ),
        "survives the past.*unit": lambda: td.assess.further_service(roof, 1, past={"snow": stress}, rng=1),
        "strength must be in the unit": lambda: td.plot.damage_paths(stress, roof.damage),
        "give unit.*got 'm'": lambda: td.data.read_snow(
            {"date": days, "depth": [40] * 59}, unit="m", density=300
        ),
        "must end in .toml": lambda: td.save(roof, tmp_path / "roof.json"),
    }.items():
        with pytest.raises((TypeError, ValueError), match=message):
            slip()
