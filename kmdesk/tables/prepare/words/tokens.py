"""Cutting texts into words. Scripts without spaces are cut into overlapping pairs of letters."""

from __future__ import annotations

import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

# Korean has spaces, but joins its particles to its words.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}"
_UNSPACED_NAMES = ("CJK", "HIRAGANA", "HANGUL", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN")
_KATAKANA = r"\p{Katakana}ー"  # a run of it is one word
_UNSPACED_RUN = rf"[[{_UNSPACED}]&&[\p{{L}}\p{{M}}]]+"
_SPACED = rf"[[\p{{L}}\p{{M}}]--[{_UNSPACED}{_KATAKANA}]]"
_SPACED_WORD = rf"[0-9]*[{_SPACED}&&\p{{L}}][{_SPACED}0-9]+"  # "5km" is not the word "km"
_WORD = rf"{_SPACED_WORD}|[{_KATAKANA}]{{2,}}"
_ASCII_WORD = "[0-9]*[a-z][a-z0-9]+"  # the same where it applies, and much quicker
# With its marks, and with the vowels that Thai and Lao write before and after it.
_LETTER = r"[เ-ไເ-ໄ]?\p{L}[\p{M}ะาๅະາ]*"
# Soft hyphens, joiners, the vowel marks that Arabic and Hebrew mostly omit, and the dot of İ.
_UNSEEN = r"[\u00ad\u200c\u200d\u0640\u064b-\u0652\u05b0-\u05bd\u05c1\u05c2\u0307]"
_NO_PROSE = r"https?://[!-~]+|</?[a-z][a-z0-9]*(?: [^<>=]*=[^<>]*)? ?/?>|&[a-z]+;"
_LONGEST_WORD = 40  # letters; longer runs are codes


def tokens_of(texts: pl.Series) -> pl.DataFrame:
    """One line for each use of a word: the `row` of its text, and the `word` in lower case."""
    import polars as pl

    is_ascii = (texts.str.len_bytes() == texts.str.len_chars()).all()
    text = pl.col("text") if is_ascii else pl.col("text").str.normalize("NFKC")
    text = text.str.to_lowercase().str.replace_all(_NO_PROSE, " ")
    text = text if is_ascii else text.str.replace_all(_UNSEEN, "")
    cleaned = texts.to_frame("text").select(text).with_row_index("row")
    words = _matches(cleaned, _ASCII_WORD if is_ascii else _WORD)
    words = words.filter(pl.col("text").str.len_chars() <= _LONGEST_WORD)
    if not is_ascii:
        words = pl.concat([words, _pairs(_matches(cleaned, _UNSPACED_RUN))])
    return words.rename({"text": "word"})


def joined(one: str, other: str) -> str:
    """Two pieces of a script without spaces as one, if they overlap; else empty."""
    if all(unicodedata.name(piece[0], "").startswith(_UNSPACED_NAMES) for piece in (one, other)):
        for first, second in ((one, other), (other, one)):
            for shared in range(min(len(first), len(second)) - 1, 0, -1):
                if first.endswith(second[:shared]):
                    return first + second[shared:]
    return ""


def _matches(texts: pl.DataFrame, pattern: str) -> pl.DataFrame:
    import polars as pl

    return texts.with_columns(pl.col("text").str.extract_all(pattern)).explode("text").drop_nulls()


def _pairs(runs: pl.DataFrame) -> pl.DataFrame:
    """Each letter with the next of its run. One that stands alone is a word."""
    import polars as pl

    run, letter = pl.col("run"), pl.col("text")
    goes_on, begins = run.eq_missing(run.shift(-1)), run.ne_missing(run.shift(1))
    pair = pl.when(goes_on).then(letter + letter.shift(-1)).when(begins).then(letter)
    letters = _matches(runs.with_row_index("run"), _LETTER)
    return letters.select("row", pair.alias("text")).drop_nulls()
