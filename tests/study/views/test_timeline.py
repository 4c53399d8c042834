import numpy as np
import pytest

from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Effort, Init, MedoidSearch, Metric
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.engine.snapshot import Phase, Snapshot
from kmdesk.jobs import finish
from kmdesk.phrases import cost_text, figure
from kmdesk.study.views.captions import caption, last_caption, sizes_text
from kmdesk.study.views.timeline import Step, Timeline, recording

POINTS = np.random.default_rng(0).random((300, 2))
TEN = [(2, 6), (3, 4), (3, 8), (4, 7), (6, 2), (6, 4), (7, 3), (7, 4), (8, 5), (7, 6)]


def timeline_of(news):
    timeline = Timeline()
    finish(recording(item for item in news), lambda s: isinstance(s, Step) and timeline.append(s))
    return timeline


def snapshots_of(points, settings):
    job = search(make_space(np.array(points, float), settings), settings, watch=True)
    return [news for news in job if isinstance(news, Snapshot)]


@pytest.mark.parametrize("k", [2, 7, 270])
def test_every_steps_labels_come_back_in_any_order(k):
    snapshots = snapshots_of(POINTS, Settings(k=k, restarts=2, effort=Effort.PLAIN))
    timeline = timeline_of(snapshots)
    for index in np.random.default_rng(0).permutation(len(snapshots)):
        assert np.array_equal(timeline.labels_at(index), snapshots[index].labels)


def test_the_marked_rows_are_those_that_changed_cluster():
    snapshots = snapshots_of(POINTS, Settings(k=5, effort=Effort.PLAIN, init=Init.RANDOM))
    timeline = timeline_of(snapshots)
    for index in range(6, len(snapshots)):
        changed = np.flatnonzero(snapshots[index].labels != snapshots[index - 1].labels)
        assert np.array_equal(timeline.frame(index).changed, changed)


def test_the_closing_step_recolors_no_row():
    timeline = timeline_of(snapshots_of(POINTS, Settings(k=6)))
    before, last = timeline.frame(len(timeline) - 2), timeline.frame(len(timeline) - 1)
    assert np.array_equal(before.numbers[before.labels], last.numbers[last.labels])


def test_a_step_in_which_few_rows_change_takes_little_room():
    def run():
        labels = np.zeros(100_000, np.int32)
        for index in range(100):
            labels = labels.copy()
            labels[index] = 1
            yield Snapshot(Phase.ASSIGN, index, np.eye(2), labels, 1.0)

    assert sum(step.labels.nbytes for step in timeline_of(run()).steps) < 2 * 100_000


def test_swaps_are_told_with_their_rows_and_costs():
    settings = Settings(
        k=2,
        method=KMEDOIDS,
        metric=Metric.MANHATTAN,
        medoid_search=MedoidSearch.PAM,
        effort=Effort.PLAIN,
        start=((3.0, 4.0), (7.0, 4.0)),
    )
    timeline = timeline_of(snapshots_of(TEN, settings))
    texts = [
        caption(timeline, at, settings, lambda row: str(TEN[row])) for at in range(len(timeline))
    ]
    assert any(
        text.endswith("replaces (3, 4) as a medoid. The cost fell from 20 to 18.") for text in texts
    )


def test_the_last_caption_says_what_was_found():
    labels = np.repeat(np.arange(3, dtype=np.int32), (50, 62, 38))
    timeline = timeline_of(
        [
            Snapshot(Phase.ASSIGN, 1, np.eye(3), labels, 200.0),
            Snapshot(Phase.IMPROVE, 1, np.eye(3), labels, 150.0, renumbered=np.arange(3)),
        ]
    )
    assert caption(timeline, 1, Settings(), str) == "Done: 3 clusters of 50, 62 and 38 rows."
    assert last_caption(timeline, Settings(), converged=False).startswith("Stopped at the limit: 3")
    assert last_caption(timeline, Settings(restarts=4)).endswith("Start 1 of 4 was the best.")


@pytest.mark.parametrize(
    ("sizes", "text"),
    [
        ([1], "1 cluster of 1 row"),
        ([1, 1], "2 clusters of 1 row each"),
        ([1200, 1], "2 clusters of 1,200 and 1 rows"),
        (range(1, 9), "8 clusters of 1, 2, 3, 4, 5, 6, 7 and 8 rows"),
        (range(1300, 1000, -1), "300 clusters of 1,001 to 1,300 rows"),
    ],
)
def test_clusters_are_told_by_their_sizes(sizes, text):
    assert sizes_text(np.array(sizes)) == text


def test_a_fall_beyond_the_digits_of_a_cost_is_called_slight():
    labels = np.zeros(1, np.int32)
    costs = (1000.0004, 1000.0001)
    timeline = timeline_of(Snapshot(Phase.MOVE, 1, np.eye(1), labels, cost) for cost in costs)
    assert caption(timeline, 1, Settings(), str).endswith("fell slightly, to 1,000.")
    assert cost_text(2800 / 3) == "933.3333"


def test_a_slight_fall_gets_the_digits_that_show_it():
    labels = np.zeros(1, np.int32)
    costs = (1000.004, 1000.001)
    timeline = timeline_of(Snapshot(Phase.MOVE, 1, np.eye(1), labels, cost) for cost in costs)
    assert caption(timeline, 1, Settings(), str).endswith("fell from 1,000.004 to 1,000.001.")


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (2600, "2,600"), (2800 / 3, "933.33"), (8.9e12, "8.9e12"), (-2e-7, "-2e-7")],
)
def test_figures_are_short(value, text):
    assert figure(value) == text
