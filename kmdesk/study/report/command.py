"""A `kmdesk report` command that makes the report of a study in the window again."""

from dataclasses import replace
from pathlib import Path

from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.command_line import Command, Source, command_for, gives_result, keep_copy


def report_command(study: Study, source: Source | None, folder: Path, output: Path) -> Job[Command]:
    """As `command_for`, whose command it stays for a single cluster: `report` gives at least 2."""
    if clustering_of(study).result.k == 1:
        return (yield from command_for(study, source, folder))
    if study.settings.method.chooses and not (yield from gives_result(study, study.settings)):
        kept = str((yield from keep_copy(study, folder)))
        note = f"No options give just these groups, so the command reads a copy saved as {kept}."
        return Command(("kmdesk", "report", kept, "-o", output.name), (note,))
    command = yield from command_for(study, source, folder)
    words = ["kmdesk", "report", *command.arguments[2:]]
    # What goes without saying for `cluster` does not for `report`.
    usual = {"--prepare": study.preparation.prepare.value, "--method": study.settings.method.name}
    for option, value in usual.items():
        if option not in words and not study.preparation.distances:
            words += [option, value]
    for number, name in enumerate(study.cluster_names, 1):
        words += ["--name", f"{number}={name}"] if name else []
    return replace(command, arguments=(*words, "-o", output.name))
