"""The small phrases that messages about tables are made of."""

from collections.abc import Sequence

import numpy as np

from kmdesk.arrays import Indices

_LONGEST_QUOTE = 60
_MOST_PLACES = 10


def quoted(text: str) -> str:
    """A user's text in quotes, on one line, with control characters escaped."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…")


def listed(items: Sequence[str], most: int = 5, total: int | None = None) -> str:
    """`a`, `a and b`, `a, b and 7 more`. `total` counts items that were not passed."""
    shown = list(items[:most])
    if (more := (total or len(items)) - len(shown)) > 0:
        shown.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def numbered(noun: str, numbers: Indices | Sequence[int]) -> str:
    """`line 4`, `lines 4, 9 and 12`."""
    first = [str(number) for number in np.asarray(numbers[:_MOST_PLACES]).tolist()]
    return f"{noun}{'' if len(numbers) == 1 else 's'} {listed(first, _MOST_PLACES, len(numbers))}"
