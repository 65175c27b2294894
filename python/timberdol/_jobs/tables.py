"""A job as the tables of its file, and changes to those by key."""

import copy
import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from timberdol._basics import checks as check
from timberdol._basics.sources import Sources
from timberdol._codes.material import Material
from timberdol._files import encoding
from timberdol._members.beam import Beam
from timberdol._members.member import Member
from timberdol._model.load import Load

from .one_stress import OF_THE_CHECK
from .parts import KEYS, OF_ASSESS, TEXTS
from .whole import preset_damage

if TYPE_CHECKING:
    from .job import Job

#: What a plain word stands for, under the keys that take a word or a table.
_WORD_IS = {"code": "name", "material": "grade", "data": "file"}
#: A key among these may be removed where it is absent.
_KNOWN = {
    *KEYS,
    *(each.name.strip("_") for kind in (Member, Load, Material) for each in dataclasses.fields(kind)),
}


def _plain(record: Any) -> dict[str, Any]:
    return {name: each for name, each in encoding.encode(record).items() if name != "kind"}


def _moved(name: Any, sources: Sources, folder: str | None) -> Any:
    """The name of a data file, as a job file in `folder` must give it."""
    if folder is None or os.path.isabs(name):
        return os.fspath(name)
    path = os.path.join(sources.folder or ".", name)
    try:
        return Path(os.path.relpath(path, folder or ".")).as_posix()
    except ValueError:
        # Another drive.
        return os.path.abspath(path)


def table_of(job: "Job", folder: str | None) -> dict[str, Any]:
    given = job._given()
    if not isinstance(job.member, Member):
        return _of_one_stress(job, given)
    member = _plain(given.pop("member"))
    material = {name: each for name, each in member["material"].items() if name != "kind"}
    given.pop("code", None)
    table: dict[str, Any] = {"code": job.code._table()} | encoding.encode(given)
    table["code"] = encoding.encode(table["code"])
    for holder in (table.get("forces", {}), *(load for load in table.get("loads", ()))):
        if isinstance(holder.get("data"), str | os.PathLike):
            holder["data"] = _moved(holder["data"], job.sources, folder)
        elif "file" in (request := holder.get("data", holder)):
            request["file"] = _moved(request["file"], job.sources, folder)
    loads = {"loads": table.pop("loads")} if "loads" in table else {}
    return (
        table
        | {"member": member | {"material": material["grade"] if material.keys() == {"grade"} else material}}
        | loads
    )


def _of_one_stress(job: "Job", given: dict[str, Any]) -> dict[str, Any]:
    table: dict[str, Any] = {name: given[name] for name in TEXTS if name in given}
    if asked := {name: given[name] for name in OF_ASSESS if name in given}:
        table["assess"] = encoding.encode(asked)
    whole: dict[str, Any] = encoding.encode(job._subject.structure(()))
    if not isinstance(job.member, Beam):
        return table | whole
    beam = _plain(job.member) | {
        k: encoding.encode(v) for k, v in (job.options or {}).items() if k in OF_THE_CHECK
    }
    beam |= {"service_class": job.service_class} if "service_class" in given else {}
    own = {name: each for name, each in whole.items() if name not in ("strength", "stress_unit", "built")}
    return table | {"beam": beam} | own | {"loads": encoding.encode(job.loads)}


def _entry(listed: list[Any], path: str, key: str) -> tuple[int, str]:
    """The place of the table that `path` starts with, and the rest of the path. A name may hold dots."""
    names = [str(each.get("name", k)) if isinstance(each, dict) else str(k) for k, each in enumerate(listed)]
    for name in sorted(names, key=len, reverse=True):
        if path == name or path.startswith(f"{name}."):
            return names.index(name), path[len(name) + 1 :]
    step = path.partition(".")[0]
    return names.index(check.choice(f"{step!r} in {key}", step, names)), ""


def _opened(holder: dict[str, Any], step: str, key: str) -> Any:
    """The table under `step`, which may have been left out or given as a word."""
    inner = holder.get(step)
    if step == "damage" and isinstance(inner, str):
        inner = encoding.encode(preset_damage(inner))
    elif step in _WORD_IS and isinstance(inner, str):
        inner = {_WORD_IS[step]: inner}
    elif step == "deflection_limit" and not isinstance(inner, dict):
        inner = {} if inner is None else {"final": inner}
    elif inner is None and (
        step in ("assess", "proof_load", "forces", "system")
        or (holder.keys() & {"based_on", "name"} and "action" not in holder and "process" not in holder)
    ):
        inner = {}
    elif not isinstance(inner, dict | list):
        check.choice(
            f"{step!r} in {key}",
            step,
            (name for name, each in holder.items() if isinstance(each, dict | list)),
        )
    holder[step] = inner
    return inner


def _set(holder: Any, path: str, value: Any, key: str) -> None:
    if isinstance(holder, list):
        index, rest = _entry(holder, path, key)
        if rest:
            _set(holder[index], rest, value, key)
        elif value is None:
            del holder[index]
        else:
            holder[index] = value
        return
    step, _, rest = path.partition(".")
    check.instance(f"what holds {step!r} in {key}", holder, dict, "a table")
    if rest:
        _set(_opened(holder, step, key), rest, value, key)
    elif value is None:
        if step not in holder and step not in _KNOWN:
            raise ValueError(f"{key} is not a known key{check.nearest(step, holder)}")
        holder.pop(step, None)
    else:
        holder[step] = value


def _make_room(table: dict[str, Any], key: str) -> None:
    """Removes what `key` takes the place of."""
    member = table.get("member", {})
    if key == "member.section":
        member.pop("width", None)
        member.pop("depth", None)
    elif key in ("member.width", "member.depth") and "section" in member:
        sides = Member(material="C24", section=member.pop("section"), length="1 m")._sides()  # type: ignore[arg-type]
        member |= {name: f"{size!r} mm" for name, size in zip(("width", "depth"), sides, strict=True)}
    elif key.startswith("loads.") and key.endswith((".data", ".climate")):
        _set(table, key.rpartition(".")[0] + (".climate" if key.endswith(".data") else ".data"), None, key)


def with_changes(table: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    table = copy.deepcopy(table)
    if changes.get("member.section") and (changes.get("member.width") or changes.get("member.depth")):
        raise ValueError(
            f"member.section takes the place of width and depth, got {changes['member.section']!r} beside them"
        )
    for key, value in changes.items():
        check.instance("each key of changes", key, str, 'a text, such as "member.depth"')
        if value is not None:
            _make_room(table, key)
        _set(
            table,
            f"assess.{key}" if "member" not in table and key.partition(".")[0] in OF_ASSESS else key,
            value,
            key,
        )
    return table
