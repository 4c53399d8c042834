"""A table, how it is prepared, the search settings and the result, as one value."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.settings import Settings, make_space
from kmdesk.tables.prepare.features import Features, Preparation, settings_for

if TYPE_CHECKING:
    from kmdesk.analysis.assessment.ranking import Assessment
    from kmdesk.engine.decision import Decision
    from kmdesk.engine.snapshot import Result
    from kmdesk.engine.space import Space
    from kmdesk.tables.table import Table


def space_of(features: Features, settings: Settings) -> Space:
    """`features` under the metric of `settings`, which are a study's `settings_in_use`."""
    categorical = features.categorical if features.categorical.any() else None
    space = make_space(features.matrix, settings, features.weights, categorical, features.amounts)
    return replace(space, gaps=features.gaps)


@dataclass(frozen=True, eq=False)
class Clustering:
    """A result with the data that it belongs to. Row numbers in it are rows of the matrix."""

    features: Features  # with its gaps filled from the centers
    space: Space
    result: Result
    assessment: Assessment | None = None  # of these rows, if finding the result took one

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.features.warnings + self.result.warnings

    @cached_property
    def without_noise(self) -> Clustering:
        """Only the rows that have a cluster: what scores and profiles are about."""
        result = self.result
        if result.labels.min() >= 0:
            return self
        kept = np.flatnonzero(result.labels >= 0)
        result = replace(
            result,
            labels=result.labels[kept],
            distances=result.distances[kept],
            medoids=None if result.medoids is None else kept.searchsorted(result.medoids),
            memberships=None if result.memberships is None else result.memberships[kept],
        )
        return Clustering(self.features.take(kept), self.space.take(kept), result)


@dataclass(frozen=True, eq=False)
class Study:
    """Whoever replaces the table, the preparation or the settings must drop the clustering."""

    table: Table
    preparation: Preparation = field(default_factory=Preparation)
    settings: Settings = field(default_factory=Settings)  # given centers are in the matrix's units
    clustering: Clustering | None = None
    cluster_names: tuple[str, ...] = ()  # one for each cluster, empty where it has none; or ()

    @property
    def settings_in_use(self) -> Settings:
        """What the engine is given: `settings`, with the method and metric the data implies."""
        return settings_for(self.table, self.preparation, self.settings)

    @property
    def decision(self) -> Decision | None:
        """Why the result has its method and k, if they were left open."""
        return None if self.clustering is None else self.clustering.result.decision

    @property
    def settings_run(self) -> Settings:
        """`settings_in_use`, with the method that was chosen for the result."""
        return self.settings_in_use.following(self.decision)

    @property
    def method(self) -> Method:
        """The one that made the result, or else the one that would run."""
        if self.clustering is None:
            return self.settings_in_use.method
        return method_named(self.clustering.result.method)

    @property
    def k(self) -> int | None:
        """The number of clusters found, or else asked for."""
        if self.clustering is not None:
            return self.clustering.result.k
        return None if self.settings.find_k else self.settings.k
