"""What the two estimators of counts share."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any, TypeVar

import numpy as np

from ._data import Data
from ._estimator import Estimator
from ._library import Fit, Floats
from ._sklearn import NotFittedError

Self = TypeVar("Self", bound="CountEstimator")

_ALL_ZERO = "Every count is zero, so there was nothing to sample and the fit has no components."


class CountEstimator(Estimator):
    """The library refuses counts that are all zero. scikit-learn expects them to fit, so they give no components."""

    _tags = {"requires_positive_X": True, "X_types": ["2darray", "categorical"]}
    _is_blank = False

    @property
    @abstractmethod
    def components_(self) -> Floats:
        """Rows sum to 1."""

    @property
    def n_components_(self) -> int:
        """The number of rows of `components_`."""
        return 0 if self._is_blank else super().n_components_

    @property
    def warnings_(self) -> list[str]:
        """Reasons to doubt this fit, with what to try."""
        return [_ALL_ZERO] if self._is_blank else super().warnings_

    def inverse_transform(self, X: Any) -> Floats:
        """What rows with these amounts of `components_` expect in each column: probabilities, or counts."""
        return self._amounts(X) @ self.components_

    def score(self, X: Any, y: Any = None) -> float:
        """The mean log probability of half of X's counts, with each row's amounts inferred from its other half."""
        return math.nan if self._is_blank else self._completion(X)

    def __sklearn_is_fitted__(self) -> bool:
        return self._is_blank or super().__sklearn_is_fitted__()

    @abstractmethod
    def _completion(self, X: Any) -> float:
        """The score of a fit that was sampled."""

    @property
    def _fitted(self) -> Fit:
        if self._is_blank:
            raise NotFittedError(_ALL_ZERO)
        return super()._fitted

    def _sample(self: Self, data: Data, X: Any) -> Self:
        self._is_blank = data.is_blank
        if not data.is_blank:
            return super()._sample(data, X)
        vars(self).pop("_fit", None)
        self._keep_columns(data.columns, data.names)
        return self

    def _apply(self, X: Any, result: str) -> Floats:
        if not self._is_blank:
            return super()._apply(X, result)
        self._check_width(self._data(X))
        return np.zeros((X.shape[0] if hasattr(X, "shape") else len(X), 0))
