"""How large a table may be."""

from kmdesk.errors import InputError

MOST_ROWS = 10_000_000
MOST_COLUMNS = 10_000
MOST_CELLS = 200_000_000
MARGIN_ROWS = 1_000  # titles and notes, which are not yet told from rows when a file is sized up


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that has at least this many rows and columns, if that is too many."""
    if columns > MOST_COLUMNS:
        raise InputError(
            f"The table has more than {MOST_COLUMNS:,} columns, which is the limit. "
            "Save a copy with only the columns that you need."
        )
    if rows > MOST_ROWS:
        raise InputError(
            f"The table has more than {MOST_ROWS:,} rows, which is the limit. "
            "Cluster a sample of them, then assign the others with `kmdesk predict`."
        )
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"The table has more than {MOST_CELLS:,} cells, which is the limit. "
            "Save a copy with fewer rows or columns."
        )
