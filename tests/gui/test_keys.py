import re
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QTabBar, QWidget

from kmdesk.gui.learn.help_pages import LOCAL_KEYS, keys_page
from kmdesk.gui.widgets import keys


@pytest.fixture(autouse=True)
def mac(monkeypatch):
    monkeypatch.setattr(keys, "sys", SimpleNamespace(platform="darwin"))


def test_on_a_mac_tips_name_its_own_keys(window):
    window.show_results()
    window.show_image()
    # Qt itself names the keys of actions.
    tips = [each.accessibleDescription() for each in window.findChildren(QWidget)]
    for bar in window.findChildren(QTabBar):
        tips += [bar.tabToolTip(at) for at in range(bar.count())]
    assert {"Cmd+E", "Cmd+3", "Option+1"} <= set(re.findall(r"\w+\+\w", " ".join(tips)))
    assert not [tip for tip in tips if re.search(r"Ctrl|Alt\+", tip)]


def test_on_a_mac_help_names_its_own_keys(window):
    local = keys_page(window.menuBar()).partition(next(iter(LOCAL_KEYS)))[2]
    assert "Cmd+C" in local
    assert "Ctrl" not in local


def test_users_words_stay():
    assert keys.with_native_keys("Alt is 3, group Ctrl") == "Alt is 3, group Ctrl"
