"""Columns that say what became of each specimen. A cell or a title counts only if the whole of it is listed here."""

import dataclasses
import re
import unicodedata
from typing import Any

import numpy as np

from timberdol._basics import checks as check

from ._fates import Fates
from ._tables import Column, Sheet
from ._tables.table import words

_SURVIVAL = (
    "survived|survivor|survivors|survive|survival|surviving|censored|cens|censor|right censored|run out|runout|"
    "runouts|intact|unbroken|alive|suspended|suspension|withdrawn|not failed|no failure|no fail|did not fail|"
    "not broken|durchläufer|überlebt|kein bruch|nicht gebrochen"
)
_FAILURE = (
    "failed|fail|failure|event|broken|broke|rupture|ruptured|fracture|fractured|dead|not censored|uncensored|"
    "bruch|gebrochen"
)
#: Whether each speaks of survival.
_MEANINGS = dict.fromkeys(_SURVIVAL.split("|"), True) | dict.fromkeys(_FAILURE.split("|"), False)
_NEUTRAL_TITLES = ("status", "state", "outcome", "result", "fate")
#: Failed; survived, censored, run-out.
_INITIALS = {"f": False, "s": True, "c": True, "r": True}
_YES, _NO = ("1", "true", "yes", "y", "x", "ja"), ("0", "false", "no", "n", "nein")
#: What may stand in brackets after a title without changing its meaning.
_PLAIN_REMARKS = ("", "x", "y n", "yes no", "0 1", "1 0", "true false", "ja nein")
_LEGEND = r"\b([01]) *[=:] *([^\d,;)\]]+)"
#: A column with more different cells than this is no code for what became of a specimen.
_MOST_CODES = 3
_REMEDY = "give survived_if with the cells that mark a survivor"


@dataclasses.dataclass(frozen=True)
class Status:
    """A column that says what became of each specimen."""

    index: int
    #: Whether 1 marks a survivor. None if the name does not say.
    yes_survives: bool | None
    named_by_user: bool
    #: The user's list of the cells that mark a survivor.
    survived_if: tuple[str, ...] = ()


def _plain(cell: object) -> str:
    """In lower case, with one space between words. Signs stay, so that B+ is not B-."""
    text = re.sub(r"(?<=\d)[.,]0*$", "", unicodedata.normalize("NFKC", str(cell)).strip().casefold())
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", text).removesuffix(".")


def means_survival(cell: object) -> bool:
    return _MEANINGS.get(_plain(cell), False)


def _texts(sheet: Sheet, index: int) -> set[str]:
    return set(map(_plain, sheet.columns([index])[0].texts()))


def _bare(title: str) -> str:
    return re.sub(r"^(specimen|is|has) ", "", words(re.split(r"[(\[]", title)[0]))


def _yes_survives(title: str) -> bool | None:
    """By a column's title. A legend in it, such as "(0 = censored)", comes first."""
    legend = re.findall(_LEGEND, title)
    if not legend:
        remark = words("".join(re.split(r"[(\[]", title)[1:]))
        return _MEANINGS.get(_bare(title)) if remark in _PLAIN_REMARKS else None
    known = {_MEANINGS[words(text)] is (code == "1") for code, text in legend if words(text) in _MEANINGS}
    return known.pop() if len(known) == 1 else None


def _says_what_became(sheet: Sheet, index: int) -> bool:
    """Whether a column is about survival: by its title and its codes, or by its words alone."""
    texts, title = _texts(sheet, index) - {""}, sheet.title(index)
    named = _bare(title) in (*_MEANINGS, *_NEUTRAL_TITLES) or re.search(_LEGEND, title)
    coded = texts & {*_YES, *_NO, *_INITIALS} and len(texts) <= _MOST_CODES + 1
    return bool((named and coded) or texts & _MEANINGS.keys())


def _by_the_users_cells(sheet: Sheet, survived: Any, survived_if: Any, free: list[int]) -> Status:
    cells = tuple(map(_plain, survived_if if isinstance(survived_if, list | tuple | set) else [survived_if]))
    index = sheet.find(
        "survived", survived, lambda: [i for i in free if _texts(sheet, i) & set(cells)] or free
    )
    held = _texts(sheet, index)
    if not cells or not held.issuperset(cells):
        raise ValueError(
            f"{sheet.name}: survived_if must be cells of {sheet.title(index)}, which holds "
            f"{check.brief(sorted(held))}, got {survived_if!r}"
        )
    return Status(index, None, named_by_user=True, survived_if=cells)


def status_columns(
    sheet: Sheet, survived: Any, failed: Any, survived_if: Any, taken: list[int]
) -> list[Status]:
    """The columns that tell survivors from failures. `taken` are those that hold something else."""
    free = [index for index in range(len(sheet.header) or sheet.width) if index not in taken]
    if survived is not None and failed is not None:
        raise ValueError(f"give survived or failed, not both, got {survived!r} and {failed!r}")
    if survived_if is not None:
        if survived is False or failed is not None:
            raise ValueError(f"survived_if goes with a column given as survived, got {survived_if!r}")
        return [_by_the_users_cells(sheet, survived, survived_if, free)]
    if survived is False:
        return []
    for option, other, given in ("survived", "failed", survived), ("failed", "survived", failed):
        if given is not None:
            index, yes_survives = sheet.find(option, given), option == "survived"
            if _yes_survives(sheet.title(index)) is (not yes_survives) and _texts(sheet, index) & {
                *_YES,
                *_NO,
            }:
                raise ValueError(
                    f"{sheet.name}: the column {sheet.title(index)!r} marks the specimens that {other}: "
                    f"give {other}={given!r}, got {option}={given!r}"
                )
            return [Status(index, yes_survives, named_by_user=True)]
    indices = [index for index in free if _says_what_became(sheet, index)]
    return [Status(index, _yes_survives(sheet.title(index)), named_by_user=False) for index in indices]


def _polarity(column: Column, status: Status, yes: Any, fates: Fates) -> bool:
    shown, stated = fates.shown_by_times(yes), status.yes_survives
    # Survivors that all ended before the first failure are the failures.
    if stated is not None and fates.ended_first(yes == stated):
        shown = not stated
    if (stated is None and shown is None) or {stated, shown} == {True, False}:
        marked = "survivors" if shown else "failures"
        doubt = "may mark survivors or failures" if shown is None else f"by its times marks {marked}"
        raise ValueError(f"{column.source}: 1 in the column {column.name!r} {doubt}: {_REMEDY}, 1 or 0")
    return bool(shown if stated is None else stated)


def _survivors(column: Column, status: Status, fates: Fates) -> tuple[Any, str]:
    """Which specimens the column marks as survivors, and the rule in words."""
    texts = [_plain(text) for text in column.texts()]
    held = set(texts)
    if status.survived_if:
        failures = check.brief(sorted(held - set(status.survived_if)))
        return np.isin(texts, status.survived_if), f", where {failures} are failures"
    meanings, rule = dict(_MEANINGS), ""
    if held <= _INITIALS.keys() and (
        "f" in held or (held == {"s"} and _bare(column.name) in _NEUTRAL_TITLES)
    ):
        meanings = _INITIALS
    elif held & {*_YES, *_NO}:
        yes_survives = _polarity(column, status, np.isin(texts, _YES), fates)
        meanings |= dict.fromkeys(_YES, yes_survives) | dict.fromkeys(_NO, not yes_survives)
        rule = f", where {int(yes_survives)} marks one"
        # Where only yes is ever written, as with a cross, an empty cell is no.
        if held <= {"", *_YES}:
            meanings[""] = not yes_survives
    elif all(meanings.get(text) for text in held - {""}):
        meanings[""] = False
    unknown = [text not in meanings for text in texts]
    if any(unknown):
        raise column.error(unknown.index(True), f"which is not known to mean survived or failed: {_REMEDY}")
    return np.array([meanings[text] for text in texts]), rule


def read_marks(marked: list[tuple[Column, Status]], fates: Fates) -> None:
    failures = []
    for column, status in marked:
        alive, rule = _survivors(column, status, fates)
        fates.mark(alive, f"the column {column.name}{rule}", is_complete=status.named_by_user)
        # A 0 under "withdrawn" does not say that the specimen failed.
        is_outright = np.isin([_plain(text) for text in column.texts()], (*_YES, *_MEANINGS))
        failures.append((~alive & is_outright, column))
    for failed, column in failures:
        fates.check_against(failed, column)


def question_other_codes(sheet: Sheet, unread: list[int], rows: Any, fates: Fates) -> None:
    """With no status known, a column of a few codes may be one, under words that are not listed."""
    for column in sheet.columns(unread) if unread else []:
        texts = np.array([_plain(text) for text in column.texts()])[rows]
        codes = set(texts.tolist())
        is_few = 1 < len(codes) <= _MOST_CODES and len(codes) < len(texts)
        if not is_few or any(np.array_equal(texts == code, fates.survived) for code in codes):
            continue
        remedy = f"may mark the survivors: if so, give it as survived, and {_REMEDY}"
        if not fates.survived.any() and fates.ended_first(texts != texts[np.argmax(fates.times)]):
            raise ValueError(
                f"{sheet.name}: the column {column.name!r} {remedy}. If not, give survived=False"
            )
        sheet.warn(f"the column {column.name!r} is not used, and {remedy}")
