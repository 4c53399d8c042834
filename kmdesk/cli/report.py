"""`kmdesk report`."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from kmdesk.cli.cluster import start_option, started_at
from kmdesk.cli.destinations import STANDARD_OUTPUT, Outputs, csv_style_option
from kmdesk.cli.printing import emit_json, json_option, run_job, shown, warn
from kmdesk.cli.study_options import StudySource, study_options
from kmdesk.cli.summary import warnings_of
from kmdesk.engine.methods.auto import AUTO
from kmdesk.errors import InputError
from kmdesk.phrases import counted, quoted
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.insights import renamed
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.command_line import Command
from kmdesk.study.project.file import Project, is_project, open_study, save_project
from kmdesk.study.report.build import build_report
from kmdesk.study.report.files.save import WORKBOOK, check_report_name, save_report
from kmdesk.study.report.files.workbook import size_warnings
from kmdesk.study.report.model import Report
from kmdesk.study.report.segments import adopt, find_segments
from kmdesk.study.report.trust import judge
from kmdesk.tables.prepare.features import Prepare
from kmdesk.tables.write import CsvStyle

_WIDTH = 100
_TYPED = "kmdesk.report.typed"
_NOT_ABOUT_THE_RUN = {"table", "files", "names", "save", "csv_style", "as_json", "alternative"}


class _Remembering(click.Command):
    """Keeps the words that it was given, since they are what makes the report again."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_TYPED] = ("kmdesk", "report", *(word for word in args if word != "--json"))
        return super().parse_args(ctx, args)


@click.command("report", cls=_Remembering)
@click.option(
    "-k",
    type=click.IntRange(2),
    metavar="K",
    help="The number of groups, 2 or more. Without it, k is chosen.",
)
@click.option(
    "-o",
    "--output",
    "files",
    multiple=True,
    metavar="FILE",
    help="Write a .html, .pdf, .xlsx or .csv file; repeat for more.",
)
@click.option(
    "--name", "names", multiple=True, metavar="N=TEXT", help="Name group N; repeat for more."
)
@click.option(
    "--alternative",
    type=click.IntRange(1),
    metavar="N",
    help="Report the Nth of the other good groupings, from 1.",
)
@click.option("--save", metavar="FILE", help="Save a .kmdesk project, to open or predict with.")
@csv_style_option
@json_option
@study_options
@start_option
def command(
    source: StudySource,
    k: int | None,
    files: tuple[str, ...],
    names: tuple[str, ...],
    alternative: int | None,
    save: str | None,
    csv_style: CsvStyle,
    as_json: bool,
    starts: tuple[str, ...],
) -> None:
    """Find the groups in TABLE and explain them.

    With no options it prepares the columns and picks the method and k. A project is reported as
    it was saved, unless an option asks for another run.
    """
    if save == STANDARD_OUTPUT:
        raise InputError("A project cannot go to standard output. Give --save a file name.")
    if starts and k is None:
        raise InputError("--start needs -k. Give the number of starting centers with it.")
    if STANDARD_OUTPUT in files:
        raise InputError("A report cannot go to standard output. Give -o a file, or use --json.")
    targets = {f"-o {file}": file for file in files} | {"--save": save}
    outputs = Outputs(targets, [source.path], csv_style, as_json, check_name=check_report_name)
    given = _given_names(names)
    study = _saved_result(source) or started_at(source.load(k or 2), starts)
    limits = size_warnings(study.table) * any(f.lower().endswith(WORKBOOK) for f in files)
    warn(limits)
    if study.clustering is None:
        study = run_job(run_study(study) if k else find_segments(study))
    study = _with_names(_adopted(study, alternative) if alternative else study, given)
    report = run_job(build_report(study))
    report = replace(report, warnings=warnings_of(study))
    again = Command(click.get_current_context().meta[_TYPED], ()).text
    for file in files:
        run_job(save_report(report, study, again, Path(file), csv_style))
    if save is not None:
        run_job(save_project(Project(replace(study, cluster_names=report.names)), Path(save)))
    if as_json:
        emit_json(
            _as_json(report, study) | {"command": again, "warnings": [*limits, *report.warnings]}
        )
        return
    warn(report.warnings)
    ending = f"Wrote {', '.join(files)}." if files else "For the whole report, add -o report.html."
    outputs.say(
        "\n".join(
            [*_lines(report, adopted=bool(alternative)), "", ending, f"To make this again: {again}"]
        )
    )


for _option in command.params:
    if _option.name in (_defaults := {"prepare": Prepare.AUTO.value, "method": AUTO.name}):
        _option.default = _defaults[_option.name]
    elif _option.name == "missing" and isinstance(_option, click.Option):
        _option.show_default = False  # It follows --prepare, as its help says.


def _saved_result(source: StudySource) -> Study | None:
    context = click.get_current_context()
    origins = {context.get_parameter_source(n) for n in context.params.keys() - _NOT_ABOUT_THE_RUN}
    if not is_project(source.path) or click.core.ParameterSource.COMMANDLINE in origins:
        return None
    study = run_job(open_study(source.path))
    return study if study.clustering is not None and study.clustering.result.k > 1 else None


def _adopted(study: Study, number: int) -> Study:
    others = run_job(judge(study)).alternatives
    if number > len(others):
        remedy = f"Give a number up to {len(others)}." if others else "Leave it out, or give -k."
        found = counted(len(others), "other good grouping")
        raise InputError(f"--alternative is {number}, but kmdesk found {found}.", remedy)
    return run_job(adopt(study, others[number - 1].plan))


def _given_names(texts: tuple[str, ...]) -> dict[int, str]:
    names = {}
    for text in texts:
        number, equals, name = text.partition("=")
        if not (equals and number.strip().isdecimal() and len(number) < 10):
            raise InputError(f"--name is {quoted(text)}. Give a number and a name, as in 2=Loyal.")
        names[int(number)] = name
    return names


def _with_names(study: Study, names: dict[int, str]) -> Study:
    k = clustering_of(study).result.k
    for number, name in names.items():
        if not 1 <= number <= k:
            raise InputError(f"--name is for group {number}, but the groups are 1 to {k}.")
        study = replace(study, cluster_names=renamed(study, number - 1, name))
    return study


def _as_json(report: Report, study: Study) -> dict[str, Any]:
    return {
        "method": report.method,
        "k": report.k,
        "structure": report.answer.structure,
        "answer": " ".join((report.answer.headline, *report.answer.trust)),
        "rows": report.rows,
        "rows_used": report.rows_used,
        "uses": clustering_of(study).features.uses_in(study.table),
        "sizes": [card.size for card in report.cards],
        "clusters": [
            {
                "name": card.name,
                "size": card.size,
                "description": card.description,
                "rule": card.rule_text,
                "rule_precision": card.rule and card.rule.precision,
                "rule_recall": card.rule and card.rule.recall,
                "stability": card.overlap,
            }
            for card in report.cards
        ],
        "without_signal": report.answer.without_signal,
        "alternatives": [
            {
                "method": other.plan.decision.method,
                "k": other.plan.decision.k,
                "structure": other.plan.decision.structure,
                "reason": other.reason,
            }
            for other in report.alternatives
        ],
    }


def _lines(report: Report, *, adopted: bool) -> list[str]:
    def wrapped(text: str, first: str = "", rest: str = "") -> str:
        return textwrap.fill(shown(text, 900), _WIDTH, initial_indent=first, subsequent_indent=rest)

    lines = [report.answer.headline, wrapped(" ".join(report.answer.trust))]
    for card in report.cards:
        rule = card.rule_text if card.rule is None else f"{card.rule.text}. {card.rule.record}"
        lines += ["", wrapped(f"{card.title}: {card.size_text}, {card.verdict}")]
        lines += [wrapped(text, "   ", "   ") for text in (card.description, f"Rule: {rule}")]
    findings = [f"{f.column.name}: {f.link.label.lower()}. {f.text}" for f in report.findings[:8]]
    others = [  # The option's numbers are those of the first answer.
        f"--alternative {number}: " * (not adopted) + f"{other.title}. {other.reason}"
        for number, other in enumerate(report.alternatives, 1)
    ]
    for title, texts in (
        ("Columns not used", findings),
        ("Other good groupings", others),
        ("What was done", report.answer.steps),
    ):
        if texts:
            lines += ["", f"{title}:", *(wrapped(text, " - ", "   ") for text in texts)]
    return lines
