"""The profiles and the cross table as colored grids."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor

from kmdesk.analysis.profiles import CategoryProfile, ColumnProfile, NumberProfile
from kmdesk.choice import Choice
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.clusters_tab.panels.grid import Cell, Grid
from kmdesk.gui.clusters_tab.panels.result_parts import swatch
from kmdesk.gui.widgets.theme import theme, washed
from kmdesk.phrases import brief
from kmdesk.study.clusters.insights import Agreement, Profiles

# Red and blue stay apart for color-blind readers; at this strength text is legible on both.
_HIGH, _LOW = QColor("#e2533f"), QColor("#2f7fe0")
_STRONGEST = 0.7
_FULL_Z = 2.0
_NO_VALUE = "–"


class Figure(Choice):
    MEAN = "mean", "Mean", "Each cluster's mean; for a category, the share of its rows"
    SD = "sd", "SD", "Each cluster's standard deviation"
    Z = "z", "z-score", "How many standard deviations each mean lies from the overall mean"
    GROUPS = "groups", "Groups", "The clusters against the known groups"


def show_heat_map(grid: Grid, profiles: Profiles, titles: tuple[str, ...], figure: Figure) -> None:
    """A line for each number column, and for each category value that leads in some cluster."""
    lines = [
        (column, value)
        for column in profiles.columns
        for value in (column.leading if isinstance(column, CategoryProfile) else [""])
    ]

    def cell(line: int, cluster: int) -> Cell:
        column, value = lines[line]
        if isinstance(column, NumberProfile):
            shown = _number_cell(column, cluster, titles[cluster], figure)
        else:
            shown = _category_cell(column, value, cluster, titles[cluster])
        return replace(shown, tip=f"{shown.tip}\n\n{_role_of(column)}")

    captions = [_caption(*line) for line in lines]
    grid.fill(_cluster_headers(titles), len(lines), cell, (5, 5), captions)


def show_cross_table(grid: Grid, agreement: Agreement, titles: tuple[str, ...]) -> None:
    totals, accent = agreement.counts.sum(axis=0), QColor(theme().scheme.accent)

    def cell(group: int, place: int) -> Cell:
        name = agreement.groups[group]
        if place == 0:
            return Cell(name, left=True)
        count = int(agreement.counts[place - 1, group])
        tip = f"{count:,} of the {totals[group]:,} rows of {name} are in {titles[place - 1]}"
        fill = washed(accent, 0.5 * count / max(totals[group], 1))
        return Cell(str(count), tip, fill, None if count else theme().scheme.muted)

    first = Cell(agreement.column, left=True)
    grid.fill([first, *_cluster_headers(titles)], len(agreement.groups), cell, (11, 4))


def _cluster_headers(titles: tuple[str, ...]) -> list[Cell]:
    pairs = enumerate(zip(titles, cluster_colors(len(titles)), strict=True), 1)
    return [Cell(str(number), title, icon=swatch(color)) for number, (title, color) in pairs]


def _caption(column: ColumnProfile, value: str) -> Cell:
    name = f"{column.name}: {value}" if value else column.name
    if column.used:
        return Cell(name, bar=column.separation)
    return Cell(f"{name} (not clustered)", ink=theme().scheme.muted, bar=column.separation)


def _role_of(column: ColumnProfile) -> str:
    role = f"The clusters explain {column.separation:.0%} of this column's variation."
    return role if column.used else f"{role} It was not used to make them."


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
    return Cell(texts[figure], tip, _heat(z))


def _category_cell(column: CategoryProfile, value: str, cluster: int, title: str) -> Cell:
    share = column.leading[value][cluster]
    if np.isnan(share):
        return Cell(_NO_VALUE, f"{title} has no value of {column.name}.")
    overall = column.overall_shares[column.commonest.index(value)]
    tip = (
        f"{column.name} in {title}\n{share:.0%} are {value} ({overall:.0%} overall)\n"
        f"The commonest is {column.commonest[cluster]}"
    )
    z = (share - overall) / (np.sqrt(overall * (1 - overall)) or 1)
    return Cell(f"{share:.0%}", tip, _heat(z))


def _heat(z: float) -> QColor:
    return washed(_HIGH if z > 0 else _LOW, _STRONGEST * min(abs(z) / _FULL_Z, 1))
