"""Tables whose columns hold numbers or levels: into the library, and back into the user's kind of table."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _data, _frames
from ._library import Floats, Handle, warn
from ._structs import to_c_strings

Levels = dict[str, Any]  # The user's value for each level, by its text.


class Column(NamedTuple):
    """Numbers, or indices into `levels`. NaN is a missing cell."""

    values: Floats
    levels: Levels
    ordered: bool = False


class Mixed(NamedTuple):
    columns: list[Column]
    names: list[str] | None

    def open(self) -> _data.Data:
        table = _data.table_of(np.column_stack([column.values for column in self.columns]), self.names)
        sizes = np.array([len(column.levels) for column in self.columns], np.int32)
        ordered = np.array([column.ordered for column in self.columns], np.int32)
        levels = to_c_strings(text for column in self.columns for text in column.levels)
        return table._replace(
            handle=Handle("mixed_table_create", table.handle, sizes.ctypes.data, ordered.ctypes.data, levels))


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell == ""
    return cell is None or type(cell).__name__ == "NAType" or (isinstance(cell, (float, np.floating)) and cell != cell)


def _number(cell: Any) -> float | None:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return None


def _warn_of_stray_text(label: Any, column: Column) -> None:
    texts = [text for text in column.levels if _number(text) is None]
    if texts and 10 * len(texts) <= len(column.levels):
        warn(f"Column {label!r} holds numbers but also {texts[0]!r}, so all are taken for levels. "
             "If that marks a missing cell, replace it with NaN.")


def _column(cells: NDArray[Any], declared: tuple[list[Any], bool] | None) -> Column:
    if declared is None and cells.dtype.kind not in "OUb":
        return Column(_data.real(cells), {})
    items = [None if _is_missing(cell) else cell for cell in cells.tolist()]
    if declared is None and not any(isinstance(item, (bool, np.bool_)) for item in items):
        try:
            return Column(_data.real(np.array(items, dtype=object)), {})
        except ValueError:
            pass  # Some text is not a number.
    values, ordered = declared or (dict.fromkeys(item for item in items if item is not None), False)
    levels = {str(value): value for value in values if not _is_missing(value)}
    indices = {value: index for index, value in enumerate(levels)}
    # Declared whole numbers become floats where a cell is missing, so they are looked up by value first.
    by_value = {value: indices[text] for text, value in levels.items()}
    codes = [np.nan if item is None else by_value[item] if item in by_value else indices[str(item)] for item in items]
    return Column(np.array(codes, np.float64), levels, ordered)


def as_table(X: Any) -> Any:
    """A frame stays one. Anything else becomes an array, of objects if it holds text."""
    if _frames.is_frame(X):
        return _frames.with_zero_gaps(X, holds_counts=False)
    if _data.is_sparse(X) or hasattr(X, "var_names") or np.asarray(X).dtype.kind not in "OU":
        return _data.dense(X)
    return np.array(X, dtype=object)


def read(table: Any, stray_text_warns: bool = False) -> Mixed:
    _data.check_shape(table.shape)
    if not _frames.is_frame(table):
        return Mixed([_column(cells, None) for cells in table.T], None)
    columns = []
    for index, label in enumerate(_frames.labels(table)):
        series = _frames.column(table, index)
        try:
            columns.append(_column(_frames.cells(series), _frames.categories(series)))
        except (TypeError, ValueError) as error:
            raise ValueError(f"Column {label!r} holds neither numbers nor text: {error}") from None
        if stray_text_warns and _frames.categories(series) is None:
            _warn_of_stray_text(label, columns[-1])
    return Mixed(columns, _frames.names(table))


def level_texts(handle: Handle) -> list[list[str]]:
    """What the indices in a result stand for, column by column."""
    texts, ends = handle.texts("levels"), np.cumsum(handle.vector("level_counts")).astype(int)
    return [texts[start:end] for start, end in zip([0, *ends], ends)]


def decode(values: Floats, texts: list[str], levels: Levels) -> list[Any]:
    if not texts:
        return list(values.tolist())
    return [None if np.isnan(value) else levels.get(texts[int(value)], texts[int(value)]) for value in values]


def array_of(columns: list[list[Any]], has_levels: bool) -> NDArray[Any]:
    return np.array(columns, dtype=object if has_levels else np.float64).T


def _spelled_alike(cells: NDArray[Any], values: list[Any]) -> list[Any]:
    """Numbers for a column that holds its own as text, such as postal codes, are text too."""
    texts = [cell for cell in cells.tolist() if not _is_missing(cell)] if cells.dtype.kind in "OU" else []
    if not isinstance(values[0], float) or not texts or not all(isinstance(text, str) for text in texts):
        return values
    spellings = {_number(text): text for text in texts}
    return [spellings.get(value, repr(value).removesuffix(".0")) for value in values]


def _filled_series(series: Any, rows: list[int], values: list[Any]) -> Any:
    if hasattr(series.dtype, "categories"):
        known = series.cat.categories
        series = series.cat.add_categories([value for value in dict.fromkeys(values) if value not in known])
    elif hasattr(series.dtype, "fill_value"):
        series = series.sparse.to_dense()
    elif isinstance(values[0], float) and series.dtype.kind in "iuf":
        if series.dtype.kind != "f" and not all(value.is_integer() for value in values):
            series = series.astype("Float64")
        values = type(series)(values).astype(series.dtype).array
    elif series.dtype.kind != "O" and not isinstance(values[0], (str, bool)) or series.isna().all():
        series = series.astype(object)
    elif not isinstance(values[0], str) and series.dtype.kind == "O":
        series = series.astype(object)
    series = series.copy()
    series.iloc[rows] = values
    return series


def _filled_cells(cells: list[Any], rows: list[int], values: list[Any]) -> tuple[list[Any], bool]:
    """Those of a Polars or Arrow column, and whether the new ones are of the kind of the old."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds == {int} and all(isinstance(value, float) and value.is_integer() for value in values):
        values = [int(value) for value in values]
    for row, value in zip(rows, values):
        cells[row] = value
    return cells, kinds == {type(value) for value in values}


def _filled_polars(series: Any, rows: list[int], values: list[Any]) -> Any:
    cells, same_kind = _filled_cells(series.to_list(), rows, values)
    declared = _frames.categories(series)
    keeps_type = same_kind and (declared is None or set(values) <= set(declared[0]))
    return type(series)(series.name, cells, series.dtype if keeps_type else None, strict=False)


def _filled_arrow(series: Any, rows: list[int], values: list[Any]) -> Any:
    arrow = sys.modules["pyarrow"]
    cells, same_kind = _filled_cells(series.to_pylist(), rows, values)
    if declared := _frames.categories(series):
        indices = {level: index for index, level in enumerate(dict.fromkeys([*declared[0], *values]))}
        return arrow.DictionaryArray.from_arrays([indices[cell] for cell in cells], list(indices), ordered=declared[1])
    return arrow.array(cells, series.type if same_kind else None)


def filled(table: Any, changes: dict[int, tuple[list[int], list[Any]]]) -> Any:
    """A copy of the table, in which each column of `changes` has new values in some rows."""
    def cells(index: int) -> Any:
        return _frames.cells(_frames.column(table, index)) if _frames.is_frame(table) else table[:, index]

    changes = {index: (rows, _spelled_alike(cells(index), values)) for index, (rows, values) in changes.items()}
    if not _frames.is_frame(table):
        has_text = any(not isinstance(values[0], float) for _, values in changes.values())
        table = np.array(table, dtype=object if has_text else None)
        for index, (rows, values) in changes.items():
            table[rows, index] = values
        return table
    if _frames.is_pandas(table):
        table = table.copy()
    for index, (rows, values) in changes.items():
        series = _frames.column(table, index)
        if _frames.is_pandas(table):
            table.isetitem(index, _filled_series(series, rows, values))
        elif _frames.is_polars(table):
            table = table.with_columns(_filled_polars(series, rows, values))
        else:
            table = table.set_column(index, table.column_names[index], _filled_arrow(series, rows, values))
    return table
