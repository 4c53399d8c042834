from PySide6.QtCore import QSize

from kmdesk.gui.shell.pages import Pages


def bars(user):
    user.press("Esc")
    pages = user.window.findChild(Pages)
    return pages.horizontalScrollBar(), pages.verticalScrollBar()


def test_nothing_scrolls_on_a_usual_screen(user):
    for key in ("Ctrl+1", "Ctrl+2", "Ctrl+3"):
        user.press(key)
        assert [bar.maximum() for bar in bars(user)] == [0, 0]


def test_full_hd_at_200_percent_holds_the_window_and_reaches_its_last_panel(user):
    window, room = user.window, QSize(960, 480)
    window.resize(room)
    across, _ = bars(user)
    assert window.size() == room
    across.setValue(across.maximum())
    splitter = window.clusters.splitter
    assert splitter.mapTo(window, splitter.rect().topRight()).x() < room.width()
    assert splitter.width() >= splitter.minimumSizeHint().width()
