"""A result in the table's own terms: centers in its units, medoids as its rows, gaps as filled."""

from dataclasses import replace

import numpy as np

from kmdesk.arrays import Floats, Indices, frozen, sums_by_label
from kmdesk.engine.options import Metric
from kmdesk.phrases import listed, quoted
from kmdesk.study.clusters.study import Clustering, Study
from kmdesk.study.clusters.topics import topics_in
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Column, Kind

Values = list[float] | list[str]


def clustering_of(study: Study, *, with_noise: bool = False) -> Clustering:
    assert study.clustering is not None, "callers offer this only for a result"
    return study.clustering if with_noise else study.clustering.without_noise


def table_centers(study: Study) -> dict[str, Values]:
    """For each column used, every center's value. A category gives its likeliest level."""
    clustering = clustering_of(study)
    medoids = medoid_rows(study)
    centers: dict[str, Values] = {}
    for coding, span in clustering.features.coding.spans():
        if coding.use is Use.WORDS:
            centers[coding.name] = [topic.listed() for topic in topics_in(study)[coding.name]]
            continue
        values = coding.decode(clustering.result.centers[:, span])
        if medoids is not None and not coding.levels:
            numbers = coding.read(study.table.column(coding.name), medoids)
            values = np.where(np.isnan(numbers), values, numbers).tolist()
        centers[coding.name] = values
    return centers


def reading_warnings(study: Study) -> tuple[str, ...]:
    """The reader's, less those of stand-ins for missing that the preparation takes care of."""
    from kmdesk.tables.cells.value_warnings import placeholder_warnings

    table = study.table
    stand_ins = [usage.stand_in for usage in study.preparation.usages_in(table).values()]
    settled = placeholder_warnings(list(table.columns), stand_ins)
    return tuple(warning for warning in table.report.warnings if warning not in settled)


def center_notes(study: Study) -> list[str]:
    """What a center is in the columns where it is not a plain mean, median or row."""
    if medoid_rows(study) is not None:
        return []
    names: dict[str, list[str]] = {}
    for coding in clustering_of(study).features.coding.columns:
        if coding.center_note:
            names.setdefault(coding.center_note, []).append(quoted(coding.name))
    return [f"In {listed(where, 3)}, a center is {note}." for note, where in names.items()]


def balanced_totals(study: Study) -> Floats | None:
    """Each cluster's total of the column that was balanced."""
    clustering = clustering_of(study)
    amounts, result = clustering.features.amounts, clustering.result
    return None if amounts is None else sums_by_label(result.labels, amounts, result.k)


def medoid_rows(study: Study) -> Indices | None:
    """The table row of each cluster's medoid."""
    clustering = clustering_of(study)
    medoids = clustering.result.medoids
    return None if medoids is None else clustering.features.rows[medoids]


def naming_column(study: Study) -> Column | None:
    """The column that names the rows: the one chosen, or else the first that looks like it."""
    if study.preparation.row_names is not None:
        return study.table.column(study.preparation.row_names)
    for column in study.table.columns:
        if column.kind is Kind.ID or (study.preparation.distances and column.numbers is None):
            return column
    return None


def filled_columns(study: Study) -> dict[str, tuple[Column, Indices]]:
    """Each column whose gaps were filled, with the table rows in which they were."""
    import polars as pl

    clustering = clustering_of(study)
    features = clustering.features
    if features.gaps is None:
        return {}
    centers = table_centers(study)
    filled = {}
    for coding, span in features.coding.spans():
        if not len(places := np.flatnonzero(features.gaps[:, span.start])):
            continue
        if coding.use is Use.WORDS:  # Nobody wrote a center's words.
            continue
        # Under the cosine metric, centers are only directions.
        if clustering.space.metric is Metric.COSINE or not study.method.has_centers:
            values = pl.Series(coding.decode(features.matrix[places, span]))
        else:
            values = pl.Series(centers[coding.name]).gather(clustering.result.labels[places])
        column, rows = study.table.column(coding.name), features.rows[places]
        gaps, numbers = column.gaps.copy(), column.numbers
        gaps[rows] = False
        if numbers is not None:
            numbers = numbers.copy()
            numbers[rows] = values.cast(pl.Float64, strict=False).to_numpy()
            values = values.cast(pl.String).str.strip_suffix(".0")
        text = column.series().clone().scatter(rows, values)
        filled[coding.name] = replace(column, gaps=frozen(gaps), numbers=numbers, text=text), rows
    return filled
