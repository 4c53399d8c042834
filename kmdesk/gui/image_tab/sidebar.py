"""The column to the left of the picture: what is open, the settings, the figures and Export."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.figures import FiguresCard
from kmdesk.gui.image_tab.files import PictureFiles
from kmdesk.gui.image_tab.settings import SettingsPanel
from kmdesk.gui.widgets.controls import add_choices, make_action, scrolling, tool_button
from kmdesk.gui.widgets.theme import describe, label, plain_tip
from kmdesk.images.write import Format

_WIDTH = 240


class Sidebar(QWidget):
    def __init__(self, document: PictureDocument, files: PictureFiles) -> None:
        super().__init__()
        self._document = document
        self._name, self._size = label(role="title"), label(role="muted")
        self._name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.settings, self.figures = SettingsPanel(document), FiguresCard(document)
        self.format = QComboBox()
        add_choices(self.format, Format)
        self.format.activated.connect(lambda at: document.set_format(list(Format)[at]))
        self.export_button = QPushButton("Export…")
        self.export_button.setProperty("role", "primary")
        self.export_button.clicked.connect(files.export)
        describe(self.format, "Format", "The kind of file to measure and to export")
        describe(self.export_button, "Export the picture", "Save the result as a file (Ctrl+E)")
        another = make_action(
            self, "Open", "Open another picture", files.ask_to_open, glyph="folder-open-outline"
        )
        self._lay_out(tool_button(another))
        document.settings_changed.connect(self._refresh)

    def _lay_out(self, open_button: QWidget) -> None:
        names, top, bottom = QVBoxLayout(), QHBoxLayout(), QHBoxLayout()
        names.setSpacing(0)
        names.addWidget(self._name)
        names.addWidget(self._size)
        top.addLayout(names, 1)
        top.addWidget(open_button)
        bottom.addWidget(self.format)
        bottom.addWidget(self.export_button, 1)
        page = QWidget()
        inner = QVBoxLayout(page)
        inner.setContentsMargins(0, 0, 0, 0)
        inner.setSpacing(14)
        inner.addLayout(top)
        inner.addWidget(self.settings)
        inner.addWidget(self.figures)
        inner.addLayout(bottom)
        inner.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(scrolling(page))
        widest = self.fontMetrics().horizontalAdvance("Indices + palette 0,000,000 → 256")
        self.setFixedWidth(max(_WIDTH, widest + 30))

    def _refresh(self) -> None:
        self.format.setCurrentIndex(list(Format).index(self._document.format))
        if (picture := self._document.picture) is not None:
            middle = Qt.TextElideMode.ElideMiddle
            self._name.setText(
                self._name.fontMetrics().elidedText(picture.name, middle, self.width() - 44)
            )
            self._name.setToolTip(plain_tip(picture.name))
            self._size.setText(f"{picture.width:,} × {picture.height:,} pixels")
