"""The PyInstaller recipe: a folder that runs without Python. See docs/install.md."""

import runpy
import subprocess
import sys
from pathlib import Path, PurePath

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_submodules

HERE = Path(SPECPATH)  # noqa: F821 (PyInstaller defines it)
PACKAGE = HERE.parent / "kmdesk"
LINUX = sys.platform == "linux"
ICON = None if LINUX else str(HERE / "kmdesk.png")

UNUSED_MODULES = [
    # What the libraries would use if they found it in a developer's environment.
    *("IPython", "hypothesis", "matplotlib", "pandas", "pytest", "scipy", "sklearn", "tkinter"),
    # kmdesk opens no connection and no database, and builds no extension.
    *("PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "readline", "setuptools"),
    *("sqlite3", "ssl", "_ssl"),
    # kmdesk has its own pool of threads.
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"),
]
UNUSED_FILES = [
    "translations/qt*.qm",  # The window is in English.
    "opengl32sw.dll",  # It draws without OpenGL.
    # Qt's ways to run without a desktop.
    *("plugins/egldeviceintegrations/*", "plugins/generic/*", "platforms/*eglfs*"),
    *("platforms/*linuxfb*", "platforms/*minimalegl*", "platforms/*vkkhr*", "platforms/*vnc*"),
]


def used(entries):
    return [entry for entry in entries if not any(map(PurePath(entry[0]).match, UNUSED_FILES))]


def without_orphans(binaries):
    """Drop the Linux libraries that only the files left out had asked for."""
    libraries = {
        PurePath(name).name: source
        for name, source, kind in binaries
        if kind == "BINARY" and str(PurePath(name).parent) in (".", "PySide6/Qt/lib")
    }
    needed = {name for name in libraries if name.startswith("libpython")}
    # GTK's theme loads only where the system has GTK, and so all that GTK needs.
    askers = [source for name, source, _ in binaries if "libqgtk3" not in name]
    waiting = [source for source in askers if source not in libraries.values()]
    waiting += [libraries[name] for name in needed]
    while waiting:
        found = {name for name, _ in get_imports(waiting.pop())} & libraries.keys() - needed
        needed |= found
        waiting += [libraries[name] for name in found]
    return [entry for entry in binaries if PurePath(entry[0]).name not in libraries.keys() - needed]


def strip_symbols(folder):
    """Only debuggers read them. `strip` can break the libraries that wheels patch into `*.libs`."""
    for file in [*Path(folder).rglob("*.so"), *Path(folder).rglob("*.so.*")]:
        if not (file.is_symlink() or file.parent.suffix == ".libs"):
            subprocess.run(["strip", "--strip-unneeded", file], check=True)


def program(name, *, console):
    return EXE(code, analysis.scripts, exclude_binaries=True, name=name, icon=ICON, console=console)


# Commands and kernels are imported by name, where PyInstaller cannot see them.
modules = [
    ".".join(path.relative_to(HERE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
]
analysis = Analysis(
    [str(PACKAGE / "__main__.py")],
    pathex=[str(HERE.parent)],
    # pyqtgraph, too, imports a module by name.
    hiddenimports=[*modules, *collect_submodules("pyreadstat"), "PySide6.QtOpenGL"],
    datas=[(str(HERE.parent / "resources"), "kmdesk/resources"), (str(HERE.parent / "LICENSE"), ".")],
    excludes=UNUSED_MODULES,
    # Without source files, numba would key its cache on the working folder and compile anew in each.
    module_collection_mode={"kmdesk.engine.kernels": "py"},
)
code = PYZ(analysis.pure)
binaries, datas = used(analysis.binaries), used(analysis.datas)
programs = [program("kmdesk", console=True)]
if LINUX:
    binaries = without_orphans(binaries)
    kept = {name for name, _, _ in binaries + datas}
    datas = [
        (name, target, kind)
        for name, target, kind in datas
        if kind != "SYMLINK" or str(PurePath(name).parent / target) in kept
    ]
else:  # The commands need a console, and a double click must not open one.
    programs.append(program("kmdesk-window", console=False))
folder = COLLECT(*programs, binaries, datas, name="kmdesk")
if LINUX:
    strip_symbols(folder.name)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="kmdesk.app",
        icon=ICON,
        bundle_identifier="app.kmdesk.kmdesk",
        version=runpy.run_path(str(PACKAGE / "version.py"))["__version__"],
        info_plist={
            "CFBundleExecutable": "kmdesk-window",
            "LSBackgroundOnly": False,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "kmdesk project",
                    "CFBundleTypeExtensions": ["kmdesk"],
                    "CFBundleTypeRole": "Editor",
                }
            ],
        },
    )
