"""The text of the Help window, as HTML."""

import html
import platform
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from PySide6.QtCore import qVersion
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from kmdesk.analysis.outliers import DEFAULT_THRESHOLD
from kmdesk.analysis.stability import DISSOLVES_UP_TO, STABLE_FROM
from kmdesk.gui.widgets.keys import with_native_keys
from kmdesk.study.views.scene import Layer, Tool
from kmdesk.version import __version__

_UNBROKEN = "<td style='white-space: nowrap'>"

SCORES = {
    "A clustering": {
        "Cost": "What the search makes small: each row's distance to its center, times its weight, "
        "added up. k-means squares the distances. Lower is better, but compare only runs with the "
        "same data, scaling, method and k: more clusters always cost less. A method without "
        "centers is given the k-means cost of its clusters, and a mixture's cost falls as its "
        "likelihood rises.",
        "Noise": "Rows that HDBSCAN finds in no dense region. They are drawn gray, exported as "
        "cluster 0, and left out of the scores.",
        "Membership": "How likely a row is to belong to each cluster of a Gaussian mixture. Its "
        "memberships add up to 1.",
        "Silhouette": "How much nearer a row is to its own cluster than to the next: "
        "(b − a) / max(a, b), where a and b are its mean distances to the rows of those two. "
        "Near 1 it fits well, near 0 it lies on a border, and below 0 it fits the other better. "
        "A mean above 0.5 shows clusters that are apart; pure noise can reach 0.4.",
        "Adjusted Rand index": "How well the clusters match groups that you already know. "
        "1 is a perfect match, and 0 is what chance would give.",
        "Variance explained": "With more than two columns, the canvas shows the two directions "
        "in which the rows spread most. This is the share of the spread that each one holds. If "
        "it is low, clusters that overlap on screen may be apart in the data.",
    },
    "Choosing k": {
        "Elbow": "The k after which one more cluster lowers the cost much less than before. "
        "Many tables have no clear elbow.",
        "Gap": "How far the logarithm of the cost lies below that of evenly scattered points "
        "with the same extent. Higher is better. It can tell that there are no clusters at all. "
        "Its error bars show how much the scattered sets vary.",
        "BIC": "The Bayesian information criterion: how well round clusters fit the rows, with a "
        "penalty for each further cluster. Lower is better. It tends to ask for too many clusters "
        "when they are not round. A Gaussian mixture is judged with its own shapes instead.",
    },
    "Meaning and trust": {
        "Clear, loose, practical": "Clear groups have empty space between them. Loose groups are "
        "more than chance, but touch. Practical segments divide rows that shade into each other.",
        "Rule": "A few conditions that pick out a group. Results says how many of the rows that "
        "it picks are in the group, and how much of the group it finds.",
        "z-score": "In a profile, how many standard deviations a cluster's mean lies above or "
        "below the mean of all rows.",
        "Separation": "The share of a column's variation that lies between the clusters rather "
        "than within them. The heat map of means in Results ranks the columns by it.",
        "Stability": "The rows are resampled and clustered again many times. A cluster's score is "
        "its mean overlap with its best match (the Jaccard index), from 0 to 1. From "
        f"{STABLE_FROM} it is stable; at {DISSOLVES_UP_TO} or less it dissolves.",
        "Outlier score": "How much farther a row is from its center than is usual in its cluster, "
        f"in robust standard deviations. Above {DEFAULT_THRESHOLD}, or the threshold that you "
        "set, it is an outlier.",
    },
    "Pictures": {
        "PSNR": "The peak signal-to-noise ratio, in decibels: how close the result is to the "
        "original. Higher is better, and 3 dB more halves the squared error. Near 40 dB the "
        "difference is hard to see. Dithering lowers it, even where it looks better.",
        "Quality": "How close the result looks to the original, from 0 to 100. Only an unchanged "
        "picture has 100. The scale is kmdesk's own.",
        "Color error": "For regions, how far a pixel's color usually lies from its region's mean: "
        "the root mean square distance in CIELAB. Lower is closer.",
        "Bits a pixel": "A pixel takes 24 bits in full color, but as an index into a palette "
        "only 4 bits for 16 colors and 8 for 256. The file is then compressed further, so go by "
        "its real size.",
    },
}

# The keys that act only where the focus is, and so belong to no menu.
LOCAL_KEYS = {
    "On the canvas": [
        ("Arrows", "Move", "Move the pointer; with Ctrl, in fine steps"),
        ("Enter", "Click", "Use the tool at the pointer"),
        ("Shift+Arrows", "Drag", "Drag with the tool, until Shift is let go"),
        ("Shift+Click", "Extend", "Add to the selection"),
        ("Right button", "Remove", "With Place centers, remove a placed center"),
        ("Middle button", "Pan", "Drag the view with any tool; the wheel zooms"),
    ],
    "On the picture": [
        ("Arrows", "Pan", "Move the picture"),
        ("Shift+Arrows", "Divider", "Move the divider"),
        ("Enter", "Click", "Choose the color in the middle"),
    ],
    "In the panels": [
        ("Left, Right", "Choose k", "On a chart of scores, show the previous or the next k"),
        ("Up, Down", "Cut", "In Tree, move the cut"),
        ("Enter", "Use", "In Data, choose how the current column is used"),
        ("F2", "Rename", "In Profiles, rename the current cluster"),
        ("Enter", "Sort", "In Rows, sort by the current column"),
        ("Ctrl+C", "Copy", "In Rows, copy the selected rows"),
        ("Enter", "Edit", "In the palette, change the current color and lock it"),
    ],
}

# These actions speak of the moment: which edit is next, or why a tool or layer is off.
_HISTORY = {"Undo": "Take back the last edit", "Redo": "Make that edit again"}
_CHOICES = {choice.label: choice.explanation for choice in (*Tool, *Layer)}


def keys_page(menu_bar: QMenuBar) -> str:
    """Every action in the menus that has a key, and then the keys of single widgets."""
    sections = {}
    for title in menu_bar.actions():
        if rows := [(_keys_of(each), *_purpose(each)) for each in _keyed(title)]:
            sections[title.iconText()] = rows
    return with_native_keys(_tables(sections | LOCAL_KEYS))


def scores_page() -> str:
    return _tables({title: scores.items() for title, scores in SCORES.items()})


def about_page() -> str:
    versions = f"Python {platform.python_version()}, Qt {qVersion()}, NumPy {np.__version__}"
    return f"<h2>kmdesk {__version__}</h2>" + _paragraphs(
        [
            "A workbench for k-means and its family. It is free software under the MIT license, "
            "and it sends nothing over the network.",
            "It is built with Qt for Python (under the LGPL, version 3), pyqtgraph, NumPy, numba, "
            "polars, calamine, ReadStat, XlsxWriter, Pillow, libdeflate, click, rich, QtAwesome "
            "and the Material Design Icons.",
            "The iris sample was measured by Edgar Anderson and published by R. A. Fisher in 1936. "
            "The coastline is from Natural Earth, which is in the public domain. "
            "The first cluster colors follow Okabe and Ito's set for color-blind readers.",
            f"This copy runs on {versions}.",
        ]
    )


def _keyed(action: QAction) -> Iterator[QAction]:
    menu = QMenu.menuInAction(action)  # In PySide6 6.10, `action.menu()` invalidates the menu.
    if isinstance(menu, QMenu):
        for entry in menu.actions():
            yield from _keyed(entry)
    elif action.shortcuts():
        yield action


def _keys_of(action: QAction) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    return ", ".join(key.toString(native) for key in action.shortcuts())


def _purpose(action: QAction) -> tuple[str, str]:
    name = action.iconText().removesuffix("…")
    if (verb := name.partition(" ")[0]) in _HISTORY:
        return verb, _HISTORY[verb]
    return name, _CHOICES.get(name, action.statusTip())


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{html.escape(text)}</p>" for text in texts)


def _tables(sections: Mapping[str, Iterable[tuple[str, ...]]]) -> str:
    cells: list[str] = []
    for title, rows in sections.items():
        gap = "<br>" if cells else ""
        cells.append(f"<tr><td colspan=2><big><b>{gap}{html.escape(title)}</b></big></td></tr>")
        for row in rows:
            term, *names, text = map(html.escape, row)
            heads = "".join(f"{_UNBROKEN}{each}&emsp;</td>" for each in (f"<b>{term}</b>", *names))
            cells.append(f"<tr>{heads}<td>{text}</td></tr>")
    return f"<table cellpadding=3>{''.join(cells)}</table>"
