"""Where a command's CSV files go. Checked before the work starts, so that none is wasted."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from kmdesk.cli.printing import printing, run_job
from kmdesk.cli.shared_options import choice_option
from kmdesk.errors import InputError
from kmdesk.files import PROJECT_SUFFIX, check_writable, identity, is_file
from kmdesk.study.clusters.exports import check_csv_name, save_sheet, table_sheet
from kmdesk.study.clusters.geojson import is_geojson, place_names, save_geojson
from kmdesk.study.clusters.study import Study
from kmdesk.study.project.file import is_project
from kmdesk.tables.formats import is_text_file
from kmdesk.tables.table import Table
from kmdesk.tables.write import CsvStyle, Sheet, write_csv

STANDARD_OUTPUT = "-"

csv_style_option = choice_option(
    "--csv-style",
    CsvStyle,
    CsvStyle.COMMA,
    "Commas and decimal points, or semicolons and decimal commas.",
)


@dataclass(frozen=True)
class Outputs:
    """Raises `InputError` for a target that would overwrite an input or another target."""

    targets: Mapping[str, str | None]  # by option, such as "-o"; None if not given
    inputs: Sequence[Path]
    style: CsvStyle
    as_json: bool
    check_name: Callable[[Path], None] | None = None  # for a command that writes more than CSV
    places: str | None = None  # the option that also writes GeoJSON

    def __post_init__(self) -> None:
        printing = [option for option, target in self.targets.items() if target == STANDARD_OUTPUT]
        if len(printing := printing + ["--json"] * self.as_json) > 1:
            raise InputError(
                f"{printing[0]} and {printing[1]} would both write to standard output. "
                "Send the CSV to a file."
            )
        taken = {identity(path): f"the input {path}" for path in self.inputs}
        for option, target in self.targets.items():
            if target is None or target == STANDARD_OUTPUT:
                continue
            path = Path(target)
            if _is_stream(path, option):
                continue  # A pipe or a device holds nothing to lose.
            if (holder := taken.get(identity(path))) is not None:
                raise InputError(f"{option} would overwrite {holder}. Give it another file name.")
            if is_file(path) and is_text_file(path) and taken.keys() & _folders_of(path):
                raise InputError(
                    f"{option} would overwrite {path}, a text of the input. Give it another name."
                )
            check_writable(path)
            taken[identity(path)] = f"the output of {option}"
            if option == self.places and is_geojson(path):
                continue
            if self.check_name is None or option == "--save":
                _check_suffix(option, path)
            else:
                self.check_name(path)

    def write_rows(self, option: str, table: Table, study: Study) -> None:
        """As CSV or, by the target's name, as places. `table` has the columns of `study`."""
        target = self.targets[option]
        if target is not None and is_geojson(target):
            run_job(save_geojson(table, place_names(study, table), Path(target)))
        else:
            self.write(option, table_sheet(table))

    def wants(self, option: str) -> bool:
        return self.targets[option] is not None

    def write(self, option: str, sheet: Sheet) -> None:
        target = self.targets[option]
        assert target is not None
        if target != STANDARD_OUTPUT:
            run_job(save_sheet(sheet, Path(target), self.style))
            return
        with printing():
            sys.stdout.flush()
            for _ in write_csv(sheet, sys.stdout.buffer, self.style):
                sys.stdout.buffer.flush()

    def say(self, text: str) -> None:
        """Print the summary, on standard error if standard output carries a CSV."""
        with printing():
            click.echo(text, err=STANDARD_OUTPUT in self.targets.values())


def _folders_of(path: Path) -> set[object]:
    return set(map(identity, path.resolve().parents))


def _is_stream(path: Path, option: str) -> bool:
    """Raises `InputError` for a place where no file can be."""
    try:
        if not path.is_dir() and path.parent.is_dir():
            return path.exists() and not path.is_file()
        cause = "it is a folder" if path.is_dir() else "its folder does not exist"
    except OSError as error:
        cause = str(error.strerror).lower()
    raise InputError(f"Cannot write {path}: {cause}. Give {option} another path.")


def _check_suffix(option: str, path: Path) -> None:
    """Under the name of another format, a file would not open again."""
    if option != "--save":
        check_csv_name(path, option)
    elif not is_project(path):
        raise InputError(f"--save writes a project. Name it {path.stem}{PROJECT_SUFFIX}.")
