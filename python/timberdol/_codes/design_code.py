"""A design code as data: its values, each with its clause and its source."""

import dataclasses
import functools
import importlib.resources
import tomllib
from collections.abc import Mapping
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics.public import published
from timberdol._basics.record import frozen, thawed
from timberdol._basics.table import Table

BUILT_IN = ("en1995", "nds")
#: Tables to which a user may add rows.
_OPEN_TABLES = ("k_mod", "k_def", "creep_factors")
#: A factor that is so many times larger or smaller than the code's own is a slip.
_FACTORS, _FARTHEST = ("gamma_", "k_", "c_", "phi", "xi"), 3.5
_ALIASES = {"earlier": "7-16", "2016": "7-16", "2022": "7-22", "6.10ab": "6.10a/b"}
#: The entries that may hold zeros. Any other number must be positive.
_MAY_BE_ZERO = (
    "psi",
    "cracked_shear_strength",
    "gamma_g_favourable",
    "climates",
    "creep_factors",
    "effective_length",
    "k_def",
    "model_cov",
    "snow_shape",
    "combinations",
)


@dataclasses.dataclass(frozen=True)
class Entry:
    value: Any
    clause: str = ""
    source: str = ""
    options: tuple[Any, ...] = ()


@functools.cache
def _file(name: str) -> dict[str, Any]:
    return tomllib.loads(importlib.resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))


def _merged(old: Any, new: Any) -> Any:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return {**old, **{name: _merged(old.get(name), each) for name, each in new.items()}}
    return new


@functools.cache
def _built_in(name: str, selected: tuple[tuple[str, Any], ...] = ()) -> dict[str, Entry]:
    """The entries of a code, with those of each variant that the `selected` options call for."""
    own = _file(f"{name}/code.toml")
    files = [*map(_file, own["includes"]), own]
    sources = {key: text for each in files for key, text in each.get("sources", {}).items()}

    def entry(table: dict[str, Any], value: Any) -> Entry:
        return Entry(
            frozen(value),
            table.get("clause", ""),
            sources.get(table.get("source", ""), ""),
            tuple(table.get("options", ())),
        )

    entries = {key: entry(table, table["value"]) for each in files for key, table in each["entries"].items()}
    chosen = {key: each.value for key, each in entries.items()} | dict(selected)
    for variant in own["variants"]:
        if all(chosen[key] == value for key, value in variant["when"].items()):
            entries |= {
                k: entry(v, _merged(entries[k].value, v["value"])) for k, v in variant["entries"].items()
            }
    return entries


def _option(name: str, given: Any, options: tuple[Any, ...]) -> Any:
    spelled = {str(each).lower(): each for each in options}
    word = _ALIASES.get(str(given).lower(), str(given).lower())
    return spelled[check.choice(f"code.{name}", word if word in spelled else str(given), spelled)]


def _checked(place: str, old: Any, new: Any, name: str) -> Any:
    """`new` must have the form of `old`. One number stands for every number of a table."""
    if isinstance(old, Mapping):
        if not isinstance(new, Mapping):
            if any(isinstance(each, Mapping | tuple) for each in old.values()):
                raise ValueError(
                    f"{place} must be a table with some of {', '.join(old)}, got {check.brief(new)}"
                )
            new = dict.fromkeys(old, new)
        found = {}
        for key, each in new.items():
            if str(key) in old or not (place == f"code.{name}" and name in _OPEN_TABLES):
                like = old[check.choice(f"each key of {place}", str(key), old)]
            elif isinstance(like := next(iter(old.values())), Mapping) and set(each) != set(like):
                raise ValueError(f"{place}.{key} must have all of {', '.join(like)}, got {check.brief(each)}")
            found[str(key)] = _checked(f"{place}.{key}", like, each, name)
        return found
    if isinstance(old, tuple):
        if not isinstance(new, list | tuple) or (name != "combinations" and len(new) != len(old)):
            raise ValueError(f"{place} must be a list like {check.brief(list(old))}, got {check.brief(new)}")
        return new if name == "combinations" else [_checked(place, old[0], each, name) for each in new]
    if isinstance(old, str):
        return check.instance(place, new, str, "a text")
    number = (check.non_negative if name in _MAY_BE_ZERO else check.positive)(place, new)
    if (
        name.startswith(_FACTORS)
        and name not in _MAY_BE_ZERO
        and not old / _FARTHEST <= number <= old * _FARTHEST
    ):
        raise ValueError(f"{place} must be a factor like the code's own {old:g}, got {number:g}")
    return number


@published
class DesignCode:
    """A design code: the factors of its checks, its combinations, its materials, and the random models behind β.

    Parameters
    ----------
    name : str, default "en1995"
        "en1995" is EN 1990 with EN 1995-1-1, and "nds" is the NDS with ASCE 7. Any other name is a code of your own,
        which needs ``based_on`` to say whose formulas it has.
    **choices
        Any entry of `table`, such as ``snow_duration="short"``, ``edition=2025``, ``method="lrfd"`` or
        ``gamma_m={"glulam": 1.3}``. Part of a table is enough. ``source`` says where your values are from.

    Examples
    --------
    >>> code = td.DesignCode("en1995", snow_duration="short", gamma_m=1.25)
    >>> code["gamma_m"]["solid"], code["k_mod"]["2"]["short"]
    (1.25, 0.9)
    """

    def __init__(self, name: str = "en1995", **choices: Any) -> None:
        self._name = check.instance("code", name, str, 'a name, such as "en1995"')
        self._choices: Mapping[str, Any] = frozen(choices)
        if "based_on" in choices:
            base = check.choice("code.based_on", choices.pop("based_on"), BUILT_IN)
            choices.setdefault("title", f"{name}, with the formulas of {_built_in(base)['title'].value}")
        else:
            base = check.choice("code (or give based_on, for a code of your own)", name.lower(), BUILT_IN)
        source = check.instance("code.source", choices.pop("source", "given in the job"), str, "a text")
        usual = _built_in(base)
        for key in choices:
            check.choice("each key of code", key, (each for each in usual if each != "rules"))
        options = {k: _option(k, v, usual[k].options) for k, v in choices.items() if usual[k].options}
        self._entries = dict(_built_in(base, tuple(sorted(options.items()))))
        for key, given in choices.items():
            old = self._entries[key]
            if key in options:
                self._entries[key] = dataclasses.replace(old, value=options[key], source=source)
            else:
                new = (
                    check.mapping(f"code.{key}", given, "grades to values")
                    if key.endswith("_grades")
                    else _checked(f"code.{key}", old.value, given, key)
                )
                self._entries[key] = Entry(frozen(_merged(old.value, new)), old.clause, source)

    @property
    def name(self) -> str:
        """The name that it was given."""
        return self._name

    def __getitem__(self, key: str) -> Any:
        return self._entry(key).value

    def _entry(self, key: str) -> Entry:
        return self._entries.get(key) or self._entries[check.choice("key", key, self._entries)]

    def _grades(self) -> dict[str, tuple[Mapping[str, Any], Entry]]:
        """Each grade's values, and the entry in which they stand."""
        tables = (entry for key, entry in self._entries.items() if key.endswith("_grades"))
        return {name: (values, entry) for entry in tables for name, values in entry.value.items()}

    def table(self) -> Table:
        """List every value of the code.

        Returns
        -------
        Table
            The columns are ``key``, ``value``, ``options``, ``clause`` and ``source``.
        """
        return Table._of(
            {
                "key": key,
                "value": check.brief(thawed(each.value)),
                "options": ", ".join(map(str, each.options)),
            }
            | {"clause": each.clause, "source": each.source}
            for key, each in self._entries.items()
        )

    def _table(self) -> str | dict[str, Any]:
        """As a file states it."""
        return {"name": self._name, **thawed(self._choices)} if self._choices else self._name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DesignCode) and (self._name, self._choices) == (other._name, other._choices)

    def __hash__(self) -> int:
        return hash((self._name, self._choices))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(DesignCode, self._name, **thawed(self._choices)), ()

    def __repr__(self) -> str:
        return (
            f"DesignCode({', '.join([repr(self._name), *(f'{k}={v!r}' for k, v in self._choices.items())])})"
        )
