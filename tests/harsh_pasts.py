"""Members whose past was harsher than their future, each with its β by quadrature.

Pulses of a hundredth of a second do next to no damage, so the member fails by overload.
"""

import numpy as np
from scipy import stats

import timberdol as td

PEAK, STRENGTH = td.Gumbel(mean=1, cov=0.4), td.Lognormal(mean=1, cov=0.25)
_SCORES = np.linspace(-9, 9, 7201)
_STRENGTHS = np.exp(STRENGTH.mu + STRENGTH.sigma * _SCORES)


def short_pulses(weight, schedule=None):
    pulses = td.loads.BernoulliPulses(annual_max=PEAK, pulses_per_year=1, season="0.01 s")
    return td.Load("pulses", pulses, weight=weight, schedule=schedule)


def surviving(weight, years, factor=1.0):
    """The density of each strength among those that bear `years` of pulses."""
    return stats.norm.pdf(_SCORES) * PEAK.cdf((factor * _STRENGTHS - 0.15) / weight) ** years


def _case(pulses, asked, alive, factor=1.0):
    member = td.Scenario.as_built(
        strength=STRENGTH,
        damage=td.presets.gerhards_select_structural(),
        loads=[td.Load("dead", td.loads.Constant(0.15)), pulses],
        period="1 y",
        strength_factor=factor,
    )
    return member, asked, stats.norm.isf(alive @ PEAK.sf((_STRENGTHS - 0.15) / 0.1) / alive.sum())


def _until_today(factor):
    return td.Schedule({"0 y": factor, "50 y": 1}, between="step")


_OLD = {"age": "50 y"}
_TESTED = _OLD | {"proof_load": 0.6, "proof_duration": "1 s"}
#: A scenario, the arguments of `further_service`, and β.
HARSH = {
    "a load is halved": _case(short_pulses(0.1, _until_today(2)), _OLD, surviving(0.2, 50)),
    "a load falls to a third": _case(short_pulses(0.1, _until_today(3)), _OLD, surviving(0.3, 50)),
    "it is strengthened": _case(short_pulses(0.1), _OLD, surviving(0.1, 50, 0.6), _until_today(0.6)),
    "a heavy proof load": _case(short_pulses(0.1), _TESTED, surviving(0.1, 50) * (_STRENGTHS > 0.75)),
}
