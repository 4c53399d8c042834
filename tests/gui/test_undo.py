import gc
import weakref

from PySide6.QtGui import QUndoStack

from kmdesk.gui.widgets.undo import UndoStep, ValueChange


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


def test_only_changes_of_one_name_to_one_value_merge(host):
    stack, sizes, shades = QUndoStack(host), [], []
    stack.push(ValueChange("More", 1, 2, sizes.append))
    stack.push(ValueChange("More", 2, 3, sizes.append))
    stack.push(ValueChange("More", "pale", "dark", shades.append))
    stack.push(ValueChange("More", "dark", "black", shades.append, merges=False))
    assert stack.count() == 3
    stack.setIndex(0)
    stack.redo()
    assert (sizes, shades) == ([2, 3, 1, 3], ["dark", "black", "dark", "pale"])
