"""The light and dark looks of the widgets."""

from importlib.resources import files

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from ...drawing.palette import DARK, LIGHT, Palette

THEMES = {"system": "As the &System", "light": "&Light", "dark": "&Dark"}
STRIPE = 3  # pixels


def program_icon() -> QIcon:
    return QIcon(str(files("gridleeway.resources") / "icon.svg"))


def palette_of(theme: str) -> Palette:
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if theme == "dark" or (theme == "system" and system_dark) else LIGHT


class TintedFrame(QFrame):
    """It paints itself: a new style sheet for each colour would restyle and lay out all that it holds."""

    def __init__(self) -> None:
        super().__init__()
        self._stripe = self._ground = QColor(Qt.GlobalColor.transparent)

    def tint(self, heading: QWidget, colour: str, colours: Palette) -> None:
        """Give it and its heading a colour that says how things stand."""
        look = QColor(colour), QColor(mixed(colours.background, colour, 0.1))
        if look != (self._stripe, self._ground):
            self._stripe, self._ground = look
            heading.setStyleSheet(f".QLabel {{ color: {colour}; }}")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._ground)
            painter.fillRect(0, 0, STRIPE, self.height(), self._stripe)


def mixed(first: str, second: str, share: float) -> str:
    """The first colour with a share of the second."""
    a, b = QColor(first), QColor(second)
    pairs = (a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue())
    return "#" + "".join(f"{round(x + share * (y - x)):02x}" for x, y in pairs)


def apply_theme(window: QWidget, colours: Palette) -> None:
    role, disabled = QPalette.ColorRole, QPalette.ColorGroup.Disabled
    button = mixed(colours.panel, "#ffffff", 0.07 if colours is DARK else 0.5)
    palette = QPalette(QColor(button), QColor(colours.panel))
    for roles, colour in (
        ((role.Base, role.ToolTipBase), colours.background),
        ((role.AlternateBase,), mixed(colours.background, colours.panel, 0.6)),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), colours.text),
        ((role.PlaceholderText,), colours.muted),
        ((role.Highlight, role.Accent, role.Link), colours.accent),
        ((role.HighlightedText,), colours.background),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(disabled, each, QColor(mixed(colours.text, colours.panel, 0.6)))
    QApplication.setPalette(palette)
    # Fusion outlines a box in a darker shade of the window's colour, which cannot be seen in the dark.
    palette.setColor(role.Window, QColor(colours.muted if colours is DARK else colours.panel))
    for kind in ("QCheckBox", "QRadioButton", "QTableView"):
        QApplication.setPalette(palette, kind)  # type: ignore[arg-type]
    window.setStyleSheet(_style_sheet(colours))


def _style_sheet(c: Palette) -> str:
    levels = {"info": c.accent, "warning": c.curves["q"], "error": c.verdicts["violated"]}
    notices = "".join(
        f"QFrame[level={level}] {{ background: {mixed(c.background, colour, 0.12)}; border: none;"
        f" border-left: 3px solid {colour}; border-bottom: 1px solid {c.border}; }}"
        for level, colour in levels.items()
    )
    return f"""
        QLabel[role=muted] {{ color: {c.muted}; }}
        QLabel[role=problem] {{ color: {c.verdicts["violated"]}; }}
        QLabel[role=caution] {{ color: {c.lettering("q")}; font-weight: 600; }}
        QLabel[role=heading] {{ font-weight: 600; }}
        QToolButton[role=fold] {{ font-weight: 600; border: none; padding: 0; }}
        QToolButton[role=link] {{ color: {c.accent}; border: none; padding: 0; }}
        QToolButton[role=link]:hover, QToolButton[role=link]:focus {{ color: {c.text}; }}
        QToolButton[role=fold]:hover, QToolButton[role=fold]:focus {{ color: {c.accent}; }}
        QFrame[role=key] {{ background: {c.background}; border: none; border-bottom: 1px solid {c.border}; }}
        QMainWindow::separator {{ background: {c.border}; width: 1px; height: 1px; }}
        QDockWidget {{ font-weight: 600; }}
        QDockWidget::title {{ background: {mixed(c.panel, c.border, 0.35)}; padding: 3px 10px; }}
        QMenuBar {{ border-bottom: 1px solid {c.border}; }}
        QStatusBar {{ border-top: 1px solid {c.border}; }}
        QStatusBar::item {{ border: none; }}
        QProgressBar {{ background: {c.border}; border: none; border-radius: 3px; max-height: 6px; }}
        QProgressBar::chunk {{ background: {c.accent}; border-radius: 3px; }}
        QTabWidget::pane {{ border: none; border-top: 1px solid {c.border}; }}
        QTabBar::tab {{ color: {c.muted}; padding: 4px 8px; border-bottom: 2px solid transparent; }}
        QTabBar::tab:selected {{ color: {c.text}; border-bottom-color: {c.accent}; }}
        QTabBar::tab:hover, QTabBar::tab:focus {{ color: {c.accent}; }}
        QTableView {{ border: none; gridline-color: {c.border}; selection-color: {c.text};
            selection-background-color: {mixed(c.background, c.highlight, 0.6)}; }}
        QHeaderView::section {{ background: {c.background}; color: {c.muted}; padding: 2px 4px;
            border: none; border-bottom: 1px solid {c.border}; }}
        QToolTip {{ background: {c.background}; color: {c.text}; border: 1px solid {c.muted}; padding: 4px; }}
        {notices}
    """
