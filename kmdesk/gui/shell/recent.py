"""The menu of recently opened files."""

import json
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QWidget

from kmdesk.gui.widgets.file_dialogs import preferences
from kmdesk.sample_names import is_sample

MOST_RECENT = 9  # one for each digit key
_KEY = "files/recent"
_ELIDE, _FOLDER_WIDTH = Qt.TextElideMode.ElideMiddle, 320


class RecentMenu(QMenu):
    """Reads the list whenever it opens, since other windows add to it too."""

    chosen = Signal(object)  # a path

    def __init__(self, parent: QWidget) -> None:
        super().__init__("Open &Recent", parent)
        self.aboutToShow.connect(self._fill)

    def remember(self, path: Path) -> None:
        if is_sample(path):  # The Samples menu has it.
            return
        paths = dict.fromkeys([path.absolute(), *_recent()])
        preferences().setValue(_KEY, json.dumps([str(each) for each in paths][:MOST_RECENT]))

    def _fill(self) -> None:
        self.clear()
        paths = _recent()
        for number, path in enumerate(paths, 1):
            folder = self.fontMetrics().elidedText(str(path.parent), _ELIDE, _FOLDER_WIDTH)
            text = menu_text(f"{path.name} ({folder})")
            action = self.addAction(f"&{number}  {text}")
            action.triggered.connect(lambda _=False, path=path: self.chosen.emit(path))
        if paths:
            self.addSeparator()
            self.addAction("&Clear the List").triggered.connect(lambda: preferences().remove(_KEY))
        else:
            self.addAction("No recent files").setEnabled(False)


def menu_text(text: str) -> str:
    """A menu would take a tab for a key's column, and an ampersand for its mark."""
    return " ".join(text.split()).replace("&", "&&")


def _recent() -> list[Path]:
    try:
        return [Path(each) for each in json.loads(str(preferences().value(_KEY, "[]")))]
    except (TypeError, ValueError):
        return []
