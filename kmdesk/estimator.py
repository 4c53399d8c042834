"""`cluster` as a scikit-learn estimator, which works without scikit-learn."""

from __future__ import annotations

import inspect
import sys
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.api import cluster, silhouette
from kmdesk.arrays import Floats, Labels
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.options import Metric
from kmdesk.engine.validate import as_floats, as_matrix, as_weights
from kmdesk.errors import InputError
from kmdesk.phrases import listed, quoted

if TYPE_CHECKING:
    from kmdesk.engine.options import MetricFunction
    from kmdesk.engine.snapshot import Result

_MOST_SCORED_ROWS = 10_000  # a silhouette compares every pair


class Clusterer:
    """Takes the options of `cluster`, with k as `n_clusters` and the seed as `random_state`.

    Fitting sets `labels_`, `cluster_centers_`, `n_clusters_`, `method_`, `n_iter_`,
    `n_features_in_`, `feature_names_in_` for a DataFrame, and the whole `result_`.
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        method: str = "auto",
        *,
        metric: str | MetricFunction | None = None,
        init: str | ArrayLike = "kmeans++",
        exponent: float = 2.0,
        medoid_search: str = "fast",
        covariance: str = "full",
        effort: str = "normal",
        restarts: int | None = None,
        max_iter: int = 300,
        tol: float = 0.0,
        gini: float = 0.3,
        min_size: int = 0,
        max_size: int = 0,
        equal_sizes: bool = False,
        neighbors: int = 0,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.n_clusters, self.method, self.metric = n_clusters, method, metric
        self.init, self.exponent, self.medoid_search = init, exponent, medoid_search
        self.covariance, self.effort, self.restarts = covariance, effort, restarts
        self.max_iter, self.tol, self.gini = max_iter, tol, gini
        self.max_size, self.equal_sizes = max_size, equal_sizes
        self.min_size, self.neighbors, self.random_state = min_size, neighbors, random_state

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Cluster the rows of `X`, which is not scaled. `y` is ignored."""
        values = _as_rows(X)
        options = {name: getattr(self, name) for name in inspect.signature(Clusterer).parameters}
        k, seed = options.pop("n_clusters"), _as_seed(options.pop("random_state"))
        self.result_ = result = cluster(values, k, weights=sample_weight, seed=seed, **options)
        self.labels_, self.cluster_centers_ = result.labels.copy(), result.centers.copy()
        self.n_clusters_, self.method_ = result.k, result.method
        self.n_iter_, self.n_features_in_ = max(result.iterations, 1), values.shape[1]
        vars(self).pop("feature_names_in_", None)
        if names := _column_names(X):
            self.feature_names_in_ = np.array(names, object)
        return self

    def fit_predict(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Labels:
        return self.fit(X, y, sample_weight).labels_

    def predict(self, X: ArrayLike) -> Labels:
        """The cluster of each row, or -1 for noise."""
        return self._fitted().predict(self._as_fitted_rows(X))

    def score(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """The mean silhouette of the rows in their predicted clusters; noise counts as 0.

        Unlike the cost, it does not improve with every further cluster, so a search can pick k.
        """
        result, values = self._fitted(), self._as_fitted_rows(X)
        weights = as_weights(
            np.ones(len(values)) if sample_weight is None else sample_weight, len(values)
        )
        rows = np.flatnonzero(weights)
        if len(rows) > _MOST_SCORED_ROWS:
            rows = np.random.default_rng(0).choice(rows, _MOST_SCORED_ROWS, replace=False)
        return float(np.average(self._silhouettes(result, values[rows]), weights=weights[rows]))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        if unknown := params.keys() - self.get_params().keys():
            raise InputError(
                f"Clusterer has no parameter {min(unknown)!r}. "
                f"Choose among: {', '.join(self.get_params())}."
            )
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        usual = inspect.signature(type(self)).parameters
        given = ((name, repr(value)) for name, value in self.get_params().items())
        changed = (f"{name}={text}" for name, text in given if text != repr(usual[name].default))
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        inputs = InputTags(pairwise=self._takes_distances, positive_only=self._takes_distances)
        return Tags("clusterer", TargetTags(required=False), input_tags=inputs)

    @property
    def _takes_distances(self) -> bool:
        return self.metric == Metric.PRECOMPUTED

    def _fitted(self) -> Result:
        if "result_" not in vars(self):
            # Only a caller that has loaded scikit-learn can be waiting for its error.
            error = getattr(sys.modules.get("sklearn.exceptions"), "NotFittedError", InputError)
            raise error("This Clusterer is not fitted yet. Call fit first.")
        return self.result_

    def _as_fitted_rows(self, X: ArrayLike) -> Floats:
        names, fitted = _column_names(X), list(getattr(self, "feature_names_in_", ()))
        if names and fitted and names != fitted:
            raise InputError(
                f"X has the columns {listed([*map(quoted, names)], 20)}, but the Clusterer was "
                f"fitted to {listed([*map(quoted, fitted)], 20)}. Give those, in that order."
            )
        values = _as_rows(X)
        if values.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {values.shape[1]} features, but Clusterer is expecting "
                f"{self.n_features_in_} features as input. Give the columns that it was fitted to."
            )
        return values

    def _silhouettes(self, result: Result, values: Floats) -> Floats:
        found = np.zeros(len(values))
        if self._takes_distances:  # New rows have no distances to each other, only to the medoids.
            if result.k > 1:
                own, other = np.sort(values[:, result.medoids], axis=1)[:, :2].T
                np.divide(other - own, other, out=found, where=other > 0)
            return found
        labels = result.predict(values)
        placed = labels >= 0
        if len(np.unique(labels[placed])) > 1:
            metric = self.metric or method_named(result.method).metrics[0]
            found[placed] = silhouette(values[placed], labels[placed], metric=metric)
        return found


def _as_rows(X: ArrayLike) -> Floats:
    values = as_floats(X, "X")
    if values.ndim == 1:  # `cluster` takes it for a column, but here it is as likely a row.
        raise InputError(
            "X is a flat list. Reshape your data with X.reshape(-1, 1) if it is one column, "
            "or X.reshape(1, -1) if it is one row."
        )
    return as_matrix(values)


def _column_names(X: object) -> list[str]:
    names = list(getattr(X, "columns", ()))
    return names if all(isinstance(name, str) for name in names) else []


def _as_seed(random_state: Any) -> Any:
    if random_state is None:
        return int(np.random.default_rng().integers(2**31))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    return random_state
