"""The samples as studies that are ready to run."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.engine.settings import Settings
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.scene import USUAL_LAYERS, Layer, Scene, is_points
from kmdesk.tables.prepare.features import Preparation, Prepare, Scale, Use
from kmdesk.tables.sample_messages import messages
from kmdesk.tables.samples import Cloud, around, cloud_columns, iris
from kmdesk.tables.shops import shops
from kmdesk.tables.table import Table


def points_study(title: str, settings: Settings, **columns: ArrayLike) -> Study:
    """Points that can be edited like drawn ones: `x`, `y` and any of `weight`, `group`, `name`."""
    weight, group, row_names = (c if c in columns else None for c in ("weight", "group", "name"))
    preparation = Preparation(("x", "y"), weight, row_names, group, Scale.NONE)
    return Study(Table.from_arrays(title, columns), preparation, settings)


def cloud_study(title: str, cloud: Cloud, settings: Settings) -> Study:
    return points_study(title, settings, **cloud_columns(cloud))


def blobs_at(centers: list[tuple[float, float]], spread: float, each: int) -> Cloud:
    """Round groups of `each` points, the same every time."""
    groups = np.repeat(np.arange(len(centers)), each)
    return around(np.array(centers), spread, groups, np.random.default_rng(0))


def sample_scene(study: Study) -> Scene:
    """With its true groups beside it, if it has any."""
    layers = USUAL_LAYERS if is_points(study) else USUAL_LAYERS - {Layer.TRAILS}
    return Scene(study, layers | {Layer.GROUPS} if study.preparation.groups else layers)


def messages_study() -> Study:
    preparation = replace(Preparation.usual(Prepare.AUTO), groups="topic")
    return Study(messages(), preparation, Settings(k=4))


def shops_study() -> Study:
    preparation = replace(Preparation.usual(Prepare.AUTO), row_names="shop")
    return Study(shops(), preparation.with_use("sales", Use.SKIP), Settings(k=6))


def iris_study() -> Study:
    table = iris()
    return Study(table, Preparation(groups=table.names[-1]), Settings(k=3))
