"""Lessons on Gaussian mixtures: what they cure, and how k-means is their limit."""

import numpy as np

from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.engine.options import Covariance
from kmdesk.engine.settings import Settings
from kmdesk.study.lessons.lesson import Page, staged
from kmdesk.study.views.sample_scenes import blobs_at, cloud_study, points_study
from kmdesk.study.views.scene import Layer
from kmdesk.tables.samples import STRETCHED, Recipe

_CORNERS: list[tuple[float, float]] = [(30, 35), (70, 35), (50, 70)]


def cures() -> list[Page]:
    groups = np.repeat([0, 1, 2], [400, 80, 80])
    middles, spreads = np.array([(50, 50), (80, 50), (20, 50)]), np.array([11, 2, 2])
    offsets = np.random.default_rng(0).normal(size=(len(groups), 2)) * spreads[groups, None]
    x, y = (middles[groups] + offsets).T
    names = np.array(["wide", "right", "left"])[groups]
    by_kmeans, by_mixture = (
        points_study("Unequal blobs", settings, x=x, y=y, group=names)
        for settings in (Settings(k=3), Settings(k=3, method=MIXTURE))
    )
    streaks = STRETCHED.cloud(Recipe())
    stretched = cloud_study(STRETCHED.name, streaks, Settings(k=STRETCHED.k, method=MIXTURE))
    return [
        Page(
            staged(by_kmeans, Layer.GROUPS),
            "One wide group stands between two tight ones. Press F5 to run k-means.",
            "Its borders lie halfway between centers, whatever the groups' sizes, so the wide "
            "group is cut up.",
        ),
        Page(
            staged(by_mixture, Layer.GROUPS),
            "The method is now a Gaussian mixture, in which each cluster has a size and a shape. "
            "Press F5, and watch the ellipses.",
            "One ellipse grows and two shrink, and the borders curve around the tight groups. "
            "Hover over a point near a border to see how it is shared.",
        ),
        Page(
            staged(stretched, Layer.GROUPS),
            "k-means cuts across these long groups. Press F5 to fit a mixture.",
            "Each ellipse lies along its group. Set Covariance to Spherical and run again: round "
            "Gaussians fail as k-means does.",
        ),
    ]


def kmeans_as_limit() -> list[Page]:
    round_ones = Settings(k=3, method=MIXTURE, covariance=Covariance.SPHERICAL)
    wide, tight = (blobs_at(_CORNERS, spread, 150) for spread in (12, 4))
    return [
        Page(
            staged(cloud_study("Wide groups", wide, round_ones)),
            "Three round Gaussians will be fitted to groups that overlap. Press F5.",
            "Points between the groups take mixed colors. Each belongs partly to several "
            "clusters, and pulls on each center by that share.",
        ),
        Page(
            staged(cloud_study("Tight groups", tight, round_ones)),
            "The same groups, a third as wide. Press F5, and hover over some points.",
            "As equal round Gaussians narrow, every membership goes to 0 or 100%. Expect then "
            "means joining the nearest center, and maximize means moving it to the mean.",
        ),
        Page(
            staged(cloud_study("Tight groups", tight, Settings(k=3))),
            "Those are the two steps of k-means. Press F5 to run it on the same points.",
            "The clusters and centers are the same. k-means is a mixture of equal round "
            "Gaussians, in the limit where they have no width.",
        ),
    ]
