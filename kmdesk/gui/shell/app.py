"""Opens the window, or says why it cannot."""

from pathlib import Path

from kmdesk.gui.shell.display import check_display


def run(file: Path | None) -> int:
    """Show the window until it is closed, and return the exit status."""
    check_display()
    from kmdesk.gui.shell.crash_log import logging_crashes

    with logging_crashes():
        from kmdesk.gui.shell.session import show_window

        return show_window(file)
