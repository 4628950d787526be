"""The columns of a pandas, Polars or Arrow table, read without importing any of the three."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import warn


def is_pandas(X: Any) -> bool:
    return hasattr(X, "iloc") and X.ndim == 2


def is_polars(X: Any) -> bool:
    return hasattr(X, "get_columns")


def is_frame(X: Any) -> bool:
    return is_pandas(X) or is_polars(X) or hasattr(X, "column_names")


def labels(X: Any) -> list[Any]:
    """Those of the columns, which in pandas need not be strings."""
    return list(X.columns if is_pandas(X) or is_polars(X) else X.column_names)


def names(X: Any) -> list[str] | None:
    found = labels(X) if is_frame(X) else list(getattr(X, "var_names", ()))
    return found if found and all(isinstance(name, str) for name in found) else None


def row_labels(X: Any) -> list[str] | None:
    index = X.index if hasattr(X, "iloc") else getattr(X, "obs_names", None)
    return None if index is None or type(index).__name__ == "RangeIndex" else [str(label) for label in index]


def only(X: Any, wanted: list[str]) -> Any:
    """X without the columns that a fit does not know, which may be of any type."""
    found, known = names(X) if is_frame(X) else None, set(wanted)
    if not found or not known or known.issuperset(found) or known.isdisjoint(found):
        return X
    if is_pandas(X):
        return X.loc[:, [name in known for name in found]]
    return X.select([name for name in found if name in known])


def column(X: Any, index: int) -> Any:
    return X.iloc[:, index] if is_pandas(X) else X.to_series(index) if is_polars(X) else X.column(index)


def _is_arrow_dictionary(series: Any) -> bool:
    return not hasattr(series, "iloc") and hasattr(getattr(series, "type", None), "index_type")


def cells(series: Any) -> NDArray[Any]:
    """Dates keep their type. A missing cell is NaN or None."""
    found: NDArray[Any]
    if _is_arrow_dictionary(series):
        # NumPy would be given some level in place of each null.
        found = np.asarray(series.cast(series.type.value_type))
    elif not hasattr(series, "iloc"):
        found = np.asarray(series)
    elif series.dtype.kind in "mM" and not isinstance(series.dtype, np.dtype):
        found = np.asarray(series.array.astype(object))
    elif isinstance(series.dtype, np.dtype) and series.dtype.kind != "O":
        found = series.to_numpy()
    else:
        found = np.where(series.isna().to_numpy(bool), None, series.to_numpy(object))  # type: ignore[call-overload]
    return found


def categories(series: Any) -> tuple[list[Any], bool] | None:
    """The declared levels of a column, and whether their order is meant."""
    dtype = getattr(series, "dtype", None)
    if hasattr(series, "iloc") and hasattr(dtype, "categories"):
        return list(series.dtype.categories), bool(series.dtype.ordered)
    if type(dtype).__name__ == "Enum":
        return list(series.dtype.categories), True
    if _is_arrow_dictionary(series):
        return series.combine_chunks().dictionary.to_pylist(), series.type.ordered
    return None


def _has_nan_gaps(dtype: Any) -> bool:
    fill = getattr(dtype, "fill_value", 0)
    return isinstance(fill, float) and np.isnan(fill)


def with_zero_gaps(X: Any, holds_counts: bool) -> Any:
    """From version 3 on, pandas makes NaN of what a sparse matrix of floats leaves out, though that is 0.

    Such a frame differs from one whose gaps are missing cells only in that it stores no zeros.
    """
    gapped = [index for index, dtype in enumerate(X.dtypes) if _has_nan_gaps(dtype)] if is_pandas(X) else []
    if not gapped or int(sys.modules["pandas"].__version__.split(".")[0]) < 3:
        return X
    arrays = [X.iloc[:, index].array for index in gapped]
    if not holds_counts and any(array.sp_index.npoints < len(array) for array in arrays):
        missing = any((array.sp_values == 0).any() for array in arrays)
        warn(
            f"X is sparse with NaN as its fill value, and its gaps are read as {'missing' if missing else '0'}. "
            "To say which you mean, pass X.fillna(0) or X.sparse.to_dense().")
        if missing:
            return X
    X = X.copy(deep=False)
    for index, array in zip(gapped, arrays):
        X.isetitem(index, type(array)(array.sp_values, sparse_index=array.sp_index, fill_value=0))
    return X
