"""Keeps a plot of the document's features, made in a worker when they are large."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.history import LARGE_CELLS
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.edits import why_not_editable
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.plot import Axes, Plot, make_plot, plot_to_draw_on
from kmdesk.tables.prepare.features import Features

_MOST_COLUMNS_AT_ONCE = 150  # finding the main axes of more takes longer than a frame


class Plotter(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.plot: Plot | None = None
        self._document = document
        self._axis_names: tuple[str, str] | None = None  # None: principal components
        self._key: tuple[object, ...] = ()
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.failed.connect(document.warn)
        self.update()

    def choose_axes(self, names: tuple[str, str] | None) -> None:
        self._axis_names = names
        self.update()

    def update(self) -> None:
        """Make the plot again if what it shows has changed."""
        study, features = self._document.study, self._document.features
        settings, axes = study.settings_in_use, self._axes(features)
        filled = features is not None and features.gaps is not None
        values = features if filled else features is None
        key: tuple[object, ...] = (study.table, study.preparation, axes, values)
        key += (settings.method, settings.metric, settings.keeps_limits)
        if key == self._key:
            plot = self.plot
            if plot and features and features is not plot.features and not self.worker.busy:
                self.plot = replace(plot, features=features)  # They are equal: keep one copy.
            return
        self.worker.cancel()
        self._key = key
        if features is None:
            self._take(None if why_not_editable(study) else plot_to_draw_on(study))
        elif features.matrix.size > LARGE_CELLS or len(features.names) > _MOST_COLUMNS_AT_ONCE:
            self.worker.start(lambda: _plotting(study, features, axes))
            self._take(None if why_not_editable(study) else plot_to_draw_on(study))
        else:
            self._take(make_plot(study, features, axes))

    def _axes(self, features: Features | None) -> Axes | None:
        if features is None or self._axis_names is None:
            return None
        names, (x, y) = features.names, self._axis_names
        return (names.index(x), names.index(y)) if x in names and y in names else None

    def _take(self, plot: Plot | None) -> None:
        self.plot = plot
        self.changed.emit()


def _plotting(study: Study, features: Features, axes: Axes | None) -> Job[Plot]:
    yield Progress("Placing the points")
    plot = make_plot(study, features, axes)
    _ = plot.bounds, plot.sizes  # Cached here, off the GUI thread.
    return plot
