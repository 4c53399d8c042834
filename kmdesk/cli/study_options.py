"""The table and search options that `cluster` and `choose-k` share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from kmdesk.choice import Choice
from kmdesk.cli.printing import run_job
from kmdesk.cli.read_options import read_options
from kmdesk.cli.shared_options import PATH, Decorator, choice_option, with_options
from kmdesk.engine.methods.table import FOR_ANY_METRIC, METHODS, USUAL
from kmdesk.engine.options import OPTIONS, Metric, Option
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.study.clusters.study import Study
from kmdesk.study.project.file import is_project, open_study
from kmdesk.tables.prepare.features import Missing, Preparation, Prepare, Scale, Use
from kmdesk.tables.read import read_table
from kmdesk.tables.table import ReadOptions


@dataclass(frozen=True)
class StudySource:
    """What the options say. Nothing is read until `load`."""

    path: Path
    reading: ReadOptions
    preparation: Preparation
    settings: Settings

    def load(self, k: int | None) -> Study:
        settings = self.settings.with_k(k)
        if not is_project(self.path):
            table = run_job(read_table(self.path, self.reading))
        elif self.reading == ReadOptions():
            table = run_job(open_study(self.path)).table
        else:
            raise InputError(
                f"The table in {self.path.name} has been read already. "
                "Leave out the options for reading one."
            )
        return Study(table, self.preparation.suited_to(table), settings)


def _searching(name: str, option: Option) -> Decorator:
    flag, default, text = f"--{name.replace('_', '-')}", option.default, f"{option.explanation}."
    if isinstance(default, Choice):
        return choice_option(flag, type(default), default, text)
    if isinstance(default, bool):
        return click.option(flag, is_flag=True, help=text)
    text += f"  [default: {default:g}]"
    return click.option(flag, type=type(default), default=default, metavar="N", help=text)


def _uses(texts: tuple[str, ...]) -> tuple[tuple[str, Use], ...]:
    uses = {}
    for text in texts:
        name, equals, use = text.rpartition("=")
        if not equals:
            raise InputError(f"--as is {quoted(text)}. Give a name and a use, as in income=log.")
        uses[name] = Use.named(use, f"The use of {quoted(name)}")
    return tuple(uses.items())


_OPTIONS: tuple[Decorator, ...] = (
    click.argument("table", type=PATH),
    click.option(
        "-c",
        "--column",
        "columns",
        multiple=True,
        metavar="NAME",
        callback=lambda context, option, names: names or None,
        help="A column to cluster; repeat for more. Default: as --prepare decides.",
    ),
    choice_option(
        "--prepare",
        Prepare,
        Prepare.PLAIN,
        "plain takes the number columns as they are. auto picks each column's use, scales, "
        "fills gaps and caps extreme values.",
    ),
    click.option(
        "--as",
        "uses",
        multiple=True,
        metavar="NAME=USE",
        callback=lambda context, option, texts: _uses(texts),
        help=f"Give a column a use: {', '.join(Use)}. Repeat for more.",
    ),
    click.option("--weight", metavar="NAME", help="The column of row weights."),
    click.option(
        "--balance", metavar="NAME", help="Give each cluster an equal total of it, to within 5%."
    ),
    click.option("--row-names", metavar="NAME", help="The column that names the rows."),
    click.option("--groups", metavar="NAME", help="A column of known groups to compare with."),
    choice_option(
        "--scale", Scale, Scale.AUTO, "auto is zscore if spreads differ more than tenfold."
    ),
    choice_option(
        "--missing",
        Missing,
        Missing.DROP,
        "Leave incomplete rows out, or fill their gaps. Without it, --prepare auto fills them.",
    ),
    click.option(
        "--distances",
        is_flag=True,
        help="The table is a square matrix of distances; implies k-medoids.",
    ),
    click.option(
        "--method",
        type=click.Choice(list(METHODS)),
        default=USUAL.name,
        show_default=True,
        callback=lambda context, option, name: METHODS[name],
        help="How the clusters are found.",
    ),
    choice_option(
        "--metric", Metric, None, "Default: the method's own; gower for k-medoids on categories."
    ),
    *(_searching(name, option) for name, option in OPTIONS.items()),
)


def study_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add TABLE and the options. `command` receives them as `source`, a `StudySource`."""

    @wraps(command)
    def collect(table: Path, reading: ReadOptions, **values: Any) -> None:
        def take(kind: type[Preparation] | type[Settings]) -> dict[str, Any]:
            names = {field.name for field in fields(kind)} - {"k"}
            return {name: values.pop(name) for name in names & values.keys()}

        preparing, searching = take(Preparation), take(Settings)
        if preparing["distances"] or searching["metric"] is Metric.PRECOMPUTED:
            _refuse_with_distances(preparing | searching)
            preparing["distances"] = True
            searching |= {"method": FOR_ANY_METRIC, "metric": None}
        elif not _was_given("missing"):
            preparing["missing"] = Preparation.usual(preparing["prepare"]).missing
        source = StudySource(table, reading, Preparation(**preparing), Settings(**searching))
        command(source=source, **values)

    return with_options(read_options(collect), _OPTIONS)


def _was_given(option: str) -> bool:
    origin = click.get_current_context().get_parameter_source(option)
    return origin not in (ParameterSource.DEFAULT, ParameterSource.DEFAULT_MAP)


def _refuse_with_distances(values: dict[str, Any]) -> None:
    clashes = {
        "--method": _was_given("method") and values["method"] != FOR_ANY_METRIC,
        "--metric": values["metric"] not in (None, Metric.PRECOMPUTED),
        "--column": values["columns"] is not None,
        "--as": bool(values["uses"]),
        "--scale": values["scale"] not in (Scale.AUTO, Scale.NONE),
        "--missing": values["missing"] is Missing.FILL,
    }
    for option, clash in clashes.items():
        if clash:
            raise InputError(
                f"A matrix of distances is clustered as it is, by k-medoids. Leave out {option}."
            )
