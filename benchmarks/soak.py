"""Looks for crashes, hangs and logged faults: in many launches, then under random input.

It runs on a display of its own, and needs Xvfb, openbox and xdotool.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from benchmarks.event_loop import own_home
from benchmarks.soak_input import Monkey, make_files

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ("Xvfb", "openbox", "xdotool")
OPEN_SECONDS, CLOSE_SECONDS, HANG_SECONDS = 120, 120, 20
LIFE_SECONDS = (20, 150)  # of a window under random input
PAUSE_SECONDS = 0.1
# No menu and no keys, so that a stray click can start no program.
OPENBOX = """<openbox_config xmlns="http://openbox.org/3.4/rc"><keyboard/><mouse>
<context name="Client"><mousebind button="Left" action="Press">
<action name="Focus"/><action name="Raise"/></mousebind></context></mouse></openbox_config>"""


class Launch:
    """One life of the window."""

    def __init__(self, module: str, home: Path, variables: dict[str, str]) -> None:
        self._home, self._errors = home, home / "errors.txt"
        self._hang = ""
        (home / "files").mkdir(parents=True, exist_ok=True)
        # With no path, no link opens another program.
        own = own_home(home) | {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PATH": str(home)}
        with self._errors.open("w") as errors:
            command = [sys.executable, "-X", "faulthandler", "-m", module]
            self.process = subprocess.Popen(
                command, cwd=home / "files", env=variables | own, stdout=errors, stderr=errors
            )

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def keep_at(self, act: Callable[[], object], seconds: float, what: str) -> None:
        """Call `act` until it returns true or the process ends. Too long a wait is a hang."""
        end = time.monotonic() + seconds
        while self.alive and not act():
            if time.monotonic() > end:
                self.abort(f"did not {what} in {seconds} s")
            time.sleep(PAUSE_SECONDS)

    def abort(self, hang: str) -> None:
        self._hang = hang
        self.process.send_signal(signal.SIGABRT)  # It logs where each thread stands.
        self.process.wait()

    def faults(self) -> str:
        """What went wrong, or nothing. The logs are cleared for the next life."""
        found = [f"Hang: {self._hang}"] if self._hang else []
        if status := self.process.wait():
            found.append(f"Exit status {status}")
        for log in (self._home / "kmdesk").glob("*.log"):
            found += filter(None, [log.read_text()])
            log.unlink()
        errors = self._errors.read_text()
        if found or "Traceback" in errors:
            found.append(errors[-3000:])
        return "\n".join(found)


def launches(count: int, folder: Path, variables: dict[str, str], monkey: Monkey) -> int:
    """Each has new folders and no bytecode, and is closed at some moment of its warm-up."""
    failed = 0
    for number in range(1, count + 1):
        began, home = time.monotonic(), folder / f"launch{number}"
        bare = {"PYTHONPYCACHEPREFIX": str(home / "none"), "PYTHONDONTWRITEBYTECODE": "1"}
        launch = Launch("kmdesk", home, variables | bare)
        try:
            search = ["xdotool", "search", "--onlyvisible", "--pid", str(launch.process.pid)]

            def shown(search: list[str] = search) -> bytes:
                return subprocess.run(search, env=variables, capture_output=True).stdout

            launch.keep_at(shown, OPEN_SECONDS, "open")
            opened = time.monotonic() - began
            time.sleep(monkey.random.uniform(0, 4))
            launch.keep_at(lambda: monkey.send("key", "ctrl+q"), CLOSE_SECONDS, "close")
        finally:
            launch.process.kill()
        faults = launch.faults()
        failed += bool(faults)
        print(f"Launch {number} of {count}, on show in {opened:.1f} s: {faults or 'fine'}")
        shutil.rmtree(home)
    return failed


def live(launch: Launch, told: Path, monkey: Monkey, end: float, reach: dict[str, Counter]) -> None:
    """Random input until `end`, and then a close in mid-run."""
    launch.keep_at(told.exists, OPEN_SECONDS, "open")
    while launch.alive and time.monotonic() < end:
        state = json.loads(told.read_text())
        reach["Inputs by tab"].update(state["tabs"])
        reach["Inputs by dialog"].update(filter(None, [state["dialog"]]))
        reach["Inputs by state"]["during a job" if state["busy"] else "at rest"] += 1
        monkey.act(state)
        acted = time.time()
        launch.keep_at(lambda since=acted: told.stat().st_mtime > since, HANG_SECONDS, "answer")

    def close() -> None:
        state = json.loads(told.read_text())
        if state["popup"] or state["asks"]:
            monkey.escape(state)
        elif state["dialog"]:
            monkey.act(state)  # Sooner or later it gives up or saves the work.
        elif time.time() - told.stat().st_mtime < 1:
            monkey.send("key", "F5", "ctrl+q", "sleep", 0.3)

    reach["Closes"]["after starting a run" if launch.alive else "by chance"] += 1
    launch.keep_at(close, CLOSE_SECONDS, "close")
    if told.exists():
        reach["Menu actions"].update(json.loads(told.read_text())["chosen"])


def random_input(minutes: float, folder: Path, variables: dict[str, str], monkey: Monkey) -> int:
    home, failed, lives = folder / "input", 0, 0
    (home / "files").mkdir(parents=True)
    make_files(home / "files")
    reach: dict[str, Counter] = defaultdict(Counter)
    end, told = time.monotonic() + 60 * minutes, folder / "state.json"
    while time.monotonic() < end:
        told.unlink(missing_ok=True)
        launch = Launch("benchmarks.soak_window", home, variables)
        try:
            life = monkey.random.uniform(*LIFE_SECONDS)
            live(launch, told, monkey, min(time.monotonic() + life, end), reach)
        finally:
            launch.process.kill()
        lives += 1
        if faults := launch.faults():
            failed += 1
            faults += "\nThe last inputs:\n" + "\n".join(monkey.sent[-15:])
        print(f"Window {lives}, {len(monkey.sent)} inputs so far: {faults or 'fine'}")
        if not told.exists():  # It never opened, and nor would the next.
            break
    for title, counts in {"Inputs": monkey.done, "Files named": monkey.named, **reach}.items():
        print(f"\n{title}: {', '.join(f'{name} {n}' for name, n in counts.most_common())}")
    print(f"\nFiles written: {len(list((home / 'files').glob('saved*')))}")
    return failed


def prepare(stack: ExitStack, folder: Path, busy_cores: int) -> dict[str, str]:
    """Start the display and the load, and return the variables for all that runs there."""

    def keep(*command: str, **options) -> subprocess.Popen:
        process = stack.enter_context(subprocess.Popen(command, **options))
        stack.callback(process.terminate)
        return process

    screen = ("-screen", "0", "1440x900x24", "-noreset", "-nolisten", "tcp")
    server = keep("Xvfb", "-displayfd", "1", *screen, stdout=subprocess.PIPE, text=True)
    variables = {
        "DISPLAY": f":{server.stdout.readline().strip()}",
        "LANG": "C.UTF-8",
        "PATH": os.environ["PATH"],
        "PYTHONPATH": str(ROOT),
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
        **dict.fromkeys(("HOME", "TMPDIR", "XDG_RUNTIME_DIR", "SOAK_FOLDER"), str(folder)),
    }
    (folder / "openbox.xml").write_text(OPENBOX)
    settings = ("--config-file", str(folder / "openbox.xml"))
    keep("openbox", *settings, env=variables, stderr=subprocess.DEVNULL)
    for _ in range(busy_cores):
        keep(sys.executable, "-c", "while True: pass")
    return variables


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--launches", type=int, default=200, help="default: 200")
    parser.add_argument("--minutes", type=float, default=30, help="of random input; default: 30")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--no-load", action="store_true", help="leave the cores idle in launches")
    options = parser.parse_args()
    if missing := [tool for tool in TOOLS if shutil.which(tool) is None]:
        parser.error(f"Install {', '.join(missing)} first.")
    sys.stdout.reconfigure(line_buffering=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that what it started ends too
    failed, cores = 0, 0 if options.no_load else os.cpu_count() or 1
    with tempfile.TemporaryDirectory(prefix="soak") as name:
        folder = Path(name)
        parts = ((launches, options.launches, cores), (random_input, options.minutes, 0))
        for part, amount, busy_cores in parts:
            if amount:
                with ExitStack() as stack:
                    variables = prepare(stack, folder, busy_cores)
                    monkey = Monkey(options.seed, folder / "input" / "files", variables)
                    failed += part(amount, folder, variables, monkey)
    print(f"\n{failed} windows crashed, hung or logged a fault (seed {options.seed}).")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
