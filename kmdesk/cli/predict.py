"""`kmdesk predict`."""

from pathlib import Path

import click

from kmdesk.cli.destinations import Outputs, csv_style_option
from kmdesk.cli.printing import emit_json, json_option, run_job, warn
from kmdesk.cli.read_options import read_options
from kmdesk.cli.shared_options import PATH, memberships_option
from kmdesk.errors import InputError
from kmdesk.study.clusters.predict import predict_file
from kmdesk.study.project.file import is_project, open_study
from kmdesk.tables.table import ReadOptions
from kmdesk.tables.write import CsvStyle


@click.command("predict")
@click.argument("project", type=PATH)
@click.argument("table", type=PATH)
@click.option("-o", "--output", metavar="FILE", help="Write CSV or .geojson; - is standard output.")
@memberships_option
@csv_style_option
@json_option
@read_options
def command(
    project: Path,
    table: Path,
    output: str | None,
    memberships: bool,
    csv_style: CsvStyle,
    as_json: bool,
    reading: ReadOptions,
) -> None:
    """Assign the rows of TABLE to the clusters saved in PROJECT.

    Columns are matched by name, and are scaled and encoded as they were for the clustering.
    """
    if is_project(table) and not is_project(project):
        raise InputError(f"The project comes first. Put {table.name} before {project.name}.")
    outputs = Outputs({"-o": output}, [project, table], csv_style, as_json, places="-o")
    study = run_job(open_study(project))
    if study.clustering is None:
        raise InputError(
            f"{project.name} holds no result to predict with. Run it in the window and save it "
            "again, or make a project with `kmdesk cluster --save`."
        )
    prediction = run_job(predict_file(study, table, reading, memberships=memberships))
    if outputs.wants("-o"):
        outputs.write_rows("-o", prediction.table, study)
    if as_json:
        sizes = prediction.sizes
        counts = {"k": len(sizes), "rows": prediction.table.n_rows, "rows_used": sizes.sum()}
        far_rows = prediction.far_rows + 1
        emit_json({**counts, "sizes": sizes, "far_rows": far_rows, "warnings": prediction.warnings})
    else:
        warn(prediction.warnings)
        outputs.say(prediction.summary)
