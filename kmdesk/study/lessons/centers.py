"""Lessons on what a center is: mean, median or medoid, with and without weights."""

from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.methods.method import Method
from kmdesk.engine.options import Effort, MedoidSearch, Metric
from kmdesk.engine.settings import Settings
from kmdesk.study.lessons.lesson import Page, staged
from kmdesk.study.views.sample_scenes import points_study
from kmdesk.study.views.scene import Layer, Panel, Scene


def three_centers() -> list[Page]:
    def centered_by(method: Method) -> Scene:
        settings = Settings(k=1, method=method, effort=Effort.PLAIN)
        x, y = [10, 13, 19, 20, 24, 26, 112], [22, 29, 12, 21, 28, 16, 68]
        study = points_study("An outlier", settings, x=x, y=y, name=list("ABCDEFG"))
        return staged(study, Layer.LINES, panel=Panel.STEP)

    return [
        Page(
            centered_by(KMEANS),
            "Six points lie together, and one far away. Press F5 to find their one center by "
            "k-means.",
            "The mean is (32, 28), outside the group: a single outlier has pulled it there. Drag "
            "the outlier, and the center follows.",
        ),
        Page(
            centered_by(KMEDIANS),
            "The method is now k-medians, which takes the middle x and the middle y. Press F5.",
            "The median is (20, 22), inside the group. Drag the outlier farther out, and the "
            "center does not move at all.",
        ),
        Page(
            centered_by(KMEDOIDS),
            "The method is now k-medoids, whose center must be one of the points. Press F5.",
            "The medoid is D, at (20, 21), which has the least total distance to the others. "
            "It resists the outlier too, and it is a real example of its cluster.",
        ),
    ]


def medoid_swap() -> list[Page]:
    settings = Settings(
        k=2,
        method=KMEDOIDS,
        metric=Metric.MANHATTAN,
        medoid_search=MedoidSearch.RANDOM,
        effort=Effort.PLAIN,
        start=((3, 4), (7, 4)),
        seed=12,  # Its first try is the swap that courses show.
    )
    x, y = [2, 3, 3, 4, 6, 6, 7, 7, 8, 7], [6, 4, 8, 7, 2, 4, 3, 4, 5, 6]
    study = points_study("Ten points", settings, x=x, y=y, name=list("ABCDEFGHIJ"))
    return [
        Page(
            staged(study, Layer.LINES, panel=Panel.STEP),
            "The medoids B and H cost 20 in Manhattan distance. Press F6 again and "
            "again to try swapping a medoid for another point.",
            "The first try, G in place of H, would cost 22 and is refused. Courses often stop "
            "there, but the next try is kept: it costs 18, and no pair of medoids does better.",
        )
    ]


def weights() -> list[Page]:
    def towns(weight: list[int]) -> Scene:
        settings = Settings(k=1, effort=Effort.PLAIN)
        x, y = [20, 80, 50], [20, 20, 80]
        study = points_study("Three towns", settings, x=x, y=y, weight=weight, name=list("ABC"))
        return staged(study, Layer.LINES, panel=Panel.STEP)

    return [
        Page(
            towns([1, 1, 1]),
            "Three towns of one size will share a depot. Press F5 to place it.",
            "It goes to their mean, (50, 40).",
        ),
        Page(
            towns([1, 4, 1]),
            "Town B now has weight 4, and is drawn larger. Press F5.",
            "The depot moves to (65, 30), exactly as if four towns stood on that spot. To try "
            "other weights, click a town and change Weight above the canvas.",
        ),
    ]
