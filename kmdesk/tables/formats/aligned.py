"""Text whose columns are lined up with spaces, so that a cell may be blank or hold words."""

import re
from itertools import pairwise

import numpy as np

from kmdesk.tables.spelling import Sort, sort_of

_JUDGED_LINES = 500
_LONGEST_LINE = 2_000  # characters; nobody lines up more for the eye
_FRAME = 6  # lines at either end that may be titles or notes


def find_stops(text: str) -> tuple[int, ...]:
    """The places where every line has a space between two cells; none if it is not lined up."""
    lines = [line for line in text.splitlines()[:_JUDGED_LINES] if line.strip()]
    width = max(map(len, lines), default=0)
    if len(lines) < 3 or width > _LONGEST_LINE or "\t" in text or '"' in text:
        return ()
    letters = np.array([list(line.ljust(width)) for line in lines])
    blank, digit = letters == " ", np.char.isdigit(letters)
    frame = min(_FRAME, len(lines) // 4)
    middle = slice(frame, len(lines) - frame)
    edges = np.flatnonzero(np.diff(blank[middle].all(axis=0), prepend=False, append=False))
    stops = [
        start + int(blank[:, start:stop].sum(axis=0).argmax())
        for start, stop in edges.reshape(-1, 2).tolist()
        # A single space between letters parts words, not cells.
        if start > 0 and stop < width and (stop > start + 1 or digit[:, [start - 1, stop]].any())
    ]
    fitting = [cut_at(line, tuple(stops)) for line in lines[middle]]
    return tuple(stops) if all(fitting) and any("  " in line.strip() for line in lines) else ()


def cut_at(line: str, stops: tuple[int, ...]) -> list[str] | None:
    """The cells of `line`, or None if it does not keep to the columns."""
    if line.startswith("#") or any(line[stop : stop + 1].strip() for stop in stops):
        return None
    cells = [line[start:stop].strip() for start, stop in pairwise((0, *stops, None))]
    for cell in cells:
        if "  " in cell or (" " in cell and all(sort_of(w) is Sort.NUMBER for w in cell.split())):
            return None
    crowded_names = len(line.split()) == len(cells) and not re.search(r"(?<!\S)[-.]?[0-9]", line)
    return None if crowded_names and "" in cells else cells
