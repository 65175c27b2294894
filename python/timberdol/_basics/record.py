"""The common ground of descriptions: frozen dataclasses that print, pickle and save as what was given."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, TypeVar, dataclass_transform

from .notebook import html_table
from .printing import printable
from .public import published

T = TypeVar("T")

_WIDTH = 100
_LONGEST_LIST = 32


class Derived(float):
    """A field that was worked out from the others."""

    __slots__ = ()


class FrozenMap(Mapping[str, Any]):
    """A mapping that can be a field of a frozen dataclass."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def frozen(value: Any) -> Any:
    """Nested tables and lists, as a field of a frozen dataclass can hold them."""
    if isinstance(value, Mapping):
        return FrozenMap({name: frozen(each) for name, each in value.items()})
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def thawed(value: Any) -> Any:
    """The same with plain dictionaries, whose pickles name no private class."""
    if isinstance(value, FrozenMap):
        return {name: thawed(each) for name, each in value.items()}
    return (
        tuple(map(thawed, value)) if type(value) is tuple and value and type(value[0]) is FrozenMap else value
    )


def _inline(value: object) -> str:
    if isinstance(value, Record):
        return f"{type(value).__name__}({', '.join(f'{k}={_inline(v)}' for k, v in value._given().items())})"
    if isinstance(value, tuple) and len(value) > _LONGEST_LIST:
        return f"<{len(value)} values>"
    if isinstance(value, tuple):
        return f"({', '.join(map(_inline, value))}{',' * (len(value) == 1)})"
    return repr(value)


def _wrapped(value: object, indent: int = 0, label: str = "") -> str:
    """On one line if that fits, and otherwise with a line for each part."""
    line = " " * indent + label + _inline(value)
    if len(line) < _WIDTH:
        return line
    if isinstance(value, Record):
        brackets, parts = (f"{type(value).__name__}(", ")"), [(f"{k}=", v) for k, v in value._given().items()]
    elif isinstance(value, Mapping):
        brackets, parts = ("{", "}"), [(f"{k!r}: ", v) for k, v in value.items()]
    elif isinstance(value, tuple) and len(value) <= _LONGEST_LIST:
        brackets, parts = ("(", ")"), [("", each) for each in value]
    else:
        return line
    inner = "".join(f"{_wrapped(each, indent + 4, name)},\n" for name, each in parts)
    return f"{' ' * indent}{label}{brackets[0]}\n{inner}{' ' * indent}{brackets[1]}"


class Record:
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _given(self) -> dict[str, Any]:
        """The arguments that build it again."""
        values = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {
            field.name: value
            for field, value in values
            if not isinstance(value, Derived)
            and (field.default is dataclasses.MISSING or value != field.default)
        }

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in dataclasses.fields(self) if field.compare)

    # Written once here, since generating them for each class slows the import.
    def __eq__(self, other: object) -> bool:
        return self._values() == other._values() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        return printable(_wrapped(self))

    def _repr_html_(self) -> str:
        rows = []
        for name, value in self._given().items():
            listed = isinstance(value, tuple) and value and isinstance(value[0], Record)
            rows += [(name, _wrapped(each)) for each in (value if listed else [value])]
        return html_table(type(self).__name__, ("Field", "Value"), rows)

    def __reduce__(self) -> tuple[Any, ...]:
        given = {name: thawed(each) for name, each in self._given().items()}
        return functools.partial(type(self), **given), ()


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(dataclasses.field,))
def record(kind: type[T]) -> type[T]:
    return published(dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)(kind))
