"""Shows the regions on the tab's stage, with a timeline of their own rounds."""

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from kmdesk.engine.kernels.pictures.region_layout import NO_REGION
from kmdesk.gui.image_tab.regions.document import RegionsDocument
from kmdesk.gui.image_tab.regions.export import ExportMenu
from kmdesk.gui.image_tab.regions.layer import RegionLayer
from kmdesk.gui.image_tab.regions.panel import RegionsPanel
from kmdesk.gui.image_tab.regions.table import RegionTable
from kmdesk.gui.image_tab.stage import Stage
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.images.regions.result import Regions, Round
from kmdesk.phrases import counted
from kmdesk.study.pictures.regions import closing_caption, round_caption

_OPENING_SECONDS = 2.0  # a new picture converges this quickly, since the result is what is wanted


class RegionsMode(QObject):
    noted = Signal(str)

    def __init__(self, document: RegionsDocument, stage: Stage, parent: QWidget) -> None:
        super().__init__(parent)
        self.document, self._stage = document, stage
        self.shown: Regions | Round | None = None
        self.table, self.timeline = RegionTable(parent), TimelineBar()
        self.exports = ExportMenu(document, self.table, stage)
        self.panel = RegionsPanel(document, self.exports)
        self.workers = document.worker, self.exports.writer
        self._usual_seconds = self.timeline.run_seconds
        self._following = False  # the newest round is shown, whatever arrives
        self._redraw = redraw = QTimer(self, singleShot=True, interval=0)  # once for many changes
        redraw.timeout.connect(self._draw)
        for signal in (
            document.switched,
            self.timeline.moved,
            self.table.selection_changed,
            self.panel.outlines.toggled,
            self.panel.filled.toggled,
        ):
            signal.connect(lambda *_: redraw.start())
        document.started.connect(self._start_over)
        document.changed.connect(self._count_rounds)
        self.table.selection_changed.connect(self._show_selection)
        self.exports.noted.connect(self.noted)
        stage.view.clicked.connect(self._click)
        stage.view.hovered.connect(self._read_out)

    def replay(self) -> None:
        self.document.resume()
        self._following, self.timeline.run_seconds = False, self._usual_seconds
        self.timeline.to_start()
        self.timeline.play()

    def step(self) -> None:
        """Go one round on; from the end, to the start."""
        bar, self._following = self.timeline, False
        if bar.position == bar.count - 1 and not self.document.worker.busy:
            self.replay()
            bar.pause()
        else:
            bar.step_forward()

    def stop(self) -> None:
        """End work and playing, or else the selection."""
        if any(worker.busy for worker in self.workers) or self.timeline.playing:
            for worker in self.workers:
                worker.cancel()
            self.timeline.to_end()
        else:
            self.table.view.clearSelection()

    def export(self) -> None:
        if self.document.result is None:
            self.noted.emit("There are no regions to export yet.")
        else:
            self.panel.export_button.showMenu()

    def _start_over(self, watched: bool) -> None:
        bar, self._following = self.timeline, not watched
        bar.set_count(0)
        bar.set_count(0, growing=True)
        if watched:
            bar.run_seconds = _OPENING_SECONDS
            bar.play()

    def _count_rounds(self) -> None:
        document, bar = self.document, self.timeline
        bar.set_count(len(document.rounds) + bool(document.result), growing=document.worker.busy)
        if self._following and bar.count:
            self._following = False  # The bar keeps to its end from here, until the user moves it.
            bar.to_end()
        self.table.show_regions(document.result)
        self._redraw.start()

    def _show_selection(self) -> None:
        if self.table.selected:
            self.timeline.to_end()

    def _draw(self) -> None:
        document, bar, picture = self.document, self.timeline, self.document.pictures.picture
        if not document.active or picture is None:
            return
        selected, busy = self.table.selected, document.worker.busy
        if 0 <= bar.position < len(document.rounds):
            self.shown = step = document.rounds[bar.position]
            title, caption, selected = f"Round {step.number}", round_caption(step, document.cut), []
            if not (busy or document.result):
                caption = f"Stopped: this is round {step.number}. Press F5 to run again."
        elif result := document.result:
            self.shown = result
            title, caption = counted(result.k, "region"), closing_caption(result, document.cut)
        else:
            self.shown = None
            title, caption = "", "Placing the centers…" if busy else "Press F5 to run again."
        bar.set_caption(caption)
        layer, pixels = None, picture.still().pixels
        if self.shown is not None:
            outlines, filled = self.panel.outlines.isChecked(), self.panel.filled.isChecked()
            layer = RegionLayer(pixels, self.shown, selected, outlines=outlines, filled=filled)
        self._stage.show_layer(layer, title)

    def _region_at(self, across: float, down: float) -> int:
        if not self.document.active or (result := self.document.result) is None:
            return NO_REGION
        height, width = result.labels.shape
        return int(result.labels[int(down * height), int(across * width)])

    def _click(self, across: float, down: float) -> None:
        if (region := self._region_at(across, down)) != NO_REGION:
            self.table.toggle(region)

    def _read_out(self, shares: tuple[float, float] | None) -> None:
        region = self._region_at(*shares) if shares else NO_REGION
        if region != NO_REGION and isinstance(self.shown, Regions):
            self._stage.say(f"Region {region + 1}, {counted(self.shown.sizes[region], 'pixel')}")
