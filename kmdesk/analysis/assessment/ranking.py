"""The assessment of a table: whether it has groups, and its clusterings from best to worst."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.assessment.candidates import FEWEST_ROWS, MOST_CLUSTERS, Candidate, Candidates
from kmdesk.analysis.assessment.sample import Sample, draw_sample
from kmdesk.analysis.assessment.screening import carries_signal
from kmdesk.analysis.assessment.verdict import GROUPED, evidence_of_groups
from kmdesk.arrays import Indices, Labels
from kmdesk.engine.decision import Structure
from kmdesk.engine.methods.genie import GENIE
from kmdesk.engine.methods.hdbscan import HDBSCAN
from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.methods.linkages import WARD
from kmdesk.engine.methods.method import Method
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.waiting import aside

FEW_ROWS = 25  # With fewer, no groups are clear.
MOST_SEGMENTS, LEAST_SHARE = 8, 0.03
SAME, ALIKE = 0.95, 0.8  # adjusted Rand indices: but for a few rows, and in the main
_APART, _SLICED = 0.2, 0.9  # leaks: of a border with hardly a row, and of a cut through a crowd
_GAP_SEEKERS = (GENIE, HDBSCAN)  # They find a thinnest place in any crowd, so theirs prove less.
_MERGING = 0.1  # off the score of fewer clusters than gaps part
_AS_GOOD = 0.4  # A score within this much of the best describes the groups too.
_HEAD_START = 0.02  # of k-means, whose clusters are the easiest to describe and to use
_KS = (*range(2, 13), 14, 17, 20)
_LOOKING = Progress("Looking for natural groups")


@dataclass(frozen=True, eq=False)
class Assessment:
    sample: Sample
    evidence: float  # that there are groups, in standard deviations of the references
    without_signal: Indices  # columns of the space, which the sample leaves out
    candidates: Candidates | None  # None if the rows are all alike
    ranking: tuple[Candidate, ...]  # natural groups, or else practical segments; the best first

    @property
    def has_groups(self) -> bool:
        return self.evidence >= GROUPED and bool(self.ranking)

    @property
    def k(self) -> int:
        """Of the natural groups, or 1."""
        return self.ranking[0].k if self.has_groups else 1

    @property
    def structure(self) -> Structure:
        return self.structure_of(self.ranking[0] if self.ranking else None)

    def structure_of(self, candidate: Candidate | None) -> Structure:
        """How far its clusters are the data's own."""
        if candidate is None or not self.has_groups:
            return Structure.NONE
        if _is_apart(candidate) and len(self.sample) >= FEW_ROWS:
            return Structure.CLEAR
        return Structure.WEAK if self.commends(candidate) else Structure.NONE

    def commends(self, candidate: Candidate) -> bool:
        """Whether its clusters are no mere slices, but parted nearly as well as the best."""
        best = self.ranking[0]
        slack = _APART if candidate.method in _GAP_SEEKERS else _SLICED
        as_good = candidate.score.total > best.score.total - _AS_GOOD
        return _is_apart(candidate) or (as_good and candidate.leak < best.leak + slack)

    def is_natural(self, candidate: Candidate | None) -> bool:
        """Whether its clusters are in the main the natural groups."""
        if candidate is None or candidate.k != self.k:
            return False
        return adjusted_rand_index(candidate.labels, self.ranking[0].labels) >= ALIKE

    def ranking_at(self, k: int) -> Job[list[Candidate]]:
        """Empty if the sample cannot have so many clusters."""
        if self.candidates is None or not 1 < k <= self.candidates.distinct:
            return []
        if k == self.k:
            return [each for each in self.ranking if each.k == k]
        trying = self.candidates.at(k) if self.has_groups else self.candidates.at(k, (KMEANS,))
        return ranked((yield from reported_as(trying, _LOOKING)))

    def rate(self, labels: Labels, method: Method) -> Job[Candidate | None]:
        """Any labels of the space's rows as a candidate; None if the sample shows one cluster."""
        if self.candidates is None:
            return None
        rating = self.candidates.rate(labels[self.sample.rows], method)
        if (own := (yield from reported_as(rating, _LOOKING))) is None:
            return None
        # So that a row or two on a border change no verdict.
        known = (each for each in self.ranking if each.k == own.k)
        return next((e for e in known if adjusted_rand_index(e.labels, own.labels) >= SAME), own)


def assess(space: Space, seed: int) -> Job[Assessment]:
    return reported_as(_assess(space, seed), _LOOKING)


def _assess(space: Space, seed: int) -> Job[Assessment]:
    sample = whole = yield from draw_sample(space, seed)
    signal = yield from aside(lambda: carries_signal(whole), _LOOKING)
    if not signal.all():
        sample = yield from draw_sample(space, seed, np.sort(whole.only(signal).columns))
    evidence = yield from evidence_of_groups(sample, seed)
    if evidence < GROUPED:  # Then every column is as good as another to divide the rows by.
        sample = whole
    candidates, found = (yield from Candidates.of(sample, seed)), []
    if candidates is not None:
        found = yield from (_groups if evidence >= GROUPED else _segments)(candidates)
    without_signal = np.setdiff1d(whole.columns, sample.columns)
    return Assessment(sample, evidence, without_signal, candidates, tuple(found))


def ranked(candidates: Collection[Candidate]) -> list[Candidate]:
    """The best first. Of groups within groups, the inner ones are favored if gaps part them."""
    apart = [each for each in candidates if _is_apart(each)]
    surely = [e for e in apart if e.leak < _APART / 2 and e.method not in _GAP_SEEKERS]
    finest, finest_sure = (max((each.k for each in some), default=0) for some in (apart, surely))

    def merit(each: Candidate) -> tuple[bool, float]:
        favor = _HEAD_START * (each.method is KMEANS) - _MERGING * (each.k < finest)
        return each.k >= finest_sure, each.score.total + favor

    return sorted(candidates, key=merit, reverse=True)


def _is_apart(candidate: Candidate) -> bool:
    return candidate.leak < _APART and candidate.smallest >= FEWEST_ROWS


def _groups(candidates: Candidates) -> Job[list[Candidate]]:
    """At a coarse range of k, and then on both sides of the best until that stays."""
    most = min(MOST_CLUSTERS, candidates.distinct, max(len(candidates.sample) // 2, 2))
    found, tried = list[Candidate](), set[int]()
    wanted = {*_KS, (yield from _calinski_harabasz_peak(candidates.space, most))}
    while wanted := {k for k in wanted - tried if 1 < k <= most}:
        for k in sorted(wanted):
            found += yield from candidates.at(k)
        tried |= wanted
        k = ranked(found)[0].k
        wanted = {k - 1, k + 1, k + k // 5 * (k == max(tried))}
    return ranked(found)


def _calinski_harabasz_peak(space: Space, most: int) -> Job[int]:
    """A k to look at among many clusters: where the index peaks along Ward's tree, or else 0."""
    tree = (yield from search(space, Settings(1, method=WARD))).tree
    assert tree is not None
    ks, costs = np.arange(_KS[-3], most + 1), np.square(tree[:, 2]).cumsum()[::-1] + 1e-12
    ratios = (costs[0] / costs[ks - 1] - 1) * (len(space) - ks) / (ks - 1)
    peak = int(ratios.argmax()) if len(ks) else 0
    return int(ks[peak]) if 0 < peak < 0.8 * len(ks) else 0


def _segments(candidates: Candidates) -> Job[list[Candidate]]:
    """Few enough to work with, and if possible none of them tiny."""
    rows, found = len(candidates.sample), []
    for k in range(2, min(MOST_SEGMENTS, candidates.distinct, max(rows // MOST_SEGMENTS, 2)) + 1):
        found += yield from candidates.at(k, (KMEANS,))
    return ranked([each for each in found if each.smallest >= LEAST_SHARE * rows] or found[:1])
