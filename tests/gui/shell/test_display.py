import sys

import pytest

from kmdesk.errors import InputError
from kmdesk.gui.shell import display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can lack a display")


def test_with_no_display_it_points_to_the_commands(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match=r"no display.*kmdesk --help"):
        display.check_display()


def test_a_missing_library_is_named_with_its_package(monkeypatch):
    monkeypatch.setattr(display, "_loads", lambda library: library != "libEGL.so.1")
    with pytest.raises(InputError, match=r"libEGL\.so\.1.*apt-get install libegl1\."):
        display.check_display()
