"""The k that suits one method: its clusterings, ranked as the assessment ranks any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.assessment.candidates import Candidate
from kmdesk.analysis.assessment.ranking import FEW_ROWS, Assessment, ranked
from kmdesk.analysis.scores import Picks
from kmdesk.engine.decision import Decision, Structure
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.table import method_named
from kmdesk.phrases import counted, listed

_STRAY_ROWS = 2
_MOSTLY = 0.5  # the adjusted Rand index from which clusters stand for the natural groups
_NO_STRUCTURE = "There is no cluster structure: the rows are no more grouped than noise."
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


def recommend(
    assessment: Assessment,
    method: Method,
    ks: Sequence[int],
    rated: Mapping[int, Candidate],
    picks: Picks,
    decision: Decision | None,
) -> Advice:
    """`rated` has the clusterings of `method` at those of `ks` that have two clusters or more."""
    rows = len(assessment.sample)
    if assessment.candidates is None:
        which = "There is only one row" if rows == 1 else "All rows are identical"
        return Advice(1, Confidence.CLEAR, f"{which}, so there is no cluster structure.")
    advice = Advice(1, Confidence.CLEAR, _NO_STRUCTURE)
    if assessment.has_groups:
        advice = _for_groups(assessment, method, ks, rated, picks, decision)
    if rows < FEW_ROWS:
        return advice.doubted(f"With only {counted(rows, 'row')}, no score can be sure.")
    return advice


def _for_groups(
    assessment: Assessment,
    method: Method,
    ks: Sequence[int],
    rated: Mapping[int, Candidate],
    picks: Picks,
    decision: Decision | None,
) -> Advice:
    """The assessment's k and verdict, unless the method cannot find such clusters."""
    natural, own = assessment.ranking[0], rated.get(assessment.k)
    k_of = {each: k for k, each in rated.items() if assessment.commends(each)}
    order = [k_of[each] for each in ranked(k_of)]
    agrees = own is not None and adjusted_rand_index(own.labels, natural.labels) >= _MOSTLY
    nearest = min(ks, key=lambda k: abs(k - natural.k))
    best = natural.k if agrees else next(iter(order), 1 if natural.k in ks else nearest)
    structure = assessment.structure if agrees else assessment.structure_of(rated.get(best))
    reason = {
        Structure.CLEAR: f"The {best} clusters are separate{_support(best, picks)}.",
        Structure.WEAK: "The rows are more grouped than noise, though some of the "
        f"{best} clusters run into each other{_support(best, picks)}.",
        Structure.NONE: "No k that was tried gives natural clusters here.",
    }[structure]
    # Of clusters within groups, the silhouette prefers the groups.
    rivals = [picks.silhouette, *order * (structure is not Structure.CLEAR)]
    runner_up = next((k for k in rivals if k in order and k != best), None)
    reason += f" The runner-up is {runner_up}." * bool(runner_up)
    confidence = Confidence.CLEAR if structure is Structure.CLEAR else Confidence.WEAK
    advice = Advice(best, confidence, reason, runner_up, try_larger=natural.k > ks[-1])
    if best in rated and rated[best].smallest <= _STRAY_ROWS < len(natural.labels) / FEW_ROWS:
        advice = advice.doubted("A cluster holds only a row or two, which may be outliers.")
    if not agrees:
        return advice.doubted(_difference(natural.k, decision, method, ks))
    if decision and not assessment.is_natural(own):
        return replace(advice, reason=f"{advice.reason} The method auto parts them better.")
    return advice


def _difference(k: int, decision: Decision | None, method: Method, ks: Sequence[int]) -> str:
    """Why the assessment's `k` is not the one for `method` at `ks`."""
    other = method_named(decision.method) if decision else None
    finds = f"But {f'{other.label} finds' if other else 'the rows fall into'} {k} clusters"
    if k > ks[-1]:
        return f"{finds}, beyond the end of the range, so try larger k too."
    if k not in ks:
        return f"{finds}, which the range leaves out."
    if other is None:
        return f"{finds} of other shapes."
    if other is method:
        return f"{finds} on the values and columns that carry the signal: try the method auto."
    return f"{finds}: try the method {other.name}, or auto, which parts the rows better."


def _support(k: int, picks: Picks) -> str:
    backers = [name for score, name in _NAMES.items() if getattr(picks, score) == k]
    verb = "agree on" if len(backers) > 1 else "picks"
    return f"; {listed(backers)} {verb} {k}" if backers else ""
