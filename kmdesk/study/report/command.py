"""A `kmdesk report` command that makes the report of a study in the window again."""

from dataclasses import replace
from pathlib import Path

from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.command_line import Command, Source, command_for
from kmdesk.study.report.segments import is_worth_reporting
from kmdesk.study.report.trust import NaturalGroups


def report_command(study: Study, source: Source | None, folder: Path, output: Path) -> Job[Command]:
    """As `command_for`, whose command it stays for a single cluster: `report` gives at least 2."""
    if clustering_of(study).result.k == 1:
        return (yield from command_for(study, source, folder))
    natural = NaturalGroups.found_by(study)
    if natural is not None and not is_worth_reporting(natural):  # It would look for segments.
        study = replace(study, settings=study.settings.following(study.decision))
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
