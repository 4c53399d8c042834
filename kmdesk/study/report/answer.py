"""The answer in plain words: how many groups, how far to trust them, what was done to the data."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from kmdesk.analysis.assessment.ranking import LEAST_SHARE, MOST_SEGMENTS
from kmdesk.analysis.stability import Verdict
from kmdesk.engine.decision import Structure
from kmdesk.engine.limits import BALANCE_TOLERANCE, size_range
from kmdesk.engine.options import Metric
from kmdesk.phrases import counted, listed, numbered
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.alternatives import KINDS
from kmdesk.study.report.columns import ColumnSummary, Shares, share_text
from kmdesk.study.report.model import Answer, Card
from kmdesk.study.report.names import clipped, titles_of
from kmdesk.study.report.outcomes import Link, link_of
from kmdesk.study.report.trust import Judgment
from kmdesk.tables.prepare.scaling import Scale
from kmdesk.tables.prepare.uses import Use

_FEW_ROWS = 30
_DECIDES = 0.97  # of a column's variation lies between the clusters
_MOST_LISTED, _MOST_REASONS = 8, 6
_KINDS = {
    Structure.CLEAR: (
        "The rows fall into {k} clear groups.",
        "Hardly a row lies between them, so they are in the data and not just a way to cut it.",
    ),
    Structure.WEAK: (
        "The rows form {k} loose groups.",
        "They are more than chance, but some touch, so a row near a border could go either way.",
    ),
    Structure.NONE: (
        "There are no natural groups. Here are {k} practical segments.",
        "The rows are no more grouped than noise of their kind. The segments divide them as sizes "
        "divide people: useful to work with, but the borders are not in the data.",
    ),
}
_USES = {
    Use.LOG: "Compared by ratio (as logarithms), so that a few large values do not rule",
    Use.CATEGORY: "Taken as categories, not as quantities",
    Use.ORDERED: "Taken as steps of a scale",
    Use.WORDS: "Compared by their words, of which the rarer count more",
}


def answer_for(
    study: Study,
    judgment: Judgment,
    cards: Sequence[Card],
    columns: Sequence[ColumnSummary],
) -> Answer:
    headline, meaning = _KINDS[judgment.structure]
    if len(cards) == 1:
        headline, meaning = "All rows are in one group.", "No natural groups were found."
    if judgment.missed and judgment.structure is Structure.NONE:
        meaning = ""
        if len(cards) > 1:
            headline = "These {k} segments are a practical division, not natural groups."
    trust = [meaning, *_doubts(study, judgment, columns), *_stability(cards)]
    silent = _columns_at(judgment.assessment.without_signal.tolist(), study)
    trust += [_no_signal(silent), _outcomes(columns, len(cards))]
    steps = (*_data_steps(study), _method_step(study), _k_step(study, judgment))
    return Answer(
        judgment.structure,
        headline.format(k=len(cards)),
        tuple(filter(None, trust)),
        tuple(filter(None, steps)),
        silent,
    )


def _columns_at(places: Collection[int], study: Study) -> tuple[str, ...]:
    """The table's columns that lie wholly at these places of the matrix."""
    if study.preparation.distances:
        return ()
    spans, chosen = clustering_of(study).features.coding.spans(), set(places)
    return tuple(c.name for c, span in spans if chosen.issuperset(range(span.start, span.stop)))


def _no_signal(names: Sequence[str]) -> str:
    subject = "The column {} carries" if len(names) == 1 else "The columns {} carry"
    return f"{subject.format(_listed(names))} no signal of groups." if names else ""


def _doubts(study: Study, judgment: Judgment, columns: Sequence[ColumnSummary]) -> Iterator[str]:
    if judgment.missed:
        natural, kind = judgment.assessment.ranking[0], KINDS[judgment.assessment.structure]
        yield (
            f"By themselves, the rows fall into {natural.k} {kind} that differ from these "
            f"(found by {natural.method.label}; the smallest has "
            f"{share_text(natural.smallest / len(natural.labels))} of the rows)."
        )
    deciding = [c for c in columns if c.used and isinstance(c, Shares) and c.separation > _DECIDES]
    if deciding and len(deciding) == sum(column.used for column in columns):
        yield f"They only sort the rows by {_listed([column.name for column in deciding])}."
    elif deciding:
        yield (
            f"The groups follow {_listed([column.name for column in deciding])}. To see what else "
            f"divides the rows, skip {'that column' if len(deciding) == 1 else 'those columns'}."
        )
    if (rows := len(clustering_of(study).features.rows)) < _FEW_ROWS:
        yield f"With only {counted(rows, 'row')}, no grouping can be sure."


def _stability(cards: Sequence[Card]) -> Iterator[str]:
    groups = {v: [card.cluster + 1 for card in cards if card.verdict is v] for v in Verdict}
    if len(groups[Verdict.STABLE]) == len(cards):
        yield "Each is stable: it comes back with nearly the same rows from resampled data."
        return
    fates = {
        Verdict.STABLE: ("comes back", "come back"),
        Verdict.DOUBTFUL: ("shifts its borders", "shift their borders"),
        Verdict.DISSOLVES: (
            "dissolves, so read no meaning into it",
            "dissolve, so read no meaning into them",
        ),
    }
    parts = [
        f"{numbered('group', groups[verdict])} {words[len(groups[verdict]) > 1]}"
        for verdict, words in fates.items()
        if groups[verdict]
    ]
    if parts:
        yield f"When the rows are resampled, {'; '.join(parts)}."


def _outcomes(columns: Sequence[ColumnSummary], k: int) -> str:
    telling = (Link.STRONG, Link.MODERATE)
    names = [c.name for c in columns if not c.used and link_of(c, k) in telling]
    were = "was" if len(names) == 1 else "were"
    return f"They also differ in {_listed(names)}, which {were} not used." if names else ""


def _data_steps(study: Study) -> Iterator[str]:
    clustering, table = clustering_of(study, with_noise=True), study.table
    features, preparation = clustering.features, study.preparation
    used = len(features.rows)
    rows = f"All {used:,} rows" if used == table.n_rows else f"{used:,} of {table.n_rows:,} rows"
    idle = _columns_at(study.decision.ignored if study.decision else (), study)
    codings = [coding for coding in features.coding.columns if coding.name not in idle]
    names = [coding.name for coding in codings]
    basis = "the distances between them" if preparation.distances else _listed(names)
    yield f"{rows} were grouped by {basis}."
    if noise := used - int(clustering.result.sizes.sum()):
        yield f"In no group, as noise: {counted(noise, 'row')} ({share_text(noise / used)})."
    if preparation.weight is not None:
        yield f"Each row counts as much as its {clipped(preparation.weight, 60)}."
    yield from _limits(study)
    if preparation.distances:
        return
    if clustering.space.metric is Metric.GREATCIRCLE:
        yield "Distances are in km over the Earth's surface."
    for use, words in _USES.items():
        if having := [coding.name for coding in codings if coding.use is use]:
            yield f"{words}: {_listed(having)}."
    if features.scale is not Scale.NONE and len(names) > 1:
        yield "The columns were put on one scale, so that none counts more for its unit."
    elif preparation.scale is Scale.AUTO and sum(c.use is Use.NUMBER for c in codings) > 1:
        yield "The columns seem to share a unit, and were not scaled. If they do not, use z-scores."
    if features.gaps is not None:
        yield "Missing values were estimated only to place their rows. The figures use real ones."
    reasons, taken = defaultdict(list), {*names, *idle, preparation.weight, preparation.balance}
    if idle:
        yield f"Shown, but with no say in the groups: {_listed(idle)}."
    for name, usage in preparation.usages_in(table).items():
        if name not in taken:
            reasons[usage.why if usage.use is Use.SKIP else "Not a place"].append(name)
    for why, skipped in list(reasons.items())[:_MOST_REASONS]:
        yield f"Not used: {_listed(skipped)}. {why.rstrip('.')}."
    if others := [name for more in list(reasons.values())[_MOST_REASONS:] for name in more]:
        yield f"Not used either: {_listed(others)}."


def _limits(study: Study) -> Iterator[str]:
    settings = study.settings_in_use
    if (balance := study.preparation.balance) is not None:
        share = f"within {BALANCE_TOLERANCE:.0%} of an equal share"
        yield f"Each group's total of {clipped(balance, 60)} was kept {share}."
    elif settings.keeps_limits:
        sizes = size_range(len(clustering_of(study).space), settings.with_k(study.k))
        yield f"Each group was kept to {' to '.join(f'{n:,}' for n in dict.fromkeys(sizes))} rows."


def _method_step(study: Study) -> str:
    if study.decision is not None:
        return study.decision.reason
    metric = study.settings_in_use.metric_in_use
    usual = (Metric.EUCLIDEAN, Metric.PRECOMPUTED, Metric.GREATCIRCLE)
    named = isinstance(metric, Metric) and metric not in usual
    distance = f", with the {metric} distance" if named else ""
    return f"The method was {study.method.label}{distance}."


def _k_step(study: Study, judgment: Judgment) -> str:
    """Why so many segments, if they are as many as the assessment suggests."""
    ranking = judgment.assessment.ranking
    if judgment.assessment.has_groups or not ranking or ranking[0].k != study.k:
        return ""
    if ranking[0].smallest < LEAST_SHARE * len(ranking[0].labels):
        return (
            f"No number of segments from 2 to {MOST_SEGMENTS} gives each {LEAST_SHARE:.0%} of the "
            "rows, since a few rows are unlike all others."
        )
    return f"Of up to {MOST_SEGMENTS} segments, {study.k} part the rows most cleanly and evenly."


def _listed(names: Sequence[str]) -> str:
    titles = [clipped(title, 60) for title in titles_of(names)]
    return listed(titles, len(titles) if len(titles) <= 2 * _MOST_LISTED else _MOST_LISTED)
