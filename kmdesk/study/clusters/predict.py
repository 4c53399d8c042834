"""Assigning new rows to the clusters of a finished study."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from kmdesk.analysis.far_rows import far_from_medoids, far_from_rows
from kmdesk.arrays import Floats, Indices, Labels, Mask
from kmdesk.engine.options import Metric
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import counted, listed, numbered, quoted
from kmdesk.study.clusters.centers import clustering_of, medoid_rows
from kmdesk.study.clusters.exports import (
    Extra,
    listing_column,
    membership_columns,
    memberships_by_header,
    number_column,
    own_memberships,
    with_columns,
)
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import names_in_use
from kmdesk.tables.prepare.advice import without_stand_in
from kmdesk.tables.prepare.cautions import extreme_rows
from kmdesk.tables.prepare.column_map import Coding, ColumnCoding
from kmdesk.tables.prepare.features import Missing, encode_rows
from kmdesk.tables.prepare.fitting import check_magnitude
from kmdesk.tables.prepare.places import fault_of
from kmdesk.tables.prepare.words.coding import WordsCoding
from kmdesk.tables.prepare.words.corpus import corpus_of
from kmdesk.tables.read import read_table
from kmdesk.tables.table import Column, Kind, ReadOptions, Table
from kmdesk.waiting import aside

_WORK_PER_STEP = 4_000_000  # rows x columns x centers: a few hundredths of a second
_ROWS_PER_STEP = 500  # where each is looked up among the clustered rows


@dataclass(frozen=True, eq=False)
class Prediction:
    table: Table  # the new rows, with their clusters in further columns
    sizes: Indices  # how many of them each cluster took
    warnings: tuple[str, ...]
    far_rows: Indices  # those that lie far from every cluster

    @property
    def summary(self) -> str:
        sizes = ", ".join(map(str, self.sizes))
        rows = counted(self.table.n_rows, "row")
        return f"Assigned {self.sizes.sum():,} of {rows}. Rows in each cluster: {sizes}."


def predict_file(
    study: Study, path: Path, options: ReadOptions, *, memberships: bool = False
) -> Job[Prediction]:
    """Read `path` and assign its rows. What meant "missing" in the study's table still does."""
    options = replace(options, na=tuple(dict.fromkeys((*study.table.options.na, *options.na))))
    table = yield from read_table(path, options)
    if kinds := _misjudged_kinds(study, table):
        options = replace(options, kinds=tuple(dict((*kinds, *options.kinds)).items()))
        table = yield from read_table(path, options)
    return (yield from predict(study, table, memberships=memberships))


def _misjudged_kinds(study: Study, table: Table) -> tuple[tuple[str, Kind], ...]:
    """A few new rows can hide a column's kind, which the study knows."""
    kinds = []
    for coding in _coding(study).columns:
        column = _match(coding.name, table)
        as_words = coding.levels and not study.table.column(coding.name).kind.is_quantity
        if column is None:
            continue
        if isinstance(coding, WordsCoding):
            kinds += [] if coding.takes(column) else [(column.name, Kind.TEXT)]
        elif as_words and column.kind is Kind.NUMBER:
            kinds.append((column.name, Kind.CATEGORY))
        elif not as_words and (
            column.numbers is None or (coding.levels and column.kind is Kind.ID)
        ):
            kinds.append((column.name, Kind.NUMBER))
    return tuple(kinds)


def predict(study: Study, table: Table, *, memberships: bool = False) -> Job[Prediction]:
    """Give each row of `table` a cluster, under the study's scaling and encoding."""
    yield Progress("Matching the columns")
    coding = _coding(study)
    columns = _matched(coding, table)
    unseen = {
        column.name: rows
        for column, saved in zip(columns, coding.columns, strict=True)
        if len(rows := _unseen_rows(column, saved))
    }
    renamed = (replace(c, name=s.name) for c, s in zip(columns, coding.columns, strict=True))
    matched = replace(table, columns=tuple(renamed))
    for place, saved in enumerate(coding.columns):
        if isinstance(saved, WordsCoding):
            yield from corpus_of(matched.columns[place], saved.vocabulary)
            columns[place] = replace(
                saved.with_gaps(matched.columns[place]), name=columns[place].name
            )
    everything = np.arange(table.n_rows)
    matrix = encode_rows(matched, coding, everything)
    warnings = [_unseen_warning(table.column(name), rows) for name, rows in unseen.items()]

    without_say = study.decision.ignored if study.decision else ()
    usable = ~np.delete(np.isnan(matrix), list(without_say), axis=1).all(axis=1)
    on_globe = clustering_of(study).space.metric is Metric.GREATCIRCLE
    if on_globe and (fault := fault_of((columns[0], columns[1]))):
        raise InputError(fault)
    if study.preparation.missing is Missing.DROP or on_globe:
        for column in columns:
            usable &= ~column.gaps
    if not usable.all():
        lacking = listed([quoted(column.name) for column in columns if column.missing])
        only_texts = all(isinstance(saved, WordsCoding) for saved in coding.columns)
        cause = "having no known word" if only_texts else "missing values"
        warnings.append(
            f"No cluster was given to {numbered('row', np.flatnonzero(~usable) + 1)} of "
            f"{table.n_rows:,}, for {f'{cause} in {lacking}' if lacking else 'that reason'}."
        )
    if clustering_of(study).space.metric is Metric.COSINE:
        aimless = usable & ~np.nan_to_num(matrix).any(axis=1)
        usable &= ~aimless
        if aimless.any():
            warnings.append(
                f"No cluster was given to {numbered('row', np.flatnonzero(aimless) + 1)}: a row "
                "of zeros has no direction for the cosine metric to compare."
            )
    rows = np.flatnonzero(usable)
    if not len(rows):
        raise InputError(" ".join([*warnings, f"Check those columns of {table.name}."]))
    labels, distances = yield from _nearest(study, matrix, rows)

    added = membership_columns(table.n_rows, rows, labels, distances, names_in_use(study))
    ignored = {
        saved.name: rows[lacking_rows]
        for saved, span in coding.spans()
        if (lacking_rows := np.isnan(matrix[rows, span.start])).any()
    }
    if ignored:
        added.append(listing_column("ignored", table.n_rows, ignored))
    if extreme := extreme_rows(matched, coding, rows):
        added.append(listing_column("extreme", table.n_rows, extreme))
    if memberships:
        shares = yield from _memberships(study, matrix[rows])
        added += [number_column(name, table.n_rows, rows, each) for name, each in shares.items()]
    far = yield from _far(study, matrix if len(rows) == len(matrix) else matrix[rows], labels)
    if far.any():
        added.append(number_column("far", table.n_rows, rows, far))
        warnings.append(
            f"Far from every cluster: {numbered('row', rows[far] + 1)} of {table.n_rows:,}. "
            f"No cluster describes such a row well; the column {quoted('far')} marks each with 1."
        )
    sizes = np.bincount(labels + 1, minlength=clustering_of(study).result.k + 1)[1:]
    all_warnings = (*table.report.warnings, *warnings)
    return Prediction(with_columns(table, added), sizes, all_warnings, rows[far])


def _far(study: Study, values: Floats, labels: Labels) -> Job[Mask]:
    clustering = clustering_of(study)
    if clustering.space.ruler is None:
        return far_from_medoids(clustering.result, values)
    return (yield from far_from_rows(clustering.space, clustering.result, values, labels))


def _coding(study: Study) -> Coding:
    """The columns that new rows need. Of a distance matrix, only the medoids' columns count."""
    coding = clustering_of(study).features.coding
    medoids = medoid_rows(study)
    if medoids is None or clustering_of(study).space.ruler is not None:
        return coding
    return replace(coding, columns=tuple(coding.columns[row] for row in medoids))


def _match(name: str, table: Table) -> Column | None:
    """The column called `name`, or else the only one that differs in case and spacing alone."""
    if name in table.names:
        return table.column(name)
    alike = [column for column in table.columns if _plain(column.name) == _plain(name)]
    return alike[0] if len(alike) == 1 else None


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _matched(coding: Coding, table: Table) -> list[Column]:
    found = {saved.name: _match(saved.name, table) for saved in coding.columns}
    for name, column in found.items():
        if column is not None and column.name != name and column.name in found:
            found[name] = None  # It is another column of the study, not this one respelled.
    if absent := [quoted(name) for name, column in found.items() if column is None]:
        raise InputError(
            f"{table.name} has no column{'s' * (len(absent) > 1)} {listed(absent, 20)}, which the "
            f"clustering needs. It has {listed([quoted(name) for name in table.names], 20)}. "
            "Add or rename columns to match."
        )
    columns = [column for column in found.values() if column is not None]
    for column, saved in zip(columns, coding.columns, strict=True):
        if saved.levels or isinstance(saved, WordsCoding):
            continue
        if column.numbers is None:
            raise InputError(
                f"The column {quoted(column.name)} of {table.name} holds no numbers, but the "
                "clustering needs numbers there. Check the column and its decimal mark."
            )
        check_magnitude(column, np.arange(table.n_rows))
    return [without_stand_in(c, s.stand_in) for c, s in zip(columns, coding.columns, strict=True)]


def _unseen_rows(column: Column, saved: ColumnCoding) -> Indices:
    if not saved.levels:
        return np.empty(0, np.intp)
    return np.flatnonzero(np.isnan(saved.read(column, slice(None))) & ~column.gaps)


def _unseen_warning(column: Column, rows: Indices) -> str:
    levels = [quoted(column.levels[code]) for code in np.unique(column.codes()[rows])]
    return (
        f"The column {quoted(column.name)} holds {listed(levels, 10)}, which the clustering never "
        f"saw. That column was ignored in {counted(len(rows), 'row')}."
    )


def _memberships(study: Study, values: Floats) -> Job[Extra]:
    own_memberships(study)  # Refuses a method that has none.
    clustering, weigh = clustering_of(study), study.method.memberships
    assert weigh is not None
    assert clustering.space.ruler is not None
    work = partial(weigh, clustering.space.ruler, clustering.result.model, values)
    return memberships_by_header((yield from aside(work, Progress("Finding memberships"))))


def _nearest(study: Study, matrix: Floats, rows: Indices) -> Job[tuple[Labels, Floats]]:
    clustering = clustering_of(study)
    assign, centers = clustering.result.assign, clustering.result.centers
    assert assign is not None
    if clustering.space.ruler is None:
        if (matrix < 0).any():
            raise InputError("A distance is negative. Give each row's distances to the medoids.")
        return np.nanargmin(matrix[rows], axis=1).astype(np.int32), np.nanmin(matrix[rows], axis=1)
    labels, distances = np.empty(len(rows), np.int32), np.empty(len(rows))
    step = max(1, _WORK_PER_STEP // centers.size) if study.method.has_centers else _ROWS_PER_STEP
    for start in range(0, len(rows), step):
        yield Progress("Assigning the rows", start / len(rows))
        part = slice(start, start + step)
        labels[part], distances[part] = assign(matrix[rows[part]])
    return labels, distances
