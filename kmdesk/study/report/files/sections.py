"""A report as blocks of simple HTML and figures, which a browser and Qt's text layout both take."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from kmdesk.phrases import counted
from kmdesk.study.report.columns import WHOLE
from kmdesk.study.report.figures import Figure, distribution_figure, heat_color, ink_on, map_figure
from kmdesk.study.report.model import Card, HeatLine, Report
from kmdesk.study.report.names import clipped
from kmdesk.version import __version__

# These keep a page readable, and small whatever the table. The workbook holds the rest.
_MOST_CARDS, _MOST_LINES, _MOST_CHARTS, _MOST_NOTES = 60, 80, 24, 20
_LONGEST_CELL, _LONGEST_TEXT = 90, 900
_RTL = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RTL_RUN = re.compile(f"[{_RTL}](?:[^A-Za-z()\\[\\]]*[{_RTL}])?")
_UNSHOWN = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

Block = str | Figure


@dataclass(frozen=True)
class Section:
    name: str  # for style sheets and links
    title: str
    intro: str  # HTML
    blocks: Sequence[Block]
    in_pairs: bool = False  # two blocks fit side by side


def readable(text: str) -> str:
    """Text on one line, in which right-to-left words cannot drag their neighbors along."""
    text = _UNSHOWN.sub(" ", text)
    if re.match(f"[{_RTL}][^A-Za-z]*$", text):
        return f"\u2067{text}\u2069"
    return _RTL_RUN.sub("\\g<0>\u200e", text)


def escaped(text: str, longest: int = _LONGEST_TEXT) -> str:
    return html.escape(readable(clipped(text, longest)))


def sections_of(report: Report, command: str, table_size: tuple[int, int]) -> list[Section]:
    """`table_size` is the most lines and clusters of one heat map; more take several."""
    cards = report.cards[:_MOST_CARDS]
    used = [column for column in report.columns if column.used]
    findings = report.findings
    found = [
        Section("answer", report.answer.headline, _paragraph(" ".join(report.answer.trust)), [
            _overview(cards) + _more(report.k - len(cards), "group"),
            _list("What was done", report.answer.steps),
            _list("Other good groupings", [f"{o.title}. {o.reason}" for o in report.alternatives]),
            _list("Worth knowing", report.warnings),
        ]),
        Section("map", "Map of the rows", _paragraph(report.row_map.note), [
            map_figure(report.row_map, cards), _legend(cards),
        ]),
        Section("cards", "The groups", _paragraph(
            "A typical value is the median, unless it says mean. A rule's record is counted on "
            "the rows it was made from."
        ), [_card(card, report.row_headers) for card in cards], in_pairs=True),
        Section("profiles", "Profiles", _paragraph(
            "Each group's typical values. Orange is above the whole table and blue below; the "
            "columns that part the groups most come first."
        ), _heat_maps(report, cards, *table_size)),
        Section("spread", "Each column by group", _paragraph(
            "A box holds the middle half of a group's rows, with a mark at the median. "
            "Its line holds nine in ten."
        ) + _more(len(used) - _MOST_CHARTS, "column"), [
            distribution_figure(column, cards) for column in used[:_MOST_CHARTS]
        ], in_pairs=True),
        Section("others", "Columns that were not used", _paragraph(
            "The groups were made without these. Where one differs, the groups tell something "
            "about it, though not why."
        ) + _more(len(findings) - _MOST_CHARTS, "column"), [
            f"<p><b>{escaped(f.column.name, _LONGEST_CELL)}: {f.link.label.lower()}.</b> "
            f"{escaped(f.text)}</p>" for f in findings[:_MOST_CHARTS]
        ]),
        Section("others-spread", "", "", [
            distribution_figure(finding.column, cards) for finding in findings[:_MOST_CHARTS]
        ], in_pairs=True),
        Section("command", "To make this again", "", [
            f'<p class="command">{html.escape(command)}</p>'
            f'<p class="note">Made with kmdesk {__version__}.</p>'
        ]),
    ]  # fmt: skip
    return [section for section in found if any(section.blocks)]


def _paragraph(text: str) -> str:
    return f'<p class="intro">{escaped(text)}</p>'


def _more(count: int, noun: str) -> str:
    if count <= 0:
        return ""
    return f'<p class="note">Not shown here, but in the workbook: {counted(count, noun)}.</p>'


def _list(title: str, items: Sequence[str]) -> str:
    shown = [*items[:_MOST_NOTES]]
    if len(items) > _MOST_NOTES:
        shown.append(f"And {len(items) - _MOST_NOTES:,} more.")
    lines = "".join(f"<li>{escaped(item)}</li>" for item in shown)
    return f"<h3>{title}</h3><ul>{lines}</ul>" if items else ""


def _chip(card: Card) -> str:
    style = f"background-color:{card.color};color:{ink_on(card.color)}"
    return f'<span class="chip" style="{style}">&nbsp;{card.cluster + 1}&nbsp;</span>'


def _named(card: Card) -> str:
    return f"{_chip(card)} {escaped(card.name, _LONGEST_CELL)}"


def _table(kind: str, headers: Iterable[str], lines: Iterable[str]) -> str:
    head = f"<thead><tr>{''.join(headers)}</tr></thead>"
    return f'<table class="{kind}" width="100%" cellspacing="0">{head}{"".join(lines)}</table>'


def _cells(texts: Iterable[str], tag: str = "td", left: int = 1) -> str:
    """The first `left` hold words, and the others figures."""
    return "".join(
        f'<{tag} align="{"left" if place < left else "right"}">{text}</{tag}>'
        for place, text in enumerate(texts)
    )


def _overview(cards: Sequence[Card]) -> str:
    lines = (
        f'<tr data-cluster="{card.cluster}">'
        + _cells(
            [_named(card), escaped(card.rule_text), card.verdict.label, card.size_text], left=3
        )
        + "</tr>"
        for card in cards
    )
    return _table(
        "overview", _cells(["Group", "Rule of thumb", "Stability", "Size"], "th", 3), lines
    )


def _legend(cards: Sequence[Card]) -> str:
    entries = (f'<span data-cluster="{card.cluster}">{_named(card)}</span>' for card in cards)
    return f'<p class="legend">{" &nbsp; ".join(entries)}</p>'


def _card(card: Card, row_headers: Sequence[str]) -> str:
    def line(texts: Iterable[str], longest: int) -> str:
        return f"<tr>{_cells(escaped(text, longest) for text in texts)}</tr>"

    values = _table(
        "values",
        _cells(["Typical values", "This group", "All rows"], "th"),
        (line((v.column, v.here, v.overall), _LONGEST_CELL) for v in card.values),
    )
    headers = _cells((escaped(header, 24) for header in row_headers), "th")
    rows = _table("rows", headers, (line(cells, 40) for cells in card.typical_cells))
    if card.of_texts:
        texts = (f"<b>{escaped(at, 60)}:</b> {escaped(text)}" for at, text in card.typical_cells)
        rows = "".join(f'<p class="note">{text}</p>' for text in texts)
    rule = f"<b>Rule:</b> {escaped(card.rule_text)}"
    if card.rule is not None:
        rule += f'<br><span class="note">{escaped(card.rule.record)}</span>'
    return (
        f'<div class="card" data-cluster="{card.cluster}" style="--own:{card.color}">'
        f'<h3>{_named(card)}</h3><p class="note">{card.size_text}</p>'
        f"<p>{escaped(card.gist)}</p>{values if card.values else ''}<p>{rule}</p>"
        f'<p><b>Stability:</b> {card.stability_text}</p><p class="caption"><b>Typical rows</b></p>'
        f"{rows}</div>"
    )


def _heat_maps(
    report: Report, cards: Sequence[Card], most_lines: int, most_cards: int
) -> list[str]:
    lines = replace(report, columns=report.columns[:_MOST_LINES]).heat_map
    shown, further = lines[:_MOST_LINES], len(report.columns[_MOST_LINES:])
    return [
        _heat_map(shown[first : first + most_lines], cards[start : start + most_cards])
        for start in range(0, len(cards), most_cards)
        for first in range(0, len(shown), most_lines)
    ] + [_more(len(lines) - len(shown), "line") + _more(further, "column")]


def _heat_map(lines: Sequence[HeatLine], cards: Sequence[Card]) -> str:
    width = f'width="{78 // (len(cards) + 1)}%"'
    headers = [
        '<th align="left">Column</th>',
        *(f'<th {width} data-cluster="{card.cluster}">{_named(card)}</th>' for card in cards),
        f"<th {width}>All rows</th>",
    ]
    rows = []
    for place, line in enumerate(lines):
        if not line.used and (not place or lines[place - 1].used):
            span = len(cards) + 2
            rows.append(f'<tr><th align="left" colspan="{span}">Not used for the groups</th></tr>')
        cells = "".join(
            f'<td align="center" data-cluster="{at}" bgcolor="{heat_color(line.heats[at])}">'
            f"{escaped(line.texts[at], 30)}</td>"
            for at in (card.cluster for card in cards)
        )
        whole = f'<td align="center">{escaped(line.texts[WHOLE], 30)}</td>'
        rows.append(f"<tr><td>{escaped(line.label, _LONGEST_CELL)}</td>{cells}{whole}</tr>")
    return _table("heat", headers, rows)
