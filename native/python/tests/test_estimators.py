"""What all four estimators promise."""

import html
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal, assert_equal
from sklearn.utils.estimator_checks import parametrize_with_checks

from crmcore import Factors, FitWarning, LatentFeatures, NotFittedError, Signatures, Topics

BRIEF = {"chains": 1, "draws": 10, "warmup": 20}
MODELS = [LatentFeatures, Topics, Factors, Signatures]


@parametrize_with_checks([*(model(**BRIEF) for model in MODELS), Factors(output="completed", **BRIEF)])
def test_passes_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("model", [Topics, Signatures])
def test_counts_that_are_all_zero_give_no_components_and_a_warning(model, counts):
    estimator = model(**BRIEF).fit(counts)
    with pytest.warns(FitWarning, match="Every count is zero"):
        assert estimator.fit_transform(0 * counts).shape == (len(counts), 0)
    with pytest.raises(NotFittedError, match="Every count is zero"):
        estimator.report()
    assert estimator.fit(counts).n_components_ > 0


@pytest.fixture(params=MODELS)
def fitted(request, counts):
    names = [f"<mine>{index}" for index in range(counts.shape[1])]
    frame = pd.DataFrame(counts, columns=names, index=[f"row {index}" for index in range(len(counts))])
    return request.param(chains=2, draws=20, warmup=50, random_state=1).fit(frame), frame


def test_results_are_the_callers_own(fitted):
    model, _ = fitted
    components = model.components_.copy()
    model.components_[:] = 0
    assert components.any()
    assert_array_equal(model.components_, components)


def test_files_and_pickles_keep_the_fit_and_it_resumes(fitted, tmp_path):
    model, frame = fitted
    model.save(tmp_path / "model.crm")
    loaded = type(model).load(tmp_path / "model.crm")
    for other in loaded, pickle.loads(pickle.dumps(model)):
        assert_array_equal(other.transform(frame[:5]), model.transform(frame[:5]))
    assert_equal(loaded.resume(frame, draws=30).draws_, model.set_params(draws=30).fit(frame).draws_)
    with pytest.raises(ValueError, match="changed"):
        loaded.resume(frame + 1)


def test_frames_come_back_with_their_labels_and_columns_go_by_name(fitted):
    model, frame = fitted
    out = model.set_output(transform="pandas").transform(frame[frame.columns[::-1]][:5])
    assert_array_equal(out.index, frame.index[:5])
    assert_array_equal(out.columns, model.get_feature_names_out())
    assert_array_equal(out, model.transform(frame[:5]))
    assert model.inverse_transform(out).shape == frame[:5].shape


def test_the_score_prefers_data_like_the_fitted(fitted):
    model, frame = fitted
    shuffled = pd.DataFrame(np.random.default_rng(1).permuted(frame, axis=1), columns=frame.columns)
    assert model.score(frame) > model.score(shuffled) + 0.1


def test_the_report_has_the_verdict_and_keeps_text_as_text(fitted, tmp_path):
    model, _ = fitted
    report = model.report(source="mine & yours")
    assert model.verdict_.sentence[:20] in html.unescape(report.html)
    assert "mine &amp; yours" in report.html and "&lt;mine&gt;" in report.html and "<mine>" not in report.html
    assert html.unescape(report._repr_html_().split('srcdoc="')[1].split('"')[0]) == report.html
    report.save(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text("utf-8") == report.html
