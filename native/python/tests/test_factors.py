import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal, assert_equal
from pandas.testing import assert_frame_equal
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

from crmcore import Factors, FitWarning


def quick(**settings):
    return Factors(**{"chains": 2, "draws": 50, "warmup": 100, "random_state": 1, **settings})


@pytest.fixture(scope="module")
def truth():
    """Every column follows one hidden number."""
    random = np.random.default_rng(1)
    hidden = random.normal(size=200)
    noisy = hidden + random.normal(0, 0.2, (7, 200))
    return pd.DataFrame({
        "height": noisy[0], "depth": -noisy[1], "width": noisy[6].astype(np.float32),
        "visits": pd.array(np.exp(noisy[2] + 1).astype(int), "Int64"), "large": pd.array(noisy[3] > 0, "boolean"),
        "town": np.array(["Ely", "Ayr", "Rye"])[np.digitize(noisy[4], [-0.5, 0.5])],
        "grade": pd.cut(noisy[5], [-9, -0.5, 0.5, 9], labels=["low", "mid", "high"]),
    }, index=range(1000, 1200))


@pytest.fixture(scope="module")
def holes(truth):
    return truth.mask(np.random.default_rng(2).random(truth.shape) < 0.15)


@pytest.fixture(scope="module")
def model(holes):
    return quick().fit(holes)


def assert_filled(completed, holes, truth):
    assert_frame_equal(completed.mask(holes.isna()), holes)
    assert not completed.isna().any(axis=None)
    for name in "height", "depth":
        assert (completed[name] - truth[name])[holes[name].isna()].std() < 0.5
    for name in "large", "town", "grade":
        assert (completed[name] == truth[name])[holes[name].isna()].mean() > 0.6


def test_fills_a_frame_and_keeps_its_types(model, holes, truth):
    assert model.types_[-3:] == ["binary", "category", "ordinal"]
    assert_filled(model.impute(), holes, truth)
    other = holes[holes.columns[::-1]].assign(day=pd.Timestamp(0))
    assert_filled(model.impute(other)[holes.columns], holes, truth)
    assert abs(np.corrcoef(model.scores_[:, 0], truth["height"])[0, 1]) > 0.9

    missing = pd.DataFrame(model.missing_)
    assert len(missing) == holes.isna().sum().sum()
    assert set(missing["value"][missing["column"] == 5]) == {"Ayr", "Ely", "Rye"}


def test_imputations_differ_only_in_the_missing_cells(model, holes):
    first, second = model.draw_imputations(2)
    assert_array_equal(first["height"] != second["height"], holes["height"].isna())


def test_an_absent_column_is_inferred_with_a_warning(model, truth):
    with pytest.warns(FitWarning, match="height"):
        scores = model.transform(truth.drop(columns="height"))
    assert abs(np.corrcoef(scores[:, 0], truth["height"])[0, 1]) > 0.9


def test_a_new_column_of_missing_cells_alone_is_filled(model, truth):
    completed = model.impute(truth[:20].assign(town=np.nan, height=None))
    assert (completed["town"] == truth["town"][:20]).mean() > 0.6
    assert (completed["height"].astype(float) - truth["height"][:20]).std() < 0.5


def test_numbers_that_are_held_as_text_stay_text(holes):
    coded = holes.assign(town=holes["town"].map({"Ely": "01", "Ayr": "02", "Rye": "03"}))
    assert set(quick().fit(coded).impute()["town"]) == {"01", "02", "03"}
    with pytest.warns(FitWarning, match="Column 'size' holds numbers but also 'n/a'"):
        quick(draws=5, warmup=5).fit(holes.assign(size=["n/a", *(str(row % 20) for row in range(199))]))


def test_is_an_imputer_in_a_pipeline(holes, truth):
    encoder = make_column_transformer(
        (OneHotEncoder(), make_column_selector(dtype_exclude="number")), remainder="passthrough")
    target = truth["height"] > 0

    def predicted(table, *steps):
        pipeline = make_pipeline(*steps, encoder, LogisticRegression()).fit(table[:150], target[:150])
        return pipeline.predict_proba(table[150:])[:, 1]

    assert np.abs(predicted(holes, quick(output="completed")) - predicted(truth)).mean() < 0.05


def test_the_order_of_unordered_levels_changes_no_draw(model, holes):
    declared = holes.astype({"town": pd.CategoricalDtype(["Rye", "Unused", "Ely", "Ayr"])})
    assert_equal(quick().fit(declared).draws_, model.draws_)


def test_an_array_of_objects_and_given_types(holes, tmp_path):
    cells = holes[["height", "depth", "town"]].to_numpy(object)
    model = quick(types={0: "real", 2: "category"}).fit(cells)
    assert set(model.impute(cells)[:, 2]) == {"Ayr", "Ely", "Rye"} and not hasattr(model, "feature_names_in_")
    model.save(tmp_path / "model.crm")
    assert_array_equal(Factors.load(tmp_path / "model.crm").impute(), model.impute())
    with pytest.raises(ValueError, match="type of column 'town' must be one of real"):
        quick(types={"town": "text"}).fit(holes)
    with pytest.raises(ValueError, match="Column 'day' holds neither"):
        quick().fit(holes.assign(day=pd.Timestamp(0)))


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_frames_are_filled_alike(model, holes, library):
    module, arrow = pytest.importorskip(library), pytest.importorskip("pyarrow")
    frame = arrow.Table.from_pandas(holes, preserve_index=False)
    completed = model.impute(module.from_arrow(frame) if library == "polars" else frame)
    assert type(completed).__module__.startswith(library)
    assert_array_equal(completed.to_pandas().astype(str), model.impute(holes).astype(str))
