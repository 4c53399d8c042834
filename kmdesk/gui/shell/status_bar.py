"""The summary of what is on show, and the progress of whatever is under way."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from kmdesk.gui.widgets.controls import make_action, tool_button
from kmdesk.gui.widgets.layouts import holding, row_of
from kmdesk.gui.widgets.theme import label
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Progress

_REFRESH_MS = 200  # work that takes less shows no progress at all
_REMARK_MS = 6000
_BAR_STEPS = 1000
_ELIDE = Qt.TextElideMode.ElideMiddle


class StatusBar(QStatusBar):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._busy: dict[Worker, Progress] = {}
        self.summary = label(role="muted")
        self.summary.setIndent(10)
        self.addWidget(self.summary)
        self._remark = label()
        self._remark.setMinimumWidth(1)
        self._remark.setContentsMargins(10, 0, 10, 0)
        self.addPermanentWidget(self._remark)
        self._doing, self._bar = label(role="muted"), QProgressBar(textVisible=False)
        self._bar.setFixedWidth(140)
        self._bar.setAccessibleName("Progress")
        cancel = make_action(self, "Cancel", "Stop this work (Esc)", self._cancel, glyph="close")
        parts = (None, 1), self._doing, self._bar, tool_button(cancel)
        self.activity = holding(row_of(*parts, margins=(10, 0, 6, 0)))
        self.addPermanentWidget(self.activity)
        self.setSizeGripEnabled(False)
        self.setFixedHeight(self.activity.sizeHint().height() + 4)
        self.activity.hide()
        self._clock = QTimer(self, interval=_REFRESH_MS)
        self._clock.timeout.connect(self._refresh)
        self._fade = QTimer(self, interval=_REMARK_MS, singleShot=True)
        self._fade.timeout.connect(self._remark.clear)

    @property
    def remark(self) -> str:
        return self._remark.text()

    def say(self, text: str) -> None:
        """Show a passing remark beside the summary."""
        room = max(self.width() - self.summary.sizeHint().width() - 220, 100)
        elided = self.fontMetrics().elidedText(" ".join(text.split()), _ELIDE, room)
        self._remark.setText(elided)
        self._fade.start()

    def watch(self, worker: Worker) -> None:
        worker.busy_changed.connect(
            lambda busy: self._note(worker, Progress("Working") if busy else None)
        )
        worker.progress.connect(lambda progress: self._note(worker, progress))

    def _note(self, worker: Worker, progress: Progress | None) -> None:
        if progress is None:
            self._busy.pop(worker, None)
        else:
            self._busy[worker] = progress
        if not self._busy:
            self._clock.stop()
            self.activity.hide()
        elif not self._clock.isActive():
            self._clock.start()

    def _refresh(self) -> None:
        progress = next(iter(self._busy.values()))
        self._doing.setText(progress.text)
        self._bar.setMaximum(0 if progress.fraction is None else _BAR_STEPS)
        self._bar.setValue(round((progress.fraction or 0) * _BAR_STEPS))
        self.activity.show()

    def _cancel(self) -> None:
        for worker in list(self._busy)[:1]:
            worker.cancel()
