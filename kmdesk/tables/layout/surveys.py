"""Survey exports, which put questions, import IDs or answer types under the column names."""

import re

from kmdesk.tables.formats.grid import Row
from kmdesk.tables.layout.data_rows import Body, count_filled, is_distinct

ANSWER_TYPES = ("Response", "Open-Ended Response")  # SurveyMonkey's second row
_IMPORT_ID = re.compile(r"""\{["']ImportId["']""")
_QUESTION_CODE = re.compile(r"(?i)(?:q|qid|v|item|f)_?[0-9]+\w*(?:\.[0-9]+)?")


def rows_under_names(rows: list[Row], body: Body) -> int:
    """How many rows after the first of `rows`, which has the names, only explain them."""
    for count, row in enumerate(rows[1:3], start=1):
        if 2 * sum(bool(_IMPORT_ID.match(cell)) for cell in row) > count_filled(row):
            return count
    if len(rows) < 3 or not is_distinct(rows[0]) or body.tally(rows[1])[0]:
        return 0
    pairs = [pair for pair in zip(*rows[:3], strict=True) if pair[0].strip()]
    if len(pairs) < max(count_filled(rows[1]), 2) or body.tally(rows[0])[0]:
        return 0
    explained = sum(
        _explains(name, cell, answer, bool(body.values)) for name, cell, answer in pairs
    )
    return int(2 * explained >= len(pairs))


def _explains(name: str, cell: str, answer: str, has_values: bool) -> bool:
    if cell.strip().endswith("?") and len(cell.split()) > 1:
        return not answer.strip().endswith("?")
    if _QUESTION_CODE.fullmatch(name):
        return len(cell.split()) > len(answer.split()) + (1 if has_values else 3)
    return cell != name and cell.replace(" ", "").lower() == name.lower()  # StartDate, Start Date


def has_answer_types(row: Row) -> bool:
    return not row[0].strip() and any(cell in ANSWER_TYPES for cell in row)
