"""The common ground of results: frozen dataclasses that compare, print briefly and convert."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import numpy as np

from . import checks as check
from .notebook import html_table
from .printing import printable
from .public import published

T = TypeVar("T")

SHOWN_ROWS = 60
SAMPLING_ERROR = "Each ± is the sampling error alone. The data and the models leave far more doubt."


def same(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return bool(np.array_equal(first, second))
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(same(first[key], second[key]) for key in first)
    return bool(first == second)


def plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    return [plain(each) for each in value] if isinstance(value, tuple | list) else value


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return "" if value is None else str(value)


def with_error(value: float, error: float) -> str:
    """An error too small to show is rounded up, never to zero."""
    return f"{value:.4f} ± {max(error, 1e-4):.4f}"


class Result:
    __dataclass_fields__: ClassVar[dict[str, Any]]

    #: What a reader took from its table, and what it left out. It prints, but plays no part in comparisons.
    _notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _with_notes(self, notes: Iterable[str]) -> Self:
        object.__setattr__(self, "_notes", tuple(notes))
        return self

    def _noted(self) -> str:
        return "".join(f"\n  {note}" for note in self._notes)

    def _text(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return printable(self._text())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Result) and type(self) is type(other) and same(self._fields(), other._fields())
        )

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return {name: plain(value) for name, value in self._fields().items() if name != "scenario"}

    def _columns(self) -> Mapping[str, Any]:
        figures = self.to_dict()
        return (
            figures
            if any(isinstance(value, list) for value in figures.values())
            else {k: [v] for k, v in figures.items()}
        )

    def _repr_html_(self) -> str:
        columns, caption = self._columns(), self._caption()
        count = len(next(iter(columns.values()), ()))
        rows = [
            [cell_text(plain(values[k])) for values in columns.values()]
            for k in range(min(count, SHOWN_ROWS))
        ]
        if count == 1 and len(columns) > 8:
            return html_table(caption, ("Field", "Value"), zip(columns, rows[0], strict=True))
        return html_table(
            caption, list(columns), rows + [[f"... {count:,} rows in all"]] * (count > SHOWN_ROWS)
        )

    def _caption(self) -> str:
        """The printed text, less any lines of a table."""
        return "\n".join(
            line for line in self._text().splitlines() if line.startswith("  ") or "  " not in line
        )

    def to_frame(self) -> Any:
        """Its figures as a pandas DataFrame."""
        return check.extra("pandas", "tables").DataFrame(dict(self._columns()))


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
def result(kind: type[T]) -> type[T]:
    return published(dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)(kind))
