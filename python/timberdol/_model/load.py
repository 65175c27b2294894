"""One load of a scenario or of a job."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self, TypeAlias, get_args

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import measures
from timberdol._basics.record import FrozenMap, Record, frozen, record, thawed

from .loads.process import Process
from .quantities import Quantity, describe, quantity, refuse_negative_load
from .schedule import Schedule

Action: TypeAlias = Literal["permanent", "imposed", "snow", "wind"]
Direction: TypeAlias = Literal["plan", "slope", "normal"]
Use: TypeAlias = Literal["residential", "office", "assembly", "shop", "storage", "roof"]

LOAD_KINDS: tuple[measures.Kind, ...] = ("pressure", "line load", "force")
FORCES: dict[str, measures.Kind] = {
    "compression": "force",
    "tension": "force",
    "shear": "force",
    "moment": "moment",
    "moment_weak": "moment",
}
#: The arguments that only a job can use.
OF_A_JOB = (
    "value",
    "forces",
    "shape",
    "climate",
    "data",
    "use",
    "case",
    "at",
    "between",
    "direction",
    "from_",
    "until",
    "source",
)
_OF_ONE_ACTION = {"climate": "snow", "data": "snow", "shape": "snow", "use": "imposed"}


class _FromTheCode(Process):
    """Stands for the process of a load until a job supplies it."""

    def __post_init__(self) -> None:
        pass

    def __repr__(self) -> str:
        return "<from the code>"


FROM_THE_CODE = _FromTheCode()


@record
class Load(Record):
    """One load of a `Job` or of a `Scenario`.

    In a job, give its `action` and its `value` or `forces`, and the design code supplies the rest. In a scenario, give
    its `process` and its place in the design equation.

    Parameters
    ----------
    name : str
        The name of the load. Each load of a member needs a different one.
    process : loads.Process, optional
        How the load varies through time. In a job it is in multiples of `value` or `forces`, unless it has a `unit`,
        and it takes the place of the code's scatter, course in time and uncertainty of this load.
    weight : float, default 1
        In a scenario: the effect of the nominal load, relative to those of the other loads. For example, the weights 1
        and 4 mean that the nominal snow load causes four times the stress of the nominal dead load.
    factor : float, default 1
        In a scenario: the load factor γ. For a companion load, give the combination factor ψ here.
    nominal : float, default 1
        In a scenario: the nominal (characteristic) value of the load, in the unit of `process`.
    uncertainty : float or distribution, optional
        A multiplier of this load, such as a roof shape factor. It is drawn once for each member.
    schedule : Schedule, optional
        A multiplier of this load that changes with time. It plays no part in a design equation.
    action : {"permanent", "imposed", "snow", "wind"}, optional
        What kind of load it is. A job needs it.
    value : str, optional
        The characteristic value: on an area ("0.75 kN/m2", "40 psf"), along the member ("2 kN/m") or at a point
        ("3 kN"). A negative value acts upwards. Snow on an area is that on the ground. Wind is the net pressure.
    forces : mapping of str to str, optional
        In place of `value`: the "compression", "tension", "shear", "moment" and "moment_weak" that the characteristic
        load causes, such as ``{"compression": "20 kN"}``. Each may be a list, with one entry for each section.
    shape : float, optional
        For snow: the load on the roof over `value`, with any exposure factor in it. By default it is the code's.
    climate : {"seasonal", "intermittent"}, optional
        For snow: whether it lies all winter, which is the default, or comes and goes.
    data : str or mapping, optional
        For snow: a station's daily record, in place of `climate`. A mapping has the "file", the "family" of the annual
        maximum, and the options of `data.read_snow`. Without a `value`, the station's 50-year load serves as one.
    use : {"residential", "office", "assembly", "shop", "storage", "roof"}, optional
        For an imposed load, by default "residential". It sets the factors ψ and the class of duration.
    case : str, optional
        Variable loads of one action act together, unless they name different cases, such as two wind directions.
    at : str, optional
        Where a point load acts, from the first support or the fixed end. By default it is at midspan, or at the tip.
    between : (str, str), optional
        The part of the member that a spread load covers, measured in the same way.
    direction : {"plan", "slope", "normal"}, optional
        On a pitched roof: vertical and per area on plan, vertical and per area of the slope, or normal to the roof. By
        default a permanent load is on the slope, wind is normal, and the others are on plan.
    from_, until : str, optional
        When the load comes and goes: "today", "in 5 y", "20 y ago", or the member's age then, such as "30 y". A file
        spells the first one ``from``.
    source : str, optional
        Where its value is from, such as a drawing or a clause. The calculation sheet prints it.
    supplied : mapping, optional
        What a job has filled in. A job fills those fields in anew, so leave this one out.

    See Also
    --------
    Scenario : The design equation in which weights and factors appear.

    Examples
    --------
    >>> td.Load("snow", action="snow", value="1.9 kN/m2")
    Load(name='snow', action='snow', value='1.9 kN/m2')
    >>> snow = td.loads.BernoulliPulses(annual_max=td.Gumbel(mean=0.6, cov=0.4), pulses_per_year=6)
    >>> td.Load("snow", snow, weight=4, factor=1.5, nominal=1.22).factor
    1.5
    """

    name: str = dataclasses.field(kw_only=False)
    process: Process = dataclasses.field(default=FROM_THE_CODE, kw_only=False)
    weight: float = 1.0
    factor: float = 1.0
    nominal: float = 1.0
    uncertainty: Quantity | None = None
    schedule: Schedule | None = None
    action: Action | None = None
    value: str | None = None
    forces: Mapping[str, str | Sequence[str]] | None = None
    shape: float | None = None
    climate: Literal["seasonal", "intermittent"] | None = None
    data: str | Mapping[str, Any] | None = None
    use: Use | None = None
    case: str | None = None
    at: str | None = None
    between: Sequence[str] | None = None
    direction: Direction | None = None
    from_: str | None = None
    until: str | None = None
    source: str | None = None
    supplied: Mapping[str, Any] | None = dataclasses.field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._set("name", str(check.instance("name", self.name, str, "a string")))
        check.instance("process", self.process, Process, "a load process, such as loads.Constant(1.0)")
        self._set("weight", check.number("weight", self.weight))
        self._set("factor", check.number("factor", self.factor))
        self._set("nominal", check.number("nominal", self.nominal))
        if self.uncertainty is not None:
            self._set("uncertainty", multiplier := quantity("uncertainty", self.uncertainty))
            refuse_negative_load("uncertainty", multiplier)
        if self.schedule is not None:
            check.instance("schedule", self.schedule, Schedule, "a Schedule")
            check.array("the values of schedule", self.schedule._medians(), 0)
        # The process has checked itself, and a station's winters take long to write.
        _core.check_load(json.dumps(self._describe({"kind": "constant", "value": 1})))
        if self.action is None:
            self._refuse_what_needs_an_action()
        else:
            self._check_action()
            self._check_size()

    def _refuse_what_needs_an_action(self) -> None:
        if self.process is FROM_THE_CODE or any(getattr(self, name) is not None for name in OF_A_JOB):
            raise ValueError(
                f"the load {self.name!r} needs an action in a job, one of {', '.join(get_args(Action))}; or a process "
                "and no value in a scenario, got action=None"
            )

    def _check_action(self) -> None:
        check.choice("action", self.action, get_args(Action))
        for name, action in _OF_ONE_ACTION.items():
            if getattr(self, name) is not None and self.action != action:
                raise ValueError(
                    f"{name} is for {action} loads, and this one is {self.action}, got {getattr(self, name)!r}"
                )
        options = {
            "climate": ("seasonal", "intermittent"),
            "use": get_args(Use),
            "direction": get_args(Direction),
        }
        for name, known in options.items():
            if getattr(self, name) is not None:
                check.choice(name, getattr(self, name), known)
        if self.case is not None and self.action == "permanent":
            raise ValueError(
                f"case is for variable loads, and a permanent one always acts, got {self.case!r}"
            )
        for name in ("case", "from_", "until", "source"):
            if getattr(self, name) is not None:
                check.instance(name.strip("_"), getattr(self, name), str, "a text in quotes")
        if self.shape is not None:
            self._set("shape", float(check.array("shape", check.number("shape", self.shape), 0, 10)))
        if isinstance(self.data, Mapping):
            self._set("data", frozen(self.data))

    def _check_size(self) -> None:
        if self.value is not None:
            measures.measure("value", self.value, *LOAD_KINDS)
        if self.at is not None:
            measures.millimetres("at", self.at, may_be_zero=True)
        if self.between is not None:
            if not (isinstance(self.between, list | tuple) and len(self.between) == 2):
                raise ValueError(f'between must be two lengths, such as ["1 m", "3 m"], got {self.between!r}')
            self._set("between", tuple(self.between))
            start, end = (measures.millimetres("between", each, may_be_zero=True) for each in self.between)
            if start >= end:
                raise ValueError(f"between must have its start first, got {list(self.between)}")
        if self.forces is None:
            return
        self._set("forces", frozen(check.mapping("forces", self.forces, "kinds of force to their sizes")))
        for name in ("value", "shape", "at", "between", "direction"):
            if getattr(self, name) is not None:
                raise ValueError(
                    f"{name} has no meaning beside forces, which are taken as they are, got {getattr(self, name)!r}"
                )
        if not self._sections():
            raise ValueError(f"forces must have one of {', '.join(FORCES)}, got none")

    def _sections(self) -> dict[str, list[float]]:
        """Each of its `forces` at each section, in newtons and millimetres."""
        found = {}
        for name, given in (self.forces or {}).items():
            kind = FORCES[check.choice("each key of forces", name, FORCES)]
            texts = given if isinstance(given, tuple) else [given]
            check.whole(f"the number of sections in forces.{name}", len(texts), 1, 10_000)
            found[name] = [measures.measure(f"forces.{name}", text, kind).value for text in texts]
        return found

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in super()._given().items() if name != "supplied"}

    def _is_supplied(self, name: str) -> bool:
        return (
            self.supplied is not None and name in self.supplied and getattr(self, name) == self.supplied[name]
        )

    def _with(self, **supplied: Any) -> Self:
        """The load with these fields filled in by a job."""
        return dataclasses.replace(self, **supplied, supplied=FrozenMap(supplied))

    def _as_stated(self) -> Self:
        """The load without what a job has filled in."""
        if self.supplied is None:
            return self
        return type(self)(
            **{name: value for name, value in self._given().items() if not self._is_supplied(name)}
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return (*super().__reduce__(), {"supplied": thawed(self.supplied)} if self.supplied else None)

    def _describe(self, process: dict[str, Any] | None = None) -> dict[str, Any]:
        numbers = {
            name: describe(getattr(self, name)) for name in ("weight", "factor", "nominal", "uncertainty")
        }
        return numbers | {
            "name": self.name,
            "process": process or self.process._describe(),
            "schedule": self.schedule and self.schedule._describe(),
        }
