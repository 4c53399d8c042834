"""Finds out, before Qt starts, why a window could not open.

Qt aborts the process in every such case, and blames one library whatever the cause.
"""

import ctypes
import os
import sys

from kmdesk.errors import InputError

_COMMANDS = "The commands need no window: see `kmdesk --help`."
# Each library, with its package on Debian and Ubuntu.
_FOR_QT = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def check_display() -> None:
    """Raise `InputError` if there is no display to use, or a system library is missing."""
    if not sys.platform.startswith("linux"):
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    x11 = platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    display = os.environ.get("DISPLAY", "")
    if x11 and not display:
        raise InputError(f"There is no display to open the window on. {_COMMANDS}")
    needed = _FOR_QT | _FOR_X11 if x11 else _FOR_QT
    if missing := [library for library in needed if not _loads(library)]:
        raise InputError(
            f"The window needs system libraries that are missing: {', '.join(missing)}. On Debian "
            f"or Ubuntu: sudo apt-get install {' '.join(needed[name] for name in missing)}. "
            f"{_COMMANDS}"
        )
    if x11 and not _answers():
        raise InputError(
            f"The display {display} does not answer, so the window cannot open. "
            f"Check the DISPLAY variable. {_COMMANDS}"
        )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # It stays open: a bare X server resets itself when its last client leaves.
    return True
