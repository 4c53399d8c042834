"""The other good groupings as small pictures. A click adopts one."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy, QWidget

from kmdesk.analysis.assessment.alternatives import MOST_ALTERNATIVES
from kmdesk.gui.clusters_tab.thumbnail import blank_thumbnail, paint_dots
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.study.report.alternatives import OtherGrouping
from kmdesk.study.report.files.sections import readable

_PICTURE = QSize(84, 60)


class Tile(QPushButton):
    def __init__(self) -> None:
        super().__init__()
        self.picture, self.title, self.reason = QLabel(), label(), label(role="muted", wrap=True)
        self.title.setStyleSheet("font-weight: 600")
        self.reason.setMinimumWidth(1)
        self.reason.setAlignment(Qt.AlignmentFlag.AlignTop)
        words = column_of(self.title, (self.reason, 1), gap=1)
        row_of(self.picture, (words, 1), on=self, margins=(6, 5, 8, 5), gap=8)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(max(_PICTURE.height(), 4 * self.fontMetrics().height()) + 12)

    def show_grouping(self, other: OtherGrouping) -> None:
        picture = blank_thumbnail(_PICTURE, self.devicePixelRatioF())
        paint_dots(picture, other.places, other.labels, None)
        self.picture.setPixmap(picture)
        self.title.setText(f"Or {other.title}")
        self.reason.setText(readable(other.reason))
        describe(self, f"Use {other.title}", f"{other.reason}\nClick to use these groups instead.")


class Alternatives(QWidget):
    """It is hidden where there are none."""

    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.tiles = [Tile() for _ in range(MOST_ALTERNATIVES)]
        for place, tile in enumerate(self.tiles):
            tile.clicked.connect(partial(self._choose, place))
        row_of(*((tile, 1) for tile in self.tiles), on=self, gap=10)

    def show_groupings(self, others: tuple[OtherGrouping, ...]) -> None:
        for tile, other in zip(self.tiles, others, strict=False):
            tile.show_grouping(other)
        for place, tile in enumerate(self.tiles):
            tile.setVisible(place < len(others))
        self.setVisible(bool(others))

    def _choose(self, place: int) -> None:
        self.chosen.emit(place)
