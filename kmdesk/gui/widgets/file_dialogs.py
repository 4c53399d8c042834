"""Asking for a file. A typed path and Enter always suffice, and the folder is remembered."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from kmdesk.files import allowed_name, is_folder

_FOLDER = "files/folder"


def preferences() -> QSettings:
    """What is remembered between launches."""
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "kmdesk", "kmdesk")


def name_filter(name: str, suffixes: Iterable[str]) -> str:
    """Such as "Tables (*.csv *.xlsx)"."""
    return f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)})"


def ask_to_open(parent: QWidget, title: str, filters: list[str]) -> Path | None:
    dialog = _dialog(parent, title, filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    answer = _ask(dialog)
    return None if answer is None else answer[0]


def ask_for_files(parent: QWidget, title: str, filters: list[str]) -> list[Path]:
    dialog = _dialog(parent, title, filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return [Path(name) for name in dialog.selectedFiles()] if _ask(dialog) else []


def ask_for_folder(parent: QWidget, title: str) -> Path | None:
    dialog = _dialog(parent, title, ["All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    answer = _ask(dialog)
    return None if answer is None else answer[0]


def ask_to_save(
    parent: QWidget, title: str, name: str, filters: list[str]
) -> tuple[Path, str] | None:
    """The path and the filter chosen. A name without a suffix gets that filter's first."""
    dialog = _dialog(parent, title, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(chosen: str) -> None:
        suffix = re.search(r"\*\.(\w+)", chosen)
        dialog.setDefaultSuffix(suffix[1] if suffix else "")

    follow(filters[0])
    dialog.filterSelected.connect(follow)
    dialog.selectFile(allowed_name(name))
    return _ask(dialog)


def _dialog(parent: QWidget, title: str, filters: list[str]) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(_first_folder()))
    dialog.setNameFilters(filters)
    return dialog


def _first_folder() -> Path:
    if (last := str(preferences().value(_FOLDER, ""))) and is_folder(Path(last)):
        return Path(last).absolute()
    # A start from a desktop's icon runs in the root or beside the program: no place for work.
    here = Path.cwd()
    return Path.home() if here in (Path(here.anchor), Path(sys.executable).parent) else here


def _ask(dialog: QFileDialog) -> tuple[Path, str] | None:
    try:
        if not dialog.exec():
            return None
        path = Path(dialog.selectedFiles()[0])
        preferences().setValue(_FOLDER, str(path.parent))
        return path, dialog.selectedNameFilter()
    finally:
        dialog.deleteLater()
