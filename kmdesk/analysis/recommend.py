"""From the evidence for every k to one recommendation, and the reason for it.

A mixture takes the k of its BIC if those Gaussians barely overlap. Otherwise:

1. Take the largest k whose clusters are separate: the rows thin out between all neighbors.
2. Failing that, take the silhouette's pick if its cost beats that of noise. Its clusters overlap.
3. Failing that, there is no cluster structure.

A weak answer becomes clear where `auto` bears it out, and a clear one weak where it does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from kmdesk.analysis.evidence import Evidence
from kmdesk.analysis.scores import Picks, sharp_knees
from kmdesk.engine.decision import Decision, Structure
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.table import method_named

_FEW_ROWS = 25  # with fewer, no answer is clear
_NAMES = {"elbow": "the elbow", "silhouette": "the silhouette", "gap": "the gap", "bic": "BIC"}


class Confidence(StrEnum):
    CLEAR = "clear"
    WEAK = "weak"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Advice:
    best: int
    confidence: Confidence
    reason: str
    runner_up: int | None = None
    try_larger: bool = False

    def doubted(self, why: str) -> "Advice":
        return replace(self, confidence=Confidence.WEAK, reason=f"{self.reason} {why}")

    def cut_short(self, why: str) -> "Advice":
        return replace(self.doubted(f"{why}, so try larger k too."), try_larger=True)


@dataclass(frozen=True)
class Elsewhere:
    """What is known of the rows apart from the scores."""

    decision: Decision | None = None  # of `auto`, with every method at any k
    has_pattern: bool = False  # they lie neither like uniform noise nor like one Gaussian

    @property
    def has_structure(self) -> bool:
        return self.decision is not None and self.decision.structure is not Structure.NONE

    def confirms(self, k: int) -> bool:
        found = self.decision
        return found is not None and found.structure is Structure.CLEAR and found.k == k


def recommend(
    tried: Sequence[Evidence], picks: Picks, rows: int, distinct: int, elsewhere: Elsewhere
) -> Advice:
    """`tried` is in rising order. Of the `rows`, at least `distinct` differ from each other."""
    if distinct == 1:
        which = "There is only one row" if rows == 1 else "All rows are identical"
        return Advice(1, Confidence.CLEAR, f"{which}, so there is no cluster structure.")
    if tried[-1].k == 1 and rows > 2:
        why = "Only k = 1 was tried, so the best k is at the end of the range. Try larger k too."
        return Advice(1, Confidence.WEAK, why, try_larger=True)
    knees = sharp_knees([each.score for each in tried])
    separate = [each for each in tried if each.is_separate(picks, knees)]
    favorite = next((each for each in tried if each.k == picks.silhouette), None)
    likeliest = next((each for each in tried if each.k == picks.bic), None)
    agreed = [
        each for each in tried if elsewhere.confirms(each.k) and len(_backers(each.k, picks)) >= 3
    ]
    if likeliest is not None and likeliest.has_separate_gaussians:
        advice = _separate_gaussians(likeliest, picks)
    elif separate:
        advice = _separate_clusters(_finest(separate), tried, picks)
    elif favorite is not None and _overlaps(favorite):
        advice = _overlapping_clusters(favorite, tried, picks)
    else:
        advice = _no_clusters(tried, picks, elsewhere)
    if advice.confidence is Confidence.WEAK:
        advice = _confirmed(advice, agreed[0].k if agreed else advice.best, picks, elsewhere)
    advice = _mind_the_range(advice, tried, picks, distinct)
    if strays := next((each.strays for each in tried if each.k == advice.best), 0):
        which = "One cluster holds" if strays == 1 else f"{strays} clusters hold"
        advice = advice.doubted(f"{which} only a row or two, which may be outliers.")
    if advice.best == distinct:
        return advice.doubted(f"But the rows take only {distinct} different values.")
    if rows < _FEW_ROWS:
        return advice.doubted(f"With only {rows} rows, no score can be sure.")
    return advice


def second_opinion(advice: Advice, decision: Decision, method: Method, ks: Sequence[int]) -> Advice:
    """`advice` for `method` at `ks`, held against what `auto` finds with every method at any k."""
    if decision.structure is Structure.NONE:
        if advice.best > 1 and advice.confidence is Confidence.CLEAR and decision.candidates:
            return advice.doubted("But links between neighboring rows do not confirm them.")
        return advice
    other, k = method_named(decision.method), decision.k
    if method.chooses:
        sure = Confidence.CLEAR if decision.structure is Structure.CLEAR else Confidence.WEAK
        return Advice(k, sure, decision.reason, try_larger=k > ks[-1])
    # The scores judge compact clusters, so they say little where clusters have other shapes.
    shaped = not other.has_centers and other is not method
    clear = advice.confidence is Confidence.CLEAR
    # Fewer clusters are groups of these, unless they are plainly of other shapes.
    if k <= advice.best and (not shaped or (clear and decision.structure is Structure.WEAK)):
        return advice
    finds = f"{other.label} finds {k} clusters"
    if k == advice.best and clear:
        why = f"{other.label} follows their shapes better: try the method {other.name}, or auto."
        return replace(advice, reason=f"{advice.reason} {why}")
    if other is method and k > ks[-1]:
        return (
            advice.doubted(f"Beyond the range, {finds}.")
            if advice.try_larger
            else advice.cut_short(f"But {finds}")
        )
    if other is method:
        return advice.doubted(f"But there are signs of {k} clusters too.") if clear else advice
    return advice.doubted(f"But {finds}: try the method {other.name}, or auto.")


def _confirmed(weak: Advice, k: int, picks: Picks, elsewhere: Elsewhere) -> Advice:
    """`k` is clear if a score picks it, and `auto` finds just as many clusters apart."""
    if not (elsewhere.confirms(k) and (backers := _backers(k, picks))):
        return weak
    reason = f"Hardly any neighboring rows link the {k} clusters; {_support(backers, k)}."
    runner_up = next((each for each in (weak.best, weak.runner_up) if each not in (1, k)), None)
    if runner_up is not None:
        reason += f" The runner-up is {runner_up}."
    return Advice(k, Confidence.CLEAR, reason, runner_up)


def _finest(separate: Sequence[Evidence]) -> Evidence:
    """The largest k, unless all that it adds to a smaller one is clusters for stray rows."""
    most = max(each.k - each.strays for each in separate)
    return next(each for each in separate if each.k - each.strays == most)


def _overlaps(each: Evidence) -> bool:
    return each.beats_noise or (each.may_beat_noise and each.has_good_silhouette)


def _separate_clusters(best: Evidence, tried: Sequence[Evidence], picks: Picks) -> Advice:
    backers = _backers(best.k, picks)
    clear = len(backers) >= 3 or (
        best.has_deep_valleys and (len(backers) >= 2 or picks.elbow == best.k)
    )
    how = "are separate" if best.has_deep_valleys else "touch, but thin out between their centers"
    reason = f"The {best.k} clusters {how}; {_support(backers, best.k)}."
    if picks.silhouette is not None and picks.silhouette != best.k:
        finer = "splits them" if picks.silhouette > best.k else "merges separate clusters"
        if any(each.strays > best.strays for each in tried if each.k == picks.silhouette):
            finer = "spends clusters on stray rows"
        reason += (
            f" The runner-up is {picks.silhouette}: the silhouette prefers it, but it {finer}."
        )
        return Advice(
            best.k, Confidence.CLEAR if clear else Confidence.WEAK, reason, picks.silhouette
        )
    if clear:
        return Advice(best.k, Confidence.CLEAR, reason)
    return _with_next_silhouette(Advice(best.k, Confidence.WEAK, reason), tried)


def _separate_gaussians(best: Evidence, picks: Picks) -> Advice:
    """The other scores favor round clusters, so for a mixture its own BIC leads."""
    backers = _backers(best.k, picks)
    reason = f"The {best.k} Gaussians barely overlap; {_support(backers, best.k)}."
    if best.has_deep_valleys or len(backers) >= 2:
        return Advice(best.k, Confidence.CLEAR, reason)
    why = "But a cluster of another shape can take several Gaussians."
    return Advice(best.k, Confidence.CLEAR, reason).doubted(why)


def _overlapping_clusters(best: Evidence, tried: Sequence[Evidence], picks: Picks) -> Advice:
    reason = (
        "The rows are more grouped than noise, though some clusters run into each other; "
        f"{_support(_backers(best.k, picks), best.k)}."
    )
    return _with_next_silhouette(Advice(best.k, Confidence.WEAK, reason), tried)


def _no_clusters(tried: Sequence[Evidence], picks: Picks, elsewhere: Elsewhere) -> Advice:
    who = "This method finds" if elsewhere.has_structure or elsewhere.has_pattern else "There is"
    reason = f"{who} no cluster structure: no k up to {tried[-1].k} gives separate clusters"
    if not any(each.gap is not None for each in tried if each.k > 1):
        why = "The gap, which would confirm that, is undefined here."
        if picks.silhouette is not None:
            why += f" The runner-up is {picks.silhouette}, with the best silhouette."
        return Advice(1, Confidence.WEAK, f"{reason}. {why}", picks.silhouette)
    hints = [each for each in tried if each.hints_at_clusters(picks)]
    if not hints and elsewhere.has_pattern:
        why = (
            "But the rows lie neither like uniform noise nor like one Gaussian, so look at a plot."
        )
        return Advice(1, Confidence.WEAK, f"{reason}. {why}")
    if not hints:
        return Advice(1, Confidence.CLEAR, f"{reason}, or fits clearly better than it fits noise.")
    runner_up = max(hints, key=lambda each: each.score.silhouette or 0.0).k
    why = f"The runner-up is {runner_up}, which fits somewhat better than it fits noise."
    return Advice(1, Confidence.WEAK, f"{reason}. {why}", runner_up)


def _with_next_silhouette(advice: Advice, tried: Sequence[Evidence]) -> Advice:
    rivals = {
        each.k: each.score.silhouette
        for each in tried
        if each.k != advice.best and each.score.silhouette is not None
    }
    if not rivals:
        return advice
    runner_up = max(rivals, key=rivals.__getitem__)
    why = f"The runner-up is {runner_up}, with the next best silhouette."
    return replace(advice, reason=f"{advice.reason} {why}", runner_up=runner_up)


def _mind_the_range(
    advice: Advice, tried: Sequence[Evidence], picks: Picks, distinct: int
) -> Advice:
    first, last = tried[0], tried[-1]
    if advice.best == last.k < distinct:
        return advice.cut_short("The best k is at the end of the range")
    # k = 1 is always weighed, so a range from 2 leaves nothing out.
    if advice.best == first.k > 2:
        return advice.doubted("The best k is at the low end of the range, so try smaller k too.")
    highest_gap = max(tried, key=lambda each: -1 if each.gap is None else each.gap.rise)
    still_rising = highest_gap is last and last.beats_noise and (picks.gap or 0) >= last.k - 1
    still_rising = still_rising and picks.gap != advice.best
    if still_rising and last.k < distinct and picks.elbow != advice.best:
        return advice.cut_short("The gap is still rising at the end of the range")
    return advice


def _backers(k: int, picks: Picks) -> list[str]:
    return [name for score, name in _NAMES.items() if getattr(picks, score) == k]


def _support(backers: list[str], k: int) -> str:
    if not backers:
        return f"no larger k keeps them so, though no single score picks {k}"
    if len(backers) == 1:
        return f"{backers[0]} picks {k}"
    return f"{', '.join(backers[:-1])} and {backers[-1]} agree on {k}"
