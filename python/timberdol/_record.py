"""The common ground of descriptions: frozen dataclasses that print, pickle and save as what was given."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, TypeVar, dataclass_transform

from ._printing import printable

T = TypeVar("T")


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


def _rebuild(kind: type[T], given: dict[str, Any]) -> T:
    return kind(**given)


def _show(value: object) -> str:
    if isinstance(value, tuple) and len(value) > 32:
        return f"<{len(value)} values>"
    if isinstance(value, tuple) and len(value) > 1:
        return f"({', '.join(map(_show, value))})"
    return repr(value)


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
        return tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    # Written once here, since generating them for each class slows the import.
    def __eq__(self, other: object) -> bool:
        return self._values() == other._values() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={_show(value)}" for name, value in self._given().items())
        return printable(f"{type(self).__name__}({shown})")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._given())


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(dataclasses.field,))
def record(kind: type[T]) -> type[T]:
    return dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)(kind)
