"""Writing a report in the format that its file's name asks for."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from kmdesk.errors import InputError
from kmdesk.files import writing
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.exports import result_table, rows_sheet, save_sheet
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.files.page import report_page
from kmdesk.study.report.model import Report
from kmdesk.tables.write import CsvStyle

PAGE, PDF, WORKBOOK, CSV = SUFFIXES = (".html", ".pdf", ".xlsx", ".csv")

# Runs a job where Qt may be used. In the window, that is `stepped_in_gui_thread`.
WithQt = Callable[[Job[bytes]], Job[bytes]]


def check_report_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"A report cannot be written as {path.name}. "
            f"End its name in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}."
        )


def save_report(
    report: Report,
    study: Study,
    command: str,
    path: Path,
    style: CsvStyle = CsvStyle.COMMA,
    with_qt: WithQt = lambda job: job,
) -> Job[Path]:
    """Write `path` whole or not at all. `command` is the one that makes the report again."""
    check_report_name(path)
    suffix = path.suffix.lower()
    yield Progress(f"Writing {path.name}")
    named = replace(study, cluster_names=report.names)
    if suffix == CSV:  # As from `cluster`, which has names only if the user gave some.
        sheet = rows_sheet(named if any(study.cluster_names) else study)
        return (yield from save_sheet(sheet, path, style))
    with writing(path) as stream:
        if suffix == PAGE:
            stream.write(report_page(report, command).encode(errors="replace"))
        elif suffix == PDF:
            stream.write((yield from with_qt(_pdf(report, command))))
        else:
            from kmdesk.study.report.files.workbook import write_workbook

            rows = result_table(named)
            added = len(rows.columns) - len(study.table.columns)
            yield from write_workbook(report, rows, added, command, stream)
    return path


def _pdf(report: Report, command: str) -> Job[bytes]:
    try:
        from kmdesk.study.report.files.pdf import report_pdf
    except ImportError as error:
        raise InputError(
            f"A PDF needs Qt, which could not be loaded ({error}). Install the missing library, "
            "or write .html and print that from a browser."
        ) from error
    return (yield from report_pdf(report, command))
