"""Fills in what the code and the data files supply to each load of a job."""

from collections.abc import Mapping
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics import measures
from timberdol._basics.record import frozen
from timberdol._codes.design_code import DesignCode
from timberdol._codes.load_models import LoadModel, load_model
from timberdol._members.beam_check import characteristic_of
from timberdol._model.load import FROM_THE_CODE, LOAD_KINDS, Load
from timberdol._model.loads import Constant, Process

from . import timing
from .data_files import DataFiles

#: A process in multiples of a value has a typical maximum within these. Otherwise it is in a unit of its own.
_MULTIPLES = (0.02, 8.0)


def model_of(load: Load, code: DesignCode, family: str = "gumbel") -> LoadModel:
    kind = {"snow": load.climate or "seasonal", "imposed": load.use or "residential"}.get(
        str(load.action), ""
    )
    return load_model(code, str(load.action), kind, family if load.action == "snow" else "gumbel")


def _in_own_unit(
    load: Load, process: Process, characteristic: float | None, code: DesignCode
) -> dict[str, Any]:
    """For a process with a unit: the load's value in that unit, and the value itself if it has none."""
    unit = measures.unit("the process", process.unit, *LOAD_KINDS)
    if load.forces is not None:
        raise ValueError(
            f"the process must be in multiples of forces, and this one is in {process.unit}. Give the load a value, or "
            "a process with no unit"
        )
    if load.value is None:
        size = (characteristic or characteristic_of(process)) * code["over_50_year_load"].get(load.action, 1)
        size = float(f"{check.positive('the characteristic value of the process', size):.4g}")
        return {"value": f"{size:g} {process.unit}", "nominal": size}
    value = measures.measure(f"value, like its process in {process.unit},", load.value, unit.kind)
    return {
        "nominal": check.positive(
            "the size of value, for a process with a unit,", abs(value.value / unit.size)
        )
    }


def _refuse_what_does_nothing(load: Load) -> None:
    if load.action is None:
        raise ValueError('action is needed: "permanent", "imposed", "snow" or "wind", got None')
    for name in ("weight", "factor", "nominal"):
        if getattr(load, name) != 1:
            raise ValueError(
                f"{name} is for a scenario. A job takes value, shape and the code's "
                f"factors, got {getattr(load, name):g}"
            )
    ways = [name for name in ("climate", "data") if getattr(load, name) is not None]
    ways += [] if load.process is FROM_THE_CODE else ["process"]
    if len(ways) > 1:
        raise ValueError(
            f"only one of climate, data and process can say how the load runs through time, got {' and '.join(ways)}"
        )
    if load.schedule is not None and (load.from_ or load.until):
        raise ValueError("from and until make a schedule, so they cannot stand beside one")


def supplied(
    load: Load,
    code: DesignCode,
    files: DataFiles,
    *,
    times: tuple[float, float],
    with_uncertainty: bool,
    forces: Mapping[str, Any] | None,
) -> Load:
    """`times` are the member's age and today. `forces` are the load's own in a table, if the job has one."""
    _refuse_what_does_nothing(load)
    filled: dict[str, Any] = {}
    if forces is not None:
        if load.value is not None or load.forces is not None:
            raise ValueError("its forces come from the job's table, so it takes neither value nor forces")
        filled["forces"] = frozen(forces)
    if (load.from_ or load.until) and (schedule := timing.dated(load, *times)):
        filled["schedule"] = schedule
    characteristic = None
    if load.process is FROM_THE_CODE:
        model = model_of(load, code)
        filled["process"] = model.process
        if with_uncertainty and model.uncertainty and load.uncertainty is None:
            filled["uncertainty"] = model.uncertainty
        if load.data is not None:
            station = files.station(load.name, load.data)
            filled["process"], characteristic = station["process"], station["load_50"]
    process = filled.get("process", load.process)
    if process.unit is not None:
        filled |= _in_own_unit(load._with(**filled), process, characteristic, code)
    elif load.value is None and load.forces is None and forces is None:
        raise ValueError('value or forces is needed, such as value = "1.5 kN/m2", got neither')
    return load._with(**filled)


def forces_by_case(request: Any, names: list[str], files: DataFiles) -> dict[str, Any]:
    """The forces of each load case of a table, for the member that the job names."""
    members = files.forces(check.mapping("forces", request, "its keys to values"))
    name = request.get("member", next(iter(members)))
    cases = members[check.choice("forces.member", str(name), members)]
    # A case with no row for this member puts no force on it.
    every = dict.fromkeys(case for own in members.values() for case in own)
    if unused := [case for case in every if case not in names]:
        raise ValueError(
            "each load case of the forces needs a load of its name, which says its "
            f"action. There is none for {unused[0]!r}"
            f"{check.nearest(unused[0], names)}. To leave a case out, give forces.where"
        )
    return {case: cases.get(case, {"compression": "0 N"}) for case in every}


def doubts_of(load: Load) -> list[str]:
    if load._is_supplied("process"):
        return []
    doubts = []
    if isinstance(load.process, Constant) and load.action in ("snow", "wind") and load.from_ is None:
        doubts.append(
            f"the load {load.name!r} is drawn once and then acts for the whole "
            "life. Leave its process out for the code's "
            'own, or give process = { kind = "bernoulli_pulses", annual_max = ... }'
        )
    if load.process.unit is None:
        typical = float(load.process.maxima("50 y", count=9, rng=0).mean())
        if not _MULTIPLES[0] <= typical <= _MULTIPLES[1]:
            doubts.append(
                f"the process of the load {load.name!r} is in multiples of its "
                f"value, and usually reaches {typical:.3g} "
                "times that. If it is in a unit of its own, give the process that unit"
            )
    return doubts
