"""Whole members, creep, rate factors and rankings."""

import dataclasses
import os
import tempfile
import warnings

import baseline
import numpy as np
from timing import Work, duration, header, in_new_process, ratio, row, seconds, timed

import timberdol as td
from timberdol._cli import main

FIVE = td.Job(
    member=td.Member(
        material="C24",
        section="100x200 mm",
        span="4 m",
        spacing="1.2 m",
        bearing_length="50 mm",
        unbraced_length="4 m",
    ),
    loads=[
        td.Load("roof", action="permanent", value="0.8 kN/m2"),
        td.Load("snow", action="snow", value="2.2 kN/m2"),
        td.Load("strut", action="permanent", forces={"compression": "3 kN"}),
        td.Load("tie", action="imposed", forces={"tension": "12 kN"}),
    ],
)
CHAIN = td.damage.Creep(coefficients=[0.25, 0.35], times=["30 d", "10 y"])


def beta(scenario: td.Scenario, phi: float | None = None) -> Work:
    return lambda seed: td.reliability(scenario, phi, beta_se=0.005, rng=seed)


def daily(count: int, between: str = "step") -> td.Schedule:
    values = np.random.default_rng(1).lognormal(0, 0.5, count).tolist()
    return td.Schedule({f"{k * 18_262 / count} d": x for k, x in enumerate(values)}, between=between)


def against_the_simpler_case() -> None:
    header("β to ±0.005", "Time", "Times the simpler case")
    whole = FIVE.scenario()
    row(
        f"{len({x.name for x in whole.checks})} checks, against bending alone",
        duration(seconds(beta(whole))),
        f"{ratio(beta(whole), beta(FIVE.scenario('bending')), 5):.1f}",
    )
    rafter = td.load_job("rafter.toml").changed({"age": None, "period": None, "loads.panels": None})
    borne = rafter.changed({"member.bearing_length": "40 mm", "member.unbraced_length": "2 m"})
    work = beta(borne.scenario())
    row(
        "A rafter with shear and bearing, against bending alone",
        duration(seconds(work)),
        f"{ratio(work, beta(borne.scenario('bending')), 5):.1f}",
    )
    for name, preset in {
        "roof": td.presets.glulam_roof(),
        "`danish_snow`": td.presets.danish_snow(),
        "`danish_imposed`": td.presets.danish_imposed(),
    }.items():
        phi = td.calibrate(preset, 3.0, rng=1).phi_long_term
        sagging, paced = (
            dataclasses.replace(preset, **x) for x in ({"damage": CHAIN}, {"rate_factor": daily(18_262)})
        )
        for label, work in (
            ("creep, against damage", beta(sagging, td.calibrate(sagging, 3.0, rng=1).phi_long_term)),
            ("a daily rate factor for 50 years, against none", beta(paced, phi)),
        ):
            row(f"{name}: {label}", duration(seconds(work)), f"{ratio(work, beta(preset, phi), 5):.1f}")
    rafter = rafter.changed({"member.deflection_limit": 100})
    sag, bending = (beta(rafter.scenario(name)) for name in ("deflection", "bending"))
    row(
        "A job's rafter: deflection, against bending", duration(seconds(sag)), f"{ratio(sag, bending, 5):.1f}"
    )


def with_many_points() -> None:
    header("Building a scenario and finding β to ±0.05", "Points", "Time")
    roof = td.presets.glulam_roof()
    for count in 40_000, 400_000:
        took, _ = timed(
            lambda n=count: td.reliability(
                dataclasses.replace(roof, rate_factor=daily(n)), 0.8, beta_se=0.05, rng=1
            )
        )
        row("A rate factor", f"{count:,}", duration(took))
    header("Building a `Formula` with a random schedule", "Points", "Time")
    for count in 100, 1000:
        wet = td.Schedule({f"{k} d": td.Normal(mean=1, sd=0.1) for k in range(count)})
        took, _ = timed(
            lambda x=wet: td.damage.Formula("exp(-40 + 49.75 * sigma + m)", constants={"m": x}, time_unit="d")
        )
        row("", f"{count:,}", duration(took))


def rankings(counts: tuple[int, ...]) -> None:
    rate = baseline.throughput(baseline.roof, 200_000)
    header("Ranking existing rafters", "Time", "In baseline lifetimes", "Memory, MB")
    for count in counts:
        setup = (
            "import numpy as np, timberdol as td\njob, rng = td.load_job('rafter.toml'), np.random.default_rng(1)\n"
            "rows = "
            f"{{'member.depth (mm)': rng.uniform(160, 220, {count}), "
            f"'loads.snow.value (kN/m2)': rng.uniform(0.9, 2.4, {count})}}"
        )
        took, memory = in_new_process(setup, "job.rank(rows, rng=1)")
        row(f"{count:,}", duration(took), f"{took * rate:,.0f}", f"{memory:.0f}")


if __name__ == "__main__":
    warnings.simplefilter("error", td.AccuracyWarning)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(["example", "rafter"])
        against_the_simpler_case()
        with_many_points()
        rankings((200, 2000))
