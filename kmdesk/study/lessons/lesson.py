"""What a lesson is: a few pages, each a scene and what to do with it."""

from collections.abc import Callable
from dataclasses import dataclass

from kmdesk.study.clusters.study import Study
from kmdesk.study.views.scene import USUAL_LAYERS, Layer, Panel, Scene, Tool


@dataclass(frozen=True)
class PictureScene:
    """The sample picture in `k` colors, beside its palette or its pixels as points.

    With a `compactness`, it is cut into `k` regions instead.
    """

    k: int
    as_points: bool = False
    compactness: float | None = None


@dataclass(frozen=True, eq=False)
class Page:
    scene: Scene | PictureScene
    press: str  # what is on show, and what to press
    notice: str  # what then happens, and why


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    pages: Callable[[], list[Page]]


def staged(study: Study, *extra: Layer, panel: Panel = Panel.COST) -> Scene:
    """The Select tool is active, so that a stray click adds no point to a worked example."""
    return Scene(study, USUAL_LAYERS | set(extra), Tool.SELECT, panel, worked_example=True)
