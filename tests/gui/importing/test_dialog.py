import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from kmdesk.gui.importing.dialog import ImportDialog
from kmdesk.tables.table import ReadOptions

WAIT = 60_000


@pytest.fixture
def open_dialog(qtbot, host, tmp_path):
    def call(source):
        if isinstance(source, bytes):
            (tmp_path / "t.csv").write_bytes(source)
            source = tmp_path / "t.csv"
        dialog = ImportDialog(source, ReadOptions(), host)
        dialog.show()
        return ready(qtbot, dialog)

    return call


def ready(qtbot, dialog):
    qtbot.waitUntil(dialog.import_button.isEnabled, timeout=WAIT)
    return dialog


def shown(dialog, column):
    model = dialog.preview.model()
    return [model.index(row, column).data() for row in range(model.rowCount())]


def test_every_guess_is_shown(open_dialog):
    dialog = open_dialog("Umfrage\n\nGröße;b\n1,5;2\n2,5;7\n".encode("cp1252"))
    form = dialog.form
    guesses = [box.currentText() for box in (form.encoding, form.delimiter, form.decimal)]
    assert guesses == ["Detect (cp1252)", "Detect (semicolon)", "Detect (comma)"]
    assert form.header_row.text() == "Detect (3)"
    assert shown(dialog, 0) == ["1.5", "2.5"]
    assert "Umfrage" in dialog.notes.toPlainText() and "--" not in dialog.notes.toPlainText()


def test_doubt_is_asked_and_the_preview_follows_the_answer(qtbot, open_dialog):
    dialog = open_dialog(b"a;b\n1,250;1\n2,750;5\n")
    assert "1,250" in dialog.banner.text and shown(dialog, 0) == ["1.250", "2.750"]
    qtbot.keyClick(dialog.form.decimal, Qt.Key.Key_Up)
    assert not dialog.import_button.isEnabled()
    assert shown(ready(qtbot, dialog), 0) == ["1250", "2750"]
    qtbot.mouseClick(dialog.import_button, Qt.MouseButton.LeftButton)
    assert (dialog.result(), dialog.table.options.decimal) == (1, ".")


def test_header_gaps_and_kind_can_be_overruled(qtbot, open_dialog):
    dialog = open_dialog("id\tv\n4\t-999\n9\t3\n2\t8\n")
    assert not dialog.form.encoding.isVisible()
    qtbot.keyClicks(dialog.form.na, "-999")
    assert ready(qtbot, dialog).table.column("v").missing == 1
    qtbot.keyClick(dialog.kind, Qt.Key.Key_Home)
    assert ready(qtbot, dialog).table.column("id").mean == 5
    dialog.form.header_row.selectAll()
    qtbot.keyClicks(dialog.form.header_row, "2")
    assert ready(qtbot, dialog).table.names == ("4", "-999")


def test_choice_that_fails_is_explained_and_can_be_taken_back(qtbot, open_dialog):
    dialog = open_dialog(b"a,b\n1,2\n3,5\n")
    dialog.form.header_row.setValue(9)
    qtbot.waitUntil(lambda: "nothing in line 9" in dialog.banner.text, timeout=WAIT)
    assert "Give “Header row” the" in dialog.banner.text
    dialog.accept()
    assert dialog.isVisible() and not dialog.import_button.isEnabled()
    dialog.form.header_row.setValue(1)
    assert ready(qtbot, dialog).banner.text == ""


def test_cancel_closes_it(qtbot, open_dialog):
    dialog = open_dialog(b"a,b\n1,2\n3,5\n")
    cancel = next(b for b in dialog.findChildren(QPushButton) if b.accessibleName() == "Cancel")
    qtbot.mouseClick(cancel, Qt.MouseButton.LeftButton)
    assert (dialog.isVisible(), dialog.result()) == (False, 0)


def test_another_sheet_can_be_chosen(qtbot, open_dialog, tmp_path):
    book = openpyxl.Workbook()
    for sheet, names in ((book.active, "ab"), (book.create_sheet("Second"), "cd")):
        for row in (list(names), [1, 2], [3, 5]):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    dialog = open_dialog(tmp_path / "book.xlsx")
    assert dialog.table.names == ("a", "b") and not dialog.form.delimiter.isVisible()
    qtbot.keyClick(dialog.form.sheet, Qt.Key.Key_End)
    assert ready(qtbot, dialog).table.names == ("c", "d")


def test_a_doubt_about_one_sheet_is_not_shown_for_another(qtbot, open_dialog, tmp_path):
    book = openpyxl.Workbook()
    for row in (["a", "b"], ["€1.250", 1], ["€2.750", 5]):
        book.active.append(row)
    second = book.create_sheet("Second")
    for row in (["c", "d"], [1, 2], [3, 5]):
        second.append(row)
    book.save(tmp_path / "book.xlsx")
    dialog = open_dialog(tmp_path / "book.xlsx")
    assert "1.250" in dialog.banner.text
    qtbot.keyClick(dialog.form.sheet, Qt.Key.Key_End)
    assert ready(qtbot, dialog).table.names == ("c", "d") and not dialog.banner.isVisible()
