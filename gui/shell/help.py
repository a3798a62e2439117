"""The Help menu's pages."""

from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from ...drawing.names import ATLAS, FEASIBLE, PROVED, PROVED_SECURE
from ...drawing.palette import Palette


def show_guide(parent: QWidget, colours: Palette) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("How to Read This Picture")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    page = QTextBrowser()
    page.document().setDocumentMargin(14)
    page.setHtml(_guide(colours))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    layout.addWidget(page)
    layout.addWidget(buttons)
    dialog.resize(680, 600)
    dialog.show()


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About Gridleeway",
        f"<h3>Gridleeway {version('gridleeway')}</h3><p>See how far a power grid can be pushed.</p>"
        "<p>It builds on <i>Convex Restriction of Power Flow Feasibility Sets</i> "
        "by Lee, Nguyen, Dvijotham and Turitsyn (2019).</p>",
    )


def _guide(c: Palette) -> str:
    def area(colour: str) -> str:
        return f"<td width=34 bgcolor={colour}></td>"

    def sign(colour: str, text: str) -> str:
        return f"<td align=center style='color:{colour}'><b>{text}</b></td>"

    key = (
        (
            area(c.restriction),
            f"<b>{PROVED}.</b> Every point is proved to have a power flow within the limits, and so is the "
            "straight move between any two.",
        ),
        (
            f"<td bgcolor={c.feasible} align=center style='color:{c.hatching}'>╱╱╱</td>",
            f"<b>{ATLAS}.</b> Many small regions together. Each point is proved, but a straight move between "
            "two may leave them.",
        ),
        (
            area(c.feasible),
            f"<b>{FEASIBLE}.</b> The AC power flow solves here within the limits. It is found by trial, "
            "and takes in both of the above.",
        ),
        (
            area(c.secure),
            f"<b>{PROVED_SECURE}.</b> With outages listed: proved to survive each of them. The outline "
            "around it is what is secure by power flow, and the verdict and the margins are those of N−1.",
        ),
        (
            sign(c.ranges, "▭"),
            "<b>Ranges.</b> Proved for every combination, also with each other bus of the Ranges panel "
            "anywhere in its own range.",
        ),
        (sign(c.base, "●"), "<b>Base point.</b> Where the grid stands now."),
        (
            sign(c.curves["v"], "━ ╍"),
            "<b>A limit is just met.</b> Upper limits are solid and lower ones dashed, but for active power. "
            "Those that bound the feasible set are labelled; hover over a faint one for its name.",
        ),
        (
            sign(c.curves["saturation"], "┈┈"),
            "<b>A generator saturates</b>, in the operator's model. Nothing is broken on either side. "
            "In the network and the profiles, ▲ is a generator at Qmax and ▼ one at Qmin.",
        ),
        (
            sign(c.curves["solvability"], "━ ╍"),
            "<b>Solvability boundary.</b> Beyond it the voltage collapses: at a <b>nose</b> (solid), or "
            "the moment that one more generator saturates, a <b>limit-induced collapse</b> (dashed).",
        ),
    )
    verdicts = (
        ("certified", "Proved safe (certified)", "a solution within the limits is proved to exist"),
        (
            "excepted",
            "Proved, but breaks a limit",
            "proved within the limits that are on, but one that is off is broken",
        ),
        (
            "feasible",
            "Feasible, not proved",
            "a power flow solves within the limits, beyond the proof's reach",
        ),
        ("violated", "Violated", "a power flow solves, and breaks a limit"),
        ("unsolved", "Unsolved", "no solution was found"),
    )
    verdict_rows = "".join(
        f"<tr><td style='color:{c.verdicts[name]}'><b>{title}</b>&nbsp;&nbsp;</td><td>{words}</td></tr>"
        for name, title, words in verdicts
    )
    return f"""
        <p>Each axis is an injection, generation positive and load negative, or a transfer in MW from a source
        to a sink. An arrow points to more load, or to more generation.
        The line above the picture says who takes up the difference: choose that under
        <b>More options</b>. All else stays at the base point.</p>
        <table cellspacing=5>{"".join(f"<tr>{sample}<td>{words}</td></tr>" for sample, words in key)}</table>
        <h4>The two models</h4>
        <p>In the <b>operator's model</b>, a generator that meets a reactive limit holds that output and lets
        its voltage go, until it can hold the voltage again. Generators share the difference by their
        reserve, and your dispatch is kept: limits that it already breaks are <b>relaxed</b>, and the verdict
        names them. Your own files open in this model.</p>
        <p>In the <b>paper's model</b>, every generator holds its voltage, and the feasible set ends where the
        first one meets a reactive limit. The slack bus takes up the difference, and a dispatch that breaks a
        limit is moved. The built-in cases and the paper's examples open in this model.</p>
        <h4>The verdict at the marker</h4>
        <table cellspacing=3>{verdict_rows}</table>
        <p>The <b>proved margin</b> is the distance to the edge of the green, and the <b>actual margin</b>
        that to the edge of the blue.</p>
        <p>A proof holds for the limits that are switched on, in the steady state of the case as modelled.
        If <b>other loads may vary</b> (load error), the green regions shrink to what bears that; the blue set
        is for exact loads. The <b>improved (tight)</b> method of proof has tighter bounds than the published
        one, and so proves more.</p>
        <h4>Moving around</h4>
        <p><b>Click</b> to place the marker, then <b>drag</b> it or use the <b>arrow keys</b>
        (Shift for long steps). Drag elsewhere to pan, and <b>scroll</b> to zoom. <b>Right-click</b> for a
        path that is proved safe, a new base point or a pin. Click a bus or a branch in the network to make
        it an axis, give it a range, or ask <b>what if</b> it were set otherwise.</p>
    """
