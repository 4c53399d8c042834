"""A report as one HTML file that needs nothing else."""

from collections.abc import Iterator
from string import Template

from kmdesk.shipped import REPORT_PAGE
from kmdesk.study.report.figures import TEXT_SIZE, Box, Figure, Label, Mark
from kmdesk.study.report.files.sections import Section, escaped, sections_of
from kmdesk.study.report.model import Report

_TABLE_SIZE = (1_000, 10)
_ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}


def report_page(report: Report, command: str) -> str:
    sections = sections_of(report, command, _TABLE_SIZE)
    return Template(REPORT_PAGE.read_text(encoding="utf-8")).substitute(
        title=escaped(report.table_name),
        text_size=TEXT_SIZE,
        sections="\n".join(part for section in sections for part in _section(section)),
    )


def _section(section: Section) -> Iterator[str]:
    tag = "h1" if section.name == "answer" else "h2"
    yield f'<section id="{section.name}">'
    if section.title:
        yield f"<{tag}>{escaped(section.title)}</{tag}>{section.intro}"
    yield f'<div class="{"pairs" if section.in_pairs else "stack"}">'
    for block in filter(None, section.blocks):
        yield f"<div>{_svg(block) if isinstance(block, Figure) else block}</div>"
    yield "</div></section>"


def _svg(figure: Figure) -> str:
    return (
        f'<svg viewBox="0 0 {figure.width:g} {figure.height:g}" role="img" '
        f'aria-label="{escaped(figure.title)}">{"".join(map(_element, figure.marks))}</svg>'
    )


def _element(mark: Mark) -> str:
    owner = "" if mark.cluster is None else f' data-cluster="{mark.cluster}"'
    if isinstance(mark, Box):
        return (
            f'<rect x="{mark.x:.1f}" y="{mark.y:.1f}" width="{mark.width:.1f}" '
            f'height="{mark.height:.1f}" fill="{mark.color}"{owner}/>'
        )
    if isinstance(mark, Label):
        style = f' transform="rotate(-90 {mark.x:.1f} {mark.y:.1f})"' * mark.upright
        style += ' font-weight="bold"' * mark.bold
        return (
            f'<text x="{mark.x:.1f}" y="{mark.y:.1f}" text-anchor="{_ANCHORS[mark.anchor]}" '
            f'fill="{mark.color}"{style}{owner}>{escaped(mark.text)}</text>'
        )
    # Lines of no length with round ends take a fifth of the bytes of circles.
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in mark.places.tolist())
    return (
        f'<path d="{dots}" stroke="{mark.color}" stroke-width="{2 * mark.radius:.1f}" '
        f'stroke-opacity="{mark.opacity:g}" stroke-linecap="round"{owner}/>'
    )
