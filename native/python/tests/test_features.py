import copy
import pickle
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy import sparse
from sklearn.base import clone

from crmcore import FitWarning, LatentFeatures, NotFittedError, SamplingError, Topics


def quick(**settings):
    return LatentFeatures(**{"chains": 2, "draws": 20, "warmup": 20, "random_state": 1, **settings})


def test_finds_planted_features(planted):
    table, features, assignments = planted
    model = LatentFeatures(offset=False, chains=2, draws=100, random_state=1).fit(table)
    assert_allclose(model.components_[:3], features, atol=0.15)
    assert_array_equal(model.assignments_[:, :3], assignments)
    assert_array_equal(model.usage_[:3], assignments.sum(axis=0))
    assert_array_equal(model.found_by_other_chains_[:3], 1)
    assert_allclose(model.transform(table[:50])[:, :3], assignments[:50], atol=0.05)
    assert np.abs(model.reconstruct() - assignments @ features).mean() < 0.05
    assert model.summary_["noise_sd"]["mean"] == pytest.approx(model.draws_["noise_sd"].mean())

    holes = table[:50].copy()
    holes[:, 0] = np.nan
    filled = model.impute(holes)
    assert_array_equal(filled[:, 1:], holes[:, 1:])
    assert np.abs(filled[:, 0] - 2 * assignments[:50, 0]).mean() < 0.05


@pytest.mark.parametrize("convert", [
    np.asfortranarray, np.ndarray.tolist, sparse.csc_matrix, pd.DataFrame, np.ma.masked_invalid,
    lambda cells: np.ma.array(np.nan_to_num(cells, nan=7), mask=np.isnan(cells)),
    lambda cells: pd.DataFrame(cells).astype("Float64"),
    lambda cells: pd.DataFrame(cells).astype(object).where(~np.isnan(cells), None),
    lambda cells: np.repeat(cells, 2, axis=1)[:, ::2],
    lambda cells: cells.astype(">f8"),
])
def test_every_container_gives_the_same_draws(table, convert):
    table[3, 4], table[5, 6] = np.nan, 0
    assert_equal(quick().fit(convert(table)).draws_, quick().fit(table).draws_)


def test_threads_change_no_draw_and_the_seed_does(table):
    draws = quick(n_jobs=None).fit(table).draws_
    assert_equal(quick(n_jobs=3).fit(table).draws_, draws)
    assert not np.array_equal(quick(random_state=2).fit(table).draws_["log_joint"], draws["log_joint"])


@pytest.mark.parametrize("random_state", [None, np.random.RandomState(1), np.random.default_rng(1), 2**63 + 1])
def test_the_reported_seed_repeats_the_fit(table, random_state):
    model = quick(random_state=random_state).fit(table)
    assert_equal(quick(random_state=model.seed_).fit(table).draws_, model.draws_)


def test_a_frame_keeps_its_names(table):
    frame = pd.DataFrame(table, columns=[f"é{index}" for index in range(12)])
    model = quick().set_output(transform="pandas").fit(frame)
    assert_array_equal(model.feature_names_in_, frame.columns)
    assert_array_equal(model.transform(frame[:3]).columns, model.get_feature_names_out())
    shuffled = frame[frame.columns[::-1]][:9].assign(note="text")
    assert_array_equal(model.transform(shuffled), model.transform(frame[:9]))
    assert_array_equal(model.impute(shuffled), table[:9])
    with pytest.raises(ValueError, match="lacks the fit's column 'é3'"):
        model.transform(frame.drop(columns="é3"))
    assert not hasattr(model.fit(table), "feature_names_in_")


def test_copies_and_files_keep_the_fit_and_its_settings(table, tmp_path):
    model = quick(noise_sd=0.25, concentration=2.0, standardize=True, thin=2).fit(table)
    model.save(tmp_path / "model.crm")
    loaded = LatentFeatures.load(tmp_path / "model.crm")
    for other in loaded, pickle.loads(pickle.dumps(model)), copy.deepcopy(model), clone(loaded).fit(table):
        assert_equal(other.draws_, model.draws_)
        assert_array_equal(other.transform(table[:5]), model.transform(table[:5]))
    with pytest.raises(ValueError, match="holds a model of features, not of topics"):
        Topics.load(tmp_path / "model.crm")
    (tmp_path / "cut.crm").write_bytes((tmp_path / "model.crm").read_bytes()[:-9])
    with pytest.raises(ValueError, match="truncated"):
        LatentFeatures.load(tmp_path / "cut.crm")
    with pytest.raises(OSError, match="absent.crm"):
        LatentFeatures.load(tmp_path / "absent.crm")


def test_resuming_gives_the_draws_of_an_unbroken_run(table):
    assert_equal(quick().fit(table).resume(table, draws=30).draws_, quick(draws=30).fit(table).draws_)
    with pytest.raises(ValueError, match="data has changed"):
        quick().fit(table).resume(table + 1)


@pytest.mark.parametrize("settings, message", [
    ({"mass": 0}, "mass"), ({"mass": np.nan}, "mass must be a number"), ({"noise_sd": "big"}, "noise_sd"),
    ({"chains": -1}, "chains"), ({"draws": 2**32 + 5}, "draws must be a whole"), ({"draws": 2.5}, "whole"),
    ({"likelihood": "normal"}, "gaussian, logistic, poisson"), ({"random_state": -1}, "random_state"),
    ({"n_jobs": 0}, "n_jobs"), ({"n_jobs": -2.5}, "n_jobs"),
])
def test_a_bad_setting_is_named(table, settings, message):
    with pytest.raises(ValueError, match=message):
        quick(**settings).fit(table)


@pytest.mark.parametrize("bad, message", [
    ([[1, 2], [3, np.inf]], "Row 2, column 2 is infinite"),
    ([[1, np.nan], [3, np.nan]], "olumn 2"),
    (pd.DataFrame({"size": [1, 2], "town": ["Ayr", "Ely"]}), "Column 'town' is not numeric"),
    (pd.DataFrame({"size": [1, 2], "day": pd.to_datetime(["2020-01-01"] * 2)}), "Column 'day' is not numeric"),
    (np.zeros((2, 2, 2)), "2 dimensions"),
    (3.0, "2 dimensions"),
])
def test_bad_data_is_refused_with_its_place(bad, message):
    with pytest.raises(ValueError, match=message):
        quick().fit(bad)


def test_a_new_row_that_the_likelihood_refuses_is_placed():
    model = quick(likelihood="poisson").fit([[1, 0], [4, 2], [0, 3]])
    with pytest.raises(ValueError, match="Row 2 .* column 1 is -1"):
        model.transform([[1, 1], [-1, 1]])


def test_other_failures_have_their_own_types(table):
    with pytest.raises(NotFittedError):
        quick().components_
    with pytest.raises(SamplingError, match="budget"):
        quick(atom_budget=2).fit(table)
    with pytest.warns(FitWarning, match="draws"):
        quick().fit(table)


def test_consensus_verdict_and_inverse(planted):
    table, features, assignments = planted
    model = LatentFeatures(offset=False, chains=2, draws=100, random_state=1).fit(table)
    assert_allclose(model.consensus_components_, features, atol=0.15)
    assert_allclose(model.consensus_assignments_, assignments, atol=0.1)
    assert_allclose(model.transform_consensus(table[:9]), assignments[:9], atol=0.1)
    assert model.consensus_["support"].min() > 0.9 and model.verdict_.kind in ("converged", "stable")
    assert np.abs(model.inverse_transform(model.transform(table)) - assignments @ features).mean() < 0.05
    assert model.score(table) == pytest.approx(-0.2**2, rel=0.25)


def test_a_time_limit_ends_a_long_run(table):
    assert quick(draws=10**6, max_seconds=0.5).fit(table).draws_["active"].shape[1] < 10**6


def test_the_zeros_of_a_sparse_frame_are_zeros(table):
    table[table < 1] = 0
    frame = pd.DataFrame.sparse.from_spmatrix(sparse.csr_matrix(table))
    assert_equal(quick().fit(frame).draws_, quick().fit(table).draws_)
    table[2, 3] = np.nan
    assert_equal(quick().fit(pd.DataFrame(table).astype(pd.SparseDtype(float))).draws_, quick().fit(table).draws_)


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_frames_give_the_same_draws_and_no_date_is_a_number(table, library):
    module = pytest.importorskip(library)
    make = module.DataFrame if library == "polars" else module.table
    columns = {f"c{index}": cells.tolist() for index, cells in enumerate(table.T)}
    table[3, 0], columns["c0"][3] = np.nan, None
    assert_equal(quick().fit(make(columns)).draws_, quick().fit(table).draws_)
    for moment in date(2020, 1, 1), datetime(2020, 1, 1), timedelta(1), time(1):
        with pytest.raises(ValueError, match="Column 'day' is not numeric"):
            quick().fit(make({"size": [1.0, 2.0], "day": [moment, None]}))
