"""The small phrases and figures that messages are made of."""

import math
from collections.abc import Sequence

import numpy as np

from kmdesk.arrays import Indices

_LONGEST_QUOTE = 60
_MOST_PLACES = 10
_COST_DIGITS = 7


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


def figure(value: float, digits: int = 5) -> str:
    """A number for reading: about `digits` significant digits, and no trailing zeros."""
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def cost_text(cost: float) -> str:
    """A cost as it is written everywhere, so that one cost never looks like two."""
    return figure(cost, _COST_DIGITS)


def percent(share: float) -> str:
    """A share for reading, which is never rounded to nothing."""
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def brief(number: float) -> str:
    """A number in about five characters: 0.482, 38.2, 5076, 61.5k, 244M."""
    size = abs(number)
    if 999.5 <= size < 9_999.5:
        return f"{number:.0f}"
    for unit, letter in ((1e3, "k"), (1e6, "M"), (1e9, "G"), (1e12, "T")):
        if 0.9995 * unit <= size < 999.5 * unit:
            return f"{number / unit:.3g}{letter}"
    return f"{number:.3g}" if size >= 0.1 else f"{number + 0.0:.2g}"
