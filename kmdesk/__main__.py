"""`kmdesk` and `python -m kmdesk`: the one place that knows both the commands and the window."""

import sys
from pathlib import Path

from kmdesk.cli.main import run


def _open_window(file: Path | None) -> int:
    from kmdesk.gui import app

    return app.run(file)


def main() -> None:
    sys.exit(run(sys.argv[1:], _open_window))


if __name__ == "__main__":
    main()
