"""Assembles the Image tab, and offers the window what its menus call."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from kmdesk.engine.options import Effort
from kmdesk.gui.image_tab.document import FIRST_RECIPE, PictureDocument
from kmdesk.gui.image_tab.files import PictureFiles
from kmdesk.gui.image_tab.playback import Playback
from kmdesk.gui.image_tab.regions.document import RegionsDocument
from kmdesk.gui.image_tab.regions.mode import RegionsMode
from kmdesk.gui.image_tab.remedies import remedy_for_failure, remedy_for_growth
from kmdesk.gui.image_tab.side_pages import Page, SidePages
from kmdesk.gui.image_tab.sidebar import Sidebar
from kmdesk.gui.image_tab.stage import Stage
from kmdesk.gui.widgets.banner import Banner, Level
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.gui.worker import Worker
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized, outcome_text
from kmdesk.images.recipe import Recipe
from kmdesk.images.regions.cut import Cut
from kmdesk.images.sample import draw_sample
from kmdesk.images.warm import warm_up_pictures
from kmdesk.study.pictures.regions import outcome_text as regions_text
from kmdesk.study.pictures.study import PictureStudy
from kmdesk.study.project.view import PICTURE_PAGES, PictureView

_SIDE_WIDTH = 330


class ImageTab(QWidget):
    changed = Signal()  # by the user, so there is work to save
    status_changed = Signal(str)
    noted = Signal(str)  # a passing remark

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.status = ""
        self.shown: tuple[Picture, Quantized | None] | None = None
        self._shown_recipe: Recipe | None = None
        self._warning, self._failure = "", ""
        self.document = document = PictureDocument(self)
        self.files = PictureFiles(document, self)
        # Containers come first: moving a finished part into one styles all of it again.
        self._splitter = QSplitter(self, childrenCollapsible=False, handleWidth=12)
        self._middle = middle = QWidget(self._splitter)
        self.banner, self.stage, self._timeline = Banner(middle), Stage(middle), TimelineBar()
        self.side = SidePages(document, self.files, self.stage.pick, self._splitter)
        self.regions = RegionsMode(RegionsDocument(document), self.stage, self._splitter)
        self.sidebar = Sidebar(document, self.files, self.regions.panel, self)
        self._playback = Playback(document, self._timeline)
        self.undo_stack = document.undo_stack
        self.workers = (
            *document.workers,
            *self.files.workers,
            *self.regions.workers,
            self.side.curve.worker,
        )
        self._lay_out()
        self._connect()
        self._show_picture()
        Worker(self).start(warm_up_pictures)  # while a file is being chosen or read

    @property
    def name(self) -> str:
        return self.document.picture.name if self.document.picture else ""

    @property
    def timeline(self) -> TimelineBar:
        return self.regions.timeline if self.document.in_regions else self._timeline

    def state(self) -> PictureStudy | None:
        return self.document.study

    def restore(self, state: PictureStudy | None) -> None:
        self.document.restore(state)

    def view(self) -> PictureView:
        page, view = PICTURE_PAGES[self.side.tabs.currentIndex()], self.stage.view
        return PictureView(
            page, self.stage.side_by_side.isChecked(), view.divider, *view.camera.pose
        )

    def restore_view(self, view: PictureView) -> None:
        stage = self.stage
        self.side.tabs.setCurrentIndex(PICTURE_PAGES.index(view.page))
        stage.view.divider = view.divider
        stage.view.camera.take_pose(view.scale, view.center)
        (stage.side_by_side if view.side_by_side else stage.divided).trigger()

    def open(self, path: Path) -> None:
        self.files.open(path)

    def open_sample(self) -> None:
        self.document.load(draw_sample, FIRST_RECIPE)

    def show_lesson(self, k: int = 4, page: Page = Page.COLOR_SPACE, play: bool = False) -> None:
        """The sample under the textbook algorithm. With `play`, its steps go by slowly."""
        self.side.tabs.setCurrentIndex(page)
        self._playback.hurried = not play
        self.document.load(draw_sample, Recipe(k=k, effort=Effort.PLAIN), in_regions=False)

    def show_regions_lesson(self, cut: Cut) -> None:
        self.document.load(draw_sample, FIRST_RECIPE, cut=cut, in_regions=True)

    def paste(self, mime: QMimeData) -> bool:
        """Open the pixels in `mime`, if it has any."""
        return self.files.paste(mime)

    def copy(self) -> None:
        """Copy the selected regions or color, or else the result."""
        if self.document.in_regions:
            self.regions.exports.copy()
        elif self.side.palette_page.selected is None:
            self.files.copy(self.stage.frames.frame)
        else:
            self.side.palette_page.copy.trigger()

    def export(self) -> None:
        (self.regions if self.document.in_regions else self.files).export()

    def run(self) -> None:
        (self.regions if self.document.in_regions else self._playback).replay()

    def step(self) -> None:
        (self.regions if self.document.in_regions else self._playback).step()

    def toggle_play(self) -> None:
        self.timeline.toggle()

    def stop(self) -> None:
        """End whichever is most immediate: picking, then a selection, then work and playing."""
        if self.document.in_regions:
            self.document.stop()
            self.regions.stop()
        elif self.stage.pick.isChecked():
            self.stage.pick.setChecked(False)
        elif self.side.palette_page.selected is not None:
            self.side.palette_page.grid.clearSelection()
        elif any(worker.busy for worker in self.workers) or self.timeline.playing:
            self.document.stop()
            for worker in self.workers:
                worker.cancel()
            self._playback.stop()
        else:
            self.stage.frames.set_playing(False)

    def fit(self) -> None:
        self.stage.view.fit()

    def zoom(self, factor: float) -> None:
        self.stage.view.zoom(factor)

    def _lay_out(self) -> None:
        column_of(
            self.banner, (self.stage, 1), self._timeline, self.regions.timeline, on=self._middle
        )
        splitter = self._splitter
        splitter.setStretchFactor(0, 3)
        splitter.setStretchFactor(1, 1)
        splitter.setStretchFactor(2, 1)
        splitter.setSizes([2 * _SIDE_WIDTH, _SIDE_WIDTH, _SIDE_WIDTH])
        row_of(self.sidebar, (splitter, 1), on=self, margins=(12, 8, 12, 6), gap=12)

    def _connect(self) -> None:
        document, stage, palette = self.document, self.stage, self.side.palette_page
        regions = self.regions.document
        document.opened.connect(self._show_picture)
        document.edited.connect(self.changed)
        document.result_changed.connect(self._report)
        document.failed.connect(self._show_failure)
        document.edited.connect(self._drop_failure)
        self._playback.changed.connect(self._show_step)
        stage.frames.moved.connect(self._show_frame)
        stage.open_wanted.connect(self.files.ask_to_open)
        stage.many_wanted.connect(self.files.reduce_many)
        stage.sample_wanted.connect(self.open_sample)
        stage.color_picked.connect(palette.lock_color)
        stage.entry_clicked.connect(palette.grid.toggle)
        palette.grid.itemSelectionChanged.connect(self._draw)
        palette.noted.connect(self.noted)
        self.files.noted.connect(self.noted)
        self.files.warned.connect(self.banner.show_message)
        self.side.tabs.currentChanged.connect(self._draw)
        self.sidebar.modes.currentChanged.connect(lambda at: regions.set_active(bool(at)))
        regions.switched.connect(self._switch_mode)
        regions.changed.connect(self._report)
        self.regions.noted.connect(self.noted)

    def _show_picture(self) -> None:
        picture = self.document.picture
        self.stage.show_picture(picture)
        self.side.palette_page.show_palette(None)
        self.sidebar.setVisible(picture is not None)
        if picture is not None and self.isVisible():
            self.stage.view.setFocus()
        self._show_mode()

    def _show_mode(self) -> None:
        opened, regions = self.document.picture is not None, self.document.in_regions
        self.shown, self._warning = None, ""
        self.banner.clear()
        self.stage.set_mode(regions=regions)
        self.sidebar.set_mode(regions=regions)
        parts = {
            False: (self.side, self._timeline),
            True: (self.regions.table, self.regions.timeline),
        }
        for widget in parts[not regions]:
            widget.hide()
        for widget in parts[regions]:
            widget.setVisible(opened)
        self._report()

    def _switch_mode(self) -> None:
        document = self.document
        self._show_mode()
        if document.in_regions:
            document.stop()
        elif document.stopped:
            document.resume()
        self._show_step()

    def _show_step(self) -> None:
        if self.document.picture is None or self.document.in_regions:
            return
        shown = self._playback.current(self.stage.frames.frame)
        if shown != self.shown:
            recipe = self.document.recipe
            self.side.palette_page.show_palette(shown[1], moving=recipe == self._shown_recipe)
            self.shown, self._shown_recipe = shown, recipe
        self._draw()

    def _show_frame(self) -> None:
        if self.shown is not None and self.shown[0] is self.document.picture:
            selected = self.side.palette_page.grid.selected
            self.stage.show_result(self.shown[1], selected, self._playback.outdated)
        else:
            self._show_step()

    def _draw(self) -> None:
        if self.shown is not None:
            selected = self.side.palette_page.grid.selected
            self.stage.show_result(self.shown[1], selected, self._playback.outdated)
            if self.side.tabs.currentIndex() == Page.COLOR_SPACE:
                self.side.color_space.show_pixels(*self.shown, selected)

    def _report(self) -> None:
        picture, result = self.document.picture, self.document.result
        if picture is None:
            self._say("Open, drop or paste a picture")
            return
        status = picture.size_text
        if self.document.in_regions:
            if regions := self.regions.document.result:
                status += f", {regions_text(regions)}"
                self.banner.show_message(" ".join(regions.warnings))
            self._say(status)
            return
        if result is not None:
            status += f", {outcome_text(result.colors_used, result.psnr)}"
        self._say(status)
        self._warn(picture)

    def _warn(self, picture: Picture) -> None:
        """Only once the file is known, so that the banner does not flicker under a slider."""
        document = self.document
        if document.quantized is None or (encoded := document.encoded) is None:
            return
        warning = " ".join((*picture.warnings, *document.quantized.warnings, *encoded.warnings))
        failing = self._failure and self.banner.text == self._failure
        if failing or (warning == self._warning and self.banner.text in ("", warning)):
            return
        self._warning = warning
        self.banner.show_message(warning, remedy_for_growth(document))

    def _show_failure(self, text: str) -> None:
        self._failure, self._warning = text, ""
        self.banner.show_message(text, remedy_for_failure(self.document), Level.ERROR)

    def _drop_failure(self) -> None:
        """A failure stays on show until the user has moved on, whatever else finishes meanwhile."""
        if self.banner.text == self._failure:
            self.banner.clear()

    def _say(self, status: str) -> None:
        self.status = status
        self.status_changed.emit(status)
