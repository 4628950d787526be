"""scikit-learn's base classes where it is installed, and the little that the estimators need of them where not."""

from __future__ import annotations

import inspect
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeVar

from ._library import Floats

Self = TypeVar("Self", bound="Transformer")

if not TYPE_CHECKING and find_spec("sklearn"):
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.exceptions import NotFittedError

    class Transformer(TransformerMixin, BaseEstimator):
        def _more_tags(self) -> dict[str, Any]:
            return self._tags

        def __sklearn_tags__(self) -> Any:
            """scikit-learn reads this from 1.6 on, and `_more_tags` before."""
            tags, own = super().__sklearn_tags__(), self._more_tags()
            tags.input_tags.sparse = True
            tags.input_tags.allow_nan = own.get("allow_nan", False)
            tags.input_tags.positive_only = own.get("requires_positive_X", False)
            # It is the only tag that says whole numbers.
            tags.input_tags.categorical = "categorical" in own.get("X_types", ())
            # Where rows are inferred side by side, a row's Monte Carlo error depends on its place among them.
            tags.non_deterministic = own.get("non_deterministic", False)
            return tags

else:

    class NotFittedError(ValueError, AttributeError):
        """The estimator is used before `fit`."""

    class Transformer:
        def get_params(self, deep: bool = True) -> dict[str, Any]:
            """The constructor's arguments."""
            return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

        def set_params(self: Self, **params: Any) -> Self:
            """Replaces some of the constructor's arguments."""
            for name in params.keys() - self.get_params().keys():
                raise ValueError(f"{type(self).__name__} has no parameter {name!r}.")
            vars(self).update(params)
            return self

        def fit_transform(self: Any, X: Any, y: Any = None) -> Floats:
            """`fit`, then `transform` on the same data."""
            transformed: Floats = self.fit(X, y).transform(X)
            return transformed

        def __repr__(self) -> str:
            usual = inspect.signature(type(self)).parameters
            given = (f"{name}={value!r}" for name, value in self.get_params().items() if value != usual[name].default)
            return f"{type(self).__name__}({', '.join(given)})"


__all__ = ["NotFittedError", "Transformer"]
