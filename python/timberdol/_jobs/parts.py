"""From the tables of a job file to the arguments of a `Job`. A job in Python takes the same tables."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from timberdol._basics import checks as check
from timberdol._basics.record import thawed
from timberdol._basics.sources import Sources
from timberdol._codes.design_code import DesignCode
from timberdol._codes.material import Material
from timberdol._files import encoding, toml
from timberdol._members.beam import Beam
from timberdol._members.member import Member
from timberdol._model.check import PROPERTIES
from timberdol._model.scenario import Scenario

from . import climate
from .one_stress import OF_THE_CHECK, OF_THE_SCENARIO
from .resolver import Resolver, call

if TYPE_CHECKING:
    from .job import Job

#: The keys of an older file's table `assess`.
OF_ASSESS = ("age", "years", "proof_load", "proof_duration", "target_annual_beta", "target_beta")
TEXTS = ("title", "project", "author", "date")
KEYS = (
    *(
        "member",
        "loads",
        "code",
        "period",
        "service_class",
        "damage",
        "creep",
        "model_uncertainty",
        "target_deflection_beta",
    ),
    *("strength_factor", "rate_factor", "time_of_year", "forces", *OF_ASSESS, *TEXTS),
)
#: Those that a scenario has too.
SHARED = ("period", "damage", "strength_factor", "rate_factor", "time_of_year")
_OF_THE_WHOLE = {each.name for each in dataclasses.fields(Scenario)} | {"assess", "beam", "system", *KEYS}
_OF_THE_WHOLE -= {"forces"}


def _code(given: Any, resolver: Resolver) -> DesignCode:
    if isinstance(given, str) and given.lower().endswith(".toml"):
        given = {"name": Path(given).stem} | toml.read(resolver.path("code", given))
    if isinstance(given, Mapping):
        return DesignCode(**thawed(given))
    return given if isinstance(given, DesignCode) else DesignCode(given)


def _material(given: Any, resolver: Resolver) -> Any:
    if not isinstance(given, Mapping):
        return given
    own = dict(given)
    for name in PROPERTIES:
        if isinstance(own.get(name), Mapping):
            place = f"member.material.{name}"
            own[name] = encoding.decode_part(
                "strength", resolver.part("strength", dict(own[name]), place), place
            )
    return call("member.material", Material, **own)


def _member(given: Mapping[str, Any], resolver: Resolver) -> Member:
    _refuse_misplaced(given, "the table member", set(KEYS))
    own = dict(given) | ({"material": _material(given["material"], resolver)} if "material" in given else {})
    member: Member = call("member", Member, **own)
    return member


def _refuse_misplaced(table: Mapping[str, Any], place: str, keys: set[str]) -> None:
    """In TOML, a key belongs to the last heading above it."""
    if misplaced := sorted(keys.intersection(table)):
        raise ValueError(
            f"{misplaced[0]} must stand above the first [[loads]] and any [member], and stands in {place}"
        )


def _load(given: Any, index: int, resolver: Resolver) -> Any:
    if not isinstance(given, Mapping):
        return given
    _refuse_misplaced(given, f"the load {given.get('name')!r}", _OF_THE_WHOLE)
    return encoding.decode_part("loads", resolver.load(dict(given)), f"loads[{index}]")


def from_tables(job: "Job") -> dict[str, Any]:
    """Those of its fields that were given as tables or names, as objects."""
    resolver = Resolver.continuing(job.sources)
    found: dict[str, Any] = {"code": _code(job.code, resolver)}
    if isinstance(job.member, Mapping):
        found["member"] = _member(job.member, resolver)
    if not isinstance(job.loads, list | tuple):
        raise TypeError(f"loads must be a list of Load, got {check.brief(job.loads)}")
    found["loads"] = [_load(each, index, resolver) for index, each in enumerate(job.loads)]
    contents = dict(job.sources.contents)
    if (moisture := resolver.moisture(job.rate_factor)) is not None:
        found["rate_factor"], contents[climate.KEY] = (
            moisture.rate_factor,
            climate.kept(moisture, job.rate_factor),
        )
    if isinstance(job.creep, dict):
        found["creep"] = encoding.decode_part("damage", resolver.creep(job.creep), "creep")
    for name in ("damage", "strength_factor", "rate_factor"):
        if name not in found and isinstance(given := getattr(job, name), dict):
            found[name] = encoding.decode_part(name, resolver.part(name, given, name))
    if (
        isinstance(job.forces, Mapping)
        and "table" in job.forces
        and not isinstance(job.forces["table"], Mapping)
    ):
        raise TypeError(
            "forces.table must be a mapping of names to columns, as a frame's to_dict('list') "
            f"gives, got {check.brief(job.forces['table'])}"
        )
    return found | {"sources": dataclasses.replace(resolver.sources(job.sources), contents=contents)}


def arguments_of(table: Mapping[str, Any], sources: Sources) -> dict[str, Any]:
    if table.keys() >= {"name"} and table.keys() & {"process", "action"}:
        raise ValueError(f"the load {table['name']!r} needs the line [[loads]] above it")
    if "member" not in table:
        return _of_an_older_file(dict(table), sources)
    for key in table:
        if key not in KEYS:
            hint = (
                ": a file with [member] has its keys at the top"
                if key in ("assess", "beam")
                else check.nearest(key, KEYS)
            )
            raise ValueError(f"{key} is not a known key{hint}; known are {', '.join(KEYS)}")
    return dict(table) | {"sources": sources}


def _of_an_older_file(table: dict[str, Any], sources: Sources) -> dict[str, Any]:
    """One that describes a scenario, or a `Beam` under its loads."""
    asked = dict(check.mapping("assess", table.pop("assess", {}), "options to values"))
    for key in asked:
        check.choice("each key of assess", key, OF_ASSESS)
    for key in (*OF_ASSESS, *TEXTS):
        if key in table and asked.setdefault(key, table[key]) != table.pop(key):
            raise ValueError(f"{key} must be given once, and stands both at the top and in assess")
    resolver, beam = Resolver.continuing(sources), table.pop("beam", None)
    own = resolver.scenario_table(table, is_designed=beam is None and not table.get("built"))
    for load in own["loads"] if isinstance(own.get("loads"), list) else ():
        if isinstance(load, dict):
            _refuse_misplaced(load, f"the load {load.get('name')!r}", _OF_THE_WHOLE)
    if "code" in own or "service_class" in own:
        raise ValueError("the table [member] is missing, which a job with a code or a service class needs")
    asked |= {"member": encoding.decode_scenario(own)} if beam is None else _of_a_beam(beam, own, resolver)
    return asked | {"sources": resolver.sources(sources)}


def _of_a_beam(beam: Any, own: dict[str, Any], resolver: Resolver) -> dict[str, Any]:
    if misplaced := sorted(own.keys() & {"strength", "stress_unit"}):
        raise ValueError(
            f"{misplaced[0]} belongs in the table beam, and a beam takes no preset scenario, got it outside"
        )
    sizes = dict(check.mapping("beam", beam, "its sizes to values"))
    options = {key: sizes.pop(key) for key in OF_THE_CHECK if key in sizes}
    found = {"service_class": sizes.pop("service_class", 1)}
    if type(sizes.get("strength")) in (int, float):
        resolver.doubts.append(
            f"beam.strength = {sizes['strength']} has no scatter, which makes β too high. Give a class, such as "
            '"C24", or a distribution'
        )
    if isinstance(sizes.get("strength"), dict):
        sizes["strength"] = encoding.decode_part(
            "strength", resolver.part("strength", sizes["strength"], "beam.strength")
        )
    found["member"] = call("beam", Beam, **sizes)
    # A beam is as built, whatever the file says.
    own.pop("built", None)
    known = ("loads", "system", *SHARED, *OF_THE_SCENARIO)
    for key, value in own.items():
        if key not in known:
            raise ValueError(
                f"{key} is not a known key beside a beam{check.nearest(key, known)}; known are {', '.join(known)}"
            )
        place = options if key in (*OF_THE_SCENARIO, "system") else found
        place[key] = value if key == "system" else encoding.decode_part(key, value)
    return found | {"options": options or None}
