"""The options that overrule how a table is read, shared by every command that reads one."""

import click

from kmdesk.cli.shared_options import bundled
from kmdesk.tables.table import Kind, ReadOptions


def _kinds(
    _context: click.Context, _option: click.Parameter, texts: tuple[str, ...]
) -> tuple[tuple[str, Kind], ...]:
    pairs = [text.rpartition("=") for text in texts]
    if any(not name or kind not in tuple(Kind) for name, _, kind in pairs):
        raise click.BadParameter(f"write NAME=KIND, where KIND is one of {', '.join(Kind)}.")
    return tuple((name, Kind(kind)) for name, _, kind in pairs)


_OPTIONS = (
    click.option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number."),
    click.option("--encoding", metavar="NAME", help="Such as utf-8, utf-16, cp1252 or mac-roman."),
    click.option("--delimiter", metavar="CHAR", help="The separator: a character, tab or space."),
    click.option("--decimal", metavar="MARK", help="The decimal mark: point or comma."),
    click.option(
        "--header-row",
        type=click.IntRange(min=0),
        metavar="N",
        help="The line with the column names, counted from 1; 0 if there is none.",
    ),
    click.option(
        "--footer-rows",
        type=click.IntRange(min=0),
        metavar="N",
        help="Skip the last N rows, and no other notes or totals.",
    ),
    click.option(
        "--na", multiple=True, metavar="TEXT", help="Also means missing. Repeat for more."
    ),
    click.option(
        "--kind",
        "kinds",
        multiple=True,
        metavar="NAME=KIND",
        callback=_kinds,
        help=f"Read a column as {', '.join(Kind)}. Repeat for more.",
    ),
)
read_options = bundled("reading", ReadOptions, _OPTIONS)
