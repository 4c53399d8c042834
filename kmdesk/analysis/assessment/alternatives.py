"""Other good groupings that really differ from an answer: coarser, finer, or across it."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index, cross_table
from kmdesk.analysis.assessment.candidates import FEWEST_ROWS, Candidate, Candidates
from kmdesk.analysis.assessment.plan import Plan, plan_for
from kmdesk.analysis.assessment.ranking import ALIKE, Assessment, ranked
from kmdesk.analysis.assessment.screening import independent_blocks
from kmdesk.analysis.assessment.verdict import GROUPED, evidence_of_groups
from kmdesk.analysis.projection import standardized
from kmdesk.arrays import Floats, Indices, Labels, Mask
from kmdesk.engine.decision import Structure
from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.jobs import Job, Progress, reported_as

MOST_ALTERNATIVES = 3
_NESTED = 0.85  # of the rows are in their cluster's main counterpart
_EXPLAINED = 0.25  # of a column's variance lies between clusters that explain it
_OTHER_KS, _THIN = (2, 3, 4, 5), 0.6  # and the leak of clusters along other columns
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
    """Those along other columns, and then the best of the ranking at each k."""
    sample = assessment.sample
    scores = standardized(sample.matrix(sample.values))
    good = [each for each in assessment.ranking if assessment.commends(each)]
    offers = [plan_for([each], assessment) for each in good if _differs(each, [answer])]
    if assessment.has_groups and sample.ruler is None:
        others = _along_other_columns(answer, good, assessment, scores)
        offers[:0] = yield from reported_as(others, _LOOKING)
    found: list[Alternative] = []
    for plan in offers:
        yield _LOOKING
        assert plan.labels is not None
        if len(found) < MOST_ALTERNATIVES and not any(_repeats(plan, each.plan) for each in found):
            relation, gains = _relation(answer.labels, plan.labels), _explained(scores, plan.labels)
            gains -= _explained(scores, answer.labels) * (relation is not Relation.COARSER)
            telling = np.argsort(-gains, kind="stable")[: max(sum(gains >= gains.max() / 2), 1)]
            found.append(Alternative(plan, relation, sample.columns[telling]))
    return found


def _differs(candidate: Candidate, others: list[Candidate]) -> bool:
    alike = (adjusted_rand_index(candidate.labels, other.labels) >= ALIKE for other in others)
    return candidate.smallest >= FEWEST_ROWS and not any(alike)


def _repeats(plan: Plan, earlier: Plan) -> bool:
    assert plan.labels is not None and earlier.labels is not None
    one, other = plan.decision, earlier.decision
    same_kind = (one.k, one.ignored) == (other.k, other.ignored)
    return same_kind or adjusted_rand_index(plan.labels, earlier.labels) >= ALIKE


def _along_other_columns(
    answer: Candidate, good: list[Candidate], assessment: Assessment, scores: Floats
) -> Job[list[Plan]]:
    """By each independent block of columns, by the numbers alone, and by a single category."""
    sample, plans = assessment.sample, []
    numbers = np.bincount(sample.variable, sample.level >= 0) == 0
    for block in independent_blocks(sample)[:MOST_ALTERNATIVES]:
        plans += yield from _groups_in(block, [answer], assessment)
    by_numbers = yield from _groups_in(numbers, [answer, *good], assessment)
    plans += [plan for plan in by_numbers if plan.decision.k >= answer.k]
    # A category counts if it cuts across the answer's clusters, and explains a column within them.
    left = np.bincount(sample.variable, _explained(scores, answer.labels) >= _EXPLAINED) == 0
    members = np.eye(answer.k)[answer.labels]
    rest = standardized(scores - members @ (members.T @ scores / members.sum(axis=0)[:, None]))
    for variable in np.flatnonzero(left & ~numbers):
        own, levels = sample.variable == variable, np.nan_to_num(sample.values[:, variable])
        if (_explained(rest, levels.astype(np.int32))[~own] >= _EXPLAINED).any():
            assert assessment.candidates is not None
            by_level = yield from assessment.candidates.rate(levels.astype(np.int32), KMEANS)
            if by_level and by_level.k in _OTHER_KS and _differs(by_level, [answer]):
                return [*plans, plan_for([by_level], assessment, sample.columns[~own])]
    return plans


def _groups_in(view: Mask, known: list[Candidate], assessment: Assessment) -> Job[list[Plan]]:
    """The best that differ from the `known`, if some variables have groups of their own."""
    if view.all() or not view.any():
        return []
    assert assessment.candidates is not None
    sample, seed, found = assessment.sample.only(view), assessment.candidates.seed, []
    grouped = (yield from evidence_of_groups(sample, seed)) >= GROUPED
    if grouped and (candidates := (yield from Candidates.of(sample, seed))):
        for k in _OTHER_KS:
            found += yield from candidates.at(k)
    good = [each for each in ranked(found) if each.leak < _THIN and _differs(each, known)]
    unused = np.setdiff1d(assessment.sample.columns, sample.columns)
    clear = bool(good) and assessment.structure_of(good[0]) is Structure.CLEAR
    structure = Structure.CLEAR if clear else Structure.WEAK
    return [plan_for(good[:1], assessment, unused, structure)] if good else []


def _explained(scores: Floats, labels: Labels) -> Floats:
    """The share of each column's variance that lies between the clusters."""
    members = np.eye(labels.max() + 1)[:, labels]
    return np.asarray(1 / members.sum(axis=1).clip(1) @ np.square(members @ scores) / len(labels))


def _relation(answer: Labels, other: Labels) -> Relation:
    shared = cross_table(answer, other, (answer.max() + 1, other.max() + 1))
    finer = shared.shape[1] > shared.shape[0]
    nested = shared.max(axis=0 if finer else 1).sum() >= _NESTED * len(other)
    if shared.shape[0] == shared.shape[1] or not nested:
        return Relation.ACROSS
    return Relation.FINER if finer else Relation.COARSER
