"""`kmdesk cluster`."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from kmdesk.cli.destinations import STANDARD_OUTPUT, Outputs, csv_style_option
from kmdesk.cli.insight_options import InsightRequest, insight_options
from kmdesk.cli.printing import emit_json, json_option, run_job, warn
from kmdesk.cli.shared_options import memberships_option
from kmdesk.cli.study_options import StudySource, study_options
from kmdesk.cli.summary import report_of, summary_of, warnings_of
from kmdesk.engine.options import as_points
from kmdesk.errors import InputError
from kmdesk.phrases import counted, listed, quoted
from kmdesk.study.clusters.exports import centers_sheet, own_memberships, result_table
from kmdesk.study.clusters.geojson import is_geojson, place_names
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.project.file import Project, save_project
from kmdesk.tables.prepare.features import build_features
from kmdesk.tables.write import CsvStyle

start_option = click.option(
    "--start",
    "starts",
    multiple=True,
    metavar="X,Y,...",
    help="A starting center, in the table's units; repeat k times.",
)


@click.command("cluster")
@click.option(
    "-k",
    type=int,
    metavar="K",
    help="The number of clusters. --method auto and hdbscan can do without it.",
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write the rows, as CSV or .geojson; - is standard output.",
)
@click.option("--centers", metavar="FILE", help="Write the centers, in the table's units.")
@click.option("--save", metavar="FILE", help="Save a .kmdesk project, to open or predict with.")
@memberships_option
@insight_options
@csv_style_option
@json_option
@study_options
@start_option
def command(
    source: StudySource,
    request: InsightRequest,
    k: int | None,
    output: str | None,
    centers: str | None,
    save: str | None,
    memberships: bool,
    csv_style: CsvStyle,
    as_json: bool,
    starts: tuple[str, ...],
) -> None:
    """Cluster the rows of TABLE, which may also be the table in a project."""
    if k is None and not source.settings.method.finds_k:
        raise click.MissingParameter(param_hint="'-k'", param_type="option")
    if save == STANDARD_OUTPUT:
        raise InputError("A project cannot go to standard output. Give --save a file name.")
    targets = {"-o": output, "--centers": centers, "--save": save} | request.targets
    request.check(source.preparation.groups)
    outputs = Outputs(targets, [source.path], csv_style, as_json, places="-o")
    study = started_at(source.load(k), starts)
    if output is not None and is_geojson(output):
        place_names(study)  # Refuses now, and not after the work.
    study = run_job(run_study(study))
    shares = own_memberships(study) if memberships else {}
    findings = request.carry_out(study)
    warnings = [*warnings_of(study), *findings.warnings]
    if outputs.wants("-o"):
        outputs.write_rows("-o", result_table(study, {**shares, **findings.extra}), study)
    if outputs.wants("--centers"):
        outputs.write("--centers", centers_sheet(study))
    for option, sheet in findings.sheets.items():
        outputs.write(option, sheet)
    if save is not None:
        run_job(save_project(Project(study), Path(save)))
    if as_json:
        emit_json(report_of(study) | findings.report | {"warnings": warnings})
    else:
        warn(warnings)
        outputs.say("\n".join([summary_of(study), "", *findings.lines]).rstrip())


def started_at(study: Study, starts: tuple[str, ...]) -> Study:
    if not starts:
        return study
    features = build_features(study.table, study.preparation, study.settings)
    points = []
    for start in starts:
        try:
            points.append([float(value) for value in start.split(",")])
        except ValueError:
            points.append([])
        if len(points[-1]) != len(features.names):
            raise InputError(
                f"--start is {quoted(start)}. Give {counted(len(features.names), 'number')} with "
                f"commas between them, for {listed([quoted(name) for name in features.names])}."
            )
    start_points = as_points(features.from_table_units(np.array(points)))
    return replace(study, settings=replace(study.settings, start=start_points))
