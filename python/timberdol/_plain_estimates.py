"""The core's estimates, made by plain simulation for a damage law that allows no shortcut."""

import json
import math
from typing import Any

from . import _core, _normal
from ._runner import Runner
from ._scenario import Scenario
from ._simulate import Simulation, run

_FIRST_LIFETIMES = 1 << 14
#: The distance in ln φ between the two simulations that a calibration interpolates.
_BRACKET = 0.1


class PlainEstimates:
    """Has the `reliability` and `calibrate` of the core's engine."""

    def __init__(self, engine: _core.Engine, scenario: Scenario) -> None:
        self._engine, self._scenario = engine, scenario

    def _simulate(self, phi: float, beta_se: float, sampling: dict[str, Any], runner: Runner) -> Simulation:
        if sampling["largest_pulses"] is not None:
            raise ValueError(f"largest_pulses needs the fast engine, got {sampling['largest_pulses']}")
        lifetimes, most = _FIRST_LIFETIMES, sampling["max_histories"]
        options = {"phi": phi, "pulse_threshold": 0.01} | {
            key: sampling[key] for key in ("limit_state", "seed")
        }
        while True:
            found = run(
                self._engine, self._scenario, "plain", options | {"lifetimes": min(lifetimes, most)}, runner
            )
            if found.beta_se <= beta_se or lifetimes >= most:
                return found
            lifetimes = int(lifetimes * min(1.2 * (found.beta_se / beta_se) ** 2, 32))

    def reliability(self, phis: list[float], sampling: str, runner: Runner) -> str:
        options = json.loads(sampling)
        runs = [self._simulate(phi, options["tolerance"], options, runner) for phi in phis]
        estimates = [
            {name: getattr(each, name) for name in ("pf", "beta", "beta_se", "one_sided")}
            | {
                "effective_histories": min(each.failures, each.lifetimes - each.failures),
                "converged": each.beta_se <= options["tolerance"],
                "alive": 1.0,
            }
            for each in runs
        ]
        histories = sum(each.lifetimes for each in runs)
        return json.dumps(
            {"estimates": estimates, "histories": histories, "out_of_domain": runs[0].out_of_domain}
        )

    def calibrate(self, target: float, sampling: str, runner: Runner) -> str:
        options = json.loads(sampling)
        short = json.loads(
            self._engine.calibrate(target, json.dumps(options | {"limit_state": "overload"}), runner)
        )
        centre, error = math.log(short["phi_overload"]) - 0.3, 0.05
        for _ in range(20):
            safe, bold = (
                self._simulate(math.exp(centre + by), error, options, runner)
                for by in (-_BRACKET / 2, _BRACKET / 2)
            )
            slope = (safe.beta - bold.beta) / _BRACKET
            offset = ((safe.beta + bold.beta) / 2 - target) / max(slope, 1.0)
            centre += max(-0.5, min(offset, 0.5))
            if safe.one_sided or bold.one_sided or slope <= 0 or abs(offset) > _BRACKET / 2:
                continue
            phi, factor = math.exp(centre), math.exp(centre) / short["phi_overload"]
            # The larger of the two errors: the runs share their seed, so they do not average out.
            relative = max(safe.beta_se, bold.beta_se) / slope
            factor_se = factor * math.hypot(relative, short["phi_overload_se"] / short["phi_overload"])
            converged = factor_se <= options["tolerance"]
            if converged or safe.lifetimes >= options["max_histories"]:
                found = {"phi_long_term": phi, "phi_long_term_se": phi * relative, "factor": factor}
                histories = short["histories"] + safe.lifetimes + bold.lifetimes
                return json.dumps(
                    short | found | {"factor_se": factor_se, "converged": converged, "histories": histories}
                )
            error = 0.8 * safe.beta_se * options["tolerance"] / factor_se
        pf = _normal.pf_of(target)
        raise ValueError(f"target_beta is out of reach of plain simulation (P_f = {pf:.1e}), got {target}")
