"""`kmdesk inspect`: how a table is read."""

from pathlib import Path

import click
from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from kmdesk.cli.printing import emit_json, json_option, printing, run_job, warn
from kmdesk.cli.read_options import read_options
from kmdesk.phrases import counted, quoted
from kmdesk.tables.options import DECIMAL_NAMES, DELIMITER_NAMES, FORMAT_NAMES
from kmdesk.tables.prepare.advice import advice_for
from kmdesk.tables.prepare.distances import looks_like_distances
from kmdesk.tables.read import read_table
from kmdesk.tables.table import Column, ReadOptions, Table

_MOST_LISTED = 200  # columns; --json lists them all


@click.command("inspect")
@click.argument("path", metavar="TABLE", type=click.Path(path_type=Path))
@read_options
@json_option
def command(path: Path, reading: ReadOptions, as_json: bool) -> None:
    """Show how a table is read: its format, its columns, and what was skipped or guessed."""
    table = run_job(read_table(path, reading))
    report = table.report
    if not as_json:
        with printing():
            _print_summary(table)
        warn(report.warnings)
        return
    emit_json(
        {
            "rows": table.n_rows,
            "sheet": report.sheet,
            "encoding": report.encoding,
            "delimiter": report.delimiter,
            "decimal": report.decimal,
            "header_row": report.header_row,
            "footer_rows": report.footer_rows,
            "warnings": report.warnings,
            "columns": [
                {
                    "name": c.name,
                    "kind": c.kind,
                    "missing": c.missing,
                    "used": c.used,
                    "mean": c.mean,
                    "use": advice_for(table)[c.name].use,
                    "why": advice_for(table)[c.name].why,
                }
                for c in table.columns
            ],
        }
    )


def _print_summary(table: Table) -> None:
    size = f"{counted(table.n_rows, 'row')}, {counted(len(table.columns), 'column')}"
    click.echo(f"{click.format_filename(table.name)}: {size}\n{_how(table)}\n")
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in ("Column", "Kind", "Missing", "Mean", "Used"):
        grid.add_column(title, justify="right" if title[0] == "M" else "left", overflow="fold")
    for column in table.columns[:_MOST_LISTED]:
        mean = "" if column.mean is None else f"{column.mean:.6g}"
        grid.add_row(_text(column.name), column.kind, f"{column.missing:,}", mean, _use(column))
    Console(highlight=False).print(grid)
    click.echo("\nWith --prepare auto:")
    Console(highlight=False).print(_advice(table))
    if len(table.columns) > _MOST_LISTED:
        click.echo(f"... and {len(table.columns) - _MOST_LISTED:,} more; --json lists them all.")
    if looks_like_distances(table):
        click.echo("\nThis looks like a matrix of distances. To cluster it so, add --distances.")


def _advice(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in ("Column", "Use", "Why"):
        grid.add_column(title, overflow="fold")
    for name, usage in list(advice_for(table).items())[:_MOST_LISTED]:
        grid.add_row(_text(name), usage.use, _text(usage.why))
    return grid


def _text(words: str) -> Text:
    return Text(words if words.isprintable() else quoted(words))


def _use(column: Column) -> str:
    return "yes" if column.used else f"no ({column.note})" if column.note else "no"


def _how(table: Table) -> str:
    report = table.report
    if report.header_row is None:  # The format itself names the columns.
        return FORMAT_NAMES.get(report.format or "", "A table")
    if report.sheet is not None:
        parts, line = [f"Sheet {quoted(report.sheet)}"], "row"
    elif report.format != "text":
        parts, line = [FORMAT_NAMES.get(report.format or "", "A table")], "row"
    else:
        mark = report.delimiter
        cut = f"{DELIMITER_NAMES.get(mark, quoted(mark))}-separated" if mark else "one column"
        decimal = f"decimal {DECIMAL_NAMES[report.decimal or '.']}"
        parts, line = [f"Text in {report.encoding}", cut, decimal], "line"
    header = f"header in {line} {report.header_row}" if report.header_row else "no header"
    return ", ".join([*parts, header])
