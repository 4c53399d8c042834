from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.study.clusters.edits import Sketch, blank_study, why_not_editable
from kmdesk.study.views import regions
from kmdesk.study.views.mixture import labels_at
from kmdesk.study.views.plot import make_plot
from kmdesk.study.views.sample_scenes import iris_study, points_study
from kmdesk.study.views.timeline import Frame
from kmdesk.tables.prepare.features import Scale, build_features

POINTS = np.random.default_rng(0).normal(size=(200, 2)) @ [[30, 1], [0, 2]] + [5, 1]
CORNER, SIZE = np.array([-40.0, 6.0]), np.array([90.0, -11.0])


def study_of(points=POINTS, settings=None, **columns):
    return points_study("Points", settings or Settings(), x=points[:, 0], y=points[:, 1], **columns)


def plot_of(study):
    return make_plot(study, build_features(study.table, study.preparation, study.settings))


def plot_under(metric, scale=Scale.NONE):
    study = study_of(settings=Settings(method=KMEDOIDS, metric=metric))
    return plot_of(replace(study, preparation=replace(study.preparation, scale=scale)))


@pytest.mark.parametrize("scale", [Scale.NONE, Scale.ZSCORE])
@pytest.mark.parametrize("metric", [Metric.EUCLIDEAN, Metric.COSINE, Metric.MAHALANOBIS])
def test_every_corner_of_a_region_is_nearest_to_its_center(metric, scale):
    plot = plot_under(metric, scale)
    matrix, area = plot.features.matrix, 0.0
    options = {"VI": np.linalg.inv(np.cov(matrix.T))} if metric is Metric.MAHALANOBIS else {}
    for own, cell in enumerate(regions.polygons(plot, matrix[:7], CORNER, SIZE)):
        if cell:
            x, y = np.transpose(cell)
            area += abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
            inside = 0.999 * np.array(cell) + 0.001 * np.mean(cell, axis=0)
            distances = cdist(plot.lift(CORNER + inside * SIZE), matrix[:7], metric, **options)
            assert (distances.argmin(axis=1) == own).all()
    assert area == pytest.approx(1)


def test_centers_on_a_grid_get_squares_and_a_twin_gets_nothing():
    centers = np.array([(x + 0.5, y + 0.5) for x in range(4) for y in range(4)] + [(0.5, 0.5)])
    *cells, twin = regions.polygons(plot_of(study_of()), centers, np.zeros(2), np.full(2, 4.0))
    assert twin == []
    for center, cell in zip(centers, cells, strict=False):
        assert np.abs(np.multiply(cell, 4) - center) == pytest.approx(0.5)


@pytest.mark.parametrize(("metric", "name"), [("manhattan", "cityblock"), ("chebyshev",) * 2])
def test_bent_regions_follow_the_metric(metric, name):
    plot = plot_under(Metric(metric))
    nearest = partial(labels_at, plot, Frame.still(POINTS[:5], None))
    found = regions.labels_on_grid(plot, nearest, CORNER, SIZE, (8, 10))
    shares = [((column + 0.5) / 10, (row + 0.5) / 8) for row in range(8) for column in range(10)]
    assert (found.ravel() == cdist(CORNER + shares * SIZE, POINTS[:5], name).argmin(axis=1)).all()


def test_there_are_no_regions_where_they_would_be_untrue():
    assert regions.why_no_regions(plot_of(iris_study()), 3)
    assert regions.why_no_regions(plot_under(Metric.HAMMING), 3)
    assert not regions.why_no_regions(plot_under(Metric.MANHATTAN), 3)


def test_a_lasso_encloses_what_a_triangulation_does():
    outline = np.array([(-30, -2), (20, -3), (45, 2), (0, 5)], float)
    expected = np.flatnonzero(Delaunay(outline).find_simplex(POINTS) >= 0)
    assert sorted(plot_of(study_of()).enclosed(outline)) == expected.tolist()


def test_scaled_columns_are_drawn_so_that_nearest_looks_nearest():
    spreads = POINTS.std(axis=0)
    aspect = plot_under(Metric.EUCLIDEAN, Scale.ZSCORE).aspect(drawn=False)
    assert aspect == pytest.approx(spreads[0] / spreads[1])


def test_edits_keep_weights_and_groups_with_their_points():
    study = study_of(np.array([(0.0, 0), (1, 1), (2, 2)]), group=["a", "b", "a"])
    sketch = Sketch.of(study).weighted(np.array([1]), 5).added(np.array([[9.0, 8.0]]))
    table = sketch.moved(np.array([2]), np.array([1, -1])).removed(np.array([0])).into(study).table
    assert table.column("x").numbers.tolist() == [1, 3, 9]
    assert table.column("y").numbers.tolist() == [1, 1, 8]
    assert table.column("weight").numbers.tolist() == [5, 1, 1]
    assert list(table.column("group").cells(np.arange(3))) == ["b", "a", ""]
    assert study.table.column("x").numbers.tolist() == [0, 1, 2]


def test_only_tables_that_a_point_can_fill_are_editable():
    assert not why_not_editable(blank_study())
    assert "uses 4" in why_not_editable(iris_study())
    assert "other columns" in why_not_editable(study_of(note=POINTS[:, 0]))
