"""The characteristic loads of a `Beam`, whose loads have processes and no values, and their combinations."""

import dataclasses
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, TypeAlias, get_args

from timberdol._basics import checks as check
from timberdol._codes.combinations import Variable, combinations, en1990_equations
from timberdol._codes.design_code import DesignCode
from timberdol._model.distribution import Distribution
from timberdol._model.load import Load
from timberdol._model.loads import Constant, DailyWind, Process, Storms
from timberdol._model.quantities import Quantity

LoadDuration: TypeAlias = Literal["permanent", "long", "medium", "short", "instantaneous"]

_DURATIONS: dict[str, LoadDuration] = {
    "permanent": "permanent",
    "wind": "short",
    "snow": "medium",
    "imposed": "medium",
}
#: That of imposed load, which is the largest of the usual ones.
_PSI_0 = 0.7


@dataclasses.dataclass(frozen=True)
class Action:
    name: str
    value: float
    duration: LoadDuration
    psi_0: float
    #: What else multiplies it, as it is to be shown.
    factors: str = ""


def action_of(load: Load) -> str:
    """A `Beam` is older than the `action` of a load, and must keep its numbers where none is given."""
    if load.action is not None:
        return load.action
    if isinstance(load.process, Constant):
        return "permanent"
    return "wind" if isinstance(load.process, Storms | DailyWind) else "imposed"


def _mean(value: Quantity) -> float:
    if isinstance(value, Distribution):
        return float(dict(value._native.parameters())["mean"])
    return check.number("a constant load", value)


def characteristic_of(process: Process) -> float:
    """The mean of a constant load, and the 50-year value of any other."""
    return _mean(process.value) if isinstance(process, Constant) else process.characteristic_value(0.98)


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
        if load.name in values:
            value = check.non_negative(f"characteristic[{load.name!r}]", values[load.name])
        else:
            most = max(load.schedule._medians()) if load.schedule else 1
            value = characteristic_of(load.process) * _mean(load.uncertainty or 1) * most
        duration = durations.get(load.name, _DURATIONS[action_of(load)])
        check.choice(f"durations[{load.name!r}]", duration, get_args(LoadDuration))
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


def design_values(
    code: DesignCode, actions: list[Action], service_class: int
) -> Iterator[tuple[str, list[float], float]]:
    """Each combination's name, the design value of each action in it, and its k_mod."""
    k_mod = code["k_mod"][str(check.whole("service_class", service_class, 1, 3))]
    variables = {
        Variable(each.name, psi_0=each.psi_0): each for each in actions if each.duration != "permanent"
    }
    for combination in combinations(en1990_equations(code, "6.10"), list(variables)):
        factors = {each: combination.equation.permanent for each in actions if each.duration == "permanent"}
        factors |= {variables[each]: factor for each, factor in combination.factors.items()}
        if factors:
            name = " + ".join(
                f"{factor:g} × {x.value:.3g}{x.factors} {x.name}" for x, factor in factors.items()
            )
            yield (
                name,
                [factors.get(x, 0) * x.value for x in actions],
                max(k_mod[x.duration] for x in factors),
            )
