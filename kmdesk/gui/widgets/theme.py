"""The look of the window: a light and a dark scheme, icons, and text styles.

A widget asks for a style with `setProperty("role", ...)`: "heading", "title", "muted" or "pill"
on a label, "primary" on a button, "card" on a frame.
"""

import html
import os
from dataclasses import asdict, dataclass
from functools import cache

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from kmdesk.gui.widgets.file_dialogs import preferences
from kmdesk.gui.widgets.keys import with_native_keys
from kmdesk.shipped import RESOURCES

THEME_KEY = "window/theme"


@dataclass(frozen=True)
class Scheme:
    """Colors as `#rrggbb`."""

    window: str
    surface: str  # behind the canvas, charts, tables and fields
    text: str
    muted: str
    disabled: str
    border: str
    grid: str
    hover: str
    accent: str
    on_accent: str
    tint: str  # a wash of the accent
    point: str  # a row that is in no cluster
    good: str
    warning: str
    warning_tint: str
    error: str
    error_tint: str


LIGHT = Scheme(
    window="#f3f4f7", surface="#ffffff", text="#1d2330", muted="#5d6677", disabled="#a6adba",
    border="#d8dce4", grid="#eef0f4", hover="#e5e8ee", accent="#2563d9", on_accent="#ffffff",
    tint="#e1ebfd", point="#6f7a8d", good="#13795b", warning="#9a6200", warning_tint="#fff4d9",
    error="#bf2c2c", error_tint="#fde8e8",
)  # fmt: skip
DARK = Scheme(
    window="#20242c", surface="#15181e", text="#e5e8ee", muted="#9ba4b4", disabled="#5c6472",
    border="#373d4a", grid="#21252e", hover="#2f3541", accent="#6ba1ff", on_accent="#0d1526",
    tint="#25375a", point="#98a2b4", good="#4cc9a0", warning="#f0bb55", warning_tint="#3b3119",
    error="#ff8c85", error_tint="#432325",
)  # fmt: skip

_STYLE = """
QLabel[role=heading] {{ color: {muted}; font-weight: 600; }}
QLabel[role=title] {{ font-weight: 600; }}
QLabel[role=muted] {{ color: {muted}; }}
QLabel[role=pill] {{ background: {window}; color: {muted}; border-radius: 9px; padding: 3px 8px;
    font-weight: 600; }}
QLabel[role=pill][lit=true] {{ background: {accent}; color: {on_accent}; }}
QComboBox, QAbstractSpinBox, QLineEdit {{ background: {surface}; border: 1px solid {border};
    border-radius: 5px; min-height: 22px; padding: 0 2px 0 6px; }}
QComboBox QLineEdit, QAbstractSpinBox QLineEdit, QAbstractItemView QLineEdit {{ border: none;
    border-radius: 0; min-height: 0; padding: 0; }}
QAbstractSpinBox {{ padding-left: 3px; min-height: 19px; }}
QComboBox {{ combobox-popup: 0; }}
QComboBox:hover, QAbstractSpinBox:hover {{ border-color: {disabled}; }}
QComboBox:focus, QAbstractSpinBox:focus, QLineEdit:focus {{ border-color: {accent}; }}
QComboBox:disabled, QAbstractSpinBox:disabled, QLineEdit:disabled {{ background: {window}; }}
QComboBox QAbstractItemView {{ background: {surface}; padding: 3px; outline: none;
    selection-background-color: {accent}; selection-color: {on_accent}; }}
QComboBox::drop-down, QAbstractSpinBox::up-button, QAbstractSpinBox::down-button {{ border: none;
    width: 18px; }}
QAbstractSpinBox::up-button:hover, QAbstractSpinBox::down-button:hover {{ background: {hover};
    border-radius: 4px; }}
QComboBox::down-arrow, QAbstractSpinBox::down-arrow {{ image: url("{folder}/arrow-down.svg");
    width: 10px; height: 7px; }}
QAbstractSpinBox::up-arrow {{ image: url("{folder}/arrow-up.svg"); width: 10px; height: 7px; }}
QCheckBox::indicator, QAbstractItemView::indicator, QMenu::indicator {{ width: 13px; height: 13px;
    background: {surface}; border: 1px solid {point}; border-radius: 3px; }}
QCheckBox::indicator:checked, QAbstractItemView::indicator:checked, QMenu::indicator:checked {{
    background: #3573e6; border-color: #3573e6; image: url("{folder}/tick.svg"); }}
QCheckBox::indicator:focus {{ border-color: {text}; }}
QCheckBox::indicator:disabled, QAbstractItemView::indicator:disabled {{ background: {border};
    border-color: {border}; }}
QFrame[role=card] {{ background: {surface}; border: 1px solid {border}; border-radius: 8px; }}
QFrame[role=info] {{ background: {tint}; border-radius: 6px; }}
QFrame[role=warning] {{ background: {warning_tint}; border-radius: 6px; }}
QFrame[role=error] {{ background: {error_tint}; border-radius: 6px; }}
QPushButton {{ background: {surface}; border: 1px solid {border}; border-radius: 6px;
    padding: 5px 12px; }}
QPushButton:hover {{ background: {hover}; }}
QPushButton:pressed, QPushButton:checked {{ background: {tint}; }}
QPushButton:focus, QPushButton:default {{ border-color: {accent}; }}
QPushButton[role=primary] {{ background: {accent}; color: {on_accent}; border-color: {accent};
    font-weight: 600; }}
QPushButton[role=primary]:focus, QPushButton[role=primary]:hover {{ border-color: {text}; }}
QPushButton:disabled, QPushButton[role=primary]:disabled {{ background: {window};
    color: {disabled}; border-color: {border}; }}
QToolButton {{ background: transparent; border: 1px solid transparent; border-radius: 6px;
    padding: 3px; }}
QToolButton:hover {{ background: {hover}; }}
QToolButton:checked, QToolButton:pressed {{ background: {tint}; }}
QToolButton:focus {{ border-color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QFileDialog #backButton {{ qproperty-icon: url("{folder}/arrow-left.svg"); }}
QFileDialog #forwardButton {{ qproperty-icon: url("{folder}/arrow-right.svg"); }}
QFileDialog #toParentButton {{ qproperty-icon: url("{folder}/arrow-up.svg"); }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QTabWidget::pane {{ border: none; }}
QTabBar {{ qproperty-drawBase: 0; }}
QTabBar::tab {{ color: {muted}; padding: 6px 12px; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {tint}; }}
QMenuBar {{ background: {window}; }}
QMenuBar::item {{ padding: 6px 9px; background: transparent; border-radius: 4px; }}
QMenuBar::item:selected {{ background: {hover}; }}
QMenu {{ background: {window}; border: 1px solid {disabled}; padding: 4px; }}
QMenu::item {{ padding: 4px 18px 4px 10px; border-radius: 4px; }}
QMenu::item:selected {{ background: {accent}; color: {on_accent}; }}
QMenu::item:disabled {{ background: transparent; color: {disabled}; }}
QMenu::separator {{ background: {border}; height: 1px; margin: 3px 6px; }}
QMenu::indicator {{ left: 6px; }}
QStatusBar::item {{ border: none; }}
QSplitter::handle {{ background: transparent; }}
QHeaderView::section {{ background: {window}; color: {muted}; border: none;
    border-bottom: 1px solid {border}; padding: 3px 6px; }}
QTableView, QListView, QTreeView {{ border: 1px solid {border}; gridline-color: {grid}; }}
QTableView:focus, QListView:focus, QTreeView:focus {{ border-color: {accent}; }}
QTableCornerButton::section {{ background: {window}; border: none; }}
QProgressBar {{ background: {border}; border: none; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QSlider:horizontal {{ min-height: 18px; }}
QSlider::groove:horizontal {{ background: {border}; height: 4px; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {accent}; border-radius: 2px; }}
QSlider::handle:horizontal {{ background: {accent}; border: 2px solid {accent}; width: 10px;
    margin: -5px 0; border-radius: 7px; }}
QSlider::handle:horizontal:focus {{ border-color: {text}; }}
QSlider::handle:horizontal:disabled, QSlider::sub-page:horizontal:disabled {{
    background: {border}; border-color: {border}; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {disabled}; border-radius: 3px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QToolTip {{ background: {surface}; color: {text}; border: 1px solid {border}; padding: 4px; }}
"""

# Icons read these whenever they are painted, so they follow a change of scheme.
_INKS = {name: QColor() for name in asdict(LIGHT)}


class Theme(QObject):
    """Follows the system's scheme, unless `KMDESK_THEME` or the user names one."""

    changed = Signal()

    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self._app = app
        self._system_was_dark = app.palette().window().color().lightness() < 128
        self.scheme = LIGHT
        self.choice = os.environ.get("KMDESK_THEME") or str(
            preferences().value(THEME_KEY, "system")
        )
        app.setStyle("Fusion")
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    @property
    def dark(self) -> bool:
        return self.scheme is DARK

    def choose(self, choice: str) -> None:
        """`choice` is "light", "dark" or "system"."""
        self.choice = choice
        self._apply()

    def _apply(self) -> None:
        system = QGuiApplication.styleHints().colorScheme()
        known = system is not Qt.ColorScheme.Unknown
        dark = system is Qt.ColorScheme.Dark if known else self._system_was_dark
        self.scheme = {"light": LIGHT, "dark": DARK}.get(self.choice, DARK if dark else LIGHT)
        colors = asdict(self.scheme)
        for name, ink in _INKS.items():
            ink.setRgb(QColor(colors[name]).rgb())
        self._app.setPalette(_palette(self.scheme))
        self._app.setStyleSheet(_STYLE.format(folder=RESOURCES.as_posix(), **colors))
        self.changed.emit()


@cache
def theme() -> Theme:
    """The application's theme; the first call applies it."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    return Theme(app)


def icon(name: str, color: str = "text") -> QIcon:
    """A Material Design icon, such as "play", in the color of a field of `Scheme`."""
    theme()
    usual, on = _INKS[color], _INKS["accent" if color == "text" else color]
    inks = {"color": usual, "color_active": usual, "color_selected": usual}
    inks |= {"color_on": on, "color_on_active": on, "color_on_selected": on}
    made: QIcon = qtawesome.icon(f"mdi6.{name}", color_disabled=_INKS["disabled"], **inks)
    return made


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def plain_tip(text: str) -> str:
    """`text` as a tooltip that wraps, and shows users' text as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>"


def describe(widget: QWidget, name: str, tip: str) -> None:
    """Give a control its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    tip = with_native_keys(tip)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(plain_tip(tip))


def _palette(scheme: Scheme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(scheme.window), QColor(scheme.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for color, roles in (
        (scheme.text, texts),
        (scheme.surface, (role.Base, role.ToolTipBase)),
        (scheme.hover if scheme is DARK else scheme.surface, (role.Button,)),
        (scheme.window, (role.AlternateBase,)),
        (scheme.accent, (role.Highlight, role.Accent, role.Link)),
        (scheme.on_accent, (role.HighlightedText,)),
        (scheme.muted, (role.PlaceholderText,)),
        (scheme.border, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(scheme.disabled))
    return palette


def washed(color: QColor, strength: float) -> QColor:
    """`color` at `strength` (0 to 1) over the surface, with no transparency."""
    under = QColor(theme().scheme.surface)
    pairs = (color.red(), under.red()), (color.green(), under.green()), (color.blue(), under.blue())
    red, green, blue = (round(low + strength * (top - low)) for top, low in pairs)
    return QColor(red, green, blue)


def resized(font: QFont, factor: float, *, bold: bool = False) -> QFont:
    font = QFont(font)
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * factor)
    font.setBold(bold)
    return font
