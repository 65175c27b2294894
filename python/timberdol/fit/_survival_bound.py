"""What a constant-load test with few or no failures still shows, by the equal-rank assumption.

If the pieces that fail are the weakest, then a piece at the rank after the last failure has borne the stress for the
whole test. That gives one point under the curve of stress ratio against time. A straight line in the logarithm of the
time, from the short-term test through that point, is then a bound of Gerhards' model.
"""

import dataclasses
import math

import numpy as np
from scipy import stats

from timberdol._basics import units
from timberdol.damage import GerhardsRegression
from timberdol.data import CreepTests

from ._distribution import DistributionFit

#: One-sided, as is each end of a 90% interval.
CONFIDENCE = 0.95
_DRAWS = 2000
#: A piece cannot be shown to bear more than its short-term strength for long.
_MOST_RATIO = 0.99


@dataclasses.dataclass(frozen=True)
class Trial:
    pieces: int
    failures: int
    stress: float
    hours: float


def trials_of(tests: CreepTests) -> list[Trial]:
    """One for each stress that has survivors, until the first of them was withdrawn."""
    held, found = tests._held(), []
    for stress in np.unique(held.stress[held.survived]).tolist():
        times, survived = held.time[held.stress == stress], held.survived[held.stress == stress]
        end = times[survived].min()
        failures = int(np.sum(~survived & (times <= end)))
        found.append(Trial(len(times), failures, stress, end * units.unit_hours("time_unit", held.time_unit)))
    return found


def least_ratio(trial: Trial, strength: DistributionFit, seed: int, confidence: float = CONFIDENCE) -> float:
    """The stress ratio that the product is shown to bear for the time of the test. Its strengths are a sample too."""
    shares = stats.beta.ppf(
        (np.arange(_DRAWS) + 0.5) / _DRAWS, trial.failures + 1, trial.pieces - trial.failures
    )
    ranked = [
        each.ppf(share) for each, share in zip(strength.draws(_DRAWS, rng=seed), shares.tolist(), strict=True)
    ]
    return min(trial.stress / float(np.quantile(ranked, confidence)), _MOST_RATIO)


def line_through(ratio: float, hours: float, ramp_hours: float) -> GerhardsRegression:
    """The line on which a ramp of `ramp_hours` fails at a stress ratio of 1, and `ratio` lasts `hours`."""
    if hours < 10 * ramp_hours:
        raise ValueError(f"the test must last ten times as long as a short-term test, got {hours:.3g} h")
    slope = 0.05
    for _ in range(40):
        slope = (1 - ratio) / math.log10(hours * math.log(10) / (ramp_hours * slope))
    return GerhardsRegression(a=ratio + slope * math.log10(hours), b=slope, time_unit="h")
