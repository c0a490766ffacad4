"""A visitor's own positions or exit times, over the true law."""

from dataclasses import dataclass
from typing import Any

import panel as pn

from explorer.exports.export_menu import ExportMenu, plot_items
from explorer.exports.plots import Sheet
from explorer.exports.snapshot import histogram_sheet
from explorer.page.layout import at_least, on_phone, plots_with_aside, wrapping_row
from explorer.page.styles import VISITOR, key, literal, notice, scaled, text
from explorer.page.visit import Visit
from explorer.page.widgets import button, change, follow
from explorer.reading import LAST, MAX_BYTES, MAX_VALUES, Answers, Samples
from explorer.runs.advice import Advice
from explorer.runs.checking import Check, check_work
from explorer.runs.pool import Frames
from explorer.runs.quantities import EXIT_TIME, POSITION, shown_quantity
from explorer.runs.sources import EXAMPLE_SIZE, Example, UploadedFile
from explorer.runs.totals import Reference, Summary, reference_work
from explorer.settings.problem import EQUATION, Equation
from explorer.settings.state import State
from explorer.views.base import View
from explorer.views.parts.comparison import Comparison
from explorer.views.parts.file_menus import Answer, FileMenus
from explorer.views.parts.findings import STYLES, landmark_key, law_key, statistics_table, verdict_card
from explorer.views.parts.plot_controls import PlotControls
from explorer.views.parts.upload import Upload

_HINTS = {
    POSITION.name: (
        "Set the equation that your own simulator solves, and give its values of X at time T, or its whole paths. A "
        "right simulator leaves no pattern in the residuals; a coarse step shows as a wave, usually near a threshold."
    ),
    EXIT_TIME.name: (
        "Give your simulator's exit times, with inf, NaN or an empty cell for a path that is still going at T. With "
        "two walls, add a column of sides, or give the lower wall's times a minus sign. Coarse steps exit late."
    ),
}
_LIMITS = f"CSV, text, xlsx, .mat, NPY or NPZ, gzipped or not; up to {MAX_VALUES:,} values and {MAX_BYTES // 10**6} MB."


@dataclass(frozen=True)
class _Frame:
    """The law alone, or with the samples that were checked."""

    reference: Reference
    preliminary: bool = False
    title: str = ""
    check: Check | None = None
    side_columns: tuple[str, ...] = ()


class CheckView(View):
    """The tab that judges a visitor's file, pasted values or an example."""

    inputs = (*EQUATION, "quantity", "log_x")

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._source: UploadedFile | Example | None = Example(biased=False)
        self._shown: _Frame | None = None
        self._upload = Upload(lambda: self._take(None), self._take, sizing_mode="stretch_width", margin=(0, 3, 0, 0))
        self._menus = FileMenus(self._answer)
        self._comparison, self._controls = Comparison("samples", VISITOR, "check_"), PlotControls(state)
        self._hint = text(f'<p class="quiet">{_HINTS[POSITION.name]}</p>')
        self._findings = text(name="findings", styles=STYLES, visible=False)
        self._adopt = button(
            "Use the file's equation", "adopt", self._adopt_equation, visible=False, margin=(0, 0, 8, 0)
        )
        self._export = ExportMenu(visit, plot_items(self._sheet))
        follow(state, ("plot", "log"), lambda: self._comparison.set_mode(state.plot, state.log, with_law=True))

    def body(self) -> list[Any]:
        examples = pn.Row(
            button("Right example", "right-example", lambda: self._take(Example(biased=False))),
            button("Biased example", "biased-example", lambda: self._take(Example(biased=True))),
            self._export,
        )
        bar = wrapping_row(at_least(330, self._upload), examples, margin=(8, 0, 2, 0))
        offer = pn.Column(
            bar, text(f'<p class="help">{_LIMITS}</p>'), self._export.message, self._menus, sizing_mode="stretch_width"
        )
        for part in (self._notice, offer):
            on_phone(part, "order: -2")
        plots = pn.Column(self._controls, self._comparison, sizing_mode="stretch_both")
        styles = {"width": scaled(330), "flex": "none", "overflow": "hidden auto"}
        aside = pn.Column(self._adopt, self._findings, sizing_mode="stretch_both", styles=styles, margin=(0, 0, 0, 10))
        return [self._hint, offer, plots_with_aside(plots, aside, margin=(6, 0, 0, 0))]

    @property
    def waiting_for(self) -> str:  # type: ignore[override]
        is_reading = isinstance(self._source, UploadedFile) and self._source.outcome is None and self.runner.frame
        return "Reading the file…" if is_reading else "Working out the true law…"

    def waits_for_compiler(self) -> bool:
        return False

    def frames(self) -> Frames:
        return _frames(self.state.equation(), self._source, self.state.quantity, self.state.log_x)

    def draw(self, frame: _Frame) -> None:
        self._shown, reference, check = frame, frame.reference, frame.check
        self._comparison.draw(reference, check.summary if check else Summary.empty(reference))
        label = "The example" if isinstance(self._source, Example) else "Your samples"
        entries = (key(("area", VISITOR, label)) if check else "", law_key(reference), landmark_key(reference))
        self._controls.key.object = " ".join(entries)
        self._controls.offer_for(reference)
        self._hint.object = f'<p class="quiet">{_HINTS[reference.quantity.name]}</p>'
        if reference.quantity.name != self._menus.quantity:
            self._menus.clear(reference.quantity.name)
        self._menus.offer_sides(frame.side_columns)
        self._findings.param.update(object=_findings(frame.title, check) if check else "", visible=bool(check))
        self._adopt.visible = bool(check and check.made_for)

    def draw_status(self) -> None:
        self._menus.ask(self.runner.error)

    def advice(self) -> Advice | None:
        source, error = self._source, self.runner.error
        if isinstance(source, UploadedFile) and error is not None and error is source.outcome:
            return Advice(f"{source.name}: {error}")
        return super().advice()

    def _take(self, source: UploadedFile | Example | None, asked_before: bool = False) -> None:
        """Turn to a new source. What is on show goes at once, since it would pass for the new source's result."""
        with pn.io.hold():
            self._source = source
            if isinstance(source, Example):
                self._upload.forget()
            if not asked_before:
                self._menus.clear(self._menus.quantity)
            if self._shown and not isinstance(source, Example):
                self.draw(_Frame(self._shown.reference))
            self.restart()

    def _sheet(self) -> Sheet | None:
        if (frame := self._shown) is None or self.is_stale:
            return None
        reference, check = frame.reference, frame.check
        summary = check.summary if check else Summary.empty(reference)
        holds = f"{summary.count:,} values" if check else "the true law and no samples"
        title = self.state.equation().in_words() + (
            f"\n{frame.title}, {holds}: {check.verdict.headline}" if check else ""
        )
        plots = self._comparison.copy_plots(self._controls.key.object)
        return histogram_sheet("exactdrift-check", title, plots, holds, reference, summary)

    def _answer(self, answer: Answer) -> None:
        if isinstance(self._source, UploadedFile):
            self._take(self._source.answered(**answer), asked_before=True)

    def _adopt_equation(self) -> None:
        if self._shown and self._shown.check and (equation := self._shown.check.made_for):
            change(self.state, **equation.equation_values())


def _frames(equation: Equation, source: UploadedFile | Example | None, asked: str, log_x: bool) -> Frames:
    sde = equation.sde()
    quantity = shown_quantity(asked, sde)
    if isinstance(source, UploadedFile) and source.answers.quantity != quantity.name:
        source.answers, source.outcome = Answers(quantity=quantity.name), None
    if source is None or (isinstance(source, UploadedFile) and not isinstance(source.outcome, Samples)):
        yield _Frame((yield from reference_work(sde, EXAMPLE_SIZE, quantity, log_x)), preliminary=source is not None)
    if source is not None:
        samples = yield from source.samples_work(sde, quantity)
        check = yield from check_work(samples, equation, quantity, log_x)
        name = samples.column
        column = "" if not name else f", {name}" if "column " in name else f", column “{name}”"
        row = f", {'last row' if samples.row == LAST else f'row {samples.row}'}" if samples.row else ""
        sides = samples.side_columns if len(check.reference.exit_places) > 1 else ()
        yield _Frame(check.reference, title=source.name + column + row, check=check, side_columns=sides)


def _findings(title: str, check: Check) -> str:
    count = check.summary.count
    lines = [*check.notes, check.reference.caveats(check.summary)]
    findings = (
        "".join(f'<div style="margin-bottom: 8px">{notice(literal(warning))}</div>' for warning in check.warnings)
        + verdict_card(f"{title}: {count:,} value{'s' * (count != 1)}", VISITOR, check.verdict)
        + statistics_table(check.statistics, [("Samples", VISITOR, check.estimates)], count)
        + "".join(f'<p class="help" style="margin-top: 6px">{literal(line)}</p>' for line in lines)
    )
    return f'<div style="--room: 4px">{findings}</div>'
