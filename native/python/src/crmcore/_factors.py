"""Factors of a table of any column types."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _data, _frames, _mixed, _scores
from ._data import Data
from ._estimator import Estimator
from ._library import Floats, Handle


class Factors(Estimator):
    """Explains a table by an unknown number of factors, and fills in its missing cells.

    X is an array, or a pandas, Polars or Arrow table whose columns hold numbers, texts, booleans or categories. NaN,
    None, NA and the empty text are missing cells. New data's columns are matched by name.

    Parameters
    ----------
    output : {"scores", "completed"}
        What `transform` gives: each row's scores, or, as an imputer in a pipeline, the table filled in.
    types : dict, optional
        "real", "positive", "count", "binary", "ordinal", "category" or "ignored" for a column's name, or its index
        from 0. The types of the other columns are detected.
    mass, noise_sd, feature_sd : float, optional
        The prior mean number of factors in a row, one noise sd for all real columns, and the prior sd of a loading.
        Each is learned unless it is given.
    concentration : float
        At least 1. With a larger one, rows share fewer factors.
    offset, standardize : bool
        Whether each column has a mean of its own, and whether real columns are divided by their sds.
    imputations : int
        The fit keeps at least this many draws of the missing cells, for `draw_imputations`.
    chains, draws, thin, max_seconds, warmup, truncate, atom_budget, checkpoint, random_state, n_jobs, verbose
        As for LatentFeatures.
    """

    _kind = "factors"
    _tags = {"allow_nan": True, "non_deterministic": True}

    output: str
    types: Mapping[str | int, str] | None

    def __init__(
        self, *, output: str = "scores", types: Mapping[str | int, str] | None = None, mass: float | None = None,
        noise_sd: float | None = None, feature_sd: float | None = None, concentration: float = 1.0,
        offset: bool = True, standardize: bool = True, imputations: int = 0,
        chains: int | None = None, draws: int | None = None, thin: int | None = None, max_seconds: float | None = None,
        warmup: int | None = None, sampler: str = "default", truncate: int | None = None,
        atom_budget: int | None = None, checkpoint: str | os.PathLike[str] | None = None, random_state: Any = None,
        n_jobs: int | None = -1, verbose: bool = False,
    ) -> None:
        self._store(locals())

    @property
    def components_(self) -> Floats:
        """The reliable factors by `loading_names_`: what a score of 1 adds to each latent column, in its sds."""
        return self._fitted.matrix("loadings")

    @property
    def loading_names_(self) -> list[str]:
        """Each modelled column's name, and name=level for each level of a category."""
        return self._fitted.handle.texts("loading_names")

    @property
    def scores_(self) -> Floats:
        """Fitted rows by factors."""
        return self._fitted.matrix("scores")

    @property
    def types_(self) -> list[str]:
        """Each column's type, as given or detected."""
        return self._fitted.handle.texts("types")

    @property
    def usage_(self) -> Floats:
        """The share of the fitted rows that have each factor."""
        return self._fitted.vector("usage")

    @property
    def is_axis_(self) -> NDArray[np.bool_]:
        """Whether each factor is a principal axis of several that rotate: trust their span, not its direction."""
        return self._fitted.vector("is_axis").astype(bool)

    @property
    def explained_(self) -> Floats:
        """The share of each column's latent variance that the factors explain; NaN if it is left out."""
        return self._fitted.vector("explained")

    @property
    def missing_(self) -> dict[str, list[Any]]:
        """For each filled cell: its `row` and `column` from 0, `value`, 90% interval and a level's `probability`."""
        cells, texts = self._fitted.matrix("missing"), _mixed.level_texts(self._fitted.handle)
        rows, columns = cells[:, :2].astype(int).T.tolist()
        guesses = [_mixed.decode(cell[2:5], texts[at], self._levels[at]) for cell, at in zip(cells, columns)]
        value, lower, upper = ([guess[index] for guess in guesses] for index in range(3))
        return dict(row=rows, column=columns, value=value, lower=lower, upper=upper, probability=cells[:, 5].tolist())

    def transform(self, X: Any) -> Any:
        """Rows by factors; with output="completed", the fitted columns of X with their missing cells filled in."""
        if not self._completes():
            return self._apply(X, "scores")
        completed = self.impute(X)
        names = _frames.names(completed)
        if not names or not hasattr(self, "feature_names_in_") or names == list(self.feature_names_in_):
            return completed
        own = list(self.feature_names_in_)
        for absent in (name for name in own if name not in names):
            raise ValueError(f"X lacks the fit's column {absent!r}. Add it, with missing cells if it is unknown.")
        return completed[own] if _frames.is_pandas(completed) else completed.select(own)

    def inverse_transform(self, X: Any) -> Any:
        """The typical cells of rows that have these scores. With output="completed" there is nothing to undo."""
        if self._completes():
            return X
        result = self._use("apply", _data.table_of(self._amounts(X), None), {"result": "reconstructed"})
        return self._array(result, "reconstructed")

    def impute(self, X: Any = None) -> Any:
        """A copy of X, of the same kind, with the best guess in each missing cell. Without X, of the fitted table."""
        table, result = self._rows(X, {})
        return self._filled(table, result, result.matrix("missing")[:, 2])

    def draw_imputations(self, count: int = 5, X: Any = None) -> list[Any]:
        """Copies of X whose missing cells are posterior draws. Analyse each, and pool the results."""
        table, result = self._rows(X, {"imputations": count})
        return [self._filled(table, result, draw) for draw in result.matrix("imputations")]

    def score(self, X: Any, y: Any = None) -> float:
        """Minus the mean error on a fifth of X's cells, when each is predicted from the rest of its row.

        A number's error is squared, in fitted sds of its column. A wrong level counts 1.
        """
        table = _mixed.as_table(_frames.only(X, self._fitted.handle.texts("names")))
        mixed = _mixed.read(table)
        hidden = _scores.hidden_cells(np.column_stack([column.values for column in mixed.columns]))
        seen = [own._replace(values=np.where(hide, np.nan, own.values)) for own, hide in zip(mixed.columns, hidden.T)]
        result = self._infer(mixed._replace(columns=seen).open(), "completed")
        errors = []
        for place, kind, fitted, guess, texts in zip(
                self._places(table), self.types_, self._fitted.matrix("cells").T, result.matrix("completed").T,
                _mixed.level_texts(result)):
            if kind == "ignored" or place < 0:
                continue
            column, hide = mixed.columns[place], hidden[:, place]
            if column.levels:
                truth = _mixed.decode(column.values[hide], list(column.levels), {})
                errors += [float(one != other) for one, other in zip(truth, _mixed.decode(guess[hide], texts, {}))]
            else:
                misses = (guess - column.values)[hide]
                errors += list(misses != 0 if kind in ("binary", "category") else (misses / np.nanstd(fitted)) ** 2)
        return -float(np.mean(errors))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Names for the columns of `transform`."""
        if self._completes():
            return np.array(self._names_in(input_features), dtype=object)
        return super().get_feature_names_out(input_features)

    def _completes(self) -> bool:
        if self.output not in ("scores", "completed"):
            raise ValueError(f"output must be 'scores' or 'completed', but is {self.output!r}.")
        return self.output == "completed"

    def _data(self, X: Any) -> Data:
        table = _mixed.as_table(X)
        mixed = _mixed.read(table, stray_text_warns=True)
        if table.shape[0] == 1:
            raise ValueError("X has 1 sample, but factors need rows that differ.")
        return mixed.open()

    def _new_data(self, X: Any) -> Data:
        return _mixed.read(_mixed.as_table(_frames.only(X, self._fitted.handle.texts("names")))).open()

    def _settings(self) -> dict[str, Any]:
        self._completes()
        if not isinstance(self.types, (Mapping, type(None))):
            raise ValueError(f"types must be a dict of columns and their types, but is {self.types!r}.")
        types = [f"{key if isinstance(key, str) else key + 1}={kind}" for key, kind in (self.types or {}).items()]
        return {**super()._settings(), "output": None, "types": types}

    @staticmethod
    def _saved_settings(handle: Handle) -> dict[str, Any]:
        items = [item.removeprefix("types=") for item in handle.texts("settings") if item.startswith("types=")]
        return {**Estimator._saved_settings(handle), "types": dict(item.rsplit("=", 1) for item in items) or None}

    def _keep(self, handle: Handle, X: Any) -> None:
        super()._keep(handle, X)
        if X is None:
            self._levels: list[_mixed.Levels] = [{}] * self.n_features_in_
            self._table = self._array(handle, "cells")
            return
        self._table = copy.deepcopy(_mixed.as_table(X))
        columns = _mixed.read(_frames.only(self._table, handle.texts("names"))).columns
        self._levels = [column.levels for column in columns]

    def _rows(self, X: Any, settings: dict[str, Any]) -> tuple[Any, Handle]:
        if X is None:
            return self._table, self._use("apply", None, settings)
        table = _mixed.as_table(X)
        return table, self._infer(self._new_data(table), "missing", **settings)

    def _places(self, table: Any) -> list[int]:
        """Where each fitted column is in a table; -1 if it is absent."""
        names, own = _frames.names(table), self._fitted.handle.texts("names")
        if not names or not own or names == own:
            return list(range(self.n_features_in_))
        places = {name: index for index, name in enumerate(names)}
        return [places.get(name, -1) for name in own]

    def _filled(self, table: Any, result: Handle, values: Floats) -> Any:
        rows, columns = result.matrix("missing")[:, :2].astype(int).T
        changes = {}
        for index, (place, texts) in enumerate(zip(self._places(table), _mixed.level_texts(result))):
            if place >= 0 and (own := columns == index).any():
                changes[place] = rows[own].tolist(), _mixed.decode(values[own], texts, self._levels[index])
        return _mixed.filled(table, changes)

    def _array(self, handle: Handle, name: str) -> NDArray[Any]:
        texts = _mixed.level_texts(handle)
        return _mixed.array_of(list(map(_mixed.decode, handle.matrix(name).T, texts, self._levels)), any(texts))
