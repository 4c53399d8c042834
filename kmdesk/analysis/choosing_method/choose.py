"""The rules that pick k and the method.

k, unless it is given, is that of
1. the finest clustering whose clusters are all apart,
2. or of a finer one that a score picks, if the rows thin out between its clusters: a mixture by
   BIC, or k-means by the Calinski-Harabasz index or, for directions, by the axes that stand out.
3. Failing both, that of clusters that only touch, of overlapping ellipses, or of k-means if it
   beats noise. Failing those, there is no structure.

The method is k-means, unless another cuts far fewer links between neighbors or the rows are
overlapping ellipses.
"""

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.choosing_method.candidates import Candidate, Candidates
from kmdesk.analysis.choosing_method.ellipses import are_ellipses, best_mixture
from kmdesk.analysis.choosing_method.graph import link_neighbors, whitened
from kmdesk.analysis.choosing_method.plain_noise import has_pattern
from kmdesk.analysis.evidence import CERTAIN, LEAST_RISE, SHALLOW, rises
from kmdesk.analysis.gap import GapStatistic
from kmdesk.analysis.silhouette import silhouette_values
from kmdesk.analysis.valleys import shallowest_valley
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Indices
from kmdesk.engine.decision import Decision, Structure, Trial
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.methods.table import FOR_TABLES, USUAL
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.phrases import counted

# Leaks. Noise stays above the second, whichever way it is cut, unless it is thin or has few rows.
APART, _TOUCHING = 0.12, 0.35
_FEWER_LINKS = 0.6  # of those that k-means cuts. A tree always finds a somewhat cheaper border.
_SAME, _ALIKE, _SIMILAR = 0.95, 0.9, 0.8  # adjusted Rand indices
_VISIBLE_COLUMNS = 3  # in more, a cheap border alone is too easily a quirk of one column
_FEW_ROWS = 25
_ROWS_FOR_GAPS, _ROWS_FOR_TOUCHING = 50, 100  # in fewer, noise has such borders too
_STRONG_SILHOUETTE = 0.7  # Kaufman and Rousseeuw's limit
_MOST_ROWS, _LEAST_ROWS, _MOST_CELLS = 10_000, 2_000, 50_000
_CHOOSING = Progress("Choosing the method")


def rows_judged(space: Space, settings: Settings) -> Indices:
    """The sample that the choice is made on."""
    most = min(max(_MOST_CELLS // space.values.shape[1], _LEAST_ROWS), _MOST_ROWS)
    return sample_rows(space, most, settings.seed)


def choose_method(space: Space, settings: Settings) -> Job[Decision]:
    """Settle the method, and k if `settings` leave that open. Only their metric and seed count."""
    return reported_as(_choose(space, settings), _CHOOSING)


def better_method(space: Space, settings: Settings) -> Job[Decision | None]:
    """The choice, if gaps part its clusters and k-means cannot find them."""
    if settings.keeps_limits or not FOR_TABLES.takes(space.metric):
        return None
    decision = yield from choose_method(space, settings.with_method(FOR_TABLES).with_k(None))
    leaks = {trial.method: trial.leak for trial in decision.candidates}
    clearly = leaks.get(decision.method, 1) < APART < leaks.get(USUAL.name, 0) / 2
    return decision if clearly else None


def _choose(space: Space, settings: Settings) -> Job[Decision]:
    yield _CHOOSING
    sample, k = space.take(rows_judged(space, settings)), None if settings.find_k else settings.k
    needed = 2 if k is None else k + 1
    if k == 1 or count_distinct(sample, needed) < needed:
        why = "k is 1" if k == 1 else "there are too few distinct rows to compare methods"
        return Decision(USUAL.name, k or 1, Structure.NONE, f"Chose {USUAL.label}, since {why}.")
    if len(sample) < _FEW_ROWS:
        return (yield from _among_few(sample, settings))
    graph = yield from link_neighbors(sample.points, settings.seed)
    candidates = Candidates(sample, graph, settings)
    shapes = yield from candidates.shapes(k)
    if k is None:
        best, structure = yield from _at_any_k(candidates, shapes)
    else:
        best = yield from _at(k, candidates, shapes)
        structure = yield from _structure_of(best, candidates)
    reason = _reason(best, structure, found_k=k is None)
    if len(sample) < np.count_nonzero(space.relative_weights):
        reason += f" (judged on a sample of {len(sample):,} rows)"
    k, trials = k or best.k, _trials(best, candidates)
    return Decision(best.method.name, k, structure, f"{reason}.", best.options, trials)


def _among_few(sample: Space, settings: Settings) -> Job[Decision]:
    """Too few rows for links to mean much. Only a strong silhouette hints at clusters."""
    most, scores = count_distinct(sample, max(len(sample) // 2, 1)), {}
    for k in range(2, most + 1) if settings.find_k else [settings.k]:
        result = yield from search(sample, Settings(k, metric=settings.metric, seed=settings.seed))
        scores[k] = float((yield from silhouette_values(sample, result.labels)).mean())
    k = max(scores, key=scores.__getitem__, default=1)
    structure = Structure.WEAK if scores.get(k, 0) > _STRONG_SILHOUETTE else Structure.NONE
    if settings.find_k and structure is Structure.NONE:
        reason = f"There is no structure that {counted(len(sample), 'row')} could show."
        return Decision(USUAL.name, 1, structure, reason)
    chose = f"Chose {USUAL.label}{f' with k = {k}' * settings.find_k}"
    reason = f"{chose}, since {len(sample)} rows are too few to tell methods apart."
    return Decision(USUAL.name, k, structure, reason)


def _at_any_k(candidates: Candidates, shapes: list[Candidate]) -> Job[tuple[Candidate, Structure]]:
    ellipses = yield from best_mixture(candidates)
    round_k, spanning_k = (yield from candidates.round_k()), candidates.spanning_k()
    rounds = []
    for k in (round_k, spanning_k, ellipses and ellipses.k):
        if k:
            rounds.append((yield from candidates.kmeans(k)))
    sound = [each for each in candidates.made if each.k > 1 and each.smallest >= candidates.least]
    sound = yield from _without_chance_gaps(sound, candidates)
    if candidates.graph.has_steps:  # Then a tree easily peels off one combination of values.
        sound = [each for each in sound if each not in shapes or _is_seconded(each, sound)]
    apart = [each for each in sound if each.leak < APART]
    # Thin evidence is no reason to peel a small part off.
    even = [each for each in sound if each.is_even]
    touching = [each for each in even if each.leak < _TOUCHING and each in shapes]
    best = max(apart, key=lambda each: (each.k, -each.leak), default=None)
    if best is None and len(candidates.sample) >= _ROWS_FOR_TOUCHING:
        best = min(touching, key=lambda each: each.leak, default=None)
    if (
        ellipses
        and ellipses in even
        and ellipses.leak < _TOUCHING
        and (best is None or ellipses.k > best.k)
    ):
        best = ellipses
    for each in rounds:
        backed = each.k in (round_k, spanning_k) or (
            ellipses is not None and _agree(each, ellipses, _SIMILAR)
        )
        finer = best is None or each.k > best.k or (each.k == best.k and best.leak >= APART)
        coarser = best.k if best is not None and best.k < each.k else 1
        if backed and finer and (yield from _has_valleys(each, candidates, coarser)):
            best = each
    # That index favors groups of clusters, so k-means goes on while all its borders stay thin.
    while best is not None and best.method is USUAL and best.k < candidates.most:
        more = yield from candidates.kmeans(best.k + 1)
        thin = more.leak < _TOUCHING and more.is_even and more.smallest >= candidates.least
        if not (thin and (yield from _has_valleys(more, candidates, best.k))):
            break
        best = more
    if best is not None:
        chosen = yield from _at(best.k, candidates, shapes, best)
        # Clusters that fall apart further, and nearly as cleanly, leave k in doubt.
        doubt = any(each.k > best.k and each.leak < min(_TOUCHING, 4 * best.leak) for each in sound)
        doubt = doubt or any(_splits(each, best, candidates.least) for each in apart)
        clear = min(best.leak, chosen.leak) < APART and not doubt
        return chosen, Structure.CLEAR if clear else Structure.WEAK
    if ellipses is not None and (yield from are_ellipses(ellipses, candidates)):
        return (yield from _at(ellipses.k, candidates, [])), Structure.WEAK
    for each in sorted(rounds, key=lambda each: -each.k):
        scored = each.k in (round_k, spanning_k)
        if scored and each in even and (yield from _beats_noise(each, candidates)):
            return each, Structure.WEAK
    return (yield from candidates.kmeans(1)), Structure.NONE


def _without_chance_gaps(found: list[Candidate], candidates: Candidates) -> Job[list[Candidate]]:
    """Noise has gaps too, if it has few rows or is as thin as a line."""
    graph, seed = candidates.graph, candidates.settings.seed
    gapped = [each for each in found if each.leak < _TOUCHING]
    by_chance = []
    if len(candidates.sample) < _ROWS_FOR_GAPS:
        for k, each in {each.k: each for each in gapped}.items():
            if not (yield from _beats_noise(each, candidates)):
                by_chance += [other for other in gapped if other.k == k]
    elif gapped and 1 < graph.points.shape[1] <= _VISIBLE_COLUMNS:
        # Blown up to be round, a thin cloud closes again.
        blown_up = yield from link_neighbors(whitened(graph.points), seed)
        closed = [each for each in gapped if blown_up.leak(each.labels[graph.rows]) >= 1]
        if closed and not (yield from has_pattern(candidates.sample, seed)):
            by_chance = closed
    return [each for each in found if each not in by_chance]


def _at(
    k: int, candidates: Candidates, shapes: list[Candidate], proven: Candidate | None = None
) -> Job[Candidate]:
    """The method for `k` clusters. `proven` is the candidate that k was taken from."""
    usual, mixture = (yield from candidates.kmeans(k)), (yield from candidates.mixture(k))
    rivals = [each for each in (mixture, *shapes) if each and each.k == k]
    rivals = [each for each in rivals if each.smallest >= candidates.least]
    if candidates.graph.has_steps or candidates.sample.points.shape[1] > _VISIBLE_COLUMNS:
        rivals = [each for each in rivals if each.is_even and each.leak < _TOUCHING]
    best = min(rivals, key=lambda each: each.cut, default=usual)
    if proven is not None and proven.method is not USUAL:
        best = best if best.leak < (APART if proven.leak < APART else _TOUCHING) else proven
    elif best.cut >= _FEWER_LINKS * usual.cut:
        best = usual
    # An ellipse is easier to explain than a tree, and a center easier still.
    blurred = best.leak >= APART
    if mixture is not None and (blurred or _agree(mixture, best)):
        apart = mixture.leak < APART and mixture in rivals
        best = mixture if apart or (yield from are_ellipses(mixture, candidates)) else best
    return usual if _agree(usual, best, _SAME) else best


def _agree(one: Candidate, other: Candidate, least: float = _ALIKE) -> bool:
    return adjusted_rand_index(one.labels, other.labels) >= least


def _is_seconded(one: Candidate, found: list[Candidate]) -> bool:
    return any(other is not one and other.k == one.k and _agree(one, other) for other in found)


def _splits(one: Candidate, other: Candidate, least: int) -> bool:
    """Whether `one` parts `least` rows from as many others, within a cluster of `other`."""
    shared = np.bincount(other.labels * one.k + one.labels, minlength=other.k * one.k)
    return bool(((shared.reshape(other.k, one.k) >= least).sum(axis=1) > 1).any())


def _structure_of(best: Candidate, candidates: Candidates) -> Job[Structure]:
    if best.leak < APART and best.smallest >= candidates.least:
        return Structure.CLEAR
    grouped = best.leak < _TOUCHING or (yield from _has_valleys(best, candidates))
    if grouped or (best.method.likelihood and (yield from are_ellipses(best, candidates))):
        return Structure.WEAK
    return Structure.NONE


def _has_valleys(each: Candidate, candidates: Candidates, coarser: int = 1) -> Job[bool]:
    """Whether the rows thin out between all neighboring centers. `coarser` is a k already shown."""
    if each.result is None or len(each.result.labels) != len(candidates.few) or each.leak >= 1:
        return False
    valley = yield from shallowest_valley(candidates.few, each.result)
    if valley.depth < SHALLOW:
        return False
    return valley.certainty >= CERTAIN or (yield from _beats_noise(each, candidates, coarser))


def _beats_noise(each: Candidate, candidates: Candidates, coarser: int = 1) -> Job[bool]:
    """Any cut of real clusters beats noise, so it must also do so by more than `coarser` do."""
    statistic, gaps = GapStatistic(candidates.few, candidates.settings), {}
    for k in sorted({1, coarser, each.k}):
        result = (yield from candidates.kmeans(k)).result
        assert result is not None
        gaps[k] = statistic.of(result, (yield from statistic.noise_costs(k)))
    gap, before = gaps[each.k], gaps[coarser]
    if gap is None or before is None:
        return False
    return rises(gap, CERTAIN, LEAST_RISE) and gap.rise - gap.rise_error > before.rise


def _reason(best: Candidate, structure: Structure, *, found_k: bool) -> str:
    if best.k == 1:
        return "There is no structure: no method finds groups that stand out from noise"
    chose = f"Chose {best.method.label}{f' with k = {best.k}' * found_k}, since"
    if best.method is USUAL and structure is Structure.NONE:
        return f"{chose} no method finds {best.k} natural clusters, and centers are easy to explain"
    if best.method is USUAL and structure is Structure.CLEAR:
        return f"{chose} the clusters are compact, with gaps between them"
    if best.method is USUAL:
        return f"{chose} the rows gather around centers, and no other method parts them better"
    if best.method.has_centers:
        return f"{chose} the clusters are stretched or unequal, which ellipses fit and k-means cuts"
    gaps = "gaps" if best.leak < APART else "thinner places"
    return f"{chose} its clusters follow the {gaps} in the data, where k-means cuts through crowds"


def _trials(best: Candidate, candidates: Candidates) -> tuple[Trial, ...]:
    """The chosen one, then each other method's best at the same k, or failing that at any."""
    by_method = {best.method: best}
    tried = [each for each in candidates.made if each.k > 1]
    for each in sorted(tried, key=lambda each: (each.k != best.k, each.leak)):
        by_method.setdefault(each.method, each)
    return tuple(Trial(each.method.name, each.k, each.leak) for each in by_method.values())
