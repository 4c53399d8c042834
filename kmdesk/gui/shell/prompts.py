"""The two modal moments around losing work: the question, and the wait for a file being written."""

from enum import Enum, auto

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QProgressDialog, QWidget

from kmdesk.gui.worker import Worker

_UNNOTICED_MS = 300  # a shorter wait needs no dialog


class Answer(Enum):
    SAVE = auto()
    DISCARD = auto()
    CANCEL = auto()


def ask_about_unsaved(parent: QWidget, name: str | None) -> Answer:
    button = QMessageBox.StandardButton
    box = QMessageBox(parent)
    box.setIcon(QMessageBox.Icon.Warning)
    box.setWindowTitle("Unsaved Work")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"Save the changes to {name}?" if name else "Save your work as a project?")
    box.setInformativeText("A project keeps the data, the settings, the result and the picture.")
    box.setStandardButtons(button.Save | button.Discard | button.Cancel)
    box.setDefaultButton(button.Save)
    box.button(button.Save).setText("&Save")
    box.button(button.Discard).setText("&Don't Save")
    answers = {button.Save.value: Answer.SAVE, button.Discard.value: Answer.DISCARD}
    answer = answers.get(int(box.exec()), Answer.CANCEL)
    box.deleteLater()
    return answer


def wait_for(worker: Worker, parent: QWidget, text: str) -> bool:
    """Keep the window drawn until `worker` is idle. False if the user would rather not wait."""
    if worker.busy:
        loop = QEventLoop()
        worker.busy_changed.connect(loop.quit)
        QTimer.singleShot(_UNNOTICED_MS, loop, loop.quit)
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    while worker.busy:
        dialog = QProgressDialog(text, "Cancel", 0, 0, parent)
        dialog.setWindowTitle("kmdesk")
        worker.busy_changed.connect(dialog.accept)
        waited = dialog.exec()
        dialog.deleteLater()
        if not waited:
            return False
    return True
