import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Snapshot
from kmdesk.jobs import finish
from kmdesk.study.clusters.exports import result_table
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.timeline import Step, Timeline, recording
from kmdesk.tables.prepare.features import Missing, Preparation, Scale
from kmdesk.tables.table import Table

NAN = np.nan
# Any two of the three columns tell these apart.
TRUE_CENTERS = np.array([[0, 0, 0], [20, 20, 0], [0, 40, 20], [40, 0, 40]]) + 1.0


def study_of(values, settings, scale=Scale.NONE):
    table = Table.from_arrays("test", dict(zip("abc", np.transpose(values), strict=False)))
    return Study(table, Preparation(missing=Missing.FILL, scale=scale), settings)


def no_row_complete(seed):
    random = np.random.default_rng(seed)
    truth = np.arange(120) % 4
    values = TRUE_CENTERS[truth] + random.normal(size=(120, 3))
    values[np.arange(120), random.integers(0, 3, 120)] = NAN
    return values, truth


@pytest.mark.parametrize("scale", [Scale.NONE, Scale.ZSCORE])
def test_gap_takes_the_mean_of_its_clusters_present_values(scale):
    values = [[0, 1], [2, 3], [1, NAN], [100, 50], [102, 54], [NAN, 52]]
    study = finish(run_study(study_of(values, Settings(k=2), scale)))
    table = result_table(study)
    assert table.column("a").cells() == ["0", "2", "1", "100", "102", "101"]
    assert table.column("b").cells() == ["1", "3", "2", "50", "54", "52"]
    assert table.column("filled").cells() == ["", "", "b", "", "", "a"]
    if scale is Scale.NONE:
        assert study.clustering.result.cost == pytest.approx(2 + 2 + 2 + 8)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", [KMEANS, KMEDIANS, KMEDOIDS], ids=str)
def test_true_clusters_are_found_when_no_row_is_complete(method, seed):
    values, truth = no_row_complete(seed)
    clustering = finish(
        run_study(study_of(values, Settings(4, method=method, seed=seed)))
    ).clustering
    result, gaps = clustering.result, np.isnan(values)
    assert adjusted_rand_score(truth, result.labels) == 1
    offsets = np.nan_to_num(values - result.centers[result.labels])
    present_cost = {
        KMEANS: np.square(offsets).sum(),
        KMEDIANS: np.abs(offsets).sum(),
        KMEDOIDS: np.linalg.norm(offsets, axis=1).sum(),
    }
    assert result.cost == pytest.approx(present_cost[method])
    assert np.allclose(clustering.features.matrix[gaps], result.centers[result.labels][gaps])


@pytest.mark.parametrize("metric", [Metric.COSINE, Metric.MAHALANOBIS])
def test_other_metrics_leave_each_row_with_its_nearest_center(metric):
    values, _ = no_row_complete(0)
    clustering = finish(run_study(study_of(values, Settings(4, metric=metric)))).clustering
    result, filled = clustering.result, clustering.features.matrix
    assert np.array_equal(filled[~np.isnan(values)], values[~np.isnan(values)])
    assert np.array_equal(clustering.space.ruler.nearest(filled, result.centers)[0], result.labels)


def test_watching_ends_on_the_result():
    study, news = study_of(no_row_complete(1)[0], Settings(k=6)), []
    result = finish(run_study(study, watch=True), news.append).clustering.result
    last = [item for item in news if isinstance(item, Snapshot)][-1]
    assert np.array_equal(last.labels, result.labels)
    assert last.cost == result.cost == finish(run_study(study)).clustering.result.cost


@pytest.mark.parametrize("seed", range(4))
def test_last_frame_numbers_the_clusters_as_the_result_does(seed):
    study, news = study_of(no_row_complete(seed)[0], Settings(k=6, seed=seed)), []
    result = finish(recording(run_study(study, watch=True)), news.append).clustering.result
    timeline = Timeline()
    for step in news:
        if isinstance(step, Step):
            timeline.append(step)
    before, last = (timeline.frame(len(timeline) - back) for back in (2, 1))
    assert np.array_equal(last.numbers[last.labels], result.labels)
    assert (before.numbers[before.labels] == result.labels).mean() > 0.5


@pytest.mark.parametrize("method", [KMEANS, KMEDOIDS])
def test_missing_category_takes_its_clusters_own(method):
    columns = {"size": [1, 2, 2, 3, 50, 51, 52], "pet": ["ant", "ant", "", "ant", "ox", "ox", ""]}
    preparation = Preparation(("size", "pet"), missing=Missing.FILL)
    study = Study(Table.from_arrays("test", columns), preparation, Settings(2, method=method))
    assert result_table(finish(run_study(study))).column("pet").cells() == ["ant"] * 4 + ["ox"] * 3
