"""Column names: tidy, distinct, and never empty."""

import re
import unicodedata

from kmdesk.phrases import listed, quoted
from kmdesk.tables.spelling import FORMULA_GUARD, INVISIBLE


def column_names(titles: list[str], warnings: list[str]) -> list[str]:
    """A name for each title. An empty one is numbered, and a repeated one gets a suffix."""
    tidy = [_tidy(title) for title in titles]
    if tidy and re.match(r"# +\w", tidy[0]) and not tidy[0].startswith("# of "):
        tidy[0] = tidy[0][1:].lstrip()  # a header written as a comment
    names: dict[str, None] = {}
    taken, renamed = set(tidy), []
    for place, title in enumerate(tidy, start=1):
        name = stem = title or f"column_{place}"
        copy = 1
        while name in names or (name != title and name in taken):
            copy += 1
            name = f"{stem}_{copy}"
        names[name] = None
        if title and name != title:
            renamed.append(f"{quoted(title)} to {quoted(name)}")
    if renamed:
        warnings.append(f"Renamed duplicate column names: {listed(renamed)}.")
    return list(names)


def _tidy(title: str) -> str:
    title = re.sub(r"\s*[\r\n]\s*", " ", title.strip().strip(INVISIBLE))
    return unicodedata.normalize("NFC", re.sub(FORMULA_GUARD, r"\1", title))
