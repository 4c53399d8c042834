"""Other good groupings that really differ from an answer: coarser, finer, or across it."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index, cross_table
from kmdesk.analysis.assessment.candidates import FEWEST_ROWS, Candidate, rough_kmeans
from kmdesk.analysis.assessment.plan import Plan, plan_for
from kmdesk.analysis.assessment.ranking import ALIKE, LEAST_SHARE, Assessment
from kmdesk.analysis.projection import standardized
from kmdesk.analysis.silhouette import silhouette_values
from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import Job, Progress, reported_as

MOST_ALTERNATIVES = 3
_NESTED = 0.85  # of the rows are in their cluster's main counterpart
_UNEXPLAINED = 0.25  # of a column's variance, at most, lies between the answer's clusters
_STRONG_SILHOUETTE = 0.7  # Kaufman and Rousseeuw's limit
_LOOKING = Progress("Looking for other groupings")


class Relation(Enum):
    COARSER = auto()
    FINER = auto()
    ACROSS = auto()


@dataclass(frozen=True, eq=False)
class Alternative:
    plan: Plan
    relation: Relation  # to the answer
    columns: Indices  # of the space: those that it explains most beyond the answer, the best first


def alternatives_to(answer: Candidate, assessment: Assessment) -> Job[list[Alternative]]:
    """The best first, and at most one of each k from the ranking."""
    sample = assessment.sample
    scores = standardized(sample.matrix(sample.values))
    explained = _explained(scores, answer.labels)
    offers = [(each, sample.columns) for each in assessment.ranking if assessment.commends(each)]
    offers[1:1] = yield from reported_as(_along_other_columns(assessment, explained), _LOOKING)
    found, shown, ks = list[Alternative](), [answer.labels], set[tuple[int, int]]()
    for candidate, used in offers:
        yield _LOOKING
        if len(found) == MOST_ALTERNATIVES:
            break
        is_new = (candidate.k, len(used)) not in ks and candidate.smallest >= FEWEST_ROWS
        if is_new and all(adjusted_rand_index(candidate.labels, each) < ALIKE for each in shown):
            shown.append(candidate.labels)
            ks.add((candidate.k, len(used)))
            relation = _relation(answer.labels, candidate.labels)
            gains = _explained(scores, candidate.labels)
            gains -= explained * (relation is not Relation.COARSER)
            telling = np.argsort(-gains, kind="stable")[: max(sum(gains >= gains.max() / 2), 1)]
            plan = plan_for([candidate], assessment, np.setdiff1d(sample.columns, used))
            found.append(Alternative(plan, relation, sample.columns[telling]))
    return found


def _along_other_columns(
    assessment: Assessment, explained: Floats
) -> Job[list[tuple[Candidate, Indices]]]:
    """k-means on the columns that the answer leaves unexplained, if those part the rows plainly."""
    sample, candidates = assessment.sample, assessment.candidates
    left = np.bincount(sample.variable, explained >= _UNEXPLAINED) == 0
    if not assessment.has_groups or sample.ruler is not None or left.all() or not left.any():
        return []
    assert candidates is not None
    other = sample.only(left)
    space = make_space(standardized(other.matrix(other.values), together=True), Settings())
    for k in (2, 3):
        labels = yield from rough_kmeans(space, k, candidates.seed)
        plain = (yield from silhouette_values(space, labels)).mean() > _STRONG_SILHOUETTE
        if plain and np.bincount(labels).min() >= LEAST_SHARE * len(sample):
            candidate = yield from candidates.rate(labels, KMEANS)
            return [(candidate, other.columns)] if candidate else []
    return []


def _explained(scores: Floats, labels: Labels) -> Floats:
    """The share of each column's variance that lies between the clusters."""
    members = np.eye(labels.max() + 1)[:, labels]
    return np.asarray(1 / members.sum(axis=1) @ np.square(members @ scores) / len(labels))


def _relation(answer: Labels, other: Labels) -> Relation:
    shared = cross_table(answer, other, (answer.max() + 1, other.max() + 1))
    finer = shared.shape[1] > shared.shape[0]
    nested = shared.max(axis=0 if finer else 1).sum() >= _NESTED * len(other)
    if shared.shape[0] == shared.shape[1] or not nested:
        return Relation.ACROSS
    return Relation.FINER if finer else Relation.COARSER
