"""The column to the left of the picture: what is open, the settings, the figures and Export."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QTabBar, QWidget

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.figures import FiguresCard
from kmdesk.gui.image_tab.files import PictureFiles
from kmdesk.gui.image_tab.settings import FormatBox, SettingsPanel
from kmdesk.gui.widgets.controls import (
    make_action,
    push_button,
    scrolling,
    tool_button,
)
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, label, plain_tip

_WIDTH = 240


class Sidebar(QWidget):
    def __init__(
        self, document: PictureDocument, files: PictureFiles, regions: QWidget, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._page = page = QWidget()
        column_of(scrolling(page), on=self)
        self._document, self._regions = document, regions
        self.modes = QTabBar(page)
        describe(self.modes, "Colors or regions", "What to do with the picture")
        for title, tip in (
            ("Colors", "Reduce the picture to a few colors"),
            ("Regions", "Cut the picture into parts of like color and position"),
        ):
            self.modes.setTabToolTip(self.modes.addTab(title), tip)
        self._name, self._size = label(role="title"), label(role="muted")
        self._name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.settings, self.figures = SettingsPanel(document, page), FiguresCard(document, page)
        self.format = FormatBox(document)
        self.export_button = push_button(
            "Export…", "Save the result as a file (Ctrl+E)", files.export, "Export the picture"
        )
        self.export_button.setProperty("role", "primary")
        self._many = push_button(
            "Many pictures…",
            "Reduce a folder or many files with these settings",
            lambda: files.reduce_many(),
        )
        another = make_action(
            self, "Open", "Open another picture", files.ask_to_open, glyph="folder-open-outline"
        )
        self._lay_out(tool_button(another))
        document.settings_changed.connect(self._refresh)

    def set_mode(self, *, regions: bool) -> None:
        self.modes.setCurrentIndex(regions)
        for widget in (self.settings, self.figures, self._bottom):
            widget.setVisible(not regions)
        self._regions.setVisible(regions)

    def _lay_out(self, open_button: QWidget) -> None:
        top = row_of((column_of(self._name, self._size, gap=0), 1), open_button)
        bottom = column_of(row_of(self.format, (self.export_button, 1)), self._many, gap=6)
        self._bottom = holding(bottom)
        below = self.settings, self.figures, self._bottom, self._regions
        column_of(column_of(top, self.modes, gap=2), *below, None, on=self._page, gap=12)
        widest = self.fontMetrics().horizontalAdvance("Indices + palette 0,000,000 → 256")
        self.setFixedWidth(max(_WIDTH, widest + 30))

    def _refresh(self) -> None:
        if (picture := self._document.picture) is not None:
            middle = Qt.TextElideMode.ElideMiddle
            self._name.setText(
                self._name.fontMetrics().elidedText(picture.name, middle, self.width() - 44)
            )
            self._name.setToolTip(plain_tip(picture.name))
            self._size.setText(picture.size_text)
