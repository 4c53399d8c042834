"""What sets each cluster apart, as a sentence and as a short name that no other cluster has."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kmdesk.phrases import listed
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, Shares, share_text
from kmdesk.tables.prepare.uses import Use

# In standard deviations of a column's ranks, which reach 1.7 at either end.
_SLIGHT, _NOTABLE, _EXTREME = 0.25, 0.5, 1.1
_NARROW = 0.6  # a cluster in the middle is marked by a column if it spreads this much less
_MOST, _EXCESS = 0.5, 0.15  # a category marks a cluster if half have it, and more than elsewhere
_SECOND = 0.6  # a second trait joins a name if it is this strong beside the first
_LONGEST_NAME, _LONGEST_WORD = 44, 28
_MOST_TRAITS, _MANY_COLUMNS = 4, 5
_PURE, _CODE = 1.8, 0.6  # a code such as 2 tells a reader less than a word
_REMARK = re.compile(r"(?<=\S)\s+[(\[].*[)\]]$")
_UNIT = re.compile(r"(?<!\bper)(?<!\bin) (mm|cm|km|ft|g|kg|lbs?|ms|usd|eur|gbp|pct)$")
_COMPASS = {Use.LATITUDE: ("south", "north"), Use.LONGITUDE: ("west", "east")}
# Levels that mean nothing alone: codes, figures, and words that any column may hold.
_NEEDS_ITS_COLUMN = re.compile(
    r"\d|^[ -~]{0,2}$|^(yes|non?e?|true|false|oui|nein|other|unknown|normal|fixed|low|medium|high|"
    r"small|large|good|bad|new|old|typical|positive|negative|all|never|always|sometimes)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Trait:
    column: ColumnSummary
    strength: float
    degree: str  # such as "high"; empty for a category or a place
    subject: str  # in a name: the column's short title, or the level of a category
    phrase: str  # in a sentence
    evidence: str  # such as "12,400 against 4,760"

    @property
    def direction(self) -> str:
        return self.degree.rpartition(" ")[2]


def traits_of(columns: Sequence[ColumnSummary], cluster: int) -> list[Trait]:
    """The strongest come first. Slight ones are given only where there is no other."""
    titles = short_titles([column.name for column in columns])
    levels = Counter(level for c in columns if isinstance(c, Shares) for level in c.levels)
    found = (
        _amount_trait(column, title, cluster)
        if isinstance(column, Amounts)
        else _share_trait(column, title, cluster, levels)
        for column, title in zip(columns, titles, strict=True)
    )
    traits = sorted(_with_one_place(list(filter(None, found))), key=lambda trait: -trait.strength)
    return [trait for trait in traits if not trait.degree.startswith("slightly")] or traits


def _with_one_place(traits: list[Trait]) -> list[Trait]:
    """A latitude and a longitude become one direction: "north-east", and not "high longitude"."""
    place = [trait for use in _COMPASS for trait in traits if trait.column.coding.use is use]
    marked = [trait for trait in place if trait.degree.removeprefix("very ") in ("high", "low")]
    # Across the 180th meridian, a high longitude lies west of a low one.
    marked = [trait for trait in marked if not trait.column.coding.knee]
    others = [trait for trait in traits if trait.column.coding.use not in _COMPASS]
    if marked:
        side = "-".join(_COMPASS[t.column.coding.use][t.direction == "high"] for t in marked)
        evidence = ", ".join(f"{trait.subject} {trait.evidence}" for trait in marked)
        strength = math.hypot(*(trait.strength for trait in marked))
        others.append(Trait(marked[0].column, strength, "", side, f"in the {side}", evidence))
    return others or traits


def _amount_trait(column: Amounts, title: str, cluster: int) -> Trait | None:
    leanings = column.leanings * column.emphasis
    leaning, spread = float(leanings[cluster]), float(column.spreads[cluster])
    own, others = column.typical[cluster], np.delete(column.typical[:WHOLE], cluster)
    here, overall = column.beside_whole(cluster)
    above, below = (own > others).any(), (own < others).any()
    if abs(leaning) < _NOTABLE and spread < _NARROW and above and below:
        return Trait(column, 1 - spread, "medium", title, f"medium {title}", f"about {here}")
    agrees = leaning * (own - column.typical[WHOLE]) >= 0 and (above if leaning > 0 else below)
    if not (abs(leaning) >= _SLIGHT and agrees):
        return None
    degree, same_side = "high" if leaning > 0 else "low", leanings * np.sign(leaning)
    if abs(leaning) < _NOTABLE:
        degree = f"slightly {degree}"
    elif abs(leaning) >= max(_EXTREME, np.nanmax(same_side)) and (same_side >= _NOTABLE).sum() > 1:
        degree = f"very {degree}"
    evidence = f"typically {here}" if here == overall else f"{here} against {overall}"
    evidence = f"mean {evidence}" if column.by_mean and here != overall else evidence
    return Trait(column, abs(leaning), degree, title, f"{degree} {title}", evidence)


def _share_trait(column: Shares, title: str, cluster: int, levels: Counter[str]) -> Trait | None:
    """`levels` counts the columns that have each."""
    code = column.marking_level(cluster)
    here, overall = column.shares[[cluster, WHOLE], code]
    excess = float((here - overall) * column.emphasis[cluster])
    if not (here >= _MOST and excess >= _EXCESS):
        return None
    # A category that all rows of the cluster share beats any number, and a bare majority few.
    strength = _PURE * float((here - overall) / (1 - overall)) ** 2 * min(4 * excess, 1)
    level = clipped(column.levels[code])
    strength *= _CODE if level.isdigit() else 1
    speaks = levels[column.levels[code]] == 1 and not _NEEDS_ITS_COLUMN.search(level)
    subject = level if speaks else f"{title}{' = ' if level.isdigit() else ': '}{level}"
    phrase = f"{title} {'is' if here >= 0.995 else 'mostly'} {level}"
    evidence = f"{share_text(here)} against {share_text(overall)}"
    return Trait(column, strength, "", subject, phrase, evidence)


def description_of(traits: Sequence[Trait], *, figures: bool = True) -> str:
    if not traits:
        return "No column sets it apart."
    parts = [f"{t.phrase} ({t.evidence})" if figures else t.phrase for t in traits[:_MOST_TRAITS]]
    return _begun(listed(parts), traits[0]) + "."


def distinct_names(
    traits: Sequence[Sequence[Trait]], plain: Sequence[str], width: int
) -> list[str]:
    """One for each cluster, out of `width` columns. `plain` names a cluster that has no trait."""
    chosen = [_telling_choice(own, traits) for own in traits]
    for _ in range(_MOST_TRAITS):
        namesakes = defaultdict(list)
        for cluster, parts in enumerate(chosen):
            namesakes[frozenset(trait.phrase for trait in parts)].append(cluster)
        for clusters in namesakes.values():
            holders = Counter(trait.phrase for cluster in clusters for trait in traits[cluster])
            for cluster in clusters if len(clusters) > 1 else ():
                if telling := [t for t in traits[cluster] if holders[t.phrase] < len(clusters)]:
                    rarest = min(telling, key=lambda trait: holders[trait.phrase])
                    chosen[cluster] = [chosen[cluster][0], rarest]
    names = [_name(parts) or other for parts, other in zip(chosen, plain, strict=True)]
    sweeping = [_sweeping_name(own, width) for own in traits]
    names = [s if s and sweeping.count(s) == 1 else n for s, n in zip(sweeping, names, strict=True)]
    times = Counter(name.casefold() for name in names)
    return [
        name if times[name.casefold()] == 1 else f"{name} ({number})"
        for number, name in enumerate(names, 1)
    ]


def _sweeping_name(traits: Sequence[Trait], width: int) -> str:
    """For a cluster that stands alike in all of many columns, where no two deserve the name."""
    if width < _MANY_COLUMNS or len(traits) < 0.9 * width or not traits[0].degree:
        return ""
    alike = all(trait.direction == traits[0].direction for trait in traits)
    return f"{traits[0].degree.capitalize()} throughout" if alike else ""


def _telling_choice(own: Sequence[Trait], traits: Sequence[Sequence[Trait]]) -> list[Trait]:
    """One trait is no name if other clusters have it too. It gains the best that they lack."""
    chosen = _first_choice(own)
    if len(chosen) != 1:
        return chosen
    others = ({trait.phrase for trait in theirs} for theirs in traits if theirs is not own)
    rivals = [phrases for phrases in others if chosen[0].phrase in phrases]
    holders = Counter(phrase for phrases in rivals for phrase in phrases)
    telling = [trait for trait in own if holders[trait.phrase] < len(rivals)]
    return chosen + sorted(telling, key=lambda trait: holders[trait.phrase])[:1]


def _first_choice(traits: Sequence[Trait]) -> list[Trait]:
    if not traits:
        return []
    first = traits[0]
    strong = [trait for trait in traits[1:] if trait.strength >= _SECOND * first.strength]
    if first.degree:  # A contrast says more than a second column that goes along with the first.
        strong.sort(key=lambda trait: trait.direction == first.direction)
    for trait in strong:
        one, other = first.column, trait.column
        repeats = isinstance(one, Amounts) and isinstance(other, Amounts) and one.goes_with(other)
        if not repeats and len(_name([first, trait])) <= _LONGEST_NAME:
            return [first, trait]
    return [first]


def _name(traits: Sequence[Trait]) -> str:
    if not traits:
        return ""
    if len(traits) == 2 and traits[0].degree and traits[0].degree == traits[1].degree:
        subjects = " and ".join(sorted(trait.subject for trait in traits))
        return _begun(f"{traits[0].degree} {subjects}", traits[0])
    traits = sorted(
        traits, key=lambda trait: bool(trait.degree)
    )  # what it is, then what it is like
    return _begun(", ".join(f"{t.degree} {t.subject}".lstrip() for t in traits), traits[0])


def _begun(text: str, first: Trait) -> str:
    """With a capital, unless it begins with the user's own spelling."""
    ours = first.degree or first.column.coding.use in _COMPASS
    return text[0].upper() + text[1:] if ours else text


def title_of(name: str) -> str:
    """A column's name in a sentence. One that is a number must not pass for a value."""
    if len(name) > _LONGEST_WORD:
        name = clipped(_REMARK.sub("", name), 2 * _LONGEST_WORD)
    return f"‘{name}’" if re.fullmatch(r"[\d.,-]+", name) else name


def titles_of(names: Sequence[str]) -> list[str]:
    """As `title_of`, but whole where that would make two columns one."""
    return _unless_alike([title_of(name) for name in names], names)


def short_titles(names: Sequence[str]) -> list[str]:
    """For names of clusters: as words, and with no unit or remark in brackets."""
    words = [" ".join(name.replace("_", " ").split()) or name for name in names]
    bare = (_UNIT.sub("", _REMARK.sub("", name)) for name in words)
    return _unless_alike([title_of(clipped(name)) for name in bare], names)


def _unless_alike(titles: Sequence[str], names: Sequence[str]) -> list[str]:
    times = Counter(titles)
    return [title if times[title] == 1 else name for title, name in zip(titles, names, strict=True)]


def clipped(text: str, longest: int = _LONGEST_WORD) -> str:
    """On one line, and cut short if need be."""
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"
