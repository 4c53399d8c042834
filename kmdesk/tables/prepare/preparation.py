"""The user's choices for a table, and the use that they leave each column with."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self
from weakref import WeakKeyDictionary

from kmdesk.choice import Choice
from kmdesk.tables.formats import FILE, FOLDER
from kmdesk.tables.prepare.advice import advice_for, with_documents
from kmdesk.tables.prepare.places import is_only_a_place
from kmdesk.tables.prepare.scaling import Scale
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.prepare.words.prose import prose_length
from kmdesk.tables.table import Column, Kind, Table


class Prepare(Choice):
    PLAIN = "plain", "Plain", "Clusters the number columns as they are."
    AUTO = "auto", "Automatic", "Picks each column's use, fills gaps and holds extreme values in."


class Missing(Choice):
    DROP = "drop", "Leave out", "Rows with a missing value are left unclustered."
    FILL = "fill", "Fill in", "Clusters rows on the values they have; their center fills the gaps."


@dataclass(frozen=True)
class Preparation:
    """Which columns to use, and how."""

    columns: tuple[str, ...] | None = None  # None: those that `prepare` picks
    weight: str | None = None
    row_names: str | None = None
    groups: str | None = None  # known groups, to compare the result with
    scale: Scale = Scale.AUTO
    missing: Missing = Missing.DROP
    distances: bool = False  # the table is a square matrix of distances
    prepare: Prepare = Prepare.PLAIN
    uses: tuple[tuple[str, Use], ...] = ()  # by column name; these overrule all else
    balance: str | None = None  # the clusters get nearly equal totals of this column

    @classmethod
    def usual(cls, prepare: Prepare) -> Self:
        """What `prepare` does when told nothing more."""
        missing = Missing.FILL if prepare is Prepare.AUTO else Missing.DROP
        return cls(missing=missing, prepare=prepare)

    @property
    def is_automatic(self) -> bool:
        return self.prepare is Prepare.AUTO and not self.distances

    def suited_to(self, table: Table) -> Self:
        """With the roles that a folder gives its columns, unless they have others."""
        if table.report.format != FOLDER:
            return self
        taken = {*(self.columns or ()), *dict(self.uses)}
        groups, names = (c if c in table.names and c not in taken else None for c in (FOLDER, FILE))
        return replace(self, groups=self.groups or groups, row_names=self.row_names or names)

    def with_use(self, name: str, use: Use | None) -> Self:
        """With `use` for that column; None takes the user's choice back."""
        others = tuple(pair for pair in self.uses if pair[0] != name)
        return replace(self, uses=others if use is None else (*others, (name, use)))

    def with_column(self, table: Table, name: str, used: bool) -> Self:
        """With that column in use or not, and the others as they are."""
        free = self.with_use(name, None)
        chosen = set(free.columns_in(table))
        if (name in chosen) == used:
            return free
        if self.is_automatic and self.columns is None:  # The others keep their reasons.
            advised = advice_for(table)[name].use
            use = self._natural(table.column(name)) if advised is Use.SKIP else advised
            return free.with_use(name, use if used else Use.SKIP)
        chosen ^= {name}
        return replace(free, columns=tuple(other for other in table.names if other in chosen))

    def keeping(self, table: Table, uses: Mapping[str, Use]) -> Self:
        """With a saved result's `uses`, where the advice is now to skip a column that it used."""
        usages = self.usages_in(table) if self.is_automatic else {}
        skipped = {name for name, usage in usages.items() if usage.use is Use.SKIP}
        kept = tuple(pair for pair in uses.items() if pair[0] in skipped - dict(self.uses).keys())
        return replace(self, uses=self.uses + kept) if kept else self

    def columns_in(self, table: Table) -> tuple[str, ...]:
        """The names of the columns to cluster."""
        given = dict(self.uses)
        if self.columns is not None:
            names = tuple(dict.fromkeys((*self.columns, *given)))
            return tuple(name for name in names if given.get(name) is not Use.SKIP)
        usages = self.usages_in(table)
        return tuple(name for name, usage in usages.items() if usage.use is not Use.SKIP)

    def texts_in(self, table: Table) -> tuple[str, ...]:
        """The names of the columns that are used as words."""
        usages = {} if self.distances else self.usages_in(table)
        return tuple(name for name, usage in usages.items() if usage.use is Use.WORDS)

    def usages_in(self, table: Table) -> Mapping[str, Usage]:
        """Every column's use, by name."""
        latest = _latest.get(table)
        if latest is None or latest[0] is not self:
            latest = _latest[table] = self, self._usages_in(table)
        return latest[1]

    def _usages_in(self, table: Table) -> dict[str, Usage]:
        given = {table.column(name).name: use for name, use in self.uses}
        named = None if self.columns is None else set(self.columns)
        advice = advice_for(table) if self.is_automatic else None
        roles = {self.weight: "weights", self.row_names: "row names", self.groups: "known groups"}
        roles[self.balance] = "amounts to balance"
        if advice is not None:
            advice = with_documents(table, advice, aside=roles.keys())
        usages = {}
        for column in table.columns:
            name = column.name
            usage = _plain(column) if advice is None else advice[name]
            use, why = usage.use, usage.why
            if name in given:
                use, why = given[name], "Your choice"
            elif named is not None and name in named:
                if use is Use.SKIP:
                    use, why = self._natural(column), "Your choice"
            elif name in roles:
                use, why = Use.SKIP, f"Holds the {roles[name]}"
            elif named is not None and use is not Use.SKIP:
                use, why = Use.SKIP, "Not among the columns chosen"
            usages[name] = Usage(use, why, usage.stand_in)
        if advice is not None and named is None and is_only_a_place(usages, (Use.CATEGORY,)):
            kinds = (name for name, usage in usages.items() if usage.use is Use.CATEGORY)
            by_place = Usage(Use.SKIP, "Places are grouped by where they lie")
            usages |= {name: by_place for name in kinds if name not in given}
        return usages

    def _natural(self, column: Column) -> Use:
        """The use of a column that is asked for against the advice."""
        return Use.WORDS if self.is_automatic and prose_length(column) else _by_kind(column)


# The window asks at every move of the pointer, and a table can have thousands of columns.
_latest: WeakKeyDictionary[Table, tuple[Preparation, dict[str, Usage]]] = WeakKeyDictionary()


def _by_kind(column: Column) -> Use:
    return Use.CATEGORY if column.numbers is None else Use.NUMBER


def _plain(column: Column) -> Usage:
    if column.used and column.kind is Kind.TEXT:
        return Usage(Use.WORDS, "The files' text")
    if column.used:
        return Usage(_by_kind(column), "Numbers, taken as they are")
    why = column.note or "plain preparation takes only measured numbers"
    return Usage(Use.SKIP, why[0].upper() + why[1:])
