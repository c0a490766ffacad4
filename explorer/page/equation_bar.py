"""The equation with its current numbers, typeset by the browser itself, and what happens at its walls and ends."""

import math

import panel as pn

from core.equations import mathml
from explorer.page.coefficient_plots import CoefficientPlots, has_plots
from explorer.page.inspector import Inspector
from explorer.page.layout import PHONE, on_phone, wrapping_row
from explorer.page.styles import literal, scaled, text
from explorer.page.visit import Visit
from explorer.page.widgets import follow
from explorer.runs.inspection import Inspection
from explorer.settings import problem
from explorer.settings.number_text import pretty
from explorer.settings.state import State

_PATH, _PLACE = "<mi>X</mi>", "<mi>x</mi>"
_THIN = "<mspace width='0.17em'></mspace>"
_MOST_CASES_BELOW = 3  # more go beside the equation, if there is room
_BRACE = (
    "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 10 100' preserveAspectRatio='none'>"
    "<path d='M9 1Q5 1 5 12V38Q5 50 1 50Q5 50 5 62V88Q5 99 9 99' fill='none' stroke='black' stroke-width='1.2' "
    "vector-effect='non-scaling-stroke'/></svg>"
)
# Not every machine has a mathematics font. So letters come from a text font, and the brace of the cases is drawn.
_STYLES = f"""
.equation {{ display: flex; flex-wrap: wrap; align-items: baseline; gap: 2px 1.2em; font-size: {scaled(19)}; }}
.typed {{ font-size: {scaled(16)}; max-height: 30vh; overflow: auto; padding: 3px 2px; }}
.wall {{ font-size: {scaled(13)}; white-space: nowrap; }}
.wall math {{ font-size: {scaled(16)}; }}
hr {{ width: 100%; margin: 0; border: 0; }}
math {{ font-family: "STIX Two Math", "Cambria Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math; }}
mi, mn, mtext {{ font-family: "STIX Two Text", "Times New Roman", "Liberation Serif", serif; }}
mi {{ text-transform: none; font-style: italic; }}
:not(msup) > mi:not(.parameter):has(+ mrow > mo:first-child) {{ font-style: normal; }}
mrow:has(> .cases) {{ position: relative; }}
mo:has(+ .cases) {{ position: absolute; left: 0; top: 0; width: 9px; height: 100%; font-size: 0;
  background: currentColor; mask: url("{_BRACE}") 0 0 / 100% 100%; }}
.cases {{ padding-left: 3px; }}
mtd {{ padding: 0.15em 0 0.15em 0.6em; text-align: left; text-align: -webkit-left; }}
{PHONE} {{ .equation, .wall math {{ font-size: 13px; column-gap: 0.7em; }}
  hr, .typed .number {{ display: none; }} .equation {{ max-height: none; }} }}
"""


class EquationBar(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit, inspector: Inspector) -> None:
        super().__init__()
        self._state, self._visit, self._inspector = state, visit, inspector
        self._typeset, self._ends = text(name="equation", styles=_STYLES), text(name="ends")
        words = pn.Column(self._typeset, self._ends, align="center", margin=(0, 8, 0, 0))
        words.styles = {"flex": "1 1 340px", "min-width": "0"}
        self._plots: CoefficientPlots | None = None
        self._row = wrapping_row(words, min_height=50)
        on_phone(self._row, "min-height: 0")
        follow(state, problem.EQUATION, self._update)
        inspector.on_answer(lambda: setattr(self._ends, "object", _ends_in_words(inspector.found)))

    def __panel__(self) -> pn.Row:
        return self._row

    def _update(self) -> None:
        equation = self._state.equation()
        self._typeset.object = markup(equation)
        if self._ends.object:  # it keeps its room, so that a drag does not shake the plots
            self._ends.object = '<p class="quiet" aria-hidden="true">…</p>'
        if has_plots(equation) and self._plots is None:
            self._plots = CoefficientPlots(self._visit, self._inspector)
            on_phone(self._plots.row, "display: none")
            self._row.append(self._plots.row)
        if self._plots is not None:
            self._plots.show(equation)


def _ends_in_words(found: Inspection | None) -> str:
    """Say what each end of the domain does. A plain wall stands in the equation already."""
    sentences = [
        str(boundary) if boundary else f"paths keep clear of {pretty(place, 8)}, where the equation ends"
        for boundary, place in (zip(found.boundaries, found.domain, strict=True) if found else ())
        if (boundary.bessel if boundary else math.isfinite(place))
    ]
    return literal(" ".join(f"{words[0].upper()}{words[1:].removesuffix('.')}." for words in sentences))


def markup(equation: problem.Equation) -> str:
    has_sigma = equation.sigma != problem.UNIT_NOISE
    noise = (_of("σ", _PATH) + _THIN if has_sigma else "") + _d("W")
    motion = f"{_d('X')}<mo>=</mo>{_of('b', _PATH)}{_THIN}{_d('t')}<mo>+</mo>{noise}"
    for place, skew in equation.skews:
        where = _of("L", _number(place)) if isinstance(equation.beta, tuple) else "<mi>L</mi>"
        motion += f"<mo>{'+' if skew > 0 else '−'}</mo>{_number(abs(skew))}{_THIN}<mi>d</mi>{where}"
    values = [("<msub><mi>X</mi><mn>0</mn></msub>", equation.x), ("<mi>T</mi>", equation.T)]
    declared = dict(equation.parameters)
    values += [(mathml(name, declared), value) for name, value in declared.items()]
    numbers = "".join(f"<math class='number'>{name}<mo>=</mo>{_number(value)}</math>" for name, value in values)
    texts = {"b": equation.drift_line} | ({"σ": equation.sigma} if has_sigma else {})
    formulas = {name: mathml(formula, declared) for name, formula in texts.items()}
    coefficients = "".join(f"<math>{_of(name, _PLACE)}<mo>=</mo>{body}</math>" for name, body in formulas.items())
    typed = " typed" * has_plots(equation)
    is_low = all(body.count("<mtr") <= _MOST_CASES_BELOW for body in formulas.values())
    new_line = "<hr>" * (bool(typed) and is_low)
    return (
        f'<div class="equation{typed}"><math>{motion}</math>{numbers}{new_line}{coefficients}{_walls(equation)}</div>'
    )


def _walls(equation: problem.Equation) -> str:
    """Say, for example, "absorbed at −1 and a". A lone wall says on which side it is."""
    words, last_verb = [], ""
    for name, place in sorted(equation.walls.items(), key=lambda wall: wall[0].endswith("above")):
        kind, _, side = name.partition("_")
        verb = f"{kind}ed {side} at" if len(equation.walls) == 1 else f"{kind}ed at"
        where = mathml(place, dict(equation.parameters)) if isinstance(place, str) else _number(place)
        words.append(f"{verb * (verb != last_verb)} <math>{where}</math>")
        last_verb = verb
    return f"<span class='wall'>{' and '.join(words)}</span>" if words else ""


def _number(value: float) -> str:
    return f"<mn>{pretty(value, 8)}</mn>"


def _d(name: str) -> str:
    return f"<mi>d</mi><mi>{name}</mi>"


def _of(function: str, argument: str) -> str:
    return f"<mi>{function}</mi><mo stretchy='false'>(</mo>{argument}<mo stretchy='false'>)</mo>"
