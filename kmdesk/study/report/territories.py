"""What a report says of places on the Earth: where each group lies, and how far it reaches."""

from collections import Counter
from dataclasses import replace

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.globe import FlatMap, place_text, to_vectors
from kmdesk.phrases import counted, figure
from kmdesk.study.clusters.centers import balanced_totals, clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.model import Card, Report, Value
from kmdesk.study.report.names import clipped
from kmdesk.study.report.row_map import Axis, RowMap
from kmdesk.tables.table import Column

_POINTS = ("East", "North-east", "North", "North-west", "West", "South-west", "South", "South-east")
_MIDDLE = "Central"
_LANDMARKS = 20  # of a group's largest rows are considered for its name
_CENTRAL = 0.35  # of the centers' usual distance from the middle


def with_places(report: Report, study: Study, naming: Column | None) -> Report:
    """`report` with names, descriptions and a map that treat its two columns as one place."""
    clustering = clustering_of(study)
    result, totals = clustering.result, balanced_totals(study)
    flat = FlatMap.around(clustering.space.points)
    names, cards = _names(report, FlatMap.around(to_vectors(result.centers)), study, naming), []
    for card, name, center in zip(report.cards, names, result.centers.tolist(), strict=True):
        if not card.size:  # as a locked center may be
            cards.append(replace(card, suggested_name=name))
            continue
        distances = result.distances[result.labels == card.cluster]
        half, farthest = _km(np.median(distances)), _km(distances.max())
        gist = f"{counted(card.size, 'place')} around {place_text(*center)}"
        values = [
            Value("usual distance to the center", half, _km(np.median(result.distances))),
            Value("farthest", farthest, _km(result.distances.max())),
        ]
        if totals is not None:
            what, total = clipped(study.preparation.balance or ""), figure(totals[card.cluster], 4)
            gist += f", with a total of {total} in {what}"
            values.insert(0, Value(f"total {what}", total, figure(totals.sum(), 4)))
        description = f"{gist}. Half lie within {half} of the center, and all within {farthest}."
        cards.append(
            replace(
                card,
                suggested_name=name,
                description=description,
                gist=f"{gist}.",
                values=tuple(values),
            )
        )
    # Across the 180th meridian, a median of longitudes lies on the other side of the Earth.
    torn = {coding.name for coding in clustering.features.coding.columns if coding.knee}
    columns = tuple(column for column in report.columns if column.name not in torn)
    row_map = _on_map(report.row_map, study, flat)
    return replace(report, cards=tuple(cards), columns=columns, row_map=row_map)


def _names(report: Report, flat: FlatMap, study: Study, naming: Column | None) -> list[str]:
    """By the compass from the middle of all centers, and by the largest or most central row."""
    centers = clustering_of(study).result.centers
    names = []
    for card, side in zip(report.cards, _sides(flat.flatten(to_vectors(centers))), strict=True):
        word, rows = _landmark(study, card)
        name = "" if naming is None else clipped("".join(naming.cells(rows)))
        names.append(
            f"{side}, {word} {name}"
            if name
            else f"{side}, around {place_text(*centers[card.cluster].tolist())}"
        )
    times = Counter(names)
    return [name if times[name] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]


def _sides(places: Floats) -> list[str]:
    """Where several lie on one side, all but the farthest take their next best if that is free."""
    reach = np.hypot(*places.T)
    turns = np.arctan2(places[:, 1], places[:, 0]) / (2 * np.pi) * len(_POINTS)
    usual, choices = np.median(reach), []
    for turn, far in zip(turns.tolist(), reach.tolist(), strict=True):
        nearest = round(turn)
        beside = nearest + 1 if turn > nearest else nearest - 1
        best, second = _POINTS[nearest], _POINTS[beside]
        inner = [best, _MIDDLE, second] if far <= 2 * _CENTRAL * usual else [best, second]
        choices.append([_MIDDLE, best] if far <= _CENTRAL * usual else inner)
    sides = [own[0] for own in choices]
    for cluster in np.argsort(reach, kind="stable").tolist():
        if sides.count(sides[cluster]) > 1:
            sides[cluster] = next((s for s in choices[cluster] if s not in sides), sides[cluster])
    return sides


def _landmark(study: Study, card: Card) -> tuple[str, Indices]:
    """The table row to name a group by, if it has one, with the word that leads to it."""
    clustering = clustering_of(study)
    features = clustering.features
    sizes = features.weights if features.amounts is None else features.amounts
    if sizes is None or not card.size:
        return "around", card.typical_rows[:1]
    own = np.flatnonzero(clustering.result.labels == card.cluster)
    largest = own[np.argsort(-sizes[own], kind="stable")[:_LANDMARKS]]
    # A limit hands over rows that lie nearer to another center, and those would mislead.
    nearness = clustering.space.points[largest] @ to_vectors(clustering.result.centers).T
    at_home = nearness.argmax(axis=1) == card.cluster
    return "with", features.rows[largest[[at_home.argmax()]]]


def _on_map(row_map: RowMap, study: Study, flat: FlatMap) -> RowMap:
    clustering = clustering_of(study, with_noise=True)
    points = clustering.space.points[clustering.features.rows.searchsorted(row_map.rows)]
    places, rows = flat.flatten(points), len(clustering.space)
    some = f"A sample of {counted(len(places), 'row')}. " if len(places) < rows else ""
    width, height = (_km(side) for side in np.ptp(places, axis=0))
    note = f"{some}Each dot is a place. They span {width} by {height}; the coast is dotted."
    axes = Axis("east →"), Axis("north →")
    return replace(row_map, places=places, axes=axes, note=note, flat_map=flat)


def _km(distance: float) -> str:
    return f"{figure(float(distance), 3)} km"
