"""How large a table may be."""

from kmdesk.errors import InputError

MOST_ROWS = 10_000_000
MOST_COLUMNS = 10_000
MOST_CELLS = 200_000_000
MARGIN_ROWS = 1_000  # titles and notes, which are not yet told from rows when a file is sized up
_MOST_TEXT = 1 << 30  # bytes, in the files of a folder
_MOST_UNPACKED = 4 << 30  # bytes
_ALWAYS_UNPACKED = 128 << 20  # bytes
_MOST_INFLATION = 100  # real tables unpack to 2 to 30 times their size


class TooLargeError(InputError):
    """The table has too many rows, columns or cells."""


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that has at least this many rows and columns, if that is too many."""
    if columns > MOST_COLUMNS:
        raise TooLargeError(
            f"The table has more than {MOST_COLUMNS:,} columns, which is the limit.",
            "Save a copy with only the columns that you need.",
        )
    if rows > MOST_ROWS:
        raise TooLargeError(
            f"The table has more than {MOST_ROWS:,} rows, which is the limit.",
            "Cluster a sample of them, then assign the others with `kmdesk predict`.",
        )
    if rows * columns > MOST_CELLS:
        raise TooLargeError(
            f"The table has more than {MOST_CELLS:,} cells, which is the limit.",
            "Save a copy with fewer rows or columns.",
        )


def check_text(size: int) -> None:
    """Refuse a folder whose text files have at least `size` bytes, if that is too many."""
    if size > _MOST_TEXT:
        raise InputError(
            f"It holds more than {_MOST_TEXT >> 20:,} MB of text, which is the limit. "
            "Cluster a part of it, then assign the rest with `kmdesk predict`."
        )


def check_unpacked(size: int, packed: int) -> None:
    """Refuse an archive of `packed` bytes that unpacks to `size` or more, if that is too many."""
    most = min(max(_MOST_INFLATION * packed, _ALWAYS_UNPACKED), _MOST_UNPACKED)
    if size > most:
        raise InputError(
            f"It unpacks to more than {most >> 20:,} MB, which is too large for an archive of its "
            "size. If it does hold a table, unpack it first."
        )
