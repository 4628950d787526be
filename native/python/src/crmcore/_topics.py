"""Topics of a corpus."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from ctypes import byref, c_double
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np

from . import _data, _scores
from ._chains import TopicChain
from ._counted import CountEstimator
from ._data import Data
from ._library import Floats, Handle, Integers, call
from ._structs import TopicModel

_OF_READING = ("min_count", "stop_words", "language")


def _topic_map(topics: Any) -> Floats:
    """Classical scaling of the Jensen-Shannon divergences between topics, in two columns however few they are.

    pyLDAvis's own fails on one topic, and on the complex eigenvalues that NumPy returns from 2.5 on.
    """
    def entropy(rows: Floats) -> Any:
        return -(rows * np.log(np.where(rows > 0, rows, 1))).sum(axis=1)

    topics = np.asarray(topics, dtype=np.float64)
    own = entropy(topics)
    squares = np.array([entropy((row + topics) / 2) - (each + own) / 2 for row, each in zip(topics, own)]) ** 2
    means = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - means.mean() - squares) / 2)
    places = (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]
    return np.pad(places, ((0, 0), (0, 2 - places.shape[1])))


class Topics(CountEstimator):
    """The beta-negative binomial topic model, which learns how many topics a corpus has.

    X is a list of texts, or counts words in documents: a sparse matrix, an array or a data frame of whole numbers.

    Parameters
    ----------
    mass : float
        At most 1. A larger one favours more topics.
    concentration : float
        Above 1. With a larger one, documents are more alike.
    word_prior : float, optional
        Of the topics' Dirichlet prior; a smaller one gives more, sharper topics. It is learned unless it is given.
    r : float, optional
        The negative binomial's r. By default it follows each document's length.
    initial_topics : int, optional
        The number of topics that warm-up starts from.
    themes : int, optional
        The number of broad themes to build on the topics. By default it follows from the fit.
    min_count : int, optional
        How often a word of raw texts must occur. By default 1, 2 or 5 times, by the size of the corpus.
    stop_words : "none", path or list of str, optional
        The words to drop from raw texts, in place of the language's.
    language : str, optional
        Of raw texts, such as "german". By default it is detected.
    chains, draws, thin, max_seconds, warmup, sampler, truncate, atom_budget, checkpoint, random_state, n_jobs, verbose
        As for LatentFeatures.
    """

    _kind = "topics"

    # A pickle from an earlier release lacks these.
    themes: int | None = None
    min_count: int | None = None
    stop_words: str | Iterable[str] | None = None
    language: str | None = None

    def __init__(
        self, *, mass: float = 1.0, concentration: float = 1.1, word_prior: float | None = None,
        r: float | None = None, initial_topics: int | None = None,
        chains: int | None = None, draws: int | None = None, thin: int | None = None, warmup: int | None = None,
        sampler: str = "default", truncate: int | None = None, atom_budget: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None, random_state: Any = None, n_jobs: int | None = -1,
        verbose: bool = False, max_seconds: float | None = None, themes: int | None = None,
        min_count: int | None = None, stop_words: str | Iterable[str] | None = None, language: str | None = None,
    ) -> None:
        self._store(locals())

    @property
    def components_(self) -> Floats:
        """Topics by words, largest first, from the draw with the highest log joint density. Rows sum to 1."""
        return self._fitted.matrix("topics")

    @property
    def documents_(self) -> Floats:
        """Fitted documents by topics, in the draw of `components_`. Rows sum to 1."""
        return self._fitted.matrix("documents")

    @property
    def shares_(self) -> Floats:
        """Each topic's fraction of all tokens."""
        return self._fitted.vector("shares")

    @property
    def found_by_other_chains_(self) -> Integers:
        """For each of `components_`, how many of the other chains found it too."""
        return self._fitted.vector("found_by_other_chains").astype(np.int64)

    @property
    def consensus_components_(self) -> Floats:
        """The reliable topics by words: those that all chains hold, averaged over draws."""
        return self._fitted.matrix("consensus_topics")

    @property
    def consensus_documents_(self) -> Floats:
        """Fitted documents by reliable topics. What a row lacks of 1 belongs to the other topics."""
        return self._fitted.matrix("consensus_documents")

    @property
    def themes_(self) -> Floats:
        """Themes by words, largest first. They summarise the topics, and are not draws. Rows sum to 1."""
        return self._fitted.matrix("themes")

    @property
    def document_themes_(self) -> Floats:
        """Fitted documents by themes. Rows sum to 1."""
        return self._fitted.matrix("document_themes")

    def transform(self, X: Any) -> Floats:
        """Documents by topics: each document's probability for each of `components_`, averaged over draws."""
        return self._apply(X, "documents")

    def transform_consensus(self, X: Any) -> Floats:
        """As `transform`, for `consensus_components_`."""
        return self._apply(X, "consensus_documents")

    def transform_themes(self, X: Any) -> Floats:
        """Documents by themes: each document's probability of belonging to each of `themes_`."""
        return self._apply(X, "document_themes")

    def top_words(self, vocabulary: Iterable[str] | None = None, count: int = 10) -> list[list[str]]:
        """Each topic's likeliest words. `vocabulary` has the word of each column, unless X had them."""
        words = self._words(vocabulary)
        return [[words[index] for index in np.argsort(-topic, kind="stable")[:count]] for topic in self.components_]

    def theme_words(self, vocabulary: Iterable[str] | None = None, count: int = 10) -> list[list[str]]:
        """The words that do most to set each theme apart. `vocabulary` is as for `top_words`."""
        words = self._words(vocabulary)
        return [[words[int(index)] for index in theme[:count]] for theme in self._fitted.matrix("theme_words")]

    def perplexity(self, held_out: Any) -> float:
        """The perplexity of further tokens of the fitted documents, counted in a matrix of the shape of X."""
        value = c_double()
        call("perplexity", self._fitted.handle, self._new_data(held_out).handle, byref(value))
        return value.value

    def coherence(self, X: Any) -> Floats:
        """Each topic's NPMI coherence in X, from -1 to 1."""
        values = np.empty(self.n_components_)
        call("coherence", self._fitted.handle, self._new_data(X).handle, values.ctypes.data, values.size)
        return values

    def to_pyldavis(self, vocabulary: Iterable[str] | None = None) -> dict[str, Any]:
        """The keyword arguments of `pyLDAvis.prepare`. `vocabulary` is as for `top_words`."""
        return {
            "topic_term_dists": self.components_,
            "doc_topic_dists": self.documents_,
            "doc_lengths": self._fitted.vector("document_lengths").astype(np.int64),
            "vocab": self._words(vocabulary),
            "term_frequency": self._fitted.vector("word_counts").astype(np.int64),
            "sort_topics": False,
            "mds": _topic_map,
        }

    def start(self, X: Any) -> TopicChain:
        """A chain to step by hand. It draws what the first chain of `fit` would, and leaves this estimator as it is."""
        return TopicChain(self._start(X, TopicModel), self.verbose)

    def _completion(self, X: Any) -> float:
        counts = _data.counts_in(self._new_data(X).handle) if _data.is_text(X) else _data.counts(X)
        return _scores.completion(
            counts, self._fitted.handle.texts("names"), self.components_,
            lambda seen: self._infer(seen.open("corpus_create"), "documents").matrix("documents"))

    def _data(self, X: Any) -> Data:
        return self._read_texts(X, None) if _data.is_text(X) else _data.corpus(X)

    def _new_data(self, X: Any) -> Data:
        fitted = self._fitted.handle
        return self._read_texts(X, fitted) if _data.is_text(X) else _data.corpus(X)

    def _read_texts(self, X: Any, fitted: Handle | None) -> Data:
        settings = {name: getattr(self, name) for name in _OF_READING}
        if self.stop_words is None or isinstance(self.stop_words, (str, os.PathLike)):
            return _data.texts(X, settings, fitted)
        with NamedTemporaryFile("w", encoding="utf-8") as listed:
            print(*self.stop_words, sep="\n", file=listed, flush=True)
            return _data.texts(X, {**settings, "stop_words": listed.name}, fitted)

    def _settings(self) -> dict[str, Any]:
        return {**super()._settings(), **dict.fromkeys(_OF_READING)}

    def _keep(self, handle: Handle, X: Any) -> None:
        super()._keep(handle, X)
        if _data.is_text(X):
            self._captions["excerpt"] = [_data.excerpt(text) for text in X]

    def _words(self, vocabulary: Iterable[str] | None) -> list[str]:
        if isinstance(vocabulary, Mapping):  # CountVectorizer's vocabulary_ is not in the order of the columns.
            vocabulary = sorted(vocabulary, key=vocabulary.__getitem__)
        words = self._fitted.handle.texts("names") if vocabulary is None else list(vocabulary)
        if len(words) != self._fitted.handle.number("columns"):
            raise ValueError(
                f"A vocabulary of {self.n_features_in_} words is needed, but there are {len(words)}. "
                "Pass the vectorizer's get_feature_names_out().")
        return words
