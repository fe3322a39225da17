import pickle

import numpy as np
import pytest

pytest.importorskip("sklearn")

from sklearn.metrics import consensus_score
from sklearn.utils.estimator_checks import parametrize_with_checks

from bbqp.integrations.sklearn import LargeAverageBiclustering


@parametrize_with_checks([LargeAverageBiclustering(steps=30)])
def test_estimator_checks(estimator, check):
    check(estimator)


ROWS, COLUMNS = np.zeros((2, 120), bool), np.zeros((2, 50), bool)
ROWS[0, :30] = COLUMNS[0, :12] = ROWS[1, 25:45] = COLUMNS[1, 30:40] = True


def test_overlapping_blocks_with_gaps_get_a_perfect_consensus():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(120, 50)) + 4.0 * ROWS.T @ COLUMNS
    X[rng.random(X.shape) < 0.05] = np.nan
    stored = pickle.dumps(LargeAverageBiclustering(2, random_state=0).fit(X))
    assert b"_biclustering" not in stored
    model = pickle.loads(stored)
    assert consensus_score(model.biclusters_, (ROWS, COLUMNS)) == 1
    assert model.get_shape(1) == model.get_submatrix(1, X).shape == (20, 10)
    assert model.scores_[0] > model.scores_[1] > 0
    assert (model.rows_.dtype, model.means_.shape) == (bool, (2,))
    assert LargeAverageBiclustering(1, max_rows=5, steps=99).fit(X).get_shape(0)[0] == 5


def test_finding_nothing_has_a_consensus_of_zero():
    model = LargeAverageBiclustering().fit(np.ones((120, 50)))
    assert consensus_score(model.biclusters_, (ROWS, COLUMNS)) == 0
