"""What to say about one point: its values, its cluster and its distance."""

import textwrap

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.phrases import figure
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import default_name, excerpt, names_in_use
from kmdesk.study.views.mixture import memberships_shown
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Column

_MOST_VALUES = 8
_MOST_MEMBERSHIPS = 4
_LONGEST_TEXT = 40


def point_name(study: Study, table_row: int, unnamed: str = "row ") -> str:
    """Its name, or else its number after `unnamed`."""
    names = study.preparation.row_names
    name = "" if names is None else study.table.column(names).cells([table_row])[0]
    return _short(name) or f"{unnamed}{table_row + 1:,}"


def point_card(study: Study, plot: Plot, frame: Frame | None, point: int, measure: bool) -> str:
    """A few lines. `measure` allows the use of the ruler."""
    table, preparation, row = study.table, study.preparation, int(plot.features.rows[point])
    lines = [point_name(study, row, "Row ")]
    columns = () if preparation.distances else preparation.columns_in(table)
    roles = filter(None, (preparation.weight, preparation.balance, preparation.groups))
    for column in map(table.column, dict.fromkeys((*columns[:_MOST_VALUES], *roles))):
        if column.gaps[row]:
            value = "missing"
        elif column.name in preparation.texts_in(table):
            value = textwrap.fill(excerpt(column.cells([row])[0]), _LONGEST_TEXT)
        elif column.numbers is None:
            value = _short(column.cells([row])[0])
        else:
            value = figure(float(column.numbers[row]), 6)
        lines.append(f"{_short(column.name)}: {value}{_remark(plot, column, row)}")
    if len(columns) > _MOST_VALUES:
        lines.append(f"and {len(columns) - _MOST_VALUES:,} more columns")
    if frame is not None and frame.chances is not None:
        chance = float(frame.chances[point]) * frame.top_chance
        lines.append(f"Chance of being drawn next: {figure(100 * chance, 3)}%")
    if frame is not None and frame.labels is not None and frame.labels[point] < 0:
        lines.append("In no cluster")
    elif frame is not None and frame.labels is not None:
        label = int(frame.labels[point])
        number = int(frame.numbers[label])
        names = () if study.clustering is None else names_in_use(study)
        given = names[number] if number < len(names) else ""
        lines.append(f"{default_name(number)}{given and ': '}{_short(given)}")
        if measure and len(frame.centers):
            distance = distances_to_centers(plot, frame, np.array([point]))[0, label]
            unit = "" if plot.flat_map is None else " km"
            lines.append(f"Distance to its center: {figure(distance, 4)}{unit}")
        shares = memberships_shown(plot, frame, slice(point, point + 1)) if measure else None
        if shares is not None:
            lines.append(_memberships_line(shares[0], frame.numbers))
    return "\n".join(lines)


def _remark(plot: Plot, column: Column, row: int) -> str:
    """Why the point is not drawn at this value, if it is not."""
    coding = next((c for c in plot.features.coding.columns if c.name == column.name), None)
    if coding is None or coding.use is Use.WORDS or column.gaps[row]:
        return ""
    value = coding.read(column, np.array([row]))
    if np.isnan(value[0]):
        return " (taken for missing)"
    return " (extreme, held in)" if coding.beyond(value)[0] else ""


def distances_to_centers(plot: Plot, frame: Frame, points: Indices) -> Floats:
    """(points, centers), as the clustering measures them."""
    if plot.ruler is None:  # Then a center is its medoid's row of the matrix of distances.
        return frame.centers[:, points].T
    return plot.ruler.distances(plot.features.matrix[points], frame.centers)


def _memberships_line(shares: Floats, numbers: Indices) -> str:
    likeliest = np.argsort(-shares, kind="stable")[:_MOST_MEMBERSHIPS]
    parts = (f"{shares[at]:.0%} in {numbers[at] + 1}" for at in likeliest if shares[at] > 0.005)
    return f"Memberships: {', '.join(parts) or 'under 1% in each'}"


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"
