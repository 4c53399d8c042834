"""The size, noise and seed of the sample on show."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QFrame, QSpinBox

from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.controls import make_action, tool_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.sample_scenes import cloud_study, sample_scene
from kmdesk.study.views.scene import Scene
from kmdesk.tables.samples import FEWEST_POINTS, MOST_POINTS, SHAPES, Recipe, Shape

_MOST_NOISE_PERCENT = 400
_LARGEST_SEED = 99_999


class SampleBar(QFrame):
    """Shown while the document holds a generated sample; a change here generates it anew."""

    def __init__(self, document: Document, may_replace: Callable[[], bool]) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._document, self._may_replace = document, may_replace
        self._shape, self._opening = SHAPES[0], False
        self._scene: Scene | None = None
        self._worker = document.new_worker(self)
        self._worker.finished.connect(self._take)
        self._worker.failed.connect(document.warn)
        document.data_changed.connect(self._follow_document)
        document.loaded.connect(self._follow_loading)

        self.title = label(role="title")
        self._row = row_of((self.title, 1), on=self, margins=(10, 4, 4, 4))
        usual = Recipe()
        self.points = self._add_field(
            "Points", "How many points to generate", FEWEST_POINTS, MOST_POINTS, usual.size
        )
        self.points.setStepType(QSpinBox.StepType.AdaptiveDecimalStepType)
        self.points.setGroupSeparatorShown(True)
        self.noise = self._add_field(
            "Noise", "How far points stray from their shape", 0, _MOST_NOISE_PERCENT, 100
        )
        self.noise.setSuffix("%")
        self.noise.setSingleStep(20)
        self.seed = self._add_field(
            "Seed", "Each seed gives other points of the same kind", 0, _LARGEST_SEED, usual.seed
        )
        close = make_action(self, "Close", "Hide the sample's settings", self.hide, glyph="close")
        self._row.addWidget(tool_button(close))
        self.hide()

    def open_shape(self, shape: Shape) -> None:
        self._shape, self._opening = shape, True
        self._generate()

    def _add_field(self, name: str, tip: str, least: int, most: int, value: int) -> QSpinBox:
        field = QSpinBox(minimum=least, maximum=most, value=value)
        field.setKeyboardTracking(False)
        describe(field, f"Sample {name.lower()}", tip)
        field.valueChanged.connect(self._generate)
        self._row.addWidget(label(name, "muted"))
        self._row.addWidget(field)
        return field

    def _generate(self) -> None:
        shape = self._shape
        recipe = Recipe(self.points.value(), self.noise.value() / 100, self.seed.value())
        self._worker.start(lambda: _generating(shape, recipe))

    def _take(self, study: Study) -> None:
        if not self._may_replace():
            return
        # Other points of the same shape keep the user's settings, layers and tool.
        again = Scene(replace(study, settings=self._document.study.settings))
        self._scene = sample_scene(study) if self._opening else again
        self._opening = False
        self._document.load(self._scene)
        self.title.setText(self._shape.name)
        self.title.setToolTip(self._shape.explanation)
        self.noise.setEnabled(self._shape.takes_noise)

    def _follow_document(self) -> None:
        self._worker.cancel()
        if self._document.study.table.name != self._shape.name:
            self.hide()

    def _follow_loading(self, scene: Scene) -> None:
        """A lesson or a project may hold points of the same name, but not of this recipe."""
        self.setVisible(scene is self._scene)


def _generating(shape: Shape, recipe: Recipe) -> Job[Study]:
    yield Progress("Generating points")
    return cloud_study(shape.name, shape.cloud(recipe), Settings(k=shape.k))
