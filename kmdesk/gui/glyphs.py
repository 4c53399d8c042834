"""Icons drawn from the Material Design font that QtAwesome ships.

The package is not imported: that loads every Qt class and twelve fonts, a quarter of the start-up.
"""

import json
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap

Ink = Callable[[QIcon.Mode, QIcon.State], QColor]
_SHARE_OF_HEIGHT = 7 / 8


def glyph_icon(name: str, ink: Ink) -> QIcon:
    """`ink` is asked at every paint."""
    family, codes = _font()
    return QIcon(_Glyph(family, chr(int(codes[name], 16)), ink))


@cache
def _font() -> tuple[str, dict[str, str]]:
    """The font's family, and each icon's code point in hex."""
    package = find_spec("qtawesome")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).with_name("fonts")
    font, codes = (next(folder.glob(f"materialdesignicons6*.{kind}")) for kind in ("ttf", "json"))
    loaded = QFontDatabase.addApplicationFontFromData(font.read_bytes())
    # Windows can be set to refuse such fonts; the window then opens without its icons.
    families = QFontDatabase.applicationFontFamilies(loaded) or [""]
    return families[0], json.loads(codes.read_bytes())


class _Glyph(QIconEngine):
    def __init__(self, family: str, character: str, ink: Ink) -> None:
        super().__init__()
        self._family, self._character, self._ink = family, character, ink

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        font = QFont(self._family)
        font.setPixelSize(max(round(rect.height() * _SHARE_OF_HEIGHT), 1))
        painter.save()
        painter.setFont(font)
        painter.setPen(self._ink(mode, state))
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self._character)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        made = QPixmap(size)
        made.fill(Qt.GlobalColor.transparent)
        with QPainter(made) as painter:
            self.paint(painter, made.rect(), mode, state)
        return made

    def clone(self) -> QIconEngine:
        return _Glyph(self._family, self._character, self._ink)
