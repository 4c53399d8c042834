"""The profiles and the cross table as colored grids."""

import numpy as np
from PySide6.QtGui import QColor

from kmdesk.analysis.profiles import CategoryProfile, ColumnProfile, NumberProfile
from kmdesk.engine.settings import Choice
from kmdesk.gui.panels.grid import Cell, Grid
from kmdesk.gui.panels.parts import brief, swatch, washed
from kmdesk.gui.theme import cluster_colors, theme
from kmdesk.study.insights import Agreement, Profiles

# Red and blue stay apart for color-blind readers; at this strength text is legible on both.
_HIGH, _LOW = QColor("#e2533f"), QColor("#2f7fe0")
_STRONGEST = 0.7
_FULL_Z = 2.0
_NO_VALUE = "–"


class Figure(Choice):
    MEAN = "mean", "Mean", "Each cluster's mean, or its commonest value"
    SD = "sd", "SD", "Each cluster's standard deviation, or the share of its commonest value"
    Z = "z", "z-score", "How many standard deviations each mean lies from the overall mean"
    GROUPS = "groups", "Groups", "The clusters against the known groups"


def show_heat_map(grid: Grid, profiles: Profiles, titles: tuple[str, ...], figure: Figure) -> None:
    def cell(row: int, place: int) -> Cell:
        column = profiles.columns[row]
        if place == 0:
            return _name_cell(column)
        if isinstance(column, NumberProfile):
            return _number_cell(column, place - 1, titles[place - 1], figure)
        return _category_cell(column, place - 1, titles[place - 1], figure)

    first = Cell("Column", "Ranked by how much they separate the clusters", left=True)
    grid.fill([first, *_cluster_headers(titles)], len(profiles.columns), cell, (11, 4))


def show_cross_table(grid: Grid, agreement: Agreement, titles: tuple[str, ...]) -> None:
    totals, accent = agreement.counts.sum(axis=0), QColor(theme().scheme.accent)

    def cell(group: int, place: int) -> Cell:
        name = agreement.groups[group]
        if place == 0:
            return Cell(name, left=True)
        count = int(agreement.counts[place - 1, group])
        tip = f"{count:,} of the {totals[group]:,} rows of {name} are in {titles[place - 1]}"
        fill = washed(accent, 0.5 * count / max(totals[group], 1))
        return Cell(brief(count), tip, fill, None if count else theme().scheme.muted)

    first = Cell(agreement.column, left=True)
    grid.fill([first, *_cluster_headers(titles)], len(agreement.groups), cell, (11, 4))


def _cluster_headers(titles: tuple[str, ...]) -> list[Cell]:
    pairs = enumerate(zip(titles, cluster_colors(len(titles)), strict=True), 1)
    return [Cell(str(number), title, icon=swatch(color)) for number, (title, color) in pairs]


def _name_cell(column: ColumnProfile) -> Cell:
    tip = f"{column.name}\nThe clusters explain {column.separation:.0%} of its variation."
    if column.used:
        return Cell(column.name, tip, bar=column.separation, left=True)
    tip += "\nIt was not used to make them."
    return Cell(column.name, tip, ink=theme().scheme.muted, bar=column.separation, left=True)


def _number_cell(column: NumberProfile, cluster: int, title: str, figure: Figure) -> Cell:
    mean, deviation, z = (
        each[cluster] for each in (column.means, column.deviations, column.z_scores)
    )
    if np.isnan(mean):
        return Cell(_NO_VALUE, f"{title} has no value of {column.name}.")
    single = np.isnan(deviation)
    spread = "none, with a single value" if single else f"{deviation:.6g}"
    tip = (
        f"{column.name} in {title}\nMean {mean:.6g}\nStandard deviation {spread}\nz-score {z:+.2f}"
    )
    texts = {
        Figure.MEAN: brief(mean),
        Figure.SD: _NO_VALUE if single else brief(deviation),
        Figure.Z: f"{z:+z.1f}",
    }
    fill = washed(_HIGH if z > 0 else _LOW, _STRONGEST * min(abs(z) / _FULL_Z, 1))
    return Cell(texts[figure], tip, fill)


def _category_cell(column: CategoryProfile, cluster: int, title: str, figure: Figure) -> Cell:
    value, share = column.commonest[cluster], column.shares[cluster]
    if value is None:
        return Cell(_NO_VALUE, f"{title} has no value of {column.name}.")
    overall = column.overall_shares[cluster]
    tip = f"{column.name} in {title}\n{value} is commonest: {share:.0%} ({overall:.0%} overall)"
    fill = washed(QColor(theme().scheme.point), 0.5 * max(share - overall, 0))
    return Cell(f"{share:.0%}" if figure is Figure.SD else value, tip, fill)
