"""A frame program's forces, as a plain table of member, position, load case, N, V and M."""

import re
import unicodedata
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import measures

from ._tables import Sheet, open_sheet

_LABELS = {
    "member": ("member", "member no", "element", "bar", "beam", "frame"),
    "position": ("position", "x", "location", "station"),
    "load case": ("load case", "case", "lc", "loading", "output case"),
}
_FORCES: dict[str, tuple[tuple[str, ...], measures.Kind]] = {
    "compression": (("N", "axial", "axial force", "P"), "force"),
    "shear": (("V", "shear", "shear force"), "force"),
    "moment": (("M", "moment", "bending moment"), "moment"),
    "moment_weak": (("M weak", "moment weak"), "moment"),
}
_OPTIONAL = ("position", "moment_weak")


def _column(sheet: Sheet, what: str, names: tuple[str, ...]) -> int | None:
    found = sheet.lookup(*names)
    if found is None and what not in _OPTIONAL:
        raise ValueError(
            f"{sheet.name} needs a column named {names[0]!r}; its columns are {check.brief(sheet.header)}"
        )
    return found


def _unit(sheet: Sheet, column: int, kind: measures.Kind, stated: str | None) -> str:
    """The one in the column's name, or else the stated one."""
    named, option = re.search(r"[(\[](.+)[)\]]", sheet.title(column)), f"{kind}_unit"
    if named is None and stated is None:
        raise ValueError(
            f"{sheet.name} does not say the unit of {sheet.title(column)!r}: give forces.{option}"
        )
    found = [
        measures.unit(f"{sheet.title(column)!r} or forces.{option}", each, kind)
        for each in (named and named[1], stated)
        if each
    ]
    if not np.isclose(found[0].size, found[-1].size):
        raise ValueError(f"forces.{option} must be the unit of {sheet.title(column)!r}, got {stated!r}")
    return found[0].unit


def read_forces(
    source: Any,
    *,
    positive: str | None = None,
    force_unit: str | None = None,
    moment_unit: str | None = None,
    **options: Any,
) -> dict[str, dict[str, dict[str, list[str]]]]:
    """For each member and each load case: the forces at each position, with their units."""
    check.choice("forces.positive, the meaning of a positive N,", positive, ("compression", "tension"))
    sheet = open_sheet(source, options, has_dates=False)
    places = {
        what: _column(sheet, what, names)
        for what, names in (_LABELS | {k: v[0] for k, v in _FORCES.items()}).items()
    }
    found = {what: index for what, index in places.items() if index is not None}
    if unread := set(sheet.used()) - set(found.values()):
        sheet.warn(
            f"the columns {check.brief([sheet.title(k) for k in sorted(unread)])} hold numbers, and are not used"
        )
    columns = dict(zip(found, sheet.columns(found.values()), strict=True))
    labels = {
        what: [unicodedata.normalize("NFC", text) for text in columns[what].texts().tolist()]
        for what in _LABELS
        if what in columns
    }
    forces = {}
    for what, (_, kind) in _FORCES.items():
        if what in columns:
            unit = _unit(sheet, found[what], kind, force_unit if kind == "force" else moment_unit)
            sign = -1 if what == "compression" and positive == "tension" else 1
            forces[what] = [
                f"{sign * value + 0.0!r} {unit}" for value in columns[what].complete_numbers().tolist()
            ]
    rows: dict[str, dict[str, list[int]]] = {}
    for row, (member, case) in enumerate(zip(labels["member"], labels["load case"], strict=True)):
        if not (member and case):
            raise columns["load case" if member else "member"].error(row, "but every row needs one")
        rows.setdefault(member, {}).setdefault(case, []).append(row)
    if "position" in columns:
        _sort_by_position(sheet.name, rows, columns["position"].complete_numbers().tolist())
    elif any(len(own) > 1 for cases in rows.values() for own in cases.values()):
        raise ValueError(
            f"{sheet.name} has several rows for one member and load case, so it needs a column named 'position'"
        )
    return {
        member: {
            case: {what: [values[row] for row in own] for what, values in forces.items()}
            for case, own in cases.items()
        }
        for member, cases in rows.items()
    }


def _sort_by_position(name: str, rows: dict[str, dict[str, list[int]]], positions: list[float]) -> None:
    """The forces of several load cases add up only at the same position."""
    for member, cases in rows.items():
        for own in cases.values():
            own.sort(key=positions.__getitem__)
        first, *others = cases
        wanted = [positions[row] for row in cases[first]]
        for case in others:
            given = [positions[row] for row in cases[case]]
            if len(given) != len(wanted) or not np.allclose(given, wanted, rtol=1e-3):
                raise ValueError(
                    f"{name}: the member {member!r} must have the same positions in every load case, got "
                    f"{check.brief(wanted)} in {first!r} and {check.brief(given)} in {case!r}"
                )
