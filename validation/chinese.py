"""Wu, Niu and Zhu (2020)."""

import dataclasses
import itertools
from collections.abc import Iterator, Mapping
from typing import Any, cast

import timberdol as td
from timberdol import presets

from .report import table, text, with_error

GAMMAS = [1.5, 2.0, 2.5, 3.0, 3.5]
ACTIONS: Any = ("bending", "compression")


def both_methods(load: Any, ratios: tuple[float, ...]) -> str:
    rows = []
    for action, ratio in itertools.product(ACTIONS, ratios):
        canadian, chinese = (
            presets.chinese_hemlock(load=load, live_to_dead=ratio, action=action, method=m)
            for m in ("canadian", "chinese")
        )
        curve = td.reliability(canadian, [1 / gamma for gamma in GAMMAS], beta_se=0.004, rng=1)
        rows.append(
            [
                action,
                ratio,
                *(
                    f"{td.form(chinese, phi).beta:.2f} / {beta:.2f}"
                    for phi, beta in zip(curve.phi, curve.beta, strict=True)
                ),
            ]
        )
    return table(["Action", "Live to dead", *(f"γ* = {gamma:g}" for gamma in GAMMAS)], rows)


def wu() -> Iterator[str]:
    snow = td.Gumbel.from_return_values({10: 0.25, 100: 0.45})
    yield text(f"""
        ## Wu, Niu and Zhu (2020)

        Assumed: the damage constants are per hour and for MPa, with a ramp of 2,678.2 MPa/h; a member with a
        threshold of 1 or more fails by overload alone; the K's are normal; a winter has 10 slots; and a negative
        draw is no load.

        Tables 1 to 5 are input. Table 6 gives u = 0.05846 and α = 11.74891; we find {snow.loc:.5f} and
        {1 / snow.scale:.5f} from its 10- and 100-year values. They put the 50-year value at {snow.isf(0.02):.3f},
        where the nominal is 0.40.

        ### Dead load alone: γ* at β = 3.2""")
    rows = []
    for action, published in zip(ACTIONS, ((3.19, 2.63), ("–", "–")), strict=True):
        found = td.calibrate(presets.chinese_hemlock(load="dead", action=action), 3.2, rng=1)
        chinese = presets.chinese_hemlock(load="dead", action=action, method="chinese")
        assert isinstance(chinese.strength_uncertainty, Mapping)
        normal = {**chinese.strength_uncertainty, "K_Q3": td.Normal(mean=0.72, cov=0.12)}
        by_form = [
            1 / cast(float, td.form(each, target_beta=3.2).phi)
            for each in (chinese, dataclasses.replace(chinese, strength_uncertainty=normal))
        ]
        ours = with_error(found.gamma_star, found.phi_long_term_se * found.gamma_star**2)
        rows.append([action, published[0], ours, published[1], *(f"{gamma:.3f}" for gamma in by_form)])
    yield table(
        [
            "Action",
            "Canadian method, published",
            "Ours",
            "Chinese method, published",
            "Ours, K_Q3 = 0.576",
            "Ours, K_Q3 = 0.72",
        ],
        rows,
    )
    yield text("""
        The Canadian gap is 0.02 in β, which is the sampling error of about 40,000 lifetimes.
        **Not reproducible from the paper:** its 2.63 does not follow from its eq. 1 with either value of K_Q3.

        In the curves below each cell is β by the Chinese method (FORM) / by the Canadian method (± 0.004 or less).""")
    ratios = (0.25, 0.5, 1, 2, 3, 4)
    for title, load, shown in (
        ("Figure 2: dead load alone", "dead", (0,)),
        ("Figures 3 and 4: office", "office", ratios),
        ("Figures 5 and 6: Beijing snow", "snow", ratios),
    ):
        yield f"### {title}"
        yield both_methods(load, shown)
