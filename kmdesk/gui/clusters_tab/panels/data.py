"""Which columns are clustered, and how they are prepared."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QSizePolicy, QWidget

from kmdesk.choice import Choice
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.panels.column_list import ColumnList
from kmdesk.gui.widgets.banner import Level
from kmdesk.gui.widgets.controls import (
    add_choices,
    check_box,
    fold_button,
    make_action,
    narrow_box,
    tool_button,
)
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import icon, label, plain_tip
from kmdesk.phrases import counted
from kmdesk.study.clusters.edits import DRAWN
from kmdesk.tables.prepare.features import Missing, Preparation, Prepare, Scale, Use
from kmdesk.tables.table import Table

_BOX_LETTERS = 6
_ROLES = {
    "weight": ("Weight", "A row of weight 2 counts as two rows"),
    "balance": ("Balance", "Give each cluster an equal total of this column, to within 5%"),
    "row_names": ("Row names", "The column that says what each row is called"),
    "groups": ("Known groups", "Groups that are known already, to compare the clusters with"),
}


class DataPanel(QWidget):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._listed: tuple[object, ...] = ()
        self.title = label(role="title")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.count = label(role="muted", wrap=True)
        self._read_notes = make_action(self, "Notes", "What was done to the data", self._show_notes)
        self._read_notes.setIcon(icon("information-outline", "warning"))
        self.notes = tool_button(self._read_notes)
        self.notes.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.automatic = check_box("Prepare automatically", Prepare.AUTO.explanation)
        self.automatic.clicked.connect(self._set_automatic)
        self.columns = self._make_column_list()
        self.scale = _choices(Scale, "Scaling", "How columns are brought to a common scale")
        self.scale.activated.connect(lambda index: self._change(scale=list(Scale)[index]))
        self.missing = _choices(Missing, "Missing values", "What becomes of incomplete rows")
        self.missing.activated.connect(lambda index: self._change(missing=list(Missing)[index]))
        self.more = fold_button(
            "Weight, balance, names",
            "Give columns a role other than clustering",
            self._show_choices,
        )
        self.roles = {role: self._make_role_box(role) for role in _ROLES}
        self.distances = check_box("Matrix of distances", "Each cell is the distance of two rows")
        self.distances.clicked.connect(lambda checked: self._change(distances=checked))

        self._form = QFormLayout()
        self._form.addRow("Scaling", self.scale)
        self._form.addRow("Missing", self.missing)
        self._form.addRow(self.distances)
        self._form.addRow(self.more)
        for role, box in self.roles.items():
            self._form.addRow(_ROLES[role][0], box)
        facts = row_of((self.count, 1), self.notes)
        column_of(self.title, facts, self.automatic, self.columns, self._form, on=self, gap=4)
        document.features_changed.connect(self._refresh)
        self._refresh()

    def _make_column_list(self) -> ColumnList:
        columns = ColumnList()
        columns.ticked.connect(self._take_tick)
        columns.use_chosen.connect(self._give_use)
        columns.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, tip, names in (
            ("Use as Suggested", "Take back all your choices of columns and uses", None),
            ("Untick All", "Start again from no column", ()),
        ):
            change = partial(self._change, columns=names, uses=())
            columns.addAction(make_action(self, text, tip, change))
        return columns

    def _make_role_box(self, role: str) -> QComboBox:
        box = narrow_box(*_ROLES[role], _BOX_LETTERS)
        box.activated.connect(lambda: self._give_role(role, box.currentData()))
        return box

    def _change(self, **changes: Any) -> None:
        self._document.set_preparation(replace(self._document.study.preparation, **changes))

    def _set_automatic(self, on: bool) -> None:
        usual = Preparation.usual(Prepare.AUTO if on else Prepare.PLAIN)
        self._change(prepare=usual.prepare, missing=usual.missing)

    def _take_tick(self, name: str, on: bool) -> None:
        study = self._document.study
        self._document.set_preparation(study.preparation.with_column(study.table, name, on))

    def _give_use(self, name: str, use: Use | None) -> None:
        self._document.set_preparation(self._document.study.preparation.with_use(name, use))

    def _give_role(self, role: str, name: str | None) -> None:
        preparation = self._document.study.preparation
        columns, uses = preparation.columns, tuple(u for u in preparation.uses if u[0] != name)
        kept = None if columns is None else tuple(other for other in columns if other != name)
        self._change(columns=kept, uses=uses, **{role: name})

    def _show_notes(self) -> None:
        if (features := self._document.features) is not None:
            self._document.warn(" ".join(features.warnings), level=Level.INFO)

    def _refresh(self) -> None:
        study, features = self._document.study, self._document.features
        table, preparation = study.table, study.preparation
        self.title.setText(table.name)
        self.title.setToolTip(plain_tip("\n".join([table.name, *table.report.warnings])))
        self.count.setText(self._count_text())
        if (listed := tuple((c.name, c.kind) for c in table.columns)) != self._listed:
            self._listed = listed
            self._list_roles(table)
        overruled = {name for name, _ in preparation.uses}
        self.columns.show_columns(table, preparation.usages_in(table), overruled)
        self.automatic.setChecked(preparation.prepare is Prepare.AUTO)
        notes = () if features is None else features.warnings
        self._read_notes.setText(counted(len(notes), "note"))
        self.notes.setToolTip(plain_tip("\n".join(notes) or self._read_notes.toolTip()))
        self.notes.setVisible(bool(notes))
        decided = preparation.scale is Scale.AUTO and features is not None
        outcome = features.scale.label.lower() if features and decided else ""
        self.scale.setItemText(0, f"Auto: {outcome}" if outcome else Scale.AUTO.label)
        self.scale.setCurrentIndex(list(Scale).index(preparation.scale))
        self.missing.setCurrentIndex(list(Missing).index(preparation.missing))
        self.distances.setChecked(preparation.distances)
        for role, box in self.roles.items():
            box.setCurrentIndex(max(0, box.findData(getattr(preparation, role))))
        self._show_choices()

    def _count_text(self) -> str:
        table, features = self._document.study.table, self._document.features
        if not table.n_rows:
            return "No points yet"
        facts = [counted(table.n_rows, "point" if table.name == DRAWN else "row")]
        if features is not None and (left_out := table.n_rows - len(features.rows)):
            facts.append(f"{left_out:,} left out")
        if features is not None and features.gaps is not None:
            # A category takes several matrix columns, but its gap is one cell.
            cells = sum(int(features.gaps[:, s.start].sum()) for _, s in features.coding.spans())
            facts.append(f"{counted(cells, 'gap')} to fill")
        return ", ".join(facts)

    def _list_roles(self, table: Table) -> None:
        for role, box in self.roles.items():
            box.clear()
            box.addItem("None", None)
            for column in table.columns:
                if role not in ("weight", "balance") or column.kind.is_quantity:
                    box.addItem(column.name, column.name)

    def _show_choices(self) -> None:
        """Hide what does not apply to this table."""
        table, preparation = self._document.study.table, self._document.study.preparation
        is_table = table.name != DRAWN
        has_columns = is_table and not preparation.distances
        gaps = any(
            usage.use is not Use.SKIP and (table.column(name).missing or usage.stand_in is not None)
            for name, usage in preparation.usages_in(table).items()
        )
        numeric = sum(column.numbers is not None for column in table.columns)
        square = 0 <= numeric - table.n_rows <= 2 and table.report.format is not None
        self.automatic.setVisible(has_columns)
        self.columns.setVisible(has_columns)
        self._form.setRowVisible(self.scale, has_columns)
        self._form.setRowVisible(self.missing, has_columns and gaps)
        self._form.setRowVisible(self.distances, preparation.distances or square)
        self._form.setRowVisible(self.more, is_table)
        for box in self.roles.values():
            self._form.setRowVisible(box, is_table and self.more.isChecked())


def _choices(choices: type[Choice], name: str, tip: str) -> QComboBox:
    box = narrow_box(name, tip, _BOX_LETTERS)
    add_choices(box, choices)
    return box
