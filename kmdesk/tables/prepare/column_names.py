"""What a column's name says about its numbers, in the commonest languages."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_AXIS = re.compile(r"(?:[xyz]|pc|dim|umap|tsne)[ _]?[0-9]?", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")
_MOST_AXES = 3


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_LATITUDES = _words("lat latitude latitud latitudine breitengrad широта 纬度 緯度")
_LONGITUDES = _words("lon lng longitude longitud longitudine langengrad долгота 经度 経度")
_PLACES = _LATITUDES | _LONGITUDES | _words("easting northing")
_YEARS = _words("year yr jahr annee ano anno jaar rok год 年 年份")
# Zero is arbitrary on these, or they are logarithms already, so their ratios mean nothing.
_WITHOUT_RATIOS = _YEARS | _words("log ln ph db temperature temp celsius fahrenheit hour angle")
_CODES = _words(
    "code cd type kind category cat class group channel region zone area district state country "
    "city store branch department dept segment status gender sex race ethnicity religion marital "
    "occupation job sector industry brand color colour mode method plan product site team party "
    "origin source season weekday species variety treatment condition ward province payment "
    "typ art gruppe kanal kategorie klasse geschlecht filiale tipo grupo canal categoria clase "
    "zona sexo estado categorie groupe sexe regione regiao тип код группа регион пол 类型 地区"
)
_QUANTITIES = _words(
    "count number num n no of per total amount qty quantity size score rating rank grade level "
    "stars age years months days hours times visits children kids rooms bedrooms bathrooms cars "
    "price cost income length width height weight rate percent satisfaction q anzahl nombre numero"
)
_OUTCOMES = _words(
    "label target cluster class group species variety outcome diagnosis churn churned survived "
    "defaulted converted attrition exited fraud"
)
_LENGTHS = _words("length width height depth diameter")
_UNITS = _words("mm cm m km in ft g kg lb ms s usd eur gbp pct")


def folded(text: str) -> str:
    """Without case and accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(2**14)  # A dozen rules ask about each column.
def _words_in(name: str) -> tuple[str, ...]:
    return tuple(folded(word) for word in _WORD.findall(name))


def is_place(name: str) -> bool:
    words = _words_in(name)
    return bool(_PLACES.intersection(words)) or words == ("long",)


def is_latitude(name: str) -> bool:
    return bool(_LATITUDES.intersection(_words_in(name)))


def is_longitude(name: str) -> bool:
    """As an English word, "long" says little unless there is a latitude beside it."""
    words = _words_in(name)
    return bool(_LONGITUDES.intersection(words)) or words[-1:] == ("long",)


def is_year(name: str) -> bool:
    return len(words := _words_in(name)) == 1 and words[0] in _YEARS


def has_no_ratios(name: str) -> bool:
    words = _words_in(name)
    return "per" not in words and bool(words) and bool(_WITHOUT_RATIOS & {words[0], words[-1]})


def is_code(name: str) -> bool:
    return bool(_CODES.intersection(_words_in(name))) and not is_quantity(name)


def is_quantity(name: str) -> bool:
    return bool(_QUANTITIES.intersection(_words_in(name)))


def is_outcome(name: str) -> bool:
    return len(words := _words_in(name)) == 1 and words[0] in _OUTCOMES


def axes_among(names: Sequence[str]) -> set[str]:
    """Those such as x and y that place a point. Of x1 to x9 none does: they only lack names."""
    axes = {name for name in names if _AXIS.fullmatch(name)}
    return axes if 1 < len(axes) <= _MOST_AXES else set()


def share_a_unit(names: Sequence[str]) -> bool:
    """Whether these are all coordinates, all lengths, a numbered series, or end in one unit."""
    if len(axes_among(names)) == len(names) or all(map(is_place, names)):
        return True
    units = set(map(_unit_of, names))
    if units != {""}:
        return len(units) == 1
    stems = {name.rstrip("0123456789") for name in names}
    series = len(stems) == 1 and stems != {"column_"}
    return series or all(_LENGTHS.intersection(_words_in(name)) for name in names)


def _unit_of(name: str) -> str:
    if bracketed := _BRACKETS.search(name):
        return bracketed[1]
    words = _words_in(name)
    return words[-1] if len(words) > 1 and words[-1] in _UNITS else ""
