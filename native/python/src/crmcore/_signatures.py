"""Signatures of a matrix of counts."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _data, _frames, _scores
from ._counted import CountEstimator
from ._estimator import Estimator
from ._library import Floats, Handle


class Signatures(CountEstimator):
    """Explains each row of counts as a sum of some of an unknown number of non-negative signatures.

    X holds whole counts, with a row for each sample: an array, a data frame, a sparse matrix or an AnnData.

    Parameters
    ----------
    known : array, data frame or dict, optional
        A catalogue with a row for each signature, named by a frame's index or a dict's keys. A frame's columns are
        matched by name.
    only_known : bool
        Whether to look for no others.
    mass, word_prior, dispersion : float, optional
        The prior mean number of signatures in a row, the prior shape of a signature's entries, and the excess of the
        variance over Poisson's, as a multiple of the squared mean. Each is learned unless it is given.
    concentration : float, optional
        With a larger one, rows share fewer signatures.
    weight_shape, weight_mean : float, optional
        The gamma prior on an exposure. By default its mean follows the row's total.
    chains, draws, thin, max_seconds, warmup, truncate, atom_budget, checkpoint, random_state, n_jobs, verbose
        As for LatentFeatures.
    """

    _kind = "signatures"
    _tags = {**CountEstimator._tags, "non_deterministic": True}

    known: Any

    def __init__(
        self, *, known: Any = None, only_known: bool = False, mass: float | None = None,
        word_prior: float | None = None, dispersion: float | None = None, concentration: float | None = None,
        weight_shape: float | None = None, weight_mean: float | None = None,
        chains: int | None = None, draws: int | None = None, thin: int | None = None, max_seconds: float | None = None,
        warmup: int | None = None, sampler: str = "default", truncate: int | None = None,
        atom_budget: int | None = None, checkpoint: str | os.PathLike[str] | None = None, random_state: Any = None,
        n_jobs: int | None = -1, verbose: bool = False,
    ) -> None:
        self._store(locals())

    @property
    def components_(self) -> Floats:
        """The reliable signatures by columns, largest first. Rows sum to 1."""
        return self._fitted.matrix("signatures")

    @property
    def exposures_(self) -> Floats:
        """Fitted rows by signatures, in counts."""
        return self._fitted.matrix("exposures")

    @property
    def exposure_intervals_(self) -> tuple[Floats, Floats]:
        """The lower and the upper ends of the 90% intervals of `exposures_`."""
        return self._fitted.matrix("lower"), self._fitted.matrix("upper")

    @property
    def presence_(self) -> Floats:
        """Fitted rows by signatures: the probability that the row has the signature."""
        return self._fitted.matrix("presence")

    @property
    def cosines_(self) -> Floats:
        """For each fitted row, the cosine between its counts and those that its exposures predict."""
        return self._fitted.vector("cosines")

    def transform(self, X: Any) -> Floats:
        """Rows by signatures: the counts that each of `components_` explains."""
        return self._apply(X, "exposures")

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The signatures' names, as on the command line. A known one keeps its own."""
        self._names_in(input_features)
        return np.array(self._fitted.handle.texts("signature_names"), dtype=object)

    def _completion(self, X: Any) -> float:
        names = self._fitted.handle.texts("names")
        return _scores.completion(
            _data.counts(_frames.only(X, names)), names, self.components_,
            lambda seen: self._infer(seen.open("counts_create"), "exposures").matrix("exposures"))

    def _data(self, X: Any) -> _data.Data:
        return _data.open_counts(X, "counts_create")

    def _settings(self) -> dict[str, Any]:
        if self.known is None:
            return super()._settings()
        rows, names = self.known, _frames.row_labels(self.known)
        if isinstance(rows, Mapping):
            rows, names = list(rows.values()), [str(name) for name in rows]
        return {**super()._settings(), "known": _data.table(rows).handle, "known_name": names}

    @staticmethod
    def _saved_settings(handle: Handle) -> dict[str, Any]:
        known = dict(zip(handle.texts("known_names"), handle.matrix("known")))
        return {**Estimator._saved_settings(handle), "known": known or None}
