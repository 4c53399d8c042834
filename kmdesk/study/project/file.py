"""Saving and opening `.kmdesk` files. docs/formats.md describes them."""

import json
import re
import tokenize
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kmdesk.errors import InputError
from kmdesk.files import PROJECT_SUFFIX
from kmdesk.jobs import Job
from kmdesk.phrases import quoted
from kmdesk.study.clusters.study import Study
from kmdesk.study.pictures.study import PictureStudy, from_members, to_members
from kmdesk.study.project.container import Members, damaged, read_members, write_members
from kmdesk.study.project.study import Json, pack_study, unpack_study
from kmdesk.study.project.view import VIEW_MEMBER, View, pack_view, unpack_view
from kmdesk.version import __version__

FORMAT = "kmdesk project"
VERSION = 3  # Raise it only for a change that older releases would misread.
_ABOUT = "project.json"
_CAUSE_LENGTH = 120
_MISFITS = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    SyntaxError,  # in an array's header, like the next
    tokenize.TokenError,
    TypeError,
    ValueError,
)


@dataclass(frozen=True, eq=False)
class Project:
    """The work of both tabs."""

    study: Study | None = None
    picture: PictureStudy | None = None
    view: View | None = None

    @property
    def names(self) -> list[str]:
        """Of its table and its picture."""
        table = [] if self.study is None else [self.study.table.name]
        return table if self.picture is None else [*table, self.picture.picture.name]


def is_project(path: Path) -> bool:
    return path.suffix.lower() == PROJECT_SUFFIX


def save_project(project: Project, path: Path) -> Job[None]:
    """Write `path` whole or not at all."""
    version = _version_for(project)
    about: dict[str, object] = {"format": FORMAT, "version": version, "written_by": __version__}
    members: dict[str, bytes] = {}
    about["study"] = None
    if project.study is not None:
        about["study"], packed = yield from pack_study(project.study)
        members |= packed
    if project.picture is not None:
        members |= yield from to_members(project.picture)
    about["members"] = list(members)
    if project.view is not None:  # Not among those, since the project is whole without it.
        members[VIEW_MEMBER] = pack_view(project.view)
    text = json.dumps(about, indent=1, allow_nan=False, default=np.generic.item)
    yield from write_members(path, {_ABOUT: text.encode(), **members})


def _version_for(project: Project) -> int:
    """The oldest that holds `project`, so that older releases open all that they can."""
    if project.study is not None and project.study.decision and project.study.decision.ignored:
        return 3
    if project.picture is not None and project.picture.outgrows_version_1:
        return 2
    if project.study is None:
        return 1
    preparation = project.study.preparation
    limited = preparation.balance is not None or project.study.settings.keeps_limits
    has_uses = preparation.uses or preparation.texts_in(project.study.table)
    return 2 if preparation.is_automatic or has_uses or limited else 1


def open_project(path: Path) -> Job[Project]:
    """The project as it was saved. Nothing is clustered again."""
    members = _without_folder((yield from read_members(path, dispensable=VIEW_MEMBER)))
    try:
        about = _about(members, path)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise damaged(path, f"its {_ABOUT} is not valid JSON at line {error.lineno}") from error
    except _MISFITS as error:
        raise damaged(path, f"it has no readable {_ABOUT}") from error
    try:
        saved = about["study"]
        study = None if saved is None else (yield from unpack_study(saved, members))
        view = unpack_view(members[VIEW_MEMBER]) if VIEW_MEMBER in members else None
        return Project(study, (yield from from_members(members)), view)
    except _MISFITS as error:
        if _release(about.get("written_by")) > _release(__version__):
            raise InputError(
                f"{path.name} was saved by a newer kmdesk, and holds something that kmdesk "
                f"{__version__} does not know. Update kmdesk to open it."
            ) from error
        raise damaged(path, _cause(error)) from error


def open_study(path: Path) -> Job[Study]:
    """The Clusters tab's part of a project."""
    project = yield from open_project(path)
    if project.study is None:
        raise InputError(f"{path.name} holds no table. Save a project that has one.")
    return project.study


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):  # Its remedy is for someone who gave the value.
        return error.cause.removesuffix(".")[:_CAUSE_LENGTH]
    if isinstance(error, KeyError):
        return f"it lacks {quoted(str(error.args[0]))}"
    return "its parts do not fit together"


def _release(name: object) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,9}", str(name))[:3]]


def _without_folder(members: Members) -> Members:
    """Whoever unpacks a project and zips its folder again puts every member inside that."""
    inside = [name for name in members if name.partition("/")[2] == _ABOUT]
    if _ABOUT in members or len(inside) != 1:
        return members
    folder = inside[0].removesuffix(_ABOUT)
    return {name.removeprefix(folder): data for name, data in members.items()}


def _about(members: Members, path: Path) -> Json:
    about: Json = json.loads(members[_ABOUT])
    if about["format"] != FORMAT or about["version"] < 1:
        raise ValueError("another format")
    if about["version"] > VERSION:
        raise InputError(
            f"{path.name} was saved by a newer kmdesk, in version {about['version']} of the "
            f"project format; kmdesk {__version__} reads up to version {VERSION}. "
            "Update kmdesk to open it."
        )
    if lost := [name for name in about["members"] if name not in members]:
        raise damaged(path, f"it lacks {quoted(lost[0])}")
    return about
