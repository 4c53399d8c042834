"""A `kmdesk cluster` command that gives a study's result again."""

import hashlib
import os
import re
import secrets
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kmdesk import sample_names
from kmdesk.engine.options import OPTIONS, Effort, as_points
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.files import PROJECT_SUFFIX
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.project.file import Project, save_project
from kmdesk.tables.options import as_arguments
from kmdesk.tables.prepare.features import Preparation, build_features
from kmdesk.tables.read import read_table
from kmdesk.tables.table import Column, Table

_PREPARING_OPTIONS = ("weight", "balance", "row_names", "groups", "scale", "missing")


@dataclass(frozen=True)
class Source:
    """The file that a table came from, as it was then."""

    path: Path
    stamp: tuple[int, int] | None

    @classmethod
    def of(cls, path: Path) -> "Source":
        try:
            status = path.stat()
        except OSError:
            return cls(path if sample_names.is_sample(path) else path.absolute(), None)
        return cls(path.absolute(), (status.st_size, status.st_mtime_ns))

    @property
    def unchanged(self) -> bool:
        return self.stamp is not None and self == Source.of(self.path)


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    notes: tuple[str, ...]  # what the user should know about it

    @property
    def text(self) -> str:
        """Quoted for this system's shell."""
        return windows_join(self.arguments) if os.name == "nt" else shlex.join(self.arguments)


def windows_join(arguments: Sequence[str]) -> str:
    """For both PowerShell and cmd. Where they need different quotes, for PowerShell."""

    def quote(word: str) -> str:
        if re.fullmatch(r"[A-Za-z_][\w+.:-]*|--?[a-z][a-z-]*|\d+", word, re.ASCII):
            return word
        if re.fullmatch(r'[^$`%"“”„\n]*[^$`%"“”„\n\\]', word):
            return f'"{word}"'
        return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"

    return " ".join(map(quote, arguments))


def command_for(study: Study, source: Source | None, folder: Path) -> Job[Command]:
    """The command, tried out against the study's result. Data with no file is kept in `folder`."""
    checking = Progress("Checking that the command gives this result")
    options, note = yield from reported_as(_search_arguments(study), checking)
    notes = [note] if note else []
    if source is not None and source.unchanged:
        table = [str(source.path), *as_arguments(study.table.options)]
    elif sample := (yield from _sample_holding(study.table)):
        table = [str(sample)]
    else:
        table = [str((yield from keep_copy(Study(study.table), folder)))]
        cause = "is in no file" if source is None else "no longer matches its file"
        notes.append(f"The data {cause}, so the command reads a copy saved as {table[0]}.")
    preparing = _preparing_arguments(study.preparation)
    k = [] if study.settings.find_k else ["-k", str(study.settings.k)]
    words = ("kmdesk", "cluster", *table, *k, *preparing, *options)
    return Command(words, tuple(notes))


def _sample_holding(table: Table) -> Job[Path | None]:
    """`sample:NAME`, if reading that gives the cells of `table`."""
    name = sample_names.name_of(table.name)
    path = Path(sample_names.PREFIX + name)
    if name not in sample_names.TABLE_NAMES or not sample_names.is_sample(path):
        return None
    sample = yield from read_table(path)
    if (sample.names, sample.n_rows) != (table.names, table.n_rows):
        return None
    return path if all(map(_is_same_column, sample.columns, table.columns)) else None


def _is_same_column(one: Column, other: Column) -> bool:
    if (one.kind, one.used, one.missing) != (other.kind, other.used, other.missing):
        return False
    if one.numbers is None or other.numbers is None:
        return one.cells() == other.cells()
    return np.array_equal(one.numbers, other.numbers, equal_nan=True)


def _search_arguments(study: Study) -> Job[tuple[list[str], str]]:
    settings = replace(study.settings, locked=(), trials=None)  # These have no options.
    afresh = study.clustering is None or not (
        settings.method.has_centers or settings.method.chooses
    )
    if afresh or (yield from gives_result(study, settings)):
        return _settings_arguments(study, settings), ""
    if settings.method.chooses:
        note = "These are not the clusters that kmdesk ranks first, so the command finds others."
        return _settings_arguments(study, settings), note
    # A result that went on from an earlier one has no start of its own, but it is a fixed point.
    start = as_points(clustering_of(study).result.centers)
    settings = replace(settings, start=start, effort=Effort.PLAIN, restarts=1)
    note = "The result went on from an earlier run, so the command starts at its centers."
    if not (yield from gives_result(study, settings)):
        if settings.method.memberships is None:
            note += " They had not settled yet, and the command moves them further."
        else:
            note += " It fits the shapes anew, so its result may differ."
    return _settings_arguments(study, settings), note


def gives_result(study: Study, settings: Settings) -> Job[bool]:
    assert study.clustering is not None
    features, result = study.clustering.features, study.clustering.result
    if settings.start:  # As the command will have them, after a trip through the table's units.
        printed = features.to_table_units(np.array(settings.start))
        settings = replace(settings, start=as_points(features.from_table_units(printed)))
    running = run_study(replace(study, settings=settings), known=study.clustering.assessment)
    again = (yield from running).clustering
    assert again is not None
    same_cost = np.isclose(again.result.cost, result.cost, rtol=1e-9, atol=0)
    return bool(same_cost) and np.array_equal(again.result.labels, result.labels)


def _settings_arguments(study: Study, settings: Settings) -> list[str]:
    words = [] if study.preparation.distances else _changed(settings, ("method", "metric"))
    words += _changed(settings, list(OPTIONS))
    if settings.start:
        features = build_features(study.table, study.preparation, settings)
        for center in features.to_table_units(np.array(settings.start)).tolist():
            words += ["--start", ",".join(repr(value).removesuffix(".0") for value in center)]
    return words


def _preparing_arguments(preparation: Preparation) -> list[str]:
    if preparation.distances:
        return ["--distances", *_changed(preparation, ("weight", "balance", "row_names", "groups"))]
    if preparation.columns == () and not preparation.uses:
        raise InputError("No column is in use, so there is no command to copy. Choose one.")
    columns = [word for name in preparation.columns or () for word in ("-c", name)]
    uses = [word for name, use in preparation.uses for word in ("--as", f"{name}={use}")]
    options = _changed(preparation, _PREPARING_OPTIONS, Preparation.usual(preparation.prepare))
    return _changed(preparation, ("prepare",)) + columns + uses + options


def _changed(
    values: Settings | Preparation, names: Sequence[str], usual: Preparation | None = None
) -> list[str]:
    """An option for each of `names` that is not at its default."""
    defaults, words = usual or type(values)(), []
    for name in names:
        if (value := getattr(values, name)) != getattr(defaults, name):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return words


def keep_copy(study: Study, folder: Path) -> Job[Path]:
    """Save `study` under a name made from its content, so that older commands stay true."""
    draft = folder / f"draft-{secrets.token_hex(6)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield from save_project(Project(study), draft)
        with draft.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()[:12]
        return draft.replace(folder / f"data-{digest}{PROJECT_SUFFIX}")
    except (OSError, InputError) as error:
        cause = getattr(error.__cause__ or error, "strerror", None)
        if cause is None:
            raise
        raise InputError(
            f"Cannot keep a copy of the data in {folder}: {cause}. "
            "Export the rows, open that file, and copy the command again."
        ) from error
