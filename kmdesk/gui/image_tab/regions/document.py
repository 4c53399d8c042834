"""Which mode the tab is in, the cut that is asked for, and the job that keeps its regions."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.widgets.undo import ValueChange
from kmdesk.gui.worker import Worker
from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.result import Regions, Round
from kmdesk.images.regions.slic import slic

_State = tuple[bool, Cut]


class RegionsDocument(QObject):
    """Its settings are a part of the picture's document, so that they are saved with it."""

    settings_changed = Signal()
    switched = Signal()  # the mode
    started = Signal(bool)  # a run begins; whether it is meant to be watched
    changed = Signal()  # the rounds or the result

    def __init__(self, pictures: PictureDocument) -> None:
        super().__init__(pictures)
        self.pictures = pictures
        self.rounds: list[Round] = []
        self.result: Regions | None = None  # These two always belong to the picture and the cut.
        self.worker = Worker(self)
        self.worker.news.connect(self._note)
        self.worker.finished.connect(self._conclude)
        self.worker.cancelled.connect(self.changed)
        self.worker.failed.connect(self.changed)
        self.worker.failed.connect(pictures.failed)
        pictures.opened.connect(self._start_over)

    @property
    def active(self) -> bool:
        return self.pictures.in_regions

    @property
    def cut(self) -> Cut:
        return self.pictures.cut

    def change(self, text: str, cut: Cut) -> None:
        if cut != self.cut:
            self._push(text, (self.active, cut))

    def set_active(self, active: bool) -> None:
        """A step to undo, so that no other step is undone out of sight."""
        if active != self.active:
            self._push("Regions mode" if active else "Colors mode", (active, self.cut))

    def resume(self, *, watched: bool = True) -> None:
        """Run, unless the result is there or on its way."""
        picture = self.pictures.picture
        if self.active and picture and self.result is None and not self.worker.busy:
            self.rounds = []
            self.worker.start(partial(slic, picture, self.cut))
            self.started.emit(watched)

    def _push(self, text: str, new: _State) -> None:
        self.pictures.undo_stack.push(ValueChange(text, (self.active, self.cut), new, self._use))

    def _use(self, state: _State) -> None:
        switching = state[0] != self.active
        self.pictures.in_regions, self.pictures.cut = state
        self.pictures.edited.emit()
        if switching:
            self.worker.cancel()
            self.switched.emit()
            self.resume()
        else:
            self._start_over(watched=False)

    def _start_over(self, watched: bool = True) -> None:
        self.rounds, self.result = [], None
        self.worker.cancel()
        self.resume(watched=watched)
        self.settings_changed.emit()
        self.changed.emit()

    def _note(self, news: Round) -> None:
        self.rounds.append(news)
        self.changed.emit()

    def _conclude(self, result: Regions) -> None:
        self.result = result
        self.changed.emit()
