"""The main window: the workspace, with the menus that act on it."""

from kmdesk.gui.shell.learn_menus import LearnMenus
from kmdesk.gui.shell.menus import Menus
from kmdesk.gui.shell.workspace import Workspace


class MainWindow(Workspace):
    def __init__(self) -> None:
        super().__init__()
        self.menus = Menus(self)
        self.learn = LearnMenus(self)
        self.sample_wanted.connect(self.learn.open_sample)
        self.tabs.currentChanged.connect(self._fit_menus)
        self._fit_menus()

    def _fit_menus(self) -> None:
        self.menus.show_for_tab()
