"""Compiles kernels off the GUI thread, which calls none until it is known to be ready."""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QObject, Signal

from kmdesk.engine.options import Metric
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.warm import warm_up
from kmdesk.gui.clusters_tab.canvas.dots import compile_dots
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Job


class Skill(Enum):
    """What the GUI thread itself needs compiled."""

    DOTS = auto()
    DISTANCES = auto()


def _compile_distances() -> None:
    ruler, points = Ruler(Metric.EUCLIDEAN), np.eye(2)
    ruler.distances(points, points)
    ruler.nearest(points, points)


_COMPILERS: dict[Skill, Callable[[], object]] = {
    Skill.DOTS: compile_dots,
    Skill.DISTANCES: _compile_distances,
}
_ready: set[Skill] = set()


def is_ready(skill: Skill) -> bool:
    return skill in _ready


def _learning(skill: Skill) -> Job[None]:
    yield None
    _COMPILERS[skill]()
    _ready.add(skill)
    yield skill


def _everything() -> Job[None]:
    yield from warm_up()
    for skill in Skill:
        yield from _learning(skill)


class Warmup(QObject):
    learned = Signal()  # something more is ready

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._ahead = Worker(self)
        self._on_demand = {skill: Worker(self) for skill in Skill}
        for worker in (self._ahead, *self._on_demand.values()):
            worker.news.connect(self._take_news)

    @property
    def busy(self) -> bool:
        return self._ahead.busy

    def start(self) -> None:
        """Prepare everything, the most needed first."""
        self._ahead.start(_everything)

    def _take_news(self, news: object) -> None:
        if isinstance(news, Skill):
            self.learned.emit()

    def hurry(self, skill: Skill) -> None:
        """Prepare `skill` now, since something on show is waiting for it."""
        if not is_ready(skill) and not self._on_demand[skill].busy:
            self._on_demand[skill].start(lambda: _learning(skill))
