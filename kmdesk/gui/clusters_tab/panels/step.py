"""The step on show in numbers, as it would be worked by hand."""

from html import escape

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from kmdesk.arrays import Floats
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, can_measure
from kmdesk.gui.clusters_tab.cluster_colors import cluster_inks
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.colors import colors_of, faded
from kmdesk.gui.widgets.theme import describe, theme
from kmdesk.phrases import figure
from kmdesk.study.views.mixture import memberships_shown
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.point_card import distances_to_centers, point_name
from kmdesk.study.views.timeline import Frame
from kmdesk.tables.prepare.features import Scale

_MOST_POINTS, _MOST_CENTERS, _MOST_COLUMNS = 100, 12, 6
_REFRESH_MS = 50
_EMPTY = "Step (F6) through a run to see each point's distance to each center, and its cluster."
_TOO_MANY = (
    f"The distances are listed here for up to {_MOST_CENTERS} centers. "
    "Hover over a point to see its distance, or open the Rows tab."
)


class StepPanel(QTextBrowser):
    def __init__(self, document: Document, stage: Stage) -> None:
        super().__init__()
        self._document, self._stage = document, stage
        self._html = ""
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Distances and memberships")
        describe(self.viewport(), "Step", "The numbers behind the step on show")
        self._clock = QTimer(self, interval=_REFRESH_MS, singleShot=True)
        self._clock.timeout.connect(self._refresh)
        stage.shown.connect(lambda: self._clock.isActive() or self._clock.start())
        theme().changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible() and not self._stage.editing and (html := self._page()) != self._html:
            scrolled, self._html = self.verticalScrollBar().value(), html
            self.setHtml(html)
            self.verticalScrollBar().setValue(scrolled)

    def _page(self) -> str:
        plot, frame, study = self._stage.plot, self._stage.frame, self._document.study
        if plot is None or frame is None or not len(plot):
            return _note(_EMPTY)
        if not len(frame.centers):
            return _note(f"{study.method.label} has no centers to measure distances to.")
        if len(frame.centers) > _MOST_CENTERS:
            return _note(_TOO_MANY)
        if not study.preparation.distances and not (plot.ruler and can_measure(frame)):
            self._stage.warmup.hurry(Skill.DISTANCES)
            return _note(_EMPTY)
        rows = plot.features.rows[:_MOST_POINTS].tolist()
        names = [escape(point_name(study, row, unnamed="")) for row in rows]
        page = _Page(frame, names)
        distances = distances_to_centers(plot, frame, np.arange(len(rows)))
        whole = len(rows) == len(plot)
        part = "" if whole else _note(f"The first {len(rows)} of {len(plot):,} points.")
        scaled = "" if plot.features.scale is Scale.NONE else " (scaled)"
        coordinates = not study.preparation.distances and len(plot.features.names) <= _MOST_COLUMNS
        listed = whole and frame.labels is not None
        shares = memberships_shown(plot, frame, slice(len(rows)))
        return "".join(
            [
                _section("Centers", page.centers(plot)) if coordinates else "",
                "" if shares is None else _section("Memberships", part + page.shares(shares)),
                _section(f"Distances to the centers{scaled}", part + page.distances(distances)),
                _section("Memberships", page.memberships()) if listed and shares is None else "",
            ]
        )


class _Page:
    """The tables of one frame, with its centers in the order of their numbers."""

    def __init__(self, frame: Frame, names: list[str]) -> None:
        self._frame, self._names = frame, names
        self._order: list[int] = np.argsort(frame.numbers).tolist()
        self._colors = colors_of(cluster_inks(frame.numbers))

    def centers(self, plot: Plot) -> str:
        columns = [c.decode(self._frame.centers[:, at]) for c, at in plot.features.coding.spans()]
        header = ["", *(escape(column.name) for column in plot.features.coding.columns)]
        lines = [
            _cell(self._badge(center), "left") + "".join(_cell(_text(c[center])) for c in columns)
            for center in self._order
        ]
        return _table(header, lines)

    def distances(self, distances: Floats) -> str:
        """Each point's nearest center is bold, and the one it belongs to is shaded."""
        frame, lines = self._frame, []
        for point, name in enumerate(self._names):
            line, own = _cell(name, "left"), None if frame.labels is None else frame.labels[point]
            for center in self._order:
                text = figure(distances[point, center], 4)
                nearest = distances[point, center] == distances[point].min()
                shade = self._colors[center] if center == own else None
                line += _cell(f"<b>{text}</b>" if nearest else text, shade=shade)
            if frame.chances is not None:
                line += _cell(f"{float(frame.chances[point]) * frame.top_chance:.1%}")
            lines.append(line)
        header = [
            "Point",
            *map(self._badge, self._order),
            *["Chance"] * (frame.chances is not None),
        ]
        key = "Bold: the nearest center." + " Shaded: the point's own." * (frame.labels is not None)
        return _table(header, lines) + _note(key)

    def shares(self, memberships: Floats) -> str:
        lines = []
        for name, shares in zip(self._names, memberships, strict=True):
            shades = {int(shares.argmax()): self._colors[shares.argmax()]}
            cells = (_cell(f"{shares[at]:.1%}", shade=shades.get(at)) for at in self._order)
            lines.append(_cell(name, "left") + "".join(cells))
        return _table(["Point", *map(self._badge, self._order)], lines)

    def memberships(self) -> str:
        changed, lines = set(self._frame.changed.tolist()), []
        for center in self._order:
            points = np.flatnonzero(self._frame.labels == center).tolist()
            names = (f"<b>{self._names[p]}</b>" if p in changed else self._names[p] for p in points)
            lines.append(_cell(self._badge(center), "left") + _cell(", ".join(names), "left"))
        key = _note("Bold: has just changed cluster.") if changed else ""
        return _table(["Cluster", "Points"], lines, left=2) + key

    def _badge(self, center: int) -> str:
        color, number = self._colors[center].name(), self._frame.numbers[center] + 1
        return f'<span style="color: {color}">●</span>&nbsp;{number}'


def _text(value: str | float) -> str:
    return escape(value) if isinstance(value, str) else figure(value, 4)


def _cell(html: str, align: str = "right", shade: QColor | None = None) -> str:
    fill = "" if shade is None else faded(shade, 0.22).name(QColor.NameFormat.HexArgb)
    return f'<td align="{align}"{fill and f" bgcolor={fill}"}>{html}</td>'


def _table(header: list[str], lines: list[str], left: int = 1) -> str:
    top = "".join(_cell(h, "left" if at < left else "right") for at, h in enumerate(header))
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    scheme = theme().scheme
    # At 100%, rounding can make a table a pixel too wide, which brings up a scroll bar.
    return (
        f'<table width="99%" cellspacing="0" cellpadding="4">'
        f'<tr bgcolor="{scheme.window}" style="color: {scheme.muted}">{top}</tr>{body}</table>'
    )


def _section(title: str, html: str) -> str:
    return f'<p style="margin: 12px 0 4px 0"><b>{title}</b></p>{html}'


def _note(text: str) -> str:
    return f'<p style="color: {theme().scheme.muted}; margin: 4px 0">{text}</p>'
