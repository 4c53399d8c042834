"""`sample:NAME`, which stands wherever a table or a picture does. Loads nothing."""

import os
from pathlib import Path

from kmdesk.errors import InputError

PREFIX = "sample:"
IRIS, CUSTOMERS, MESSAGES, PHOTO = "iris", "customers", "messages", "photo"
SHOPS = "shops"
SHAPE_NAMES = (
    *("blobs", "unequal-spreads", "unequal-sizes", "stretched-blobs", "moons", "rings"),
    *("blobs-with-outliers", "uniform-noise"),
)
TABLE_NAMES = (IRIS, *SHAPE_NAMES, CUSTOMERS, MESSAGES, SHOPS)


def is_sample(path: Path) -> bool:
    """Whether `path` asks for a sample, known or not. A real file of that name wins."""
    return str(path).startswith(PREFIX) and not os.path.lexists(path)


def sample_name(path: Path) -> str:
    """The NAME of `sample:NAME`. Raises `InputError` if no sample has it."""
    name = str(path).removeprefix(PREFIX).lower()
    if name not in (*TABLE_NAMES, PHOTO):
        tables = ", ".join(PREFIX + table for table in TABLE_NAMES)
        raise InputError(
            f"There is no sample or file {path}. "
            f"The sample picture is {PREFIX}{PHOTO}, and the tables are {tables}."
        )
    return name


def name_of(title: str) -> str:
    """The NAME for a table's title in the Samples menu."""
    return title.lower().replace(" ", "-")
