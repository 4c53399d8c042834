"""`kmdesk choose-k`."""

import math
import textwrap
from dataclasses import asdict

import click

from kmdesk.analysis.choose_k import Recommendation
from kmdesk.cli.destinations import Outputs, csv_style_option
from kmdesk.cli.printing import emit_json, json_option, run_job, shown, warn
from kmdesk.cli.study_options import StudySource, study_options
from kmdesk.errors import InputError
from kmdesk.phrases import cost_text, counted, listed
from kmdesk.study.clusters.centers import reading_warnings
from kmdesk.study.clusters.insight_sheets import scores_sheet
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.sweep import sweep_study
from kmdesk.tables.prepare.features import Features
from kmdesk.tables.write import CsvStyle

_WIDTH = 88
# Each column of the summary: its number format if that is fixed, and the score whose pick it marks.
_COLUMNS = {
    "k": ("d", ""),
    "cost": ("", "elbow"),
    "silhouette": (".3f", "silhouette"),
    "gap": (".3f", "gap"),
    "gap_se": (".3f", ""),
    "bic": ("", "bic"),
}


@click.command("choose-k")
@click.option("--min-k", type=int, default=1, metavar="K", help="The least k.  [default: 1]")
@click.option("--max-k", type=int, default=10, metavar="K", help="The greatest k.  [default: 10]")
@click.option("-o", "--output", metavar="FILE", help="Write the scores; - is standard output.")
@csv_style_option
@json_option
@study_options
def command(
    source: StudySource,
    min_k: int,
    max_k: int,
    output: str | None,
    csv_style: CsvStyle,
    as_json: bool,
) -> None:
    """Cluster TABLE at each k of a range, and recommend one; 1 means no cluster structure."""
    if min_k < 1:
        raise InputError(f"--min-k is {min_k}. Give a whole number of 1 or more.")
    if max_k < min_k:
        raise InputError(f"--max-k is {max_k}, below --min-k. Give --max-k {min_k} or more.")
    outputs = Outputs({"-o": output}, [source.path], csv_style, as_json)
    study = source.load(min_k)
    sweep = run_job(sweep_study(study, range(min_k, max_k + 1)))
    found, features = sweep.recommendation, sweep.features
    warnings = reading_warnings(study) + features.warnings + found.warnings
    if outputs.wants("-o"):
        outputs.write("-o", scores_sheet(found.scores))
    if as_json:
        report = asdict(found) | {
            "rows": study.table.n_rows,
            "rows_used": len(features.rows),
            "columns": [column.name for column in features.coding.columns],
            "uses": features.uses_in(study.table),
            "scale": features.scale,
            "warnings": warnings,
        }
        emit_json(report)
    else:
        warn(warnings)
        outputs.say("\n".join([*_data_lines(study, features), "", *_lines(found)]))


def _data_lines(study: Study, features: Features) -> list[str]:
    heading = f"{study.settings_in_use.method.label} on {counted(len(features.rows), 'row')}"
    if study.preparation.distances:
        return [heading]
    names = [shown(column.name, 60) for column in features.coding.columns]
    return [heading, f"Columns: {listed(names, 12)}", f"Scale: {features.scale}"]


def _style_for(sizes: list[float]) -> str:
    """One format for a whole column, so that its digits line up."""
    largest = max(sizes)
    if not largest:
        return ".0f"
    if not 1e-3 <= largest < 1e10:
        return ".5e"
    return f".{max(6 - math.floor(math.log10(largest)), 0)}f"


def _lines(found: Recommendation) -> list[str]:
    lines = [""] * (len(found.scores) + 1)
    for name, (style, picker) in _COLUMNS.items():
        if name.removesuffix("_se") in found.left_out:
            continue
        style = style or _style_for([abs(score[name] or 0) for score in found.scores])
        written = cost_text if name == "cost" else f"{{:{style}}}".format
        pick = getattr(found.picks, picker, None)
        cells = [f"{name} "] + [
            ("-" if (value := score[name]) is None else written(value)) + " *"[score.k == pick]
            for score in found.scores
        ]
        width = max(map(len, cells)) + 1
        lines = [line + cell.rjust(width) for line, cell in zip(lines, cells, strict=True)]
    elbow = "for the cost, its elbow" if found.picks.elbow else "the cost has no clear elbow"
    notes = [f"* marks each score's own pick; {elbow}."]
    notes += found.left_out.values()
    notes += ["", f"Best k: {found.best} ({found.confidence})", found.reason]
    return [*map(str.rstrip, lines), *(textwrap.fill(note, _WIDTH) for note in notes)]
