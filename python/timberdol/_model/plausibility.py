"""Inputs that are valid but probably not what was meant. Each doubt names its cause and a remedy."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from timberdol._basics import units

from .damage.creep import Creep
from .damage.model import DamageModel
from .distribution import Distribution
from .quantities import median

#: The stress ratios at which a model of wood fails in a five-minute ramp test. The papers' give 0.98 to 1.14.
_RAMP_RATIOS = (0.7, 1.3)
#: The stress ratios that wood bears for ten years. The papers' models give 0.50 to 0.64.
_TEN_YEAR_RATIOS = (0.2, 0.9)
#: A lifetime's usual peak over the nominal load. Codes lie between 0.4 and 1.3, and companion loads lower.
_PEAK_RATIOS = (0.1, 5.0)
#: The usual peak stress of a member as built, over its strength. Outside these a unit is probably wrong.
_STRESS_RATIOS = (0.005, 3.0)
#: A factor or a multiplier past this is more likely a percentage.
_LARGEST_FACTOR = 5.0
#: A design may have one multiplier on overload alone that stays this near to 1, as that of Sørensen et al. (2002) does.
_SLIGHT = 0.09
#: A shorter period may well end far under a nominal load, which is that of 50 years.
_LONG_PERIOD = 10 * units.YEAR


def of_model(model: DamageModel, strength: float | None) -> Iterator[str]:
    """`strength` is a typical one in the model's unit of stress, if it has one."""
    if isinstance(model, Creep):
        return
    typical = model.median()
    try:
        failure = typical.ramp_test("5 min", strength=strength).failure_time
        lasting = typical.stress_ratio("10 y", strength=strength)
    except ValueError:
        # A formula that goes wrong is reported by the analysis that meets the fault.
        return
    ramp = math.inf if failure is None else failure / 5
    if not (
        _RAMP_RATIOS[0] <= ramp <= _RAMP_RATIOS[1] and _TEN_YEAR_RATIOS[0] <= lasting <= _TEN_YEAR_RATIOS[1]
    ):
        fails = "over 2" if failure is None else f"{ramp:.2g}"
        yield (
            f"the damage model {type(model).__name__} is not like wood: it fails a five-minute ramp test at a stress "
            f"ratio of {fails} (wood: about 1), and bears {lasting:.2g} for ten years (wood: 0.4 to 0.7). Check the "
            "order of its constants, their time_unit, and that they are for stress ratios, not percentages"
        )


def of_factors(factors: Mapping[str, Any]) -> Iterator[str]:
    for name, value in factors.items():
        if value is not None and (typical := median(value)) > _LARGEST_FACTOR:
            yield (
                f"{name} is a ratio, not a percentage: {typical:.4g} means {typical:.0%}. For "
                f"{typical:.4g}% give {typical / 100:.4g}"
            )


def of_strength_uncertainty(multipliers: Iterable[Any], limit_state: str, is_built: bool) -> Iterator[str]:
    ends = [
        x
        for each in multipliers
        for x in (each.ppf([0.05, 0.95]) if isinstance(each, Distribution) else [each])
    ]
    is_slight = not is_built and len(ends) == 2 and max(abs(math.log(max(x, 1e-9))) for x in ends) < _SLIGHT
    if ends and limit_state in ("damage", "either", "critical_pulse") and not is_slight:
        reach = "plays no part" if limit_state == "damage" else "acts on overload alone"
        yield (
            f"strength_uncertainty {reach} under the limit state {limit_state!r}, and leaves failure by damage as it "
            "is. For a multiplier of the strength in every limit state, give it as strength_factor"
        )


def of_nominal(name: str, nominal: float, peak_ratio: float, hours: float) -> Iterator[str]:
    if peak_ratio > _PEAK_RATIOS[1] or (0 < peak_ratio < _PEAK_RATIOS[0] and hours >= _LONG_PERIOD):
        yield (
            f"the nominal value of the load {name!r} is {nominal:.4g}, but its process usually peaks at about "
            f"{peak_ratio * nominal:.3g}. Give nominal in the unit of the process, such as its characteristic_value()"
        )


def of_stress(stress: float, strength: float) -> Iterator[str]:
    if stress > 0 and not _STRESS_RATIOS[0] <= stress / strength <= _STRESS_RATIOS[1]:
        yield (
            f"the loads usually give a stress of about {stress:.3g}, against a strength of {strength:.3g}. Check that "
            "each weight is the stress of one unit of its load, in the unit of the strength"
        )
