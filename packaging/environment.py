"""Keep the checkout's virtual environment up to date, and start kmdesk in it, for bootstrap.py."""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "kmdesk-installed.txt"  # a fingerprint, then the extras that are installed
UNFINISHED = ENVIRONMENT / "kmdesk-unfinished.txt"  # there while the environment is being changed
COMPILED = ENVIRONMENT / "kmdesk-compiled.txt"  # a fingerprint of the kernels that were compiled
# After an upgrade of the Python behind it, an environment starts but has no folder of packages.
FITNESS = """
import os, runpy, sys, sysconfig
refusal = runpy.run_path(sys.argv[1])["refusal"]()
sys.exit(refusal or not os.path.isdir(sysconfig.get_path("purelib")))
"""
# The extra that each installs, and the module that it runs.
DEVELOPER_COMMANDS = {"test": ("test", "pytest"), "benchmark": ("peers", "benchmarks")}

# What Qt's wheels leave to a Linux system: each library, and its package on Debian and Ubuntu.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
WAYLAND_LIBRARIES = {
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
}
FONT_PACKAGE = "fonts-dejavu-core"
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


class SetupError(Exception):
    """The message is for the user: what happened, and what to do."""


def main(arguments: list[str]) -> int:
    if arguments and arguments[0] in DEVELOPER_COMMANDS:
        extra, module = DEVELOPER_COMMANDS[arguments[0]]
        provide_libraries(QT_LIBRARIES)
        install({extra})
        compile_kernels()
        if os.environ.get("KMDESK_TEST_DATA"):
            os.environ["KMDESK_TEST_DATA"] = anchored(os.environ["KMDESK_TEST_DATA"])
        options = [anchored(argument) for argument in arguments[1:]]
        os.chdir(ROOT)
        return start(["-m", module, *options])
    if opens_window(arguments):
        provide_libraries(window_libraries())
    install(set())
    compile_kernels()
    # With -P, a file such as random.py in the user's folder does not replace a module.
    return start(["-P", "-m", "kmdesk", *arguments])


def opens_window(arguments: list[str]) -> bool:
    if len(arguments) != 1:
        return not arguments
    return arguments[0].startswith("sample:") or os.path.isfile(arguments[0])  # noqa: PTH113


def anchored(argument: str) -> str:
    """`argument` from the root of the disk if it names a file, a folder or a test in a file."""
    path, mark, test = argument.partition("::")
    return f"{Path(path).absolute()}{mark}{test}" if os.path.lexists(path) else argument


def start(arguments: list[str]) -> int:
    command = [str(PYTHON), *arguments]
    if os.name != "nt":  # There, exec would hand the console back while the program still runs.
        os.execv(PYTHON, command)
    return subprocess.call(command)


def install(extras: set[str]) -> None:
    """Bring the environment up to date with pyproject.toml, with at least these extras."""
    if is_current(extras):
        return
    say(f"Installing kmdesk into {ENVIRONMENT}. The first time, this takes a minute or two.")
    with exclusive():
        if is_current(extras):
            return
        # An interrupted pip can leave half a package that it later takes for a whole one.
        fresh = UNFINISHED.exists() or not ENVIRONMENT.exists()
        if not fresh and not (has_fit_python() and has_pip()):
            say("The Python that made it is gone, has changed or will not do, so it is made anew.")
            fresh = True
        extras = extras | set(stamp()[1:])
        if fresh:
            create_environment()
        UNFINISHED.touch()
        target = f".[{','.join(sorted(extras))}]" if extras else "."
        pip = [PYTHON, "-I", "-m", "pip", "install", "--disable-pip-version-check"]
        status = subprocess.call(
            [*pip, "--prefer-binary", "-e", target],  # An older wheel needs no compiler.
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            env={**os.environ, "PIP_USER": "0"},
        )
        if status == 0:
            STAMP.write_text(" ".join([fingerprint(), *sorted(extras)]), encoding="ascii")
        # A pip that gave up by itself, offline for example, has left what worked before intact.
        if status == 0 or (status == 1 and not fresh):
            UNFINISHED.unlink()
        if status != 0:
            raise SetupError(
                "pip could not install kmdesk; its reason is above. "
                "Check the network and the free disk space, then run this again."
            )


def compile_kernels() -> None:
    """Now rather than in the first command, and again when an update has changed them."""
    if is_compiled():
        return
    say("Compiling kmdesk for this computer. This takes about half a minute, once.")
    with exclusive():
        if is_compiled():
            return
        command = [PYTHON, "-P", ROOT / "packaging/compile_kernels.py"]
        if subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr) != 0:
            say("That did not finish. kmdesk will compile the rest when it needs it.")
        with suppress(OSError):  # A checkout that has become read-only still runs.
            COMPILED.write_text(kernels_fingerprint(), encoding="ascii")


def is_compiled() -> bool:
    with suppress(OSError, ValueError):
        return COMPILED.read_text(encoding="ascii") == kernels_fingerprint()
    return False


def kernels_fingerprint() -> str:
    """By time and size, as numba judges its cache; and by install, which may bring a new numba."""
    files = [STAMP, *sorted(ROOT.glob("kmdesk/**/kernels/**/*.py"))]
    states = [(str(file), file.stat().st_mtime_ns, file.stat().st_size) for file in files]
    return hashlib.sha256(ascii(states).encode()).hexdigest()


def is_current(extras: set[str]) -> bool:
    installed = stamp()
    if installed[:1] != [fingerprint()] or not extras <= set(installed[1:]):
        return False
    return not UNFINISHED.exists() and has_fit_python()


def has_fit_python() -> bool:
    """It need not be the Python that runs this script."""
    return succeeds([PYTHON, "-I", "-c", FITNESS, ROOT / "packaging/bootstrap.py"])


def stamp() -> list[str]:
    try:
        return STAMP.read_text(encoding="ascii").split()
    except (OSError, ValueError):
        return []


def fingerprint() -> str:
    """Changes with the requirements, and when the checkout moves: the install points into it."""
    return hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()


def has_pip() -> bool:
    """An environment that another tool made may come without pip; then it is added."""
    modules = (["pip", "--version"], ["ensurepip"])
    return any(succeeds([PYTHON, "-I", "-m", *module]) for module in modules)


def create_environment() -> None:
    if not succeeds([sys.executable, "-c", "import ensurepip, venv"]):
        install_packages(["python{}.{}-venv".format(*sys.version_info)], "Python's venv module")
    if ENVIRONMENT.exists():
        STAMP.unlink(missing_ok=True)
        shutil.rmtree(ENVIRONMENT)
    ENVIRONMENT.mkdir()
    UNFINISHED.touch()
    # The base Python, because this one may have lived in the environment that was just removed.
    python = getattr(sys, "_base_executable", sys.executable)
    if subprocess.call([python, "-m", "venv", ENVIRONMENT], stdout=sys.stderr) != 0:
        raise SetupError(f"Python could not make a virtual environment in {ENVIRONMENT}.")


@contextmanager
def exclusive() -> Iterator[None]:
    """Wait for any other copy of this script to finish installing."""
    with Path(__file__).open("rb") as script:
        if sys.platform == "win32":
            import msvcrt

            script.seek(1 << 30)  # Past the end, so that the other copies can still be read.
            while True:
                with suppress(OSError):  # Each try gives up after ten seconds.
                    msvcrt.locking(script.fileno(), msvcrt.LK_LOCK, 1)
                    break
        else:
            import fcntl

            with suppress(OSError):  # Some network disks have no locks.
                fcntl.flock(script, fcntl.LOCK_EX)
        yield


def window_libraries() -> dict[str, str]:
    """What the window needs on this display. With no display, kmdesk says so and needs nothing."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.startswith(("offscreen", "minimal", "vnc")):
        return QT_LIBRARIES
    if os.environ.get("WAYLAND_DISPLAY") and not platform.startswith("xcb"):
        return QT_LIBRARIES | WAYLAND_LIBRARIES
    return QT_LIBRARIES | X11_LIBRARIES if os.environ.get("DISPLAY") else {}


def provide_libraries(libraries: dict[str, str]) -> None:
    """Install those of `libraries` that Linux lacks, and a font if it has none."""
    if sys.platform != "linux" or not libraries:
        return
    missing = {name: package for name, package in libraries.items() if not loads(name)}
    if shutil.which("apt-get") and not has_font():
        missing["a font"] = FONT_PACKAGE
    if missing:
        install_packages(list(missing.values()), ", ".join(missing))


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_font() -> bool:
    folders = [Path(os.path.expanduser(folder)) for folder in FONT_FOLDERS]  # noqa: PTH111
    return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)


def install_packages(packages: list[str], needed: str) -> None:
    """Install Debian `packages`, or raise an error that names what is `needed`."""
    lack = f"kmdesk needs what this system lacks: {needed}."
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        raise SetupError(
            f"{lack}\nInstall that with your package manager, then run this again. "
            f"Debian's names for the packages are: {names}"
        )
    by_hand = f"Run `sudo apt-get install {names}`, then run this again."
    say(lack)
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if sudo and not (shutil.which("sudo") and agrees(f"Run `sudo apt-get install {names}` now?")):
        raise SetupError(by_hand)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"]
    subprocess.call([*apt, "update"], stdout=sys.stderr)  # One stale source need not stop us.
    command = [*apt, "install", "-y", "--no-install-recommends", *packages]
    if subprocess.call(command, stdout=sys.stderr) != 0:
        raise SetupError(f"apt-get failed; its reason is above. {by_hand}")


def agrees(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    print(f"{question} [Y/n] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline()
    return bool(answer) and answer.strip().lower() in ("", "y", "yes")


def succeeds(command: list[str | Path]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except SetupError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot set up {ENVIRONMENT}: {error}. Use a checkout that you can write to.")
    except KeyboardInterrupt:
        sys.exit(130)
