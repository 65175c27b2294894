"""What a constant-load test with few or no failures still shows, by the equal-rank assumption.

If the pieces that fail are the weakest, then a piece at the rank after the last failure has borne the stress for the
whole test. That gives one point under the curve of stress ratio against time. A straight line in the logarithm of the
time, from the short-term test through that point, is then a bound of Gerhards' model.
"""

import dataclasses
import math

import numpy as np
import scipy

from timberdol._basics import units
from timberdol.damage import GerhardsRegression
from timberdol.data import CreepTests

from ._distribution import DistributionFit

#: One-sided, as is each end of a 90% interval.
CONFIDENCE = 0.95
_DRAWS = 2000
#: Stresses within this factor of the least are one level, and count as that least.
_ONE_LEVEL = 1.1


@dataclasses.dataclass(frozen=True)
class Trial:
    pieces: int
    failures: int
    stress: float
    hours: float


def trials_of(tests: CreepTests) -> list[Trial]:
    """One for each level of stress that has survivors, for their usual time. Any withdrawn sooner do not count."""
    held, found = tests._held(), []
    left = np.ones(len(held.time), bool)
    while left.any():
        stress = float(held.stress[left].min())
        level = left & (held.stress <= _ONE_LEVEL * stress)
        times, survived, left = held.time[level], held.survived[level], left & ~level
        if survived.any():
            end = float(np.quantile(times[survived], 0.25, method="lower"))
            pieces, failures = (
                int(np.sum(~survived | (times >= end))),
                int(np.sum(~survived & (times <= end))),
            )
            found.append(Trial(pieces, failures, stress, end * units.unit_hours("time_unit", held.time_unit)))
    return found


def least_ratio(trial: Trial, strength: DistributionFit, seed: int, confidence: float = CONFIDENCE) -> float:
    """The stress ratio that the product is shown to bear for the time of the test. Its strengths are a sample too."""
    shares = scipy.stats.beta.ppf(
        (np.arange(_DRAWS) + 0.5) / _DRAWS, trial.failures + 1, trial.pieces - trial.failures
    )
    ranked = [
        each.ppf(share) for each, share in zip(strength.draws(_DRAWS, rng=seed), shares.tolist(), strict=True)
    ]
    ratio = trial.stress / float(np.quantile(ranked, confidence))
    if ratio >= 1:
        raise ValueError(
            f"the strengths must be of a matched sample, by which far more than {trial.failures} of {trial.pieces} "
            f"pieces would fail at once under {trial.stress:g}"
        )
    return ratio


def line_through(ratio: float, hours: float, ramp_hours: float) -> GerhardsRegression:
    """The line on which a ramp of `ramp_hours` fails at a stress ratio of 1, and `ratio` lasts `hours`."""
    if hours < 10 * ramp_hours:
        raise ValueError(f"the test must last ten times as long as a short-term test, got {hours:.3g} h")
    slope = 0.05
    for _ in range(40):
        slope = (1 - ratio) / math.log10(hours * math.log(10) / (ramp_hours * slope))
    return GerhardsRegression(a=ratio + slope * math.log10(hours), b=slope, time_unit="h")
