"""A visitor's own samples of X_T, over the true law."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.page.layout import plots_with_aside
from explorer.page.runner import Visit
from explorer.page.styles import VISITOR, key, literal, text
from explorer.page.widgets import choice, follow, switch, without_icons
from explorer.reading import MAX_BYTES, MAX_VALUES, ColumnChoice, DecimalChoice, Samples, read_samples
from explorer.runs.advice import Advice
from explorer.runs.checking import Check, check_work, notes_on
from explorer.runs.pool import Frames
from explorer.settings.number_text import pretty
from explorer.settings.problem import Problem
from explorer.settings.state import EQUATION, State
from explorer.views.base import View
from explorer.views.parts.comparison import Comparison, law_key, verdict_card

_HINT = (
    "Set the equation that your own simulator solves, and upload its values of X at time T. A right simulator "
    "leaves no pattern in the residuals; a coarse step shows as a wave, usually near 0."
)
_LIMITS = f"CSV, TSV, text, NPY or NPZ; up to {MAX_VALUES:,} values and {MAX_BYTES // 10**6} MB."
_DECIMALS = {"A comma is a decimal mark": ",", "A comma separates values or thousands": "."}


class CheckView(View):
    inputs = EQUATION
    waiting_for = "Reading the file and working out the true law…"

    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__(state, visit)
        self._data: bytes | None = None
        self._samples: Samples | None = None
        self._file_name = ""
        self._upload = pmui.FileInput(
            label="Upload samples",
            uploaded_label="Upload another",
            max_file_size=MAX_BYTES,
            chunk_size=2**21,
            size="small",
            css_classes=["upload"],
            sx={"whiteSpace": "nowrap"},
            align="center",
            margin=(0, 10, 0, 0),
        )
        self._column = _question("Which column holds the samples?", "column")
        self._decimal = _question("What does a comma mean in this file?", "decimal")
        self._comparison, self._key = Comparison(VISITOR, "check_"), text(align="center")
        self._findings = text(name="findings", width=280, margin=(0, 0, 0, 10))
        above = pn.Row(self._key, choice(state, "plot"), switch(state, "log"), sizing_mode="stretch_width")
        plots = pn.Column(above, self._comparison, sizing_mode="stretch_both")
        self._result = plots_with_aside(plots, self._findings, visible=False)
        self._upload.param.watch(self._uploaded, "value")
        for question in (self._column, self._decimal):
            question.param.watch(self._answered, "value")
        follow(state, ("plot", "log"), lambda: self._comparison.set_mode(state.plot, state.log, with_law=True))

    def body(self) -> list[Any]:
        bar = pn.Row(
            self._upload,
            text(f'<p class="help">{_LIMITS}</p>', align="center"),
            sizing_mode="stretch_width",
            margin=(8, 0),
        )
        return [text(f'<p class="quiet">{_HINT}</p>'), bar, self._column, self._decimal, self._result]

    def frames(self) -> Frames:
        answers = (self._column.value or None, self._decimal.value or None)
        return _frames(self.state.problem(), self._data, answers, self._samples, self._file_name)

    def draw(self, frame: tuple[str, Samples, Check, list[str]]) -> None:
        name, self._samples, check, notes = frame
        reference = check.reference
        self._result.visible = True
        self._comparison.draw(reference, check.summary)
        self._key.object = f"{key(('area', VISITOR, 'Your samples'))} {law_key(reference)}"
        column = f", column “{self._samples.column}”" if self._samples.column else ""
        error = reference.law.std() / check.summary.count**0.5
        lines = [
            f"{check.summary.count:,} values, with mean {pretty(check.mean)}. A right simulator gives "
            f"{pretty(round(reference.law.mean(), 9))} ± {pretty(2 * error, 2)}.",
            *notes,
            reference.caveats(check.summary),
        ]
        details = "".join(f'<p class="quiet" style="margin-top: 6px">{literal(line)}</p>' for line in lines)
        self._findings.object = verdict_card(name + column, VISITOR, check.verdict) + details

    def draw_status(self) -> None:
        error = self.runner.error
        if error is not None:
            self._result.visible = False  # it would pass for the new file's result
        if isinstance(error, ColumnChoice):
            self._ask(self._column, {without_icons(name): name for name in error.columns})
        elif isinstance(error, DecimalChoice):
            self._ask(self._decimal, _DECIMALS)

    def advice(self) -> Advice | None:
        return Advice(f"{self._file_name}: {self.runner.error}") if self.runner.error else None

    def _uploaded(self, event: Any) -> None:
        if event.new is None:
            return
        self._data, self._samples, self._file_name = event.new, None, str(self._upload.filename)[:120]
        self._upload.clear()  # so that the same bytes count as a new upload
        for question in (self._column, self._decimal):
            question.param.update(options={"": ""}, value="", visible=False)
        self.restart()

    def _ask(self, question: pmui.Select, options: dict[str, str]) -> None:
        question.param.update(options={"Choose…": "", **options}, value="", visible=True)

    def _answered(self, event: Any) -> None:
        if event.new:
            self._samples = None
            self.restart()


def _question(label: str, name: str) -> pmui.Select:
    return pmui.Select(
        label=label,
        options={"": ""},
        size="small",
        width=290,
        css_classes=[name],
        visible=False,
        margin=(6, 10, 8, 0),
    )


def _frames(
    problem: Problem,
    data: bytes | None,
    answers: tuple[str | None, str | None],
    samples: Samples | None,
    name: str,
) -> Frames:
    if data is not None:
        samples = samples or read_samples(data, *answers)
        check = yield from check_work(samples, problem.sde())
        yield name, samples, check, notes_on(samples, problem)
