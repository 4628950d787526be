import pickle
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from crmcore import FitWarning, Topics


def quick(**settings):
    return Topics(**{"chains": 2, "draws": 20, "random_state": 1, **settings})


def test_runs_in_a_pipeline_after_count_vectorizer(texts, themes):
    pipeline = clone(make_pipeline(CountVectorizer(), quick(), LogisticRegression()))
    pipeline = pickle.loads(pickle.dumps(pipeline.fit(texts, np.arange(len(texts)) % 3)))
    assert_array_equal(pipeline.predict([" ".join(theme * 3) + " unseen" for theme in themes]), [0, 1, 2])
    words = pipeline[1].top_words(pipeline[0].get_feature_names_out(), count=6)
    assert sorted(map(sorted, words[:3])) == sorted(map(sorted, themes))
    assert pipeline[1].top_words(pipeline[0].vocabulary_, count=6) == words


def scattered(counts):
    """An entry for each token, out of order."""
    rows, words = (np.repeat(index, counts[counts > 0])[::-1] for index in np.nonzero(counts))
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(len(counts) + 1))
    return sparse.csr_matrix((np.ones(len(rows)), words[order], starts), shape=counts.shape)


@pytest.mark.parametrize("convert", [
    sparse.csr_matrix, sparse.csc_array, sparse.coo_matrix, sparse.lil_matrix, pd.DataFrame, np.ndarray.tolist,
    scattered, lambda counts: pd.DataFrame.sparse.from_spmatrix(sparse.csr_matrix(counts)),
    lambda counts: pd.DataFrame.sparse.from_spmatrix(sparse.csr_matrix(1.0 * counts)),
])
def test_every_container_gives_the_same_draws(counts, convert):
    assert_equal(quick(warmup=10).fit(convert(counts)).draws_, quick(warmup=10).fit(counts).draws_)


def test_scores_and_empty_documents(counts):
    counts[0] = 0
    held_out = np.random.default_rng(1).binomial(counts, 0.25)
    model = quick().fit(counts - held_out)
    assert 5.5 < model.perplexity(held_out) < 7  # A theme has six words, each as likely.
    assert model.coherence(counts).shape == model.shares_.shape == (model.n_components_,)
    assert any("1 document is empty" in warning for warning in model.warnings_)
    assert_allclose(model.transform(np.zeros((2, 18))).sum(axis=1), 1)
    with pytest.raises(ValueError, match="has 5 documents, but 90 were fitted"):
        model.perplexity(held_out[:5])


@pytest.mark.parametrize("count", [-1, 0.5, np.nan, np.inf])
def test_a_bad_count_is_refused_with_its_place(count):
    with pytest.raises(ValueError, match="Document 2 has .* of word 3"):
        quick().fit([[1, 2, 0], [1, 0, count]])


@pytest.mark.parametrize("container", [list, np.array, pd.Series])
def test_raw_texts_give_topics_and_themes(texts, themes, container):
    model = quick(themes=3).fit(container([f"The {text.title()}!" for text in texts]))
    assert sorted(model.feature_names_in_) == sorted(sum(themes, []))
    assert sorted(map(sorted, model.theme_words(count=6))) == sorted(map(sorted, themes))
    assert model.consensus_components_.shape == model.themes_.shape == (3, 18)
    new = container([" ".join(themes[1] * 3) + " unseen", ""])
    with pytest.warns(FitWarning, match="skipped 1 token"):
        assert model.transform_themes(new)[0].argmax() == model.document_themes_[1].argmax()
    assert model.transform_consensus(new)[0].argmax() == model.consensus_documents_[1].argmax()
    assert model.score(container(texts)) == pytest.approx(-np.log(6), abs=0.1)


def test_texts_are_read_as_asked(texts):
    model = quick(stop_words=["oven"], min_count=2).fit([*texts, "the the cafe\u0301 caf\u00e9 once", None])
    assert {"the", "caf\u00e9"} == {"the", "caf\u00e9", "oven", "once"} & set(model.feature_names_in_)
    with pytest.raises(ValueError, match="Document 2 is 7"):
        quick().fit(["a text", 7])
    with pytest.raises(ValueError, match="stop_words"):
        quick().fit(["the and of"])


def test_texts_in_another_form_get_advice(texts):
    forms = {"list": iter(texts), "its column": pd.DataFrame({"text": texts}), "Join": [t.split() for t in texts]}
    for advice, form in forms.items():
        with pytest.raises(ValueError, match=advice):
            quick().fit(form)


def test_words_are_matched_by_name(counts, themes):
    frame = pd.DataFrame(counts, columns=sum(themes, []))
    model = quick().fit(frame)
    other = frame[frame.columns[::-1]].assign(kite=2)
    with pytest.warns(FitWarning, match="skipped: 180") as caught:
        assert_array_equal(model.transform(other), model.transform(frame))
    assert caught[0].filename == __file__
    assert model.score(other) == pytest.approx(-np.log(6), abs=0.1)
    assert_allclose(model.inverse_transform(model.transform(frame[:1]))[0, :6], 1 / 6, atol=0.03)


@pytest.mark.parametrize("topics", [[[0.5, 0.5]], [[1, 0], [0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 1]]])
def test_the_map_for_pyldavis_is_real_and_has_two_columns(counts, themes, topics):
    places = quick().fit(counts).to_pyldavis(sum(themes, []))["mds"](pd.DataFrame(topics))
    assert places.shape == (len(topics), 2) and places.dtype == np.float64
    assert_allclose(pdist(places), np.log(2))


def test_a_huge_count_is_refused_before_it_is_expanded():
    with pytest.raises(ValueError, match="more than .* tokens"):
        quick().fit([[1e12]])


def test_the_export_has_what_pyldavis_requires(counts, themes):
    words = sum(themes, [])
    export = quick().fit(pd.DataFrame(counts, columns=words)).to_pyldavis()
    topics, documents = export["topic_term_dists"], export["doc_topic_dists"]
    assert topics.shape[1] == len(words) and documents.shape == (len(counts), len(topics))
    for matrix in topics, documents:
        assert matrix.min() > 0
        assert_allclose(matrix.sum(axis=1), 1)
    assert export["vocab"] == words
    assert_array_equal(export["doc_lengths"], counts.sum(axis=1))
    assert_array_equal(export["term_frequency"], counts.sum(axis=0))
    with pytest.raises(ValueError, match="vocabulary of 18 words is needed"):
        quick().fit(counts).to_pyldavis()


@pytest.mark.parametrize("version, from_dict", [
    ("0.22.0", lambda *, posterior: posterior), ("1.3.0", lambda groups, /: groups["posterior"]),
])
def test_the_export_suits_both_of_arvizs_interfaces(counts, monkeypatch, version, from_dict):
    monkeypatch.setitem(sys.modules, "arviz", SimpleNamespace(__version__=version, from_dict=from_dict))
    posterior = quick().fit(counts).to_arviz()
    assert {name: draws.shape for name, draws in posterior.items()} == dict.fromkeys(
        ["active", "total_count", "log_joint", "word_prior"], (2, 20))
