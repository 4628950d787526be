"""Latent features of a table."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from . import _data, _frames, _scores
from ._chains import FeatureChain
from ._estimator import Estimator
from ._library import Floats, Integers
from ._structs import FeatureModel


class LatentFeatures(Estimator):
    """Explains each row of a table as an offset plus some of an unknown number of features.

    X is an array, a data frame or a sparse matrix, with NaN for a missing cell.

    Parameters
    ----------
    mass, noise_sd, feature_sd : float, optional
        The prior mean number of features in a row, the sd of the noise, and the prior sd of a feature's entries.
        Each is learned unless it is given.
    concentration, discount : float
        The larger they are, the fewer features rows share. A positive discount gives a power law.
    mass_prior_shape, mass_prior_rate : float
        The gamma prior on a learned mass.
    offset : bool
        Whether every row has an offset beside its features.
    standardize : bool
        Whether to give each column mean 0 and sd 1 first. Results stay in the table's units.
    likelihood : {"gaussian", "logistic", "poisson"}
        For real cells, cells of 0 and 1, and counts.
    prior : {"beta", "gamma"}
    counts : {"bernoulli", "poisson", "negative-binomial"}, optional
        How often a row has a feature. By default Bernoulli under a beta prior and Poisson under a gamma prior.
    r : float, optional
        Of negative binomial counts.
    representation : {"bondesson", "inverse-levy", "rejection"}, optional
        The prior's series. It changes the speed, not the posterior.
    chains, draws, thin : int, optional
        The number of chains, the draws kept from each, and the sweeps for each draw. Warm-up chooses `thin`
        unless it or `draws` is given.
    max_seconds : float, optional
        Ends the run in about this time, with fewer draws if need be. The seed alone then does not repeat it.
    warmup : int, optional
        Sweeps of warm-up. By default it ends when the chain stops drifting.
    sampler : {"default", "paper"}
    truncate : int, optional
        Samples the finite model with this many atoms.
    atom_budget : int, optional
        A chain that needs more atoms raises SamplingError.
    checkpoint : path, optional
        A model file to write every minute, on Ctrl-C and at the end. `load` and `resume` go on from it.
    random_state : int, RandomState or Generator, optional
        An integer is the seed of the command line and the other languages.
    n_jobs : int, optional
        Threads: -1 is every core and None is one. It never changes a draw.
    verbose : bool
        Whether to show a progress bar on standard error.
    """

    _kind = "features"
    _tags = {"allow_nan": True}
    _data = staticmethod(_data.table)

    likelihood: str

    def __init__(
        self, *, mass: float | None = None, noise_sd: float | None = None, feature_sd: float | None = None,
        concentration: float = 1.0, discount: float = 0.0, mass_prior_shape: float = 1.0, mass_prior_rate: float = 1.0,
        offset: bool = True, standardize: bool = False, likelihood: str = "gaussian", prior: str = "beta",
        counts: str | None = None, r: float | None = None, representation: str | None = None,
        chains: int | None = None, draws: int | None = None, thin: int | None = None, warmup: int | None = None,
        sampler: str = "default", truncate: int | None = None, atom_budget: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None, random_state: Any = None, n_jobs: int | None = -1,
        verbose: bool = False, max_seconds: float | None = None,
    ) -> None:
        self._store(locals())

    @property
    def components_(self) -> Floats:
        """Features by columns, most used first, from the draw with the highest log joint density."""
        return self._fitted.matrix("features")

    @property
    def offset_(self) -> Floats:
        """What every row has, beside its features."""
        return self._fitted.vector("offset")

    @property
    def assignments_(self) -> Integers:
        """Fitted rows by features: how many times each row has each feature, in the draw of `components_`."""
        return self._fitted.handle.matrix("counts").astype(np.int64)

    @property
    def usage_(self) -> Integers:
        """For each feature, the number of fitted rows that have it."""
        return self._fitted.vector("usage").astype(np.int64)

    @property
    def found_by_other_chains_(self) -> Integers:
        """For each of `components_`, how many of the other chains found it too."""
        return self._fitted.vector("found_by_other_chains").astype(np.int64)

    @property
    def consensus_components_(self) -> Floats:
        """The reliable features by columns: those that all chains hold, averaged over draws."""
        return self._fitted.matrix("consensus_features")

    @property
    def consensus_assignments_(self) -> Floats:
        """Fitted rows by reliable features: each row's mean count of each."""
        return self._fitted.matrix("consensus_counts")

    def transform(self, X: Any) -> Floats:
        """Rows by features: the posterior mean count of each of `components_`. Each row is inferred on its own."""
        return self._apply(X, "counts")

    def transform_consensus(self, X: Any) -> Floats:
        """As `transform`, for `consensus_components_`."""
        return self._apply(X, "consensus_counts")

    def inverse_transform(self, X: Any) -> Floats:
        """The expected cells of rows that have these counts of `components_`."""
        sums: Floats = self.offset_ + self._amounts(X) @ self.components_
        if self.likelihood == "gaussian":
            return sums
        means: Floats = np.exp(sums if self.likelihood == "poisson" else -np.logaddexp(0, -sums))
        return means

    def score(self, X: Any, y: Any = None) -> float:
        """Minus the mean squared error on a fifth of X's cells, when each is predicted from the rest of its row."""
        cells, names = self._in_fitted_order(X)
        hidden = _scores.hidden_cells(cells)
        predicted = self._infer(_data.table_of(np.where(hidden, np.nan, cells), names), "fitted").matrix("fitted")
        return -float(np.mean((predicted - cells)[hidden] ** 2))

    def reconstruct(self, X: Any = None) -> Floats:
        """The posterior mean of every cell of X, over draws of all chains. Without X, of the fitted table."""
        return self._fitted.handle.matrix("fitted") if X is None else self._apply(X, "fitted")

    def impute(self, X: Any) -> Floats:
        """The fitted columns of X, with their missing cells replaced by their posterior means."""
        cells, names = self._in_fitted_order(X)
        return np.where(np.isnan(cells), self._infer(_data.table_of(cells, names), "fitted").matrix("fitted"), cells)

    def start(self, X: Any) -> FeatureChain:
        """A chain to step by hand. It draws what the first chain of `fit` would, and leaves this estimator as it is."""
        return FeatureChain(self._start(X, FeatureModel), self.verbose)

    def _in_fitted_order(self, X: Any) -> tuple[Floats, list[str] | None]:
        own = self._fitted.handle.texts("names")
        X = _frames.only(X, own)
        cells, names = _data.dense(X), _frames.names(X)
        if names and names != own and sorted(names) == sorted(set(own)):
            places = {name: index for index, name in enumerate(names)}
            return cells[:, [places[name] for name in own]], own
        return cells, names
