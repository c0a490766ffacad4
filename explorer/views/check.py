"""A visitor's own samples of X_T, over the true law."""

from dataclasses import dataclass
from typing import Any

import panel as pn

from explorer.page.layout import at_least, on_phone, plots_with_aside, wrapping_row
from explorer.page.runner import Visit
from explorer.page.styles import VISITOR, key, literal, notice, text
from explorer.page.widgets import button, change, choice, follow, switch
from explorer.reading import LAST, MAX_BYTES, MAX_VALUES, Samples
from explorer.runs.advice import Advice
from explorer.runs.checking import Check, check_work
from explorer.runs.pool import Frames
from explorer.runs.sources import EXAMPLE_SIZE, Example, UploadedFile
from explorer.runs.totals import Reference, Summary, reference_work
from explorer.settings.problem import EQUATION, Equation
from explorer.settings.state import State
from explorer.views.base import View
from explorer.views.parts.comparison import Comparison
from explorer.views.parts.file_menus import Answer, FileMenus
from explorer.views.parts.findings import STYLES, law_key, statistics_table, threshold_key, verdict_card
from explorer.views.parts.upload import Upload

_HINT = (
    "Set the equation that your own simulator solves, and give its values of X at time T, or its whole paths. A right "
    "simulator leaves no pattern in the residuals; a coarse step shows as a wave, usually near a threshold."
)
_LIMITS = f"CSV, text, xlsx, .mat, NPY or NPZ, gzipped or not; up to {MAX_VALUES:,} values and {MAX_BYTES // 10**6} MB."


@dataclass(frozen=True)
class _Frame:
    """The law alone, or with the samples that were checked."""

    reference: Reference
    preliminary: bool = False
    title: str = ""
    check: Check | None = None


class CheckView(View):
    """The tab that judges a visitor's file, pasted values or an example."""

    inputs = EQUATION

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._source: UploadedFile | Example | None = Example(biased=False)
        self._shown: _Frame | None = None
        self._upload = Upload(lambda: self._take(None), self._take, sizing_mode="stretch_width", margin=(0, 3, 0, 0))
        self._menus = FileMenus(self._answer)
        self._comparison, self._key = Comparison(VISITOR, "check_", state.plot, state.log), text(align="center")
        self._findings = text(name="findings", styles=STYLES, visible=False)
        self._adopt = button(
            "Use the file's equation", "adopt", self._adopt_equation, visible=False, margin=(0, 0, 8, 0)
        )
        follow(state, ("plot", "log"), lambda: self._comparison.set_mode(state.plot, state.log, with_law=True))

    def body(self) -> list[Any]:
        examples = pn.Row(
            button("Right example", "right-example", lambda: self._take(Example(biased=False))),
            button("Biased example", "biased-example", lambda: self._take(Example(biased=True))),
        )
        bar = wrapping_row(at_least(330, self._upload), examples, margin=(8, 0, 2, 0))
        offer = pn.Column(bar, text(f'<p class="help">{_LIMITS}</p>'), self._menus, sizing_mode="stretch_width")
        for part in (self._notice, offer):
            on_phone(part, "order: -2")
        above = wrapping_row(at_least(200, self._key), choice(self.state, "plot"), switch(self.state, "log"))
        plots = pn.Column(above, self._comparison, sizing_mode="stretch_both")
        aside = pn.Column(
            self._adopt, self._findings, width=280, sizing_mode="stretch_height", scroll=True, margin=(0, 0, 0, 10)
        )
        return [text(f'<p class="quiet">{_HINT}</p>'), offer, plots_with_aside(plots, aside, margin=(6, 0, 0, 0))]

    @property
    def waiting_for(self) -> str:  # type: ignore[override]
        is_reading = isinstance(self._source, UploadedFile) and self._source.outcome is None and self.runner.frame
        return "Reading the file…" if is_reading else "Working out the true law…"

    def waits_for_compiler(self) -> bool:
        return False

    def frames(self) -> Frames:
        return _frames(self.state.equation(), self._source)

    def draw(self, frame: _Frame) -> None:
        self._shown, reference, check = frame, frame.reference, frame.check
        self._comparison.draw(reference, check.summary if check else Summary.empty(reference))
        label = "The example" if isinstance(self._source, Example) else "Your samples"
        self._key.object = (
            f"{key(('area', VISITOR, label)) if check else ''} {law_key(reference)} {threshold_key(reference)}"
        )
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
                self._menus.clear()
            if self._shown and not isinstance(source, Example):
                self.draw(_Frame(self._shown.reference))
            self.restart()

    def _answer(self, answer: Answer) -> None:
        if isinstance(self._source, UploadedFile):
            self._take(self._source.answered(**answer), asked_before=True)

    def _adopt_equation(self) -> None:
        if self._shown and self._shown.check and (equation := self._shown.check.made_for):
            change(self.state, **equation.equation_values())


def _frames(equation: Equation, source: UploadedFile | Example | None) -> Frames:
    sde = equation.sde()
    if source is None or (isinstance(source, UploadedFile) and not isinstance(source.outcome, Samples)):
        yield _Frame((yield from reference_work(sde, EXAMPLE_SIZE)), preliminary=source is not None)
    if source is not None:
        samples = yield from source.samples_work(sde)
        check = yield from check_work(samples, equation)
        name = samples.column
        column = "" if not name else f", {name}" if "column " in name else f", column “{name}”"
        row = f", {'last row' if samples.row == LAST else f'row {samples.row}'}" if samples.row else ""
        yield _Frame(check.reference, title=source.name + column + row, check=check)


def _findings(title: str, check: Check) -> str:
    count = check.summary.count
    lines = [*check.notes, check.reference.caveats(check.summary)]
    return (
        "".join(f'<div style="margin-bottom: 8px">{notice(literal(warning))}</div>' for warning in check.warnings)
        + verdict_card(f"{title}: {count:,} value{'s' * (count != 1)}", VISITOR, check.verdict)
        + statistics_table(check.reference, [("Samples", VISITOR, check.summary)])
        + "".join(f'<p class="help" style="margin-top: 6px">{literal(line)}</p>' for line in lines)
    )
