"""Today's codes: combinations, the Eurocode's background, JCSS live loads and characteristic values."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import timberdol as td
from timberdol import presets

GAMMA_M = {"timber": 1.3, "glulam": 1.25}
SHARES = list(itertools.product(np.linspace(0.2, 0.8, 10), (0.6, 0.8, 1.0)))


@pytest.mark.parametrize(
    ("material", "equation", "means"),
    [
        ("timber", "8.12", (3.405137, 3.173899, 3.744611)),
        ("glulam", "8.12", (3.340589, 3.083275, 3.706893)),
        ("timber", "8.13", (3.1701, 2.9147, 3.5399)),
        ("glulam", "8.14", (3.0695, 2.7831, 3.4687)),
    ],
)
def test_the_published_means_by_form(material, equation, means):
    for load, mean in zip(("wind", "snow", "imposed"), means, strict=True):
        cases = (presets.eurocode(material, load, *shares, equation) for shares in SHARES)
        assert np.mean([td.form(each, 1 / GAMMA_M[material]).beta for each in cases]) == pytest.approx(
            mean, abs=0.001
        )


@pytest.mark.parametrize("structure", ["events", "sustained"])
@pytest.mark.parametrize(
    ("case", "beta", "governs"),
    [
        (("timber", "snow", 0.8, 0.8, "8.12"), 2.790, "8.12"),
        (("timber", "wind", 0.5, 0.8, "8.12"), 3.378, "8.12"),
        (("glulam", "imposed", 0.5, 0.8, "8.12"), 3.710, "8.12"),
        (("timber", "snow", 0.2, 0.8, "8.13"), 3.011, "8.13a"),
        (("timber", "snow", 0.2, 0.8, "8.14"), 2.901, "8.14b"),
    ],
)
def test_the_sampled_values(case, beta, governs, structure):
    found = td.reliability(
        presets.eurocode(*case, time_structure=structure), 1 / GAMMA_M[case[0]], limit_state="overload", rng=1
    )
    assert found.beta == pytest.approx(beta, abs=0.01)
    assert found.combination == governs and governs in str(found)


def test_a_stations_winters_keep_the_lifetime_maximum():
    winters = td.loads.ResampledWinters(winters=[[0.2, 0.9, 0.4], [0, 0, 0], [0.1, 0.5, 0.3]], step="30 d")
    maxima = presets.eurocode(time_structure=winters).loads[-1].process.maxima("50 y", count=4000, rng=1)
    assert stats.kstest(maxima, td.Gumbel(mean=1, cov=0.2).cdf).pvalue > 0.001


def test_a_combinations_own_k_mod_can_make_the_permanent_load_govern(tmp_path):
    light, heavy = (
        presets.eurocode(variable_share=share, k_mod={"permanent": 0.6, "snow": 0.9}) for share in (0.1, 0.6)
    )
    assert (light.combination, heavy.combination) == ("8.12, with permanent load alone", "8.12")
    assert td.form(heavy, 1 / 1.3).beta == pytest.approx(
        td.form(presets.eurocode(variable_share=0.6), 0.9 / 1.3).beta
    )
    td.save(light, tmp_path / "light.toml")
    assert td.load_scenario(tmp_path / "light.toml") == light
    assert td.sweep({"a": light}, phi=0.7, rng=1)["combination"] == [light.combination]


def test_the_asce_combinations(roof):
    combined = replace(roof, combinations=presets.asce7_combinations(snow="snow", edition="earlier"))
    factored = replace(presets.glulam_roof(design="lrfd"), nominal_strength=1)
    assert td.form(combined, 1).beta == pytest.approx(td.form(factored, 0.8).beta)
    with pytest.raises(ValueError, match="belongs in combinations"):
        replace(factored, combinations=combined.combinations)
    with pytest.raises(ValueError, match="did you mean 'snow'"):
        replace(roof, combinations=[td.Combination("a", {"dead": 1, "snwo": 1})])


@pytest.mark.parametrize(
    ("use", "area", "pulses", "mean", "cov"),
    [
        ("office", 20, "exponential", 2.99, 0.52),
        ("office", 50, "gamma", 3.23, 0.29),
        ("residence", 20, "gamma", 3.10, 0.38),
    ],
)
def test_jcss_lifetime_maxima(use, area, pulses, mean, cov):
    """The independent values are for pulses that never overlap."""
    sustained, intermittent = presets.jcss_live_load(use, area=area, pulses=pulses).parts
    maxima = (sustained + replace(intermittent, overlap="max")).maxima("50 y", count=200_000, rng=1)
    assert (maxima.mean(), maxima.std() / maxima.mean()) == pytest.approx((mean, cov), abs=0.02)


def test_jcss_asks_for_what_its_table_leaves_open():
    with pytest.raises(ValueError, match=r"5 to 10 years.*give interval.*pulses='none'"):
        presets.jcss_live_load("laboratory")
    assert presets.jcss_live_load("laboratory", interval="7 y", pulses="none").magnitude.mean == 0.7
    assert presets.jcss_live_load("crowd").duration == "0.5 d"


def test_a_calibration_keeps_the_short_term_beta():
    model = presets.gerhards_select_structural()
    found = td.studies.code_calibration(
        loads=["permanent", "snow", "wind"],
        variable_shares=[0.5],
        self_weight_shares=[0.8],
        models={"ss": model},
        rng=1,
    )
    permanent, snow, wind = found.factors["k_mod"]
    assert permanent == pytest.approx(model.stress_ratio("50 y"), abs=0.003) and permanent < snow < wind
    direct = td.calibrate(presets.eurocode(damage=model), found.cases["beta_short"][1], rng=1)
    assert snow == pytest.approx(direct.factor, abs=0.004)
    assert found.cases["beta_after"] == pytest.approx(found.cases["beta_short"], abs=1e-3)


@pytest.mark.parametrize("find", ["gamma_m", "both"])
def test_a_calibration_meets_its_target(find):
    found = td.studies.code_calibration(
        3.8, find=find, loads=["imposed"], variable_shares=[0.5], self_weight_shares=[0.8], rng=1
    )
    (row,), member = found.factors.rows, presets.eurocode(load="imposed")
    assert td.reliability(member, row["k_mod"] / row["gamma_m"], rng=1).beta == pytest.approx(3.8, abs=0.03)
    assert (row["k_mod"] == 0.8) == (find == "gamma_m")


def test_characteristic_values():
    value, five = td.fit.characteristic_value, [28, 33, 36, 41, 47]
    found = [value(five, family=family, k_s="formula").value for family in ("lognormal", "normal")]
    assert found == pytest.approx([22.230, 18.832], abs=1e-3)
    assert value(np.arange(30, 40)).details["k_s"] == pytest.approx(2.1037, abs=1e-4)
    assert value([40] * 10, family="normal").value == pytest.approx(40 * (1 - 0.05 * 2.1037), abs=1e-3)
    ranks = [
        value(np.arange(1, n + 1), "order", confidence=c).value
        for n, c in [(52, 0.75), (53, 0.75), (124, 0.95)]
    ]
    assert ranks == [1, 2, 3]
    with pytest.raises(ValueError, match=r"28 or more.*got 27"):
        value(np.arange(1, 28), "order")
    assert value({"a": five, "b": np.multiply(five, 2)}, "en384").value == pytest.approx(
        0.8 * 1.2 * value(five).value
    )
    assert "point estimate" in str(td.fit.distribution(five, "lognormal"))


def test_a_characteristic_value_over_its_own_sample_says_so():
    weak_tail = 50 * np.random.default_rng(1).weibull(3, 3000)
    assert "TOO HIGH" in str(td.fit.characteristic_value(weak_tail))
    assert "TOO HIGH" not in str(td.fit.characteristic_value(weak_tail, "order"))
