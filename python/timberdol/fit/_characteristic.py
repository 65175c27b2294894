"""Characteristic strengths as a laboratory must report them."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import scipy

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result

from ._likelihood import SIGNIFICANCE

_FRACTILE, _LEAST_SCATTER = 0.05, 0.05
#: EN 384: the factor for one subsample, two and so on, and how far the result may pass the lowest of them.
_FOR_SUBSAMPLES, _ABOVE_LOWEST = (0.70, 0.80, 0.90, 0.95, 1.00), 1.2


@result
class CharacteristicValue(Result):
    """The result of `characteristic_value`.

    Attributes
    ----------
    value : float
        The characteristic value, in the unit of the data.
    method : str
        How it was found.
    confidence : float
        The probability that it lies under the true 5% value. For EN 384, that of each subsample.
    count : int
        The number of specimens.
    details : mapping of str to float
        The figures on the way to it.
    weaker : int
        The specimens that are weaker than `value`. The result says so when they are too many for a 5% value.

    Examples
    --------
    >>> round(td.fit.characteristic_value([28, 33, 36, 41, 47]).details["k_s"], 2)
    2.46
    """

    value: float
    method: str
    confidence: float
    count: int
    details: Mapping[str, float]
    weaker: int = 0

    def _columns(self) -> Mapping[str, Any]:
        return {name: [each] for name, each in ({"value": self.value} | dict(self.details)).items()}

    def _text(self) -> str:
        details = ", ".join(f"{name} {value:.4g}" for name, value in self.details.items())
        too_high = scipy.stats.binom.sf(self.weaker - 1, self.count, _FRACTILE) < SIGNIFICANCE
        doubt = (
            f"\n  TOO HIGH: {self.weaker / self.count:.1%} of the specimens are weaker, so the family fits the lower "
            "tail badly. The method 'order' assumes no family."
        )
        return (
            f"Characteristic value {self.value:.4g}, by {self.method}: the 5% value of {self.count:,} specimens at "
            f"{self.confidence:.0%} confidence{doubt * bool(too_high)}\n  {details}"
        )


def _by_tolerance_limit(
    values: Array, family: str, confidence: float, k_s: str
) -> tuple[float, dict[str, float]]:
    count = check.whole("the number of values", len(values), 3, check.MAX_VALUES)
    if k_s == "formula":
        factor = (6.5 * count + 6) / (3.7 * count - 3)
    else:
        factor = float(
            scipy.stats.nct.ppf(confidence, count - 1, scipy.stats.norm.isf(_FRACTILE) * math.sqrt(count))
        ) / math.sqrt(count)
    x = np.log(values) if family == "lognormal" else values
    mean = float(x.mean())
    sd = max(float(x.std(ddof=1)), _LEAST_SCATTER * (1 if family == "lognormal" else mean))
    if family == "lognormal":
        return math.exp(mean - factor * sd), {"k_s": factor, "mean of ln": mean, "sd of ln": sd}
    if mean <= factor * sd:
        raise ValueError(f"family must be 'lognormal' for values with a COV of {sd / mean:.2f}, got 'normal'")
    return mean - factor * sd, {"k_s": factor, "mean": mean, "sd": sd}


def _by_order(values: Array, confidence: float) -> tuple[float, dict[str, float]]:
    confidences = scipy.stats.binom.sf(np.arange(len(values)), len(values), _FRACTILE)
    if not (rank := int(np.sum(confidences >= confidence))):
        least = math.ceil(math.log1p(-confidence) / math.log1p(-_FRACTILE))
        raise ValueError(
            f"values must be {least} or more for an order statistic at {confidence:.0%}, got {len(values)}"
        )
    return float(np.sort(values)[rank - 1]), {
        "rank": rank,
        "confidence reached": float(confidences[rank - 1]),
    }


def characteristic_value(
    values: Any,
    method: Literal["en14358", "order", "en384"] = "en14358",
    *,
    family: Literal["lognormal", "normal"] = "lognormal",
    confidence: float = 0.75,
    k_s: Literal["exact", "formula"] = "exact",
) -> CharacteristicValue:
    """Find a lower bound on the 5% value of a strength, as the standards ask.

    Parameters
    ----------
    values : array_like, or for EN 384 a list or mapping of them
        The strengths. EN 384 takes those of each subsample, already adjusted to the reference conditions.
    method : {"en14358", "order", "en384"}, default "en14358"
        EN 14358's tolerance limit, whose scatter is at least 5%; the order statistic, which assumes no distribution;
        or EN 384's combination of subsamples, each by EN 14358.
    family : {"lognormal", "normal"}, default "lognormal"
        The distribution that EN 14358 assumes. It takes density as normal.
    confidence : float, default 0.75
        The probability that the result lies under the true 5% value. The standards ask for the default.
    k_s : {"exact", "formula"}, default "exact"
        Whether the factor comes from the non-central t distribution, or from formula (10) of EN 14358.

    Returns
    -------
    CharacteristicValue
        The value, and how it was found.

    Notes
    -----
    The rules were read in a public implementation of the two standards, not in the standards themselves.

    Examples
    --------
    >>> round(td.fit.characteristic_value([28, 33, 36, 41, 47], k_s="formula").value, 2)
    22.23
    """
    check.choice("family", family, ("lognormal", "normal"))
    confidence = check.fraction("confidence", confidence)
    if check.choice("k_s", k_s, ("exact", "formula")) == "formula" and confidence != 0.75:
        raise ValueError(f"confidence must be 0.75 for k_s='formula', got {confidence}")
    listed = list(values.values()) if isinstance(values, Mapping) else values
    by_parts = check.choice("method", method, ("en14358", "order", "en384")) == "en384"
    samples = [
        check.array("values", each, 1e-300)
        for each in (listed if by_parts and any(map(np.ndim, listed)) else [listed])
    ]
    for each in [each for each in samples if each.ndim != 1]:
        raise ValueError(f"values must be one list, unless method='en384', got the shape {each.shape}")
    counts, name = [len(each) for each in samples], f"EN 14358, {family}"
    if method == "order":
        (value, details), name = _by_order(samples[0], confidence), "an order statistic"
    elif not by_parts:
        value, details = _by_tolerance_limit(samples[0], family, confidence, k_s)
    else:
        fifths = [_by_tolerance_limit(each, family, confidence, k_s)[0] for each in samples]
        k_n, mean = _FOR_SUBSAMPLES[min(len(samples), 5) - 1], float(np.average(fifths, weights=counts))
        value, name = k_n * min(_ABOVE_LOWEST * min(fifths), mean), f"EN 384 and {name}"
        details = {"subsamples": len(samples), "k_n": k_n, "lowest": min(fifths), "weighted mean": mean}
    return CharacteristicValue(
        value=value,
        method=name,
        confidence=confidence,
        count=sum(counts),
        details=details,
        weaker=sum(int(np.sum(each < value)) for each in samples),
    )
