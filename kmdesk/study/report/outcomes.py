"""Whether the clusters tell anything about a column that they were not made from."""

from collections.abc import Sequence

import numpy as np

from kmdesk.choice import Choice
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, share_text
from kmdesk.study.report.names import clipped

_STRONG, _MODERATE = 0.25, 0.06  # shares of the column's variation, beyond that of chance
_SURE = 2.33  # chance gives a difference this large once in a hundred times


class Link(Choice):
    STRONG = "strong", "Differs strongly", "The groups account for a quarter of it or more."
    MODERATE = "moderate", "Differs", "The groups differ in it, but overlap widely."
    SLIGHT = "slight", "Differs slightly", "The difference is real, but too small to predict with."
    NONE = "none", "No clear difference", "Chance alone could give differences of this size."


def link_of(column: ColumnSummary, k: int) -> Link:
    """By Kruskal and Wallis's test for numbers, and Pearson's for categories."""
    ways = 1 if isinstance(column, Amounts) else np.count_nonzero(column.shares[WHOLE]) - 1
    freedom, rows = ways * (k - 1), column.known - 1
    if freedom < 1 or rows <= max(k, ways):
        return Link.NONE
    chance = max(ways, k - 1) / rows  # the separation that it gives on average
    # Wilson and Hilferty's cube root makes a chi-squared value nearly normal.
    variance = 2 / (9 * freedom)
    root = (column.separation / chance) ** (1 / 3)
    if (root - 1 + variance) / variance**0.5 < _SURE:
        return Link.NONE
    share = (column.separation - chance) / (1 - chance)
    return Link.STRONG if share >= _STRONG else Link.MODERATE if share >= _MODERATE else Link.SLIGHT


def range_in_words(column: ColumnSummary, titles: Sequence[str]) -> str:
    """From the cluster with the least to the one with the most."""
    if isinstance(column, Amounts):
        values, subject = column.typical, "The mean" if column.by_mean else "The median"
        texts = [column.spelled(value) for value in values.tolist()]
    else:
        level = column.telling_levels(1)[0]
        values, subject = column.shares[:, level], f"The share of “{clipped(column.levels[level])}”"
        texts = [share_text(value) for value in values.tolist()]
    low, high = int(np.nanargmin(values[:WHOLE])), int(np.nanargmax(values[:WHOLE]))
    if texts[low] == texts[high]:
        return f"{subject} is {texts[low]} in every group."
    return (
        f"{subject} runs from {texts[low]} in “{titles[low]}” to {texts[high]} in "
        f"“{titles[high]}”, against {texts[WHOLE]} overall."
    )
