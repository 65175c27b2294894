"""Where tests cannot tell k_mod. A fitted model carries these doubts into every analysis that uses it."""

from collections.abc import Sequence

import numpy as np

from timberdol.damage import DamageModel

LEAST_FAILURES = 5
#: A threshold this near to the stress ratio that lasts 50 years sets that ratio.
_NEAR_THRESHOLD = 0.05
#: A 90% interval of that ratio which is wider than this spans two classes of load duration.
_WIDEST_RATIOS = 0.2


def of_failures(count: int) -> list[str]:
    if count >= LEAST_FAILURES:
        return []
    return [
        f"the tests say nothing of damage, since {count} specimens failed under constant load: the damage constants "
        "come from the prior, and so does any k_mod or β from them"
    ]


def of_threshold(model: DamageModel, threshold: float) -> list[str]:
    lasting = model.median().stress_ratio("50 y")
    if not threshold or lasting > threshold + _NEAR_THRESHOLD:
        return []
    return [
        f"the fitted model bears a stress ratio of {lasting:.2f} for 50 years, so the assumed threshold of "
        f"{threshold:g} decides k_mod for long loads, and not the tests: compare with a fit at a lower threshold"
    ]


def of_spread(draws: Sequence[DamageModel]) -> list[str]:
    low, high = np.quantile([each.median().stress_ratio("50 y") for each in draws], [0.05, 0.95])
    if high - low <= _WIDEST_RATIOS:
        return []
    return [
        f"the tests cannot tell k_mod: the stress ratio that lasts 50 years lies between {low:.2f} and {high:.2f}, "
        "with a probability of 90%"
    ]


def carrying(model: DamageModel, doubts: Sequence[str]) -> DamageModel:
    if doubts:
        vars(model)["_open_questions"] = tuple(doubts)
    return model
