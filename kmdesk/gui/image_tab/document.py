"""The picture being worked on, and the jobs that keep its result up to date."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoStack

from kmdesk.errors import InputError
from kmdesk.gui.widgets.undo import ValueChange
from kmdesk.gui.worker import Worker
from kmdesk.images.choose import colors_needed
from kmdesk.images.colors import Color
from kmdesk.images.files.write import Encoded, Format, encode
from kmdesk.images.histogram import Census, take_census
from kmdesk.images.picture import SAMPLE_NAME, Picture
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import FEWEST_COLORS, Match, Recipe
from kmdesk.images.regions.cut import USUAL_CUT
from kmdesk.jobs import Job, Progress
from kmdesk.study.pictures.fit import TooSmallError
from kmdesk.study.pictures.steps import Step, quantize_in_steps
from kmdesk.study.pictures.study import PictureStudy

FIRST_RECIPE = Recipe.asked(16, match=Match.PERCEPTUAL)

# While a slider moves, a run gets this long to finish before the next replaces it.
_THROTTLE_MS = 300
# Packing cannot be interrupted, so a large picture's waits to see whether the settings stay.
_WAIT_A_MEGAPIXEL = 0.04
_NAP_SECONDS = 0.02

_Loaded = tuple[Picture, Recipe | None, dict[str, Any]]


class PictureDocument(QObject):
    opened = Signal()  # another picture, or none
    settings_changed = Signal()
    edited = Signal()  # by the user, so there is work to save
    started = Signal(bool)  # a run begins; whether it is meant to be watched
    stepped = Signal()
    result_changed = Signal()
    failed = Signal(object)  # a message for the user

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.picture: Picture | None = None
        self.recipe, self.format = FIRST_RECIPE, Format.PNG
        self.cut, self.in_regions = USUAL_CUT, False  # In that mode, no palette is searched for.
        self.census: Census | None = None
        self.steps: list[Step] = []
        self.quantized: Quantized | None = None  # these two always belong to the settings
        self.encoded: Encoded | None = None
        self.outdated: Quantized | None = None  # the latest result, if the settings have moved on
        self.undo_stack = QUndoStack(self)
        self._heeded = True  # False once the settings have moved on from those of the run
        self._throttle = QTimer(self, singleShot=True, interval=_THROTTLE_MS)
        self._throttle.timeout.connect(self._catch_up)
        self.workers = self._reader, self._runner, self._encoder = [Worker(self) for _ in range(3)]
        self._reader.finished.connect(self._adopt)
        self._runner.news.connect(self._note)
        self._runner.finished.connect(self._conclude)
        self._encoder.news.connect(self._note)
        self._encoder.finished.connect(self._note_file)
        self._runner.failed.connect(self._note_failure)
        for worker in (self._reader, self._encoder):
            worker.failed.connect(self.failed)

    @property
    def running(self) -> bool:
        return self._runner.busy

    @property
    def least_bytes(self) -> int | None:
        """The smallest file that can be had, if the size that was asked for is less."""
        error = self._runner.error
        return error.smallest if isinstance(error, TooSmallError) and not self.quantized else None

    @property
    def stopped(self) -> bool:
        """Whether the result or its file is missing, and nothing is on its way."""
        return self.encoded is None and not (self.running or self._encoder.busy)

    @property
    def result(self) -> Quantized | None:
        """The picture as it would be saved."""
        return self.encoded.quantized if self.encoded else self.quantized

    @property
    def colors(self) -> int:
        """How many were asked for, or else how many a quality or a size came to."""
        recipe = self.recipe
        if self.quantized and (recipe.quality, recipe.max_bytes) != (None, None):
            return len(self.quantized.palette)
        return len(recipe.palette) or recipe.k

    @property
    def study(self) -> PictureStudy | None:
        if self.picture is None:
            return None
        return PictureStudy(
            self.picture, self.recipe, self.format, self.quantized, self.cut, self.in_regions
        )

    def load(
        self, make_job: Callable[[], Job[Picture]], recipe: Recipe | None = None, **mode: Any
    ) -> None:
        """Read a picture in the background. The present one stays if that fails.

        `mode` may give the study's `cut` and `in_regions`.
        """

        def job() -> Job[_Loaded]:
            return (yield from make_job()), recipe, mode

        self._reader.start(job)

    def restore(self, study: PictureStudy | None) -> None:
        """Show a saved study as it was."""
        self.stop()
        self.undo_stack.clear()
        self.picture, self.quantized = (study.picture, study.quantized) if study else (None, None)
        self.recipe = study.recipe if study else FIRST_RECIPE
        self.format = study.format if study else Format.PNG
        self.cut, self.in_regions = (study.cut, study.in_regions) if study else (USUAL_CUT, False)
        self.census, self.steps, self.encoded, self.outdated = None, [], None, None
        self.opened.emit()
        self.settings_changed.emit()
        if self.quantized is None:
            self.run(watched=True)
        self._encode()

    def change(self, text: str, **changes: Any) -> None:
        """Change the recipe as one undo step called `text`. k rises if the locks need it to."""
        least = self.fewest_colors(changes.get("locks", self.recipe.locks))
        changes["k"] = max(changes.get("k", self.recipe.k), least)
        try:
            recipe = replace(self.recipe, **changes)
        except InputError as error:
            self.failed.emit(str(error))
            return
        if recipe != (old := self.recipe):
            # Each change to the palette is a step of its own.
            merges = (old.locks, old.palette) == (recipe.locks, recipe.palette)
            self.undo_stack.push(ValueChange(text, old, recipe, self._use, merges=merges))

    def ask_for_colors(self, text: str, k: int) -> None:
        """In place of a quality, a size or a given palette."""
        self.change(text, k=k, palette=(), quality=None, max_bytes=None)

    def fewest_colors(self, locks: tuple[Color, ...]) -> int:
        needed = colors_needed(self.census.histogram, locks) if self.census else len(locks)
        return max(FEWEST_COLORS, needed)

    def set_format(self, kind: Format) -> None:
        if kind is self.format:
            return
        self.format = kind
        if self.recipe.max_bytes is not None:  # What fits depends on the format.
            self._use(self.recipe)
        else:
            self.settings_changed.emit()
            self.edited.emit()
            self._encode()

    def run(self, *, watched: bool) -> None:
        if self.in_regions:
            self._runner.cancel()  # Its recipe may be an older one.
        elif self.picture is not None:
            self._heeded, self.steps = True, []
            self._runner.start(
                partial(quantize_in_steps, self.picture, self.recipe, self.census, self.format)
            )
            self._throttle.start()
            self.started.emit(watched)

    def stop(self) -> None:
        self._throttle.stop()
        for worker in self.workers:
            worker.cancel()

    def resume(self) -> None:
        """Do again whatever was stopped, or whatever has no steps to show."""
        if self.quantized is None or not self.steps:
            self.run(watched=True)
        elif self.stopped:
            self._encode()

    def _adopt(self, loaded: _Loaded) -> None:
        picture, recipe, mode = loaded
        if recipe is None:
            # A lesson leaves textbook settings on the sample, which would spoil a real picture.
            after_sample = self.picture is not None and self.picture.name == SAMPLE_NAME
            recipe = FIRST_RECIPE if after_sample else replace(self.recipe, locks=())
        study = PictureStudy(picture, recipe, self.format, None, self.cut, self.in_regions)
        self.restore(replace(study, **mode))
        self.edited.emit()

    def _use(self, recipe: Recipe) -> None:
        self._encoder.cancel()
        self.outdated = self.result or self.outdated
        self.recipe, self.quantized, self.encoded, self.steps = recipe, None, None, []
        if self.running and self._throttle.isActive():
            self._heeded = False
            self.started.emit(False)
        else:
            self.run(watched=False)
        self.settings_changed.emit()
        self.result_changed.emit()
        self.edited.emit()

    def _catch_up(self) -> None:
        if not self._heeded:
            self.run(watched=False)

    def _note(self, news: Census | Step) -> None:
        if isinstance(news, Census):
            self.census = news
        elif self._heeded:
            self.steps.append(news)
            self.stepped.emit()

    def _conclude(self, quantized: Quantized) -> None:
        if self._heeded:
            self.quantized, self.outdated = quantized, None
            self._encode()
        else:
            self.outdated = quantized
            self.run(watched=False)
            self.result_changed.emit()

    def _note_failure(self, message: str) -> None:
        if self._heeded:
            self.failed.emit(message)
        else:
            self.run(watched=False)

    def _encode(self) -> None:
        self.encoded = None
        if self.picture is not None and self.quantized is not None:
            self._encoder.start(
                partial(_measure, self.picture, self.quantized, self.format, self.census)
            )
        self.result_changed.emit()

    def _note_file(self, encoded: Encoded) -> None:
        self.encoded = encoded
        self.result_changed.emit()


def _measure(
    picture: Picture, quantized: Quantized, kind: Format, census: Census | None
) -> Job[Encoded]:
    if census is None:  # A restored result comes without one.
        yield (yield from take_census(picture.pixels))
    for _ in range(int(_WAIT_A_MEGAPIXEL * picture.pixel_count / 1e6 / _NAP_SECONDS)):
        yield Progress(f"Packing the {kind.label}")
        time.sleep(_NAP_SECONDS)
    return (yield from encode(picture, quantized, kind))
