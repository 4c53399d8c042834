"""The Help window: keys, scores and About. It can stay open beside the main one."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMainWindow, QTabWidget, QTextBrowser

from kmdesk.gui.learn.help_pages import about_page, keys_page, scores_page
from kmdesk.gui.widgets.layouts import column_of


class HelpWindow(QDialog):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("kmdesk Help")
        self.resize(760, 560)
        self._menu_bar = window.menuBar()
        self.tabs = QTabWidget()
        self.pages = {topic: QTextBrowser() for topic in ("Keys", "Scores", "About")}
        for topic, page in self.pages.items():
            page.setAccessibleName(topic)
            page.document().setDocumentMargin(14)
            self.tabs.addTab(page, topic)
        self.pages["Scores"].setHtml(scores_page())
        self.pages["About"].setHtml(about_page())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.button(QDialogButtonBox.StandardButton.Close).setIcon(QIcon())
        buttons.rejected.connect(self.reject)
        column_of(self.tabs, buttons, on=self, margins=None)

    def show_topic(self, topic: str) -> None:
        self.pages["Keys"].setHtml(keys_page(self._menu_bar))  # The menus may have grown.
        self.tabs.setCurrentWidget(self.pages[topic])
        self.pages[topic].setFocus()
        self.show()
        self.raise_()
        self.activateWindow()
