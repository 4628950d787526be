import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy import sparse

from crmcore import FitWarning, Signatures

NAMES = [f"channel {index}" for index in range(12)]
TRUE = np.kron(np.eye(3), [0.1, 0.2, 0.3, 0.4])


def quick(**settings):
    return Signatures(**{"chains": 2, "draws": 30, "random_state": 1, **settings})


@pytest.fixture(scope="module")
def exposures():
    random = np.random.default_rng(1)
    return random.gamma(4, [900, 500, 250], (60, 3)) * (random.random((60, 3)) < 0.7)


@pytest.fixture(scope="module")
def samples(exposures):
    return pd.DataFrame(np.random.default_rng(2).poisson(exposures @ TRUE), columns=NAMES)


def test_finds_planted_signatures_and_their_exposures(samples, exposures):
    model = quick().fit(samples)
    assert_allclose(model.components_, TRUE, atol=0.02)
    for found in model.exposures_, model.transform(samples):
        assert_allclose(found, exposures, rtol=0.1, atol=100)
    assert_allclose(model.inverse_transform(model.exposures_), exposures @ TRUE, rtol=0.1, atol=50)


def test_known_signatures_are_matched_by_name_and_keep_theirs(samples, tmp_path):
    known = pd.DataFrame(TRUE, columns=NAMES, index=["one", "two", "three"])[NAMES[::-1]]
    model = quick(known=known, only_known=True).fit(samples)
    assert_array_equal(model.get_feature_names_out(), known.index)
    assert_allclose(model.components_, TRUE, atol=1e-3)
    model.save(tmp_path / "model.crm")
    assert_array_equal(Signatures.load(tmp_path / "model.crm").fit(samples).get_feature_names_out(), known.index)
    with pytest.warns(FitWarning, match="1 only in the fit, such as 'channel 3'"):
        model.transform(samples.drop(columns="channel 3"))


@pytest.mark.parametrize("form", ["sparse", "frame", "anndata", "backed"])
def test_every_container_gives_the_same_draws(samples, form, tmp_path):
    data = sparse.csc_matrix(samples.to_numpy(np.float32))
    if form == "frame":
        data = pd.DataFrame.sparse.from_spmatrix(data)
    elif form != "sparse":
        anndata = pytest.importorskip("anndata")
        data = anndata.AnnData(data, var=pd.DataFrame(index=NAMES))
        if form == "backed":
            data.write_h5ad(tmp_path / "cells.h5ad")
            data = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    model = quick(warmup=20).fit(data)
    assert_equal(model.draws_, quick(warmup=20).fit(samples).draws_)
    assert list(getattr(model, "feature_names_in_", [])) == (NAMES if form in ("anndata", "backed") else [])


@pytest.mark.parametrize("count", [-1, 0.5, np.nan, 1e12])
def test_a_bad_count_is_refused_with_its_place(count):
    with pytest.raises(ValueError, match="Row 2 has .* in column 3"):
        quick().fit([[1, 2, 0], [1, 0, count]])
