import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import multivariate_normal
from sklearn.datasets import load_iris
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

import kmdesk

KINDS = {"full": "full", "diagonal": "diag", "spherical": "spherical", "tied": "tied"}
IRIS = load_iris().data
every_kind = pytest.mark.parametrize("kind", KINDS)


def fit(X, k, kind="full", **options):
    return kmdesk.cluster(X, k, method="gmm", covariance=kind, **options)


def blobs(rows=900, seed=0):
    rng = np.random.default_rng(seed)
    groups = rng.choice(3, rows, p=[0.5, 0.3, 0.2])
    shapes = np.eye(3) + 0.3 * rng.normal(size=(3, 3, 3))
    return (
        np.einsum("nij,nj->ni", shapes[groups], rng.normal(size=(rows, 3))) + 4 * np.eye(3)[groups]
    )


def log_densities(result, X, columns):
    found = []
    for share, mean, shape in zip(
        result.model["shares"], result.centers, result.model["covariances"], strict=True
    ):
        shape = (shape if shape.ndim == 2 else np.diag(shape))[np.ix_(columns, columns)]
        found.append(
            np.log(share) + multivariate_normal(mean[columns], shape).logpdf(X[:, columns])
        )
    return np.transpose(found)


@every_kind
def test_rounds_equal_those_of_scikit_learn(kind):
    X = blobs()
    first, later = (fit(X, 3, kind, init=X[:3], max_iter=rounds) for rounds in (1, 4))
    shapes = first.model["covariances"]
    precisions = np.linalg.inv(shapes) if shapes.ndim == 3 else 1 / shapes
    precisions = {"tied": precisions[0], "spherical": precisions[:, 0]}.get(kind, precisions)
    peer = GaussianMixture(3, covariance_type=KINDS[kind], reg_covar=0, tol=0, max_iter=3)
    peer.set_params(
        weights_init=first.model["shares"], means_init=first.centers, precisions_init=precisions
    )
    with pytest.warns(UserWarning, match="converge"):
        peer.fit(X)
    assert later.centers == pytest.approx(peer.means_, abs=1e-9)
    assert later.memberships == pytest.approx(peer.predict_proba(X), abs=1e-9)
    assert later.predict(X + 0.5).tolist() == peer.predict(X + 0.5).tolist()


@every_kind
def test_iris_ends_where_scikit_learn_does(kind):
    peer = GaussianMixture(3, covariance_type=KINDS[kind], tol=1e-6, random_state=0).fit(IRIS)
    assert adjusted_rand_score(fit(IRIS, 3, kind).labels, peer.predict(IRIS)) == 1


@every_kind
def test_cost_is_that_of_a_round_gaussian_as_likely_and_never_rises(kind):
    X = blobs()
    result = fit(X, 4, kind)
    likelihood = logsumexp(log_densities(result, X, [0, 1, 2]), axis=1).mean()
    round_one = multivariate_normal(np.zeros(3), result.cost / X.size)
    assert -round_one.entropy() == pytest.approx(likelihood)
    costs = [step.cost for step in kmdesk.steps(X, 4, method="gmm", covariance=kind)]
    assert (np.diff(costs) <= 1e-9).all()


def test_one_round_gaussian_costs_what_k_means_does():
    assert fit(IRIS, 1, "spherical").cost == pytest.approx(150 * IRIS.var(axis=0).sum())


@every_kind
def test_weights_are_repeated_rows(kind):
    X, counts = blobs(300), np.random.default_rng(1).integers(0, 4, 300)
    weighted = fit(X, 3, kind, weights=counts, init=4 * np.eye(3))
    repeated = fit(X.repeat(counts, axis=0), 3, kind, init=4 * np.eye(3))
    assert weighted.centers == pytest.approx(repeated.centers)
    assert weighted.cost == pytest.approx(repeated.cost)


def awkward_tables():
    rng = np.random.default_rng(2)
    X = blobs(120)
    yield "duplicates", np.vstack([X, np.tile(X[0] + 9, (60, 1))])
    yield "constant", np.column_stack([X, np.full(120, 7.0)])
    yield "zeros and ones", np.column_stack([X, rng.integers(0, 2, (120, 2))])
    yield "collinear", np.column_stack([X, X.sum(axis=1)])
    yield "wide", rng.normal(size=(8, 30))
    yield "k rows", X[:3]
    yield "outlier", np.vstack([X, [1e9, 0, 0]])


@every_kind
@pytest.mark.parametrize("name", dict(awkward_tables()))
def test_nothing_collapses_in_any_units(kind, name):
    X = dict(awkward_tables())[name]
    result = fit(X, 3, kind)
    assert 0 < result.cost < np.inf
    assert result.sizes.all()
    assert result.memberships.sum(axis=1) == pytest.approx(1)
    assert result.predict(X).tolist() == result.labels.tolist()
    for unit in (2.0**-200, 2.0**-20, 2.0**40):
        scaled = fit(X * unit, 3, kind)
        assert scaled.memberships == pytest.approx(result.memberships, abs=1e-6)
        assert scaled.cost / unit**2 == pytest.approx(result.cost, rel=1e-5)


@every_kind
def test_constant_column_changes_nothing(kind):
    X = blobs(200)
    padded = fit(np.insert(X, 1, 5.0, axis=1), 3, kind)
    assert padded.memberships == pytest.approx(fit(X, 3, kind).memberships, abs=1e-9)
    assert (padded.centers[:, 1] == 5).all()


def test_center_that_no_row_is_near_still_gets_rows():
    assert fit(IRIS, 3, init=[IRIS[0], IRIS[100], [99] * 4]).sizes.all()


@pytest.mark.parametrize("seed", range(4))
def test_too_many_gaussians_leave_no_cluster_empty(seed):
    X = np.random.default_rng(seed).poisson(1.0, (300, 2))
    result = fit(X, 9, "tied")
    assert result.sizes.all()
    assert result.memberships.argmax(axis=1).tolist() == result.labels.tolist()


@every_kind
def test_row_with_a_gap_is_judged_by_the_marginal(kind):
    X = blobs(200)
    result, gappy = fit(X, 3, kind), X.copy()
    gappy[::2, 1] = gappy[1::2, 0] = np.nan
    labels = result.assign(gappy)[0]
    for first, columns in ((0, [0, 2]), (1, [1, 2])):
        expected = softmax(log_densities(result, X[first::2], columns), axis=1).argmax(axis=1)
        assert labels[first::2].tolist() == expected.tolist()


def test_long_clusters_side_by_side_are_found():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 200)
    X = np.column_stack([rng.normal(0, 20, 400), rng.normal(8 * groups, 1)]) @ [[1, 1], [-1, 1]]
    assert adjusted_rand_score(groups, fit(X, 2).labels) == 1


def test_thread_count_changes_nothing(monkeypatch):
    X, found = blobs(120_000), []
    for threads in "13":
        monkeypatch.setenv("KMDESK_THREADS", threads)
        found.append(fit(X, 3, max_iter=3).memberships)
    assert np.array_equal(*found)


def test_too_many_columns_are_refused_with_a_remedy():
    with pytest.raises(kmdesk.InputError, match="diagonal"):
        fit(np.eye(3, 2000), 2)
