"""Large-average submatrices as a scikit-learn estimator. `sklearn.py` gives it its public name."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from joblib import effective_n_jobs
from sklearn.base import BaseEstimator, BiclusterMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import validate_data

from bbqp._applications.biclusters.biclusters import biclusters
from bbqp._applications.biclusters.standardizing import Standardize
from bbqp._input.checks import as_array, as_count


class LargeAverageBiclustering(BiclusterMixin, BaseEstimator):  # type: ignore[misc]
    """Find blocks of samples and features with significantly high values. See `bbqp.biclusters`.

    Parameters
    ----------
    n_clusters : int
        The most biclusters to find. They may overlap, and need not cover X. NaN is missing.
    standardize, min_rows, max_rows, min_cols, max_cols, steps, seconds
        As for `bbqp.biclusters`.
    n_jobs : int, optional
        Threads, counted as in the rest of scikit-learn.
    random_state : int, RandomState or None

    Attributes
    ----------
    rows_, columns_ : ndarray of bool, shapes (n_found, n_samples) and (n_found, n_features)
        The members of each bicluster. If there is none, they hold one empty bicluster, as
        `sklearn.metrics.consensus_score` needs at least one.
    biclusters_ : (rows_, columns_)
    means_, scores_ : ndarray of shape (n_found,)
    n_iter_ : int
        The steps of all threads together.
    """

    def __init__(
        self,
        n_clusters: int = 3,
        *,
        standardize: Standardize = "all",
        min_rows: int | None = None,
        max_rows: int | None = None,
        min_cols: int | None = None,
        max_cols: int | None = None,
        steps: int | None = None,
        seconds: float | None = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.standardize = standardize
        self.min_rows, self.max_rows = min_rows, max_rows
        self.min_cols, self.max_cols = min_cols, max_cols
        self.steps, self.seconds = steps, seconds
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the biclusters. `y` is ignored."""
        seed = None  # as elsewhere in bbqp, NumPy's global state is left alone
        if self.random_state is not None:
            seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        if isinstance(X, np.ma.MaskedArray):
            X = as_array("X", X, gaps=True)
        X = validate_data(self, X, accept_sparse="csr", ensure_all_finite="allow-nan")
        found = biclusters(
            X,
            as_count("n_clusters", self.n_clusters, 1),
            standardize=self.standardize,
            min_rows=self.min_rows,
            max_rows=self.max_rows,
            min_cols=self.min_cols,
            max_cols=self.max_cols,
            steps=self.steps,
            seconds=self.seconds,
            workers=effective_n_jobs(self.n_jobs),
            seed=seed,
        )
        count, self.n_iter_ = max(len(found), 1), found.steps
        self.rows_, self.columns_ = (np.zeros((count, size), bool) for size in X.shape)
        self.means_, self.scores_ = np.zeros(count), np.zeros(count)
        for number, block in enumerate(found):
            self.rows_[number, block.rows] = self.columns_[number, block.cols] = True
            self.means_[number], self.scores_[number] = block.mean, block.score
        return self

    def get_submatrix(self, i: int, data: Any) -> Any:
        """The entries of `data` in bicluster `i`. Unlike scikit-learn's own, it allows NaN."""
        data = check_array(data, accept_sparse="csr", ensure_all_finite="allow-nan")
        rows, columns = self.get_indices(i)
        return data[rows[:, None], columns]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        return tags
