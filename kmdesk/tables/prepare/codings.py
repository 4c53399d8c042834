"""The class that codes each use."""

from kmdesk.tables.prepare.column_map import (
    CategoryCoding,
    ColumnCoding,
    LatitudeCoding,
    LogCoding,
    LongitudeCoding,
    OrderedCoding,
)
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.prepare.words.coding import WordsCoding

CODINGS: dict[Use, type[ColumnCoding]] = {
    kind.use: kind
    for kind in (
        ColumnCoding,
        LogCoding,
        LatitudeCoding,
        LongitudeCoding,
        CategoryCoding,
        OrderedCoding,
        WordsCoding,
    )
}
