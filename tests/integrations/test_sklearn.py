import itertools

import numpy as np
import pytest
from processes import run_python
from scipy import sparse

pytest.importorskip("sklearn")

from sklearn.utils.estimator_checks import parametrize_with_checks

from bbqp import factorize
from bbqp.integrations.sklearn import BooleanFactorization


@parametrize_with_checks([BooleanFactorization(steps=20)])
def test_estimator_checks(estimator, check):
    check(estimator)


def with_components(V):
    model = BooleanFactorization(len(V), steps=0).fit(V)
    model.components_ = V
    return model


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_new_rows_get_their_best_patterns(form):
    rng = np.random.default_rng(0)
    V = (rng.random((6, 30)) < 0.3).astype(int)
    X = rng.choice([0, 1, np.nan], (50, 30), p=[0.4, 0.5, 0.1])
    model = with_components(V)
    covers = np.array(list(itertools.product((0, 1), repeat=6))) @ V > 0
    wrong = np.nansum(abs(X - model.inverse_transform(model.transform(form(X)))), axis=1)
    assert (wrong == np.nansum(abs(X[:, None] - covers), axis=2).min(axis=1)).all()


def test_many_patterns_are_chosen_well_and_row_by_row():
    rng = np.random.default_rng(0)
    V = (rng.random((25, 200)) < 0.1).astype(int)
    X = (rng.random((60, 25)) < 0.2) @ V > 0
    model = with_components(V)
    U = model.transform(X)
    assert (model.inverse_transform(U) == X).all()
    assert (model.transform(X[7:9]) == U[7:9]).all()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_training_rows_are_coded_no_worse_than_by_the_fit(form, monkeypatch):
    fits = []
    monkeypatch.setattr(
        "bbqp.integrations.sklearn.factorize",
        lambda *arguments, **limits: fits.append(factorize(*arguments, **limits)) or fits[-1],
    )
    X = np.random.default_rng(0).choice([0, 1, np.nan], (200, 90), p=[0.45, 0.5, 0.05])
    model = BooleanFactorization(30, steps=1500, random_state=0).fit(form(X))
    wrong = np.nansum(abs(X - model.inverse_transform(model.transform(form(X)))), axis=1)
    assert (wrong <= np.nansum(abs(X - fits[0].reconstruct()), axis=1)).all()
    assert wrong.sum() == model.reconstruction_err_


def test_fitting_binarizes_and_reports_its_error():
    X = np.random.default_rng(0).random((40, 12))
    model = BooleanFactorization(3, binarize=0.6, random_state=0).fit(X)
    assert (
        model.inverse_transform(model.transform(X)) != (X > 0.6)
    ).sum() == model.reconstruction_err_
    assert model.get_feature_names_out()[2] == "booleanfactorization2"
    with pytest.raises(ValueError, match="X: expected only 0, 1"):
        BooleanFactorization(binarize=None).fit(X)


@pytest.mark.parametrize("extra", ["sklearn", "dimod"])
def test_a_missing_extra_is_named(extra):
    code = f"""
        import sys
        sys.modules["{extra}"] = None
        try:
            import bbqp.integrations.{extra}
        except ImportError as error:
            print(error)
    """
    assert f"pip install 'bbqp[{extra}]'" in run_python(code)


@pytest.mark.parametrize("components", [3, 14])
@pytest.mark.parametrize("options", [{"from_below": True}, {"false_positive_cost": 0.25}, {}])
def test_transform_and_score_obey_the_costs(components, options):
    rng = np.random.default_rng(0)
    X, unseen = (rng.random((2, 30, 20)) < 0.6) * 1.0
    unseen[0, :9] = np.nan
    model = BooleanFactorization(components, random_state=0, steps=99, **options).fit(X)
    price = 1000 if "from_below" in options else options.get("false_positive_cost", 1)

    def costs(rows, covered):
        return ((~covered & (rows == 1)) + price * (covered & (rows == 0))).sum(axis=-1)

    found = costs(unseen, model.inverse_transform(model.transform(unseen)) > 0)
    codes = np.arange(2**components)[:, None] >> np.arange(components) & 1
    best = costs(unseen[:, None], codes @ model.components_ > 0).min(axis=1)
    assert model.score(unseen) == model.score(sparse.csr_array(unseen)) == -found.sum()
    assert best.sum() <= found.sum() <= best.sum() * (1 if components <= 10 else 1.02)
    assert model.reconstruction_err_ == (model.inverse_transform(model.transform(X)) != X).sum()
