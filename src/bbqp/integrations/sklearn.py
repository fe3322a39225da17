"""Boolean matrix factorization and biclustering as scikit-learn estimators."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from bbqp._applications.boolean.costs import ErrorCosts
from bbqp._applications.boolean.encoding import encode, row_errors
from bbqp._applications.boolean.factorize import factorize
from bbqp._applications.boolean.worths import as_worths
from bbqp._input.checks import as_array, as_count, as_number
from bbqp._io.coercion import as_labelled
from bbqp._system.extras import require
from bbqp._types import Array, Bits, Weights

require("sklearn", "sklearn", "bbqp.integrations.sklearn")

from joblib import effective_n_jobs  # noqa: E402
from sklearn.base import (  # noqa: E402
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.utils import check_array, check_random_state  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

from bbqp.integrations._biclustering import LargeAverageBiclustering  # noqa: E402

__all__ = ["BooleanFactorization", "LargeAverageBiclustering"]

LargeAverageBiclustering.__module__ = __name__  # so that stored models name no private module

_STEPS_PER_COMPONENT = 200


class BooleanFactorization(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Describe each sample as a union of a few patterns of features. See `bbqp.factorize`.

    Parameters
    ----------
    n_components : int
        The number of patterns.
    binarize : float or None
        An entry above this is a one. With None, X must hold zeros and ones. NaN is missing.
    from_below : bool
        Never cover a zero, in `fit` or in `transform`.
    false_positive_cost : float
        What a covered zero costs in both, where a missed one costs 1.
    steps, seconds : optional
        The limits of `fit`. With neither, it makes 200 steps for each pattern, and so is
        repeatable.
    n_jobs : int, optional
        Threads, counted as in the rest of scikit-learn.
    random_state : int, RandomState or None

    Attributes
    ----------
    components_ : ndarray of int64, shape (n_components, n_features)
    reconstruction_err_ : int
        The number of known entries of the training data that are wrong once it is transformed.
    n_iter_ : int
        The steps of all threads together.

    Examples
    --------
    >>> from bbqp.integrations.sklearn import BooleanFactorization
    >>> model = BooleanFactorization(2, random_state=0).fit([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> model.inverse_transform(model.transform([[1, float("nan"), 0]])).tolist()
    [[1, 1, 0]]
    """

    # For a model that an earlier version stored.
    _hints: Array | None = None
    from_below: bool = False
    false_positive_cost: float = 1

    def __init__(
        self,
        n_components: int = 2,
        *,
        binarize: float | None = 0.0,
        steps: int | None = None,
        seconds: float | None = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        from_below: bool = False,
        false_positive_cost: float = 1,
    ) -> None:
        self.n_components = n_components
        self.binarize = binarize
        self.steps = steps
        self.seconds = seconds
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.from_below = from_below
        self.false_positive_cost = false_positive_cost

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the patterns. `y` is ignored."""
        rank, steps = as_count("n_components", self.n_components, 1), self.steps
        if steps is None and self.seconds is None:
            steps = _STEPS_PER_COMPONENT * rank
        seed = None  # as elsewhere in bbqp, NumPy's global state is left alone
        if self.random_state is not None:
            seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        X = self._binary(X, reset=True)
        result = factorize(
            X,
            rank,
            from_below=self.from_below,
            false_positive_cost=self.false_positive_cost,
            steps=steps,
            seconds=self.seconds,
            workers=effective_n_jobs(self.n_jobs),
            seed=seed,
        )
        self.components_, self.n_iter_ = result.V, result.steps

        # The fitted codes that `transform` would fall short of are kept for it to start from.
        worths, V, costs = as_worths("X", X), result.V, self._costs()
        fitted, found = (row_errors(worths, U, V) for U in (result.U, encode(worths, V, costs)))
        worse = costs.of(*(found - fitted).astype(float)) > 0
        self._hints = np.unique(result.U[worse].astype(np.uint8), axis=0)
        if len(self._hints):
            found = row_errors(worths, self._encode(worths), V)
        self.reconstruction_err_ = int(found.sum())
        return self

    def transform(self, X: Any) -> Bits:
        """Which patterns each sample has: the best choice up to 10 patterns, else a local best.

        A sample that `fit` has seen is described at least as well as it was there.
        """
        check_is_fitted(self)
        return self._encode(as_worths("X", self._binary(X, reset=False)))

    def score(self, X: Any, y: object = None) -> float:
        """Minus the cost of the entries that are wrong once X is transformed. `y` is ignored."""
        check_is_fitted(self)
        worths = as_worths("X", self._binary(X, reset=False))
        errors = row_errors(worths, self._encode(worths), self.components_)
        return 0.0 - float(self._costs().of(*errors.sum(axis=1).tolist()))

    def inverse_transform(self, X: Any) -> Bits:
        """The union of each sample's patterns."""
        check_is_fitted(self)
        chosen = check_array(X, accept_sparse="csr", dtype=np.float64)
        if chosen.shape[1] != len(self.components_):
            expected = f"{len(self.components_)} columns, one per component"
            raise ValueError(f"X: expected {expected}, got {chosen.shape[1]}")
        return np.array(chosen @ self.components_ > 0, np.int64)

    def _costs(self) -> ErrorCosts:
        return ErrorCosts(self.false_positive_cost, self.from_below)

    def _encode(self, worths: Weights) -> Bits:
        return encode(worths, self.components_, self._costs(), self._hints)

    def _binary(self, X: Any, *, reset: bool) -> Any:
        if isinstance(X, np.ma.MaskedArray):
            X = as_array("X", X, gaps=True)
        X = validate_data(self, X, accept_sparse="csr", ensure_all_finite="allow-nan", reset=reset)
        precision, X = X.dtype, as_labelled("X", X, "binary").weights
        if self.binarize is None:
            as_worths("X", X.copy())  # so that a wrong entry is blamed on X
            return X
        dense = isinstance(X, np.ndarray)
        threshold = as_number("binarize", self.binarize, -np.inf if dense else 0)
        if precision.kind == "f":  # as a sparse X has been widened, and a dense one has not
            threshold = float(precision.type(threshold))

        def binary(entries: Array) -> Array:
            gaps = np.isnan(entries)
            return (
                np.where(gaps, np.nan, entries > threshold) if gaps.any() else entries > threshold
            )

        if dense:
            return binary(X)
        X.data = binary(X.data)
        return X

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = []
        return tags
