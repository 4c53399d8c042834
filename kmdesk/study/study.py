"""A table, how it is prepared, the search settings and the result, as one value."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kmdesk.engine.settings import Settings
from kmdesk.tables.features import Features, Preparation, settings_for

if TYPE_CHECKING:
    from kmdesk.engine.snapshot import Result
    from kmdesk.engine.space import Space
    from kmdesk.tables.table import Table


@dataclass(frozen=True, eq=False)
class Clustering:
    """A result with the data that it belongs to. Row numbers in it are rows of the matrix."""

    features: Features  # with its gaps filled from the centers
    space: Space
    result: Result

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.features.warnings + self.result.warnings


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
