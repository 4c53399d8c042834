"""Compiles kernels off the GUI thread, which calls none until it is known to be ready."""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QObject, Signal

from kmdesk.engine.methods.mixture.fitted import memberships_of
from kmdesk.engine.methods.mixture.gaussians import Gaussians
from kmdesk.engine.options import Metric
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.warm import warm_up
from kmdesk.gui.clusters_tab.canvas.dots import compile_dots
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Job
from kmdesk.study.views.mixture import is_mixture
from kmdesk.study.views.timeline import Frame


class Skill(Enum):
    """What the GUI thread itself needs compiled."""

    DOTS = auto()
    DISTANCES = auto()
    MEMBERSHIPS = auto()


def _compile_distances() -> None:
    ruler, points = Ruler(Metric.EUCLIDEAN), np.eye(2)
    ruler.distances(points, points)
    ruler.nearest(points, points)


def _compile_memberships() -> None:
    one = np.ones((1, 1))
    memberships_of(Ruler(Metric.EUCLIDEAN), Gaussians(one[0], one, one, one[0]).as_model(), one)


_COMPILERS: dict[Skill, Callable[[], object]] = {
    Skill.DOTS: compile_dots,
    Skill.DISTANCES: _compile_distances,
    Skill.MEMBERSHIPS: _compile_memberships,
}
_ready: set[Skill] = set()


def is_ready(skill: Skill) -> bool:
    return skill in _ready


def can_measure(frame: Frame | None) -> bool:
    """Whether distances, and a mixture's memberships, can be worked out at once."""
    return is_ready(Skill.DISTANCES) and (is_ready(Skill.MEMBERSHIPS) or not is_mixture(frame))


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
