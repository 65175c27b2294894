"""Sørensen, Stang and Svensson (2002)."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import timberdol as td
from timberdol import presets

from .report import curves, table, text, with_error

MODELS = {"gerhards": "Gerhards", "barrett_foschi": "Barrett-Foschi", "foschi_yao": "Foschi-Yao"}
PAIRS = list(itertools.product(("gerhards", "barrett_foschi"), (0.15, 0.2)))
STATES: dict[str, Any] = {"BS": "overload", "BL": "damage", "BR1": "residual", "BR2": "linear_residual"}
GAMMAS = [1.1, 1.3, 1.5, 1.7, 1.9]
Preset = Callable[..., td.Scenario]


@functools.cache
def k_mod(scenario: td.Scenario, error: float = 0.003) -> str:
    found = td.calibrate(scenario, 3.2, limit_state="damage", factor_se=error, rng=1)
    return with_error(found.factor, found.factor_se)


def compared(
    preset: Preset, rows: list[tuple[str, float]], columns: dict[str, dict[str, Any]], published: list[str]
) -> str:
    """Each cell is published / ours."""

    def cells(model: str, cov: float, printed: str) -> list[str]:
        ours = (k_mod(preset(model=model, strength_cov=cov, **options)) for options in columns.values())
        return [f"{theirs} / {value}" for theirs, value in zip(printed.split(), ours, strict=True)]

    return table(
        ["Model", "V_R", *columns],
        ([MODELS[m], cov, *cells(m, cov, line)] for (m, cov), line in zip(rows, published, strict=True)),
    )


def variants(option: str, values: tuple[Any, ...], **fixed: Any) -> dict[str, dict[str, Any]]:
    """Without and then with statistical uncertainty."""
    return {
        (f"V_Z = {value}" if option == "damage_cov" else value) + ", stat." * uncertain: {
            option: value,
            "statistical_uncertainty": uncertain,
        }
        | fixed
        for uncertain in (False, True)
        for value in values
    }


def relative_curves(cases: dict[str, Preset], gamma: float) -> str:
    """β over that of overload at `gamma`, for the four limit states."""
    phis, parts = [1 / each for each in GAMMAS], []
    for case, preset in cases.items():
        scenarios = {
            model: preset(model=model, strength_cov=0.15) for model in ("gerhards", "barrett_foschi")
        }
        found = {
            f"{case}, BS": td.reliability(
                scenarios["gerhards"], phis, limit_state="overload", beta_se=0.015, rng=1
            )
        }
        first = found[f"{case}, BS"].beta[GAMMAS.index(gamma)]
        for (model, scenario), name in itertools.product(scenarios.items(), list(STATES)[1:]):
            found[f"{MODELS[model]}, {name}"] = td.reliability(
                scenario, phis, limit_state=STATES[name], beta_se=0.015, rng=1
            )
        parts.append(curves(f"γ_m (β₀ = {first:.2f})", GAMMAS, found, first))
    return "\n\n".join(parts)


def over_time(scenario: td.Scenario, gamma: float, lifetimes: int) -> str:
    years, rows = [10, 20, 30, 40, 50], []
    for name in ("BS", "BL", "BR1"):
        shares = td.simulate(
            scenario, 1 / gamma, lifetimes=lifetimes, limit_state=STATES[name], rng=1
        ).pf_over_time(years)
        rows.append(
            [name, *(with_error(100 * pf, 100 * math.sqrt(pf * (1 - pf) / lifetimes), 2) for pf in shares)]
        )
    return table(["P_f in %, by year", *map(str, years)], rows)


def sorensen() -> Iterator[str]:
    yield text("""
        ## Sørensen, Stang and Svensson (2002)

        Assumed: a threshold of 0.5; a 5-minute ramp for Foschi-Yao; ε drawn once a member; X_R against overload
        alone; the limit state `damage`; and β = 3.2, where the report says "a reasonable range". Cells are
        published / ours, and "stat." is with statistical uncertainty. In the figures BS is `overload`, BL `damage`,
        BR1 `residual` and BR2 `linear_residual`.

        **Not reproducible from the paper:** tables 2 to 4 and figures 3 to 5, which are fits to test data that it
        does not list. Tables 1 and 5 are input. The correlations under table 4 cannot all hold; we lower ρ(C, D)
        from 0.98 to 0.96. A tenth of the draws of its C are negative, and count as 0.""")
    yield from snow()
    yield from wind()
    yield from imposed()


def snow() -> Iterator[str]:
    shapes: Any = ("rectangular", "triangular")
    yield "### Tables 6 and 7: snow\n\nPackages do not add up, and triangles are symmetric. With V_Z = 0:"
    published = ["0.75 0.81 0.75 0.80", "0.75 0.81 0.75 0.79"] * 2 + ["0.75 0.87 0.75 0.86"]
    yield compared(presets.danish_snow, [*PAIRS, ("foschi_yao", 0.2)], variants("shape", shapes), published)
    yield "With V_Z = 0.1:"
    yield compared(
        presets.danish_snow,
        PAIRS,
        variants("shape", shapes, damage_cov=0.1),
        ["0.75 0.81 0.75 0.79", "0.75 0.82 0.75 0.79"] * 2,
    )
    yield text("""
        The rectangular values agree. For triangles the report has statistical uncertainty lower k_mod by 0.01 to
        0.03. We find no such effect, nor could there be one: it moves the stress ratio at failure by under 1%,
        against a COV of 40% in the load. So its values scatter by that much, presumably from sampling, and ours lie
        at the top of that scatter. Its 0.87 for Foschi-Yao is 0.03 above ours, and rests on a ramp rate that it
        does not state.

        ### Table 8: shorter packages""")
    factors = {1: 0.75, 0.5: 0.75, 0.25: 0.76, 0.2: 0.77, 0.15: 0.78, 0.1: 0.81, 0.05: 0.82}
    yield table(
        ["Duration factor", "Published", "Ours"],
        (
            [f, k, k_mod(presets.danish_snow(strength_cov=0.15, duration_factor=f))]
            for f, k in factors.items()
        ),
    )
    yield "Ours rise by 0.015 for each halving, as b·log₁₀ 2 requires. The published ones lie within 0.015 of them."
    yield "### Figures 6 and 7: β/β₀ against γ_m, V_R = 0.15"
    yield relative_curves(
        {shape: functools.partial(presets.danish_snow, shape=shape) for shape in shapes}, 1.5
    )
    yield "### Figure 8: triangular snow, Barrett-Foschi, γ_m = 1.3"
    yield over_time(
        presets.danish_snow(shape="triangular", model="barrett_foschi", damage_cov=0.1), 1.3, 100_000
    )


def wind() -> Iterator[str]:
    yield text("""
        ### Tables 9 and 10: wind

        The report gives neither the mean storm pressure nor its gust model in full, and misprints the unit of X_T. We
        assume 230 Pa, 1.76 periods per Pa, a threshold of 105.6 Pa, one period at each storm's peak, and the gusts of
        [the load processes](../theory/load-processes.md#gusts).""")
    published = ["1.03 1.03 1.01 1.02"] * 2 + ["1.05 1.07 1.02 1.03", "1.04 1.06 1.02 1.03", "1.04 – 1.04 –"]
    yield compared(
        presets.danish_wind, [*PAIRS, ("foschi_yao", 0.2)], variants("damage_cov", (0.0, 0.1)), published
    )
    yield text("""
        The gaps, of up to 0.08, cannot be resolved without the report's gust model: k_mod here is set by the few
        seconds of the largest gusts. It passes 1 only in the limit state `damage`, since such a gust can exceed the
        strength with α below 1.

        ### Figure 9: β/β₀ against γ_m, V_R = 0.15""")
    yield relative_curves({"wind": presets.danish_wind}, 1.5)
    yield "### Figure 10: wind, Gerhards, γ_m = 1.4"
    yield over_time(presets.danish_wind(damage_cov=0.1, statistical_uncertainty=True), 1.4, 100_000)
    yield "### Section 4.3: snow with companion wind"
    ratios = (1, 3, 5)
    ranges: Any = ("rectangular", "0.91 to 0.94"), ("triangular", "0.94 to 0.97")
    combined = functools.partial(presets.danish_snow_and_wind, model="barrett_foschi", strength_cov=0.15)
    rows = [
        [shape, printed, *(k_mod(combined(shape=shape, wind_to_snow=ratio), 0.005) for ratio in ratios)]
        for shape, printed in ranges
    ]
    yield table(["Snow", "Published", *(f"Wind to snow {ratio}" for ratio in ratios)], rows)
    yield text("""
        **Not reproducible from the paper:** k_mod depends on the ratio of the two characteristic loads, which it
        does not give. The daily wind is a small part of the characteristic wind, so with equal loads k_mod stays
        near that of snow, and the published values need a wind load about five times the snow load. That is no ground
        for taking the k_mod of wind whenever wind is in the combination. We read the report's κ = 0 as 1.""")


def imposed() -> Iterator[str]:
    uses: Any = ("office", "residence")
    rows = []
    for use, printed in zip(uses, ("3.05, 0.88, 0.29, 2.97", "2.71, 0.95, 0.35, 2.10"), strict=True):
        process = presets.jcss_imposed(use)
        maxima = process.maxima("50 y", count=100_000, rng=1)
        mean, sd = maxima.mean(), maxima.std()
        ours = [with_error(mean, sd / math.sqrt(len(maxima)))]
        ours += (f"{each:.2f}" for each in (sd, sd / mean, process.characteristic_value()))
        rows.append([use, printed, ", ".join(ours)])
    yield "### Table 11: imposed load\n\nIntermittent loads last from 1 to 3 days, uniformly."
    yield table(["Use", "Published mean, sd and COV of the 50-year maximum; 98% annual value", "Ours"], rows)
    yield text("""
        The office's 50-year maximum agrees. Its 98% annual value is 5% under ours, and the report does not say how
        it was found; k_mod does not depend on it. The residence row does not follow from the report's table 1.""")
    yield "### Tables 12 and 13: imposed load\n\nWith V_Z = 0:"
    published = [
        "0.79 0.81 0.79 0.81",
        "0.80 0.79 0.81 0.80",
        "0.77 0.80 0.78 0.79",
        "0.76 0.80 0.77 0.80",
        "– 0.81 – 0.81",
    ]
    yield compared(presets.danish_imposed, [*PAIRS, ("foschi_yao", 0.2)], variants("use", uses), published)
    yield "With V_Z = 0.1:"
    published = ["0.81 0.81 0.79 0.79", "0.80 0.80 0.80 0.80", "0.77 0.80 0.75 0.80", "0.78 0.80 0.78 0.80"]
    yield compared(presets.danish_imposed, PAIRS, variants("use", uses, damage_cov=0.1), published)
    yield text("""
        The published values of cases that should be alike scatter by up to 0.03, and our office values lie within
        that. Our residence values are 0.01 to 0.04 higher; by table 11 the report's residence load is not the one
        it describes.

        ### Figures 11 and 12: β/β₀ against γ_m, V_R = 0.15""")
    yield relative_curves({use: functools.partial(presets.danish_imposed, use=use) for use in uses}, 1.3)
    yield "### Figure 13: office, Gerhards, γ_m = 1.1"
    yield over_time(presets.danish_imposed(strength_cov=0.15), 1.1, 40_000)
