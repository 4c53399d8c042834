"""The Tree panel: the merges behind a result, and the cut that makes clusters of them."""

from kmdesk.gui.clusters_tab.charts.tree import TreeChart
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import Insight
from kmdesk.gui.clusters_tab.panels.result_parts import ResultPanel
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import label
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.jobs import Job
from kmdesk.phrases import counted
from kmdesk.study.clusters.recut import recut
from kmdesk.study.clusters.study import Clustering, Study
from kmdesk.study.views.tree import TreeView, tree_view


class TreePanel(ResultPanel):
    def __init__(self, document: Document, runner: Runner, bar: TimelineBar) -> None:
        super().__init__(document, "the tree of a method such as Ward, Genie or HDBSCAN", None)
        self._runner, self._bar = runner, bar
        self._view = Insight(document, lambda study: tree_view(_with_noise(study).result), self)
        # A cut brings its own view, so that the chart never leaves from under the pointer.
        self._newest_cut: tuple[Clustering, TreeView] | None = None
        self._asked = 0  # the k that the worker has
        self._amends = False  # this drag has its step of undo already
        self._cutter = document.new_worker(self)
        self._cutter.finished.connect(self._take_cut)
        self._cutter.failed.connect(document.warn)
        self.headline, self.reading = label(role="title"), label(role="muted", wrap=True)
        self.fewer = push_button("Fewer", "One cluster fewer", lambda: self._step(-1))
        self.more = push_button("More", "One cluster more", lambda: self._step(1))
        self.chart = TreeChart()
        self.chart.grabbed.connect(self._begin)
        self.chart.dragged.connect(self._cut)
        self.chart.stepped.connect(self._step)
        self._column.addLayout(row_of((self.headline, 1), self.fewer, self.more))
        self._column.addWidget(self.reading)
        self._column.addWidget(self.chart, 1)
        document.study_replaced.connect(self._forget)
        for signal in (self._view.changed, bar.moved):
            signal.connect(self.refresh)

    def _fill(self) -> None:
        study = self._document.study
        result, method = _with_noise(study).result, study.method
        if result.tree is None and result.decision is not None:
            return self.waiting.say("There is no tree of all rows. Choose Ward, Genie or HDBSCAN.")
        if result.tree is None:
            return self.waiting.say(f"{method.label} builds no tree. Try Ward, Genie or HDBSCAN.")
        view = self._view.value if self._newest_cut is None else self._newest_cut[1]
        if view is None:
            return self.waiting.wait_for(self._view, "Drawing the tree…")
        reading = "Drag the dashed line, or press Up and Down."
        if view.min_size:
            reading = f"Dense regions of {view.min_size:,} or more rows. The clusters are in color."
        self.headline.setText(counted(result.k, "cluster"))
        self.reading.setText(reading)
        self.fewer.setEnabled(result.k > 1)
        self.more.setEnabled(result.k < len(result.labels))
        steps, position = self._runner.timeline.steps, self._bar.position
        playing = len(steps[position].centers) if 0 <= position < len(steps) else 0
        self.chart.show_tree(view, result.k, playing)
        return self.waiting.reveal()

    def _begin(self) -> None:
        self._amends = False

    def _step(self, by: int) -> None:
        self._begin()
        self._cut(self._k + by)

    @property
    def _k(self) -> int:
        return self._asked if self._cutter.busy else self._document.study.k or 0

    def _cut(self, k: int) -> None:
        study = self._document.study
        has_tree = study.clustering is not None and study.clustering.result.tree is not None
        if has_tree and k >= 1 and k != self._k:
            self._asked = k
            self._cutter.start(lambda: _cutting(study, k))

    def _take_cut(self, cut: tuple[Study, TreeView]) -> None:
        study, view = cut
        amends = self._amends and self._newest_cut is not None
        self._newest_cut, self._amends = (_with_noise(study), view), True
        self._document.set_cut(study, amends=amends)

    def _forget(self) -> None:
        self._cutter.cancel()
        if self._newest_cut and self._newest_cut[0] is not self._document.clustering:
            self._newest_cut = None


def _cutting(study: Study, k: int) -> Job[tuple[Study, TreeView]]:
    study = yield from recut(study, k)
    return study, (yield from tree_view(_with_noise(study).result))


def _with_noise(study: Study) -> Clustering:
    assert study.clustering is not None
    return study.clustering
