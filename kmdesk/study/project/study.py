"""A study as members of a project. On the way back in, nothing is taken on trust."""

import math
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from kmdesk.analysis.assessment.run import assigner_of
from kmdesk.arrays import frozen
from kmdesk.engine.decision import Decision, Structure, Trial
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.options import OPTIONS, Metric, Points, read_option
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import Clustering, Study, space_of
from kmdesk.study.clusters.topics import with_topics
from kmdesk.study.project.container import Members, pack_array, unpack_array
from kmdesk.study.project.soundness import is_measurable, is_mixture, is_tree
from kmdesk.study.project.table import table_from_bytes, table_to_bytes
from kmdesk.study.project.vocabulary import pack_vocabulary, unpack_vocabulary
from kmdesk.tables.prepare.advice import advised
from kmdesk.tables.prepare.codings import CODINGS
from kmdesk.tables.prepare.column_map import Coding, ColumnCoding
from kmdesk.tables.prepare.features import (
    Features,
    Missing,
    Preparation,
    Prepare,
    Scale,
    Use,
    restore_features,
)
from kmdesk.tables.prepare.words.coding import WordsCoding
from kmdesk.tables.prepare.words.corpus import corpus_of
from kmdesk.tables.table import Table

T = TypeVar("T")
Json = Mapping[str, Any]

_TABLE = "table.parquet"
_ROWS, _LABELS, _CENTERS, _DISTANCES, _FILLED = (
    f"result/{name}.npy" for name in ("rows", "labels", "centers", "distances", "filled")
)
_MEMBERSHIPS, _TREE, _MODEL = "result/memberships.npy", "result/tree.npy", "result/model/{}.npy"
_ROUNDING = 1e-6
# Autosave asks again and again, and a table never changes.
_packed_tables: WeakKeyDictionary[Table, tuple[bytes, Json]] = WeakKeyDictionary()


def pack_study(study: Study) -> Job[tuple[Json, Members]]:
    """The study's part of `project.json`, and its members."""
    yield Progress("Packing the table")
    if study.table not in _packed_tables:
        _packed_tables[study.table] = table_to_bytes(study.table)
    parquet, about_table = _packed_tables[study.table]
    members = {_TABLE: parquet}
    settings = vars(study.settings) | {"method": study.settings.method.name}
    # JSON has no infinity.
    settings = {name: "inf" if value == math.inf else value for name, value in settings.items()}
    about = {
        "table": about_table,
        "preparation": asdict(study.preparation),
        "settings": settings,
        "cluster_names": study.cluster_names,
        "result": None,
    }
    if study.clustering is not None:
        features, result = study.clustering.features, study.clustering.result
        about["result"] = {
            "scale": features.scale,
            "columns": [_about_coding(column) for column in features.coding.columns],
            "preparation_warnings": features.warnings,
            "cost": result.cost,
            "iterations": result.iterations,
            "converged": result.converged,
            "medoids": None if result.medoids is None else result.medoids.tolist(),
            "start_costs": result.start_costs,
            "warnings": result.warnings,
            "method": result.method,
            "decision": None if result.decision is None else asdict(result.decision),
            "model": {name: array.shape for name, array in result.model.items()},
        }
        members[_ROWS] = pack_array(features.rows, np.int32)
        members[_LABELS] = pack_array(result.labels, np.int32)
        members[_CENTERS] = pack_array(result.centers, np.float64)
        members[_DISTANCES] = pack_array(np.nan_to_num(result.distances), np.float64)
        for name, array in ((_MEMBERSHIPS, result.memberships), (_TREE, result.tree)):
            if array is not None:
                members[name] = pack_array(array, np.float64)
        for name, array in result.model.items():
            members[_MODEL.format(name)] = pack_array(array.ravel(), np.float64)
        for place, column in enumerate(features.coding.columns):
            if isinstance(column, WordsCoding):
                members |= pack_vocabulary(column.vocabulary, place)
        if features.gaps is not None:
            members[_FILLED] = pack_array(features.matrix[features.gaps], np.float64)
    return about, members


def unpack_study(about: Json, members: Members) -> Job[Study]:
    """Raises `InputError`, or else a built-in error, for parts that do not fit together."""
    yield Progress("Unpacking the table")
    table = table_from_bytes(members[_TABLE], about["table"])
    _packed_tables[table] = members[_TABLE], about["table"]
    study = Study(table, _preparation(about["preparation"], table), _settings(about["settings"]))
    if study.preparation.is_automatic:
        yield from advised(table)
    if about["result"] is None:
        return study
    yield Progress("Unpacking the result")
    features = yield from _features(study, about["result"], members)
    uses = {column.name: column.use for column in features.coding.columns}
    study = replace(study, preparation=study.preparation.keeping(table, uses))
    result = _result(about["result"], members, features, study.settings_in_use)
    names = _texts(about["cluster_names"])
    _require(len(names) in (0, result.k), "the names do not fit the clusters")
    space = space_of(features, study.settings_in_use)
    if method_named(result.method).memberships or "covariances" in result.model:
        sound = is_mixture(result.model, result.k, space.points.shape[1])
        _require(sound, "the mixture is impossible")
    result = replace(result, decision=_decision(about["result"].get("decision"), result))
    study.settings_in_use.following(result.decision)  # Raises for options that cannot work.
    result = replace(result, assign=assigner_of(space, result))
    study = replace(study, clustering=Clustering(features, space, result), cluster_names=names)
    return (yield from with_topics(study))


def _preparation(about: Json, table: Table) -> Preparation:
    def column(name: object) -> str:
        return table.column(_typed(name, str)).name

    roles = (about[role] for role in ("weight", "row_names", "groups"))
    weight, row_names, groups = (None if name is None else column(name) for name in roles)
    return Preparation(
        None if about["columns"] is None else tuple(map(column, about["columns"])),
        weight,
        row_names,
        groups,
        Scale.named(about["scale"], "scale"),
        Missing.named(about["missing"], "missing"),
        _typed(about["distances"], bool),
        Prepare.named(about.get("prepare", Prepare.PLAIN), "prepare"),
        tuple((column(name), Use.named(use, "a use")) for name, use in about.get("uses", ())),
        None if about.get("balance") is None else column(about["balance"]),
    )


def _settings(about: Json) -> Settings:
    """Options that were added later have their defaults."""
    options = {
        name: float(about[name]) if isinstance(option.default, float) else about[name]
        for name, option in OPTIONS.items()
        if name in about
    }
    return Settings(
        k=about["k"],
        find_k=_typed(about.get("find_k", False), bool),
        method=method_named(about["method"]),
        metric=None if about["metric"] is None else Metric.named(about["metric"], "metric"),
        start=_points(about["start"]),
        locked=_points(about["locked"]),
        trials=None if about["trials"] is None else _typed(about["trials"], int),
        balanced=_typed(about.get("balanced", False), bool),
        **{name: read_option(name, value) for name, value in options.items()},
    )


def _about_coding(column: ColumnCoding) -> Json:
    names = (field.name for field in fields(column) if field.name != "vocabulary")
    return {name: getattr(column, name) for name in (*names, "use")}


def _column_coding(about: Json, table: Table, members: Members, place: int) -> ColumnCoding:
    use = Use.named(about.get("use", Use.CATEGORY if about["levels"] else Use.NUMBER), "a use")
    optional = ("low", "high", "knee", "stand_in")
    own: Json = {"vocabulary": unpack_vocabulary(members, place)} if use is Use.WORDS else {}
    coding = CODINGS[use](
        _typed(about["name"], str),
        _finite(about["origin"]),
        _finite(about["unit"]),
        _texts(about["levels"]),
        _typed(about["one_hot"], bool),
        **{name: _finite(about[name]) for name in optional if about.get(name) is not None},
        **own,
    )
    fits = coding.fits(table.column(coding.name))
    _require(
        fits and is_measurable(np.array([coding.origin, coding.unit, coding.knee])),
        "a column is miscoded",
    )
    return coding


def _features(study: Study, about: Json, members: Members) -> Job[Features]:
    saved = enumerate(about["columns"])
    columns = tuple(_column_coding(column, study.table, members, place) for place, column in saved)
    for column in columns:
        if isinstance(column, WordsCoding):
            yield from corpus_of(study.table.column(column.name), column.vocabulary)
    rows = unpack_array(members[_ROWS], np.int32).astype(np.intp)
    rising = (np.diff(rows, prepend=-1, append=study.table.n_rows) > 0).all()
    _require(bool(rising) and len(rows) > 0, "the result's rows are not the table's")
    filled = unpack_array(members[_FILLED], np.float64) if _FILLED in members else np.empty(0)
    coding = Coding(columns, Scale.named(about["scale"], "scale"))
    with np.errstate(all="ignore"):
        features = restore_features(study.table, study.preparation, coding, rows, filled)
    _require(is_measurable(features.matrix), "a value is too large to measure distances with")
    return replace(features, warnings=_texts(about["preparation_warnings"]))


def _result(about: Json, members: Members, features: Features, settings: Settings) -> Result:
    rows, width = features.matrix.shape
    labels = unpack_array(members[_LABELS], np.int32)
    centers = unpack_array(members[_CENTERS], np.float64, dimensions=2)
    distances = unpack_array(members[_DISTANCES], np.float64)
    method = method_named(about.get("method", settings.method.name))
    k = len(centers) if settings.find_k else settings.k
    _require(len(labels) == len(distances) == rows, "the result's rows are not the table's")
    _require(centers.shape == (k, width), "the centers do not fit the columns")
    possible = is_measurable(centers) and is_measurable(distances) and distances.min() >= 0
    _require(possible, "a center or a distance is impossible")
    lowest = 0 if method.has_centers else -1
    _require(lowest <= labels.min() and 0 <= labels.max() < k, "a row has no such cluster")
    for column, span in features.coding.spans():
        if column.use is Use.CATEGORY and not column.one_hot:
            known = np.isin(centers[:, span], np.arange(len(column.levels))).all()
            _require(bool(known), "a center has no such category")
    medoids = None
    if method.has_medoids:
        medoids = np.array([_typed(row, int) for row in about["medoids"]], np.intp)
        inside = ((medoids >= 0) & (medoids < rows)).all()
        _require(len(medoids) == k and bool(inside), "a medoid is no row")
    memberships, tree = (
        frozen(unpack_array(members[name], np.float64, dimensions=2)) if name in members else None
        for name in (_MEMBERSHIPS, _TREE)
    )
    _require(memberships is None or memberships.shape == (rows, k), "memberships are missing")
    shares = np.zeros(1) if memberships is None else memberships
    _require(shares.min() >= 0 and shares.max() <= 1 + _ROUNDING, "a membership is impossible")
    _require(tree is None or is_tree(tree, rows), "the tree does not fit the rows")
    model = {
        name: frozen(unpack_array(members[_MODEL.format(name)], np.float64).reshape(shape))
        for name, shape in about.get("model", {}).items()
    }
    return Result(
        frozen(labels),
        frozen(centers),
        _finite(about["cost"]),
        _typed(about["iterations"], int),
        _typed(about["converged"], bool),
        medoids,
        frozen(np.where(labels < 0, np.nan, distances)),
        tuple(map(_finite, about["start_costs"])),
        _texts(about["warnings"]),
        method.name,
        memberships,
        tree,
        model,
    )


def _decision(about: Json | None, result: Result) -> Decision | None:
    if about is None:
        return None
    options = _typed(about["options"], dict)
    _require(options.keys() <= OPTIONS.keys(), "the chosen method has no such option")
    trials = tuple(
        Trial(method_named(each["method"]).name, _typed(each["k"], int), _finite(each["leak"]))
        for each in about["candidates"]
    )
    structure, reason = Structure(about["structure"]), _typed(about["reason"], str)
    ignored = tuple(_typed(column, int) for column in _typed(about.get("ignored", []), list))
    _require(set(ignored) < set(range(result.centers.shape[1])), "an ignored column is not there")
    return Decision(result.method, result.k, structure, reason, options, trials, ignored)


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise InputError(otherwise)


def _typed(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise InputError(f"the value {value!r} is of the wrong type")
    return value


def _finite(value: Any) -> float:
    is_number = isinstance(value, int | float) and math.isfinite(value)
    _require(is_number, f"{value!r} stands where a number belongs")
    return float(value)


def _texts(values: object) -> tuple[str, ...]:
    return tuple(_typed(value, str) for value in _typed(values, list))


def _points(points: Any) -> Points:
    found = tuple(tuple(map(_finite, point)) for point in points)
    _require(len(set(map(len, found))) <= 1, "the given centers differ in length")
    return found
