import pickle
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats
from support import gap

import timberdol as td

EXAMPLES = Path(__file__).parents[1] / "examples"
TAILS = np.array([1e-15, 1e-9, 1e-3, 0.3])


def converted(distribution):
    return td.loads.Constant(distribution).value


@pytest.mark.parametrize(
    "frozen",
    [
        stats.genextreme(-0.2, 1, 0.3),
        stats.t(4, 2),
        stats.weibull_min(3, 0, 5),
        pytest.param(
            stats.fisk(6),
            marks=pytest.mark.skipif(
                abs(stats.fisk(6).isf(1e-15) / 1e15 ** (1 / 6) - 1) > 1e-6,
                reason="this SciPy has that tail wrong",
            ),
        ),
        stats.beta(2, 5),
    ],
    ids=lambda d: d.dist.name,
)
def test_scipys_tails_stay_true(frozen):
    ours = converted(frozen)
    assert ours.ppf(TAILS) == pytest.approx(frozen.ppf(TAILS), rel=1e-6)
    assert ours.isf(TAILS) == pytest.approx(frozen.isf(TAILS), rel=1e-6)
    assert ours.cdf(frozen.ppf(TAILS)) == pytest.approx(TAILS, rel=1e-4)
    assert ours.sf(frozen.isf(TAILS)) == pytest.approx(TAILS, rel=1e-4)
    assert ours.to_scipy().pdf(frozen.ppf(0.3)) == pytest.approx(frozen.pdf(frozen.ppf(0.3)), rel=1e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: stats.weibull_min(6.817, scale=3.393),
        pytest.param(
            lambda: 3.393 * stats.make_distribution(stats.weibull_min)(c=6.817),
            marks=pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15"),
        ),
        lambda: ot.WeibullMin(3.393, 6.817),
    ],
    ids=["frozen", "new", "openturns"],
)
def test_foreign_distributions_go_wherever_ours_do(roof, make):
    strength = make()
    dead, snow = roof.loads
    annual = snow.process.annual_max.to_scipy()
    loads = [
        replace(dead, process=td.loads.Constant(ot.Normal(1, 0.1))),
        replace(snow, process=replace(snow.process, annual_max=annual)),
    ]
    foreign = replace(roof, strength=strength, loads=loads)
    assert td.reliability(foreign, [1.15, 0.2], beta_se=5e-4, rng=1).beta == pytest.approx(
        [2.1395, 4.87], abs=0.002
    )
    assert abs(gap(td.simulate(foreign, 1.15, rng=1), td.reliability(roof, 1.15, rng=1))) < 4
    assert pickle.loads(pickle.dumps(foreign)) == foreign


def test_a_foreign_duration_names_its_unit():
    def maxima(interval):
        return td.loads.Sustained(magnitude=td.Gamma(mean=1, cov=0.5), interval=interval).maxima(
            "10 y", rng=1
        )

    assert (
        stats.ks_2samp(
            maxima(td.RandomDuration(stats.expon(scale=2), time_unit="y")), maxima(td.Exponential(mean="2 y"))
        ).pvalue
        > 1e-3
    )
    with pytest.raises(ValueError, match="RandomDuration"):
        maxima(stats.expon(scale=2))


@pytest.mark.parametrize(
    "given",
    [stats.poisson(3), ot.Poisson(3), ot.Normal(2), stats.norm, stats.norm([0, 1]), stats.norm(0, -1)],
)
def test_what_is_not_one_continuous_distribution_is_refused(given):
    with pytest.raises((ValueError, TypeError), match=r"^value"):
        converted(given)


@pytest.mark.parametrize(
    ("preset", "phi"),
    [(td.presets.glulam_roof, 1.15), (td.presets.glulam_roof, 0.2), (td.presets.hemlock_floor, 0.8)],
)
def test_the_demand_against_the_strength_gives_our_beta(preset, phi):
    scenario = preset()
    demand = td.embed.demand(scenario, phi, histories=1 << 16, rng=1)
    z = np.linspace(-9, 9, 3601)
    pf = integrate.trapezoid(
        stats.norm.pdf(z) * demand.sf(scenario.strength.ppf(stats.norm.cdf(z).clip(max=1 - 1e-16))), z
    )
    assert stats.norm.isf(pf) == pytest.approx(td.reliability(scenario, phi, rng=1).beta, abs=0.01)
    assert isinstance(demand, type(stats.norm()).__mro__[1])


def test_the_function_is_vectorised_deterministic_smooth_and_finite(roof):
    g = td.embed.limit_state_function(roof, 1.15)
    assert list(g.variables) == ["snow_largest_score", "dead", "strength", "history_score"]
    x = np.column_stack([np.linspace(1, 1.001, 50), *np.full((3, 50), [[1], [2], [0]])])
    slopes = np.diff(g(x)) / np.diff(x[:, 0])
    assert slopes == pytest.approx(slopes[0], rel=2e-3) and slopes[0] < 0
    assert np.array_equal(g(np.asfortranarray(x)), pickle.loads(pickle.dumps(g))(x))
    assert g(**dict(zip(g.variables, x[3], strict=True))) == g(x)[3]
    assert np.isfinite(g([[40, -5, -1, 40], [-40, 1e3, 1e3, -40]])).all()


def test_the_function_of_a_floor_gives_our_beta_by_plain_sampling(floor):
    g = td.embed.limit_state_function(floor, 2.2)
    u = stats.qmc.Sobol(len(g.variables), seed=1).random(2048)
    pf = np.mean(
        g(np.column_stack([d.ppf(column) for d, column in zip(g.variables.values(), u.T, strict=True)])) < 0
    )
    assert pf == pytest.approx(td.reliability(floor, 2.2, rng=1).pf, abs=3 * np.sqrt(pf * (1 - pf) / 2048))


@pytest.mark.parametrize("framework", ["pystra", "openturns"])
def test_another_framework_finds_our_beta(framework):
    found = runpy.run_path(EXAMPLES / f"with_{framework}.py")
    for beta, error in found["by_function"], found["by_demand"]:
        assert beta == pytest.approx(2.1395, abs=4 * error) and error < 0.03


def test_form_alone_is_as_far_off_as_the_guide_says(roof):
    pystra = pytest.importorskip("pystra")
    g, model = td.embed.limit_state_function(roof, phi=1.15), pystra.StochasticModel()
    for name, distribution in g.variables.items():
        model.addVariable(pystra.ScipyDist(name, distribution))
    form = pystra.Form(model, pystra.LimitState(lambda **values: g(**values)))
    form.run()
    assert form.getBeta() - td.reliability(roof, 1.15, rng=1).beta == pytest.approx(0.12, abs=0.015)
