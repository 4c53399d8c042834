"""The pages to the right of the picture."""

from enum import IntEnum

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget

from kmdesk.gui.image_tab.color_space import ColorSpacePage
from kmdesk.gui.image_tab.curve import CurvePage
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.palette import PalettePage


class Page(IntEnum):
    PALETTE = 0
    COLOR_SPACE = 1
    CURVE = 2


class SidePages(QTabWidget):
    def __init__(self, document: PictureDocument, pick: QAction) -> None:
        super().__init__()
        self.palette_page = PalettePage(document, pick)
        self.color_space, self.curve = ColorSpacePage(), CurvePage(document)
        for page, title, tip in (
            (self.palette_page, "Palette", "The colors and their shares of the pixels"),
            (self.color_space, "Color space", "The pixels as points, with the palette on top"),
            (self.curve, "Curve", "Distortion and file size against the number of colors"),
        ):
            self.setTabToolTip(self.addTab(page, title), tip)
        self.tabBar().setAccessibleName("Palette, color space or curve")
