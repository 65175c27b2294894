"""Ellingwood et al. (1988), Rosowsky and Fridley (1992), Fridley et al. (1996)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import timberdol as td
from timberdol import presets

from .report import beta, calibration, curves, table, text, with_error

STATIONS = {
    "Green Bay": (0.410, 0.776, "−0.345, 0.882, 5.4, 1.09"),
    "Rochester": (0.815, 0.594, "0.060, 0.727, 7.2, 0.84"),
    "Boston": (0.585, 0.585, "−0.170, 0.720, 5.7, 0.82"),
    "Detroit": (-0.064, 0.630, "−0.819, 0.757, 3.1, 0.88"),
    "Omaha": (-0.062, 0.715, "−0.817, 0.829, 3.2, 0.99"),
    "Cleveland": (-0.104, 0.581, "−0.859, 0.717, 2.8, 0.82"),
}
PSF_PER_INCH = 5.2


def share(chosen: np.typing.NDArray[np.bool_]) -> str:
    part = float(chosen.mean())
    return with_error(100 * part, 100 * math.sqrt(part * (1 - part) / len(chosen)), 1)


def without_one_pulse(scenario: td.Scenario, phi: float) -> str:
    """The percentage of failures that no single event would cause."""
    full, single = (
        td.reliability(scenario, phi, limit_state=s, beta_se=2e-4, rng=1)
        for s in ("either", "critical_pulse")
    )
    # At most this: the two share their histories.
    error = math.hypot(full.beta_se, single.beta_se) * (full.beta + 1 / full.beta)
    return with_error(100 * (1 - single.pf / full.pf), 100 * error, 1)


def ellingwood() -> Iterator[str]:
    yield "## Ellingwood, Hendrickson and Murphy (1988)\n\n### Table 1: from ground to roof"
    roofs = {
        name: td.fit.ground_to_roof(td.Lognormal(mu=mu, sigma=sigma))
        for name, (mu, sigma, _) in STATIONS.items()
    }
    yield table(
        ["Station", "Published λ, ζ, mean in psf, COV", "Ours"],
        (
            [
                name,
                STATIONS[name][2],
                f"{r.mu:.3f}, {r.sigma:.3f}, {PSF_PER_INCH * r.mean:.1f}, {r.cov:.2f}".replace("-", "−"),
            ]
            for name, r in roofs.items()
            if isinstance(r, td.Lognormal)
        ),
    )
    yield text("""
        Assumed: the ground load is in inches of water, and the factor's stated COV of 0.42 serves as its ζ. Both follow
        from the table itself. Table 2 lists test beams, and holds no result.

        ### Table 3: pulse length and probability, at φ = 1.15""")
    cases = [
        ("2 weeks", 13, 0.4, 2.16),
        ("1 month", 6, 0.4, 2.13),
        ("1 month", 6, 1.0, 2.11),
        ("2 months", 3, 0.4, 2.09),
    ]
    yield table(
        ["Pulse", "p", "Published β", "Ours"],
        (
            [name, p, published, beta(presets.glulam_roof(pulses_per_year=n, probability=p), 1.15)]
            for name, n, p, published in cases
        ),
    )
    yield text("""
        The gaps are within the paper's sampling error. p changes only the small pulses, so its two rows differ in print
        by chance alone.

        ### Table 4: strength and damage constants""")
    rows = []
    strength: Any
    model: Any
    for strength, model, published, several in (
        ("MM", "SS", 1.70, 9.3),
        ("MM", "EK", 1.52, 27.1),
        ("SF", "SS", 2.13, 7.3),
        ("SF", "EK", 1.97, 21.5),
    ):
        roof = presets.glulam_roof(strength=strength, model=model)
        runs = (
            td.simulate(roof, 1.15, lifetimes=400_000, pulse_threshold=least, rng=1)
            for least in (0.01, 0.001)
        )
        rows.append(
            [
                f"{strength}-{model}",
                f"{published:.2f}",
                beta(roof, 1.15),
                several,
                *(share(run.pulses_to_failure > 1) for run in runs),
                without_one_pulse(roof, 1.15),
            ]
        )
    yield table(
        [
            "Set",
            "Published β",
            "Ours",
            "Published % by 2 or more pulses",
            "Ours, over 0.01",
            "Ours, over 0.001",
            "% that no one pulse would fail",
        ],
        rows,
    )
    yield text("""
        The paper does not say how much damage makes a pulse count. Its percentages lie between ours for 0.01 and 0.001.

        ### Figure 8: β against φ, and λ at β = 2.5""")
    roof, phis = presets.glulam_roof(design="lrfd"), [0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]
    yield curves(
        "φ",
        phis,
        {s: td.reliability(roof, phis, limit_state=s, beta_se=0.001, rng=1) for s in ("overload", "either")},
    )
    ours = calibration(td.calibrate(roof, 2.5, rng=1))
    yield table(["", "φ overload", "φ long term", "λ"], [["Published", 0.89, 0.64, 0.72], ["Ours", *ours]])
    yield "The gap of 0.02 in the long-term φ is 0.05 in β, about the sampling error of 6,000 lifetimes at β = 2.5."


def rosowsky() -> Iterator[str]:
    yield text("""
        ## Rosowsky and Fridley (1992)

        Assumed, since the paper states neither strength nor load: the roof above with a mean dead load of 1.05, 13
        slots and p = 0.2, at φ = 1.15. Foschi-Yao has its median constants, put into stress ratios at 6,936 psi.

        ### Tables 1 and 2: damage models under snow, in full and by the largest pulse""")
    rows = [["Overload", 2.68, beta(presets.rosowsky_roof(), 1.15, limit_state="overload"), "", ""]]
    model: Any
    for model, full, largest in ("madison", 2.14, 2.14), ("gerhards", 2.14, 2.15), ("foschi_yao", 2.36, "–"):
        roof = presets.rosowsky_roof(model=model)
        rows.append(
            [
                model.title().replace("_", "-"),
                full,
                beta(roof, 1.15),
                largest,
                beta(roof, 1.15, largest_pulses=1),
            ]
        )
    rows += [
        [f"Barrett-Foschi {name}", full, "not reproducible", largest, "not reproducible"]
        for name, full, largest in (("I", 2.31, 2.31), ("II", 2.33, 2.34))
    ]
    yield table(["Model", "Published β", "Ours", "Published, largest pulse", "Ours"], rows)
    pulses = td.simulate(presets.rosowsky_roof(), 1.15, rng=1).pulses_to_failure
    yield text(f"""
        Ours are all 0.02 to 0.03 higher, overload included, so the gap lies in the assumed load and not in the damage
        models. For figure 2: of the failures under Gerhards' model, {share(pulses == 1)}% take one pulse and
        {share(pulses == 2)}% two, counting those that add over 0.01.

        **Not reproducible from the paper:** the Barrett-Foschi rows, whose constants it does not give; all of table 3,
        whose live load statistics it does not give; and figures 3 to 8, whose load pulses are only drawn.""")


def fridley() -> Iterator[str]:
    yield "## Fridley, Hunt and Senft (1996)\n\n### Table 1: φ and λ at β = 2.3"
    rows: list[list[object]] = []
    shape: Any
    for shape, published in ("rectangular", (0.9, 0.66, 0.73)), ("triangular", (0.9, 0.7, 0.78)):
        rows.append([f"{shape}, published", *published])
        for name, cov in ("shape 3.57", None), ("COV 0.42", 0.42):
            rows.append(
                [
                    f"ours, {name}",
                    *calibration(
                        td.calibrate(presets.peirce_hall(shape=shape, strength_cov=cov), 2.3, rng=1)
                    ),
                ]
            )
    yield table(["Snow", "φ overload", "φ long term", "λ"], rows)
    yield text("""
        The paper's strength contradicts itself: a Weibull of shape 3.57 and scale 6,580 psi has a mean of 5,927 psi
        and a COV of 0.31, not 5,330 and 0.42. Its φ lie between those of the two readings. Its λ are 0.02 under
        ours, for both shapes, and come from values of φ read to one or two digits.

        The triangular process comes without its parameters. We assume a mean duration of 5 days, lognormal intervals
        with a COV of 1, and the annual maximum of the rectangular model. λ hardly depends on that duration, because the
        full day at the peak does nearly all the damage. The published ratio to the rectangular λ is 1.07.""")
    rectangular = td.calibrate(presets.peirce_hall(), 2.3, rng=1).factor
    found = {
        days: td.calibrate(presets.peirce_hall(shape="triangular", mean_duration=f"{days} d"), 2.3, rng=1)
        for days in (1, 2, 5, 10, 20)
    }
    yield table(
        ["Mean duration, days", "λ", "Over the rectangular λ"],
        ([days, calibration(c)[2], f"{c.factor / rectangular:.3f}"] for days, c in found.items()),
    )
    yield "### Figure 4: β against φ"
    phis, halls = (
        [0.6, 0.7, 0.8, 0.9, 1.0, 1.1],
        {shape: presets.peirce_hall(shape=shape) for shape in ("rectangular", "triangular")},
    )
    lines = {
        "overload": td.reliability(halls["rectangular"], phis, limit_state="overload", beta_se=0.001, rng=1)
    }
    yield curves(
        "φ",
        phis,
        lines | {shape: td.reliability(hall, phis, beta_se=0.001, rng=1) for shape, hall in halls.items()},
    )
    percentages = " and ".join(f"{without_one_pulse(hall, 0.7)}%" for hall in halls.values())
    yield f"The paper finds over 99% of the failures due to one event. At φ = 0.7 we find {percentages} that are not."
