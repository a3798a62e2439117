"""The controls for a figure's options, and the memory of the last ones used."""

import json
from dataclasses import asdict, replace

from PySide6.QtCore import QSettings, QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QLabel, QSpinBox, QWidget

from ...core.errors import GridleewayError
from ...drawing.figure.options import (
    EDGE_LABELS,
    FONT_SIZES,
    PRESET_NAMES,
    PRESETS,
    RESOLUTIONS,
    SIDES,
    FigureOptions,
)

FORMAT_NAMES = {"pdf": "PDF, vector", "svg": "SVG, vector", "png": "PNG, pixels"}
UNITS = {"in": (1.0, 2, 0.1), "mm": (25.4, 1, 2.0)}  # to an inch; decimals; step


def remembered_options() -> FigureOptions:
    try:
        return FigureOptions(**json.loads(str(QSettings().value("export/options"))))
    except (GridleewayError, TypeError, ValueError):  # none yet, or those of another version
        return PRESETS["double"]


class OptionsForm(QWidget):
    changed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.options = remembered_options()
        self.preset = _choice({**PRESET_NAMES, "custom": "Custom"})
        self.format = _choice(FORMAT_NAMES, QSettings().value("export/format"))
        self.unit = _choice({"in": "Inches", "mm": "Millimetres"}, QSettings().value("export/unit"))
        self.typeface = _choice({"serif": "Serif, like Times", "sans": "Sans serif"})
        self.edge_labels = _choice(EDGE_LABELS)
        self.figure_width, self.figure_height = QDoubleSpinBox(), QDoubleSpinBox()
        self.dpi = QSpinBox(suffix=" dpi", singleStep=50)
        self.dpi.setRange(*RESOLUTIONS)
        self.font_size = QDoubleSpinBox(suffix=" pt", decimals=1)
        self.font_size.setRange(*FONT_SIZES)
        self.legend, self.caption, self.pixels = QCheckBox("&Legend"), QCheckBox("C&aption"), QLabel()
        self.editable_text = QCheckBox("&Editable text")

        self._rows = rows = QFormLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        for label, control, tip in (
            ("&Preset", self.preset, "Sets the size, the resolution and the text"),
            ("&Format", self.format, "Journals prefer vector drawings, which stay sharp at any size"),
            ("&Unit", self.unit, "Of the width and the height"),
            ("&Width", self.figure_width, "Of the whole figure"),
            ("&Height", self.figure_height, "Of the whole figure, with its legend and caption"),
            ("&Resolution", self.dpi, "For a PNG and for the clipboard"),
            ("", self.pixels, "The size of a PNG"),
            ("&Text size", self.font_size, "Lines and symbols scale with it"),
            ("T&ypeface", self.typeface, "The font of all text"),
            (
                "Ed&ge labels",
                self.edge_labels,
                "Name each edge in the plot, or number it and name it in a key",
            ),
            ("", self.legend, "Explain the colours and lines below the plot"),
            ("", self.caption, "State the case, base point, limits and method below the plot"),
            ("", self.editable_text, "Keep an SVG's text as text. It may shift where its fonts are missing"),
        ):
            control.setToolTip(tip)
            rows.addRow(label, control)
        rows.setRowVisible(self.edge_labels, False)
        self._connect()
        self._show()

    @property
    def form(self) -> str:
        """The chosen file format."""
        return str(self.format.currentData())

    def offer_edge_labels(self) -> None:
        """Only a cross-section has edges."""
        self._rows.setRowVisible(self.edge_labels, True)

    def remember(self) -> None:
        settings = QSettings()
        settings.setValue("export/options", json.dumps(asdict(self.options)))
        settings.setValue("export/format", self.form)
        settings.setValue("export/unit", self.unit.currentData())

    def _connect(self) -> None:
        for box in (self.figure_width, self.figure_height, self.dpi, self.font_size):
            box.setKeyboardTracking(False)  # a half-typed number is not a size
        self.preset.currentIndexChanged.connect(self._apply_preset)
        self.format.currentIndexChanged.connect(lambda: self._set(self.options))
        self.unit.currentIndexChanged.connect(self._show)
        self.figure_width.valueChanged.connect(
            lambda size: self._set(replace(self.options, width=self._inches(size)))
        )
        self.figure_height.valueChanged.connect(
            lambda size: self._set(replace(self.options, height=self._inches(size)))
        )
        self.dpi.valueChanged.connect(lambda dpi: self._set(replace(self.options, dpi=dpi)))
        self.font_size.valueChanged.connect(lambda size: self._set(replace(self.options, font_size=size)))
        self.typeface.currentIndexChanged.connect(lambda at: self._set(replace(self.options, serif=at == 0)))
        self.edge_labels.currentIndexChanged.connect(
            lambda: self._set(replace(self.options, edge_labels=self.edge_labels.currentData()))
        )
        self.legend.toggled.connect(lambda on: self._set(replace(self.options, legend=on)))
        self.caption.toggled.connect(lambda on: self._set(replace(self.options, caption=on)))
        self.editable_text.toggled.connect(lambda on: self._set(replace(self.options, editable_text=on)))

    def _inches(self, size: float) -> float:
        return min(max(size / UNITS[self.unit.currentData()][0], SIDES[0]), SIDES[1])

    def _with_preset(self, name: str) -> FigureOptions:
        kept = "legend", "caption", "editable_text", "edge_labels"
        return replace(PRESETS[name], **{option: getattr(self.options, option) for option in kept})

    def _apply_preset(self) -> None:
        if (name := self.preset.currentData()) in PRESETS:
            self._set(self._with_preset(name))

    def _set(self, options: FigureOptions) -> None:
        self.options = options
        self._show()
        self.changed.emit()

    def _show(self) -> None:
        options, unit = self.options, self.unit.currentData()
        per_inch, decimals, step = UNITS[unit]
        blockers = [QSignalBlocker(child) for child in self.children()]
        for box, inches in ((self.figure_width, options.width), (self.figure_height, options.height)):
            box.setDecimals(decimals)
            box.setRange(SIDES[0] * per_inch, SIDES[1] * per_inch)
            box.setSingleStep(step)
            box.setSuffix(f" {unit}")
            box.setValue(inches * per_inch)
        self.dpi.setValue(options.dpi)
        self.font_size.setValue(options.font_size)
        self.typeface.setCurrentIndex(0 if options.serif else 1)
        self.edge_labels.setCurrentIndex(self.edge_labels.findData(options.edge_labels))
        self.legend.setChecked(options.legend)
        self.caption.setChecked(options.caption)
        self.editable_text.setChecked(options.editable_text)
        self.editable_text.setEnabled(self.form == "svg")
        preset = next((name for name in PRESETS if self._with_preset(name) == options), "custom")
        self.preset.setCurrentIndex(self.preset.findData(preset))
        self.pixels.setText("{} × {} pixels".format(*options.pixels))
        for blocker in blockers:
            blocker.unblock()


def _choice(names: dict[str, str], chosen: object = None) -> QComboBox:
    box = QComboBox()
    for key, name in names.items():
        box.addItem(name, key)
    box.setCurrentIndex(max(0, box.findData(chosen)))
    return box
