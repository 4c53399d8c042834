"""From any finished study to its report."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.engine.options import Metric
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import figure
from kmdesk.study.clusters.centers import clustering_of, naming_column
from kmdesk.study.clusters.insights import coding_to_compare
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import document_column
from kmdesk.study.report.alternatives import other_grouping
from kmdesk.study.report.answer import answer_for
from kmdesk.study.report.columns import ColumnSummary, sum_up
from kmdesk.study.report.model import Card, Report, Value
from kmdesk.study.report.names import Trait, clipped, description_of, distinct_names, traits_of
from kmdesk.study.report.row_map import map_rows
from kmdesk.study.report.rows import PlacedRows
from kmdesk.study.report.rules import find_rules
from kmdesk.study.report.territories import with_places
from kmdesk.study.report.texts import with_words
from kmdesk.study.report.trust import judge, stability_of
from kmdesk.study.views.cluster_colors import cluster_hex
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Column, Kind
from kmdesk.waiting import aside

_CARD_VALUES, _TYPICAL_ROWS, _ROW_COLUMNS = 6, 3, 3
_MOST_TELLING = 300  # columns, of those that differ most, from which names, rules and axes come
_MOST_LEVELS = 60  # a column that was not clustered and has more holds names, not categories
_NAMES_FROM = 0.5  # of its rows differ


def build_report(study: Study) -> Job[Report]:
    clustering = clustering_of(study, with_noise=True)
    yield Progress("Describing the groups")
    placed = PlacedRows.of(clustering)
    columns = yield from _sum_up(study, placed)
    # A matrix of distances has no columns of its own, so the others must speak for it.
    has_words = document_column(study) is not None
    foremost = columns[:_MOST_TELLING]
    telling = [column for column in foremost if column.used] or ([] if has_words else foremost)
    traits = [traits_of(telling, cluster) for cluster in range(placed.k)]
    rules = yield from find_rules(telling, placed, clustering.features.rows)
    judgment = yield from judge(study)
    stability = yield from stability_of(study, judgment.assessment)
    yield Progress("Drawing the map")
    typical, naming = _typical_rows(study, placed), _naming_column(study)
    shown = [column.source for column in telling[:_ROW_COLUMNS]]
    shown = [column for column in (naming, *shown) if column is not None]
    plain = [_plain_name(study, naming, rows, placed.k) for rows in typical]
    names, colors = distinct_names(traits, plain, len(telling)), cluster_hex(placed.k)
    weights = np.bincount(placed.labels, placed.counts, placed.k) / placed.counts.sum()
    cards = tuple(
        Card(
            cluster,
            names[cluster],
            colors[cluster],
            size=int(placed.sizes[cluster]),
            share=float(placed.sizes[cluster] / len(clustering.features.rows)),
            weight_share=float(weights[cluster]) if placed.weighted else None,
            description=description_of(traits[cluster]),
            gist=description_of(traits[cluster], figures=False),
            values=_values(telling, traits[cluster], cluster),
            typical_rows=typical[cluster],
            typical_cells=_cells(shown, typical[cluster], numbered=naming is None),
            overlap=float(stability.overlaps[cluster]),
            verdict=stability.verdicts[cluster],
            rule=rules[cluster],
        )
        for cluster in range(placed.k)
    )
    report = Report(
        table_name=study.table.name,
        rows=study.table.n_rows,
        rows_used=len(clustering.features.rows),
        method=clustering.result.method,
        answer=answer_for(study, judgment, cards, columns),
        cards=cards,
        row_headers=("Row",) * (naming is None) + tuple(column.name for column in shown),
        columns=tuple(columns),
        row_map=map_rows(study, foremost, placed),
        warnings=study.table.report.warnings + clustering.warnings,
        alternatives=tuple(other_grouping(each, clustering) for each in judgment.alternatives),
    )
    if has_words:
        describing = Progress("Describing the groups")
        report = yield from aside(partial(with_words, report, study, placed), describing)
    if clustering.space.metric is Metric.GREATCIRCLE:
        report = with_places(report, study, naming)
    return report.named(study.cluster_names)


def _sum_up(study: Study, placed: PlacedRows) -> Job[list[ColumnSummary]]:
    preparation, columns = study.preparation, study.table.columns
    codings = {coding.name: coding for coding in clustering_of(study).features.coding.columns}
    found: list[ColumnSummary | None] = []
    for done, column in enumerate(columns):
        yield Progress("Describing the groups", done / len(columns))
        if column.name in codings:
            if not preparation.distances and codings[column.name].use is not Use.WORDS:
                found.append(sum_up(column, codings[column.name], placed, used=True))
        elif column.name not in (preparation.weight, preparation.row_names) and _varies(column):
            found.append(sum_up(column, coding_to_compare(study, column), placed, used=False))
    return sorted(filter(None, found), key=lambda column: (not column.used, -column.separation))


def _varies(column: Column) -> bool:
    """Whether a column holds something that can be compared between clusters."""
    if column.gaps.all():
        return False
    if column.kind.is_quantity and column.numbers is not None:
        return bool(np.nanmin(column.numbers) < np.nanmax(column.numbers))
    return column.kind is Kind.CATEGORY and 1 < len(column.levels) <= _MOST_LEVELS


def _naming_column(study: Study) -> Column | None:
    """A name says more about a row than its number does."""
    if study.preparation.row_names is None:
        texts = document_column(study)
        for column in study.table.columns:
            if column.numbers is None and column.kind is not Kind.DATE and column is not texts:
                first = column.cells(slice(1_000))
                short = np.median([len(cell) for cell in first]) <= 80
                if short and len(set(first)) > _NAMES_FROM * len(first) > 2:
                    return column
    return naming_column(study)


def _plain_name(study: Study, naming: Column | None, typical: Indices, k: int) -> str:
    if k == 1:
        return "All rows"
    if study.preparation.distances and len(typical):
        name = f"row {typical[0] + 1}" if naming is None else naming.cells(typical[:1])[0]
        return f"Around {clipped(name)}"
    return "Near the average"


def _typical_rows(study: Study, placed: PlacedRows) -> list[Indices]:
    """The rows nearest to each center, with whole rows before those whose gaps were filled."""
    clustering, found = clustering_of(study), []
    distances = clustering.result.distances
    unfit = placed.counts == 0
    if not study.preparation.distances:
        for coding in clustering.features.coding.columns:
            unfit |= study.table.column(coding.name).gaps[placed.rows]
    for members in placed.members:
        fit = members if unfit[members].all() else members[~unfit[members]]
        if len(fit) > _TYPICAL_ROWS:
            fit = np.sort(fit[np.argpartition(distances[fit], _TYPICAL_ROWS)[:_TYPICAL_ROWS]])
        found.append(placed.rows[fit[np.argsort(distances[fit], kind="stable")]])
    return found


def _values(
    columns: Sequence[ColumnSummary], traits: Sequence[Trait], cluster: int
) -> tuple[Value, ...]:
    place = {trait.column.name: index for index, trait in enumerate(traits)}
    first = sorted(columns, key=lambda column: place.get(column.name, len(place)))[:_CARD_VALUES]
    return tuple(Value(column.label, *column.beside_whole(cluster)) for column in first)


def _cells(
    columns: Sequence[Column], rows: Indices, *, numbered: bool
) -> tuple[tuple[str, ...], ...]:
    cells = [[str(row + 1) for row in rows.tolist()]] * numbered
    cells += [[_short_cell(column, cell) for cell in column.cells(rows)] for column in columns]
    return tuple(zip(*cells, strict=True))


def _short_cell(column: Column, cell: str) -> str:
    if column.kind is Kind.NUMBER and re.fullmatch(r"-?\d+\.\d{5,}", cell):
        return figure(float(cell))
    return clipped(cell, 40)
