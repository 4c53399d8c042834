"""The menus. Every key of the window belongs to an action here."""

import sys
from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QMenu,
    QWidget,
)

from kmdesk.gui.clusters_tab.tab import ClustersTab
from kmdesk.gui.image_tab.tab import ImageTab
from kmdesk.gui.shell.workspace import Workspace
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.file_dialogs import preferences
from kmdesk.gui.widgets.theme import THEME_KEY, theme
from kmdesk.study.views.scene import Panel

_ZOOM = 1.4
_OURS_IN_TEXT = ("Ctrl+E",)
_OURS_IN_NUMBERS = ("Ctrl+E", "Ctrl+Z", "Ctrl+Shift+Z", "Ctrl+Y", "Space")
Entry = QAction | QMenu | None  # None is a separator


class Menus(QObject):
    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        # The actions of only some tabs. They sit in groups, so each keeps its own enabled state.
        self._of_clusters, self._of_image = QActionGroup(self), QActionGroup(self)
        self._of_tables, self._of_canvases = QActionGroup(self), QActionGroup(self)
        for group in (self._of_clusters, self._of_image, self._of_tables, self._of_canvases):
            group.setExclusionPolicy(QActionGroup.ExclusionPolicy.None_)
        self.file = self._menu("&File", self._file_entries())
        self.edit = self._menu("&Edit", self._edit_entries())
        self.run = self._menu("&Run", self._run_entries())
        self.view = self._menu("&View", self._view_entries())
        self.file.aboutToShow.connect(self._list_charts)
        self.show_for_tab()
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._share_keys)

    @property
    def _stage(self) -> ClustersTab | ImageTab:
        return self._window.canvas_tab

    def show_for_tab(self) -> None:
        window = self._window
        clusters = window.tab is window.clusters
        self._of_clusters.setVisible(clusters)
        self._of_image.setVisible(window.on_image)
        self._of_tables.setVisible(not window.on_image)
        self._of_canvases.setVisible(not window.on_results)
        window.clusters.toolbar.tool_group.setEnabled(clusters)
        what = "Rows" if clusters else "Picture" if window.on_image else "Report"
        self._export.setText(f"&Export {what}…")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        if isinstance(watched, QAbstractSpinBox | QLineEdit):
            key = QKeySequence(event.keyCombination()).toString()
            return key in (_OURS_IN_TEXT if isinstance(watched, QLineEdit) else _OURS_IN_NUMBERS)
        moves = event.key() == Qt.Key.Key_End and isinstance(watched, QAbstractItemView | QComboBox)
        event.setAccepted(moves or event.key() == Qt.Key.Key_Space)
        return event.isAccepted()

    def _share_keys(self, old: QWidget | None, new: QWidget | None) -> None:
        """Space and End work the timeline, except on a control that needs them and was tabbed to.

        A field would take some keys for editing that here mean export, undo or play.
        """
        if old is not None:
            old.removeEventFilter(self)
        by_mouse = QApplication.mouseButtons() != Qt.MouseButton.NoButton
        presses = isinstance(new, QAbstractButton | QAbstractItemView | QComboBox) and not by_mouse
        types = isinstance(new, QAbstractSpinBox | QLineEdit)
        if new is not None and new.window() is self._window and (presses or types):
            new.installEventFilter(self)

    def _action(self, text: str, tip: str, slot: Callable[[], object], *keys: str) -> QAction:
        action = make_action(self, text, tip, slot)
        action.setShortcuts([QKeySequence(key) for key in keys])
        return action

    def _menu(self, title: str, entries: Iterable[Entry], *, top: bool = True) -> QMenu:
        menu = self._window.menuBar().addMenu(title) if top else QMenu(title, self._window)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            else:
                menu.addAction(entry.menuAction() if isinstance(entry, QMenu) else entry)
        return menu

    def _only(self, group: QActionGroup, *entries: Entry) -> tuple[Entry, ...]:
        for entry in filter(None, entries):
            group.addAction(entry.menuAction() if isinstance(entry, QMenu) else entry)
        return entries

    def _file_entries(self) -> list[Entry]:
        window, action = self._window, self._action
        tables, project, commands = window.tables, window.project, window.clusters.commands
        self._export = action("&Export Rows…", "Save the result as a file", window.export, "Ctrl+E")
        self.charts = QMenu("Export C&hart", window)
        return [
            project.new,
            action("&Open…", "Open a table, a picture or a project", window.ask_to_open, "Ctrl+O"),
            action(
                "Open &Folder of Texts…", "Group text files by their words", window.ask_for_texts
            ),
            project.recent,
            project.recover,
            *self._only(self._of_tables, tables.opener.reread),
            None,
            project.save,
            project.save_as,
            None,
            self._export,
            *self._only(self._of_tables, tables.memberships),
            *self._only(self._of_tables, tables.export_centers),
            *self._only(self._of_clusters, commands.export_canvas, commands.export_movie),
            *self._only(
                self._of_image,
                action(
                    "Export &Palette…",
                    "Save the colors as CSV, GIMP or hex",
                    lambda: window.image_tab.files.export_palette(),
                ),
                action(
                    "&Import Palette…",
                    "Use exactly the colors of a palette file or of another picture",
                    lambda: window.image_tab.files.import_palette(),
                ),
                action(
                    "Reduce &Many Pictures…",
                    "Reduce a folder or many files with the present settings",
                    lambda: window.image_tab.files.reduce_many(),
                ),
            ),
            self.charts,
            None,
            *self._only(self._of_tables, tables.predict, None),
            action("&Quit", "Close kmdesk", window.close, "Ctrl+Q"),
        ]

    def _list_charts(self) -> None:
        self.charts.clear()
        for widget in self._window.tab.findChildren(QWidget):
            if hasattr(widget, "export_action") and widget.isVisible():
                name = widget.accessibleName().replace("&", "&&")
                self.charts.addAction(f"{name}…", widget.export_action.trigger)
        self.charts.setEnabled(not self.charts.isEmpty())

    def _edit_entries(self) -> list[Entry]:
        window, action = self._window, self._action
        tables, commands = window.tables, window.clusters.commands
        undo = window.undo_group.createUndoAction(self, "&Undo")
        redo = window.undo_group.createRedoAction(self, "&Redo")
        undo.setShortcut(QKeySequence("Ctrl+Z"))
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        if sys.platform == "darwin":  # The key that Macs call delete; most have no other.
            commands.delete.setShortcuts([QKeySequence("Backspace"), QKeySequence("Del")])
            commands.clear.setShortcuts([QKeySequence("Ctrl+Backspace"), QKeySequence("Ctrl+Del")])
        copy_picture = action(
            "&Copy",
            "Copy the selected color or the result",
            lambda: window.image_tab.copy(),
            "Ctrl+C",
        )
        return [
            undo,
            redo,
            None,
            *self._only(self._of_tables, tables.copy_rows, tables.copy_centers),
            *self._only(self._of_tables, tables.copy_command),
            *self._only(self._of_image, copy_picture),
            action("&Paste", "Take cells or a picture from the clipboard", window.paste, "Ctrl+V"),
            *self._only(
                self._of_clusters,
                None,
                commands.select_all,
                commands.delete,
                commands.unplace,
                commands.clear,
                None,
                self._menu("T&ool", window.clusters.toolbar.tools.values(), top=False),
            ),
        ]

    def _run_entries(self) -> list[Entry]:
        window, action, clusters = self._window, self._action, self._window.clusters
        commands = clusters.commands
        return [
            action("&Run", "Search, and play the steps", lambda: window.tab.run(), "F5"),
            *self._only(self._of_clusters, commands.new_seed, commands.improve),
            *self._only(self._of_clusters, clusters.advice.compare),
            None,
            *self._only(
                self._of_canvases,
                action("&Step", "Go one step forward", lambda: self._stage.step(), "F6"),
                action(
                    "Step &Back",
                    "Go one step back",
                    lambda: self._stage.timeline.step_back(),
                    "Shift+F6",
                ),
                action(
                    "&Play or Pause", "Play the steps", lambda: self._stage.toggle_play(), "Space"
                ),
                action(
                    "Jump to the &End",
                    "Show the result",
                    lambda: self._stage.timeline.to_end(),
                    "End",
                ),
            ),
            action("S&top", "Stop working and playing", lambda: window.tab.stop(), "Esc"),
            *self._only(self._of_clusters, None, commands.reset, clusters.toolbar.live),
        ]

    def _view_entries(self) -> list[Entry]:
        window, action, clusters = self._window, self._action, self._window.clusters
        panels = [
            action(
                panel.label, panel.explanation, partial(clusters.show_panel, panel), f"Alt+{key}"
            )
            for key, panel in enumerate(Panel, 1)
        ]
        alone = action(
            "Canvas &Only",
            "Hide the panels and enlarge words and marks, as for a projector",
            lambda: clusters.show_sides(not alone.isChecked()),
            "F9",
        )
        alone.setCheckable(True)
        self._only(self._of_clusters, *panels)
        return [
            action("&Clusters", "Cluster points and tables", window.show_clusters, "Ctrl+1"),
            action("R&esults", "See what the groups are", window.show_results, "Ctrl+3"),
            action("&Image", "Reduce the colors of a picture", window.show_image, "Ctrl+2"),
            None,
            *self._only(
                self._of_canvases,
                action("&Fit", "Show everything", lambda: self._stage.fit(), "F", "Ctrl+0"),
                action(
                    "&Zoom In", "Look closer", lambda: self._stage.zoom(_ZOOM), "+", "=", "Ctrl++"
                ),
                action("Zoom O&ut", "See more", lambda: self._stage.zoom(1 / _ZOOM), "-", "Ctrl+-"),
            ),
            None,
            *self._only(self._of_clusters, *clusters.toolbar.layers.values(), None),
            *self._only(self._of_clusters, self._menu("&Panel", panels, top=False), alone),
            self._menu("&Theme", self._theme_entries(), top=False),
        ]

    def _theme_entries(self) -> list[Entry]:
        def choose(choice: str) -> None:
            theme().choose(choice)
            preferences().setValue(THEME_KEY, choice)

        group = QActionGroup(self)
        for choice, tip in (
            ("system", "Be light or dark as the system is"),
            ("light", "Dark on light"),
            ("dark", "Light on dark"),
        ):
            action = self._action(f"&{choice.title()}", tip, partial(choose, choice))
            action.setCheckable(True)
            action.setChecked(theme().choice == choice)
            group.addAction(action)
        return [*group.actions()]
