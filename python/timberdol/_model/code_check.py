"""The combinations of characteristic loads for an ordinary check by EN 1990 and EN 1995."""

import dataclasses
import itertools
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from timberdol._basics import checks as check

from .distribution import Distribution
from .loads import Constant, DailyWind, Storms
from .scenario import Load
from .strength_classes import K_MOD, LoadDuration

_GAMMA_G, _GAMMA_Q = 1.35, 1.5
#: That of imposed load, which is the largest of the usual ones.
_PSI_0 = 0.7
_MOST_VARIABLE_LOADS = 8


@dataclasses.dataclass(frozen=True)
class Action:
    name: str
    value: float
    duration: LoadDuration
    psi_0: float
    #: What else multiplies it, as it is to be shown.
    factors: str = ""


def _mean(value: Any) -> float:
    return float(dict(value._native.parameters())["mean"] if isinstance(value, Distribution) else value)


def actions(
    loads: Sequence[Load],
    values: Mapping[str, float],
    durations: Mapping[str, LoadDuration],
    psis: Mapping[str, float],
) -> list[Action]:
    for field, given in ("characteristic", values), ("durations", durations), ("psi_0", psis):
        for name in given:
            check.choice(f"each name in {field}", name, (load.name for load in loads))
    found = []
    for load in loads:
        process = load.process
        if load.name in values:
            value = check.non_negative(f"characteristic[{load.name!r}]", values[load.name])
        else:
            value = (
                _mean(process.value) if isinstance(process, Constant) else process.characteristic_value(0.98)
            )
            value *= _mean(load.uncertainty or 1) * (max(load.schedule._medians()) if load.schedule else 1)
        usual = (
            "permanent"
            if isinstance(process, Constant)
            else "short"
            if isinstance(process, Storms | DailyWind)
            else "medium"
        )
        duration = check.choice(f"durations[{load.name!r}]", durations.get(load.name, usual), K_MOD[1])
        found.append(
            Action(load.name, value, duration, float(check.array("psi_0", psis.get(load.name, _PSI_0), 0, 1)))
        )
    variable = [each.name for each in found if each.duration != "permanent"]
    for name in psis:
        if name not in variable or len(variable) == 1:
            warnings.warn(
                f"psi_0[{name!r}] changes nothing, since it is no companion of a variable load", stacklevel=3
            )
    return found


def combinations(actions: list[Action], service_class: int) -> Iterator[tuple[str, list[float], float]]:
    """Each combination's name, the design value of each action in it, and its k_mod.

    Every subset of the variable loads is tried, since a short one that is left out lowers k_mod.
    """
    k_mod = K_MOD[check.whole("service_class", service_class, 1, 3)]
    permanent = {each: _GAMMA_G for each in actions if each.duration == "permanent"}
    variable = [each for each in actions if each not in permanent]
    check.whole("the number of variable loads", len(variable), 0, _MOST_VARIABLE_LOADS)
    for size in range(len(variable) + 1):
        for present in itertools.combinations(variable, size):
            for leading in present or [None]:
                factors = permanent | {
                    each: _GAMMA_Q * (1 if each is leading else each.psi_0) for each in present
                }
                if factors:
                    name = " + ".join(
                        f"{factor:g} × {each.value:.3g}{each.factors} {each.name}"
                        for each, factor in factors.items()
                    )
                    yield (
                        name,
                        [factors.get(each, 0) * each.value for each in actions],
                        max(k_mod[each.duration] for each in factors),
                    )
