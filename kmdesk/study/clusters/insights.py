"""What a study's clusters mean: their profiles, and how they compare with known groups."""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index, cross_table
from kmdesk.analysis.profiles import (
    ColumnProfile,
    as_scale,
    describe,
    profile_categories,
    profile_numbers,
    ranked,
)
from kmdesk.analysis.weighting import row_counts
from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import quoted
from kmdesk.study.clusters.centers import clustering_of, naming_column
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import (
    default_name,
    described,
    document_column,
    excerpt,
    is_named,
    names_in_use,
)
from kmdesk.tables.prepare.advice import advice_for, without_stand_in
from kmdesk.tables.prepare.codings import CODINGS
from kmdesk.tables.prepare.column_map import ColumnCoding
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Column, Kind

MOST_GROUPS = 1_000  # past that a column holds names or measurements


@dataclass(frozen=True, eq=False)
class Profiles:
    """Each array and tuple but `columns` has one entry for each cluster."""

    sizes: Indices
    shares: Floats  # of the rows clustered
    weight_shares: Floats | None
    descriptions: tuple[str, ...]
    typical_rows: Indices  # the table row nearest to each center
    typical_names: tuple[str, ...]  # empty if the rows have no names
    typical_texts: tuple[str, ...]  # how their texts begin; empty unless words were used
    columns: tuple[ColumnProfile, ...]  # those that separate the clusters most come first


@dataclass(frozen=True, eq=False)
class Agreement:
    """The clusters against the known groups, over the rows whose group is known."""

    column: str
    groups: tuple[str, ...]
    counts: Indices  # (k, groups)
    index: float | None  # the adjusted Rand index; None with fewer than two such rows

    @property
    def summary(self) -> str:
        if self.index is None:
            return f"Too few rows have a value in {self.column} to compare the clusters with it."
        return f"Adjusted Rand index with {self.column}: {self.index:.3f} (1 is equal, 0 is chance)"


def cluster_titles(study: Study, *, short: bool = False) -> tuple[str, ...]:
    """Each cluster's name. Where it has none, its words or "Cluster 2", or "2" if `short`."""
    if short:
        return tuple(name or str(number) for number, name in enumerate(_names(study), 1))
    names = names_in_use(study) or _names(study)
    return tuple(name or default_name(cluster) for cluster, name in enumerate(names))


def renamed(study: Study, cluster: int, name: str) -> tuple[str, ...]:
    """The names with one changed. A blank name, or the stand-in title, removes it."""
    names, name = list(_names(study)), " ".join(name.split())
    names[cluster] = name if is_named(cluster, name) else ""
    return tuple(names) if any(names) else ()


def rows_of_cluster(study: Study, cluster: int) -> Indices:
    clustering = clustering_of(study)
    rows: Indices = clustering.features.rows[clustering.result.labels == cluster]
    return rows


def profile_clusters(study: Study) -> Job[Profiles]:
    """Profile the columns that were clustered, and every other number or category column."""
    clustering = clustering_of(study)
    result, rows = clustering.result, clustering.features.rows
    labels, k, counts = result.labels, result.k, row_counts(clustering.space)
    chosen = _columns_to_profile(study)
    columns: list[ColumnProfile] = []
    codings = {coding.name: coding for coding in clustering.features.coding.columns}
    for column, used in chosen:
        yield Progress("Profiling the clusters", len(columns) / len(chosen))
        coding = codings[column.name] if used else coding_to_compare(study, column)
        columns.append(_profile(coding, coding.read(column, rows), labels, k, counts, used))
    typical = np.concatenate((yield from typical_rows(study, 1)))
    names, texts = naming_column(study), document_column(study)
    weighted = clustering.space.weights is not None
    return Profiles(
        sizes=result.sizes,
        shares=result.sizes / len(labels),
        weight_shares=np.bincount(labels, counts, k) / counts.sum() if weighted else None,
        descriptions=describe(columns, k) if texts is None else described(study, columns),
        typical_rows=typical,
        typical_names=() if names is None else tuple(names.cells(typical)),
        typical_texts=() if texts is None else tuple(map(excerpt, texts.cells(typical))),
        columns=ranked(columns),
    )


def coding_to_compare(study: Study, column: Column) -> ColumnCoding:
    """How to read a column that was not clustered."""
    use, stand_in = Use.NUMBER if column.kind.is_quantity else Use.CATEGORY, None
    if study.preparation.is_automatic:
        advice = advice_for(study.table)[column.name]
        use, stand_in = use if advice.use in (Use.SKIP, Use.WORDS) else advice.use, advice.stand_in
    column = without_stand_in(column, stand_in)
    return replace(CODINGS[use].fit(column, np.arange(study.table.n_rows)), stand_in=stand_in)


def _profile(
    coding: ColumnCoding, values: Floats, labels: Labels, k: int, counts: Floats, used: bool
) -> ColumnProfile:
    name = coding.name
    if coding.levels or coding.use is Use.CATEGORY:
        codes = np.nan_to_num(values, nan=-1).astype(np.int32)
        kinds = profile_categories(name, codes, coding.levels, labels, k, counts, used=used)
        if coding.use is Use.CATEGORY:
            return kinds
        return as_scale(kinds, coding.levels, profile_numbers(name, values, labels, k, counts))
    if coding.use is Use.LONGITUDE:  # The mean of 179 and -179 is not 0.
        values = coding.bend(values)
    profile = profile_numbers(name, values, labels, k, counts, used=used)
    if coding.use.is_straight and (coding.low, coding.high) == (None, None):
        return profile
    # High and low are judged as the clustering saw them, or a few giants make all others average.
    seen = profile_numbers(name, coding.held(values), labels, k, counts)
    return replace(profile, separation=seen.separation, z_scores=seen.z_scores)


def compare_with_groups(study: Study) -> Agreement | None:
    """None if the study has no column of known groups."""
    if study.preparation.groups is None:
        return None
    clustering, column = clustering_of(study), study.table.column(study.preparation.groups)
    if len(column.levels) > MOST_GROUPS:
        raise InputError(
            f"The column {quoted(column.name)} has {len(column.levels):,} different values, too "
            f"many to be known groups (the limit is {MOST_GROUPS:,}). Choose another column."
        )
    labels, codes = clustering.result.labels, column.codes()[clustering.features.rows]
    counts = cross_table(labels, codes, (clustering.result.k, len(column.levels)))
    index = adjusted_rand_index(labels, codes) if counts.sum() > 1 else None
    return Agreement(column.name, column.levels, counts, index)


def _names(study: Study) -> tuple[str, ...]:
    return study.cluster_names or ("",) * clustering_of(study).result.k


def _columns_to_profile(study: Study) -> list[tuple[Column, bool]]:
    """Each with whether the clustering was made from it."""
    preparation = study.preparation
    coded = {coding.name for coding in clustering_of(study).features.coding.columns}
    used = set() if preparation.distances else coded - set(preparation.texts_in(study.table))
    left_out = coded | {preparation.weight, preparation.row_names}
    return [
        (column, column.name in used)
        for column in study.table.columns
        if column.name in used
        or (
            column.name not in left_out
            and (column.kind.is_quantity or column.kind is Kind.CATEGORY)
        )
    ]


def typical_rows(study: Study, most: int) -> Job[list[Indices]]:
    """The table rows nearest to each center, the nearest first."""
    clustering = clustering_of(study)
    result, gaps, rows = clustering.result, clustering.features.gaps, clustering.features.rows
    if result.medoids is not None and most == 1:
        return list(rows[result.medoids, None])
    # A filled row lies near its center only because it was filled from there.
    unfit = clustering.space.relative_weights == 0
    if gaps is not None:
        unfit |= gaps.any(axis=1)
    typical = []
    for cluster in range(result.k):
        yield Progress("Profiling the clusters")
        members = np.flatnonzero(result.labels == cluster)
        members = members if unfit[members].all() else members[~unfit[members]]
        distances = result.distances[members]
        nearest = [distances.argmin()] if most == 1 else distances.argsort(kind="stable")[:most]
        typical.append(rows[members[nearest]])
    return typical
