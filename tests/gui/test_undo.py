import gc
import weakref

from PySide6.QtGui import QUndoStack

from kmdesk.gui.widgets.undo import UndoStep


class Faulty(UndoStep):
    def apply(self, *, forward):
        raise ValueError("a fault")


def test_a_step_that_fails_is_reported_and_stays_alive_on_its_stack(host, monkeypatch):
    faults = []
    monkeypatch.setattr("sys.excepthook", lambda kind, error, trace: faults.append(str(error)))
    stack, step = QUndoStack(host), Faulty("first")
    alive = weakref.ref(step)
    stack.push(step)
    del step
    gc.collect()
    assert alive() is not None
    stack.undo()
    assert faults == ["a fault"] * 2
