"""Lessons on when to doubt a result: shapes, noise, scaling and the number of clusters."""

from dataclasses import replace

import numpy as np

from kmdesk.engine.methods.genie import GENIE
from kmdesk.engine.methods.hdbscan import HDBSCAN
from kmdesk.engine.methods.method import Method
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.study.clusters.study import Study
from kmdesk.study.lessons.lesson import Page, staged
from kmdesk.study.views.sample_scenes import blobs_at, cloud_study
from kmdesk.study.views.scene import Layer, Panel, Scene
from kmdesk.tables.prepare.features import Preparation, Scale
from kmdesk.tables.samples import MOONS, RINGS, STRETCHED, UNIFORM, Recipe, Shape
from kmdesk.tables.table import Table


def _study_of(shape: Shape, metric: Metric | None = None) -> Study:
    return cloud_study(shape.name, shape.cloud(Recipe()), Settings(k=shape.k, metric=metric))


def _cured(shape: Shape, method: Method) -> Scene:
    study = _study_of(shape)
    return staged(replace(study, settings=study.settings.with_method(method)), panel=Panel.TREE)


def shapes() -> list[Page]:
    return [
        Page(
            staged(_study_of(MOONS), Layer.GROUPS),
            "Anyone sees two moons. Press F5, and compare the result with the known groups.",
            "The border between two centers is always a straight line, so each moon loses its "
            "tip to the other cluster.",
        ),
        Page(
            staged(_study_of(RINGS), Layer.GROUPS),
            "Two rings have the same middle. Press F5.",
            "Both are cut in half. The adjusted Rand index, which is 1 for a perfect match with "
            "the known groups, is about 0: no better than chance.",
        ),
        Page(
            staged(_study_of(STRETCHED), Layer.GROUPS),
            "A straight line could separate these two groups. Press F5.",
            "k-means cuts across both all the same, because round clusters cost less than long "
            "ones.",
        ),
        Page(
            staged(_study_of(STRETCHED, Metric.MAHALANOBIS), Layer.GROUPS),
            "The metric is now Mahalanobis, which undoes the stretch before it measures. Press F5.",
            "Both groups are found. What counts as near decides what counts as a cluster.",
        ),
        Page(
            _cured(MOONS, GENIE),
            "No metric straightens a moon. The method is now Genie, which has no centers: it "
            "keeps merging clusters across the narrowest gap. Press F5.",
            "The merges follow each moon around its bend, and both are found whole. Drag the "
            "dashed line in the Tree panel to undo some of them.",
        ),
        Page(
            _cured(RINGS, HDBSCAN),
            "HDBSCAN looks for dense regions with thin ground between them, and needs no k. "
            "Press F5.",
            "It finds two clusters, one for each ring. A point far from both would stay gray, as "
            "noise.",
        ),
    ]


def pure_noise() -> list[Page]:
    study = cloud_study(UNIFORM.name, UNIFORM.cloud(Recipe(seed=6)), Settings(k=UNIFORM.k))
    return [
        Page(
            staged(study),
            "These points were scattered at random, with no groups at all. Press F5.",
            "You get five tidy clusters of similar size. k-means always returns as many clusters "
            "as you ask for, so finding them proves nothing.",
        ),
        Page(
            staged(study, panel=Panel.CHOOSE_K),
            "To ask whether clusters are real, press Find k in the Choose k panel.",
            "The gap statistic compares the cost with that of evenly scattered points. Real "
            "groups would make it jump. Here it stays level, so there is no cluster structure.",
        ),
    ]


def scaling() -> list[Page]:
    random = np.random.default_rng(0)
    older = np.repeat([False, True], 150)
    customers = {
        "age": random.normal(np.where(older, 62, 28), 4).round(),
        "income": random.normal(52_000, 12_000, len(older)).round(-1),
        "generation": np.where(older, "older", "younger"),
    }
    table, settings = Table.from_arrays("Customers", customers), Settings(k=2)
    unscaled = Preparation(groups="generation", scale=Scale.NONE)
    return [
        Page(
            staged(Study(table, unscaled, settings)),
            "These customers are of two generations, with much the same incomes. Scaling is off, "
            "so a year counts as much as a dollar, and they form one thin line. Press F5.",
            "The clusters split by income alone and mix the generations. Beside differences of "
            "thousands in income, 33 years of age count for nothing.",
        ),
        Page(
            staged(Study(table, replace(unscaled, scale=Scale.ZSCORE), settings)),
            "Each column is now scaled to a z-score: its distance from the mean, in standard "
            "deviations. Press F5.",
            "Both columns have an equal say, and the two generations are found. Automatic scaling "
            "does this for you when spreads differ more than tenfold.",
        ),
    ]


def choosing_k() -> list[Page]:
    cloud = blobs_at([(16, 24), (22, 74), (52, 48), (78, 80), (84, 22)], 5, 80)
    study = cloud_study("How many groups?", cloud, Settings(k=8))
    return [
        Page(
            staged(study, panel=Panel.SILHOUETTE),
            "Five groups, but k is 8. Press F5, and look at the Silhouette panel.",
            "The cost is lower than with five clusters, so the cost alone cannot choose k. The "
            "silhouette can: in the groups that were cut up, the bars are short.",
        ),
        Page(
            staged(study, panel=Panel.CHOOSE_K),
            "Press Find k in the Choose k panel to try every k from 1 to 10.",
            "The cost drops steeply until k = 5 and only slowly after it: the elbow. The "
            "silhouette peaks there too, and 5 is recommended. Click any k to see its clusters.",
        ),
    ]
