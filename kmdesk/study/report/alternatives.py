"""A report's other good groupings, each with its reason and a small picture."""

from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.assessment.alternatives import Alternative, Relation
from kmdesk.analysis.assessment.plan import Plan
from kmdesk.arrays import Floats, Labels
from kmdesk.engine.decision import Structure
from kmdesk.engine.report import by_first_row
from kmdesk.phrases import listed
from kmdesk.study.clusters.study import Clustering
from kmdesk.study.report.names import short_titles
from kmdesk.tables.prepare.uses import Use

_MOST_NAMED, _MOST_DOTS = 2, 800
KINDS = {
    Structure.CLEAR: "clear groups",
    Structure.WEAK: "loose groups",
    Structure.NONE: "practical segments",
}
_REASONS = {
    Relation.COARSER: "Coarser: it joins some of these groups, and parts the rest by {}.",
    Relation.FINER: "Finer: it splits some of these groups, mainly by {}.",
    Relation.ACROSS: "It draws other borders, mainly by {}.",
}


@dataclass(frozen=True, eq=False)
class OtherGrouping:
    plan: Plan
    reason: str
    places: Floats  # (dots, 2)
    labels: Labels

    @property
    def title(self) -> str:
        return f"{self.plan.decision.k} {KINDS[self.plan.decision.structure]}"


def other_grouping(alternative: Alternative, clustering: Clustering) -> OtherGrouping:
    plan, owners = alternative.plan, clustering.features.coding.owners
    candidates = plan.assessment.candidates
    assert plan.labels is not None and candidates is not None
    named = list({owners[column].name: owners[column] for column in alternative.columns}.values())
    titles = short_titles([column.name for column in named[:_MOST_NAMED]])
    titles = [
        f"the words of {title}" if column.use is Use.WORDS else title
        for column, title in zip(named, titles, strict=False)
    ]
    places = candidates.space.points[:_MOST_DOTS, :2]
    if len(owners) == 2:
        places = clustering.space.values[plan.assessment.sample.rows[:_MOST_DOTS]]
        if owners[0].use is Use.LATITUDE:
            places = places[:, ::-1]
    elif places.shape[1] == 1:  # Heights only keep the dots apart.
        places = np.column_stack([places, np.random.default_rng(0).random(len(places))])
    reason = _REASONS[alternative.relation].format(listed(titles))
    # Numbered as a result is, so that the colors stay when it is adopted.
    order = by_first_row(plan.labels[plan.assessment.sample.rows.argsort()], plan.decision.k)
    labels = order.argsort().astype(np.int32)[plan.labels[:_MOST_DOTS]]
    return OtherGrouping(plan, reason, places, labels)
