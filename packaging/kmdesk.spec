"""The PyInstaller recipe: a folder that runs without Python. See docs/install.md."""

import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.utils.hooks import collect_submodules

HERE = Path(SPECPATH)  # noqa: F821 (PyInstaller defines it)
PACKAGE = HERE.parent / "kmdesk"
ICON = None if sys.platform == "linux" else str(HERE / "kmdesk.png")

# Commands and kernels are imported by name, where PyInstaller cannot see them.
modules = [
    ".".join(path.relative_to(HERE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
]

analysis = Analysis(
    [str(PACKAGE / "__main__.py")],
    pathex=[str(HERE.parent)],
    hiddenimports=modules + collect_submodules("pyreadstat"),
    datas=[(str(HERE.parent / "resources"), "kmdesk/resources"), (str(HERE.parent / "LICENSE"), ".")],
    # What the libraries would use if they found it in a developer's environment.
    excludes=["IPython", "hypothesis", "matplotlib", "pandas", "pytest", "scipy", "tkinter"],
    # Without source files, numba would key its cache on the working folder and compile anew in each.
    module_collection_mode={"kmdesk.engine.kernels": "py"},
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="kmdesk",
    icon=ICON,
    # The commands need a console; Windows hides the one that it opens for a double click.
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="kmdesk")
if sys.platform == "darwin":
    BUNDLE(folder, name="kmdesk.app", icon=ICON, info_plist={"LSBackgroundOnly": False})
