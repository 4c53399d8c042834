"""Which columns are clustered, and how they are prepared."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QWidget,
)

from kmdesk.choice import Choice
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.controls import add_choices, check_box, fold_button, make_action, narrow_box
from kmdesk.gui.widgets.layouts import column_of
from kmdesk.gui.widgets.theme import describe, icon, label, plain_tip
from kmdesk.phrases import counted
from kmdesk.study.clusters.edits import DRAWN
from kmdesk.tables.prepare.features import Missing, Scale
from kmdesk.tables.table import Column, Kind, Table

_MOST_LINES = 8  # of the column list; more would push the Run button off a small screen
_BOX_LETTERS = 6
_NAME = Qt.ItemDataRole.UserRole
_KINDS = {
    Kind.NUMBER: ("pound", "Numbers"),
    Kind.CATEGORY: ("shape-outline", "Categories"),
    Kind.DATE: ("calendar-blank-outline", "Dates"),
    Kind.DURATION: ("timer-outline", "Durations, in seconds"),
    Kind.ID: ("key-outline", "IDs"),
    Kind.TEXT: ("text-short", "Text"),
}
_ROLES = {
    "weight": ("Weight", "A row of weight 2 counts as two rows"),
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
        self.columns = self._make_column_list()
        self.scale = _choices(Scale, "Scaling", "How columns are brought to a common scale")
        self.scale.activated.connect(lambda index: self._change(scale=list(Scale)[index]))
        self.missing = _choices(Missing, "Missing values", "What becomes of incomplete rows")
        self.missing.activated.connect(lambda index: self._change(missing=list(Missing)[index]))
        self.more = fold_button(
            "Weight, names, groups", "Give columns a role other than clustering", self._show_choices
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
        column_of(self.title, self.count, self.columns, self._form, on=self, gap=4)
        document.features_changed.connect(self._refresh)
        self._refresh()

    def _make_column_list(self) -> QListWidget:
        columns = QListWidget()
        columns.setUniformItemSizes(True)
        # Only ticks count here, and a selection's color would hide the tick and the icon.
        columns.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        columns.setIconSize(QSize(16, 16))
        columns.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        describe(columns, "Columns", "Tick the columns to cluster. Right-click to tick many.")
        columns.itemChanged.connect(self._take_tick)
        columns.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, tip, names in (
            ("Tick the Number Columns", "Use those that are clustered by default", None),
            ("Untick All", "Start again from no column", ()),
        ):
            columns.addAction(make_action(self, text, tip, partial(self._change, columns=names)))
        return columns

    def _make_role_box(self, role: str) -> QComboBox:
        box = narrow_box(*_ROLES[role], _BOX_LETTERS)
        box.activated.connect(lambda: self._give_role(role, box.currentData()))
        return box

    def _change(self, **changes: Any) -> None:
        self._document.set_preparation(replace(self._document.study.preparation, **changes))

    def _take_tick(self, item: QListWidgetItem) -> None:
        study = self._document.study
        chosen = set(study.preparation.columns_in(study.table)) - {item.data(_NAME)}
        if item.checkState() is Qt.CheckState.Checked:
            chosen.add(item.data(_NAME))
        self._change(columns=tuple(name for name in study.table.names if name in chosen))

    def _give_role(self, role: str, name: str | None) -> None:
        columns = self._document.study.preparation.columns
        kept = None if columns is None else tuple(other for other in columns if other != name)
        self._change(columns=kept, **{role: name})

    def _refresh(self) -> None:
        study, features = self._document.study, self._document.features
        table, preparation = study.table, study.preparation
        self.title.setText(table.name)
        self.title.setToolTip(plain_tip("\n".join([table.name, *table.report.warnings])))
        self.count.setText(self._count_text())
        if (listed := tuple((c.name, c.kind, c.missing) for c in table.columns)) != self._listed:
            self._listed = listed
            self._list_columns(table)
        chosen = set(preparation.columns_in(table))
        with QSignalBlocker(self.columns):
            for index, name in enumerate(table.names):
                state = Qt.CheckState.Checked if name in chosen else Qt.CheckState.Unchecked
                self.columns.item(index).setCheckState(state)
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

    def _list_columns(self, table: Table) -> None:
        icons = {kind: icon(glyph, "muted") for kind, (glyph, _) in _KINDS.items()}
        with QSignalBlocker(self.columns):
            self.columns.clear()
            for column in table.columns:
                item = QListWidgetItem(icons[column.kind], " ".join(column.name.split()))
                item.setData(_NAME, column.name)
                item.setToolTip(plain_tip(_about(column)))
                item.setCheckState(Qt.CheckState.Unchecked)
                self.columns.addItem(item)
        lines = min(len(table.columns), _MOST_LINES + 0.5)  # half a line shows that there are more
        self.columns.setFixedHeight(round(lines * self.columns.sizeHintForRow(0)) + 4)
        for role, box in self.roles.items():
            box.clear()
            box.addItem("None", None)
            for column in table.columns:
                if role != "weight" or column.kind.is_quantity:
                    box.addItem(column.name, column.name)

    def _show_choices(self) -> None:
        """Hide what does not apply to this table."""
        table, preparation = self._document.study.table, self._document.study.preparation
        is_table = table.name != DRAWN
        has_columns = is_table and not preparation.distances
        gaps = any(table.column(name).missing for name in preparation.columns_in(table))
        numeric = sum(column.numbers is not None for column in table.columns)
        square = 0 <= numeric - table.n_rows <= 2 and table.report.format is not None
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


def _about(column: Column) -> str:
    facts = [_KINDS[column.kind][1], *filter(None, [column.note])]
    if column.missing:
        facts.append(f"{column.missing:,} missing")
    return f"{column.name}\n{', '.join(facts)}"
