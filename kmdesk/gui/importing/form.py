"""The import dialog's controls, one for each guess that the reader makes."""

from collections.abc import Iterable

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from kmdesk.gui.widgets.theme import describe
from kmdesk.tables.formats.code_pages import CODE_PAGES
from kmdesk.tables.options import (
    DECIMAL_NAMES,
    DELIMITER_NAMES,
    OPTION_LABELS,
    Flag,
    joined,
)
from kmdesk.tables.table import ReadOptions, Report

_DETECT = "Detect"
_ENCODINGS = {name: name for name in ("utf-8", "utf-16", "utf-32")}
_ENCODINGS |= {page: f"{page} ({script})" for page, script in CODE_PAGES.items()}
_LAST_LINE = 10_000_000


class _Choice(QComboBox):
    """Detection, which shows what it found, and then each value. Others can be typed in."""

    chosen = Signal()

    def __init__(self, labels: dict[str, str], value: str | None, *, free: bool = False) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(15)
        self.addItem(_DETECT)
        self.offer(labels.items())
        self.select(value)
        self.setEditable(free)
        if free:
            self.setCompleter(None)  # type: ignore[arg-type]
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.currentTextChanged.connect(self.chosen)

    def offer(self, labels: Iterable[tuple[str, str]]) -> None:
        for value, text in labels:
            if self.findData(value) < 0:
                self.addItem(text, value)

    def value(self) -> str | None:
        text = self.currentText()
        if not text or (text.startswith(_DETECT) and self.currentIndex() == 0):
            return None
        return str(self.currentData()) if text == self.itemText(self.currentIndex()) else text

    def select(self, value: str | None) -> None:
        with QSignalBlocker(self):
            self.offer([(value, value)] if value is not None else [])
            self.setCurrentIndex(0 if value is None else self.findData(value))

    def show_found(self, value: str | None) -> None:
        if self.value() is None and self.currentText():
            found = self.itemText(self.findData(value)).partition(" (")[0] or value
            with QSignalBlocker(self):
                self.setItemText(0, f"{_DETECT} ({found})" if value else _DETECT)


class _Count(QSpinBox):
    """A number, with detection just below zero."""

    def __init__(self, value: int | None) -> None:
        super().__init__(minimum=-1, maximum=_LAST_LINE)
        self.setSpecialValueText(_DETECT)
        self.setValue(-1 if value is None else value)
        self._found = 0

    def given(self) -> int | None:
        return None if self.value() < 0 else self.value()

    def show_found(self, value: int) -> None:
        if self.given() is None:
            self._found = value
            with QSignalBlocker(self):
                self.setSpecialValueText(f"{_DETECT} ({value or 'none'})")

    def stepBy(self, steps: int) -> None:
        if self.given() is None and steps > 0:
            self.setValue(self._found + steps)
        else:
            super().stepBy(steps)


class ImportForm(QWidget):
    changed = Signal()
    columns_changed = Signal()  # before `changed`, if the columns may get other names

    def __init__(self, options: ReadOptions, pasted: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self._pasted = pasted
        self.sheet = _Choice({}, options.sheet)
        self.encoding = _Choice(_ENCODINGS, options.encoding, free=True)
        self.delimiter = _Choice(DELIMITER_NAMES, options.delimiter, free=True)
        self.decimal = _Choice(DECIMAL_NAMES, options.decimal)
        self.header_row = _Count(options.header_row)
        self.footer_rows = _Count(options.footer_rows)
        self.na = QLineEdit("; ".join(options.na), placeholderText="such as -999; none")
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        for option, control, tip in (
            (Flag.SHEET, self.sheet, "The sheet of the workbook to read"),
            (
                Flag.ENCODING,
                self.encoding,
                "How letters are stored. Change it if accents look wrong.",
            ),
            (
                Flag.DELIMITER,
                self.delimiter,
                "What stands between cells. Any character can be typed.",
            ),
            (Flag.DECIMAL, self.decimal, "What stands before a fraction: 1.5 or 1,5"),
            (
                Flag.HEADER_ROW,
                self.header_row,
                "The line with the column names; 0 if there is none",
            ),
            (Flag.FOOTER_ROWS, self.footer_rows, "How many totals and notes to skip at the end"),
            (Flag.NA, self.na, "Further texts that mean a value is missing, with ; between them"),
        ):
            describe(control, OPTION_LABELS[option], tip)
            self._form.addRow(OPTION_LABELS[option], control)
        self._form.setRowVisible(self.sheet, options.sheet is not None)
        self._form.setRowVisible(self.encoding, not pasted)
        self.sheet.chosen.connect(self._forget_lines)
        for signal in (self.sheet.chosen, self.encoding.chosen, self.delimiter.chosen):
            signal.connect(self.columns_changed)
        self.header_row.valueChanged.connect(self.columns_changed)
        self.columns_changed.connect(self.changed)
        for signal in (self.decimal.chosen, self.footer_rows.valueChanged, self.na.textChanged):
            signal.connect(self.changed)

    def options(self) -> ReadOptions:
        return ReadOptions(
            self.sheet.value(),
            self.encoding.value(),
            self.delimiter.value(),
            self.decimal.value(),
            self.header_row.given(),
            tuple(text.strip() for text in self.na.text().split(";") if text.strip()),
            self.footer_rows.given(),
        )

    def show_found(self, report: Report) -> None:
        self.sheet.offer((name, name) for name in report.sheets)
        for choice, found, applies in (
            (self.sheet, report.sheet, len(report.sheets) > 1),
            (self.encoding, report.encoding, report.format == "text" and not self._pasted),
            (self.delimiter, report.delimiter, report.format == "text"),
            (self.decimal, report.decimal, True),
        ):
            choice.show_found(found)
            self._form.setRowVisible(choice, applies)
        for count, number in (
            (self.header_row, report.header_row or 0),
            (self.footer_rows, report.footer_rows),
        ):
            count.show_found(number)
            self._form.setRowVisible(count, report.header_row is not None)

    def settle(self, report: Report) -> bool:
        """Set the controls that the ambiguities name to the likelier reading, if there are any."""
        before, asked = self.options(), joined(report.ambiguities).flags
        for option, choice, found in (
            (Flag.DECIMAL, self.decimal, report.decimal),
            (Flag.DELIMITER, self.delimiter, report.delimiter),
        ):
            if option in asked:
                choice.select(found)
                choice.setFocus()
        for option, count, number in (
            (Flag.HEADER_ROW, self.header_row, report.header_row or 0),
            (Flag.FOOTER_ROWS, self.footer_rows, report.footer_rows),
        ):
            if option in asked:
                with QSignalBlocker(count):
                    count.setValue(number)
                count.setFocus()
        return self.options() != before

    def _forget_lines(self) -> None:
        self.header_row.setValue(-1)
        self.footer_rows.setValue(-1)
