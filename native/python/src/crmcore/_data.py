"""Arrays, data frames, sparse matrices and texts, as the library's data."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._library import Floats, Handle, warn
from ._structs import named_settings, to_c_strings


class Data(NamedTuple):
    handle: Handle
    columns: int
    names: list[str] | None
    is_blank: bool = False  # Counts that are all zero.


class Counts(NamedTuple):
    """Compressed sparse rows, with each row's cells in the order of the columns."""

    starts: NDArray[np.int64]
    ids: NDArray[np.int32]
    values: Floats
    columns: int
    names: list[str] | None

    def open(self, maker: str) -> Data:
        handle = Handle(
            maker, self.starts.ctypes.data, len(self.starts) - 1, self.ids.ctypes.data, self.values.ctypes.data,
            self.columns, to_c_strings(self.names))
        return Data(handle, self.columns, self.names, not self.values.any())

    @property
    def rows(self) -> NDArray[np.intp]:
        """The row of each cell."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def is_sparse(X: Any) -> bool:
    return hasattr(X, "tocsr")


def is_text(X: Any) -> bool:
    listed = isinstance(X, (str, list, tuple)) or len(getattr(X, "shape", ())) == 1
    return listed and not is_sparse(X) and any(isinstance(item, str) for item in X)


def _matrix(X: Any) -> Any:
    """An AnnData's own, from disk if need be."""
    if not hasattr(X, "var_names"):
        return X
    if X.X is None:
        raise ValueError("The AnnData has no matrix X. Put the layer of raw counts there.")
    return X.X.to_memory() if hasattr(X.X, "to_memory") else X.X


def check_shape(shape: tuple[int, ...]) -> None:
    """The messages have the words that scikit-learn's checks look for."""
    if len(shape) != 2:
        raise ValueError(f"X must have 2 dimensions, but its shape is {shape}. Reshape your data to rows by columns.")
    for size, noun in zip(shape, ("sample", "feature")):
        if size == 0:
            raise ValueError(f"X has 0 {noun}(s) (shape={shape}) while a minimum of 1 is required.")


def real(values: Any) -> Floats:
    array = np.asanyarray(values)
    if array.dtype.kind == "c":
        raise ValueError("Complex data not supported: X must be real.")
    if array.dtype.kind in "mM":
        raise ValueError("X holds dates or durations. Turn them into numbers first.")
    cells: Floats = np.asarray(array, dtype=np.float64)
    return np.where(array.mask, np.nan, cells) if isinstance(array, np.ma.MaskedArray) else cells


def _frame_column(frame: Any, index: int) -> Floats:
    try:
        return real(_frames.cells(_frames.column(frame, index)))
    except (TypeError, ValueError) as error:
        raise ValueError(f"Column {_frames.labels(frame)[index]!r} is not numeric: {error}") from None


def dense(X: Any) -> Floats:
    """Masked cells, None and pandas' NA become NaN. What a sparse matrix leaves out is 0."""
    X = _frames.with_zero_gaps(_matrix(X), holds_counts=False)
    if _frames.is_frame(X):
        check_shape(X.shape)
        plain = _frames.is_pandas(X) and all(isinstance(each, np.dtype) and each.kind in "biuf" for each in X.dtypes)
        if not plain:
            X = np.column_stack([_frame_column(X, index) for index in range(X.shape[1])])
    cells = real(X.toarray() if is_sparse(X) else X)
    check_shape(cells.shape)
    return cells


def table_of(cells: Floats, names: list[str] | None) -> Data:
    cells = np.ascontiguousarray(cells)
    return Data(Handle("table_create", cells.ctypes.data, *cells.shape, to_c_strings(names)), cells.shape[1], names)


def table(X: Any) -> Data:
    return table_of(dense(X), _frames.names(X))


def counts(X: Any) -> Counts:
    names, X = _frames.names(X), _frames.with_zero_gaps(_matrix(X), holds_counts=True)
    if _frames.is_pandas(X) and X.shape[1] and all(getattr(dtype, "fill_value", 1) == 0 for dtype in X.dtypes):
        X = X.sparse.to_coo()
    if is_sparse(X):
        check_shape(X.shape)
        X = X.tocsr(copy=True)
        X.sum_duplicates()
        starts, ids, values = X.indptr, X.indices, real(X.data)
    else:
        X = dense(X)
        rows, ids = np.nonzero(X)
        starts, values = np.searchsorted(rows, np.arange(len(X) + 1)), X[rows, ids]
    return Counts(
        np.ascontiguousarray(starts, np.int64), np.ascontiguousarray(ids, np.int32), np.ascontiguousarray(values),
        X.shape[1], names)


def open_counts(X: Any, maker: str) -> Data:
    """The library places a bad count. The words added here are those that scikit-learn's checks look for."""
    found = counts(X)
    try:
        return found.open(maker)
    except ValueError as error:
        if not np.isfinite(found.values).all():
            raise ValueError(f"X holds NaN or inf. {error}") from None
        if (found.values < 0).any():
            raise ValueError(f"Negative values in data. {error}") from None
        raise


def corpus(X: Any) -> Data:
    """X counts words in documents. A document's tokens are listed in the order of the columns."""
    if isinstance(X, Iterator):
        raise ValueError("X can be read only once. Pass list(X).")
    if _frames.is_frame(X) and X.shape[1] == 1 and is_text(_frames.cells(_frames.column(X, 0))):
        raise ValueError(f"X is a table of texts. Pass its column, X[{_frames.labels(X)[0]!r}].")
    if isinstance(X, (list, tuple)) and any(isinstance(row, list) and is_text(row[:1]) for row in X):
        raise ValueError('X holds lists of words. Join each with spaces, and set stop_words="none" to keep them all.')
    return open_counts(X, "corpus_create")


def texts(X: Any, settings: dict[str, Any], fit: Handle | None) -> Data:
    """Cuts texts into words as the command line does: into those of `fit`, if there is one."""
    if isinstance(X, str):
        raise ValueError("X is one string, but must be a list of texts, one for each document.")
    items = _frames.cells(X).tolist() if hasattr(X, "iloc") else list(X)
    for number, item in enumerate(items, 1):
        if not isinstance(item, str) and item is not None and item == item:
            raise ValueError(f"Document {number} is {item!r}, but must be a text like the others.")
    plain = [_normalized(item) if isinstance(item, str) else "" for item in items]
    handle = Handle("texts_create", to_c_strings(plain), len(plain), named_settings(settings), fit or 0)
    for message in handle.texts("warnings"):
        warn(message)
    names = handle.texts("names")
    return Data(handle, len(names), names)


def counts_in(texts: Handle) -> Counts:
    """The counts of the words that `texts` found."""
    lengths, names = texts.vector("document_lengths").astype(np.int64), texts.texts("names")
    documents = np.repeat(np.arange(len(lengths)), lengths)
    cells, values = np.unique(documents * len(names) + texts.vector("tokens").astype(np.int64), return_counts=True)
    starts = np.searchsorted(cells, np.arange(len(lengths) + 1) * len(names)).astype(np.int64)
    return Counts(starts, (cells % len(names)).astype(np.int32), values.astype(np.float64), len(names), names)


def excerpt(text: Any) -> str:
    return " ".join(_normalized(text[:400]).split())[:160] if isinstance(text, str) else ""


def _normalized(text: str) -> str:
    """The library has no Unicode tables of its own, so words get form KC here. Symbols, such as ™, stay apart."""
    text = text.replace("\0", " ").encode(errors="replace").decode()
    if unicodedata.is_normalized("NFKC", text):
        return text
    letters = (unicodedata.normalize("NFKC", char) if char.isalpha() or char.isdecimal() else char for char in text)
    return unicodedata.normalize("NFC", "".join(letters))
