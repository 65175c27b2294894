"""Tables in memory: pandas, polars and Arrow through narwhals, mappings of columns, and arrays."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberdol._basics import checks as check

from . import cells as cell_types
from .cells import Cell
from .column import objects
from .rows import Rows
from .table import HEAD, Sheet

_MAX_CELLS = 50_000_000


def _typed(values: Any) -> NDArray[Any]:
    """Numbers, times and durations stay arrays of their type. Anything else becomes an array of cells."""
    check.refuse_units("each column of the table", values)
    if not isinstance(values, np.ndarray | list | tuple | range):
        import narwhals.stable.v2 as nw

        series = nw.from_native(values, series_only=True, pass_through=True)
        if isinstance(series, nw.Series):
            dtype = series.dtype
            if dtype.is_numeric():
                values = series.cast(nw.Float64).to_numpy()
            else:
                # A time with a zone stays an object, which knows both its own clock and UTC.
                plain = dtype.is_temporal() and not getattr(dtype, "time_zone", None)
                values = series.to_numpy() if plain else series.to_list()
    if np.ma.isMA(values):
        values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    if isinstance(values, np.ndarray) and values.dtype.kind in "iufMm":
        return values.astype(float) if values.dtype.kind in "iuf" else values
    return objects([cell_types.cell_of(value) for value in values])


def _of_pandas(source: Any) -> list[tuple[Any, Any]]:
    frame = (
        source.to_frame(name="value" if source.name is None else source.name) if source.ndim == 1 else source
    )
    # An index of plain row numbers is no column.
    if frame.index.dtype.kind not in "iu" or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    return [(name, column.rename("column")) for name, column in frame.items()]


def _of_xarray(source: Any) -> list[tuple[Any, Any]]:
    if not hasattr(source, "data_vars"):
        source = source.to_dataset(name="value" if source.name is None else source.name)
    check.refuse_units_within("each column of the table", [each.data for each in source.data_vars.values()])
    titles = {
        name: f"{name} ({x.attrs['units']})" for name, x in source.data_vars.items() if "units" in x.attrs
    }
    frame = source.to_dataframe().rename(columns=titles)
    # A dimension with no coordinate only numbers the rows.
    return _of_pandas(frame if set(source.dims) & set(source.coords) else frame.reset_index(drop=True))


def _named_columns(source: Any) -> list[tuple[Any, Any]] | None:
    check.refuse_units("the table", source)
    if hasattr(type(source), "dims") and hasattr(source, "to_dataframe"):
        return _of_xarray(source)
    if hasattr(source, "reset_index") and hasattr(source, "ndim"):
        return _of_pandas(source)
    if isinstance(source, Mapping):
        check.refuse_units_within("each column of the table", list(source.values()))
        return list(source.items()) if all(np.ndim(column) == 1 for column in source.values()) else None
    if isinstance(source, np.ndarray):
        if source.dtype.names:
            return [(name, source[name]) for name in source.dtype.names]
        numeric = source.dtype.kind in "iufm" and source.ndim in (1, 2)
        return list(enumerate(source.reshape(len(source), -1).T)) if numeric and source.size else None
    if isinstance(source, list | tuple):
        return None
    import narwhals.stable.v2 as nw

    found = nw.from_native(source, allow_series=True, pass_through=True)
    if isinstance(found, nw.Series):
        return [(found.name or "value", source)]
    found = found.collect() if isinstance(found, nw.LazyFrame) else found
    return (
        [(each.name, each.to_native()) for each in found.iter_columns()]
        if isinstance(found, nw.DataFrame)
        else None
    )


def typed_columns(source: Any) -> list[tuple[Any, Any]] | None:
    """The names and the columns of a table that has its own, and None for rows that may hold a header."""
    columns = _named_columns(source)
    if columns is not None:
        if all(isinstance(name, str) and cell_types.is_value(name) for name, _ in columns):
            # The first row of a file with no header has been taken for the names.
            columns = [(k, [name, *_typed(values)]) for k, (name, values) in enumerate(columns)]
        lengths = {len(values) for _, values in columns}
        if len(lengths) > 1:
            raise ValueError(f"the columns must have one length, got {sorted(lengths)}")
        check.whole("the number of cells in the table", max(lengths, default=0) * len(columns), 1, _MAX_CELLS)
    return columns


def _is_null(value: Any) -> bool:
    return not isinstance(value, str) and cell_types.is_missing(cell_types.cell_of(value))


def rows_of_array(source: Any) -> Rows:
    if isinstance(source, list | tuple):
        check.refuse_units_within("each value of the table", source)
    values = np.asarray(source, dtype=object)
    if values.ndim not in (1, 2):
        raise TypeError(f"source must be a path, a table or an array, got {check.brief(source)}")
    check.whole("the number of cells in the table", values.size, 1, _MAX_CELLS)
    table = values.reshape(len(values), -1).tolist()
    # A missing value is written out, or a row of nothing else would pass for a blank line.
    rows = [
        (k, [cell_types.cell_of("nan" if _is_null(each) else each) for each in row])
        for k, row in enumerate(table, 1)
    ]
    return lambda _: iter(rows)


class FrameSheet(Sheet):
    _counted = "row"

    def __init__(self, columns: list[tuple[Any, Any]], options: dict[str, Any]) -> None:
        super().__init__("the table", options)
        names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name, _ in columns]
        self.header = (
            [str(name).strip() for name in names] if any(isinstance(name, str) for name in names) else []
        )
        self.width, self._rows = len(columns), min(len(columns[0][1]), options.get("last_line", _MAX_CELLS))
        self._column = functools.cache(lambda index: _typed(columns[index][1])[: self._rows])
        tops = [
            _typed(values.iloc[:HEAD] if hasattr(values, "iloc") else values[:HEAD]) for _, values in columns
        ]
        self.body = [[cell_types.cell_of(value) for value in row] for row in zip(*tops, strict=True)]

    def _read(
        self, indices: list[int], containing: tuple[str, str] | None
    ) -> tuple[list[Any], NDArray[np.intp]]:
        values = [self._column(i) if i < self.width else np.full(self._rows, np.nan) for i in indices]
        return values, np.arange(1, self._rows + 1)

    def _first_cells(self) -> dict[int, Cell]:
        found = {}
        for index in range(self.width):
            values = self._column(index)
            present = (
                dict.fromkeys(values.tolist()) if values.dtype == object else values[values == values][:1]
            )
            cells = [cell for cell in map(cell_types.cell_of, present) if not cell_types.is_missing(cell)]
            if cells:
                found[index] = next(filter(cell_types.is_value, cells), cells[0])
        return found
