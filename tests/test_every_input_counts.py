"""Each numeric or optional input moves the answer, or a warning or a refusal comes."""

import copy
import dataclasses
import functools
import operator
import tomllib
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import timberdol as td
from timberdol import loads
from timberdol._files import encoding, toml
from timberdol._model.load import OF_A_JOB

#: The error of each β, and the least change that counts. Noise alone does not pass for an effect.from
#: timberdol._model.load import OF_A_JOB

ERROR, MOVED = 0.003, 0.017
WOOD = td.damage.Gerhards(a=40, b=49.75, time_unit="d")
PEAK, SPREAD = td.Gumbel(mean=1, cov=0.4), td.Lognormal(mean=1, cov=0.3)
RISE = td.Schedule({"0 y": 1, "10 y": 1.5})


def under(process, **options):
    acting = [
        td.Load("dead", loads.Constant(td.Normal(mean=0.1, cov=0.4))),
        td.Load("own", process, weight=0.2),
    ]
    options = {"strength": td.Lognormal(mean=1, cov=0.15), "damage": WOOD, "period": "10 y"} | options
    return td.Scenario.as_built(loads=acting, **options)


def beta(structure):
    """With the last load's usual annual maximum, since small pulses are too small to move β."""
    phi, usual = (
        None if structure.built else 0.8,
        structure.loads[-1].process.maxima(count=2**15, rng=1).mean(),
    )
    return td.reliability(structure, phi, beta_se=ERROR, max_histories=2**16, rng=1).beta, usual


def heard(answer):
    """The answer, and the warnings that came with it. A refusal is one too."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return answer(), {str(each.message) for each in caught if each.category is not td.AccuracyWarning}
        except (TypeError, ValueError) as error:
            return None, {str(error)}


def idle(answer, original, variants, moved=MOVED):
    """The names of the inputs for which no variant, each a function that makes it, has any effect."""
    before, usual = heard(lambda: answer(original))
    assert before is not None, usual

    def counts(make):
        after, told = heard(lambda: answer(make()))
        return bool(told - usual) or np.max(np.abs(np.subtract(after, before))) > moved

    return [name for name, makers in variants.items() if not any(map(counts, makers))]


def scaled(value, factor):
    """A number, or the number in a text such as "14 d". None for anything else."""
    if type(value) in (int, float):
        return type(value)(value * factor) if value else type(value)(factor)
    number, _, unit = str(value).partition(" ")
    return f"{float(number) * factor:g} {unit}" if unit and number.replace(".", "").isdigit() else None


def numbers_of(table, build, path=()):
    """Variants of a nested table, for each number in it."""

    def variant(path, value):
        changed = copy.deepcopy(table)
        functools.reduce(operator.getitem, path[:-1], changed)[path[-1]] = value
        return build(changed)

    inner = functools.reduce(operator.getitem, path, table)
    if isinstance(inner, dict | list):
        keys = inner if isinstance(inner, dict) else range(len(inner))
        return {name: each for key in keys for name, each in numbers_of(table, build, (*path, key)).items()}
    if scaled(inner, 1) is None:
        return {}
    return {path: [functools.partial(variant, path, scaled(inner, factor)) for factor in (2, 0.4, 0.05)]}


def options_of(record, samples, build=lambda changed: changed):
    """Variants for each field that is still at its default. A new field needs a sample here."""
    unset = [each.name for each in dataclasses.fields(record) if getattr(record, each.name) == each.default]
    assert set(unset) <= samples.keys()
    return {name: [lambda name=name: build(replace(record, **{name: samples[name]}))] for name in unset}


SLOTS = loads.BernoulliPulses(annual_max=PEAK, pulses_per_year=4)
PULSES = loads.Pulses(
    magnitude=PEAK, interval=td.Exponential(mean="60 d"), duration=td.Exponential(mean="20 d")
)
DESIGNED = td.Scenario(
    strength=td.Lognormal(mean=1, cov=0.15),
    damage=WOOD,
    loads=[
        td.Load("dead", loads.Constant(td.Normal(mean=1, cov=0.3)), weight=2, factor=1.35),
        td.Load("snow", SLOTS, factor=1.5, nominal=2),
    ],
    nominal_strength=0.75,
    period="10 y",
)
STRUCTURES = {
    "designed": DESIGNED,
    "slots": under(replace(SLOTS, season="120 d", probability=0.5)),
    "pulses": under(PULSES, strength_factor=td.Schedule({"0 y": 1, "10 y": td.Uniform(low=0.6, high=0.9)})),
    "sustained": under(
        loads.Sustained(magnitude=td.Gamma(mean=1, cov=0.5), interval=td.Exponential(mean="2 y"))
    ),
    "winters": under(loads.ResampledWinters(winters=[[1.0]], step="20 d")),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_each_number_of_a_scenario(name):
    table = encoding.encode(STRUCTURES[name])
    assert idle(beta, STRUCTURES[name], numbers_of(table, encoding.decode_scenario)) == []


def test_each_option_of_a_scenario_and_of_a_load():
    of_scenario = {
        "nominal_strength": 0.5,
        "stress_unit": "furlong",
        "strength_factor": SPREAD,
        "strength_uncertainty": 0.8,
        "load_uncertainty": SPREAD,
        "damage_uncertainty": 3.0,
        "built": True,
        "combinations": [td.Combination("all", {"dead": 2, "own": 2})],
        "time_of_year": "100 d",
        "rate_factor": 10.0,
        "checks": [td.Check("bending", {"bending": {"dead": 2}})],
        "properties": {"bending": SPREAD},
        "correlation": [("bending", "shear", 0.5)],
    }
    of_load = {"weight": 2, "factor": 2, "nominal": 2, "uncertainty": SPREAD, "schedule": RISE}
    # A scenario must refuse what only a job can use. An action is a label there, and `supplied` is the job's own.
    of_load |= dict.fromkeys(OF_A_JOB, "1 m") | {"action": "any", "supplied": None}
    for scenario in replace(DESIGNED, loads=DESIGNED.loads[:1]), under(loads.Constant(1)):
        *others, last = scenario.loads
        variants = options_of(scenario, of_scenario) | options_of(
            last, of_load, lambda load, s=scenario, others=others: replace(s, loads=[*others, load])
        )
        assert idle(beta, scenario, variants) == ["supplied"]


def test_each_option_of_a_process():
    samples = {
        "season": "30 d",
        "probability": 0.1,
        "gap": "3 d",
        "duration_per_magnitude": "3 d",
        "shape": "triangular",
        "overlap": "max",
        "step": "100 d",
        "annual_max": PEAK,
        # A plain scenario takes a process's numbers as they are. Its unit counts in a job.
        "unit": "furlong",
    }
    for process in SLOTS, PULSES, loads.ResampledWinters(winters=[[1.0]], step="20 d"):
        assert idle(beta, under(process), options_of(process, samples, under)) == []


def test_the_guard_finds_an_input_that_does_nothing():
    with_no_weight = under(SLOTS)
    with_no_weight = replace(
        with_no_weight, loads=[*with_no_weight.loads, td.Load("x", loads.Constant(1), weight=1e-9)]
    )
    found = idle(beta, with_no_weight, numbers_of(encoding.encode(with_no_weight), encoding.decode_scenario))
    assert ("loads", 2, "weight") in found


def test_each_input_of_an_assessment():
    past = {"own": td.LoadHistory(value=[0, 3, 0], duration=[5, 0.2, 4.8], time_unit="y")}

    def assessed(asked):
        return td.assess.further_service(under(SLOTS), **asked, beta_se=ERROR, rng=1).beta

    asked = {"age": "10 y"}
    tested = asked | {"proof_load": 0.75}
    assert idle(assessed, asked, numbers_of(asked, dict) | {"past": [lambda: asked | {"past": past}]}) == []
    lasting = {"proof_duration": [lambda: tested | {"proof_duration": "30 d"}]}
    assert idle(assessed, tested, lasting | {"proof_load": [lambda: asked]}) == []


JOB = """
format = 1
period = "20 y"
damage = "gerhards_select_structural"
beam = { strength = "C24", width = "60 mm", depth = "180 mm", span = "4.2 m", spacing = "800 mm", pitch = 25 }
assess = { age = "30 y", target_annual_beta = 2.5, target_beta = 2.5 }
[[loads]]
name = "roofing"
process = 0.6
[[loads]]
name = "panels"
process = 0.3
schedule = { points = { "0 y" = 0, "30 y" = 1 }, between = "step" }
[[loads]]
name = "snow"
weight = 0.8
process = { kind = "bernoulli_pulses", pulses_per_year = 4, annual_max = { kind = "gumbel", mean = 0.6, cov = 0.4 } }
"""
JOB_OPTIONS = {
    "beam": {
        "support": "cantilever",
        "mode": "shear",
        "load_unit": "psf",
        "crack_factor": 0.3,
        "directions": {"snow": "normal"},
        "service_class": 3,
        "characteristic": {"snow": 3},
        "durations": {"snow": "short"},
        "psi_0": {"snow": 0.1},
        "gamma_m": 1.1,
    },
    "assess": {"proof_load": {"snow": 2}, "proof_duration": "9 d"},
}


def test_each_input_of_a_job_file(tmp_path):
    def verdict(table):
        Path(tmp_path / "job.toml").write_text("\n".join(toml._pair(*each) for each in table.items()))
        job = td.load_job(tmp_path / "job.toml")
        found = td.assess.further_service(job.scenario(), beta_se=ERROR, rng=1)
        checks = job._subject.utilisations
        worst = [checks["utilisation"][checks["mode"] == mode].max() for mode in ("bending", "shear")]
        return (
            found.beta,
            *worst,
            *(found.beta > getattr(job, x) for x in ("target_annual_beta", "target_beta")),
        )

    job = tomllib.loads(JOB)
    variants = numbers_of(job, dict) | {
        name: [lambda part=part, name=name, value=value: job | {part: job[part] | {name: value}}]
        for part, options in JOB_OPTIONS.items()
        for name, value in options.items()
    }
    assert idle(verdict, job, variants) == []


def test_a_factor_on_the_strength_acts_in_every_limit_state(roof):
    with pytest.warns(UserWarning, match="acts on overload alone.*strength_factor"):
        td.reliability(replace(roof, strength_uncertainty=0.8), 0.8, beta_se=0.05)
    strength = td.Lognormal(mu=0.1, sigma=0.2)
    given = under(SLOTS, strength=strength, strength_factor=td.Lognormal(mu=-0.1, sigma=0.15))
    product = under(SLOTS, strength=td.Lognormal(mu=0, sigma=0.25))
    assert encoding.decode_scenario(encoding.encode(given)) == given
    assert td.form(given).beta == pytest.approx(td.form(product).beta, abs=1e-4)
    for state in "overload", "damage", "either", "linear_residual":
        first, second = (td.reliability(x, limit_state=state, beta_se=ERROR, rng=1) for x in (given, product))
        assert abs(first.beta - second.beta) < 4 * np.hypot(first.beta_se, second.beta_se)


@pytest.mark.parametrize(
    "make",
    [
        lambda value: loads.Constant(value),
        lambda value: loads.Sustained(magnitude=value, interval="1 y"),
        lambda value: replace(SLOTS, annual_max=value),
        lambda value: replace(PULSES, magnitude=value),
        lambda value: td.Load("wind", SLOTS, uncertainty=value),
        lambda value: under(SLOTS, load_uncertainty=value),
    ],
)
def test_a_load_that_is_mostly_negative_is_refused(make):
    with pytest.raises(ValueError, match=r"mostly negative.*suction"):
        make(td.Normal(mean=-4, sd=1))
    make(td.Normal(mean=1, sd=2))


def test_a_class_has_the_codes_crack_factor():
    sizes = {"width": "120 mm", "depth": "260 mm", "span": "2.5 m", "spacing": "5 m"}
    whole = 1.5 * (5000 * 2.5 / 2) / (0.12 * 0.26) / 1e6
    beam = td.Beam(strength="C24", **sizes)
    assert beam.unit_stress("shear") == pytest.approx(whole / 0.67)
    assert "k_cr = 0.67" in str(beam)
    for own in replace(beam, crack_factor=1), replace(beam, strength=td.Lognormal(mean=40, cov=0.2)):
        assert own.unit_stress("shear") == pytest.approx(whole)


def test_a_code_calibration_checks_permanent_load_alone():
    grid = {"loads": ["snow"], "variable_shares": [0, 0.2, 0.8], "self_weight_shares": [0.8]}
    found = td.studies.code_calibration(**grid, rng=1)
    for share, row in zip((0, 0.2, 0.8), found.cases.rows, strict=True):
        by_code = td.presets.eurocode(variable_share=share, k_mod={"permanent": 0.6, "snow": 0.8})
        assert row["beta_before"] == pytest.approx(td.reliability(by_code, 1 / 1.3, rng=2).beta, abs=0.03)
