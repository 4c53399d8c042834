import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.lessons import mixtures
from kmdesk.study.views.mixture import blends, ellipses
from kmdesk.study.views.plot import make_plot
from kmdesk.study.views.timeline import Frame
from kmdesk.tables.prepare.features import Preparation, Scale
from kmdesk.tables.table import Table


@pytest.mark.parametrize("axes", [None, (2, 0)])
@pytest.mark.parametrize("scale", [Scale.NONE, Scale.ZSCORE])
def test_ellipse_of_one_gaussian_is_the_covariance_of_the_points_on_show(axes, scale):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 3)) @ rng.normal(size=(3, 3)) * [1, 30, 0.1] + 1000
    table = Table.from_arrays("cloud", dict(zip("abc", values.T, strict=True)))
    study = finish(run_study(Study(table, Preparation(scale=scale), Settings(1, method=MIXTURE))))
    plot = make_plot(study, study.clustering.features, axes)
    (factor,) = ellipses(plot, Frame.of(study.clustering.result))
    assert factor @ factor.T == pytest.approx(np.cov(plot.places.T, ddof=0), abs=1e-8)


def test_blend_is_of_the_two_likeliest():
    codes, mixes = blends(np.array([[0, 1, 0], [0.25, 0, 0.75], [0, 1, 0]]))
    assert [mixes[code] for code in codes] == [(1, 1, 0), (2, 0, 0.25), (1, 1, 0)]


def result_of(page):
    study = page.scene.study
    return finish(run_study(study)).clustering.result


def test_lesson_shows_the_cure():
    scores = [
        adjusted_rand_score(page.scene.study.table.column("group").codes(), result_of(page).labels)
        for page in mixtures.cures()
    ]
    assert scores[0] < 0.5
    assert min(scores[1:]) > 0.95


def test_lesson_shows_the_limit():
    wide, tight, kmeans = map(result_of, mixtures.kmeans_as_limit())
    assert (wide.memberships.max(axis=1) < 0.9).mean() > 0.1
    assert tight.memberships.max(axis=1).min() > 0.995
    assert tight.centers == pytest.approx(kmeans.centers, abs=1e-3)
