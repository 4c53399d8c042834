"""The cells of the profile heat map, for each figure that it can show."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtGui import QColor

from kmdesk.analysis.profiles import CategoryProfile, ColumnProfile, NumberProfile
from kmdesk.choice import Choice
from kmdesk.gui.clusters_tab.panels.grid import Cell
from kmdesk.gui.widgets.theme import theme, washed
from kmdesk.phrases import brief
from kmdesk.study.clusters.insights import Profiles
from kmdesk.study.report.files.sections import readable
from kmdesk.study.report.model import Report
from kmdesk.study.report.names import clipped

# Orange and blue stay apart for color-blind readers; at this strength text is legible on both.
_HIGH, _LOW = QColor("#e8822e"), QColor("#2f7fe0")
_STRONGEST = 0.7
_FULL_Z = 2.0
_LONGEST_CAPTION = 40
_NO_VALUE = "–"


class Figure(Choice):
    TYPICAL = "typical", "Typical", "Each cluster's median, unless it says mean, as in the report"
    MEAN = "mean", "Mean", "Each cluster's mean; for a category, the share of its rows"
    SD = "sd", "SD", "Each cluster's standard deviation"
    Z = "z", "z-score", "How many standard deviations each mean lies from the overall mean"


@dataclass(frozen=True)
class HeatMap:
    captions: list[Cell]  # one for each line
    cell: Callable[[int, int], Cell]  # of a line and a cluster
    has_whole: bool = False  # a last column is for all rows


def typical_heat_map(report: Report) -> HeatMap:
    lines, titles = report.heat_map, (*report.names, "all rows")

    def cell(at: int, cluster: int) -> Cell:
        line = lines[at]
        tip = f"{line.label} in {titles[cluster]}: {line.texts[cluster]}"
        if cluster == report.k:
            return Cell(line.texts[cluster], tip, ink=theme().scheme.muted)
        return Cell(line.texts[cluster], tip, _heat(_FULL_Z * line.heats[cluster]))

    return HeatMap([_caption(line.label, line.used) for line in lines], cell, has_whole=True)


def moments_heat_map(profiles: Profiles, titles: tuple[str, ...], figure: Figure) -> HeatMap:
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

    captions = [_caption(f"{c.name}: {value}" if value else c.name, c.used) for c, value in lines]
    return HeatMap(captions, cell)


def _caption(name: str, used: bool) -> Cell:
    text = readable(clipped(name, _LONGEST_CAPTION))
    if used:
        return Cell(text, name, ink=theme().scheme.text, left=True)
    return Cell(f"{text} (not used)", name, left=True)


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
