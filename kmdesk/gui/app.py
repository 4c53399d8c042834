"""Opens the window, or says why it cannot."""

from pathlib import Path

from kmdesk.gui.display import check_display


def run(file: Path | None) -> int:
    """Show the window until it is closed, and return the exit status."""
    check_display()
    from kmdesk.gui.crash_log import logging_crashes

    with logging_crashes():
        from kmdesk.gui.session import show_window

        return show_window(file)
