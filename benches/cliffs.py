"""How long `reliability` takes near β = 3.8 over the random scenarios of the tests."""

import sys
import warnings
from pathlib import Path
from typing import Any

import baseline
import numpy as np
from timing import header, row, timed

import timberdol as td

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import random_scenarios


def phi_near_target(case: td.Scenario, **options: Any) -> float:
    try:
        return td.calibrate(case, 3.8, factor_se=0.05, **options | {"max_histories": 1024}).phi_long_term
    except ValueError:
        # So few histories can be too noisy to bracket the target.
        return td.calibrate(case, 3.8, factor_se=0.05, **options).phi_long_term


warnings.simplefilter("ignore")
allowed, runs = 120_000 / baseline.throughput(baseline.roof, 200_000), []
for seed in range(int(sys.argv[1]) if sys.argv[1:] else 100):
    case, limit_state, _ = random_scenarios.scenario(seed)
    options = {"limit_state": limit_state, "rng": seed, "max_histories": 1 << 17}
    phi = phi_near_target(case, **options)
    took, found = timed(lambda c=case, p=phi, o=options: td.reliability(c, p, beta_se=0.005, **o))
    runs.append((took, found.converged))
    print(seed, type(case.damage).__name__, f"{took:.2f} s", found.converged, file=sys.stderr, flush=True)
times, converged = np.transpose(runs)
header(
    "Scenarios", "In the time of 120,000 baseline lifetimes", "Converged within 131,072 histories", "Slowest"
)
row(
    len(runs),
    f"{np.mean((times <= allowed) * converged):.0%}",
    f"{converged.mean():.0%}",
    f"{times.max():.1f} s",
)
