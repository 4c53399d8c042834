"""Rows and centers as sheets, and any sheet as a CSV file or as text for the clipboard."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.errors import InputError
from kmdesk.files import PROJECT_SUFFIX, writing
from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import (
    balanced_totals,
    clustering_of,
    filled_columns,
    medoid_rows,
    naming_column,
    table_centers,
)
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import default_name, names_in_use
from kmdesk.tables.prepare.cautions import extreme_rows
from kmdesk.tables.table import Column, Kind, Table
from kmdesk.tables.write import Cells, CsvStyle, Sheet, free_header, write_csv

Extra = Mapping[str, NDArray[Any]]  # by header: a number or a truth value for each row in a cluster
NOISE = "Noise"  # the name of cluster 0
_NOT_CSV = {
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".parquet",
    ".json",
    ".geojson",
    PROJECT_SUFFIX,
}


def rows_sheet(study: Study, extra: Extra | None = None, only: Indices | None = None) -> Sheet:
    """The table with its result, if it has one. `only` picks and orders table rows."""
    table = result_table(study, extra)
    return table_sheet(table if only is None else take_rows(table, only))


def result_table(study: Study, extra: Extra | None = None) -> Table:
    """Every input column, with its gaps filled if they were, then the result's columns."""
    table, clustering = study.table, study.clustering
    if clustering is None:
        return table
    filled = filled_columns(study)
    rows, result = clustering.features.rows, clustering.result
    added = membership_columns(
        table.n_rows, rows, result.labels, result.distances, names_in_use(study)
    )
    if filled:
        added.append(listing_column("filled", table.n_rows, {n: f[1] for n, f in filled.items()}))
    if extreme := extreme_rows(table, clustering.features.coding, rows):
        added.append(listing_column("extreme", table.n_rows, extreme))
    placed = clustering.without_noise.features.rows
    added += [number_column(name, table.n_rows, placed, v) for name, v in (extra or {}).items()]
    columns = tuple(filled[c.name][0] if c.name in filled else c for c in table.columns)
    return with_columns(replace(table, columns=columns), added)


def membership_columns(
    n_rows: int, rows: Indices, labels: Labels, distances: Floats, names: Sequence[str]
) -> list[Column]:
    """`cluster`, `distance` and, if there are names, `cluster_name`; empty outside `rows`."""
    columns = [
        number_column("cluster", n_rows, rows, labels + 1),
        number_column("distance", n_rows, rows, distances),
    ]
    if any(names):
        import polars as pl

        places = np.full(n_rows, len(names))
        places[rows] = labels
        text = pl.Series([*exported_names(names), "", NOISE]).gather(places)
        columns.append(Column("cluster_name", Kind.CATEGORY, (text == "").to_numpy(), text=text))
    return columns


def memberships_by_header(memberships: Floats) -> Extra:
    return {f"membership_{number}": shares for number, shares in enumerate(memberships.T, 1)}


def own_memberships(study: Study) -> Extra:
    """Those of the clustered rows. Raises `InputError` if the method gives none."""
    memberships = clustering_of(study).result.memberships
    if memberships is None:
        raise InputError(
            f"{study.method.label} puts each row in one cluster, so there are no memberships. "
            f"Cluster with the method {MIXTURE.name}, or leave them out."
        )
    return memberships_by_header(memberships)


def exported_names(names: Sequence[str]) -> list[str]:
    """A cluster that was not renamed has the name that the window shows for it."""
    return [name or default_name(cluster) for cluster, name in enumerate(names)]


def number_column(name: str, n_rows: int, rows: Indices, values: NDArray[Any]) -> Column:
    numbers = np.full(n_rows, np.nan)
    numbers[rows] = values
    return Column(name, Kind.NUMBER, np.isnan(numbers), numbers)


def listing_column(name: str, n_rows: int, rows_of: Mapping[str, Indices]) -> Column:
    """In each row, the keys of `rows_of` that hold it, such as "age | income"."""
    import polars as pl

    blank = pl.repeat(None, n_rows, dtype=pl.String, eager=True)
    marks = [pl.lit(blank.clone().scatter(rows, key)) for key, rows in rows_of.items()]
    text = pl.select(pl.concat_str(marks, separator=" | ", ignore_nulls=True)).to_series()
    return Column(name, Kind.CATEGORY, (text == "").to_numpy(), text=text)


def with_columns(table: Table, added: Sequence[Column]) -> Table:
    """`table` with more columns, which give way where a name is taken."""
    columns = {column.name: column for column in table.columns}
    for column in added:
        name = free_header(column.name, columns)
        columns[name] = replace(column, name=name)
    return replace(table, columns=tuple(columns.values()))


def take_rows(table: Table, rows: Indices) -> Table:
    columns = (
        replace(
            column,
            gaps=column.gaps[rows],
            numbers=None if column.numbers is None else column.numbers[rows],
            text=None if column.text is None else column.series().gather(rows),
        )
        for column in table.columns
    )
    return replace(table, columns=tuple(columns))


def table_sheet(table: Table) -> Sheet:
    return {column.name: column for column in table.columns}


def centers_sheet(study: Study) -> Sheet:
    """One line for each cluster: its number, its center in the table's units, and its size."""
    sizes = clustering_of(study).result.sizes
    centers = table_centers(study)
    after: dict[str, Cells] = {"size": sizes}
    if (totals := balanced_totals(study)) is not None:
        after[f"total_{study.preparation.balance}"] = totals
    if any(titles := names_in_use(study)):
        after["cluster_name"] = exported_names(titles)
    if (medoids := medoid_rows(study)) is not None:
        after["medoid_row"] = medoids + 1
        if (names := naming_column(study)) is not None:
            after["medoid_name"] = names.cells(medoids)
    sheet: dict[str, Cells] = {free_header("cluster", centers): np.arange(len(sizes)) + 1}
    sheet |= centers
    for header, cells in after.items():
        sheet[free_header(header, sheet)] = cells
    return sheet


def check_csv_name(path: Path, writer: str = "This export") -> None:
    """Under the name of another format, a CSV would not open again, or would replace a workbook."""
    if path.suffix.lower() in _NOT_CSV:
        raise InputError(f"{writer} writes CSV, not {path.suffix}. Name it {path.stem}.csv.")


def save_sheet(sheet: Sheet, path: Path, style: CsvStyle = CsvStyle.COMMA) -> Job[Path]:
    """Write `path` whole or not at all."""
    check_csv_name(path)
    with writing(path) as stream:
        yield from write_csv(sheet, stream, style)
    return path


def sheet_text(sheet: Sheet, style: CsvStyle = CsvStyle.COMMA) -> Job[str]:
    """Tab-separated text, which spreadsheets paste into cells. `style` gives the decimal mark."""
    stream = io.BytesIO()
    yield from write_csv(sheet, stream, style, tabs=True)
    return stream.getvalue().decode()
