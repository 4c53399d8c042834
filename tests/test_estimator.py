import inspect
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone, is_clusterer
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score, pairwise_distances, silhouette_samples
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_clustering, check_estimator

import kmdesk
from kmdesk import Clusterer, InputError
from kmdesk.engine.methods.table import METHODS

X, TRUTH = make_blobs(180, centers=[(0, 0), (12, 0), (0, 12), (12, 12)], random_state=0)
# docs/commands.md says why.
DO_NOT_APPLY = {
    "check_sample_weight_equivalence_on_dense_data",
    "check_complex_data",
    "check_dtype_object",
    "check_estimators_empty_data_messages",
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("estimator", [Clusterer(), Clusterer(3, "kmeans")], ids=repr)
def test_scikit_learns_own_checks_pass(estimator):
    outcomes = check_estimator(estimator, on_fail=None)
    assert {each["check_name"] for each in outcomes if each["status"] == "failed"} <= DO_NOT_APPLY
    assert sum(each["status"] == "passed" for each in outcomes) > 35
    check_clustering("Clusterer", estimator)  # Only heirs of its mixin get this one unasked.
    assert is_clusterer(estimator)


@pytest.mark.parametrize("bad", [X + 1j, np.empty((5, 0)), [[{}, 1], [2, 3]], X[0]])
def test_what_is_no_table_of_numbers_is_refused(bad):
    with pytest.raises(InputError):
        Clusterer(1, "kmeans").fit(bad)


def test_it_takes_every_option_of_cluster():
    options = inspect.signature(kmdesk.cluster).parameters
    for name in options.keys() - {"X", "k", "method", "seed", "weights", "balance"}:
        assert Clusterer().get_params()[name] == options[name].default


def test_a_grid_search_over_a_pipeline_finds_k():
    pipeline = make_pipeline(StandardScaler(), Clusterer())
    grid = {"clusterer__n_clusters": [1, 2, 4, 7], "clusterer__method": ["kmeans", "ward"]}
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(X * [1, 1000])
    assert search.best_params_["clusterer__n_clusters"] == 4
    assert adjusted_rand_score(TRUTH, search.predict(X * [1, 1000])) == 1


def test_a_grid_search_splits_a_matrix_of_distances():
    estimator = Clusterer(method="kmedoids", metric="precomputed")
    search = GridSearchCV(estimator, {"n_clusters": [2, 4, 7]}, cv=3, error_score="raise")
    assert search.fit(pairwise_distances(X)).best_params_ == {"n_clusters": 4}


def test_the_score_is_the_weighted_mean_silhouette():
    fitted, weights = Clusterer(3, "kmeans").fit(X), np.arange(1.0, 181)
    expected = np.average(silhouette_samples(X, fitted.labels_), weights=weights)
    assert fitted.score(X, sample_weight=weights) == pytest.approx(expected)


def test_weights_count_as_repeated_rows_in_a_pipeline():
    weights = np.arange(180) % 3
    pipeline = make_pipeline(Clusterer(4, "kmeans")).fit(X, clusterer__sample_weight=weights)
    means = [np.repeat(X, weights * (group == TRUTH), axis=0).mean(axis=0) for group in range(4)]
    assert np.allclose(sorted(pipeline[0].cluster_centers_.tolist()), sorted(map(list, means)))


def test_a_data_frames_columns_must_stay_the_same():
    frame = pd.DataFrame(X, columns=["a", "b"])
    fitted = Clusterer().fit(frame)
    assert (fitted.n_clusters_, list(fitted.feature_names_in_)) == (4, ["a", "b"])
    assert np.array_equal(fitted.predict(frame), fitted.result_.predict(frame))
    with pytest.raises(InputError, match="in that order"):
        fitted.predict(frame[["b", "a"]])
    assert not hasattr(fitted.fit(X), "feature_names_in_")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_cloned_and_pickled(method):
    fitted = clone(Clusterer(4, method)).fit(X)
    labels = fitted.predict(X + 0.1)
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).predict(X + 0.1), labels)
    assert np.array_equal(pickle.loads(pickle.dumps(fitted.result_)).predict(X + 0.1), labels)


def test_it_works_without_loading_scikit_learn():
    script = """
import sys, kmdesk
rows = [[0], [1], [9], [10]]
estimator = kmdesk.Clusterer(2, "kmeans")
try:
    estimator.predict(rows)
except kmdesk.InputError:
    print(estimator.fit(rows).predict([[8]]), estimator.score(rows) > 0.8, "sklearn" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[1] True False", done.stderr
