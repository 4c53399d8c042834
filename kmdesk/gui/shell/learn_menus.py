"""The Samples, Learn and Help menus, with the lesson card and the sample bar that they open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu

from kmdesk.gui.image_tab.side_pages import Page as Side
from kmdesk.gui.learn.first_steps import FirstSteps
from kmdesk.gui.learn.help_window import HelpWindow
from kmdesk.gui.learn.lesson_card import LessonCard
from kmdesk.gui.learn.sample_bar import SampleBar
from kmdesk.gui.shell.workspace import Workspace
from kmdesk.gui.widgets.controls import make_action
from kmdesk.images.picture import SAMPLE_NAME
from kmdesk.images.regions.cut import Cut
from kmdesk.sample_names import CUSTOMERS, IRIS, MESSAGES, PHOTO, PREFIX, SHOPS
from kmdesk.study.lessons import CHAPTERS
from kmdesk.study.lessons.lesson import Lesson, Page, PictureScene
from kmdesk.study.views.sample_scenes import iris_study, messages_study, sample_scene, shops_study
from kmdesk.study.views.scene import USUAL_LAYERS, Panel, Scene
from kmdesk.tables.samples import BLOBS, MOONS, SHAPES, shape_named

_IRIS, _SUNSET = "Iris", "Sunset picture"


class LearnMenus(QObject):
    """Adds itself to `window`, which is laid out and has its other menus."""

    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._help: HelpWindow | None = None
        self._scene: Scene | PictureScene | None = None  # of the lesson's page
        self.card = LessonCard()
        self.sample_bar = SampleBar(window.document, window.project.may_replace_table)
        window.notices.addWidget(self.card)
        window.clusters.middle.insertWidget(0, self.sample_bar)
        self.card.turned.connect(self._show_page)
        self.card.closed.connect(self._leave_lesson)
        window.document.loaded.connect(self._follow_loading)
        window.document.data_changed.connect(self._follow_data)
        window.tabs.currentChanged.connect(self._place_card)
        self.samples, self.learn, self.help = (
            window.menuBar().addMenu(title) for title in ("&Samples", "&Learn", "&Help")
        )
        self._list_samples()
        self._list_lessons()
        self._list_help()
        self._offer_first_steps()

    def open_sample(self, name: str) -> None:
        """Open `sample:NAME` as its entry in the menu does."""
        if name == PHOTO:
            self._window.show_image().open_sample()
        elif name == IRIS:
            self._iris()
        elif name == MESSAGES:
            self._messages()
        elif name == SHOPS:
            self._shops()
        elif name == CUSTOMERS:
            self._window.show_clusters()
            self._window.tables.opener.open(Path(PREFIX + name))
        else:
            self.sample_bar.open_shape(shape_named(name))

    def _list_samples(self) -> None:
        menu = self.samples
        for shape in SHAPES:
            opening = partial(self.sample_bar.open_shape, shape)
            self._add(menu, shape.name, shape.explanation, opening)
        menu.addSeparator()
        self._add(menu, _IRIS, "Four measurements of 150 flowers of three species", self._iris)
        opening = partial(self.open_sample, CUSTOMERS)
        self._add(menu, "Customers", "600 made-up customers to find segments in", opening)
        self._add(menu, "Shops", "600 made-up shops on a map, to share out", self._shops)
        self._add(menu, "Messages", "160 model-written messages to a shop", self._messages)
        self._add(
            menu, _SUNSET, "A picture to reduce the colors of", partial(self.open_sample, PHOTO)
        )

    def _list_lessons(self) -> None:
        for chapter in CHAPTERS:
            self.learn.addSeparator()
            for lesson in chapter:
                self._add(self.learn, lesson.title, lesson.summary, partial(self._open, lesson))

    def _list_help(self) -> None:
        for topic, text, tip, key in (
            ("Keys", "&Keys", "List the keys", "F1"),
            ("Scores", "&Scores", "Explain each score", ""),
            ("About", "&About kmdesk", "Show the version and the credits", ""),
        ):
            self._add(self.help, text, tip, partial(self._show_help, topic), key)

    def _offer_first_steps(self) -> None:
        window = self._window
        samples = {action.text(): action for action in self.samples.actions()}
        opening = make_action(
            self, "Open", "Open a table, a picture or a project (Ctrl+O)", window.ask_to_open
        )
        lesson = next(action for action in self.learn.actions() if not action.isSeparator())
        rows = (
            [("Open a file…", opening), ("Take the first lesson", lesson)],
            [(name, samples[name]) for name in (BLOBS.name, MOONS.name, _IRIS, _SUNSET)],
        )
        FirstSteps(window.clusters.canvas, window.clusters.stage, rows)

    def _add(
        self, menu: QMenu, text: str, tip: str, slot: Callable[[], object], key: str = ""
    ) -> None:
        menu.setToolTipsVisible(True)
        menu.addAction(make_action(self, text, tip, slot, key))

    def _iris(self) -> None:
        if self._window.project.may_replace_table():
            self._window.document.load(sample_scene(iris_study()))

    def _shops(self) -> None:
        if self._window.project.may_replace_table():
            self._window.document.load(sample_scene(shops_study()))

    def _messages(self) -> None:
        if self._window.project.may_replace_table():
            self._window.document.load(sample_scene(messages_study()))

    def _open(self, lesson: Lesson) -> None:
        if self._window.project.may_replace_table():
            self.card.open_lesson(lesson)

    def _show_page(self, page: Page) -> None:
        window, old, scene = self._window, self._scene, page.scene
        self._scene = scene
        if isinstance(scene, PictureScene):
            side = Side.COLOR_SPACE if scene.as_points else Side.PALETTE
            tab = window.show_image()
            tab.changed.connect(self._follow_picture, Qt.ConnectionType.UniqueConnection)
            if scene.compactness is None:
                tab.show_lesson(scene.k, side)
            else:
                tab.show_regions_lesson(Cut(scene.k, scene.compactness))
        else:
            # Points that were dragged as the last page said are not the user's own work.
            if isinstance(old, Scene) and self._shows(old):
                window.project.give_up_study()
            window.document.load(scene)
            window.project.note_lesson()
        self._place_card()

    def _follow_loading(self, scene: Scene) -> None:
        if scene is not self._scene:
            self._leave_lesson()

    def _follow_data(self) -> None:
        scene, clusters = self._scene, self._window.clusters
        if isinstance(scene, Scene) and not self._shows(scene):
            self._leave_lesson()
            # What suits a worked example would clutter other data.
            clusters.side.show_panel(Panel.COST)
            clusters.stage.set_layers(USUAL_LAYERS)

    def _follow_picture(self) -> None:
        state = self._window.picture_state()
        if isinstance(self._scene, PictureScene) and state and state.picture.name != SAMPLE_NAME:
            self._leave_lesson()

    def _shows(self, scene: Scene) -> bool:
        """Edited points keep their table's name."""
        return scene.study.table.name == self._window.document.study.table.name

    def _leave_lesson(self) -> None:
        self._scene = None
        self._place_card()

    def _place_card(self) -> None:
        """The card shows only above the tab that it speaks of."""
        window, scene = self._window, self._scene
        fits = window.on_image if isinstance(scene, PictureScene) else window.tab is window.clusters
        self.card.setVisible(scene is not None and fits)

    def _show_help(self, topic: str) -> None:
        self._help = self._help or HelpWindow(self._window)
        self._help.show_topic(topic)
