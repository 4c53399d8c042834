"""What sets each cluster apart, as a sentence and as a short name that no other cluster has."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kmdesk.phrases import listed
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, Shares, share_text

# In standard deviations of a column's ranks, which reach 1.7 at either end.
_SLIGHT, _NOTABLE, _EXTREME = 0.25, 0.5, 1.1
_NARROW = 0.6  # a cluster in the middle is marked by a column if it spreads this much less
_MOST, _EXCESS = 0.5, 0.15  # a category marks a cluster if half have it, and more than elsewhere
_SECOND = 0.6  # a second trait joins a name if it is this strong beside the first
_LONGEST_NAME, _LONGEST_WORD = 44, 28
_MOST_TRAITS = 4


@dataclass(frozen=True)
class Trait:
    column: str
    strength: float
    degree: str  # such as "high"; empty for a category
    subject: str  # the column's short name, with the level of a category
    evidence: str  # such as "12,400 against 4,760"


def traits_of(columns: Sequence[ColumnSummary], cluster: int) -> list[Trait]:
    """The strongest come first. Slight ones are given only where there is no other."""
    titles = short_titles([column.name for column in columns])
    found = (
        _amount_trait(column, title, cluster)
        if isinstance(column, Amounts)
        else _share_trait(column, title, cluster)
        for column, title in zip(columns, titles, strict=True)
    )
    traits = sorted(filter(None, found), key=lambda trait: -trait.strength)
    return [trait for trait in traits if not trait.degree.startswith("slightly")] or traits


def _amount_trait(column: Amounts, title: str, cluster: int) -> Trait | None:
    leaning, spread = float(column.leanings[cluster]), float(column.spreads[cluster])
    here, overall = column.beside_whole(cluster)
    evidence = f"{here} against {overall}"
    between = np.nanmin(column.typical) < column.typical[cluster] < np.nanmax(column.typical)
    if abs(leaning) < _NOTABLE and spread < _NARROW and between:
        return Trait(column.name, 1 - spread, "medium", title, f"about {here}")
    agrees = leaning * (column.typical[cluster] - column.typical[WHOLE]) > 0 and here != overall
    if not (abs(leaning) >= _SLIGHT and agrees):
        return None
    degree = "high" if leaning > 0 else "low"
    same_side = column.leanings * np.sign(leaning)
    if abs(leaning) < _NOTABLE:
        degree = f"slightly {degree}"
    elif abs(leaning) >= max(_EXTREME, np.nanmax(same_side)) and (same_side >= _NOTABLE).sum() > 1:
        degree = f"very {degree}"
    return Trait(column.name, abs(leaning), degree, title, evidence)


def _share_trait(column: Shares, title: str, cluster: int) -> Trait | None:
    level = column.marking_level(cluster)
    here, overall = column.shares[[cluster, WHOLE], level]
    if not (here >= _MOST and here - overall >= _EXCESS):
        return None
    # On the scale of ranks, so that a rare category does not outshout every number.
    strength = float((here - overall) * 3**0.5)
    subject = f"{title}: {clipped(column.levels[level])}"
    evidence = f"{share_text(here)} against {share_text(overall)}"
    return Trait(column.name, strength, "", subject, evidence)


def description_of(traits: Sequence[Trait]) -> str:
    if not traits:
        return "No column sets it apart."
    parts = [f"{t.degree} {t.subject} ({t.evidence})".lstrip() for t in traits[:_MOST_TRAITS]]
    return _begun(listed(parts), traits[0]) + "."


def distinct_names(traits: Sequence[Sequence[Trait]], plain: Sequence[str]) -> list[str]:
    """One for each cluster. `plain` names a cluster that has no trait."""
    chosen = [_first_choice(own) for own in traits]
    for _ in range(_MOST_TRAITS):
        names = [_name(parts) for parts in chosen]
        for cluster, own in enumerate(traits):
            rivals = [c for c, name in enumerate(names) if name == names[cluster] and c != cluster]
            theirs = {(t.degree, t.subject) for rival in rivals for t in traits[rival]}
            unshared = [t for t in own if (t.degree, t.subject) not in theirs]
            if rivals and unshared:
                chosen[cluster] = [*chosen[cluster][:1], unshared[0]]
    names = [_name(parts) or other for parts, other in zip(chosen, plain, strict=True)]
    times = Counter(name.casefold() for name in names)
    return [
        name if times[name.casefold()] == 1 else f"{name} ({number})"
        for number, name in enumerate(names, 1)
    ]


def _first_choice(traits: Sequence[Trait]) -> list[Trait]:
    if not traits:
        return []
    first = traits[0]
    strong = [trait for trait in traits[1:] if trait.strength >= _SECOND * first.strength]
    # A contrast says more than a second column that only goes along with the first.
    strong.sort(key=lambda trait: trait.degree.split()[-1:] == first.degree.split()[-1:])
    fitting = (trait for trait in strong if len(_name([first, trait])) <= _LONGEST_NAME)
    return [first, *list(fitting)[:1]]


def _name(traits: Sequence[Trait]) -> str:
    if not traits:
        return ""
    if len(traits) == 2 and traits[0].degree and traits[0].degree == traits[1].degree:
        subjects = " and ".join(sorted(trait.subject for trait in traits))
        return _begun(f"{traits[0].degree} {subjects}", traits[0])
    return _begun(", ".join(f"{t.degree} {t.subject}".lstrip() for t in traits), traits[0])


def _begun(text: str, first: Trait) -> str:
    """With a capital, unless it begins with the user's own spelling."""
    return text[0].upper() + text[1:] if first.degree else text


def short_titles(names: Sequence[str]) -> list[str]:
    """Column names as words, less remarks in brackets, unless those tell two columns apart."""
    words = [" ".join(name.replace("_", " ").split()) or name for name in names]
    bare = [clipped(re.sub(r"(?<=\S)(\s+[(\[].*[)\]])$", "", name)) for name in words]
    times = Counter(bare)
    return [short if times[short] == 1 else name for short, name in zip(bare, names, strict=True)]


def clipped(text: str, longest: int = _LONGEST_WORD) -> str:
    """On one line, and cut short if need be."""
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"
