"""What the estimators share."""

from __future__ import annotations

import json
import numbers
import os
from abc import ABC, abstractmethod
from ctypes import byref
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._data import Data
from ._library import Fit, Floats, Handle, call, warn
from ._progress import ProgressBar, run_interruptibly
from ._report import Report
from ._sklearn import NotFittedError, Transformer
from ._structs import Options, Settings, named_settings, to_c_string

Self = TypeVar("Self", bound="Estimator")

_FIGURES = ("mean", "sd", "rhat", "ess_bulk", "ess_tail", "mcse_mean")
_OF_THE_RUN = {field[0] for field in Options._fields_} | {"random_state", "n_jobs", "verbose"}


class Verdict(NamedTuple):
    """How far a fit can be trusted: `kind` is "converged", "stable" or "unstable"."""

    kind: str
    sentence: str


def _seed(random_state: Any) -> int:
    if isinstance(random_state, numbers.Integral):
        if random_state < 0:
            raise ValueError(f"random_state must not be negative, but is {random_state}.")
        return int(random_state)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int((random_state or np.random).randint(2**31))
    raise ValueError(f"random_state must be None, an integer, a RandomState or a Generator, but is {random_state!r}.")


def _threads(n_jobs: Any) -> int | None:
    """As in scikit-learn: None is one, -1 is every core, -2 is all but one."""
    if n_jobs is None:
        return 1
    if not isinstance(n_jobs, numbers.Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be None or an integer other than 0, but is {n_jobs!r}.")
    count = int(n_jobs)
    if count == -1:
        return None
    return max(len(os.sched_getaffinity(0)) + 1 + count, 1) if count < 0 else count


def _setting(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


class Estimator(Transformer, ABC):
    _kind: ClassVar[str]
    _tags: ClassVar[dict[str, Any]]

    random_state: Any
    n_jobs: int | None
    verbose: bool
    n_features_in_: int
    feature_names_in_: NDArray[np.object_]

    # A pickle from an earlier release lacks these.
    max_seconds: float | None = None
    _captions: dict[str, Any] = {}

    def fit(self: Self, X: Any, y: Any = None) -> Self:
        """Samples the posterior given X. `y` is ignored. Ctrl-C stops the run, after it writes its checkpoint."""
        return self._sample(self._data(X), X)._warn()

    def resume(self: Self, X: Any, draws: int | None = None) -> Self:
        """Finishes the run on the same X, or extends it to `draws` a chain, as if it had never stopped."""
        data, settings = self._new_data(X), {"max_seconds": self.max_seconds}
        self._keep(self._use("resume", data, settings, draws=draws), X)
        return self._warn()

    def report(self, source: str | None = None) -> Report:
        """The command line's report, as a page that a notebook shows inline. `source` names the data in it."""
        return Report(self._use("report", None, {"source": source, **self._captions}).texts("html")[0])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a model file, which the command line and the other languages read too."""
        call("save", self._fitted.handle, to_c_string(path))

    @classmethod
    def load(cls: type[Self], path: str | os.PathLike[str]) -> Self:
        """Opens a model file or a checkpoint. The estimator's parameters are those of its run."""
        handle = Handle("load", to_c_string(path))
        if handle.texts("kind") != [cls._kind]:
            raise ValueError(f"'{path}' holds a model of {handle.texts('kind')[0]}, not of {cls._kind}.")
        loaded = cls().set_params(**cls._saved_settings(handle), random_state=int(handle.texts("seed")[0]))
        loaded._keep(handle, None)
        return loaded

    @property
    def n_components_(self) -> int:
        """The number of rows of `components_`."""
        return int(self._fitted.handle.number("active"))

    @property
    def verdict_(self) -> Verdict:
        """How far this fit can be trusted, and what to do next."""
        return Verdict(*self._fitted.handle.texts("verdict"))

    @property
    def consensus_(self) -> dict[str, Floats]:
        """For each reliable component, largest first: its `share` of the data, and its `support` among the draws."""
        return dict(zip(("share", "support"), self._fitted.matrix("consensus").T))

    @property
    def draws_(self) -> dict[str, Floats]:
        """Each variable's draws, as chains by draws. An interrupted run's chains are cut to the shortest."""
        table, handle = self._fitted.matrix("draws"), self._fitted.handle
        chains = [table[table[:, 0] == chain + 1, 2:] for chain in range(int(handle.number("chains")))]
        stacked = np.stack([chain[:min(map(len, chains))] for chain in chains])
        return {name: stacked[:, :, index] for index, name in enumerate(handle.texts("variables"))}

    @property
    def summary_(self) -> dict[str, dict[str, float]]:
        """Each variable's mean, sd, rhat, ess_bulk, ess_tail and mcse_mean."""
        rows = zip(self._fitted.handle.texts("variables"), self._fitted.matrix("summary").tolist())
        return {name: dict(zip(_FIGURES, figures)) for name, figures in rows}

    @property
    def seed_(self) -> int:
        """The `random_state` that repeats this fit."""
        return int(self._fitted.handle.texts("seed")[0])

    @property
    def warnings_(self) -> list[str]:
        """Reasons to doubt this fit, with what to try."""
        return self._fitted.handle.texts("warnings")

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Names for the columns of `transform`."""
        self._names_in(input_features)
        prefix = type(self).__name__.lower()
        return np.array([f"{prefix}{index}" for index in range(self.n_components_)], dtype=object)

    def to_arviz(self) -> Any:
        """The draws as ArviZ's InferenceData or, from ArviZ 1.0 on, its DataTree."""
        import arviz

        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=self.draws_)
        return arviz.from_dict({"posterior": self.draws_})

    def __sklearn_is_fitted__(self) -> bool:
        return "_fit" in vars(self)

    @abstractmethod
    def _data(self, X: Any) -> Data:
        """X as this model's data."""

    def _new_data(self, X: Any) -> Data:
        """The same, for a fitted model."""
        return self._data(_frames.only(X, self._fitted.handle.texts("names")))

    @staticmethod
    def _saved_settings(handle: Handle) -> dict[str, Any]:
        return {name: _setting(text) for name, text in (item.split("=", 1) for item in handle.texts("settings"))}

    def _settings(self) -> dict[str, Any]:
        """Those of crmcore_fit."""
        return {name: value for name, value in self.get_params().items() if name not in _OF_THE_RUN}

    @property
    def _fitted(self) -> Fit:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self._fit

    def _store(self, arguments: dict[str, Any]) -> None:
        """Keeps a constructor's arguments unchanged and unchecked, as cloning needs."""
        vars(self).update((name, value) for name, value in arguments.items() if name != "self")

    def _options(self, **changes: Any) -> Options:
        return Options({**self.get_params(), "threads": _threads(self.n_jobs), **changes})

    def _run(self, function: str, unit: str, options: Options, *arguments: Any) -> Handle:
        def work(callback: Any) -> Handle:
            options.progress = callback
            return Handle(function, *arguments, byref(options))

        return run_interruptibly(work, ProgressBar(unit) if self.verbose else None)

    def _sample(self: Self, data: Data, X: Any) -> Self:
        settings = self._settings()  # It keeps alive the handles that its texts name.
        arguments = self._kind.encode(), data.handle, named_settings(settings)
        self._keep(self._run("fit", "draws", self._options(seed=_seed(self.random_state)), *arguments), X)
        return self

    def _use(self, job: str, data: Data | None, settings: dict[str, Any], **changes: Any) -> Handle:
        arguments = self._fitted.handle, job.encode(), data.handle if data else 0, named_settings(settings)
        return self._run("use", "draws" if job == "resume" else "rows", self._options(**changes), *arguments)

    def _keep(self, handle: Handle, X: Any) -> None:
        self._fit = Fit(handle.serialize(), handle)
        self._captions = {"row_label": _frames.row_labels(X)}
        self._keep_columns(int(handle.number("columns")), handle.texts("names"))

    def _keep_columns(self, count: int, names: list[str] | None) -> None:
        self.n_features_in_ = count
        vars(self).pop("feature_names_in_", None)
        if names:
            self.feature_names_in_ = np.array(names, dtype=object)

    def _names_in(self, given: Any) -> list[str]:
        own = self._fitted.handle.texts("names")
        if given is None:
            return own or [f"x{index}" for index in range(self.n_features_in_)]
        if len(given) != self.n_features_in_:
            raise ValueError(f"input_features should have length equal to {self.n_features_in_}, not {len(given)}.")
        if own and list(given) != own:
            raise ValueError("input_features is not equal to feature_names_in_.")
        return list(given)

    def _warn(self: Self) -> Self:
        for message in self.warnings_:
            warn(message)
        return self

    def _check_width(self, data: Data) -> None:
        if data.columns != self.n_features_in_ and not (data.names and hasattr(self, "feature_names_in_")):
            raise ValueError(
                f"X has {data.columns} features, but {type(self).__name__} is expecting {self.n_features_in_} "
                "features as input.")

    def _infer(self, data: Data, result: str, **settings: Any) -> Handle:
        self._check_width(data)
        inferred = self._use("apply", data, {"result": result, **settings})
        for message in inferred.texts("warnings"):
            warn(message)
        return inferred

    def _apply(self, X: Any, result: str) -> Floats:
        return self._infer(self._new_data(X), result).matrix(result)

    def _amounts(self, Z: Any) -> Floats:
        """Checks the argument of `inverse_transform`."""
        amounts = np.asarray(Z, dtype=np.float64)
        if amounts.ndim != 2 or amounts.shape[1] != self.n_components_:
            raise ValueError(f"Rows by {self.n_components_} components are needed, but the shape is {amounts.shape}.")
        return amounts

    def _start(self, X: Any, model_type: type[Settings]) -> Handle:
        model, options = model_type(self.get_params()), self._options(seed=_seed(self.random_state))
        return Handle(f"start_{self._kind}", self._data(X).handle, byref(model), byref(options))
