"""The pages to the right of the picture."""

from enum import IntEnum

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QTabWidget, QWidget

from kmdesk.gui.image_tab.color_space import ColorSpacePage
from kmdesk.gui.image_tab.curve import CurvePage
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.files import PictureFiles
from kmdesk.gui.image_tab.palette import PalettePage
from kmdesk.gui.widgets.layouts import column_of


class Page(IntEnum):
    PALETTE = 0
    COLOR_SPACE = 1
    CURVE = 2


class SidePages(QFrame):
    def __init__(
        self, document: PictureDocument, files: PictureFiles, pick: QAction, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setProperty("role", "card")
        self.tabs = QTabWidget()
        column_of(self.tabs, on=self, margins=(10, 6, 10, 10))
        self.palette_page = PalettePage(document, files, pick)
        self.color_space, self.curve = ColorSpacePage(), CurvePage(document)
        for page, title, tip in (
            (self.palette_page, "Palette", "The colors and their shares of the pixels"),
            (self.color_space, "Color space", "The pixels as points, with the palette on top"),
            (self.curve, "Curve", "Distortion and file size against the number of colors"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), tip)
        self.tabs.tabBar().setAccessibleName("Palette, color space or curve")
