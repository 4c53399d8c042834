"""Which legacy code page makes the most language-like text of some bytes."""

import re
import unicodedata
from collections import Counter

# The letters beyond ASCII of each language that a code page serves.
_WESTERN = ("àâçéèêëîïôùûüœ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_LATIN = {
    "cp1252": (*_WESTERN, "áðéíóúýþæö"),
    "mac-roman": _WESTERN,
    "cp1250": _CENTRAL,
    "iso8859-2": _CENTRAL,
    "cp1254": ("çğıi̇öşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
    "cp1258": ("àáâăèéêíóôơùúưđ",),
}
# Other alphabets: their commonest letters. Any other letter counts for less.
_ALPHABETS = {
    "cp1251": "оеаинтсрвлкмдпуяыьгзбчйі",
    "cp1253": "αοιετσνηυρπκμλςάέίόήύ",
    "koi8-r": "оеаинтсрвлкмдпуяыьгзбчй",
    "cp866": "оеаинтсрвлкмдпуяыьгзбчй",
    "cp1255": "יוהאלרתבמשנעםדקח",
    "cp1256": "اليمونرتبةعدسفهكقأ",
    "cp874": "านรอกเงมยลวดทสตะปบคแหพขจไชใศญณ",
    "iso8859-5": "оеаинтсрвлкмдпуяыьгзбчй",
}
# Two bytes a character: the range of codes that holds the characters in everyday use.
_EAST_ASIAN = {
    "cp949": re.compile(rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
    "gbk": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98]."),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6]."),
    "euc_jp": re.compile(rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]"),
}
CODE_PAGES = {
    "cp1252": "Western",
    "mac-roman": "Western, Mac",
    "cp1250": "Central European",
    "iso8859-2": "Central European, Unix",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp850": "Western, DOS",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "koi8-r": "Cyrillic, Unix",
    "cp866": "Cyrillic, DOS",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "iso8859-5": "Cyrillic, ISO",
    "cp852": "Central European, DOS",
    "cp1258": "Vietnamese",
    "cp949": "Korean",
    "gbk": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "euc_jp": "Japanese, Unix",
}  # The first wins a tie.

# Where tones and vowels are marks of their own: what such a mark may follow.
_MARKED = {
    "cp874": re.compile("[ก-ฮ\u0e31\u0e34-\u0e39]"),
    "cp1258": re.compile("(?i)[aăâeêioôơuưy]"),
}
_SIGNS = "€£¥°µ²³±×§©®™‰–—\xa0"  # at home beside digits or at the edge of a word
_QUOTES = "‘’“”„«»…¿¡ºª½¼¾·•"
_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]*")
_MOST_WORDS = 300
_UNUSUAL = 0.4  # the worth of a character that is possible, but not typical


def likeliest_code_page(lines: bytes) -> str:
    """`lines` are the lines of a file that are not ASCII."""
    return max(CODE_PAGES, key=lambda page: _score(lines, page))


def _score(lines: bytes, page: str) -> float:
    try:
        words = list(dict.fromkeys(_WORD.findall(lines.decode(page))))[:_MOST_WORDS]
    except UnicodeDecodeError:
        return -1.0
    if page in _EAST_ASIAN:
        worths = [worth for word in words for worth in _east_asian_worths(word, page)]
        kana = page == "euc_jp" and any(re.search("[ぁ-ヶ]", word) for word in words)
        return (0.995 if kana else 0.99) * sum(worths) / max(len(worths), 1)
    letters: Counter[str] = Counter()
    signs = 0.0
    for word in words:
        for place, character in enumerate(word):
            if character.isascii():
                continue
            if character.isalpha() and character not in _SIGNS + _QUOTES:
                letters[character.lower()] += _is_spelled_well(word, place, page in _LATIN)
            elif unicodedata.category(character) == "Mn" and page in _MARKED:
                signs += bool(_MARKED[page].fullmatch(word[place - 1 : place]))
            else:
                signs += _sign_worth(word, place)
    typical: float = max(
        sum(count for letter, count in letters.items() if letter in alphabet)
        for alphabet in _LATIN.get(page) or (_ALPHABETS[page],)
    )
    if page == "cp1252" and letters.keys() & set("ðþý"):  # Turkish has the same bytes.
        typical *= 0.99
    total = sum(not character.isascii() for word in words for character in word)
    return (signs + typical + _UNUSUAL * (letters.total() - typical)) / max(total, 1)


def _is_spelled_well(word: str, place: int, latin: bool) -> bool:
    letters = [character for character in word if character.isalpha()]
    plain = sum(character.isascii() for character in letters)
    if latin and not plain:
        return False
    if not latin and (plain or len(letters) < 2):
        return False
    if word[place].isupper():
        return place == 0 or not word[place - 1].isalpha() or word.isupper()
    return not word[place + 1 : place + 2].isupper()


def _sign_worth(word: str, place: int) -> float:
    sign = word[place]
    inside = word[:place][-1:].isalpha() and word[place + 1 : place + 2].isalpha()
    if sign in "’–—\xa0" or (sign in _SIGNS and not inside):
        return 0.9
    return 0.7 if sign in _QUOTES and not inside else 0.0


def _east_asian_worths(word: str, page: str) -> list[float]:
    wide = [character for character in word if not character.isascii()]
    if len(wide) < 2 and len(word) > 1:  # more likely an accent that swallowed its neighbor
        return [0.0]
    return [
        1.0
        if _EAST_ASIAN[page].fullmatch(character.encode(page, "replace"))
        else _UNUSUAL * (unicodedata.east_asian_width(character) == "W")
        for character in wide
    ]
