"""`kmdesk` and `python -m kmdesk`: the one place that knows both the commands and the window."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path

from kmdesk.cli.main import COMMANDS, run
from kmdesk.cli.printing import explain_compiling
from kmdesk.engine.kernels.warming import on_first_compile
from kmdesk.memory import spare_address_space


def _open_window(file: Path | None) -> int:
    from kmdesk.gui.shell import app

    return app.run(file)


def main() -> None:
    # Or NumPy's threads spin for a tenth of a second after each call, and keep ours waiting.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    spare_address_space()
    arguments = sys.argv[1:]
    if arguments[:1] == ["kmdesk.tables.formats.apart"]:  # A bundle starts itself for that.
        from kmdesk.tables.formats.apart import serve

        serve(*arguments[1:])
        return
    # The window compiles in the background, so nobody waits there.
    is_command = bool(arguments) and arguments[0] in COMMANDS
    with on_first_compile(explain_compiling) if is_command else nullcontext():
        sys.exit(run(arguments, _open_window))


if __name__ == "__main__":
    main()
