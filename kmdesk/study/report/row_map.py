"""A sample of the rows on a plane, with axes that say which columns they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.projection import map_of_distances, principal_components
from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.globe import FlatMap
from kmdesk.phrases import counted
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import document_column
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, ranks_of, share_text
from kmdesk.study.report.names import clipped, short_titles
from kmdesk.study.report.rows import PlacedRows

MOST_POINTS = 4_000
_FOLLOWS = 0.35  # the least correlation with an axis that is worth naming
_MOST_NAMED, _MOST_LEVELS = 3, 10


@dataclass(frozen=True)
class Axis:
    title: str
    column: Amounts | None = None  # if places along it are that column's values


@dataclass(frozen=True, eq=False)
class RowMap:
    places: Floats  # (points, 2)
    labels: Labels  # -1 for noise
    rows: Indices  # of the table
    axes: tuple[Axis, Axis]
    note: str
    flat_map: FlatMap | None = None  # if the places are on it, in km


def map_rows(study: Study, columns: Sequence[ColumnSummary], placed: PlacedRows) -> RowMap:
    """One or two columns of numbers are shown as they are, and others flattened."""
    clustering, table = clustering_of(study, with_noise=True), study.table
    features, all_labels = clustering.features, clustering.result.labels
    share = min(MOST_POINTS / len(all_labels), 1.0)
    noise = np.flatnonzero(all_labels < 0)[:: round(1 / share)]
    drawn = placed.rows[placed.drawn(max(round(share * len(placed.rows)), 1))]
    points = np.union1d(features.rows.searchsorted(drawn), noise)
    rows, labels = features.rows[points], all_labels[points]
    some = f"A sample of {counted(len(rows), 'row')}. " if share < 1 else ""
    used = sorted((c for c in columns if c.used), key=lambda c: table.columns.index(c.source))
    amounts = [column for column in used if isinstance(column, Amounts)]
    if len(amounts) == len(used) and len(used) in (1, 2) and document_column(study) is None:
        places = np.column_stack([column.read(rows) for column in used])
        axes = [Axis(column.name, column) for column in amounts]
        if len(used) == 1:
            places = np.column_stack([places, np.random.default_rng(0).random(len(rows))])
            axes.append(Axis("Heights only keep the dots apart"))
        whole = np.isfinite(places).all(axis=1)
        if whole.any():
            note = f"{some}Each dot is a row, at its own values."
            return RowMap(places[whole], labels[whole], rows[whole], (axes[0], axes[1]), note)
    if study.preparation.distances:
        values = features.matrix[points]
        projection = map_of_distances(features.matrix)
    else:
        values = _comparable(study, points)
        weights = None if features.weights is None else features.weights[points]
        projection = principal_components(values, weights)
    places = projection.place(values)
    across, up = (Axis(_meaning(used or columns, rows, along)) for along in places.T)
    note = (
        f"{some}Each dot is a row, and similar rows lie close together. The map shows "
        f"{share_text(min(sum(projection.explained), 1))} of the differences between rows, "
        "so groups may overlap here more than they really do."
    )
    return RowMap(places, labels, rows, (across, up), note)


def _comparable(study: Study, points: Indices) -> Floats:
    """The rows in coordinates in which straight lines are about the study's distances."""
    clustering = clustering_of(study, with_noise=True)
    values, categorical = clustering.space.take(points).points, clustering.features.categorical
    if categorical.any():  # The numbers of levels are no quantities.
        codes = clustering.features.matrix[points][:, categorical]
        numbers = clustering.features.matrix[points][:, ~categorical]
        spans = np.ptp(numbers, axis=0)
        marks = [(each[:, None] == np.unique(each)[:50]) / 2**0.5 for each in codes.T]
        values = np.hstack([numbers / np.where(spans > 0, spans, 1), *marks])
    return np.asarray(np.pad(values, ((0, 0), (0, max(2 - values.shape[1], 0)))), np.float64)


def _meaning(columns: Sequence[ColumnSummary], rows: Indices, along: Floats) -> str:
    """Such as "higher Grocery, higher Milk, lower Fresh →"."""
    found = []
    for column, title in zip(columns, short_titles([c.name for c in columns]), strict=True):
        values = column.read(rows)
        if isinstance(column, Amounts):
            link = _correlation(ranks_of(values, np.ones(len(rows))), along)
            found.append((abs(link), f"{'higher' if link > 0 else 'lower'} {title}"))
            continue
        links = {
            column.levels[code]: _correlation((values == code) + 0 * values, along)  # Gaps stay.
            for code in np.argsort(-column.shares[WHOLE])[:_MOST_LEVELS]
        }
        level = max(links, key=links.__getitem__)
        found.append((links[level], f"{title}: {clipped(level)}"))
    found.sort(key=lambda each: -each[0])
    least = max(_FOLLOWS, 0.6 * found[0][0]) if found else 1.0
    named = [words for link, words in found[:_MOST_NAMED] if link >= least]
    return f"{', '.join(named)} →" if named else "No single column stands for this direction"


def _correlation(values: Floats, along: Floats) -> float:
    known = np.isfinite(values)
    if known.sum() < 2 or not np.ptp(values[known]) or not np.ptp(along[known]):
        return 0.0
    return float(np.corrcoef(values[known], along[known] / np.abs(along[known]).max())[0, 1])
