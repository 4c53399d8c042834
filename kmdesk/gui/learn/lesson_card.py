"""The card that shows one page of a lesson."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QWidget

from kmdesk.gui.widgets.controls import make_action, push_button, tool_button
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.study.lessons import LESSONS
from kmdesk.study.lessons.lesson import Lesson, Page


class LessonCard(QFrame):
    """Hidden until a lesson is opened."""

    turned = Signal(object)  # the `Page` now on show, whose scene is to be set up
    closed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setProperty("role", "info")
        self._lesson = LESSONS[0]
        self._pages: list[Page] = []
        self._number = 0
        self.title, self.count = label(role="title"), label(role="muted")
        self.press, self.notice = label(wrap=True), label(wrap=True)
        self.back = push_button(
            "Back", "Go to the previous page", lambda: self._turn_to(self._number - 1)
        )
        self.next = QPushButton()
        for turner in (self.back, self.next):  # Space should go on playing the run.
            turner.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.next.clicked.connect(self._go_on)
        again = make_action(
            self,
            "Start over",
            "Set this page up afresh",
            lambda: self._turn_to(self._number),
            glyph="restore",
        )
        close = make_action(
            self, "Close lesson", "Close the lesson", self.closed.emit, glyph="close"
        )
        self.again, self.close_button = tool_button(again), tool_button(close)

        buttons = self.back, self.next, self.again, self.close_button
        heading = row_of(self.title, (self.count, 1), *buttons)
        steps = QGridLayout()
        steps.setHorizontalSpacing(12)
        steps.setColumnStretch(1, 1)
        for line, (name, text) in enumerate((("Try", self.press), ("Notice", self.notice))):
            steps.addWidget(label(name, "heading"), line, 0, Qt.AlignmentFlag.AlignTop)
            steps.addWidget(text, line, 1)
        column_of(heading, steps, on=self, margins=(12, 6, 6, 10), gap=5)
        self.hide()

    def open_lesson(self, lesson: Lesson) -> None:
        self._lesson, self._pages = lesson, lesson.pages()
        self._turn_to(0)

    def _following(self) -> Lesson | None:
        return next(iter(LESSONS[LESSONS.index(self._lesson) + 1 :]), None)

    def _go_on(self) -> None:
        if self._number + 1 < len(self._pages):
            self._turn_to(self._number + 1)
        elif following := self._following():
            self.open_lesson(following)
        else:
            self.closed.emit()

    def _turn_to(self, number: int) -> None:
        self._number, page, total = number, self._pages[number], len(self._pages)
        self.title.setText(self._lesson.title)
        self.count.setText(f"{number + 1} of {total}" if total > 1 else "")
        self.press.setText(page.press)
        self.notice.setText(page.notice)
        self.setAccessibleName(self._lesson.title)
        self.setAccessibleDescription(f"{page.press} {page.notice}")
        self.back.setVisible(number > 0)
        if number + 1 < total:
            text, tip = "Next", "Go to the next page"
        elif following := self._following():
            text, tip = "Next lesson", following.title
        else:
            text, tip = "Finish", "Close the last lesson"
        self.next.setText(text)
        describe(self.next, text, tip)
        self.turned.emit(page)
