"""Lessons on the algorithm's two steps, and on where it starts."""

from dataclasses import replace

import numpy as np

from kmdesk.engine.options import Effort, Init
from kmdesk.engine.settings import Settings
from kmdesk.study.lessons.lesson import Page, staged
from kmdesk.study.views.sample_scenes import blobs_at, cloud_study, points_study
from kmdesk.study.views.scene import Layer, Panel
from kmdesk.tables.samples import NO_GROUP


def four_points() -> list[Page]:
    settings = Settings(k=2, effort=Effort.PLAIN, start=((10, 10), (20, 10)))
    study = points_study(
        "Four points", settings, x=[10, 20, 40, 50], y=[10, 10, 30, 40], name=list("ABCD")
    )
    return [
        Page(
            staged(study, Layer.LINES, panel=Panel.STEP),
            "Two centers start on the points A and B. Press F6 again and again: k-means assigns "
            "each point to its nearest center, then moves each center to the mean of its points.",
            "The cost, the sum of the squared distances, falls from 2,600 to 933.3333, 477.7778 "
            "and 150 as B changes sides. When no point changes cluster, the run is over.",
        )
    ]


def bad_start() -> list[Page]:
    cloud = blobs_at([(15, 25), (18, 72), (50, 48), (78, 76), (88, 56), (76, 16)], 3.5, 60)
    start = ((7, 25), (24, 25), (26, 62), (44, 56), (70, 64), (64, 24))
    stuck = cloud_study("A bad start", cloud, Settings(k=6, effort=Effort.PLAIN, start=start))
    restarted = Settings(k=6, effort=Effort.PLAIN, init=Init.RANDOM, restarts=10, seed=1)
    return [
        Page(
            staged(stuck),
            "Six groups and six centers, badly placed. Press F5, and when the run has ended, "
            "press Improve.",
            "Two centers split the group at the lower left, while one covers two groups at the "
            "upper right. No small move helps: this is a local minimum. Improve takes a center "
            "from where it is least needed, and the cost falls by more than half.",
        ),
        Page(
            staged(replace(stuck, settings=restarted)),
            "The classic remedy is to start again. Press F5 for ten starts from random points, "
            "then click a start in the Cost chart to replay it.",
            "Several starts get stuck at a high cost. The best one is kept, and it finds all six "
            "groups.",
        ),
    ]


def farthest_first() -> list[Page]:
    points, groups = blobs_at([(14, 20), (24, 56), (52, 24)], 4, 100)
    cloud = np.vstack([points, [110, 70]]), np.append(groups, NO_GROUP)
    settings = Settings(k=3, effort=Effort.PLAIN, init=Init.FARTHEST)
    study = cloud_study("One outlier", cloud, settings)
    return [
        Page(
            staged(study),
            "Farthest-first puts each new center on the point farthest from the centers so far. "
            "Press F6 three times to see it choose, then F5.",
            "The second center lands on the outlier and never leaves it, so two real groups must "
            "share a center.",
        ),
        Page(
            staged(replace(study, settings=replace(settings, init=Init.KMEANS_PP, seed=1))),
            "The start is now k-means++, which makes far points likely instead of certain. "
            "Press F6 three times, then F5.",
            "After the first draw the outlier is the likeliest single point, but a whole group "
            "together is far more likely. Here, as with most seeds, each group gets a center.",
        ),
    ]


def weighted_draw() -> list[Page]:
    settings = Settings(k=2, effort=Effort.PLAIN)
    # With this seed, the first center is C.
    few = points_study("The draw", settings, x=[3, 0, 0, -1], y=[0, 2, 0, 0], name=list("ABCD"))
    cloud = blobs_at([(14, 22), (24, 76), (52, 46), (80, 80), (86, 20)], 2.5, 30)
    many = cloud_study("The draw", cloud, replace(settings, k=5))
    return [
        Page(
            staged(few, Layer.LINES, panel=Panel.STEP),
            "k-means++ draws its first center at random. Press F6 once: it is C, and the other "
            "points lie 3, 2 and 1 away.",
            "Each one's chance of being next goes with its squared distance: 9, 4 and 1 out of "
            "14, or 64%, 29% and 7%. Press F6 again to draw.",
        ),
        Page(
            staged(many),
            "Now there are five groups. Press F6 five times: the larger a point is drawn, the "
            "better its chance.",
            "Once a group has a center, its points' chances shrink to almost nothing, so the "
            "next center nearly always lands in another group.",
        ),
    ]
