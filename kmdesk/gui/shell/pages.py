"""Holds the tabs' pages, and scrolls them on a screen that is too small, as at 200% scaling."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QStackedWidget, QWidget


class _Stack(QStackedWidget):
    def heightForWidth(self, width: int) -> int:
        return 0  # Or it would scroll to the height that wrapped text likes, not that it needs.


class Pages(QScrollArea):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.stack: QStackedWidget = _Stack()
        self.setWidget(self.stack)

    def minimumSizeHint(self) -> QSize:
        """The least at which nothing scrolls."""
        return self.stack.minimumSizeHint()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(event)
