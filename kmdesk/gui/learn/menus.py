"""The Samples, Learn and Help menus, with the lesson card and the sample bar that they open."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from kmdesk.gui.controls import make_action
from kmdesk.gui.learn.help_window import HelpWindow
from kmdesk.gui.learn.lesson_card import LessonCard
from kmdesk.gui.learn.sample_bar import SampleBar
from kmdesk.study.lessons import LESSONS
from kmdesk.study.lessons.lesson import Page, PictureScene
from kmdesk.study.sample_scenes import iris_study
from kmdesk.tables.samples import SHAPES

if TYPE_CHECKING:
    from kmdesk.gui.window import MainWindow


class LearnMenus(QObject):
    """Adds itself to `window`, which is laid out and has its other menus."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._help: HelpWindow | None = None
        self.card, self.sample_bar = LessonCard(), SampleBar(window.document)
        window.notices.addWidget(self.card)
        window.clusters.middle.insertWidget(0, self.sample_bar)
        self.card.turned.connect(self._show_page)
        self.samples, self.learn, self.help = (
            window.menuBar().addMenu(title) for title in ("&Samples", "&Learn", "&Help")
        )
        for shape in SHAPES:
            opening = partial(self.sample_bar.open_shape, shape)
            self._add(self.samples, shape.name, "Generate these points", opening)
        self._add(self.samples, "Iris", "Open the iris flowers", self._open_iris)
        for lesson in LESSONS:
            opening_lesson = partial(self.card.open_lesson, lesson)
            self._add(self.learn, lesson.title, lesson.summary, opening_lesson)
        for topic in ("Keys", "Scores", "About"):
            self._add(self.help, topic, f"Open Help at {topic}", partial(self._show_help, topic))

    def _add(self, menu: QMenu, text: str, tip: str, slot: Callable[[], object]) -> None:
        menu.addAction(make_action(self, text, tip, slot))

    def _open_iris(self) -> None:
        self._window.document.load(iris_study())

    def _show_page(self, page: Page) -> None:
        if isinstance(page.scene, PictureScene):
            self._window.show_image().show_lesson(page.scene.k)
        else:
            self._window.document.load(page.scene)
        self.card.show()

    def _show_help(self, topic: str) -> None:
        self._help = self._help or HelpWindow(self._window)
        self._help.show_topic(topic)
