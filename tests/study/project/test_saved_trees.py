from pathlib import Path

from kmdesk.jobs import finish
from kmdesk.study.project.file import open_study

FIXTURE = Path(__file__).parent / "fixtures" / "version-1-hdbscan.kmdesk"


def test_hdbscan_keeps_its_options_its_tree_and_its_reach():
    """The points are at x = 0, 1, 2, 20, 22, 24 and 90."""
    study = finish(open_study(FIXTURE))
    settings, result = study.settings, study.clustering.result
    assert (settings.min_size, settings.neighbors, settings.gini) == (3, 2, 0.5)
    assert result.labels.tolist() == [0, 0, 0, 1, 1, 1, -1]
    assert result.tree[:, 2].tolist() == [1, 1, 2, 2, 18, 66]
    assert result.predict([(2.9, 0), (3.1, 0), (25.9, 0)]).tolist() == [0, -1, 1]
